//! Programs that the user has built, run as engines. Each is described in a small data file.
//!
//! Such a program gets the same graph, sources, parameters, CPUs and huge pages as an engine. It
//! reports its own time, and its answers are checked as far as it tells them.

mod answer;
mod batch;
mod description;
mod input;
mod output;
mod parts;
mod process;
mod template;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use batch::Batch;
use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_checks::verify::Checker;
use cachewalk_engines::options::{OptionSpec, Options};
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_graphs::Stored;
use description::Description;
use xxhash_rust::xxh3::xxh3_64;

use crate::results::{ExternalRecord, Status};

/// The variable that names the folder which holds a folder for each external engine.
const PEERS: &str = "CACHEWALK_PEERS";

const BUILT_IN: [&str; External::NAMES.len()] = [
    include_str!("peers/gap.yaml"),
    include_str!("peers/ligra-cpp.yaml"),
    include_str!("peers/gpop.yaml"),
    include_str!("peers/gridgraph.yaml"),
    include_str!("peers/forkgraph-cpp.yaml"),
    include_str!("peers/syze-cpp.yaml"),
    include_str!("peers/gbbs.yaml"),
    include_str!("peers/pasgal.yaml"),
    include_str!("peers/mixen.yaml"),
];

/// An external engine.
#[derive(Clone, Debug)]
pub struct External {
    description: Description,
    options: Vec<OptionSpec>,
}

impl PartialEq for External {
    fn eq(&self, other: &Self) -> bool {
        self.description == other.description
    }
}

/// Some repetitions of one cell.
pub struct Request<'a> {
    pub stored: &'a Stored,
    pub jobs: &'a [Job],
    pub options: &'a Options,
    /// The CPU of each thread.
    pub cpus: &'a [usize],
    /// Rounds to run first and discard.
    pub warmup: u32,
    pub repetitions: u32,
    /// For each round, and once more for loading.
    pub timeout: Option<Duration>,
    pub memory_limit: Option<u64>,
    pub checker: &'a Checker<'a>,
}

/// What the programs reported.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    /// For each repetition, the sum over the processes that the jobs needed.
    pub seconds: Vec<f64>,
    /// Summed over the programs, if each says what it spends between loading and running.
    pub prepare_seconds: Option<f64>,
    /// Whether something of every answer was checked.
    pub verified: bool,
    /// Loading included. Absent for a program that ended too soon to be watched.
    pub peak_rss_bytes: Option<u64>,
    /// `program`, with the checksum of its file, any `caveat`, and `verified_note`.
    pub notes: BTreeMap<String, String>,
}

impl Timing {
    /// Adds to a note, unless it says so already.
    fn note(&mut self, key: &str, text: &str) {
        let note = self.notes.entry(key.to_owned()).or_insert_with(|| text.to_owned());
        if !note.contains(text) {
            *note = format!("{note}; {text}");
        }
    }
}

/// Why there is no time.
#[derive(Clone, Debug)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Failure {
    fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    fn unsupported(message: impl Display) -> Self {
        Self::new(Status::Unsupported, message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let refused = error.exit == Exit::BadInput;
        Self::new(if refused { Status::Unsupported } else { Status::Crashed }, error)
    }
}

impl External {
    /// The external engines whose descriptions are built in.
    pub const NAMES: [&str; 9] = [
        "gap",
        "ligra-cpp",
        "gpop",
        "gridgraph",
        "forkgraph-cpp",
        "syze-cpp",
        "gbbs",
        "pasgal",
        "mixen",
    ];

    /// One of [`NAMES`](Self::NAMES).
    pub fn named(name: &str) -> Option<Self> {
        let text = BUILT_IN[Self::NAMES.iter().position(|known| *known == name)?];
        Some(Self::parse(text).expect("built-in descriptions are valid"))
    }

    /// A user's own description.
    pub fn from_file(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, cause))?;
        // A byte-order mark overrides the encoding, and is dropped.
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        if malformed {
            return Err(Error::reading(path, "this is not UTF-8; save it as UTF-8"));
        }
        Self::parse(&text).map_err(|cause| Error::reading(path, cause))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let description = Description::parse(text)?;
        Ok(Self { options: description.option_specs(), description })
    }

    pub fn name(&self) -> &str {
        &self.description.name
    }

    pub fn summary(&self) -> &str {
        &self.description.summary
    }

    /// Its own options, and `path`.
    pub fn options(&self) -> &[OptionSpec] {
        &self.options
    }

    /// The kinds that it runs.
    pub fn kinds(&self) -> Vec<Kind> {
        self.description.kinds()
    }

    /// Why some workload would be `unavailable` without a `path`.
    pub fn missing_program(&self) -> Option<String> {
        let options = Options::defaults(&self.options);
        let mut programs = self.description.programs();
        programs.find_map(|program| Some(self.find(program, &options).err()?.message))
    }

    /// The checksums of its description, and of those of its programs that are installed.
    pub fn record(&self, options: &Options) -> ExternalRecord {
        let programs = self.description.programs().filter_map(|program| {
            let checksum = batch::checksum(&self.find(program, options).ok()?)?;
            Some((program.display().to_string(), checksum))
        });
        let description = xxh3_64(format!("{:?}", self.description).as_bytes());
        ExternalRecord {
            name: self.name().to_owned(),
            description: format!("{description:016x}"),
            programs: programs.collect(),
        }
    }

    /// Times the jobs. Those of a batch or a mix run in turn, unless the program takes a batch.
    pub fn run(&self, request: &Request) -> Result<Timing, Failure> {
        let run = || {
            let batches = Batch::all(self, request)?;
            let seconds = vec![0.0; request.repetitions as usize];
            let mut timing =
                Timing { seconds, prepare_seconds: Some(0.0), verified: true, ..Timing::default() };
            batches.iter().try_for_each(|batch| batch.add_to(&mut timing)).map(|()| timing)
        };
        run().map_err(|Failure { status, message }| {
            Failure::new(status, format!("{}: {message}", self.name()))
        })
    }

    /// Looks only in the engine's own folder: GAP's `bc`, `cc` and `pr` are system programs too.
    fn find(&self, program: &Path, options: &Options) -> Result<PathBuf, Failure> {
        let unavailable = |message: String| Failure::new(Status::Unavailable, message);
        let (folder, place) = match options.text(description::PATH) {
            "auto" => {
                let peers = std::env::var_os(PEERS).filter(|peers| !peers.is_empty());
                let hint = || unavailable(format!("set {PEERS}, or give the engine a `path`"));
                let folder = Path::new(&peers.ok_or_else(hint)?).join(self.name());
                (folder, format!("${PEERS}/{}", self.name()))
            }
            path => (PathBuf::from(path), path.to_owned()),
        };
        let found =
            std::path::absolute(folder.join(program)).ok().and_then(|p| which::which(p).ok());
        found.ok_or_else(|| unavailable(format!("no program `{}` in {place}", program.display())))
    }
}
