//! Vertex indices.

/// A vertex's index, from 0. Indices ascend with the ids that users see.
pub type Vertex = u32;

/// The most vertices that a graph may have. The largest `u32` is kept to mean "none".
pub const MAX_VERTICES: usize = u32::MAX as usize - 1;
