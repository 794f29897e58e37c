//! Jobs, their answers, and the one definition of each algorithm that engines schedule.

pub(crate) mod betweenness;
pub(crate) mod cf;
mod definitions;
mod facts;
mod job;
mod kind;
mod linear;
mod output;
pub(crate) mod pagerank;
pub(crate) mod ppr;
mod propagation;
mod selective;
pub(crate) mod sweep;
mod views;
pub(crate) mod walk;

pub(crate) use definitions::Builtin;
pub use definitions::{Check, Custom, Definitions};
pub use facts::Facts;
pub use job::{Job, Precision};
pub use kind::{Kind, Sources};
pub use output::{Cluster, Output, Push, Values};
pub use propagation::{Combine, Propagation, Value, Visitor, visit};
pub(crate) use views::Views;
