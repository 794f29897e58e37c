//! Partition-centric processing with unequal segments, from Chen and Chung, "An Unequal Caching
//! Strategy for Shared-Memory Graph Analytics".
//!
//! The vertices are cut into cache-sized segments, and the hot ones are subdivided ([`unequal`],
//! [`anchor`]). Each round has two parallel regions with one task a subgraph. In the first, a
//! subgraph scatters messages into its [`bins`] and resets its vertices. In the second, it gathers
//! the bins that reach it and applies the result. A task touches only its own subgraph's vertices,
//! so random accesses stay in cache and none is atomic.

mod active_bins;
mod anchor;
mod bins;
mod compression;
mod dense;
mod frontier;
mod gather;
mod mail;
mod pagerank;
mod part;
mod propagate;
mod settings;
#[cfg(target_arch = "x86_64")]
mod shuffle;
mod sparse;
mod stream;
mod task_times;
mod unequal;

use std::hint::black_box;
use std::marker::PhantomData;

use crate::base::options::Options;
use crate::base::recorder::{phase, unrecorded};
use crate::base::vector::Level;
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::graph::{Graph, Vertex, WeightKind};
use crate::workload::{
    Definitions, Facts, Job, Kind, Layouts, Outline, Output, Precision, Propagation, Visitor,
};
use crate::{Description, Engine, Input, Outcome, Prepared, Resources, Result, VectorPath, Work};

use bins::Bins;
use mail::{Handling, Mail, Path};
use propagate::{Frontier, Run};
use settings::Settings;
use task_times::TaskTimes;
use unequal::Caching;

/// What a vertex takes of a segment: an 8-byte value, or a 4-byte one with its scratch copy. One
/// size for all workloads gives them the same subgraphs, and at the default size, 16-bit ids.
const VERTEX_BYTES: u64 = 8;

const COLUMNS: &[&str] = &[
    "rounds",
    "dense_scatters",
    "sparse_scatters",
    "sparse_messages",
    "gathers",
    "segment_vertices",
    "hot_segment_share",
    "largest_subdivision",
    "hot_vertex_share",
    "hot_arc_share",
    "subgraphs",
    "subgraph_arcs",
    "inter_edges",
    "message_bytes",
    "task_seconds",
    "longest_task_seconds",
    "mean_task_seconds",
    "thread_busy_seconds",
    "parallel_efficiency",
    "locate_seconds",
];

pub(crate) struct Syze<D>(pub PhantomData<D>);

impl<D: Definitions> Engine for Syze<D> {
    fn describe(&self) -> Description {
        let summary = "partition-centric scatter and gather, with hot segments subdivided";
        let workloads = [D::propagations(), vec![Kind::PageRank]].concat();
        Description::builtin("syze", summary, &workloads)
            .reports(COLUMNS)
            .with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        // Two bytes of id for each arc, and the messages: more where few arcs can share one.
        let sharing = if scenario.is_uniform { 1.5 } else { 1.0 };
        let messages = if scenario.any(|job| job.kind == Kind::PageRank) { 1.3 } else { 3.2 };
        let bins = (2.0 + scenario.weight_bytes() + sharing * messages) * scenario.arcs();
        let (kept, state) = (scenario.graph_bytes() + bins, scenario.state_bytes(1));
        Some(scenario.in_memory(options, Held { preparing: 0.0, kept, state }))
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let settings = Settings::read(options);
        let (graph, vector) = (input.into_graph()?, settings.vector.path()?);
        let facts = Facts::gather(&graph, jobs)?;
        let layouts = Layouts::new(graph, jobs, |graph, jobs| {
            Layout::build::<D>(graph, jobs, &facts, &settings, vector, resources)
        });
        Ok(Box::new(Segments::<D> { layouts, facts, definitions: PhantomData }))
    }

    fn worth_tuning(&self, jobs: &[Job]) -> Option<Vec<&'static str>> {
        let frontier = jobs.iter().any(Job::has_frontier).then_some("scatter");
        Some(["segment_size", "subdivide"].into_iter().chain(frontier).collect())
    }

    fn conformance_settings(&self) -> Vec<String> {
        let settings = [
            "subdivide=false vector=portable",
            "segment_size=256 scatter=dense interleave=false",
            "segment_size=1KiB scatter=sparse",
            "segment_size=2KiB wide_ids=true",
            "segment_size=512 reorder=degree",
        ];
        settings.map(String::from).into()
    }
}

/// One form of the graph, cut and binned.
struct Layout {
    bins: Bins,
    mail: Mail,
    /// Kept only for jobs with a frontier.
    rows_and_frontier: Option<(Graph, Frontier)>,
    report: Work,
}

