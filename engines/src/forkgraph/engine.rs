//! The engine's options, and what it prepares.

use std::sync::Arc;

use super::batches::{Layout, Propagate};
use super::partitioning::partition;
use super::query::{self, KeyScale};
use super::scheduling::Priority;
use super::settings::Settings;
use super::waves::Waves;
use super::yielding::{Heuristic, Yielding};
use crate::base::options::{OptionSpec, Options};
use crate::workload::{Builtin, Definitions, Facts, Job, Kind, Views};
use crate::{Description, Engine, Input, Prepared, Resources, Result, Work};

const COLUMNS: &[&str] = &[
    "partitions",
    "partition_method",
    "partitioning",
    "cut_share",
    "metis_seconds",
    "prepare_saved_seconds",
    "renumber_seconds",
    "partition_visits",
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

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let (settings, mut report) = (Settings::read(options), Work::default());
        let (graph, partitions) =
            partition(input.into_graph()?, &settings, resources, &mut report)?;
        let (shape, order, scale) =
            (graph.shape(), graph.order(), KeyScale::new(&graph, &partitions));
        report.set("partitions", partitions.count() as f64);
        report.set("cut_share", scale.cut_share());

        let has = |wanted: fn(Kind) -> bool| jobs.iter().any(|job| wanted(job.kind));
        let rows_by_id = (order.as_deref())
            .filter(|_| has(|kind| matches!(kind, Kind::Walk | Kind::Dfs)))
            .map(|order| query::rows_by_original_id(graph.csr(), order));
        // A directed graph's reverse is as large again, and its undirected form up to twice that.
        let extra =
            u64::from(has(|kind| kind == Kind::Bc)) + 2 * u64::from(has(Kind::ignores_direction));
        let graph_bytes = shape.csr_bytes() * if shape.directed { 1 + extra } else { 1 }
            + order.as_ref().map_or(0, |_| 8 * shape.vertices as u64)
            + rows_by_id.as_ref().map_or(0, |_| 4 * shape.arcs);
        let yielding = |is_push| {
            self.yielding.clone().unwrap_or_else(|| {
                Arc::new(Heuristic::chosen(settings.r#yield, settings.threshold, is_push))
            })
        };
        Ok(Box::new(Layout {
            facts: Facts::gather(&graph, jobs)?,
            views: Views::new(graph, jobs, |kind| kind == Kind::Bc),
            priority: self.priority.clone().unwrap_or_else(|| Arc::new(settings.schedule)),
            yielding: yielding(false),
            push_yielding: yielding(true),
            delta: settings.delta,
            consolidate: settings.consolidate,
            waves: Waves::new(
                resources.memory_budget,
                graph_bytes,
                (settings.wave, settings.wave_size.0),
            ),
            write_across: settings.write_across,
            propagate: self.propagate,
            partitions,
            scale,
            order,
            rows_by_id,
            report,
        }))
    }

    fn conformance_settings(&self) -> Vec<String> {
        let settings = [
            "partition=metis partitions=5",
            "partition=random partitions=7 schedule=fifo yield=none wave=3",
            "partition=ranges partitions=6 schedule=random yield=edges",
            "partition=metis partitions=4 schedule=most-operations yield=range",
            "partition=ranges partition_size=256 schedule=fifo yield=local-range threshold=4",
            "partition=random partitions=100 schedule=fifo",
            "partition=ranges partitions=3 consolidate=false",
            "partition=random partitions=5 write_across=false yield=local-range wave_size=64KiB",
        ];
        let specs = self.describe().options;
        let applies = |pairs: &&str| Options::parse(&specs, pairs).is_ok();
        settings.into_iter().filter(applies).map(String::from).collect()
    }
}
