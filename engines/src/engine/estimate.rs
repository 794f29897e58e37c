//! What an engine expects to need, worked out without the graph.

use crate::base::options::Options;
use crate::graph::Shape;
use crate::workload::triangles::counts_triangles;
use crate::workload::{Cost, Job};

/// Work that is planned on a graph of which only the shape is known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// The graph's sizes, direction and weights.
    pub shape: Shape,
    /// Whether the graph is known to have no hubs and no locality.
    pub is_uniform: bool,
    /// Jobs without their sources, each with the number that it will be run from: 1 if it takes none.
    pub batches: Vec<(Job, usize)>,
    /// The threads of the pool.
    pub threads: usize,
    /// Bytes that the engine may hold, graph and answers included.
    pub memory_budget: Option<u64>,
}

/// What preparing and running will roughly take. Start from [`Scenario::on_csr`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Estimate {
    /// The most that is held at once, graph and answers included.
    pub memory_bytes: f64,
    /// Temporary files.
    pub scratch_bytes: f64,
    /// The work of preparing, in passes over the arcs that read vertices at random.
    pub prepare_passes: f64,
    /// The work of one run, likewise.
    pub run_passes: f64,
}

/// The memory of an engine that holds the graph, in bytes.
pub(crate) struct Held {
    /// The most while it builds its layout.
    pub preparing: f64,
    /// Its layout.
    pub kept: f64,
    /// Answers and working arrays.
    pub state: f64,
}

/// The passes that building a layout typically takes.
pub(crate) const LAYOUT_PASSES: f64 = 6.0;

impl Scenario {
    /// A scenario on a graph that may have hubs, with no memory budget.
    pub fn new(shape: Shape, batches: Vec<(Job, usize)>, threads: usize) -> Self {
        Self { shape, is_uniform: false, batches, threads, memory_budget: None }
    }

    /// The estimate for an engine that runs one query at a time, in rounds over a frontier, on the
    /// graph's CSR and, where it pulls, its reverse. Add whatever else your engine holds.
    pub fn on_csr(&self, options: &Options) -> Estimate {
        let held =
            Held { preparing: 0.0, kept: self.both_ways_bytes(), state: self.state_bytes(1) };
        Estimate { prepare_passes: 1.0, ..self.in_memory(options, held) }
    }

    /// The estimate for an engine that builds a layout, and searches in rounds.
    pub(crate) fn in_memory(&self, options: &Options, held: Held) -> Estimate {
        let given = self.shape.csr_bytes() as f64;
        // Symmetrising holds the graph, its reverse and their union at once.
        let loading = if self.symmetrises() { 2.0 * given + self.graph_bytes() } else { given };
        let is_reordered = options.text("reorder") != "none";
        let reordering = if is_reordered { 2.0 * given + 16.0 * self.vertices() } else { 0.0 };
        Estimate {
            memory_bytes: loading.max(reordering).max(held.preparing).max(held.kept + held.state),
            scratch_bytes: 0.0,
            prepare_passes: LAYOUT_PASSES,
            run_passes: self.passes_in_rounds(),
        }
    }

    pub(crate) fn any(&self, test: impl Fn(&Job) -> bool) -> bool {
        self.batches.iter().any(|(job, _)| test(job))
    }

    pub(crate) fn is_road_like(&self) -> bool {
        !self.is_uniform && self.shape.arcs <= 4 * self.shape.vertices as u64
    }

    fn symmetrises(&self) -> bool {
        self.shape.directed
            && self.any(|job| job.kind.ignores_direction() && !counts_triangles(job))
    }

    pub(crate) fn vertices(&self) -> f64 {
        self.shape.vertices as f64
    }

    /// Of the form of the graph that the jobs run on.
    pub(crate) fn arcs(&self) -> f64 {
        self.shape.arcs as f64 * if self.symmetrises() { 2.0 } else { 1.0 }
    }

    /// The CSR of that form.
    pub(crate) fn graph_bytes(&self) -> f64 {
        8.0 * self.vertices() + self.shape.arc_bytes() as f64 * self.arcs()
    }

    /// The same, with its reverse if the engine `pulls`, and what transposing leaves behind.
    pub(crate) fn graph_bytes_if(&self, pulls: bool) -> f64 {
        let reverses = pulls && self.shape.directed && !self.symmetrises();
        self.graph_bytes() + if reverses { self.graph_bytes() + 1.5 * self.arcs() } else { 0.0 }
    }

    /// The same for an engine that pulls wherever Ligra does.
    pub(crate) fn both_ways_bytes(&self) -> f64 {
        self.graph_bytes_if(self.any(|job| crate::workload::pulls(job, &self.shape)))
    }

    /// The oriented edges, if some job counts triangles.
    pub(crate) fn oriented_bytes(&self) -> f64 {
        let bytes = 16.0 * self.vertices() + 4.0 * self.shape.edges() as f64;
        if self.any(counts_triangles) { bytes } else { 0.0 }
    }

    /// The bytes of an arc's weight, if some job reads it.
    pub(crate) fn weight_bytes(&self) -> f64 {
        if self.any(Job::reads_weights) { (self.shape.arc_bytes() - 4) as f64 } else { 0.0 }
    }

    /// Adds up something over the batches, given each one's job, sources and cost.
    pub(crate) fn sum(&self, of: impl Fn(&Job, f64, Cost) -> f64) -> f64 {
        let batches = self.batches.iter().map(|(job, sources)| (job, *sources as f64));
        batches.map(|(job, sources)| of(job, sources, job.cost(&self.shape, sources))).sum()
    }

    /// All the answers, and the working arrays of up to `in_flight` queries of each batch.
    pub(crate) fn state_bytes(&self, in_flight: usize) -> f64 {
        let each = |_: &Job, sources: f64, cost: Cost| {
            cost.answer_bytes + sources.min(in_flight as f64) * cost.working_bytes
        };
        self.vertices() * self.sum(each)
    }

    /// For label-correcting searches, which visit a road's arcs again in each of many rounds.
    pub(crate) fn passes_in_rounds(&self) -> f64 {
        self.passes(self.vertices().sqrt() / 15.0)
    }

    /// For searches that go about in the order of distance.
    pub(crate) fn passes_best_first(&self) -> f64 {
        self.passes(4.0)
    }

    fn passes(&self, detour_on_roads: f64) -> f64 {
        let search = 3.0 * if self.is_road_like() { detour_on_roads } else { 1.0 };
        self.sum(|_, sources, cost| sources * cost.passes.unwrap_or(search).max(0.0))
    }
}
