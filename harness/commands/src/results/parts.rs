//! Runs that are split into shards. Each shard writes a result folder of its own under `parts/`,
//! and the folder above holds their merge.

use std::fs;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::lock::Lock;
use cachewalk_base::say;

use super::files::{LOCK, MANIFEST, PARTS};
use super::folder::Folder;
use super::inventory::{self, inner_folders};
use super::manifest::{Manifest, Shard};

/// The parts of one run. No other process starts or merges a part while this lives.
pub struct Parts {
    dir: PathBuf,
    _lock: Lock,
}

impl Parts {
    /// Whether the folder is a split run's. A folder `parts` of the user's does not make it one.
    pub fn exist_in(dir: &Path) -> bool {
        dir.join(PARTS).join(LOCK).exists() || !inner_folders(dir).is_empty()
    }

    pub fn folder(dir: &Path, shard: Shard) -> PathBuf {
        dir.join(PARTS).join(format!("{}-of-{}", shard.index, shard.count))
    }

    /// Waits for its turn.
    pub fn lock(dir: &Path) -> Result<Self> {
        let lock =
            Lock::take(&dir.join(PARTS).join(LOCK)).map_err(|cause| Error::writing(dir, cause))?;
        Ok(Self { dir: dir.to_owned(), _lock: lock })
    }

    /// The folder and manifest of each part that has begun, in order.
    pub fn list(&self) -> Result<Vec<(PathBuf, Manifest)>> {
        let root = self.dir.join(PARTS);
        let unreadable = |cause| Error::reading(&root, cause);
        let mut parts = Vec::new();
        for entry in fs::read_dir(&root).map_err(unreadable)? {
            let dir = entry.map_err(unreadable)?.path();
            if dir.join(MANIFEST).exists() {
                let manifest = Manifest::read(&dir.join(MANIFEST))?;
                // A copy under another name would count its samples twice.
                if manifest.shard.is_some_and(|shard| dir == Self::folder(&self.dir, shard)) {
                    parts.push((dir, manifest));
                }
            }
        }
        parts.sort_by_key(|(_, manifest)| manifest.shard);
        Ok(parts)
    }

    /// Checks that a part belongs with those that are here.
    pub fn admit(&self, newcomer: &Manifest) -> Result<()> {
        self.list()?.iter().try_for_each(|(dir, part)| check_kinship(part, newcomer, dir))
    }

    /// Merges the parts and returns the folders written: the run's own and then, since samples
    /// from different hardware are never pooled, `hardware-2` and so on for each further kind.
    pub fn merge(&self) -> Result<Vec<PathBuf>> {
        let mut merges = Vec::<Folder>::new();
        for (dir, manifest) in self.list()? {
            merges.iter().try_for_each(|merge| check_kinship(&merge.manifest, &manifest, &dir))?;
            let mut part = Folder::open(&dir)?;
            part.manifest.parts.extend(part.manifest.shard.take());
            let hardware = &manifest.machine_identity;
            match merges.iter_mut().find(|merge| merge.manifest.machine_identity == *hardware) {
                Some(merge) => absorb(merge, part),
                None => merges.push(part),
            }
        }
        let save = |(merge, number): (&mut Folder, usize)| {
            let mut dir = self.dir.clone();
            if number > 1 {
                dir.push(format!("hardware-{number}"));
                let (hardware, dir) = (&merge.manifest.machine_identity, dir.display());
                say!("warning: parts from other hardware ({hardware}) are kept apart, in {dir}");
            }
            merge.sort();
            inventory::remove_dropped_figures(&dir, &merge.manifest)?;
            merge.save(&dir).map(|()| dir)
        };
        merges.iter_mut().zip(1..).map(save).collect()
    }

    /// Copies in the parts of the same run that were written elsewhere.
    fn adopt(&self, other: &Self) -> Result<()> {
        for (dir, manifest) in other.list()? {
            self.admit(&manifest)?;
            let part = Folder::open(&dir)?;
            let copy = self.dir.join(PARTS).join(dir.file_name().unwrap_or_default());
            if copy.join(MANIFEST).exists()
                && !Folder::open(&copy)?.samples.iter().all(|sample| part.samples.contains(sample))
            {
                let cause = format!("{} holds other samples of the same part", copy.display());
                return Err(Error::reading(&dir, cause));
            }
            part.save(&copy)?;
        }
        Ok(())
    }

    fn same_specs(&self, other: &Self) -> Result<bool> {
        let names = |parts: &Self| -> Result<Vec<String>> {
            let first = parts.list()?.into_iter().take(1);
            Ok(first.flat_map(|(_, manifest)| manifest.experiments).map(|e| e.name).collect())
        };
        Ok(names(self)? == names(other)?)
    }
}

/// Checks that two manifests are of parts of one run, and blames `dir` if not.
fn check_kinship(first: &Manifest, second: &Manifest, dir: &Path) -> Result<()> {
    let count = |manifest: &Manifest| {
        manifest.shard.iter().chain(&manifest.parts).map(|shard| shard.count).max()
    };
    let (before, now) = (count(first).unwrap_or(1), count(second).unwrap_or(1));
    let resplit = (before != now).then(|| format!("it was split in {before}, not {now}"));
    match resplit.or_else(|| first.conflict(second)) {
        Some(cause) => Err(Error::reading(dir, format!("this is part of another run: {cause}"))),
        None => Ok(()),
    }
}

fn absorb(merge: &mut Folder, part: Folder) {
    merge.samples.extend(part.samples);
    merge.manifest.parts.extend(part.manifest.parts);
    merge.manifest.add_programs(part.manifest.externals);
    merge.manifest.graphs.extend(part.manifest.graphs);
    merge.manifest.graphs.sort_by_key(|graph| graph.index);
    merge.manifest.graphs.dedup_by_key(|graph| graph.index);
}

/// The folders to report on, given these. Parts are merged first, and the parts of one run that
/// lie in several of the folders are brought together in the first of them.
pub fn gather(dirs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let (mut folders, mut runs, mut seen) = (Vec::new(), Vec::<Parts>::new(), Vec::new());
    'dirs: for dir in dirs {
        let real = dir.canonicalize().map_err(|cause| Error::reading(dir, cause))?;
        if seen.contains(&real) {
            continue;
        }
        seen.push(real);
        if !Parts::exist_in(dir) {
            folders.push(dir.clone());
            continue;
        }
        let parts = Parts::lock(dir)?;
        for run in &runs {
            if run.same_specs(&parts)? {
                run.adopt(&parts)?;
                continue 'dirs;
            }
        }
        runs.push(parts);
    }
    for run in runs {
        let merged = run.merge()?;
        if merged.is_empty() {
            return Err(Error::reading(&run.dir, "no part has begun"));
        }
        folders.extend(merged);
    }
    Ok(folders)
}
