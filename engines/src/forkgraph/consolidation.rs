//! Query-centric consolidation (section 4.2): all of a query's operations in a partition go to one
//! thread, which is then alone with the query's state and needs no atomics.

use super::buffer::{Batch, Buckets, Counts, Outbox, Turn};
use super::query::Query;
use super::scheduling::Scheduler;
use super::yielding::{Limit, Progress};
use crate::base::team::Team;
use crate::kernel::partition::ranges::Partitions;

/// A query in flight. Aligned so that two threads' queries share no cache line.
#[repr(align(128))]
pub(super) struct Running<'s, Q: Query> {
    id: u32,
    state: &'s mut Q::State,
    buckets: Buckets<Q::Operation>,
}

impl<'s, Q: Query> Running<'s, Q> {
    pub fn new(id: u32, state: &'s mut Q::State, partitions: &Partitions) -> Self {
        Self { id, state, buckets: Buckets::new(partitions.count()) }
    }

    /// The number of its operations in this partition's buffer.
    pub fn waiting(&self, partition: usize) -> usize {
        self.buckets.len(partition)
    }

    pub fn progress(&self, partition: usize, mu: f64, delta: f64) -> Progress {
        Progress {
            first: self.buckets.best(partition),
            frontier: self.buckets.frontier(),
            operations: self.waiting(partition),
            mu,
            delta,
        }
    }

    /// What the scheduler must hear again when the query sits a visit out.
    pub fn left_waiting(&self, partition: usize) -> Batch {
        Batch {
            partition: partition as u32,
            query: self.id,
            operations: self.waiting(partition),
            best: self.buckets.best(partition),
            is_first: true,
        }
    }
}

#[repr(align(128))]
struct Worker<Q: Query> {
    scratch: Q::Scratch,
    sent: Vec<Batch>,
    counts: Counts,
}

/// What each thread of the pool keeps between turns.
pub(super) struct Workers<'a, Q: Query> {
    partitions: &'a Partitions,
    consolidate: bool,
    query: &'a Q,
    workers: Vec<Worker<Q>>,
}

impl<'a, Q: Query> Workers<'a, Q> {
    pub fn new(partitions: &'a Partitions, consolidate: bool, query: &'a Q) -> Self {
        let worker =
            |_| Worker { scratch: query.scratch(), sent: Vec::new(), counts: Counts::default() };
        let workers = (0..Team::all().threads()).map(worker).collect();
        Self { partitions, consolidate, query, workers }
    }

    /// Buffers each query's first operations.
    pub fn seed(&mut self, queries: &mut [Running<Q>]) {
        let Self { partitions, query, workers, .. } = self;
        Team::all().fold_into(
            workers,
            queries.iter_mut(),
            |worker, Running { id, state, buckets }| {
                query.seed(state, &mut Outbox { buckets, partitions });
                worker.counts.operations += buckets.announce(*id, &mut worker.sent);
            },
        );
    }

    /// Runs some queries' operations in one partition, each as far as its limit.
    pub fn take_turns(
        &mut self,
        team: Team,
        turns: Vec<(&mut Running<Q>, Limit)>,
        partition: usize,
        visit: u64,
    ) {
        let Self { partitions, consolidate, query, ref mut workers } = *self;
        team.fold_into(
            workers,
            turns.into_iter(),
            |worker, (Running { id, state, buckets }, limit)| {
                let first = buckets.best(partition);
                let operations = buckets.take(partition);
                let mut turn = Turn {
                    partition,
                    vertices: partitions.vertices(partition),
                    visit,
                    first,
                    limit,
                    outbox: Outbox { buckets, partitions },
                    edges: 0,
                    updates: 0,
                };
                query.enter(state, &turn, &mut worker.scratch);
                // Unconsolidated, each operation runs alone to its end, in the order of arrival.
                let together = if consolidate { operations.len() } else { 1 };
                for operations in operations.chunks(together) {
                    query.compute(state, operations, &mut turn, &mut worker.scratch);
                }
                worker.counts.add(Counts {
                    visits: 0,
                    turns: 1,
                    edges: turn.edges,
                    updates: turn.updates,
                    yields: u64::from(buckets.len(partition) > 0),
                    operations: buckets.announce(*id, &mut worker.sent),
                });
            },
        );
    }

    /// Tells the scheduler of the batches sent since the last call, and collects the counts.
    pub fn deliver(&mut self, scheduler: &mut Scheduler, counts: &mut Counts) {
        for worker in &mut self.workers {
            worker.sent.drain(..).for_each(|batch| scheduler.receive(batch));
            counts.add(std::mem::take(&mut worker.counts));
        }
    }

    pub fn into_scratch(self) -> Vec<Q::Scratch> {
        self.workers.into_iter().map(|worker| worker.scratch).collect()
    }
}
