//! Graph engines that use the memory hierarchy in different ways, behind one trait.
//!
//! An [`Engine`] prepares a [`Graph`](graph::Graph) and runs a list of [`Job`](workload::Job)s on
//! it. Callers go through [`Instance`], which validates the jobs, applies the `reorder` option and
//! maps answers back. This crate knows nothing of file formats, specs, counters or tables: threads,
//! cache sizes and the memory budget arrive in [`Resources`].
//!
//! Items that are hidden from this documentation are not part of the interface, and may change in
//! any release.

// The layers, from the lowest. Imports point down only.
mod base;

pub mod graph;

mod kernel;

pub mod workload;

mod edge_mapped;
mod engine;

// A folder for each engine. None imports another.
mod depgraph;
pub mod forkgraph;
mod graphso;
mod ligra;
mod segmented;
mod serial;
mod syze;
mod tuned;

mod instance;
mod registry;

pub use base::error::{Error, Result};
pub use base::resources::{Caches, Resources};
pub use base::vector::VectorPath;
pub use base::work::Work;
pub use base::{options, random};
pub use engine::{Description, Engine, Input, Outcome, Prepared};
pub use instance::Instance;
pub use registry::Registry;
