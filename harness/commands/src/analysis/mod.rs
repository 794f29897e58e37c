//! From samples to summaries, rankings, verdicts and comparisons.
//!
//! Samples are grouped into cells ([`cell`]), and these by experiment ([`experiment`]). A spec's
//! expressions are evaluated over them into values that keep their intervals and caveats
//! ([`quantity`]), which become a [`summary`], a [`ranking`] or a claim's [`verdict`].

pub mod aggregate;
pub mod cell;
pub mod claim_result;
pub mod claim_test;
pub mod comparison;
mod evaluate;
pub mod experiment;
mod formula;
pub mod misses;
pub mod quantity;
pub mod questions;
pub mod ranking;
pub mod selection;
pub mod speedup;
pub mod summary;
pub mod verdict;
pub mod warnings;

pub use questions::{Question, questions};
