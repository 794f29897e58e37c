//! The scale of each kind of query's keys, from the graph's weights and its partitioning.

use crate::graph::{Graph, Shape};
use crate::kernel::partition::ranges::Partitions;
use crate::random;
use crate::workload::{Job, Kind};

/// Weights read to find a typical one.
const SAMPLE: u64 = 1001;
/// How fast Δ grows as fewer arcs are cut. On roads this repeats about 5% of the work.
const WIDENING: f64 = 8.0;

/// What sizes a query's steps.
#[derive(Clone, Copy, Debug)]
pub(in crate::forkgraph) struct KeyScale {
    shape: Shape,
    /// The median of a sample of the positive weights, so that outliers do not move it.
    typical_weight: f64,
    /// Arcs whose ends are in different partitions.
    pub cut_arcs: u64,
}

/// How a bucket queue groups keys.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bucketing {
    /// The range of keys in one bucket.
    pub width: f64,
    /// How much one arc usually adds to a key, at most.
    pub reach: f64,
    /// Keys below this need no ordering among themselves.
    pub floor: f64,
}

impl Bucketing {
    /// For keys that count steps.
    pub const STEPS: Self = Self { width: 1.0, reach: 1.0, floor: 0.0 };
}

impl KeyScale {
    pub fn new(graph: &Graph, partitions: &Partitions) -> Self {
        let (shape, weights) = (graph.shape(), graph.csr().weights().as_slice());
        let draw = |i| weights.get(random::below(0, i, shape.arcs) as usize);
        let mut sample: Vec<_> =
            (0..SAMPLE.min(shape.arcs)).map(draw).filter(|&w| w > 0.0).collect();
        sample.sort_unstable_by(f64::total_cmp);
        let typical_weight = sample.get(sample.len() / 2).copied().unwrap_or(1.0);
        Self { shape, typical_weight, cut_arcs: partitions.cut_arcs(graph.csr()) }
    }

    /// The share of arcs that are cut.
    pub fn cut_share(&self) -> f64 {
        self.cut_arcs as f64 / self.shape.arcs.max(1) as f64
    }

    /// Δ-stepping's step for this typical weight: few paths of more than one arc are shorter.
    fn step(&self, weight: f64) -> f64 {
        weight / (self.shape.arcs as f64 / self.shape.vertices as f64).max(1.0)
    }

    /// The default Δ. For distances it is the step, widened as fewer arcs are cut, because then
    /// fewer shortcuts lead through other partitions.
    pub fn delta(&self, job: &Job) -> f64 {
        let hops = (self.shape.arcs as f64 / self.cut_arcs.max(1) as f64).sqrt().max(1.0);
        let insulation = 1.0 + WIDENING * (hops - 1.0);
        match job.kind {
            Kind::Wcc => self.shape.vertices as f64 / 8.0,
            Kind::Sswp => self.typical_weight / 8.0,
            Kind::PageRankDelta | Kind::Katz | Kind::Adsorption => 0.5,
            Kind::Ppr | Kind::Ncp => 4.0,
            Kind::Walk | Kind::Dfs => f64::INFINITY,
            _ if job.reads_weights() => self.step(self.typical_weight) * insulation,
            _ => self.step(1.0) * insulation,
        }
    }

    /// The bucketing for a propagation in which the best value wins.
    pub(super) fn bucketing(&self, job: &Job, greatest_wins: bool) -> Bucketing {
        let (least, reach) = (self.shape.min_weight, self.shape.max_weight);
        match (job.reads_weights(), greatest_wins) {
            (false, _) => Bucketing::STEPS,
            (true, true) => Bucketing { width: self.typical_weight / 256.0, reach, floor: -reach },
            // Within the least weight of each other, vertices cannot improve one another.
            (true, false) => Bucketing {
                width: least.max(self.step(self.typical_weight) / 4.0),
                reach,
                floor: 0.0,
            },
        }
    }
}
