//! Core numbers on dependency chains. A vertex's estimate starts at its degree and falls to the
//! greatest `k` such that `k` neighbours have estimates of at least `k`. That is not a linear
//! function of one neighbour, so there are no shortcuts.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::atomic::{Ordering::SeqCst, fence};

use super::chain::{Context, States};
use super::rounds::Schedule;
use crate::Work;
use crate::base::shared::{Shared, share};
use crate::base::vector::{prefetch, prefetch_all};
use crate::graph::{Buffer, Csr, Vertex};
use crate::workload::{Output, Values};

pub(super) fn solve(mut schedule: Schedule, work: &mut Work) -> Output {
    let csr = schedule.rules.csr;
    let degree = |v| csr.degree(v as Vertex) as u32;
    let mut estimates = Buffer::from_fn_on(schedule.team, csr.vertices(), degree);
    let mut stale = Buffer::filled(csr.vertices(), 1);
    schedule.rules.links = None;
    let cores = Cores { csr, estimates: share(&mut estimates), stale: share(&mut stale) };
    schedule.converge(&cores, None, work);
    Output::PerVertex(Values::U32(estimates))
}

struct Cores<'a> {
    csr: &'a Csr,
    estimates: &'a [Shared<u32>],
    /// Whether a neighbour has fallen below the vertex since its last update.
    stale: &'a [Shared<u8>],
}

impl Cores<'_> {
    /// The greatest `k`, up to `limit`, that `k` of the neighbours reach.
    fn supported(&self, neighbors: &[Vertex], limit: u32) -> u32 {
        thread_local!(static COUNTS: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) });
        COUNTS.with_borrow_mut(|counts| {
            counts.clear();
            counts.resize(limit as usize + 1, 0);
            for &u in neighbors {
                counts[self.estimates[u as usize].get().min(limit) as usize] += 1;
            }
            let mut reaching = 0;
            let is_supported = |&k: &u32| {
                reaching += counts[k as usize];
                reaching >= k
            };
            (1..=limit).rev().find(is_supported).unwrap_or(0)
        })
    }
}

impl States for Cores<'_> {
    #[inline(always)]
    fn is_active(&self, v: Vertex) -> bool {
        self.stale[v as usize].get() != 0
    }

    fn urgency(&self, _: Vertex) -> f64 {
        0.0
    }

    /// Of two neighbours that update at once, the fences make one see the other's estimate or flag.
    fn update(&self, v: Vertex, context: &mut Context) {
        let (neighbors, estimate) = (self.csr.neighbors(v), &self.estimates[v as usize]);
        self.stale[v as usize].set(0);
        fence(SeqCst);
        let supported = self.supported(neighbors, estimate.get());
        if supported < estimate.get() {
            estimate.set(supported);
            fence(SeqCst);
            for &u in neighbors.iter().filter(|&&u| self.estimates[u as usize].get() > supported) {
                self.stale[u as usize].set(1);
                context.partitions.wake(u);
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, successors: &[Vertex]) {
        successors.iter().take(8).for_each(|&v| prefetch(self.estimates, v as usize));
    }

    fn prefetch_span(&self, span: Range<usize>) {
        prefetch_all(&self.estimates[span]);
    }
}
