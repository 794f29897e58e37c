//! Jobs, their answers, and the one definition of each algorithm that engines schedule.

pub(crate) mod betweenness;
pub(crate) mod cf;
mod definitions;
mod facts;
pub(crate) mod folds;
mod job;
mod linear;
mod output;
pub(crate) mod pagerank;
mod parameters;
pub(crate) mod ppr;
mod propagation;
mod selective;
pub(crate) mod sweep;
mod validation;
mod views;
pub(crate) mod walk;

pub(crate) use definitions::Builtin;
pub use definitions::{Definitions, visit};
pub use facts::Facts;
pub use job::{Check, Custom, Job, Kind, Precision, Sources};
pub use output::{Cluster, Output, Push, Values};
pub use propagation::{Combine, Propagation, Value, Visitor};
pub(crate) use views::{Layouts, Views};
