//! Hardware and software counters on every thread of a pool, through `perf_event_open(2)`.
//!
//! The harness [proves](Proven) events once and hands them to its workers. There each thread opens
//! its own counters, since an inherited counter misses threads that already exist.

pub mod check;
pub(crate) mod events;
mod expectation;
mod group;
mod libpfm;
mod names;
mod pmu;
mod probes;
mod processors;
mod proof;
mod reading;
mod rotation;
mod scaling;
#[cfg(test)]
mod tests;
mod threads;
mod traffic;

pub use names::ExtraEvent;
pub(super) use pmu::Pmu;
pub use processors::STAND_IN;
pub use proof::{Proven, hardware_counters};
pub use reading::Reading;
pub use threads::Counters;
