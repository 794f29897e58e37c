//! Graphs in compressed sparse rows, their vertex orders, and the memory that holds them.

mod builder;
mod csr;
mod in_memory;
mod kept;
mod order;
mod oriented;
mod row_sort;
mod shape;
mod source;
mod transform;
mod transpose;
mod vertex;
mod weights;

pub use crate::base::buffer::Buffer;
pub use builder::Cleaning;
pub use csr::{Arcs, Csr};
pub use in_memory::Graph;
pub(crate) use kept::Kept;
pub use order::Order;
pub(crate) use oriented::{Orientation, Oriented};
pub use shape::Shape;
pub use source::{ArcBlock, ArcSource};
pub use vertex::{MAX_VERTICES, Vertex};
pub use weights::{Weight, WeightKind, WeightSlice, Weights};
