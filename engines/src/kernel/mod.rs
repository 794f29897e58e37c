//! What engines share: dividing arcs among threads, bit sets and frontiers, bucket queues, edge
//! maps, intersections, partitioning and phases. Nothing here knows of any job or algorithm.

pub mod batch;
pub mod bit_set;
pub mod bucket_queue;
pub mod edge_map;
pub mod frontier;
pub mod gather;
pub mod intersect;
pub mod partition;
pub mod phases;
pub mod radix_heap;
pub mod rows;
pub mod tally;
