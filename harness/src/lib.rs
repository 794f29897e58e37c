//! A reproducible benchmark and profiling harness for cache-efficient graph processing.
//!
//! Data flows one way: spec, plan, graph, worker, samples, report. The library's surface is small:
//! [`main`] runs the whole command line over a [`Registry`](engines::Registry) of engines,
//! [`conformance`] tests an engine, and [`Results`] reads a result folder. Items of [`engines`] that are hidden from its documentation are
//! not part of the interface.

pub use cachewalk_checks::conformance;
pub use cachewalk_commands::main;
#[cfg(feature = "data-frames")]
pub use cachewalk_commands::{Results, ResultsError, polars};
pub use cachewalk_engines as engines;
