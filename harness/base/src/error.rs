//! Errors that end a command, and the exit status of each.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// How a command ended. Scripts depend on these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Fine = 0,
    /// A cell failed, an answer was wrong, or the machine let us down.
    Failed = 1,
    BadInput = 2,
    Regression = 3,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// A message for the user, and the status to exit with.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub exit: Exit,
    pub message: String,
}

impl Error {
    /// The user's files or arguments are at fault.
    pub fn input(message: impl Display) -> Self {
        Self { exit: Exit::BadInput, message: message.to_string() }
    }

    /// A line of a user's file is at fault. Lines count from 1.
    pub fn at_line(file: impl Display, line: u64, cause: impl Display) -> Self {
        Self::input(format!("{file}: line {line}: {cause}"))
    }

    /// Something other than the input went wrong.
    pub fn failed(message: impl Display) -> Self {
        Self { exit: Exit::Failed, message: message.to_string() }
    }

    /// A file that the user named cannot be read.
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::input(format!("{}: {cause}", path.display()))
    }

    /// A file cannot be written.
    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::failed(format!("cannot write {}: {cause}", path.display()))
    }
}

impl From<cachewalk_engines::Error> for Error {
    fn from(error: cachewalk_engines::Error) -> Self {
        use cachewalk_engines::Error::{BadInput, OverBudget, Unsupported};
        match error {
            BadInput(_) | Unsupported(_) | OverBudget { .. } => Self::input(error),
            _ => Self::failed(error),
        }
    }
}

/// ``"; did you mean `x`?"`` for the candidate nearest to `given`, or nothing if none is near.
pub fn suggestion<'a>(given: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let given = given.to_lowercase();
    let scored = candidates.into_iter().map(|word| (strsim::jaro_winkler(&given, word), word));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, word)) if score > 0.75 => format!("; did you mean `{word}`?"),
        _ => String::new(),
    }
}