impl Layout {
    fn build<D: Definitions>(
        graph: Graph,
        jobs: &[&Job],
        facts: &Facts,
        settings: &Settings,
        vector: VectorPath,
        resources: &Resources,
    ) -> Self {
        let outlines = || jobs.iter().filter_map(|job| Outline::of::<D>(job, facts));
        let value_bytes = outlines().map(|it| it.value_bytes).max().expect("a layout has a job");
        let weighted = outlines().any(|it| it.reads_weights);
        let has_frontier = jobs.iter().any(|job| job.kind != Kind::PageRank);
        let caching = Caching {
            capacity: settings.segment_size.0 / VERTEX_BYTES,
            threads: resources.threads(),
            subdivide: settings.subdivide,
        };
        let mut report = Work::default();
        let subgraphs = caching.cut(graph.csr(), &mut report);
        let weights = if weighted { graph.shape().weights } else { WeightKind::None };
        let bins =
            phase("binning", || Bins::build(graph.csr(), subgraphs, weights, settings.wide_ids));
        // The rows go before the mail comes, which lowers the peak.
        let rows_and_frontier =
            has_frontier.then_some(graph).map(|graph| (graph, Frontier::new(&bins)));
        let path = if has_frontier { settings.scatter } else { Path::Dense };
        let bypass_cache = bins.inter_edges * value_bytes > resources.caches.llc;
        // PageRank's gather gains from the shuffle on Zen 4 and 5, and loses on Zen 3. The wider
        // instructions are not used, but they tell the generations apart.
        let is_slower = settings.vector.is_auto() && !has_frontier && vector.level() == Level::Avx2;
        let vector = if is_slower { VectorPath::PORTABLE } else { vector };
        let handling = Handling { path, interleave: settings.interleave, vector, bypass_cache };
        let mail = Mail::new(&bins, handling, value_bytes);
        report.count("subgraphs", bins.subgraphs.count() as u64);
        report.count("inter_edges", bins.inter_edges as u64);
        report.count("message_bytes", mail.bytes() as u64);
        bins.outflows.iter().for_each(|outflow| report.push("subgraph_arcs", outflow.arcs as f64));
        Self { bins, mail, rows_and_frontier, report }
    }
}

struct Segments<D> {
    layouts: Layouts<Layout>,
    facts: Facts,
    definitions: PhantomData<D>,
}

impl<D: Definitions> Prepared for Segments<D> {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        let (mut times, mut work) = (TaskTimes::start(), Work::default());
        let solve = |job: &Job| {
            let (layout, facts) = (self.layouts.of_mut(job.kind), &self.facts);
            let (times, work) = (&mut times, &mut work);
            layout.bins.name_arrays();
            layout.mail.name_arrays();
            if job.kind != Kind::PageRank {
                let solver = Solver { job, layout, times, work };
                return D::visit(job, facts, solver).expect("every other kind is a propagation");
            }
            let Layout { bins, mail, .. } = layout;
            Ok(match job.precision {
                Precision::F32 => pagerank::solve::<f32>(job, facts, bins, mail, times, work),
                Precision::F64 => pagerank::solve::<f64>(job, facts, bins, mail, times, work),
            })
        };
        let outputs = jobs.iter().map(solve).collect::<Result<_>>()?;
        times.report(&mut work);
        if let Some(layout) = self.layouts.main().filter(|_| detail) {
            // Table 6: the time to find every vertex's subgraph.
            let vertices = 0..black_box(self.facts.shape.vertices) as Vertex;
            let locate = layout.bins.subgraphs.locator();
            unrecorded(|| {
                work.time("locate_seconds", || black_box(vertices.map(locate).sum::<usize>()))
            });
        }
        Ok(Outcome::new(outputs, work))
    }

    fn layout(&self) -> Work {
        self.layouts.main().map(|layout| layout.report.clone()).unwrap_or_default()
    }
}

/// One propagation, on the whole pool.
struct Solver<'a> {
    job: &'a Job,
    layout: &'a mut Layout,
    times: &'a mut TaskTimes,
    work: &'a mut Work,
}

impl<'f> Visitor<'f> for Solver<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation + 'f>(self, rule: P) -> Self::Made {
        let Layout { bins, mail, rows_and_frontier, .. } = self.layout;
        let (graph, frontier) =
            rows_and_frontier.as_mut().expect("they are kept for a propagation");
        let run = Run { rule: &rule, job: self.job, bins, csr: graph.csr() };
        run.solve(mail, frontier, self.times, self.work)
    }
}
