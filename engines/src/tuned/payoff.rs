//! Which preparations the expected runs repay.
//!
//! Costs and savings are efforts for each arc, which the machine's measured speeds and the graph's size
//! turn into time. Each saving is for one job, beside the same job without that preparation, and is net of
//! mapping the answer back. The efforts were fitted to times on graphs in cache and far beyond it.

use super::ranks::counts_ranks;
use super::searches::Metric;
use crate::Resources;
use crate::graph::Shape;
use crate::order::VALUE_BYTES;
use crate::workload::{Job, Kind};

/// The speeds of an engine that is told none: [`Resources::read_seconds`], and a thread's bandwidth.
const USUAL_READS: [f64; 2] = [0.3e-9, 5e-9];
const USUAL_BANDWIDTH: f64 = 25e9;
/// What a hit in the last-level cache costs, as a share of a miss.
const LAST_LEVEL_SHARE: f64 = 0.15;

/// Work in the core, in reads that hit its second-level cache; random reads of a vertex array; and
/// bytes streamed.
#[derive(Clone, Copy)]
struct Effort(f64, f64, f64);

const NONE: Effort = Effort(0.0, 0.0, 0.0);

/// The kinds of work that a preparation may speed up.
#[derive(Clone, Copy)]
enum Use {
    /// A search that counts arcs, and is not in a group.
    Hops,
    /// One that is in a group.
    GroupedHops,
    /// A search by length or width.
    Weights,
    Components,
    /// One source of `bc`, beyond its search.
    Centrality,
    RankStep,
}

use Use::*;

/// What one step of preparation costs, and what it saves.
pub(super) struct Payoff {
    cost: Effort,
    /// What it costs beside that on one thread, while the others wait.
    alone: Effort,
    savings: &'static [(Use, Effort)],
}

const fn parallel(cost: Effort, savings: &'static [(Use, Effort)]) -> Payoff {
    Payoff { cost, alone: NONE, savings }
}

const fn serial(alone: f64, savings: &'static [(Use, Effort)]) -> Payoff {
    Payoff { cost: NONE, alone: in_core(alone), savings }
}

const fn in_core(reads: f64) -> Effort {
    Effort(reads, 0.0, 0.0)
}

/// Renumbering a skewed graph by degree. A group of searches reads the arcs once for all of them, but
/// each answer must be mapped back.
pub(super) const DEGREE_ORDER: Payoff = parallel(
    Effort(20.0, 1.0, 12.0),
    &[
        (Hops, Effort(0.25, 0.01, 0.0)),
        (Weights, Effort(0.5, 0.25, 0.0)),
        (Components, in_core(0.9)),
        (Centrality, Effort(1.2, 0.25, 0.0)),
        (RankStep, Effort(0.0, 0.13, 0.0)),
    ],
);
/// The same for PageRank alone, whose tiles are renumbered as they are made.
pub(super) const DEGREE_TILES: Payoff = Payoff { cost: Effort(14.0, 0.1, 15.0), ..DEGREE_ORDER };
/// Finding communities that the ids hide, and renumbering by them.
pub(super) const RABBIT_ORDER: Payoff =
    parallel(Effort(600.0, 10.0, 20.0), &[(RankStep, Effort(0.0, 0.1, 0.0))]);
/// Renumbering a road network in cells. What that saves a search, mapping its answer back takes.
pub(super) const CELLS: Payoff =
    Payoff { cost: in_core(80.0), ..serial(26.0, &[(Components, in_core(14.0))]) };
pub(super) const CONTRACTION: Payoff =
    serial(930.0, &[(Hops, in_core(2.7)), (GroupedHops, in_core(2.7)), (Weights, in_core(5.6))]);
/// Contracting further, with witness searches.
pub(super) const WITNESSES: Payoff =
    serial(2900.0, &[(Hops, in_core(3.5)), (GroupedHops, in_core(3.5)), (Weights, in_core(5.0))]);
pub(super) const TILES: Payoff =
    parallel(Effort(5.0, 0.0, 30.0), &[(RankStep, Effort(1.0, 0.3, 0.0))]);
/// Packing a target's sources in those tiles, and the same where a graph must first be reversed.
pub(super) const BUNDLES: Payoff =
    parallel(Effort(4.0, 0.0, 15.0), &[(RankStep, Effort(0.4, 0.0, 1.0))]);
