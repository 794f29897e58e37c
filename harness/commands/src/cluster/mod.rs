//! `run --slurm`: a job array whose tasks are the same command, each with its own `--shard`.

mod args;
mod slurm;

use std::path::Path;

pub use args::Args;
use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_machine::{Machine, Topology};
use slurm::Slurm;

use crate::results::{Build, Manifest, Shard};
use crate::run::{Place, lock_parts};
use crate::spec::Plan;

/// Every task merges the parts when it ends, so many more would spend their time on that.
const DEFAULT_TASKS: usize = 32;

impl Args {
    /// Submits the parts that are neither finished nor in the queue. `plan_for` reads the specs
    /// for a machine with that many threads.
    pub fn submit(&self, place: &Place, plan_for: impl Fn(usize) -> Result<Plan>) -> Result<Exit> {
        let mut plan = plan_for(Topology::detect()?.threads)?;
        let dir = place.split_folder(&plan);
        let slurm = Slurm::find(&dir, self)?;
        // Held until the job is recorded, so that two commands cannot submit one part twice.
        let parts = lock_parts(&dir)?;
        let begun = parts.list()?.into_iter().next().map(|(_, manifest)| manifest);
        if let Some(manifest) = &begun {
            // `threads: max` means the compute nodes' threads, not this machine's.
            let node: Machine = serde_json::from_value(manifest.machine.clone())
                .map_err(|cause| Error::reading(&dir, cause))?;
            plan = plan_for(node.max_threads())?;
        }
        let queued = slurm.queued()?;
        let earlier = begun.and_then(|manifest| manifest.shard).or(queued.first().copied());
        let count = self.count(&plan, earlier, slurm.most_parts(), &dir)?;
        parts.admit(&Manifest {
            shard: Some(Shard { index: 1, count }),
            experiments: plan.experiments.clone(),
            build_identity: Build::current().identity(),
            ..Manifest::default()
        })?;

        let mut wanted = Vec::new();
        for shard in (1..=count).map(|index| Shard { index, count }) {
            let part = Place { shard: Some(shard), ..place.clone() };
            if !queued.contains(&shard) && !part.is_finished(&plan)? {
                wanted.push(shard.index);
            }
        }
        let (submitted, queued) = (wanted.len(), queued.len());
        let finished = (count - submitted).saturating_sub(queued);
        say!("{count} parts: {finished} finished, {queued} queued, {submitted} to submit");
        say!("results and logs gather in {}", dir.display());
        if wanted.is_empty() {
            return Ok(Exit::Fine);
        }
        if self.shared_nodes {
            say!("warning: other jobs on a node share its cache and memory, and disturb times");
        }
        let submission = slurm.submit(&wanted, count)?;
        drop(parts);
        submission.finish()
    }

    /// The number of parts, which cannot change once one has begun. `most` is the site's limit.
    fn count(
        &self,
        plan: &Plan,
        earlier: Option<Shard>,
        most: Option<usize>,
        dir: &Path,
    ) -> Result<usize> {
        let most = most.unwrap_or(usize::MAX);
        let asked = self.tasks.map(|tasks| tasks.get().min(plan.groups.len()));
        match (asked, earlier.map(|shard| shard.count)) {
            (Some(asked), Some(before)) if asked != before.min(plan.groups.len()) => {
                Err(Error::reading(dir, format!("this run was split in {before}, not {asked}")))
            }
            (_, Some(before)) => Ok(before),
            _ if most == 0 => Err(Error::input("this site has job arrays turned off; use --shard")),
            (Some(asked), None) if asked > most => Err(Error::input(format!(
                "--tasks {asked}: this site's arrays hold at most {most}"
            ))),
            (asked, None) => Ok(asked.unwrap_or(plan.groups.len().min(DEFAULT_TASKS).min(most))),
        }
    }
}
