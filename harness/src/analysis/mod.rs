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
pub mod sheet;
pub mod speedup;
pub mod study;
pub mod summary;
pub mod surprises;
mod term;
pub mod trial;
pub mod verdict;

use cachewalk_base::error::Result;
use finding::Finding;
use polars_core::prelude::DataFrame;
pub use questions::{Question, questions};
use study::studies;

use crate::results::Folder;

pub fn summary_frame(folder: &Folder) -> Result<DataFrame> {
    let studies = studies(folder);
    summary::frame(&studies, &studies.iter().map(summary::rows).collect::<Vec<_>>())
}

pub fn claims_frame(folder: &Folder) -> Result<DataFrame> {
    let findings: Vec<_> = studies(folder).iter().flat_map(Finding::all).collect();
    finding::frame(&findings, &folder.manifest)
}
