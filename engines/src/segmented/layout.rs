//! Preparation: the forms of the graph that a list of jobs needs under one `traversal`.

use super::hilbert::HilbertArcs;
use super::segments::{MAX_BLOCK, Segments, Sizes};
use super::settings::{Settings, Traversal};
use crate::base::typed_options::Size;
use crate::graph::{Buffer, Csr, Graph, Vertex};
use crate::workload::{Job, Kind, Views};
use crate::{Caches, Work};

/// The share of the last-level cache that a segment takes by default. The rest is for the arcs
/// and partial results that stream through.
const SEGMENT_SHARE: f64 = 0.5;

/// What a job asks of the segmented edge map.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub ignores_direction: bool,
    /// The size of what is read at random for each arc.
    pub value_bytes: usize,
    pub reads_weights: bool,
}

/// The graph as the jobs read it. Whatever none of them needs is freed.
pub(super) struct Layout {
    directed: bool,
    views: Option<Views>,
    /// The graph as given, and the graph ignoring direction if that is another.
    segments: [Option<Segments>; 2],
    hilbert: Option<HilbertArcs>,
    /// Ignoring direction, for `cf`.
    degrees: Buffer<u32>,
    pub report: Work,
}

impl Layout {
    /// `demands` lists those of the jobs that use the segmented edge map.
    pub fn new(
        graph: Graph,
        jobs: &[Job],
        demands: &[Demand],
        settings: &Settings,
        caches: &Caches,
    ) -> Self {
        let traversal = settings.traversal;
        let mut layout = Self {
            directed: graph.shape().directed,
            views: None,
            segments: [None, None],
            hilbert: None,
            degrees: Buffer::zeroed(0),
            report: Work::default(),
        };
        if traversal.is_hilbert() {
            layout.hilbert =
                Some(layout.report.phase("hilbert_seconds", || HilbertArcs::new(graph.csr())));
            return layout;
        }
        let views = Views::new(graph, jobs, |_| true);
        if jobs.iter().any(|job| job.kind == Kind::Cf) {
            let csr = views.forward(Kind::Cf).csr();
            layout.degrees = Buffer::from_fn(csr.vertices(), |v| csr.degree(v as Vertex) as u32);
        }
        let mut inward = [None, None];
        for job in jobs {
            inward[layout.slot(job.kind.ignores_direction())] =
                Some(views.reversed(job.kind).clone());
        }
        let has_frontiers = jobs.iter().any(|job| !matches!(job.kind, Kind::PageRank | Kind::Cf));
        layout.views = Some(views).filter(|_| has_frontiers || !traversal.is_segmented());
        if traversal.is_segmented() {
            // The graph as given comes last, so that its figures are the ones reported.
            for (slot, inward) in inward.into_iter().enumerate().rev() {
                let served =
                    demands.iter().filter(|demand| layout.slot(demand.ignores_direction) == slot);
                let weighted = served.clone().any(|demand| demand.reads_weights);
                if let (Some(inward), Some(bytes)) =
                    (inward, served.map(|demand| demand.value_bytes).max())
                {
                    let sizes = sizes(settings, caches, bytes);
                    let mut segments = layout.segment(inward, sizes, bytes, weighted);
                    if traversal == Traversal::SegmentedBound {
                        segments.read_only_vertex_zero();
                    }
                    layout.segments[slot] = Some(segments);
                }
            }
        }
        layout
    }

    fn segment(
        &mut self,
        inward: Graph,
        sizes: Sizes,
        value_bytes: usize,
        weighted: bool,
    ) -> Segments {
        let segments = self.report.phase("segmenting_seconds", move || {
            let segments = Segments::new(inward.csr(), sizes, weighted);
            drop(inward);
            segments.with_partials(value_bytes)
        });
        self.report.set("segments", segments.count() as f64);
        self.report.set("segment_vertices", sizes.segment as f64);
        self.report.set("block_vertices", sizes.block as f64);
        self.report.set("expansion_factor", segments.expansion_factor());
        segments
    }

    fn slot(&self, ignores_direction: bool) -> usize {
        usize::from(self.directed && ignores_direction)
    }

    /// The segments that this kind runs on, if any were built.
    pub fn segments(&self, kind: Kind) -> Option<&Segments> {
        self.segments[self.slot(kind.ignores_direction())].as_ref()
    }

    /// The out-arcs and in-arcs that this kind runs on, unsegmented.
    pub fn rows(&self, kind: Kind) -> (&Csr, &Csr) {
        let views = self.views.as_ref().expect("jobs are of the kinds that were prepared for");
        (views.forward(kind).csr(), views.reversed(kind).csr())
    }

    pub fn hilbert(&self) -> &HilbertArcs {
        self.hilbert.as_ref().expect("the traversal is the one prepared for")
    }

    /// The number of vertices that `v` shares a rating with.
    pub fn rating_count(&self, v: Vertex) -> usize {
        self.degrees[v as usize] as usize
    }
}

/// Section 4.5: a segment's values fit the last-level cache, and a block's the first.
fn sizes(settings: &Settings, caches: &Caches, value_bytes: usize) -> Sizes {
    let vertices = |size: Option<Size>, default: usize| {
        (size.map_or(default, |size| size.0 as usize) / value_bytes).max(1)
    };
    Sizes {
        segment: vertices(settings.segment_size, (caches.llc as f64 * SEGMENT_SHARE) as usize),
        block: vertices(settings.block_size, caches.l1).min(MAX_BLOCK),
    }
}
