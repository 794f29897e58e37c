//! The names of a result folder's files, and ways to write them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};

pub const MANIFEST: &str = "manifest.json";
pub const JOURNAL: &str = "journal.jsonl";
pub const PARQUET: &str = "samples.parquet";
pub const CSV: &str = "samples.csv";
pub const SUMMARY: &str = "summary.csv";
pub const CLAIMS: &str = "claims.csv";
pub const PAGE: &str = "report.html";
pub const FIGURES: &str = "figures";
pub const PRINT: &str = "print";
/// In a pack, the files that its specs name.
pub const INPUTS: &str = "inputs";
pub const PARTS: &str = "parts";
/// The file whose lock stands for its folder.
pub const LOCK: &str = ".lock";

/// A file's path in its folder, and its contents.
pub type Contents = (PathBuf, Vec<u8>);

/// Writes every file that can be written, and then reports the first that could not.
pub fn write_all(dir: &Path, files: impl IntoIterator<Item = Contents>) -> Result<()> {
    let write = |(name, bytes): Contents| {
        let path = dir.join(name);
        let written = fs::create_dir_all(path.with_file_name(""));
        written.and_then(|()| fs::write(&path, bytes)).map_err(|cause| Error::writing(&path, cause))
    };
    files.into_iter().map(write).fold(Ok(()), Result::and)
}

/// Removes those of these files that exist.
pub fn remove(dir: &Path, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let mut paths = names.into_iter().map(|name| dir.join(name));
    paths.try_for_each(|path| match fs::remove_file(&path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::writing(&path, cause)),
        _ => Ok(()),
    })
}

pub fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Fails if a file that is `wanted` exists and is not `ours`.
pub fn refuse_clashes(dir: &Path, wanted: &[PathBuf], ours: &[PathBuf]) -> Result<()> {
    let clashes = wanted.iter().filter(|name| exists(&dir.join(name)) && !ours.contains(name));
    let clashes: Vec<_> = clashes.map(|name| name.display().to_string()).collect();
    if clashes.is_empty() {
        return Ok(());
    }
    let cause = format!("{} would be overwritten, but no run is recorded", clashes.join(", "));
    Err(Error::reading(
        dir,
        format!("{cause} as the source; move that away, or choose another --out"),
    ))
}

/// Replaces a file so that a crash or a full disk leaves the old one whole.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let partial = path.with_added_extension("partial");
    let write = || {
        let mut file = File::create(&partial)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&partial, path)?;
        sync_parent(path)
    };
    write().map_err(|cause| {
        let _ = fs::remove_file(&partial);
        Error::writing(path, cause)
    })
}

/// Makes a file's name as durable as its contents.
pub fn sync_parent(path: &Path) -> io::Result<()> {
    File::open(path.with_file_name("."))?.sync_all()
}
