//! The counts that a traversal keeps as it goes.

use crate::Work;

/// Plain integers, because a round may take less time than a look-up in [`Work`].
pub(crate) struct Tally {
    pub edges_visited: u64,
    updates: u64,
    rounds: u64,
    active_by_round: Option<Vec<usize>>,
}

impl Tally {
    /// What [`report`](Self::report) names.
    pub const COLUMNS: &[&str] = &["edges_visited", "updates", "rounds", "active_by_round"];

    pub fn new(detail: bool) -> Self {
        Self { edges_visited: 0, updates: 0, rounds: 0, active_by_round: detail.then(Vec::new) }
    }

    /// The counts of `iterations` rounds that each cover the whole graph.
    pub fn of_sweeps(iterations: u32, vertices: usize, arcs: u64, detail: bool) -> Self {
        let mut tally = Self::new(detail);
        (0..iterations).for_each(|_| tally.round(vertices));
        Self { edges_visited: arcs * u64::from(iterations), ..tally }
    }

    /// Counts a round in which `active` vertices pass on a change.
    #[inline]
    pub fn round(&mut self, active: usize) {
        self.rounds += 1;
        self.updates += active as u64;
        if let Some(series) = &mut self.active_by_round {
            series.push(active);
        }
    }

    pub fn report(self, work: &mut Work) {
        work.count("edges_visited", self.edges_visited);
        work.count("updates", self.updates);
        work.count("rounds", self.rounds);
        for active in self.active_by_round.into_iter().flatten() {
            work.push("active_by_round", active as f64);
        }
    }
}
