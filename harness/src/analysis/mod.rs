//! From samples to summaries, rankings, verdicts and comparisons.
//!
//! Samples are grouped into cells ([`cell`]), and these by experiment ([`study`]). A spec's
//! expressions are evaluated over them into values that keep their intervals and caveats
//! ([`quantity`]), which become a [`summary`], a [`ranking`] or a claim's [`verdict`].

pub mod cell;
pub mod comparison;
mod evaluate;
pub mod finding;
pub mod pool;
pub mod quantity;
pub mod questions;
pub mod ranking;
pub mod speedup;
pub mod study;
pub mod summary;
pub mod surprises;
mod term;
pub mod trial;
pub mod verdict;

pub use questions::{Question, questions};
