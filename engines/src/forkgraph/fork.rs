//! The buffered execution model (section 4.1): visiting one partition after another.

use std::cmp::Reverse;

use super::buffer::Counts;
use super::consolidation::{Running, Workers};
use super::query::Query;
use super::scheduling::{Priority, Scheduler};
use super::yielding::{self, Yielding};
use crate::base::grain::Grain;
use crate::base::recorder::{phase, traffic};
use crate::base::team::Team;
use crate::graph::{Csr, Vertex};
use crate::kernel::partition::ranges::Partitions;

/// A visit that is expected to cost less than this many edges is not worth waking other threads.
const SMALL_VISIT: Grain = Grain(4096);
/// The cost of an empty turn, in edges.
const TURN_OVERHEAD: u64 = 8;

/// How one batch of like queries is run.
#[derive(Clone, Copy)]
pub(super) struct Fork<'a> {
    pub csr: &'a Csr,
    pub partitions: &'a Partitions,
    pub priority: &'a dyn Priority,
    pub yielding: &'a dyn Yielding,
    /// See [`Progress::delta`].
    pub delta: f64,
    pub consolidate: bool,
    /// Whether a search may touch its values in other partitions than the one being visited.
    pub write_across: bool,
}

impl Fork<'_> {
    /// The paper's Algorithm 2: runs one query on each state until every buffer is empty. Returns
    /// each thread's scratch space.
    pub fn run<Q: Query>(
        &self,
        query: &Q,
        states: &mut [Q::State],
        counts: &mut Counts,
    ) -> Vec<Q::Scratch> {
        let mut scheduler = Scheduler::new(self.partitions.count(), self.priority);
        let mut workers = Workers::new(self.partitions, self.consolidate, query);
        let mut queries: Vec<_> =
            (0..).zip(states).map(|(id, state)| Running::new(id, state, self.partitions)).collect();
        let batch = queries.len() as f64;
        workers.seed(&mut queries);
        workers.deliver(&mut scheduler, counts);

        // What a turn has cost of late, in edges.
        let small_visit = SMALL_VISIT.get() as u64;
        let (mut turn_cost, edges_before, mut fetched) = (small_visit, counts.edges, 0);
        while let Some((partition, waiting)) = scheduler.next_partition() {
            let arcs = self.partitions.arcs(partition, self.csr) as u64;
            let mu = arcs as f64 / batch;
            let waiting = pick(&mut queries, &waiting);
            let progress =
                waiting.iter().map(|running| running.progress(partition, mu, self.delta));
            let limits = yielding::admit(self.yielding, &progress.collect::<Vec<_>>());
            let mut turns = Vec::with_capacity(waiting.len());
            for (running, limit) in waiting.into_iter().zip(limits) {
                match limit {
                    Some(limit) => turns.push((running, limit)),
                    None => scheduler.receive(running.left_waiting(partition)),
                }
            }

            // The longest first, so that threads finish together.
            turns.sort_by_key(|(running, _)| Reverse(running.waiting(partition)));
            let (visit, taken, before) = (scheduler.visits(), turns.len() as u64, counts.edges);
            let team = Team::all().when(turn_cost * taken >= small_visit);
            phase("turns", || workers.take_turns(team, turns, partition, visit));
            workers.deliver(&mut scheduler, counts);
            // The turns of a visit share the partition in the cache.
            fetched += arcs.min(counts.edges - before);
            turn_cost = (turn_cost * 7 / 8).max((counts.edges - before) / taken + TURN_OVERHEAD);
        }
        traffic(counts.edges - edges_before, fetched * size_of::<Vertex>() as u64);
        counts.visits += scheduler.visits();
        workers.into_scratch()
    }
}

/// The items at these strictly ascending places.
fn pick<'a, T>(items: &'a mut [T], places: &[u32]) -> Vec<&'a mut T> {
    let (mut items, mut next) = (items.iter_mut(), 0);
    let take = |&place: &u32| {
        let gap = place - std::mem::replace(&mut next, place + 1);
        items.nth(gap as usize).expect("the places ascend within the items")
    };
    places.iter().map(take).collect()
}