pub(super) const REVERSED_BUNDLES: Payoff = Payoff { cost: Effort(19.0, 0.0, 75.0), ..BUNDLES };
pub(super) const LIGHT_ARCS: Payoff =
    parallel(Effort(4.0, 0.0, 25.0), &[(Weights, Effort(3.0, 0.35, 8.0))]);
/// A directed graph's in-arcs, for searches that pull.
pub(super) const IN_ARCS: Payoff = parallel(
    Effort(15.0, 0.0, 60.0),
    &[
        (Hops, Effort(2.0, 0.0, 6.0)),
        (GroupedHops, Effort(2.0, 0.0, 6.0)),
        (Weights, Effort(1.5, 0.2, 4.0)),
    ],
);
/// A directed graph's undirected form, in which most vertices' arcs need not be read.
pub(super) const SYMMETRY: Payoff =
    parallel(Effort(110.0, 0.0, 200.0), &[(Components, Effort(4.0, 0.4, 4.0))]);

/// The work of one run, how often it is expected, and what efforts take here.
pub(super) struct Demand {
    /// `None` is so many that any preparation pays.
    runs: Option<usize>,
    /// By [`Metric`], with the sources of `bc`.
    searches: [usize; 3],
    /// By [`Use`].
    uses: [f64; 6],
    pub is_only_ranks: bool,
    /// The seconds of one unit of each effort, on one of this many threads that all work.
    seconds: Effort,
    threads: f64,
}

impl Demand {
    /// `runs` and `multi_source` are the options of those names.
    pub fn new(
        jobs: &[Job],
        shape: &Shape,
        runs: Option<usize>,
        multi_source: usize,
        resources: &Resources,
    ) -> Self {
        let (mut searches, mut uses) = ([0; 3], [0.0; 6]);
        for job in jobs {
            if let Some(metric) = Metric::of(job, shape) {
                searches[metric as usize] += job.sources.len();
            }
            let (used, amount) = match job.kind {
                Kind::Wcc => (Components, 1.0),
                Kind::Bc => (Centrality, job.sources.len() as f64),
                Kind::PageRank => (RankStep, job.iterations.into()),
                Kind::PageRankDelta => (RankStep, -3.0 * job.tolerance.log10()),
                _ => continue,
            };
            uses[used as usize] += amount;
        }
        let [hops, lengths, widths] = searches.map(|count| count as f64);
        let is_grouped = hops - uses[Centrality as usize] >= multi_source as f64;
        uses[if is_grouped { GroupedHops } else { Hops } as usize] = hops;
        uses[Weights as usize] = lengths + widths;

        let (threads, [near, far]) =
            (resources.threads() as f64, resources.read_seconds.unwrap_or(USUAL_READS));
        let beyond =
            |cache: usize| (1.0 - cache as f64 / (shape.vertices * VALUE_BYTES) as f64).max(0.0);
        let missing = LAST_LEVEL_SHARE * beyond(resources.caches.l2)
            + (1.0 - LAST_LEVEL_SHARE) * beyond(resources.caches.llc);
        let bandwidth = resources.memory_bandwidth.map_or(USUAL_BANDWIDTH, |all| all / threads);
        Self {
            runs,
            searches,
            uses,
            is_only_ranks: jobs.iter().all(counts_ranks),
            seconds: Effort(near, missing * far, 1.0 / bandwidth),
            threads,
        }
    }

    pub fn is_counted(&self) -> bool {
        self.runs.is_some()
    }

    pub fn by(&self, metric: Metric) -> usize {
        self.searches[metric as usize]
    }

    pub fn searches(&self) -> usize {
        self.searches.iter().sum()
    }

    pub fn repays(&self, step: &Payoff) -> bool {
        let Effort(near, far, byte) = self.seconds;
        let time = |Effort(steps, reads, bytes)| steps * near + reads * far + bytes * byte;
        let saving: f64 =
            step.savings.iter().map(|&(used, saved)| self.uses[used as usize] * time(saved)).sum();
        self.runs.is_none_or(|runs| {
            runs as f64 * saving > time(step.cost) + self.threads * time(step.alone)
        })
    }
}
