//! The commands of cachewalk, and the specs, runs, analysis and reports behind them. Nothing here is
//! timed, so it is built with less optimisation than `cachewalk`, in which users' engines are compiled.
//!
//! This crate is a part of `cachewalk`, and has no stable interface of its own.

mod analysis;
mod cli;
mod cluster;
mod explain;
mod external;
mod forecast;
mod format;
#[cfg(feature = "data-frames")]
mod frames;
mod report;
mod results;
mod run;
mod signals;
mod spec;

pub use cli::main;
#[cfg(any(fuzzing, test))]
pub use external::fuzz::fuzz_spec;
#[cfg(feature = "data-frames")]
pub use frames::{Results, ResultsError};
/// The core of the Polars release whose `DataFrame` [`Results`] gives.
#[cfg(feature = "data-frames")]
pub use polars_core as polars;
