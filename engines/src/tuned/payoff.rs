//! Which preparations the expected runs repay.
//!
//! Costs and savings are rough nanoseconds per arc on two cores, for graphs far larger than the cache.
//! Only their ratios matter. Each saving is for one job, beside the same job without that preparation,
//! and is net of mapping the answer back.

use crate::graph::{Shape, WeightKind};
use crate::workload::{Job, Kind};

/// What one step of preparation costs, and what it saves each kind of job.
pub(super) struct Payoff {
    cost: f64,
    by_hops: f64,
    by_weight: f64,
    components: f64,
    centrality: f64,
    rank_step: f64,
    /// Whether searches that run as a group save anything.
    helps_groups: bool,
}

const NOTHING: Payoff = Payoff {
    cost: 0.0,
    by_hops: 0.0,
    by_weight: 0.0,
    components: 0.0,
    centrality: 0.0,
    rank_step: 0.0,
    helps_groups: true,
};

/// Renumbering a skewed graph by degree.
pub(super) const DEGREE_ORDER: Payoff = Payoff {
    cost: 7.5,
    by_hops: 0.2,
    by_weight: 0.5,
    components: 0.4,
    centrality: 1.4,
    rank_step: 0.25,
    // A group reads the arcs once for all its searches, but each answer must be mapped back.
    helps_groups: false,
};
/// The same for PageRank alone, whose tiles are renumbered as they are made.
pub(super) const DEGREE_TILES: Payoff = Payoff { cost: 3.5, ..DEGREE_ORDER };
/// Finding communities that the ids hide, and renumbering by them.
pub(super) const RABBIT_ORDER: Payoff =
    Payoff { cost: 115.0, rank_step: 0.1, helps_groups: false, ..NOTHING };
/// Renumbering a road network in cells. What that saves a search, mapping its answer back takes.
pub(super) const CELLS: Payoff = Payoff { cost: 34.0, components: 3.0, centrality: 2.0, ..NOTHING };
pub(super) const CONTRACTION: Payoff =
    Payoff { cost: 450.0, by_hops: 0.2, by_weight: 0.7, ..NOTHING };
/// Contracting further, with witness searches.
pub(super) const WITNESSES: Payoff =
    Payoff { cost: 1000.0, by_hops: 2.0, by_weight: 2.0, ..NOTHING };
pub(super) const TILES: Payoff = Payoff { cost: 3.8, rank_step: 1.2, ..NOTHING };
pub(super) const LIGHT_ARCS: Payoff = Payoff { cost: 3.3, by_weight: 2.0, ..NOTHING };
/// A directed graph's in-arcs, for searches that pull.
pub(super) const IN_ARCS: Payoff = Payoff { cost: 4.0, by_hops: 0.5, by_weight: 1.0, ..NOTHING };
/// A directed graph's undirected form, in which most vertices' arcs need not be read.
pub(super) const SYMMETRY: Payoff = Payoff { cost: 10.0, components: 1.2, ..NOTHING };

/// The work of one run, and how often it is expected.
pub(super) struct Demand {
    /// `None` is so many that any preparation pays.
    runs: Option<usize>,
    /// Searches that count arcs, and searches that add up weights.
    pub by_hops: usize,
    pub by_weight: usize,
    pub components: usize,
    /// The sources of `bc`, which are among the searches too.
    pub centralities: usize,
    rank_steps: u64,
    /// Jobs that read whole neighbourhoods: `triangles`, `lcc` and `cdlp`.
    pub neighbourhoods: usize,
    /// Whether there are enough searches by hops to run as a group.
    has_group: bool,
}

impl Demand {
    pub fn new(jobs: &[Job], shape: &Shape, runs: Option<usize>, smallest_group: usize) -> Self {
        let is_weighted = |job: &&Job| job.reads_weights() && shape.weights != WeightKind::None;
        let of = |kind: Kind| jobs.iter().filter(move |job| job.kind == kind);
        let sources = |job: &Job| job.sources.len();
        let by_hops = || jobs.iter().filter(|job| !is_weighted(job));
        let groupable: usize = by_hops().filter(|job| job.kind != Kind::Bc).map(sources).sum();
        Self {
            runs,
            has_group: groupable >= smallest_group,
            by_hops: by_hops().map(sources).sum(),
            by_weight: jobs.iter().filter(is_weighted).map(sources).sum(),
            neighbourhoods: [Kind::Triangles, Kind::Lcc, Kind::Cdlp]
                .into_iter()
                .flat_map(of)
                .count(),
            components: of(Kind::Wcc).count(),
            centralities: of(Kind::Bc).map(sources).sum(),
            rank_steps: of(Kind::PageRank).map(|job| u64::from(job.iterations)).sum(),
        }
    }

    pub fn is_counted(&self) -> bool {
        self.runs.is_some()
    }

    /// Whether nothing but PageRank is asked for.
    pub fn is_only_ranks(&self) -> bool {
        self.by_hops + self.by_weight + self.components + self.neighbourhoods == 0
    }

    pub fn repays(&self, step: &Payoff) -> bool {
        let searches = if self.has_group && !step.helps_groups { 0 } else { self.by_hops };
        let saving = step.by_hops * searches as f64
            + step.by_weight * self.by_weight as f64
            + step.components * self.components as f64
            + step.centrality * self.centralities as f64
            + step.rank_step * self.rank_steps as f64;
        self.runs.is_none_or(|runs| runs as f64 * saving > step.cost)
    }
}
