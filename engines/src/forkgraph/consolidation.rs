//! Query-centric consolidation (section 4.2): all of a query's operations in a partition go to one
//! thread, which is then alone with the query's state and needs no atomics.

use std::sync::{Mutex, MutexGuard};

use super::Fork;
use super::buffer::{Batch, Buckets, Counts, Outbox, Turn};
use super::partition::Partitions;
use super::query::Query;
use super::scheduling::Scheduler;
use super::yielding::{Limit, Progress};

const UNPOISONED: &str = "a panic in a turn ends the run";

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

/// What each thread of the pool keeps between turns. No lock is ever contended.
pub(super) struct Workers<'a, Q: Query> {
    fork: &'a Fork<'a>,
    query: &'a Q,
    workers: Vec<Mutex<Worker<Q>>>,
}

impl<'a, Q: Query> Workers<'a, Q> {
    pub fn new(fork: &'a Fork<'a>, query: &'a Q) -> Self {
        let worker = |_| {
            Mutex::new(Worker {
                scratch: query.scratch(),
                sent: Vec::new(),
                counts: Counts::default(),
            })
        };
        Self { fork, query, workers: (0..rayon::current_num_threads()).map(worker).collect() }
    }

    fn mine(&self) -> MutexGuard<'_, Worker<Q>> {
        self.workers[rayon::current_thread_index().unwrap_or(0)].lock().expect(UNPOISONED)
    }

    /// Buffers a query's first operations.
    pub fn seed(&self, Running { id, state, buckets }: &mut Running<Q>) {
        self.query.seed(state, &mut Outbox { buckets, partitions: self.fork.partitions });
        let worker = &mut *self.mine();
        worker.counts.operations += buckets.announce(*id, &mut worker.sent);
    }

    /// Runs a query's operations in one partition.
    pub fn take_turn(&self, running: &mut Running<Q>, partition: usize, visit: u64, limit: Limit) {
        let Running { id, state, buckets } = running;
        let (worker, partitions) = (&mut *self.mine(), self.fork.partitions);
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
        self.query.enter(state, &turn, &mut worker.scratch);
        // Unconsolidated, each operation runs alone to its end, in the order of arrival.
        let together = if self.fork.consolidate { operations.len() } else { 1 };
        for operations in operations.chunks(together) {
            self.query.compute(state, operations, &mut turn, &mut worker.scratch);
        }
        worker.counts.add(Counts {
            visits: 0,
            turns: 1,
            edges: turn.edges,
            updates: turn.updates,
            yields: u64::from(buckets.len(partition) > 0),
            operations: buckets.announce(*id, &mut worker.sent),
        });
    }

    /// Tells the scheduler of the batches sent since the last call, and collects the counts.
    pub fn deliver(&mut self, scheduler: &mut Scheduler, counts: &mut Counts) {
        for worker in &mut self.workers {
            let worker = worker.get_mut().expect(UNPOISONED);
            worker.sent.drain(..).for_each(|batch| scheduler.receive(batch));
            counts.add(std::mem::take(&mut worker.counts));
        }
    }

    pub fn into_scratch(self) -> Vec<Q::Scratch> {
        let scratch = |worker: Mutex<Worker<Q>>| worker.into_inner().expect(UNPOISONED).scratch;
        self.workers.into_iter().map(scratch).collect()
    }
}
