//! What is asked of an external engine, and what comes back.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::time::Duration;

use cachewalk_base::error::{Error, Exit};
use cachewalk_checks::verify::Checker;
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::Job;
use cachewalk_graphs::Stored;
use cachewalk_machine::Contention;

use crate::results::Status;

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
    /// Of the process that other programs held up the most.
    pub contention: Contention,
    /// `program`, with the checksum of its file, any `caveat`, and `verified_note`.
    pub notes: BTreeMap<String, String>,
}

impl Timing {
    /// Adds to a note, unless it says so already.
    pub(super) fn note(&mut self, key: &str, text: &str) {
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
    pub(super) fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub(super) fn unsupported(message: impl Display) -> Self {
        Self::new(Status::Unsupported, message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let refused = error.exit == Exit::BadInput;
        Self::new(if refused { Status::Unsupported } else { Status::Crashed }, error)
    }
}
