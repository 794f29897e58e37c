//! What the harness and a worker say to each other: a line of JSON at a time, over a socket.
//!
//! The harness sends a [`Setup`], and the worker answers with a [`Preparation`]. To each [`Request`]
//! it then answers with a [`Measurement`], a [`NewAnswer`] for each job, and [`MappedBack`] once it
//! is idle. Everything from the worker is wrapped in a [`Reply`](super::failures::Reply).

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, BufRead, Write};

use cachewalk_engines::Work;
use cachewalk_engines::graph::Vertex;
use cachewalk_machine::sampling::{Sampled, Trace};
use cachewalk_machine::{MemoryPolicy, Placement, Proven, Reading};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::answer::Digest;
use super::simulation::{Simulated, Simulation};
use crate::results::columns::is_harness;
use crate::results::{Series, series_with_gaps};

/// Everything that a worker needs to prepare one cell.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    /// The stored graph's folder. Unlike a path, this serialises even if it is not UTF-8.
    pub stored: OsString,
    pub engine: String,
    pub options: BTreeMap<String, String>,
    /// Where `reorder` names a file or a command.
    pub order: Option<GivenOrder>,
    /// Whether to measure the order's locality after preparing.
    pub locality: bool,
    pub batches: Vec<SourcedBatch>,
    pub threads: usize,
    pub placement: Placement,
    pub memory_policy: MemoryPolicy,
    /// The three levels' sizes, then the ways and the line.
    pub caches: [usize; 5],
    /// In a worker that is only simulated, each thread's socket in the model.
    pub simulated_sockets: Option<Vec<usize>>,
    /// Whether what it keeps with the graph stays apart from what timed workers find there. They
    /// would count a first cost that was measured on a crowded machine.
    pub keeps_apart: bool,
    pub memory_limit: Option<u64>,
    /// Bytes a second, if it was measured.
    pub memory_bandwidth: Option<u64>,
    pub read_seconds: Option<[f64; 2]>,
    /// The hardware events to count, if any are wanted.
    pub events: Option<Proven>,
}

/// A vertex order that the harness has read.
#[derive(Clone, Serialize, Deserialize)]
pub struct GivenOrder {
    /// A temporary array of the vertices in their new order.
    pub path: OsString,
    pub seconds: Option<f64>,
    pub origin: String,
}

/// Jobs of one kind, with their sources found in the graph.
#[derive(Clone, Serialize, Deserialize)]
pub struct SourcedBatch {
    pub kind: String,
    pub parameters: BTreeMap<String, String>,
    pub sources: Vec<Vertex>,
    pub trials: u32,
}

/// Asks for one run.
#[derive(Default, Serialize, Deserialize)]
pub struct Request {
    pub detail: bool,
    /// Chooses the group of hardware events.
    pub round: usize,
    /// For each job whose answer is wanted, the answers that are known to be right.
    pub passed: Vec<Vec<Digest>>,
    /// What the profiler samples during the run, if anything.
    pub sampled: Option<Sampled>,
    /// What to trace the run into. It is then not timed.
    pub simulation: Option<Simulation>,
}

/// What preparing took and made.
#[derive(Default, Serialize, Deserialize)]
pub struct Preparation {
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
    /// Likewise for a simulation.
    pub simulated: Option<Result<Simulated, String>>,
}

/// The seconds that mapping the answers back to the graph's own order took, if they were sent.
pub type MappedBack = Option<f64>;

/// The digest of an answer whose bytes follow, or `None` if it is one of those that have passed.
pub type NewAnswer = Option<Digest>;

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

/// Put before the name of an engine's column if the harness has one of that name.
pub const ENGINE_PREFIX: &str = "engine_";

impl From<Work> for Columns {
    fn from(mut work: Work) -> Self {
        fn set_apart<T>(columns: BTreeMap<String, T>) -> BTreeMap<String, T> {
            let renamed = |(name, value): (String, T)| {
                (if is_harness(&name) { format!("{ENGINE_PREFIX}{name}") } else { name }, value)
            };
            columns.into_iter().map(renamed).collect()
        }
        work.values.retain(|_, value| value.is_finite());
        Self {
            values: set_apart(work.values),
            notes: set_apart(work.notes),
            series: set_apart(work.series),
        }
    }
}

impl From<Reading> for Columns {
    fn from(reading: Reading) -> Self {
        let values = reading.values.into_iter().filter(|(_, value)| value.is_finite()).collect();
        Self { values, notes: reading.notes, series: Series::new() }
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
