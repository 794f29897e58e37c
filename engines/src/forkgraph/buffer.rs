//! The partitions' buffers of operations (sections 3.2 and 6.1).
//!
//! A buffer has one bucket for each query. Buckets are stored by query, so the thread that runs a
//! query appends to them with no lock, and the scheduler hears of a whole batch at once.

use std::ops::Range;

use super::yielding::Limit;
use crate::Work;
use crate::graph::Vertex;
use crate::kernel::partition::ranges::Partitions;

/// One query's bucket in every partition's buffer.
pub(super) struct Buckets<O> {
    buckets: Vec<Bucket<O>>,
    /// The least key in each bucket; infinite for an empty one.
    best: Vec<f64>,
    /// The least key of all.
    frontier: f64,
    /// The partitions whose buckets have grown since the last announcement.
    grown: Vec<u32>,
}

struct Bucket<O> {
    operations: Vec<O>,
    /// How many of them the scheduler knows of.
    announced: usize,
}

/// News for the scheduler: a query has added operations to a partition's buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Batch {
    pub partition: u32,
    pub query: u32,
    pub operations: usize,
    /// The least key in the query's bucket.
    pub best: f64,
    /// Whether the bucket was empty before.
    pub is_first: bool,
}

impl<O> Buckets<O> {
    /// Bytes for each partition, before any operation.
    pub const EMPTY_BYTES: u64 = (size_of::<Bucket<O>>() + size_of::<f64>()) as u64;

    pub fn new(partitions: usize) -> Self {
        let empty = |_| Bucket { operations: Vec::new(), announced: 0 };
        Self {
            buckets: (0..partitions).map(empty).collect(),
            best: vec![f64::INFINITY; partitions],
            frontier: f64::INFINITY,
            grown: Vec::new(),
        }
    }

    pub fn len(&self, partition: usize) -> usize {
        self.buckets[partition].operations.len()
    }

    pub fn best(&self, partition: usize) -> f64 {
        self.best[partition]
    }

    pub fn frontier(&self) -> f64 {
        self.frontier
    }

    /// Empties one bucket.
    pub fn take(&mut self, partition: usize) -> Vec<O> {
        if std::mem::replace(&mut self.best[partition], f64::INFINITY) <= self.frontier {
            self.frontier = self.best.iter().fold(f64::INFINITY, |a, &b| if b < a { b } else { a });
        }
        self.buckets[partition].announced = 0;
        std::mem::take(&mut self.buckets[partition].operations)
    }

    /// Lists what has been added since the last call.
    pub fn announce(&mut self, query: u32, batches: &mut Vec<Batch>) -> u64 {
        let mut total = 0;
        for partition in self.grown.drain(..) {
            let (bucket, best) =
                (&mut self.buckets[partition as usize], self.best[partition as usize]);
            let known = std::mem::replace(&mut bucket.announced, bucket.operations.len());
            let operations = bucket.announced - known;
            batches.push(Batch { partition, query, operations, best, is_first: known == 0 });
            self.frontier = self.frontier.min(best);
            total += operations as u64;
        }
        total
    }

    /// The bucket to which at least one operation, with no key below `key`, is about to be added.
    #[inline]
    fn open(&mut self, partition: usize, key: f64) -> &mut Vec<O> {
        let (bucket, best) = (&mut self.buckets[partition], &mut self.best[partition]);
        if bucket.operations.len() == bucket.announced {
            self.grown.push(partition as u32);
        }
        *best = if key < *best { key } else { *best };
        &mut bucket.operations
    }
}

/// Where a query sends operations.
pub(super) struct Outbox<'a, O> {
    pub buckets: &'a mut Buckets<O>,
    pub partitions: &'a Partitions,
}

impl<O> Outbox<'_, O> {
    /// Buffers an operation on `v`.
    #[inline]
    pub fn send(&mut self, v: Vertex, key: f64, operation: O) {
        self.buckets.open(self.partitions.of(v), key).push(operation);
    }

    /// Buffers an operation on each of the ascending `vertices`, a partition's run at a time.
    #[inline]
    pub fn send_to_each(&mut self, mut vertices: &[Vertex], key: f64, make: impl Fn(Vertex) -> O) {
        while let Some(&first) = vertices.first() {
            let partition = self.partitions.of(first);
            let end = self.partitions.vertices(partition).end;
            let run;
            (run, vertices) = vertices.split_at(vertices.iter().take_while(|&&v| v < end).count());
            self.buckets.open(partition, key).extend(run.iter().map(|&v| make(v)));
        }
    }
}

/// One query's turn in one partition.
pub(super) struct Turn<'a, O> {
    pub partition: usize,
    pub vertices: Range<Vertex>,
    /// The number of this visit.
    pub visit: u64,
    /// The least key that the turn began with.
    pub first: f64,
    pub limit: Limit,
    pub outbox: Outbox<'a, O>,
    /// Arcs examined in this turn.
    pub edges: u64,
    /// Vertices that passed something on in this turn.
    pub updates: u64,
}

impl<O> Turn<'_, O> {
    /// Whether `v` is in this partition.
    #[inline(always)]
    pub fn holds(&self, v: Vertex) -> bool {
        v.wrapping_sub(self.vertices.start) < self.vertices.end - self.vertices.start
    }

    /// Whether the query must yield before an operation with this key.
    #[inline(always)]
    pub fn yields_at(&self, key: f64) -> bool {
        self.edges >= self.limit.edges || key > self.limit.key
    }

    /// Counts one vertex's update.
    #[inline(always)]
    pub fn update(&mut self, edges: usize) {
        self.edges += edges as u64;
        self.updates += 1;
    }
}

/// The work done. None of it depends on the number of threads.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub visits: u64,
    pub turns: u64,
    pub operations: u64,
    pub yields: u64,
    pub edges: u64,
    pub updates: u64,
}

impl Counts {
    pub fn add(&mut self, other: Self) {
        self.visits += other.visits;
        self.turns += other.turns;
        self.operations += other.operations;
        self.yields += other.yields;
        self.edges += other.edges;
        self.updates += other.updates;
    }

    pub fn report(&self, work: &mut Work) {
        work.count("partition_visits", self.visits);
        work.count("turns", self.turns);
        work.count("operations", self.operations);
        work.count("yields", self.yields);
        work.count("edges_visited", self.edges);
        work.count("updates", self.updates);
    }
}
