//! A result folder as Polars tables.

use std::path::Path;

use polars_core::prelude::{Column, DataFrame};

use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::analysis::{claim_result, summary};
use crate::results::frame::{Frame, Values};
use crate::results::{self, Folder};

/// A result folder, from this release or any earlier one, whether or not its run has finished.
///
/// ```
/// # use cachewalk_commands::Results;
/// # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/results/reference-1");
/// let results = Results::open(folder)?;
/// let summary = results.summary()?.select(["graph", "workload", "contender", "speedup"])?;
/// let best = summary.column("speedup")?.f64()?.iter().flatten().fold(0.0, f64::max);
/// assert!(best > 1.0 && results.samples()?.height() > summary.height());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Results {
    folder: Folder,
}

/// Why a result folder cannot be read. Its message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ResultsError(String);

impl Results {
    /// Reads the folder's manifest and samples. Nothing is written.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, ResultsError> {
        Ok(Self { folder: Folder::open(folder.as_ref()).map_err(told)? })
    }

    /// A row for each timed or simulated run, with the columns of `samples.parquet`.
    pub fn samples(&self) -> Result<DataFrame, ResultsError> {
        data_frame(results::samples_frame(&self.folder.samples))
    }

    /// A row for each cell, with the columns of `summary.csv`, worked out from the samples.
    pub fn summary(&self) -> Result<DataFrame, ResultsError> {
        let experiments = Experiment::all(&self.folder);
        data_frame(summary::frame(&experiments.iter().map(summary::rows).collect::<Vec<_>>()))
    }

    /// A row for each claim, with the columns of `claims.csv`, worked out from the samples.
    pub fn claims(&self) -> Result<DataFrame, ResultsError> {
        let claims: Vec<_> =
            Experiment::all(&self.folder).iter().flat_map(ClaimResult::all).collect();
        data_frame(claim_result::frame(&claims, &self.folder.manifest))
    }
}

fn data_frame(frame: Frame) -> Result<DataFrame, ResultsError> {
    let column = |(name, values): (String, Values)| match values {
        Values::Text(texts) => Column::new(name.into(), texts),
        Values::Flag(flags) => Column::new(name.into(), flags),
        Values::Integer(numbers) => Column::new(name.into(), numbers),
        Values::Real(numbers) => Column::new(name.into(), numbers),
    };
    DataFrame::new(frame.height, frame.columns.into_iter().map(column).collect()).map_err(told)
}

fn told(cause: impl ToString) -> ResultsError {
    ResultsError(cause.to_string())
}
