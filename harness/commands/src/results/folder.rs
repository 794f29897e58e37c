//! A result folder's manifest and samples.
//!
//! A finished sample is first appended to a journal. When a run ends, the journal is folded into
//! `samples.parquet` and removed, so a folder's samples are those of the table and then the journal's.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use cachewalk_base::error::{Error, Result};

use super::files::{self, Contents, JOURNAL, MANIFEST};
use super::manifest::{Manifest, PlannedCell};
use super::sample::{Sample, Status};
use super::{journal, table};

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

    /// The manifest and the tables.
    pub fn files(&self) -> Result<Vec<Contents>> {
        let mut files = vec![(MANIFEST.into(), self.manifest.json())];
        files.extend(table::files(&self.samples)?);
        Ok(files)
    }

    /// Writes the manifest and the tables, which then replace the journal.
    pub fn save(&self, dir: &Path) -> Result<()> {
        std::fs::create_dir_all(dir).map_err(|cause| Error::writing(dir, cause))?;
        self.files()?
            .iter()
            .try_for_each(|(name, bytes)| files::replace(&dir.join(name), bytes))?;
        files::remove(dir, [JOURNAL])
    }

    /// Drops the failures that the surroundings caused, so that their cells are due again. Returns
    /// whether there were any.
    pub fn drop_retried(&mut self) -> bool {
        self.samples.extract_if(.., |row| row.notes.contains_key(Sample::RETRY)).count() > 0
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
