//! Running a plan: graphs are stored, groups of cells take turns in worker processes, every answer
//! is checked, and every sample is kept as soon as it exists.
//!
//! [`Run::start`] claims a result folder, and [`measure`] passes over the plan until no cell is due.
//! It, and [`measure_cells`] for cells of no plan, share the one loop in [`interleave`].

mod answer;
mod benchmark;
mod disturbance;
pub mod extension;
mod failures;
mod in_memory;
mod inputs;
mod interleave;
mod jobs;
mod orders;
mod passes;
mod place;
mod process;
mod progress;
pub mod protocol;
mod runner;
mod sample_log;
mod schedule;
mod side_by_side;
mod simulation;
mod solution;
mod solve;
mod start;
mod tune;
mod verifier;
mod worker;

pub use benchmark::{Benchmark, Workload, graph_note};
pub use failures::{Failure, Reply, fail_on_any};
pub use in_memory::measure_cells_then;
pub use inputs::Input;
pub use orders::{Orders, read as read_order};
pub use passes::measure;
pub use place::{Place, lock_parts};
pub use process::own_executable;
pub use runner::Runner;
pub use sample_log::numbered;
pub use side_by_side::side_by_side;
pub use simulation::{Simulated, can_trace};
pub use solve::Problem;
pub use start::Run;
pub use tune::{Goal, RUNS, Timed, Tuned};
pub use verifier::Verifier;
pub use worker::work;
