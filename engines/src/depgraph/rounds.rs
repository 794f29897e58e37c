//! Rounds: every partition that is awake gets one turn, until none is.

use super::chain::{Context, Counts, Rules, States, Turn, Walker};
use super::partitions::{Assignment, Partitions};
use super::phases::{Marker, Phase};
use super::priority::{Horizon, Waiting};
use crate::Work;
use crate::base::recorder::phase;
use crate::base::team::Team;
use crate::graph::Vertex;

/// How one job is walked.
#[derive(Clone, Copy)]
pub(super) struct Schedule<'a> {
    pub rules: Rules<'a>,
    pub partitions: usize,
    pub team: Team,
    /// One for each of its threads.
    pub markers: &'a [Marker],
    pub detail: bool,
}

impl Schedule<'_> {
    /// Runs until no vertex is active. At first only `source` is, or without one any may be.
    pub fn converge(&self, states: &impl States, source: Option<Vertex>, work: &mut Work) {
        let take_turn = |walker: &mut Walker, context: &mut Context, partition| {
            Turn::take(states, self.rules, walker, context, partition);
        };
        self.rounds(&take_turn, source, work);
    }

    fn rounds(
        &self,
        take_turn: &(dyn Fn(&mut Walker, &mut Context, usize) + Sync),
        source: Option<Vertex>,
        work: &mut Work,
    ) {
        let mut partitions = Partitions::new(self.rules.csr.vertices(), self.partitions);
        match source {
            Some(source) => partitions.wake(source),
            None => partitions.wake_all(),
        }
        let mut walkers: Vec<_> = self.markers.iter().map(|_| Walker::default()).collect();
        let mut horizon = Horizon::CLOSED;
        while let awake @ 1.. = partitions.next_round() {
            let threads = awake.min(walkers.len());
            let (partitions, assignment) = (&partitions, Assignment::new(&partitions, threads));
            let next = |thread: usize| {
                let marker = &self.markers[thread];
                marker.enter(Phase::Fetching);
                let taken = assignment.next(thread);
                if taken.is_none() {
                    marker.enter(Phase::Idle);
                }
                Some((marker, taken?))
            };
            let (is_shared, horizon_bar) = (threads > 1, horizon.bar);
            let walk = |walker: &mut Walker, (marker, (partition, is_stolen))| {
                let tails = Vec::new();
                let mut context =
                    Context { partitions, marker, is_shared, horizon: horizon_bar, tails };
                walker.counts.steals += u64::from(is_stolen);
                take_turn(walker, &mut context, partition);
            };
            phase("chains", || self.team.drain(&mut walkers[..threads], next, walk));
            let counts: Vec<_> =
                walkers.iter_mut().map(|walker| std::mem::take(&mut walker.counts)).collect();
            let waiting =
                counts.iter().map(|counts| counts.waiting).fold(Waiting::default(), Waiting::and);
            horizon.advance(counts.iter().map(|counts| counts.updates).sum(), waiting);
            self.report_round(&counts, work);
        }
    }

    fn report_round(&self, counts: &[Counts], work: &mut Work) {
        let total = |count: fn(&Counts) -> u64| counts.iter().map(count).sum::<u64>();
        let active = total(|counts| counts.active);
        work.count("rounds", u64::from(active > 0));
        work.count("updates", total(|counts| counts.updates));
        work.count("edges_visited", total(|counts| counts.arcs));
        work.count("chains", total(|counts| counts.roots));
        work.count("shortcuts", total(|counts| counts.shortcuts));
        work.count("steals", total(|counts| counts.steals));
        if self.detail && active > 0 {
            work.push("active_by_round", active as f64);
        }
    }
}
