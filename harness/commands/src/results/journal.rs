//! The file that keeps each sample from the moment it is measured.
//!
//! A line is a JSON list of the rows of one measurement, one for each experiment that shares the
//! cell. A line counts once its newline is written, so a torn last line is no sample at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};

use super::files::{self, JOURNAL};
use super::sample::Sample;
use super::seal;

/// A folder's journal, open for appending. The caller holds the folder's lock.
pub struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    /// Opens or creates the journal, and cuts off a torn last line.
    pub fn open(dir: &Path) -> Result<Self> {
        let path = dir.join(JOURNAL);
        let open = || {
            let file = OpenOptions::new().append(true).create(true).open(&path)?;
            file.set_len(whole_lines(&path)?.len() as u64)?;
            files::sync_parent(&path).map(|()| file)
        };
        let file = open().map_err(|cause| Error::writing(&path, cause))?;
        Ok(Self { file, path })
    }

    /// Returns once the rows are on disk. After an error, append nothing more.
    pub fn append(&mut self, rows: &[Sample]) -> Result<()> {
        let mut append = || {
            self.file.write_all(&seal::sealed_json(serde_json::to_string(rows)?))?;
            self.file.sync_data()
        };
        append().map_err(|cause: io::Error| {
            let advice = "finished samples are kept, and the same command resumes";
            Error::writing(&self.path, format!("{cause}; {advice}"))
        })
    }
}

fn whole_lines(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = match fs::read(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
        other => other?,
    };
    bytes.truncate(memchr::memrchr(b'\n', &bytes).map_or(0, |last| last + 1));
    Ok(bytes)
}

pub(super) fn read(dir: &Path) -> Result<Vec<Sample>> {
    let path = dir.join(JOURNAL);
    let bytes = whole_lines(&path).map_err(|cause| Error::reading(&path, cause))?;
    let mut samples = Vec::new();
    for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        let damaged =
            |cause: String| Error::at_line(path.display(), number, format!("damaged: {cause}"));
        if seal::is_broken(line) {
            return Err(damaged("its checksum does not match".into()));
        }
        let rows = serde_json::from_slice::<Vec<Sample>>(line);
        samples.extend(rows.map_err(|cause| damaged(cause.to_string()))?);
    }
    Ok(samples)
}
