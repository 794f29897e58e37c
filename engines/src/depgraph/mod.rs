//! DepGraph-S: the software form of Zhang, Liao, Jin, He, He, Liu and Gu, "DepGraph: A
//! Dependency-Driven Accelerator for Efficient Iterative Graph Processing".
//!
//! Preparing finds the [`hubs`] and the [`core_paths`] between them. In each of the [`rounds`],
//! threads take [`partitions`] and update their active vertices asynchronously, depth first along
//! each dependency [`chain`]. When the head of a core path changes, the [`hub_index`] gives its
//! influence on the tail at once.

mod carried;
mod chain;
mod core_paths;
mod hub_index;
mod hubs;
mod kcore;
mod links;
mod partitions;
mod phases;
mod priority;
mod propagate;
mod rounds;
mod settings;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;

use crate::base::options::Options;
use crate::base::shared::share;
use crate::base::team::Team;
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::graph::{Buffer, Graph, Vertex};
use crate::workload::{Definitions, Facts, Job, Kind, Layouts, Output, Propagation, Visitor};
use crate::{Description, Engine, Input, Outcome, Prepared, Resources, Result, Work};

use chain::Rules;
use core_paths::CoreSubgraph;
use links::Links;
use phases::Marker;
use priority::Priority;
use rounds::Schedule;
use settings::Settings;

/// With `partitions: auto`, enough for stealing to balance a round.
const PARTITIONS_PER_THREAD: usize = 8;
/// With `partitions: auto`, what a vertex takes of the second-level cache: two values.
const VERTEX_BYTES: usize = 16;

pub(crate) fn engine<D: Definitions>() -> impl Engine {
    DepGraph::<D>(PhantomData)
}

const COLUMNS: &[&str] = &[
    "rounds",
    "active_by_round",
    "partitions",
    "hubs",
    "core_vertices",
    "core_paths",
    "core_seconds",
    "core_messages",
    "chains",
    "shortcuts",
    "steals",
    "index_entries",
    "index_bytes",
    "phase_samples",
    "idle_share",
    "processing_share",
    "fetching_share",
    "index_share",
];

struct DepGraph<D>(PhantomData<D>);

impl<D: Definitions> Engine for DepGraph<D> {
    fn describe(&self) -> Description {
        let summary = "asynchronous updates along dependency chains, with shortcuts between hubs";
        let workloads = [D::propagations(), vec![Kind::KCore]].concat();
        let description = Description::builtin("depgraph", summary, &workloads).reports(COLUMNS);
        description.with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let (kept, state) = (scenario.graph_bytes(), scenario.state_bytes(1));
        Some(scenario.in_memory(options, Held { preparing: 0.0, kept, state }))
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let graph = input.into_graph()?;
        let facts = Facts::gather(&graph, jobs)?;
        let plan = Plan::new(Settings::read(options), graph.vertices(), resources);
        let build = |graph, jobs: &[&Job]| {
            let has_shortcuts = jobs.iter().any(|job| job.kind != Kind::KCore);
            Layout::build(graph, plan.hubs.filter(|_| has_shortcuts))
        };
        let layouts = Layouts::new(graph, jobs, build);
        Ok(Box::new(Chains::<D> { layouts, facts, plan, definitions: PhantomData }))
    }

    fn conformance_settings(&self) -> Vec<String> {
        let settings = [
            "hub_index=false stack_depth=1",
            "hub_index=false stack_depth=64 priority=false",
            "lambda=0 partitions=1",
            "lambda=0.05 stack_depth=64 reorder=random",
            "lambda=0.3 stack_depth=1 priority=false partitions=100",
            "lambda=1",
            "sequential=true",
            "hub_index=false",
            "hub_index=false priority=false",
            "lambda=0.1 paths_per_hub=1000 priority=false until_empty=true lockstep=true",
        ];
        settings.map(String::from).into()
    }
}

/// The options, with `auto` and `sequential` worked out.
struct Plan {
    team: Team,
    partitions: usize,
    stack_depth: usize,
    /// Lambda, beta and the paths from a hub, with the hub index.
    hubs: Option<(f64, f64, usize)>,
    priority: bool,
    until_empty: bool,
    lockstep: bool,
}

