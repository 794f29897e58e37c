//! What `explain.json` holds. The page and the terminal's summary are made from this alone.
//! `docs/explain.md` describes the fields. Counts are totals for one run on the real graph.

use std::path::{Path, PathBuf};

pub use cachewalk_machine::speeds::Speeds;
use serde::{Deserialize, Serialize};

pub const FORMAT_VERSION: u32 = 1;
pub const PAGE: &str = "explain.html";
pub const JSON: &str = "explain.json";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Explanation {
    pub format_version: u32,
    pub graph: String,
    pub workload: String,
    pub vertices: u64,
    pub arcs: u64,
    /// What "per edge" divides by: the arcs, times the iterations or the sources.
    pub edge_passes: u64,
    pub threads: usize,
    /// What engines were told, and the simulator modelled.
    pub llc_bytes: u64,
    pub machine: String,
    pub machine_llc_bytes: u64,
    pub build: String,
    pub simulation: Option<Simulation>,
    pub speeds: Option<Speeds>,
    pub contenders: Vec<Contender>,
    /// A paragraph for each comparison.
    pub findings: Vec<String>,
    /// What could not be done, with the remedy, and what to keep in mind.
    pub notes: Vec<String>,
}

/// What the simulator ran.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Simulation {
    /// The graph and the caches were this many times smaller than the real ones.
    pub scaled_down_by: u64,
    pub vertices: u64,
    pub arcs: u64,
    /// Present if it ran fewer iterations than the real run.
    pub iterations: Option<u64>,
    pub threads_finely_interleaved: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Contender {
    pub name: String,
    pub engine: String,
    /// The options that differ from their defaults.
    pub options: String,
    /// What its files in the folder are called, less their extensions.
    pub file_stem: String,
    /// Why it has no time.
    pub failure: Option<String>,
    /// Whether it skips work on purpose, so that it is never compared.
    pub skips_work: bool,
    /// The median of `timings`.
    pub seconds: Option<f64>,
    pub timings: Vec<f64>,
    /// Absent from the fastest, and from those that are not compared with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_over_fastest: Option<Ratio>,
    pub prepare_seconds: Option<f64>,
    pub edges_visited: Option<f64>,
    pub bytes_read: Option<f64>,
    /// The event behind each `time_share`.
    pub time_source: Option<String>,
    pub time_samples: Option<u64>,
    pub thread_time: Option<ThreadTime>,
    /// `simulated`: the source of every count below but `hardware_misses`.
    pub miss_source: Option<String>,
    pub instructions: Option<f64>,
    pub random_misses: Option<f64>,
    pub streamed_misses: Option<f64>,
    /// Those of the streamed misses that only a software prefetch hides.
    pub prefetched_misses: Option<f64>,
    /// The share of the fetched lines' bytes that was used.
    pub line_use: Option<f64>,
    pub hardware_misses: Option<f64>,
    pub projected_seconds: Option<f64>,
    pub bound_by: Option<Bound>,
    /// What `projected_seconds` is the sum of.
    pub projection: Vec<Part>,
    /// Whether the projection is near enough to the measured time to be believed.
    pub explains_time: Option<bool>,
    /// The time to stream every missed line at the machine's bandwidth.
    pub streaming_limit_seconds: Option<f64>,
    pub sites: Vec<Site>,
    pub functions: Vec<Function>,
    pub miss_curve: Vec<CurvePoint>,
    pub timeline: Option<Timeline>,
}

/// The median ratio of times that were taken in turns, with a 95% interval over the workers.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Ratio {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// Shares of all the threads' time, which add up to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ThreadTime {
    pub working: f64,
    /// Working in the operating system, mostly on page faults.
    pub in_kernel: f64,
    /// Idle for long stretches while another thread works.
    pub imbalance: f64,
    /// Idle otherwise.
    pub synchronisation: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Bound {
    Latency,
    Bandwidth,
    Instructions,
    Imbalance,
    Synchronisation,
    Disk,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Part {
    pub cause: Bound,
    pub seconds: f64,
}

/// A line of source.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Place {
    pub function: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    pub text: Option<String>,
}

