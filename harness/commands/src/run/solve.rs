//! One checked answer, computed in this process.

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use cachewalk_checks::verify::Checker;
use cachewalk_engines::{Engine, Instance, Registry, Resources};
use cachewalk_graphs::Stored;
use cachewalk_machine::{Machine, Placement, pinned_pool};

use super::benchmark::Workload;
use super::protocol::GivenOrder;
use super::solution::Solution;
use super::{jobs, worker};
use crate::format::unit::Unit;
use crate::spec::Setting;

/// One workload on one graph.
pub struct Problem {
    pub stored: Stored,
    pub workload: Workload,
    pub threads: Option<usize>,
    pub memory_limit: Option<u64>,
}

pub(super) fn own_engine<'r>(registry: &'r Registry, setting: &Setting) -> Result<&'r dyn Engine> {
    let external =
        || format!("`{}` is another program, whose answers cannot be read", setting.engine);
    registry.get(&setting.engine).ok_or_else(|| Error::input(external()))
}

impl Problem {
    pub fn solve(&self, registry: &Registry, setting: &Setting) -> Result<Solution> {
        let (stored, engine) = (&self.stored, own_engine(registry, setting)?);
        let description = engine.describe();
        let options = setting.checked_options(&description.options);
        let jobs = self.workload.jobs.clone();

        // Nothing is timed, so a size that is remembered or assumed will do for the usable cache.
        let machine = Machine::detect()?;
        let pool = pinned_pool(self.threads.unwrap_or(machine.max_threads()), Placement::Cores)?;
        let resources =
            worker::resources(Resources::new(pool, machine.caches()), stored, self.memory_limit);
        let input = worker::input(&description, &options, stored)?;
        let order = self.workload.orders.of(setting).map(GivenOrder::load).transpose()?;
        let mut instance = Instance::prepare_in(order, engine, input, &jobs, &options, &resources)?;
        if instance.is_bound() {
            return Err(Error::input(
                "these options skip work to show a bound, so they give no answer",
            ));
        }
        let saved = instance.prepare_saved_seconds();
        if saved > 0.0 && self.workload.orders.of(setting).is_none() {
            say!("reused what an earlier run prepared, which saved {}", Unit::Seconds.show(saved));
        }
        let outputs = instance.solve(false)?.outputs;
        drop(instance);

        if outputs.len() != jobs.len() {
            return Err(Error::failed(format!("{} answers to {} jobs", outputs.len(), jobs.len())));
        }
        let mapped = stored.map()?;
        let checker = Checker::new(stored.shape(), mapped.block());
        for (job, output) in jobs.iter().zip(&outputs) {
            checker.has_answer(job).map_err(Error::input)?;
            checker.check(job, output).map_err(|cause| {
                Error::failed(format!("wrong answer to {}: {cause}", jobs::describe(job, stored)))
            })?;
        }
        let answers = jobs.into_iter().zip(outputs).collect();
        Ok(Solution { answers, ids: stored.ids()?, vertices: stored.shape().vertices })
    }
}
