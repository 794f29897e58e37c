//! Graph partitioning: ranges of equal size, METIS, or a user's file.

pub mod file;
mod kept;
pub mod multilevel;
pub mod ranges;