/// What happened at one line.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Site {
    #[serde(flatten)]
    pub place: Place,
    /// Its share of the time in which threads worked.
    pub time_share: Option<f64>,
    pub random_misses: Option<f64>,
    pub streamed_misses: Option<f64>,
    pub prefetched_misses: Option<f64>,
    pub line_use: Option<f64>,
    pub hardware_misses: Option<f64>,
    /// The lines that it was mostly reached through, innermost first.
    pub callers: Vec<Place>,
}

/// The simulated counts of one compiled function, with all that was inlined into it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Function {
    pub name: String,
    pub instructions: f64,
    pub branch_misses: f64,
    pub atomics: f64,
    /// At each size of the miss curve.
    pub random_misses: Vec<f64>,
    pub streamed_misses: Vec<f64>,
    pub prefetched_misses: Vec<f64>,
    /// While it is added up: the instructions of the access that it is named after.
    #[serde(skip)]
    pub busiest: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct CurvePoint {
    pub llc_bytes: u64,
    pub llc_misses: f64,
    pub random_misses: f64,
}

/// One run, cut into equal slots.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Timeline {
    /// `phases` if the engine recorded it, and `samples` if not.
    pub source: String,
    pub seconds: f64,
    /// Within this long, the order of events is not known.
    pub resolution_seconds: f64,
    /// The engine's phases or, where it names none, the functions of its tasks. The longest first.
    pub activities: Vec<String>,
    pub threads: Vec<Lane>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Lane {
    pub idle_share: f64,
    /// For each slot, the share of it spent working and the main activity's place in `activities`.
    pub slots: Vec<(f32, Option<usize>)>,
}

impl Bound {
    pub const ALL: [Self; 6] = [
        Self::Latency,
        Self::Bandwidth,
        Self::Instructions,
        Self::Imbalance,
        Self::Synchronisation,
        Self::Disk,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Latency => "latency",
            Self::Bandwidth => "bandwidth",
            Self::Instructions => "instructions",
            Self::Imbalance => "imbalance",
            Self::Synchronisation => "synchronisation",
            Self::Disk => "disk",
        }
    }
}

impl ThreadTime {
    pub fn idle(&self) -> f64 {
        self.imbalance + self.synchronisation
    }
}

impl Contender {
    /// The projected seconds that are put down to `cause`.
    pub fn part(&self, cause: Bound) -> f64 {
        self.projection.iter().find(|part| part.cause == cause).map_or(0.0, |part| part.seconds)
    }

    /// The site with the most of something, and how much it has.
    pub fn top_site(&self, amount: impl Fn(&Site) -> Option<f64>) -> Option<(&Site, f64)> {
        let amounts = self.sites.iter().filter_map(|site| Some((site, amount(site)?)));
        amounts.filter(|(_, amount)| *amount > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Place {
    /// `file:line`, as far as they are known.
    pub fn location(&self) -> Option<String> {
        let file = self.file.as_ref()?;
        Some(self.line.map_or_else(|| file.clone(), |line| format!("{file}:{line}")))
    }
}

/// Where in a result folder the explanation goes whose first cell has this number.
pub fn folder_of_cell(cell: u32) -> String {
    format!("explain/cell-{cell}")
}

impl Explanation {
    /// The explanation in a folder, if there is one.
    pub fn read(folder: &Path) -> Option<Self> {
        let found = serde_json::from_slice(&std::fs::read(folder.join(JSON)).ok()?).ok();
        found.filter(|found: &Self| found.format_version > 0)
    }

    pub fn title(&self) -> String {
        format!("{} on {}", self.workload, self.graph)
    }

    /// The places of the contenders that are compared, the fastest first.
    pub fn ranked(&self) -> Vec<usize> {
        let compared = self.contenders.iter().enumerate().filter(|(_, one)| !one.skips_work);
        let mut times: Vec<_> = compared.filter_map(|(at, one)| Some((one.seconds?, at))).collect();
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        times.into_iter().map(|(_, at)| at).collect()
    }

    /// Every file that it may have in its folder.
    pub fn files(&self) -> Vec<PathBuf> {
        let stems = self.contenders.iter().map(|it| &it.file_stem).filter(|it| !it.contains('/'));
        let own = |stem| ["folded", "svg", "callgrind"].map(|end| format!("{stem}.{end}").into());
        stems.flat_map(own).chain([PAGE, JSON].map(PathBuf::from)).collect()
    }
}
