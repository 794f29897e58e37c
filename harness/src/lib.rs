//! A reproducible benchmark and profiling harness for cache-efficient graph processing.
//!
//! Data flows one way: spec, plan, graph, worker, samples, report. The library's surface is small:
//! [`main`] runs the whole command line over a [`Registry`](engines::Registry) of engines,
//! [`conformance`] tests an engine, and [`Results`] reads a result folder. Items of [`engines`] that are hidden from its documentation are
//! not part of the interface.

mod analysis;
mod cli;
mod cluster;
mod explain;
mod external;
mod forecast;
mod format;
mod frames;
mod report;
mod results;
mod run;
mod signals;
mod spec;

pub use cachewalk_checks::conformance;
pub use cachewalk_engines as engines;
pub use cli::main;
#[cfg(any(fuzzing, test))]
pub use external::fuzz::fuzz_spec;
pub use frames::{Results, ResultsError};
/// The core of the Polars release whose `DataFrame` [`Results`] gives.
pub use polars_core as polars;
