//! Graphs on their way in and out: files, generators and the catalogue, to stored graphs.
//!
//! A [`GraphRef`] says which graph is wanted. [`store`] parses or generates it once, sorts its arcs
//! within a memory budget and keeps the result as a [`Stored`] graph, which everything else reads.
//!
//! This crate is a part of `cachewalk`, and has no stable interface of its own.

#![allow(missing_docs)]

mod build;
mod cache;
pub mod catalogue;
pub mod fetch;
#[cfg(fuzzing)]
#[path = "tests/fuzz.rs"]
pub mod fuzz;
mod generate;
mod ids;
mod outline;
mod parallel;
pub mod profile;
mod read;
mod reference;
mod stored;
mod temporary;
#[cfg(test)]
mod tests;
pub mod write;

pub use build::free_disk;
pub use cache::Cache;
use cachewalk_base::error::Result;
use cachewalk_base::say;
pub use ids::Ids;
pub use outline::Outline;
pub use read::{DataSet, Listing, OrderFile, Settings};
pub use reference::{GraphArgs, GraphRef};
pub use stored::{Lock, Stored};
pub use temporary::clean_up_on_signal;

/// The stored form of a graph, built first if the cache has no sound copy of it. Building keeps
/// edges within `memory_limit` bytes by sorting on disk. Prints what the reader had to assume.
pub fn store(graph: &GraphRef, memory_limit: Option<u64>) -> Result<Stored> {
    let stored = Cache::from_environment()?.store(graph, memory_limit)?;
    for note in stored.notes() {
        say!("warning: {}: {note}", graph.source);
    }
    Ok(stored)
}
