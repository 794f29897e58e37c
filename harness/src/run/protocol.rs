//! What the harness and a worker say to each other: a line of JSON at a time, over a socket.
//!
//! The harness sends a [`Setup`], and the worker answers with a [`Layout`]. To each [`Request`] it
//! then answers with a [`Measurement`], an [`Answer`] for each job, and [`MappedBack`] once it is idle.
//! Everything from the worker is wrapped in a [`Reply`]. A worker that was started for profiling
//! takes a [`Profiled`] in place of each request.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::path::PathBuf;

use cachewalk_base::error::Error;
use cachewalk_engines::graph::Vertex;
use cachewalk_engines::{Error as EngineError, Work};
use cachewalk_machine::sampling::{Sampled, Trace};
use cachewalk_machine::{MemoryPolicy, Placement, Proven, Reading};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::answer::Digest;
use crate::results::{Series, Status, series_with_gaps};

/// Everything that a worker needs to prepare one cell.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub stored: PathBuf,
    pub engine: String,
    pub options: BTreeMap<String, String>,
    pub batches: Vec<SourcedBatch>,
    pub threads: usize,
    pub placement: Placement,
    pub memory_policy: MemoryPolicy,
    /// The three levels' sizes, then the ways and the line.
    pub caches: [usize; 5],
    pub memory_limit: Option<u64>,
    /// Bytes a second, if it was measured.
    pub memory_bandwidth: Option<u64>,
    /// The hardware events to count, if any are wanted.
    pub events: Option<Proven>,
}

/// Jobs of one kind, with their sources found in the graph.
#[derive(Clone, Serialize, Deserialize)]
pub struct SourcedBatch {
    pub kind: String,
    pub parameters: BTreeMap<String, String>,
    pub sources: Vec<Vertex>,
}

/// Asks for one run.
#[derive(Serialize, Deserialize)]
pub struct Request {
    pub detail: bool,
    /// Chooses the group of hardware events.
    pub round: usize,
    /// For each job, the answers that are known to be right.
    pub passed: Vec<Vec<Digest>>,
}

/// Asks a worker that was started for profiling for one run.
#[derive(Serialize, Deserialize)]
pub struct Profiled {
    pub request: Request,
    pub sampled: Option<Sampled>,
}

pub type Reply<T> = Result<T, Failure>;

/// Why a cell has no more samples.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

/// What preparing took and made.
#[derive(Default, Serialize, Deserialize)]
pub struct Layout {
    pub seconds: f64,
    pub peak_rss_bytes: Option<u64>,
    pub bound: bool,
    /// How many runs it takes to count every hardware event once.
    pub rounds: usize,
    pub columns: Columns,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Measurement {
    pub seconds: f64,
    /// Over preparing and this run.
    pub peak_rss_bytes: Option<u64>,
    /// What the engine reported.
    pub columns: Columns,
    pub counters: Reading,
    /// If samples were asked for: those, or why there are none.
    pub trace: Option<Result<Trace, String>>,
}

/// The seconds that mapping the answers back to the graph's own order took, if they were sent.
pub type MappedBack = Option<f64>;

#[derive(Serialize, Deserialize)]
pub enum Answer {
    /// It is one of those that have passed.
    Known,
    /// Its bytes follow.
    New(Digest),
}

/// A sample's columns beyond the fixed ones.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Columns {
    pub values: BTreeMap<String, f64>,
    pub notes: BTreeMap<String, String>,
    #[serde(deserialize_with = "series_with_gaps")]
    pub series: Series,
}

impl Columns {
    /// Takes in others, which win where both have a name.
    pub fn extend(&mut self, other: Self) {
        self.values.extend(other.values);
        self.notes.extend(other.notes);
        self.series.extend(other.series);
    }
}

impl From<Work> for Columns {
    fn from(work: Work) -> Self {
        let values = work.values.into_iter().filter(|(_, value)| value.is_finite()).collect();
        Self { values, notes: work.notes, series: work.series }
    }
}

impl From<Reading> for Columns {
    fn from(reading: Reading) -> Self {
        let values = reading.values.into_iter().filter(|(_, value)| value.is_finite()).collect();
        Self { values, notes: reading.notes, series: Series::new() }
    }
}

impl Failure {
    pub fn new(status: Status, message: impl std::fmt::Display) -> Self {
        Self { status, message: message.to_string() }
    }
}

impl From<EngineError> for Failure {
    fn from(error: EngineError) -> Self {
        let status = match error {
            EngineError::Unsupported(_) => Status::Unsupported,
            EngineError::OverBudget { .. } => Status::OutOfMemory,
            _ => Status::Crashed,
        };
        Self::new(status, error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::new(Status::Crashed, error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::new(Status::Crashed, error)
    }
}

pub fn send(to: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    to.write_all(&line)?;
    to.flush()
}

/// The next message; `UnexpectedEof` if the other side has gone.
pub fn receive<T: DeserializeOwned>(from: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    from.read_until(b'\n', &mut line)?;
    if line.last() != Some(&b'\n') {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(serde_json::from_slice(&line)?)
}
