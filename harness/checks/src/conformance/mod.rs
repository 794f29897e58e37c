//! The suite that every engine passes.
//!
//! It runs each workload that the engine lists, alone, in batches and in a mix, on closed-form,
//! random and awkward graphs, and checks every answer. The engine's defaults run on 1 thread, on 2
//! and on more threads than cores. Each vector path and each of
//! [`Engine::conformance_settings`] runs every case too, taking those thread counts in turn. Caches
//! and the grains of parallel loops are tiny, so that small graphs span many blocks and tasks.

mod cases;
mod graphalytics;
pub(crate) mod graphs;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind, Output};
use cachewalk_engines::{
    Caches, Description, Engine, Error, Input, Instance, Resources, VectorPath, Work,
};
use cases::Case;

use crate::verify::Checker;

/// Runs the suite, and returns the number of answers checked.
///
/// # Errors
/// The first failure: the graph, the jobs, the options, the threads and what was wrong.
pub fn check(engine: &dyn Engine) -> Result<usize, String> {
    let kinds = engine.describe().workloads;
    if let Some(kind) = [Kind::Bfs, Kind::Sssp, Kind::Wcc].iter().find(|k| !kinds.contains(k)) {
        return Err(format!("every engine must run `{kind}`"));
    }
    let mut suite = Suite::new(engine);
    for case in cases::closed_forms().iter().chain(&cases::general(&kinds)) {
        suite.run_every_way(case)?;
    }
    suite.require_answers_of_each_setting()?;
    // Tiny grains would wake every thread for each of its rounds.
    suite.pools = thread_counts().map(resources);
    let long_path = cases::long_path();
    suite.run(&long_path, &mut Verifier::new(&long_path), "")?;
    Ok(suite.checked)
}

/// As [`check`], on the validation graphs of LDBC Graphalytics against their expected outputs.
/// `folder` holds the benchmark's `bfs`, `sssp`, `wcc`, `pr` and `example` folders, and for an engine
/// that runs them `lcc` and `cdlp`.
///
/// # Errors
/// The first failure, or a file that cannot be read.
pub fn check_graphalytics(engine: &dyn Engine, folder: &Path) -> Result<usize, String> {
    let mut suite = Suite::new(engine);
    let cases = graphalytics::cases(folder, &engine.describe().workloads)?;
    cases.iter().try_for_each(|case| suite.run_every_way(case))?;
    Ok(suite.checked)
}

/// A pool that is not pinned, and tiny caches.
pub(crate) fn resources(threads: usize) -> Resources {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    Resources::new(Arc::new(pool.expect("threads can be started")), Caches::new(256, 512, 1024))
}

struct Suite<'e> {
    engine: &'e dyn Engine,
    pools: [Resources; 3],
    /// Counts the passes over a case, so that a list meets another pool on each.
    turn: usize,
    checked: usize,
    /// For each setting, why it was unsupported, or `None` once it has taken a list of jobs.
    refusals: BTreeMap<String, Option<String>>,
}

/// One, two, and more than there are cores. The kernel treats over four threads as a large team.
fn thread_counts() -> [usize; 3] {
    [1, 2, std::thread::available_parallelism().map_or(2, usize::from).max(2) + 3]
}

impl<'e> Suite<'e> {
    fn new(engine: &'e dyn Engine) -> Self {
        let pools = thread_counts().map(resources);
        pools[1..].iter().for_each(Resources::shrink_grains);
        Self { engine, pools, turn: 0, checked: 0, refusals: BTreeMap::new() }
    }

    /// A setting may refuse some jobs, but one that refuses them all has tested nothing.
    fn require_answers_of_each_setting(&self) -> Result<(), String> {
        for setting in self.engine.conformance_settings() {
            if let Some(Some(reason)) = self.refusals.get(&setting) {
                let name = self.engine.describe().name;
                return Err(format!("{name} [{setting}] gave no answer to check: {reason}"));
            }
        }
        Ok(())
    }

    fn run_every_way(&mut self, case: &Case) -> Result<(), String> {
        let mut settings = vec![String::new(); self.pools.len()];
        if self.engine.describe().options.iter().any(|option| option.name == "vector") {
            settings.extend(VectorPath::available().iter().map(|p| format!("vector={}", p.name())));
        }
        settings.push("reorder=random".to_owned());
        settings.extend(self.engine.conformance_settings());
        let mut verifier = Verifier::new(case);
        settings.iter().try_for_each(|setting| self.run(case, &mut verifier, setting))
    }

