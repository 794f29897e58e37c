//! PageRank over tiles. A strip's sums become the next shares while they are still in cache.

use std::ops::Range;

use super::tiles::{SIDE, Strip};
use crate::base::arrays::name_array;
use crate::base::grain::Grain;
use crate::base::recorder::{phase, traffic};
use crate::base::team::{Padded, Team, pieces};
use crate::graph::{Buffer, Graph, Vertex};
use crate::workload::pagerank::{Rank, Step, sum_of};
use crate::workload::{Facts, Job, Kind, Output, Values};
use crate::{VectorPath, Work};

/// Arcs and vertices that one thread pulls at a time.
const PULL_GRAIN: Grain = Grain(1 << 16);

/// Whether a job runs on a [`Matrix`].
pub(super) fn counts_ranks(job: &Job) -> bool {
    matches!(job.kind, Kind::PageRank | Kind::PageRankDelta)
}

/// The arcs as PageRank reads them.
pub(super) enum Matrix {
    Tiles(Vec<Strip>),
    /// The in-arcs, where too few steps are expected to repay tiles.
    Rows(Graph),
}

/// One job's shares, and what its threads need to make the next ones.
struct Steps<'a, R> {
    matrix: &'a Matrix,
    facts: &'a Facts,
    /// The targets of each task, and whether all of them are isolated.
    parts: Vec<(Range<usize>, bool)>,
    shares: Buffer<R>,
    /// The shares before those, until they are overwritten.
    next: Buffer<R>,
    /// Each thread's sums, and the totals that it has found.
    threads: Vec<Padded<(Buffer<R>, [f64; 2])>>,
    gathered: u64,
}

/// What one task has to work on.
struct Part<'a, R> {
    is_isolated: bool,
    sums: &'a [R],
    degrees: &'a [u32],
    shares: &'a [R],
    next: &'a mut [R],
}

impl<'a, R: Rank> Steps<'a, R> {
    fn new(matrix: &'a Matrix, facts: &'a Facts) -> Self {
        let (team, degrees) = (Team::all(), &facts.out_degrees);
        name_array("degrees", degrees);
        let (parts, padding) = match matrix {
            Matrix::Rows(incoming) => {
                incoming.csr().name_arrays();
                (
                    incoming
                        .csr()
                        .tasks(team, PULL_GRAIN)
                        .into_iter()
                        .map(|it| (it, false))
                        .collect(),
                    0,
                )
            }
            Matrix::Tiles(strips) => {
                strips.iter().for_each(Strip::name_arrays);
                let are_sinks = |targets| degrees[targets as Range<usize>].iter().all(|&d| d == 0);
                let part = |it: &Strip| {
                    (it.targets.clone(), it.is_empty() && are_sinks(it.targets.clone()))
                };
                (team.map(strips.iter(), part), SIDE)
            }
        };
        let zeros = || Buffer::<R>::zeroed_for(team, degrees.len() + padding).named("ranks");
        let highest = parts.iter().map(|(targets, _)| targets.len()).max().unwrap_or(0);
        let start = |_| Padded((Buffer::<R>::zeroed(highest + padding).named("sums"), [0.0; 2]));
        let threads = team.map(0..team.threads().min(parts.len()), start);
        Self { matrix, facts, parts, shares: zeros(), next: zeros(), threads, gathered: 0 }
    }

    /// Has `write` make the next shares of each part, and adds up what it returns. Sums are zero
    /// unless it `gathers`.
    fn take(&mut self, gathers: bool, write: impl Fn(Part<R>) -> [f64; 2] + Sync) -> [f64; 2] {
        let (matrix, shares, degrees) = (self.matrix, &self.shares[..], &self.facts.out_degrees);
        let outputs = pieces(&mut self.next, self.parts.iter().map(|(targets, _)| targets.len()));
        let tasks = self.parts.iter().enumerate().zip(outputs);
        phase("strips", || {
            Team::all().fold_into(&mut self.threads, tasks, |Padded((sums, totals)), task| {
                let ((place, &(ref targets, is_isolated)), next) = task;
                let gathers = gathers && !is_isolated;
                if gathers {
                    matrix.gather(place, targets, shares, sums);
                }
                let (degrees, shares) = (&degrees[targets.clone()], &shares[targets.clone()]);
                let sums = &mut sums[..targets.len()];
                let found = write(Part { is_isolated, sums, degrees, shares, next });
                *totals = [totals[0] + found[0], totals[1] + found[1]];
                if gathers {
                    sums.fill(R::ZERO);
                }
            })
        });
        std::mem::swap(&mut self.shares, &mut self.next);
        self.gathered += u64::from(gathers);
        [0, 1].map(|at| self.threads.iter_mut().map(|it| std::mem::take(&mut it.0.1[at])).sum())
    }

    /// What was written last.
    fn finish(mut self, work: &mut Work) -> Buffer<R> {
        let edges = self.gathered * self.facts.shape.arcs;
        work.count("edges_visited", edges);
        work.count("rounds", self.gathered);
        if let Matrix::Tiles(strips) = self.matrix {
            traffic(edges, self.gathered * strips.iter().map(Strip::bytes).sum::<u64>());
        }
        self.shares.truncate(self.facts.shape.vertices);
        self.shares
    }
}

