//! One checked answer, computed in this process and printed by the user's own ids.

use std::fmt::{self, Formatter};

use cachewalk_base::error::{Error, Result};
use cachewalk_checks::verify::Checker;
use cachewalk_engines::graph::Vertex;
use cachewalk_engines::workload::{Job, Kind, Output, Values};
use cachewalk_engines::{Engine, Instance, Registry, Resources};
use cachewalk_graphs::{Ids, Stored};
use cachewalk_machine::{Machine, Placement, pinned_pool};

use super::benchmark::Workload;
use super::protocol::GivenOrder;
use super::{jobs, worker};
use crate::spec::Setting;

/// One workload on one graph, for one engine.
pub struct Problem {
    pub stored: Stored,
    pub workload: Workload,
    pub setting: Setting,
    pub threads: Option<usize>,
    pub memory_limit: Option<u64>,
}

/// Answers that have passed their checks.
pub struct Solution {
    answers: Vec<(Job, Output)>,
    ids: Ids,
    vertices: usize,
}

impl Problem {
    pub fn engine<'r>(&self, registry: &'r Registry) -> Result<&'r dyn Engine> {
        let name = &self.setting.engine;
        let external = || format!("`{name}` is another program, whose answers cannot be read");
        registry.get(name).ok_or_else(|| Error::input(external()))
    }

    pub fn solve(&self, registry: &Registry) -> Result<Solution> {
        let (stored, engine) = (&self.stored, self.engine(registry)?);
        let description = engine.describe();
        let options = self.setting.checked_options(&description.options);
        let jobs = self.workload.jobs.clone();

        // Nothing is timed, so a size that is remembered or assumed will do for the usable cache.
        let machine = Machine::detect()?;
        let pool = pinned_pool(self.threads.unwrap_or(machine.max_threads()), Placement::Cores)?;
        let resources =
            worker::resources(Resources::new(pool, machine.caches()), stored, self.memory_limit);
        let input = worker::input(&description, &options, stored)?;
        let order = self.workload.orders.of(&self.setting).map(GivenOrder::load).transpose()?;
        let mut instance = Instance::prepare_in(order, engine, input, &jobs, &options, &resources)?;
        if instance.is_bound() {
            return Err(Error::input(
                "these options skip work to show a bound, so they give no answer",
            ));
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

/// Writes one job's columns for a vertex, each after a space.
type Columns<'a> = Box<dyn Fn(&mut Formatter<'_>, usize) -> fmt::Result + 'a>;

impl Solution {
    /// The sources of all jobs in order, which is the order of the columns.
    pub fn sources(&self) -> Vec<String> {
        let sources = self.answers.iter().flat_map(|(job, _)| &job.sources);
        sources.map(|&source| self.ids.name(source).to_string()).collect()
    }

    fn columns<'a>(&'a self, job: &Job, output: &'a Output) -> Option<Columns<'a>> {
        Some(match output {
            Output::PerVertex(values) => Box::new(|out, v| write_value(out, values, v)),
            Output::Landmarks(all) => {
                Box::new(|out, v| all.iter().try_for_each(|values| write_value(out, values, v)))
            }
            Output::Components(labels) | Output::Labels(labels) => {
                Box::new(|out, v| write!(out, " {}", self.ids.name(labels[v])))
            }
            Output::Factors { width, values } => Box::new(move |out, v| {
                values[v * width..][..*width].iter().try_for_each(|factor| write!(out, " {factor}"))
            }),
            Output::Push(push) => Box::new(|out, v| {
                let place = push.vertices.binary_search(&(v as Vertex));
                write!(out, " {}", place.map_or(0.0, |place| push.estimates[place]))
            }),
            Output::Visits(order) if job.kind == Kind::Dfs => {
                let mut places = vec![u32::MAX; self.vertices];
                order.iter().zip(0..).for_each(|(&v, place)| places[v as usize] = place);
                let places = Values::U32(places.into());
                Box::new(move |out, v| write_value(out, &places, v))
            }
            _ => return None,
        })
    }
}

impl fmt::Display for Solution {
    /// A line for each vertex, with the columns of every job whose answer is by vertex. Each
    /// other answer follows as a table of its own, after an empty line.
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> =
            self.answers.iter().filter_map(|(job, output)| self.columns(job, output)).collect();
        for v in 0..if columns.is_empty() { 0 } else { self.vertices } {
            write!(out, "{}", self.ids.name(v as Vertex))?;
            columns.iter().try_for_each(|column| column(out, v))?;
            writeln!(out)?;
        }
        let mut gap = if columns.is_empty() { "" } else { "\n" };
        for (job, output) in &self.answers {
            let lines: Vec<_> = match output {
                Output::Visits(visits) if job.kind == Kind::Walk => visits
                    .iter()
                    .zip(0..)
                    .map(|(&v, step)| format!("{step} {}\n", self.ids.name(v)))
                    .collect(),
                Output::Profile { clusters, .. } => clusters
                    .iter()
                    .map(|best| format!("{} {}\n", best.size, best.conductance))
                    .collect(),
                Output::Count(count) => vec![format!("{count}\n")],
                _ => continue,
            };
            write!(out, "{}{}", std::mem::replace(&mut gap, "\n"), lines.concat())?;
        }
        Ok(())
    }
}

/// Whole numbers are written exactly, and real ones with the digits that give them back.
fn write_value(out: &mut Formatter<'_>, values: &Values, v: usize) -> fmt::Result {
    match values {
        Values::U64(values) if values[v] != u64::MAX => write!(out, " {}", values[v]),
        Values::F32(values) => write!(out, " {}", values[v]),
        _ => write!(out, " {}", values.real(v)),
    }
}
