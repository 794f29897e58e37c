//! DepGraph-S: the software form of Zhang, Liao, Jin, He, He, Liu and Gu, "DepGraph: A
//! Dependency-Driven Accelerator for Efficient Iterative Graph Processing".
//!
//! Preparing finds the [`hubs`] and the [`core_paths`] between them. In each of the [`rounds`],
//! threads take [`partitions`] and update their active vertices asynchronously, depth first along
//! each dependency [`chain`]. What crosses into another partition goes by [`mail`]. When the head of
//! a core path changes, the [`hub_index`] gives its influence on the tail at once.

mod chain;
mod core_paths;
mod hub_index;
mod hubs;
mod kcore;
mod links;
mod long_rows;
mod mail;
mod partitions;
mod phases;
mod priority;
mod propagate;
mod rounds;
mod settings;
mod states;
#[cfg(test)]
mod tests;
mod woken;

use std::marker::PhantomData;

use crate::base::arrays::name_array;
use crate::base::options::Options;
use crate::base::shared::share;
use crate::base::team::Team;
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::graph::{Buffer, Graph};
use crate::workload::{Definitions, Facts, Job, Kind, Layouts, Outline, Output};
use crate::{Description, Engine, Input, Outcome, Prepared, Resources, Result, Work};

use chain::Rules;
use core_paths::CoreSubgraph;
use links::Links;
use long_rows::LongRows;
use partitions::Partitions;
use phases::Marker;
use priority::Priority;
use propagate::Solver;
use rounds::Schedule;
use settings::Settings;

/// With `partitions: auto`, enough for stealing to balance a round.
const PARTITIONS_PER_THREAD: usize = 8;
/// With `partitions: auto`, what a vertex takes of the second-level cache: two values.
const VERTEX_BYTES: usize = 16;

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
    "buffered_messages",
    "index_entries",
    "index_bytes",
    "phase_samples",
    "idle_share",
    "processing_share",
    "fetching_share",
    "index_share",
];

pub(crate) struct DepGraph<D>(pub PhantomData<D>);

impl<D: Definitions> Engine for DepGraph<D> {
    fn describe(&self) -> Description {
        let summary = "asynchronous updates along dependency chains, with shortcuts between hubs";
        let workloads = [D::propagations(), vec![Kind::KCore]].concat();
        let description = Description::builtin("depgraph", summary, &workloads).reports(COLUMNS);
        description.with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let sums = [Kind::PageRankDelta, Kind::Adsorption, Kind::Katz];
        let inboxes =
            if scenario.any(|job| sums.contains(&job.kind)) { mail::INBOX_BYTES } else { 0 };
        // Where few arcs cross, as on roads, they never fill.
        let mail = (inboxes as f64 * scenario.vertices()).min(2.0 * scenario.arcs());
        let (kept, state) = (scenario.graph_bytes(), scenario.state_bytes(1) + mail);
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
        let (mut settings, mut team) = (Settings::read(options), Team::all());
        if settings.sequential {
            // Section II: one thread takes all the vertices depth first, once a round.
            (team, settings.partitions, settings.stack_depth) = (Team::of(1), Some(1), usize::MAX);
            (settings.hub_index, settings.priority, settings.until_empty) = (false, false, false);
        }
        let in_cache = (graph.vertices() * VERTEX_BYTES).div_ceil(resources.caches.l2.max(1));
        let partitions =
            settings.partitions.unwrap_or(in_cache.max(PARTITIONS_PER_THREAD * team.threads()));
        let is_sum = |job: &&Job| Outline::of::<D>(job, &facts).is_some_and(|outline| outline.sums);
        let layouts = Layouts::new(graph, jobs, |graph, jobs| {
            Layout::build(graph, jobs, partitions, jobs.iter().any(is_sum), &settings)
        });
        let definitions = PhantomData::<D>;
        Ok(Box::new(Chains { layouts, facts, settings, team, definitions }))
    }

    fn worth_tuning(&self, _: &[Job]) -> Option<Vec<&'static str>> {
        Some(vec!["hub_index", "stack_depth", "partitions", "priority", "until_empty"])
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

/// One form of the graph, with its core subgraph.
struct Layout {
    graph: Graph,
    partitions: Partitions,
    long_rows: LongRows,
    links: Option<Links>,
    report: Work,
}

impl Layout {
    fn build(
        graph: Graph,
        jobs: &[&Job],
        partitions: usize,
        sums: bool,
        settings: &Settings,
    ) -> Self {
        let (mut report, partitions) = (Work::default(), Partitions::new(graph.csr(), partitions));
        report.count("partitions", partitions.count() as u64);
        let long_rows = LongRows::new(graph.csr(), &partitions, sums);
        let has_shortcuts = settings.hub_index && jobs.iter().any(|job| job.kind != Kind::KCore);
        let links = has_shortcuts.then(|| {
            let (core, links) = report.phase("core_seconds", || {
                let hubs = hubs::find(graph.csr(), settings.lambda, settings.beta);
                let core = CoreSubgraph::find(&graph, hubs, settings.paths_per_hub);
                let links = Links::new(graph.csr(), &core);
                (core, links)
            });
            report.count("hubs", core.hubs.len() as u64);
            report.count("core_vertices", core.core_vertices.len() as u64);
            report.count("core_paths", links.paths() as u64);
            links
        });
        Self { graph, partitions, long_rows, links, report }
    }
}

struct Chains<D> {
    layouts: Layouts<Layout>,
    facts: Facts,
    settings: Settings,
    team: Team,
    definitions: PhantomData<D>,
}

impl<D: Definitions> Prepared for Chains<D> {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        let markers: Vec<_> = (0..self.team.threads()).map(|_| Marker::default()).collect();
        let solve = |job: &Job, work: &mut Work| self.solve(job, &markers, detail, work);
        let solve_all = || Outcome::of_each(Team::all(), jobs, solve);
        if detail { phases::sample(&markers, solve_all) } else { solve_all() }
    }

    fn layout(&self) -> Work {
        self.layouts.main().map(|layout| layout.report.clone()).unwrap_or_default()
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
        let Layout { graph, partitions, long_rows, links, .. } = self.layouts.of(job.kind);
        let (csr, links) = (graph.csr(), links.as_ref());
        csr.name_arrays();
        long_rows.name_arrays();
        name_array("degrees", &self.facts.out_degrees);
        name_array("degrees", &self.facts.in_weights);
        let Settings { stack_depth, priority: prioritised, until_empty, lockstep, .. } =
            self.settings;
        let mut updates =
            Buffer::zeroed(if detail && links.is_some() { csr.vertices() } else { 0 });
        let update_counts = share(&mut updates);
        let priority = Priority::None;
        let rules = Rules {
            csr,
            partitions,
            long_rows,
            links,
            stack_depth,
            priority,
            until_empty,
            lockstep,
            update_counts,
        };
        let schedule = Schedule { rules, team: self.team, markers, detail };
        let output = if job.kind == Kind::KCore {
            Ok(kcore::solve(schedule, work))
        } else {
            let solver = Solver { job, schedule, prioritised, work };
            D::visit(job, &self.facts, solver).expect("every other kind is a propagation")
        };
        if let Some(links) = links.filter(|_| detail) {
            let count = || links.core_messages(csr, &updates);
            work.count("core_messages", phases::unsampled(markers, count));
        }
        output
    }
}
