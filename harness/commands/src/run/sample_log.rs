//! A result folder while a run holds it: locked, checked to be the same run, and appended to.

use std::fs;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::lock::Lock;
use cachewalk_base::say;

use cachewalk_machine::Machine;

use crate::results::files::{self, LOCK, PARTS};
use crate::results::{Folder, Journal, MANIFEST, Manifest, Parts, Sample, inventory};
use crate::spec::Cell;

const SPLIT: &str = "it was split with --shard or --slurm";

/// What becomes of a run in the folder that is not this one.
#[derive(Clone, Copy)]
pub enum OtherRun {
    Refuse,
    MoveAside,
    Extend,
}

pub struct SampleLog {
    pub dir: PathBuf,
    pub folder: Folder,
    journal: Journal,
    lock: Lock,
}

/// Why the folder cannot take this run's samples, if it cannot.
pub fn conflict(dir: &Path, manifest: &Manifest) -> Result<Option<String>> {
    if Parts::exist_in(dir) {
        return Ok(Some(SPLIT.to_owned()));
    }
    let Some(earlier) = earlier(dir)? else { return Ok(None) };
    let replanned = (earlier.cells != manifest.cells).then(|| "its cells have changed".to_owned());
    Ok(earlier.conflict(manifest).or(earlier.changed_host(manifest)).or(replanned))
}

pub fn cannot_extend(dir: &Path, cause: &str) -> Error {
    let remedy = "run into another folder, and set the two side by side with `cachewalk combine`";
    Error::reading(dir, format!("this cannot be extended: {cause}; {remedy}"))
}

/// The manifest of the run that is in the folder, if there is one.
fn earlier(dir: &Path) -> Result<Option<Manifest>> {
    dir.join(MANIFEST).exists().then(|| Manifest::read(&dir.join(MANIFEST))).transpose()
}

/// Fails if the run would overwrite a file that no earlier run in the folder wrote.
pub fn refuse_clashes(dir: &Path, manifest: &Manifest) -> Result<()> {
    let wanted = inventory::existing(dir, manifest);
    let mut ours = earlier(dir)?.map(|it| inventory::existing(dir, &it)).unwrap_or_default();
    ours.extend(wanted.iter().filter(|path| path.starts_with(PARTS)).cloned());
    files::refuse_clashes(dir, &wanted, &ours)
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
    /// Begins a run in `dir`, or resumes the one that is there. `probe`
    /// measures the machine, for a run that begins.
    pub fn open(
        dir: &Path,
        manifest: Manifest,
        other: OtherRun,
        probe: &dyn Fn() -> Result<Machine>,
    ) -> Result<Self> {
        refuse_clashes(dir, &manifest)?;
        let lock = Lock::try_take(&dir.join(LOCK)).map_err(|cause| Error::writing(dir, cause))?;
        let lock = lock.ok_or_else(|| Error::reading(dir, "another run is using this folder"))?;
        let conflict = conflict(dir, &manifest)?;
        match (&conflict, other) {
            (None, _) => {}
            (Some(cause), OtherRun::Refuse) => {
                let remedy = match manifest.shard {
                    Some(_) => "move it away to run this part anew",
                    None => {
                        "choose another --out, or add --replace to move it aside, or --extend if the spec has only gained cells"
                    }
                };
                return Err(Error::reading(
                    dir,
                    format!("this holds another run: {cause}; {remedy}"),
                ));
            }
            (Some(cause), OtherRun::MoveAside) => {
                say!(
                    "{cause}, so the earlier run is now in {}",
                    move_aside(dir, &manifest)?.display()
                );
            }
            (Some(_), OtherRun::Extend) => {
                let earlier = Manifest::read(&dir.join(MANIFEST))?;
                let split = Parts::exist_in(dir).then(|| SPLIT.to_owned());
                let cause =
                    split.or(earlier.changed_host(&manifest)).or(earlier.bars_extension(&manifest));
                cause.map_or(Ok(()), |cause| Err(cannot_extend(dir, &cause)))?;
            }
        }
        let mut folder = Folder { manifest, samples: Vec::new() };
        if dir.join(MANIFEST).exists() {
            let Folder { manifest: earlier, samples } = Folder::open(dir)?;
            inventory::remove_dropped_figures(dir, &folder.manifest)?;
            folder = Folder { manifest: earlier.carried_on_by(folder.manifest), samples };
        } else {
            folder.manifest.machine = serde_json::json!(probe()?);
        }
        // A row that is dropped must leave the table too, or it would hide the journal's new one.
        if folder.drop_retried() {
            folder.save(dir)?
        } else {
            folder.manifest.write(dir)?
        }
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

/// Moves the files of the run that is in the folder to `DIR.old`, and leaves the user's.
fn move_aside(dir: &Path, newcomer: &Manifest) -> Result<PathBuf> {
    let failed = |cause| Error::writing(dir, cause);
    let (aside, _) = numbered(&dir.canonicalize().map_err(failed)?.with_added_extension("old"));
    let mut paths = inventory::existing(dir, earlier(dir)?.as_ref().unwrap_or(newcomer));
    let inner = paths.iter().filter(|path| path.ends_with(MANIFEST) && *path != MANIFEST);
    let locks = inner.map(|path| path.with_file_name(LOCK)).chain([Path::new(PARTS).join(LOCK)]);
    paths.splice(..0, locks.filter(|lock| dir.join(lock).exists()).collect::<Vec<_>>());
    for path in paths {
        let (from, to) = (dir.join(&path), aside.join(&path));
        fs::create_dir_all(to.with_file_name(""))
            .and_then(|()| fs::rename(&from, to))
            .map_err(failed)?;
        // Only a folder that is now empty goes.
        path.ancestors().skip(1).for_each(|folder| _ = fs::remove_dir(dir.join(folder)));
    }
    Ok(aside)
}