    fn run(&mut self, case: &Case, verifier: &mut Verifier, setting: &str) -> Result<(), String> {
        let description = self.engine.describe();
        let options = Options::parse(&description.options, setting).map_err(|e| e.to_string())?;
        self.turn += 1;
        for (list, jobs) in case.lists.iter().enumerate() {
            if jobs.is_empty() || jobs.iter().any(|job| !description.workloads.contains(&job.kind))
            {
                continue;
            }
            let resources = &self.pools[(self.turn + list) % self.pools.len()];
            let input = match description.wants_stream(&options) {
                true => Input::Stream(Arc::new(case.graph.clone())),
                false => Input::Memory(case.graph.clone()),
            };
            let mut attempt = || {
                let instance =
                    Instance::prepare(self.engine, input.clone(), jobs, &options, resources);
                let mut instance = match instance {
                    Err(Error::Unsupported(reason)) if !setting.is_empty() => {
                        self.refusals.entry(setting.to_owned()).or_insert(Some(reason));
                        return Ok(0);
                    }
                    other => other.map_err(|error| error.to_string())?,
                };
                self.refusals.insert(setting.to_owned(), None);
                declared(&description, instance.layout())?;
                // Now and then a second run, with detail, shows that the first left nothing behind.
                let runs = if (self.turn + list).is_multiple_of(4) && case.graph.vertices() < 1000 {
                    2
                } else {
                    1
                };
                for run in 0..runs {
                    let outcome = instance.solve(run == 1).map_err(|error| error.to_string())?;
                    declared(&description, &outcome.work)?;
                    if instance.is_bound() {
                        return Ok(0);
                    }
                    verifier.verify(list, outcome.outputs)?;
                }
                Ok(runs * jobs.len())
            };
            let result = catch_unwind(AssertUnwindSafe(&mut attempt));
            self.checked +=
                result.unwrap_or_else(|_| Err("it panicked".into())).map_err(|cause: String| {
                    let (name, threads) = (description.name, resources.threads());
                    format!(
                        "{name} [{setting}] on {threads} threads, {}, {}: {cause}",
                        case.name,
                        names(jobs)
                    )
                })?;
        }
        Ok(())
    }
}

/// An engine that declares its columns may report no others.
fn declared(description: &Description, work: &Work) -> Result<(), String> {
    let Some(reports) = &description.reports else { return Ok(()) };
    let is_known = |name: &str| reports.contains(&name) || Work::COMMON_COLUMNS.contains(&name);
    let mut names = work.values.keys().chain(work.series.keys()).chain(work.notes.keys());
    names
        .find(|name| !is_known(name))
        .map_or(Ok(()), |name| Err(format!("it reported `{name}` without declaring it")))
}

fn names(jobs: &[Job]) -> String {
    let mut kinds: Vec<_> = jobs.iter().map(|job| job.kind.name()).collect();
    kinds.dedup();
    format!("{} job(s) of {}", jobs.len(), kinds.join(", "))
}

/// Verifies the answers of one case.
struct Verifier<'c> {
    case: &'c Case,
    checker: Checker<'c>,
    /// For each list, the outputs that last passed. Equal ones need no second check.
    passed: Vec<Vec<Output>>,
}

impl<'c> Verifier<'c> {
    fn new(case: &'c Case) -> Self {
        let checker = Checker::new(case.graph.shape(), case.graph.block());
        let checker = checker.expecting(case.expected.iter());
        Self { case, checker, passed: vec![Vec::new(); case.lists.len()] }
    }

    fn verify(&mut self, list: usize, outputs: Vec<Output>) -> Result<(), String> {
        let jobs = &self.case.lists[list];
        if outputs.len() != jobs.len() {
            return Err(format!("it returned {} outputs", outputs.len()));
        }
        for (place, (job, output)) in jobs.iter().zip(&outputs).enumerate() {
            if self.passed[list].get(place) != Some(output) {
                let context = |cause| format!("job {place}, `{}`: {cause}", job.kind);
                self.checker.check(job, output).map_err(context)?;
            }
        }
        if let Some(known) = self.case.known.get(list) {
            let found = |v| crate::verify::value_at(&outputs[0], v);
            crate::verify::compare(found, known, |value| self.case.tolerance * value + 1e-12)
                .map_err(|cause| format!("against the known answer, {cause}"))?;
        }
        self.passed[list] = outputs;
        Ok(())
    }
}