impl Plan {
    fn new(settings: Settings, vertices: usize, resources: &Resources) -> Self {
        let Settings { stack_depth, priority, until_empty, lockstep, .. } = settings;
        // Section II: one thread takes all the vertices depth first, once a round.
        if settings.sequential {
            let (team, stack_depth, priority, until_empty) =
                (Team::of(1), usize::MAX, false, false);
            return Self {
                team,
                partitions: 1,
                stack_depth,
                hubs: None,
                priority,
                until_empty,
                lockstep,
            };
        }
        let team = Team::all();
        let in_cache = (vertices * VERTEX_BYTES).div_ceil(resources.caches.l2.max(1));
        let partitions =
            settings.partitions.unwrap_or(in_cache.max(PARTITIONS_PER_THREAD * team.threads()));
        let hubs =
            settings.hub_index.then_some((settings.lambda, settings.beta, settings.paths_per_hub));
        Self { team, partitions, stack_depth, hubs, priority, until_empty, lockstep }
    }
}

/// One form of the graph, with its core subgraph.
struct Layout {
    graph: Graph,
    links: Option<Links>,
    report: Work,
}

impl Layout {
    fn build(graph: Graph, hubs: Option<(f64, f64, usize)>) -> Self {
        let mut report = Work::default();
        let links = hubs.map(|(lambda, beta, paths_per_hub)| {
            let (core, links) = report.phase("core_seconds", || {
                let core = CoreSubgraph::find(
                    &graph,
                    hubs::find(graph.csr(), lambda, beta),
                    paths_per_hub,
                );
                let links = Links::new(graph.csr(), &core);
                (core, links)
            });
            report.count("hubs", core.hubs.len() as u64);
            report.count("core_vertices", core.core_vertices.len() as u64);
            report.count("core_paths", links.paths as u64);
            links
        });
        Self { graph, links, report }
    }
}

struct Chains<D> {
    layouts: Layouts<Layout>,
    facts: Facts,
    plan: Plan,
    definitions: PhantomData<D>,
}

impl<D: Definitions> Prepared for Chains<D> {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        let markers: Vec<_> = (0..self.plan.team.threads()).map(|_| Marker::default()).collect();
        let solve_all = |total: &mut Work| {
            let solve = |job| {
                let mut work = Work::default();
                let output = self.solve(job, &markers, detail, &mut work);
                total.merge(work);
                output
            };
            jobs.iter().map(solve).collect::<Result<_>>()
        };
        let mut work = Work::default();
        let outputs = if detail {
            phases::sample(&markers, &mut work, solve_all)
        } else {
            solve_all(&mut work)
        };
        Ok(Outcome::new(outputs?, work))
    }

    fn layout(&self) -> Work {
        let main = self.layouts.main();
        let mut report = main.map(|layout| layout.report.clone()).unwrap_or_default();
        let partitions =
            partitions::Partitions::new(self.facts.shape.vertices, self.plan.partitions);
        report.count("partitions", partitions.count() as u64);
        report
    }
}

impl<D: Definitions> Chains<D> {
    fn solve(
        &self,
        job: &Job,
        markers: &[Marker],
        detail: bool,
        work: &mut Work,
    ) -> Result<Output> {
        let layout = self.layouts.of(job.kind);
        let (csr, links) = (layout.graph.csr(), layout.links.as_ref());
        let Plan { team, partitions, stack_depth, priority, until_empty, lockstep, .. } = self.plan;
        let mut updates =
            Buffer::zeroed(if detail && links.is_some() { csr.vertices() } else { 0 });
        let update_counts = share(&mut updates);
        let rules = Rules {
            csr,
            links,
            stack_depth,
            priority: Priority::None,
            until_empty,
            lockstep,
            update_counts,
        };
        let schedule = Schedule { rules, partitions, team, markers, detail };
        let output = if job.kind == Kind::KCore {
            Ok(kcore::solve(schedule, work))
        } else {
            let solver = Solver { source: job.source(), schedule, priority, work };
            D::visit(job, &self.facts, solver).expect("every other kind is a propagation")
        };
        if let Some(links) = links.filter(|_| detail) {
            let messages = |(v, &updates)| u64::from(updates) * links.core_degree(csr, v) as u64;
            let count = || (0..).zip(updates.iter()).map(messages).sum();
            work.count("core_messages", phases::unsampled(markers, count));
        }
        output
    }
}

struct Solver<'a> {
    source: Option<Vertex>,
    schedule: Schedule<'a>,
    priority: bool,
    work: &'a mut Work,
}

impl<'f> Visitor<'f> for Solver<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation + 'f>(self, rule: P) -> Self::Made {
        propagate::solve(&rule, self.source, self.schedule, self.priority, self.work)
    }
}
