//! Programs that the user has built or installed, run as engines. `spec::peer` describes them.
//!
//! Such a program gets the same graph, sources, parameters, CPUs and huge pages as an engine. It
//! reports its own time, and its answers are checked as far as it tells them.

mod answer;
mod batch;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod input;
mod output;
mod packages;
mod parts;
mod process;
mod programs;
mod request;
#[cfg(test)]
mod tests;

pub use answer::WHOLE;
pub use process::pinned_command;
pub use request::Request;

pub use crate::spec::peer::External;
