//! One file, and what its name says.

use std::path::PathBuf;

use cachewalk_base::error::{Error, Result};

use super::decompress;
use super::fault::{Fault, locate};

pub const COMPRESSIONS: [&str; 5] = ["", ".gz", ".bz2", ".xz", ".zst"];

/// A file, under the name that the user knows it by.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub path: PathBuf,
}

impl Member {
    /// Its content, decompressed.
    pub fn open(&self) -> Result<decompress::Content> {
        decompress::open(&self.path).map_err(|error| self.error(error))
    }

    /// Something is wrong with this file.
    pub fn error(&self, fault: impl Into<Fault>) -> Error {
        locate(fault, |cause| Error::input(format!("{}: {cause}", self.name)))
    }
}

/// A name without its compression, as the part before its extension and the extension in lower
/// case.
pub fn split_name(name: &str) -> (&str, String) {
    let compressed = COMPRESSIONS[1..].iter().find_map(|suffix| name.strip_suffix(suffix));
    let name = compressed.unwrap_or(name);
    let parts = name.rsplit_once('.').filter(|(_, extension)| !extension.contains('/'));
    parts.map_or((name, String::new()), |(stem, extension)| (stem, extension.to_lowercase()))
}

/// The last part of a name, in lower case.
pub fn base_name(name: &str) -> String {
    name.rsplit('/').next().unwrap_or(name).to_lowercase()
}

/// Whether a name is that of documentation, metadata or an archiver's litter.
pub fn is_aside(name: &str) -> bool {
    let base = base_name(name);
    #[rustfmt::skip]
    let starts = [
        ".", "_success", "_started_", "_committed_", "_metadata", "_common_metadata", "readme",
        "license", "licence", "copying", "meta.", "ent.", "rel.",
    ];
    name.starts_with("__MACOSX")
        || starts.iter().any(|start| base.starts_with(start))
        || matches!(split_name(name).1.as_str(), "md" | "html" | "pdf" | "png" | "bib")
}

/// The names that MovieLens gives its ratings.
pub fn is_ratings_name(name: &str) -> bool {
    let base = base_name(name);
    base.starts_with("ratings.") || base == "u.data"
}
