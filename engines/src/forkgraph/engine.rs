//! The engine's options, and what it prepares.

use std::sync::Arc;

use super::batches::{Layout, Propagate};
use super::partitioning::partition;
use super::query::{self, KeyScale};
use super::scheduling::Priority;
use super::settings::Settings;
use super::waves::Waves;
use super::yielding::Yielding;
use crate::base::options::{OptionSpec, Options};
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::workload::{Builtin, Definitions, Facts, Job, Kind, Views};
use crate::{Description, Engine, Input, Prepared, Resources, Result, Work};

const COLUMNS: &[&str] = &[
    "partitions",
    "partition_method",
    "partitioning",
    "cut_share",
    "metis_seconds",
    Work::PREPARE_SAVED_SECONDS,
    "renumber_seconds",
    "barriers",
    "partition_visits",
    "bucket_visits",
    "operation_bytes",
    "mu",
    "turns",
    "operations",
    "yields",
    "waves",
    "queries",
    "delta",
    "sequential_edges",
    "work_ratio",
    "ncp_size",
    "ncp_conductance",
];

/// The ForkGraph engine, with the built-in rules or with your own.
#[derive(Clone)]
pub struct ForkGraph {
    name: &'static str,
    propagations: Vec<Kind>,
    propagate: Propagate,
    priority: Option<Arc<dyn Priority>>,
    yielding: Option<Arc<dyn Yielding>>,
}

impl ForkGraph {
    /// The engine as `forkgraph` is, under this name.
    pub fn new(name: &'static str) -> Self {
        Self::with::<Builtin>(name)
    }

    /// As [`new`](Self::new), for the propagations of `D`.
    pub fn with<D: Definitions>(name: &'static str) -> Self {
        let propagate: Propagate = query::propagate::<D>;
        Self { name, propagations: D::propagations(), propagate, priority: None, yielding: None }
    }

    /// Visits partitions in this order. It replaces the `schedule` option.
    #[must_use]
    pub fn priority(self, priority: impl Priority + 'static) -> Self {
        Self { priority: Some(Arc::new(priority)), ..self }
    }

    /// Ends turns by this rule. It replaces the `yield` and `threshold` options.
    #[must_use]
    pub fn yielding(self, yielding: impl Yielding + 'static) -> Self {
        Self { yielding: Some(Arc::new(yielding)), ..self }
    }

    /// The options that its own rules have not replaced.
    fn options(&self) -> impl Iterator<Item = OptionSpec> {
        Settings::specs().into_iter().filter(|option| match option.name {
            "schedule" => self.priority.is_none(),
            "yield" | "threshold" => self.yielding.is_none(),
            _ => true,
        })
    }
}

impl Engine for ForkGraph {
    fn describe(&self) -> Description {
        use Kind::{Bc, Dfs, Landmarks, Ncp, Ppr, Walk};
        let summary = "many queries at once, buffered by cache-sized partition";
        let workloads = [&self.propagations[..], &[Bc, Ppr, Walk, Dfs, Landmarks, Ncp]].concat();
        let description = Description::builtin(self.name, summary, &workloads).reports(COLUMNS);
        description.with_options(self.options())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let (vertices, arcs, kept) = (scenario.vertices(), scenario.arcs(), scenario.graph_bytes());
        // METIS has a copy of the graph and its coarser levels.
        let by_metis = scenario.is_road_like() || scenario.is_uniform && arcs <= 8.0 * vertices;
        let preparing = if by_metis { kept + 28.0 * vertices + 8.0 * arcs } else { 0.0 };
        let wave = Settings::read(options).wave_size.0 as f64;
        // Where most arcs leave their partition, about two operations wait for each vertex.
        let operations = if scenario.is_road_like() { 0.0 } else { 16.0 };
        let state = scenario.sum(|job, queries, cost| {
            let (waves, each_vertex) = match job.kind {
                // A push holds only what it touches, which goes with the inverse of its threshold.
                Kind::Ppr | Kind::Ncp => {
                    ((16.0 * 0.04 / job.epsilon).min(10.0 * vertices), cost.working_bytes)
                }
                Kind::Bc => (22.0 * vertices, 8.0),
                _ => (operations * vertices, 0.5 * queries + cost.working_bytes),
            };
            (queries * waves).min(wave) + (cost.answer_bytes + each_vertex) * vertices
        });
        let estimate = scenario.in_memory(options, Held { preparing, kept, state });
        Some(Estimate { run_passes: scenario.passes_best_first(), ..estimate })
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let (settings, mut report) = (Settings::read(options), Work::default());
        let graph = input.into_graph()?;
        let scale = KeyScale::new(&graph);
        let (graph, partitions) = partition(graph, &settings, resources, &mut report)?;
        let (shape, order) = (graph.shape(), graph.order());
        let cut_arcs = partitions.cut_arcs(graph.csr());
        report.set("partitions", partitions.count() as f64);
        report.set("cut_share", cut_arcs as f64 / shape.arcs.max(1) as f64);

        let has = |wanted: fn(Kind) -> bool| jobs.iter().any(|job| wanted(job.kind));
        let rows_by_id = (order.as_deref())
            .filter(|_| has(Kind::follows_ids))
            .map(|order| query::rows_by_original_id(graph.csr(), order));
        // A directed graph's reverse is as large again, and its undirected form up to twice that.
        let extra =
            u64::from(has(|kind| kind == Kind::Bc)) + 2 * u64::from(has(Kind::ignores_direction));
        let graph_bytes = shape.csr_bytes() * if shape.directed { 1 + extra } else { 1 }
            + order.as_ref().map_or(0, |_| 8 * shape.vertices as u64)
            + rows_by_id.as_ref().map_or(0, |_| 4 * shape.arcs);
        Ok(Box::new(Layout {
            facts: Facts::gather(&graph, jobs)?,
            views: Views::new(graph, jobs, |job| job.kind == Kind::Bc),
            priority: self.priority.clone().unwrap_or_else(|| Arc::new(settings.schedule)),
            yielding: self.yielding.clone(),
            waves: Waves::new(resources, graph_bytes, (settings.wave, settings.wave_size.0)),
            propagate: self.propagate,
            settings,
            partitions,
            cut_arcs,
            scale,
            order,
            rows_by_id,
            report,
        }))
    }

    fn worth_tuning(&self, _: &[Job]) -> Option<Vec<&'static str>> {
        Some(vec!["partition", "partition_size", "yield", "delta", "threshold", "wave", "schedule"])
    }

    fn conformance_settings(&self) -> Vec<String> {
        let settings = [
            "partition=metis partitions=5",
            "partition=random partitions=7 schedule=fifo yield=none wave=3 overlap=true",
            "partition=ranges partitions=6 schedule=random yield=edges",
            "partition=metis partitions=4 schedule=most-operations yield=range",
            "partition=ranges partition_size=256 schedule=fifo yield=local-range threshold=4",
            "partition=random partitions=100 schedule=fifo buckets=3 overlap=true",
            "partitions=6 defaults=paper buckets=2",
            "partition=ranges partitions=3 consolidate=false",
            "partition=random partitions=5 write_across=false yield=local-range wave_size=64KiB",
        ];
        let specs = self.describe().options;
        let applies = |pairs: &&str| Options::parse(&specs, pairs).is_ok();
        settings.into_iter().filter(applies).map(String::from).collect()
    }
}