impl Matrix {
    #[inline(never)]
    fn gather<R: Rank>(&self, part: usize, targets: &Range<usize>, shares: &[R], sums: &mut [R]) {
        match self {
            Self::Tiles(strips) => strips[part].gather(shares, sums),
            Self::Rows(incoming) => {
                let arcs = incoming.csr().arcs::<()>();
                let rows = targets.clone().zip(sums);
                rows.for_each(|(v, sum)| *sum = sum_of(shares, arcs.neighbors(v as Vertex)));
            }
        }
    }

    pub fn pagerank<R: Rank>(
        &self,
        job: &Job,
        facts: &Facts,
        path: VectorPath,
        work: &mut Work,
    ) -> Output {
        let (mut steps, vertices) = (Steps::<R>::new(self, facts), facts.shape.vertices);
        let mut step = Step::<R>::start(vertices);
        for iteration in 0..job.iterations {
            let [sunk, _] = steps.take(iteration > 0, |part| match part.is_isolated {
                // Nobody reads the shares of isolated vertices, so they cost nothing until the end.
                true => [step.rank(R::ZERO).real() * part.next.len() as f64, 0.0],
                false => path.run(
                    #[inline(always)]
                    || [step.share(part.sums, part.degrees, part.next), 0.0],
                ),
            });
            step = Step::after(job, vertices, sunk);
        }
        steps.take(job.iterations > 0, |part| {
            part.next.iter_mut().zip(part.sums).for_each(|(rank, &sum)| *rank = step.rank(sum));
            [0.0; 2]
        });
        Output::PerVertex(R::wrap(steps.finish(work)))
    }

    /// `pagerank-delta`, by whole steps. They keep the total rank at 1, so on a well-connected graph the
    /// error falls far faster than the damping, at which passing on changes is stuck.
    ///
    /// Where it does not, an undirected graph's real eigenvalues allow Golub and Varga's second-order
    /// Richardson method: each step overshoots, away from the ranks of two steps ago.
    pub fn fixed_point(
        &self,
        job: &Job,
        facts: &Facts,
        path: VectorPath,
        work: &mut Work,
    ) -> Output {
        let (mut steps, vertices) = (Steps::<f64>::new(self, facts), facts.shape.vertices);
        let (damping, allowed) = (job.damping, job.tolerance * (1.0 - job.damping));
        let slowest = damping / (1.0 + (1.0 - damping * damping).sqrt());
        let (mut step, mut overshoot, mut last) = (Step::start(vertices), 0.0, f64::INFINITY);
        // Plain steps need no more than these, so rounding cannot keep a run from ending.
        let most = (allowed / 2.0).log(damping) as usize + 2;
        for taken in 0..=2 * most {
            let [sunk, moved] = steps.take(taken > 0, |part| {
                path.run(
                    #[inline(always)]
                    || relax(part, step, overshoot),
                )
            });
            step = Step::after(job, vertices, sunk);
            // A plain step shrinks the residual by at least the damping.
            if taken > 0 && overshoot == 0.0 && damping * moved <= allowed {
                break;
            }
            let is_slow = overshoot > 0.0 || (taken > 1 && moved > slowest * last);
            let is_far = damping * slowest * moved > allowed && taken < most;
            overshoot =
                if is_slow && is_far && !facts.shape.directed { slowest * slowest } else { 0.0 };
            last = moved;
        }
        let mut ranks = steps.finish(work);
        Team::all().each_chunk(PULL_GRAIN, &mut ranks, |first, shares| {
            let degrees = facts.out_degrees[first..].iter().map(|&degree| f64::from(degree.max(1)));
            shares.iter_mut().zip(degrees).for_each(|(share, degree)| *share *= degree);
        });
        Output::PerVertex(Values::F64(ranks))
    }
}

/// Writes a part's next shares. Returns its rank on sinks, and how far a plain step moves its ranks.
#[inline(always)]
fn relax(part: Part<f64>, step: Step<f64>, overshoot: f64) -> [f64; 2] {
    const LANES: usize = 64;
    let (mut sunk, mut moved) = ([0.0; LANES], [0.0; LANES]);
    let inputs =
        part.sums.chunks(LANES).zip(part.degrees.chunks(LANES)).zip(part.shares.chunks(LANES));
    for (next, ((sums, degrees), shares)) in part.next.chunks_mut(LANES).zip(inputs) {
        let (sums, degrees, shares) =
            (&sums[..next.len()], &degrees[..next.len()], &shares[..next.len()]);
        for i in 0..next.len() {
            let (plain, degree) = (step.rank(sums[i]), f64::from(degrees[i].max(1)));
            let rank = plain + overshoot * (plain - next[i] * degree);
            moved[i] += (plain - shares[i] * degree).abs();
            sunk[i] += rank * f64::from(i32::from(degrees[i] == 0));
            next[i] = rank / degree;
        }
    }
    [sunk, moved].map(|lanes| lanes.iter().sum())
}
