//! Jobs, their answers, and the one definition of each algorithm that engines schedule.

pub(crate) mod betweenness;
mod catalogue;
pub(crate) mod cf;
pub(crate) mod communities;
mod cores;
mod declaration;
mod definitions;
mod facts;
pub(crate) mod folds;
mod job;
mod linear;
mod output;
pub(crate) mod pagerank;
pub(crate) mod ppr;
mod propagation;
pub(crate) mod selective;
pub(crate) mod sweep;
pub(crate) mod triangles;
mod validation;
mod views;
pub(crate) mod walk;

#[doc(hidden)]
pub use declaration::Answer;
pub(crate) use declaration::Cost;
pub(crate) use definitions::{Builtin, Outline};
pub use definitions::{Definitions, visit};
pub use facts::Facts;
pub use job::{Check, Custom, Job, Kind, Precision, Sources};
pub use output::{Cluster, Output, Push, Values};
pub use pagerank::{Rank, iterate_pagerank};
pub use propagation::{Combine, Propagation, Value, Visitor};
pub(crate) use views::{Layouts, UNPREPARED, Views, pulls};
