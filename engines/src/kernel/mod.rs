//! What engines share: dividing arcs among threads, bit sets and frontiers, bucket queues, edge
//! maps, partitioning and phases. Nothing here knows of any job or algorithm.

pub mod batch;
pub mod phases;
