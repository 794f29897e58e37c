//! Personalised PageRank by local push, first in and first out, with no branch on a residual.

use crate::Work;
use crate::base::team::Team;
use crate::base::vector::prefetch;
use crate::graph::{Buffer, Csr, Vertex};
use crate::workload::ppr::PushRule;
use crate::workload::{Job, Push};

/// Arcs between asking for a neighbour and reaching it.
const AHEAD: usize = 24;
/// Clearing a residual at random costs as much as clearing this many in sequence.
const SCATTERED: usize = 16;

/// Answers the queries, one to a core. `degrees` is empty unless they were worth copying.
pub(super) fn push_each(csr: &Csr, degrees: &[u32], jobs: &[&Job], work: &mut Work) -> Vec<Push> {
    csr.name_arrays();
    let mut answers = vec![Push::default(); jobs.len()];
    let pushers = Team::all().fold(
        jobs.iter().zip(&mut answers),
        || Pusher::new(csr),
        |pusher, (job, answer)| {
            *answer = match degrees {
                [] => pusher.push(job, |v| csr.degree(v), |v| csr.arcs::<()>().prefetch_range(v)),
                _ => pusher.push(
                    job,
                    |v| degrees[v as usize] as usize,
                    |v| prefetch(degrees, v as usize),
                ),
            }
        },
    );
    work.count("edges_visited", pushers.iter().map(|pusher| pusher.edges).sum());
    work.count("updates", pushers.iter().map(|pusher| pusher.updates).sum());
    answers
}

/// One thread's memory.
struct Pusher<'a> {
    csr: &'a Csr,
    residuals: Buffer<f64>,
    /// The last query's answer, around whose vertices residuals are left.
    pushed: Vec<Vertex>,
    edges: u64,
    updates: u64,
}

impl<'a> Pusher<'a> {
    fn new(csr: &'a Csr) -> Self {
        let residuals = Buffer::zeroed(csr.vertices()).named("ranks");
        Self { csr, residuals, pushed: Vec::new(), edges: 0, updates: 0 }
    }

    fn clear(&mut self) {
        let arcs: usize = self.pushed.iter().map(|&u| self.csr.degree(u)).sum();
        if arcs * SCATTERED > self.residuals.len() {
            return self.residuals.fill(0.0);
        }
        for &u in &self.pushed {
            self.csr.neighbors(u).iter().for_each(|&v| self.residuals[v as usize] = 0.0);
        }
    }

    fn push(
        &mut self,
        job: &Job,
        degree: impl Fn(Vertex) -> usize,
        ask_for_degree: impl Fn(Vertex),
    ) -> Push {
        self.clear();
        let (rule, source, arcs) = (PushRule::of(job), job.sources[0], self.csr.arcs::<()>());
        let residuals = &mut self.residuals[..];
        // The vertices that are due, and what each has added to its estimate since the last merge.
        let (mut due, mut next, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        let mut push = Push::default();
        if rule.is_due(1.0, degree(source)) {
            residuals[source as usize] = 1.0;
            due.push(source);
        }
        while !due.is_empty() {
            let mut count = 0;
            for (place, &u) in due.iter().enumerate() {
                if let Some(&later) = due.get(place + 4) {
                    arcs.prefetch_range(later);
                    arcs.prefetch_row(due[place + 2]);
                }
                let row = arcs.neighbors(u);
                let (estimate, share) =
                    rule.split(std::mem::take(&mut residuals[u as usize]), row.len());
                kept.push((u, estimate));
                if next.len() < count + row.len() {
                    next.resize(count + row.len() + 64, 0);
                }
                for (place, &v) in row.iter().enumerate() {
                    let later = row[(place + AHEAD).min(row.len() - 1)];
                    prefetch(residuals, later as usize);
                    ask_for_degree(later);
                    let (before, threshold) = (residuals[v as usize], rule.threshold(degree(v)));
                    residuals[v as usize] = before + share;
                    next[count] = v;
                    count += usize::from((before < threshold) & (before + share >= threshold));
                }
                self.edges += row.len() as u64;
            }
            self.updates += due.len() as u64;
            due.clear();
            due.extend_from_slice(&next[..count]);
            if due.is_empty() || kept.len() > residuals.len().max(2 * push.vertices.len()) {
                push = merge(&push, &mut kept, residuals);
            }
        }
        self.pushed.clone_from(&push.vertices);
        push
    }
}

/// Adds what was `kept` to the estimates. The residuals lend their places for the sums.
fn merge(push: &Push, kept: &mut Vec<(Vertex, f64)>, residuals: &mut [f64]) -> Push {
    kept.extend(push.vertices.iter().copied().zip(push.estimates.iter().copied()));
    // A residual is never negative, so the sign tells a vertex that has been seen.
    let mut lent = Vec::new();
    for (v, estimate) in kept.drain(..) {
        let slot = &mut residuals[v as usize];
        if slot.is_sign_positive() {
            lent.push((v, std::mem::replace(slot, -0.0)));
        }
        *slot -= estimate;
    }
    let give_back = |(v, residual)| (v, -std::mem::replace(&mut residuals[v as usize], residual));
    Push::of_touched(lent.into_iter().map(give_back))
}
