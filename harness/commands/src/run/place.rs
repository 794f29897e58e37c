//! Choosing and claiming the folder that a run writes to.

use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};

use super::sample_log::{self, OtherRun, SampleLog};
use super::schedule::Pass;
use crate::results::{Folder, MANIFEST, Manifest, Parts, Shard};
use crate::spec::Plan;
use cachewalk_machine::Machine;

/// Where results go.
#[derive(Clone, Debug, Default)]
pub struct Place {
    /// By default, a folder under `results/` that is named after the first experiment.
    pub out: Option<PathBuf>,
    pub shard: Option<Shard>,
    /// Whether another run in `out` is moved aside rather than an error.
    pub replace: bool,
    /// Whether the run in `out` gains the cells that it lacks.
    pub extend: bool,
}

impl Place {
    /// The folder of a run that is split. All its parts must agree on it, so it is never numbered.
    pub fn split_folder(&self, plan: &Plan) -> PathBuf {
        self.out.clone().unwrap_or_else(|| default_folder(plan))
    }

    /// Whether this part of a split run has nothing left to measure.
    pub fn is_finished(&self, plan: &Plan) -> Result<bool> {
        let dir = self.split_folder(plan);
        let dir = self.shard.map_or(dir.clone(), |shard| Parts::folder(&dir, shard));
        let folder =
            if dir.join(MANIFEST).exists() { Folder::open(&dir)? } else { Folder::default() };
        Ok(!has_work_left(plan, self.shard, folder))
    }

    /// The run's folder, and the log of this process's part of it. If the folder is new, `probe`
    /// measures the machine. It is given the machine of a like part that has begun.
    pub(super) fn claim(
        &self,
        plan: &Plan,
        manifest: Manifest,
        probe: &dyn Fn(Option<Machine>) -> Result<Machine>,
    ) -> Result<(PathBuf, SampleLog)> {
        let Some(shard) = self.shard else {
            let other = match (self.replace, self.extend) {
                (true, _) => OtherRun::MoveAside,
                (_, true) => OtherRun::Extend,
                _ => OtherRun::Refuse,
            };
            let dir = self.out.clone().unwrap_or_else(|| unfinished_or_new(plan, &manifest));
            return SampleLog::open(&dir, manifest, other, &|| probe(None)).map(|log| (dir, log));
        };
        let dir = self.split_folder(plan);
        let parts = lock_parts(&dir)?;
        sample_log::refuse_clashes(&dir, &manifest)?;
        parts.admit(&manifest)?;
        // Like machines measure their usable caches a little differently, and must use one value.
        let is_like = |part: &Manifest| part.machine_identity == manifest.machine_identity;
        let like = parts.list()?.into_iter().map(|(_, part)| part).find(is_like);
        let probe = || probe(like.as_ref().and_then(Manifest::machine));
        SampleLog::open(&Parts::folder(&dir, shard), manifest, OtherRun::Refuse, &probe)
            .map(|log| (dir, log))
    }
}

/// The parts of the split run in `dir`, which must not hold another kind of run.
pub fn lock_parts(dir: &Path) -> Result<Parts> {
    if dir.join(MANIFEST).exists() && !Parts::exist_in(dir) {
        return Err(Error::reading(
            dir,
            "this holds a run that is not split; choose another --out",
        ));
    }
    Parts::lock(dir)
}

fn has_work_left(plan: &Plan, shard: Option<Shard>, mut folder: Folder) -> bool {
    folder.drop_retried();
    !Pass::next(plan, shard, &folder).due.is_empty()
}

fn default_folder(plan: &Plan) -> PathBuf {
    let safe = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
    let name: String = plan.experiments[0].name.chars().map(safe).take(100).collect();
    Path::new("results").join(name)
}

/// The latest folder of this name if it holds this run unfinished, and otherwise a new one.
fn unfinished_or_new(plan: &Plan, manifest: &Manifest) -> PathBuf {
    let resumable = |dir: &PathBuf| {
        matches!(sample_log::conflict(dir, manifest), Ok(None))
            && Folder::open(dir).is_ok_and(|folder| has_work_left(plan, None, folder))
    };
    let (new, latest) = sample_log::numbered(&default_folder(plan));
    latest.filter(resumable).unwrap_or(new)
}
