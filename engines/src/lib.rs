//! Graph engines that use the memory hierarchy in different ways, behind one trait.
//!
//! An [`Engine`] prepares a [`Graph`](graph::Graph) and runs a list of [`Job`](workload::Job)s on
//! it. Callers go through [`Instance`], which validates the jobs, applies the `reorder` option and
//! maps answers back. This crate knows nothing of file formats, specs, counters or tables: threads,
//! cache sizes and the memory budget arrive in [`Resources`].

#![allow(unexpected_cfgs)]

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

#[cfg(not(without_depgraph))]
mod depgraph;
#[cfg(not(without_forkgraph))]
pub mod forkgraph;
#[cfg(not(without_graphso))]
mod graphso;
mod ligra;
#[cfg(not(without_segmented))]
mod segmented;
mod serial;
#[cfg(not(without_syze))]
mod syze;
#[cfg(not(without_tuned))]
mod tuned;

pub use engine::{Description, Engine, Input, Outcome, Prepared};
pub use error::{Error, Result};
pub use instance::Instance;
pub use registry::Registry;
pub use resources::{Caches, Resources};
pub use vector::VectorPath;
pub use work::Work;
