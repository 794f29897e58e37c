//! A result folder while a run holds it: locked, checked to be the same run, and appended to.

use std::fs;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::lock::Lock;
use cachewalk_base::say;

use crate::results::{self, Folder, Journal, MANIFEST, Manifest, Parts, Sample};
use crate::spec::Cell;

pub struct SampleLog {
    pub dir: PathBuf,
    pub folder: Folder,
    journal: Journal,
    lock: Lock,
}

/// Why the folder cannot take this run's samples, if it cannot.
pub fn conflict(dir: &Path, manifest: &Manifest) -> Result<Option<String>> {
    if Parts::exist_in(dir) {
        return Ok(Some("it was split with --shard or --slurm".to_owned()));
    }
    if !dir.join(MANIFEST).exists() {
        return Ok(results::holds_samples(dir).then(|| format!("its {MANIFEST} is gone")));
    }
    let earlier = Manifest::read(&dir.join(MANIFEST))?;
    let (before, now) = (&earlier.machine_identity, &manifest.machine_identity);
    let moved =
        (before != now).then(|| format!("the machine has changed from ({before}) to ({now})"));
    let replanned = (earlier.cells != manifest.cells).then(|| "its cells have changed".to_owned());
    Ok(earlier.conflict(manifest).or(moved).or(replanned))
}

fn lock(dir: &Path) -> Result<Lock> {
    let lock =
        Lock::try_take(&dir.join(results::LOCK)).map_err(|cause| Error::writing(dir, cause))?;
    lock.ok_or_else(|| Error::reading(dir, "another run is using this folder"))
}

/// The first of `NAME`, `NAME-2`, `NAME-3`... that does not exist, and the one before it.
pub fn numbered(name: &Path) -> (PathBuf, Option<PathBuf>) {
    let mut last = None;
    for number in 1.. {
        let mut path = name.as_os_str().to_owned();
        path.push(if number == 1 { String::new() } else { format!("-{number}") });
        if !Path::new(&path).exists() {
            return (path.into(), last);
        }
        last = Some(path.into());
    }
    unreachable!("some number is free")
}

impl SampleLog {
    /// Begins a run in `dir`, or resumes the one that is there. With `replace`, any other run that
    /// is there is first moved aside.
    pub fn open(dir: &Path, manifest: Manifest, replace: bool) -> Result<Self> {
        let lock = lock(dir)?;
        if let Some(cause) = conflict(dir, &manifest)? {
            if !replace {
                let remedy = match manifest.shard {
                    Some(_) => "move it away to run this part anew",
                    None => "choose another --out, or add --replace to move it aside",
                };
                return Err(Error::reading(
                    dir,
                    format!("this holds another run: {cause}; {remedy}"),
                ));
            }
            say!("{cause}, so the earlier run is now in {}", move_aside(dir)?.display());
            return Self::open(dir, manifest, false);
        }
        let mut folder = Folder { manifest, samples: Vec::new() };
        if dir.join(MANIFEST).exists() {
            let earlier = Folder::open(dir)?;
            let Manifest { experiments, externals, .. } = folder.manifest;
            folder = Folder { manifest: Manifest { experiments, ..earlier.manifest }, ..earlier };
            folder.manifest.add_programs(externals);
        }
        folder.manifest.write(dir)?;
        Ok(Self { dir: dir.to_owned(), folder, journal: Journal::open(dir)?, lock })
    }

    /// Stores a sample under the names that each experiment gives the cell.
    pub fn record(&mut self, cell: &Cell, repetition: usize, measured: &Sample) -> Result<()> {
        let row = |names: &Sample| {
            let mut row = Sample {
                repetition: repetition as u32,
                status: measured.status,
                verified: measured.verified,
                bound: measured.bound,
                counter_source: measured.counter_source,
                message: measured.message.clone(),
                seconds: measured.seconds,
                prepare_seconds: measured.prepare_seconds,
                series: measured.series.clone(),
                ..names.clone()
            };
            row.values.extend(measured.values.clone());
            row.notes.extend(measured.notes.clone());
            row
        };
        let rows: Vec<_> = cell.rows.iter().map(row).collect();
        self.confirm_lock()?;
        self.journal.append(&rows)?;
        self.folder.samples.extend(rows);
        Ok(())
    }

    /// Writes the tables. Nothing may be recorded afterwards.
    pub fn save(&mut self) -> Result<()> {
        self.confirm_lock()?;
        self.folder.sort();
        self.folder.save(&self.dir)
    }

    fn confirm_lock(&self) -> Result<()> {
        self.lock.confirm().map_err(|cause| Error::writing(&self.dir, cause))
    }
}

fn move_aside(dir: &Path) -> Result<PathBuf> {
    let failed = |cause| Error::writing(dir, cause);
    let real = dir.canonicalize().map_err(failed)?;
    if std::env::current_dir().is_ok_and(|current| current.starts_with(&real)) {
        return Err(Error::reading(dir, "the current folder cannot be moved aside"));
    }
    let (aside, _) = numbered(&real.with_added_extension("old"));
    fs::rename(&real, &aside).map_err(failed).map(|()| aside)
}
