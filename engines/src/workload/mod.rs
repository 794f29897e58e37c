//! Jobs, their answers, and the one definition of each algorithm that engines schedule.

pub(crate) mod cf;
mod facts;
mod job;
mod kind;
mod linear;
mod output;
pub(crate) mod pagerank;
mod propagation;
mod selective;

pub use facts::Facts;
pub use job::{Job, Precision};
pub use kind::{Kind, Sources};
pub use output::{Cluster, Output, Push, Values};
pub use propagation::{Combine, Propagation, Value, Visitor, visit};
