//! Graph engines that use the memory hierarchy in different ways, behind one trait.
//!
//! An [`Engine`] prepares a [`Graph`](graph::Graph) and runs a list of [`Job`](workload::Job)s on
//! it. Callers go through [`Instance`], which validates the jobs, applies the `reorder` option and
//! maps answers back. This crate knows nothing of file formats, specs, counters or tables: threads,
//! cache sizes and the memory budget arrive in [`Resources`].
//!
//! Items that are hidden from this documentation are not part of the interface, and may change in
//! any release.

mod engine;
mod error;
pub mod graph;
mod instance;
pub mod options;
pub mod random;
mod registry;
mod resources;
mod shared;
mod team;
mod vector;
mod work;
pub mod workload;

// One folder an engine.
mod depgraph;
pub mod forkgraph;
mod graphso;
mod ligra;
mod segmented;
mod serial;
mod syze;
mod tuned;

pub use engine::{Description, Engine, Input, Outcome, Prepared};
pub use error::{Error, Result};
pub use instance::Instance;
pub use registry::Registry;
pub use resources::{Caches, Resources};
pub use vector::VectorPath;
pub use work::Work;
