//! Many queries on one graph, buffered by partition, from Lu, Sun, Paul, Li and He,
//! "Cache-Efficient Fork-Processing Patterns on Large Graphs".
//!
//! The graph is cut into cache-sized partitions, and each has a buffer of the operations that
//! queries want done there. One partition is visited at a time. During a visit each query takes a
//! *turn*: one thread runs its sequential algorithm on its operations, until it runs out or yields.
//!
//! Every operation has a *key*, and the least is the most urgent:
//!
//! | query | key |
//! |---|---|
//! | propagations in which the least value wins, and `bc` | the value: a distance, depth or label |
//! | propagations in which the greatest wins | the value, negated |
//! | propagations that add up | the round, from 0 |
//! | `ppr` and `ncp` | `-log2` of the mass for one arc |
//! | `walk` and `dfs` | the vertices visited so far |
//!
//! A [`Priority`] chooses the next partition and a [`Yielding`] rule ends turns. Give your own to a
//! [`ForkGraph`] and register it:
//!
//! ```
//! use cachewalk_engines::Registry;
//! use cachewalk_engines::forkgraph::{Backlog, ForkGraph, Limit, Priority, Progress, Yielding};
//!
//! struct MostQueries;
//! impl Priority for MostQueries {
//!     fn rank(&self, backlog: &Backlog) -> f64 {
//!         -(backlog.queries as f64)
//!     }
//! }
//!
//! struct Doubling;
//! impl Yielding for Doubling {
//!     fn limit(&self, progress: &Progress) -> Limit {
//!         Limit::NONE.key(2.0 * progress.frontier + progress.delta)
//!     }
//! }
//!
//! let mut registry = Registry::builtin();
//! registry.register(ForkGraph::new("my-fork").priority(MostQueries).yielding(Doubling));
//! assert!(registry.get("my-fork").is_some());
//! ```

mod batches;
mod buffer;
mod consolidation;
mod engine;
mod partition;
mod query;
mod scheduling;
mod waves;
mod yielding;

use std::cmp::Reverse;

pub use engine::ForkGraph;
pub use scheduling::{Backlog, Priority};
pub use yielding::{Limit, Progress, Yielding};

use crate::Registry;
use crate::base::team::Team;
use crate::graph::Csr;
use crate::workload::Definitions;
use buffer::Counts;
use consolidation::{Running, Workers};
use partition::Partitions;
use query::Query;
use scheduling::Scheduler;

/// A visit that is expected to cost less than this many edges is not worth waking other threads.
const SMALL_VISIT: u64 = 4096;
/// The cost of an empty turn, in edges.
const TURN_OVERHEAD: u64 = 8;

pub(crate) fn register<D: Definitions>(registry: &mut Registry) {
    registry.register(ForkGraph::with::<D>("forkgraph"));
}

/// How one batch of like queries is run.
#[derive(Clone, Copy)]
struct Fork<'a> {
    csr: &'a Csr,
    partitions: &'a Partitions,
    priority: &'a dyn Priority,
    yielding: &'a dyn Yielding,
    /// See [`Progress::delta`].
    delta: f64,
    consolidate: bool,
}

impl Fork<'_> {
    /// The paper's Algorithm 2: runs one query on each state until every buffer is empty. Returns
    /// each thread's scratch space.
    fn run<Q: Query>(
        &self,
        query: &Q,
        states: &mut [Q::State],
        counts: &mut Counts,
    ) -> Vec<Q::Scratch> {
        let mut scheduler = Scheduler::new(self.partitions.count(), self.priority);
        let mut workers = Workers::new(self, query);
        let mut queries: Vec<_> =
            (0..).zip(states).map(|(id, state)| Running::new(id, state, self.partitions)).collect();
        let batch = queries.len() as f64;
        Team::all().each(queries.iter_mut(), |running| workers.seed(running));
        workers.deliver(&mut scheduler, counts);

        // What a turn has cost of late, in edges.
        let mut turn_cost = SMALL_VISIT;
        while let Some((partition, waiting)) = scheduler.next_partition() {
            let mu = self.partitions.arcs(partition, self.csr) as f64 / batch;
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
            let team = if turn_cost * taken < SMALL_VISIT { Team::of(1) } else { Team::all() };
            team.each(turns.into_iter(), |(running, limit)| {
                workers.take_turn(running, partition, visit, limit);
            });
            workers.deliver(&mut scheduler, counts);
            turn_cost = (turn_cost * 7 / 8).max((counts.edges - before) / taken + TURN_OVERHEAD);
        }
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
