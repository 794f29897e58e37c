//! Why a cell failed, whether that was its own fault, and the last lines of a command that had
//! failures.

use std::fmt::Display;
use std::io;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::Error as EngineError;
use cachewalk_graphs::Stored;
use serde::{Deserialize, Serialize};

use crate::format::group_by;
use crate::format::table::one_line;
use crate::format::unit::counted;
use crate::results::Status;

/// The causes that a command's last lines have room for.
const MOST_CAUSES: usize = 8;
/// How the C library and the dynamic loader say that a process may open no more files.
const TOO_MANY_FILES: [&str; 2] = ["Too many open files", ": Error 24"];
/// Of a worker that died or another program, only the last words tell that a disk let it down.
const UNWRITABLE: [&str; 5] = [
    "No space left on device",
    "Disk quota exceeded",
    "Permission denied",
    "Read-only file system",
    "cannot write ",
];

pub type Reply<T> = Result<T, Failure>;

/// Why a cell has no more samples.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub status: Status,
    pub message: String,
    /// Whether the environment is at fault and not the cell, so that a resumed run tries it again.
    pub retry: bool,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string(), retry: false }
    }

    pub(super) fn unavailable(message: impl Display) -> Self {
        Self::new(Status::Unavailable, message)
    }

    pub(super) fn of_environment(message: impl Display) -> Self {
        Self { retry: true, ..Self::new(Status::Crashed, message) }
    }

    /// For a temporary file that cannot be made.
    pub(super) fn of_temporary_folder(cause: io::Error) -> Self {
        let folder = std::env::temp_dir();
        Self::of_environment(format!("cannot write in {} (TMPDIR): {cause}", folder.display()))
    }

    /// Blames the environment if the message or the state of the stored graph points to it.
    pub(super) fn diagnosed(self, stored: &Stored) -> Self {
        let Self { status, message, .. } = &self;
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| message.contains(phrase));
        if !matches!(status, Status::Crashed | Status::Unavailable | Status::Unsupported) {
            self
        } else if says(&TOO_MANY_FILES) {
            Self::of_environment(format!("{message}; raise the limit on open files (ulimit -n)"))
        } else if *status == Status::Crashed && !stored.path().exists() {
            Self::of_environment(format!("the stored graph was removed during the run: {message}"))
        } else if says(&UNWRITABLE) {
            Self::of_environment(message)
        } else {
            self
        }
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}", self.status.name(), self.message)
    }
}

impl From<EngineError> for Failure {
    fn from(error: EngineError) -> Self {
        match error {
            EngineError::Unsupported(_) => Self::new(Status::Unsupported, error),
            EngineError::OverBudget { .. } => Self::new(Status::OutOfMemory, error),
            EngineError::Io { .. } => Self::of_environment(error),
            _ => Self::new(Status::Crashed, error),
        }
    }
}

/// The input was checked before any cell ran, so the harness's own errors are the environment's.
impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::of_environment(error)
    }
}

/// Fails if there is any failure, given by its name and cause, with a few lines that group them
/// by cause. `noun` is what they are failures of.
pub fn fail_on_any(noun: &str, failures: Vec<(String, String)>) -> Result<()> {
    if failures.is_empty() {
        return Ok(());
    }
    let mut lines = vec![format!("{} failed:", counted(failures.len(), noun))];
    let causes = group_by(failures, |(_, cause)| cause.clone());
    for (cause, failures) in causes.iter().take(MOST_CAUSES) {
        let (first, others) = (&failures[0].0, failures.len() - 1);
        let others = if others > 0 { format!(", and {others} more") } else { String::new() };
        lines.extend([format!("  {first}{others}"), format!("    {cause}")]);
    }
    let unlisted: usize = causes.iter().skip(MOST_CAUSES).map(|(_, all)| all.len()).sum();
    lines.extend((unlisted > 0).then(|| format!("  and {unlisted} more, with other causes")));
    Err(Error::failed(lines.iter().map(|line| one_line(line)).collect::<Vec<_>>().join("\n")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_lines_stay_few_however_many_cells_fail() {
        let failure = |cell: usize| (format!("c{cell}"), format!("cause {}", cell % 10));
        let message = fail_on_any("cell", (0..900).map(failure).collect()).unwrap_err().message;
        let lines: Vec<_> = message.lines().collect();
        assert_eq!(lines[..3], ["900 cells failed:", "  c0, and 89 more", "    cause 0"]);
        assert_eq!(lines[17..], ["  and 180 more, with other causes"]);
        assert!(fail_on_any("cell", Vec::new()).is_ok());
    }
}
