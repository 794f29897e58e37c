//! Result folders: what a run stores, and how it is read back.
//!
//! A finished sample is first appended to a journal. When a run ends, the journal is folded into
//! `samples.parquet` and removed, so a folder's samples are those of the table and then the journal's.

mod build;
pub mod explanation;
mod journal;
mod manifest;
mod parts;
mod sample;
mod table;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

pub use build::Build;
use cachewalk_base::error::{Error, Result};
pub use journal::Journal;
pub use manifest::{
    Experiment, ExternalRecord, GraphRecord, MANIFEST, Manifest, PlannedCell, Shard,
};
pub use parts::{Parts, gather};
pub use sample::{CounterSource, Sample, Series, Status, series_with_gaps};
pub use table::{csv_text, frame};

/// The file whose lock stands for its folder.
pub const LOCK: &str = ".lock";

/// The contents of a result folder.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Folder {
    pub manifest: Manifest,
    /// In the order of the plan, and by repetition within a cell.
    pub samples: Vec<Sample>,
}

impl Folder {
    /// Reads a folder, whether its run finished, was killed or is still going.
    pub fn open(dir: &Path) -> Result<Self> {
        let manifest = Manifest::read(&dir.join(MANIFEST))?;
        // The journal comes first: a run that ends between the two reads moves it into the table.
        let recent = journal::read(dir)?;
        let mut samples = table::read(dir)?;
        let key = |sample: &Sample| (sample.row(), sample.repetition);
        let folded: HashSet<_> = samples.iter().map(key).collect();
        samples.extend(recent.into_iter().filter(|sample| !folded.contains(&key(sample))));
        let mut folder = Self { manifest, samples };
        folder.sort();
        Ok(folder)
    }

    /// Writes the manifest and the tables, which then replace the journal.
    pub fn save(&self, dir: &Path) -> Result<()> {
        fs::create_dir_all(dir).map_err(|cause| Error::writing(dir, cause))?;
        self.manifest.write(dir)?;
        table::write(dir, &self.samples)?;
        journal::remove(dir)
    }

    /// The planned cells that have neither all their repetitions nor a row that says why not.
    pub fn missing(&self) -> Vec<&PlannedCell> {
        let by_cell = self.by_cell();
        let is_missing = |planned: &&PlannedCell| {
            let rows = by_cell.get(&planned.cell).map_or(&[][..], Vec::as_slice);
            let done = if planned.until_settled { workers(rows) } else { rows.len() };
            done < planned.repetitions as usize && rows.iter().all(|row| row.status == Status::Ok)
        };
        self.manifest.cells.iter().filter(is_missing).collect()
    }

    /// Each cell's repetitions in order, once however many experiments have a row of them.
    pub fn by_cell(&self) -> HashMap<u32, Vec<&Sample>> {
        let mut cells = HashMap::<u32, Vec<&Sample>>::new();
        self.samples.iter().for_each(|sample| cells.entry(sample.cell).or_default().push(sample));
        for rows in cells.values_mut() {
            rows.sort_by_key(|row| row.repetition);
            rows.dedup_by_key(|row| row.repetition);
        }
        cells
    }

    /// Puts the samples in the order of the plan, whatever order they were measured in.
    pub fn sort(&mut self) {
        let places: HashMap<_, _> =
            self.manifest.cells.iter().map(PlannedCell::row).zip(0..).collect();
        self.samples.sort_by_cached_key(|sample| {
            let place: Option<&usize> = places.get(&sample.row());
            place.map_or((usize::MAX, 0), |&place| (place, sample.repetition))
        });
    }
}

/// How many workers made these repetitions of one cell.
pub fn workers(rows: &[&Sample]) -> usize {
    rows.chunk_by(|a, b| a.heat() == b.heat()).count()
}

/// Whether any samples are stored in the folder.
pub fn holds_samples(dir: &Path) -> bool {
    [journal::JOURNAL, table::PARQUET, table::CSV].iter().any(|name| dir.join(name).exists())
}

/// Replaces a file so that a crash or a full disk leaves the old one whole.
fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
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
fn sync_parent(path: &Path) -> std::io::Result<()> {
    File::open(path.with_file_name("."))?.sync_all()
}
