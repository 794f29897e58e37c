//! Running a turn's operations by ascending key, as Dijkstra's algorithm does, on a bucket queue.

use super::keys::Bucketing;
use crate::forkgraph::buffer::Turn;
use crate::graph::Vertex;
use crate::kernel::bucket_queue::{BucketQueue, MonotoneQueue};
use crate::workload::Value;

/// Operations that go through each stage together, so that their cache misses overlap.
const STAGE: usize = 128;

/// A vertex that must pass something on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operation<V> {
    pub vertex: Vertex,
    pub value: V,
}

/// One query's state, as the queue sees it.
pub(super) trait Frontier {
    type Value: Value;

    fn key(value: Self::Value) -> f64;

    /// Asks for the cache lines that these operations are about to read.
    fn foresee(&self, operations: &[Operation<Self::Value>]);

    /// Runs an operation and returns the arcs examined, or `None` if a later one replaced it.
    fn expand(
        &mut self,
        operation: Operation<Self::Value>,
        caused: &mut Caused<Self::Value>,
    ) -> Option<usize>;

    /// Moves the caused operations that are worth running to the front, and returns their number.
    #[inline(always)]
    fn sift(&mut self, caused: &mut [Operation<Self::Value>]) -> usize {
        caused.len()
    }
}

/// The operations that one bucket has caused.
pub(super) struct Caused<V> {
    slots: Vec<Operation<V>>,
    len: usize,
}

impl<V: Value> Caused<V> {
    /// Lets `fill` write up to `most` operations and say how many count. Writing one that may not
    /// count spares a branch that cannot be predicted.
    #[inline(always)]
    pub fn write(&mut self, most: usize, fill: impl FnOnce(&mut [Operation<V>]) -> usize) {
        if self.slots.len() < self.len + most {
            self.grow(most);
        }
        self.len += fill(&mut self.slots[self.len..self.len + most]);
    }

    #[inline(always)]
    pub fn push(&mut self, vertex: Vertex, value: V) {
        self.write(1, |slots| {
            slots[0] = Operation { vertex, value };
            1
        });
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        self.slots.resize(2 * (self.len + more), Operation { vertex: 0, value: V::ZERO });
    }
}

/// One thread's queue. It is empty between turns.
pub(super) struct BestFirst<V> {
    bucketing: Bucketing,
    /// By key, counted in bucket widths from the turn's first key.
    ring: BucketQueue<Operation<V>>,
    bucket: Vec<Operation<V>>,
    caused: Caused<V>,
}

impl<V: Value> BestFirst<V> {
    pub fn new(bucketing: Bucketing) -> Self {
        let ring =
            BucketQueue::new(((bucketing.reach / bucketing.width) as usize).saturating_add(1));
        Self { bucketing, ring, bucket: Vec::new(), caused: Caused { slots: Vec::new(), len: 0 } }
    }

    /// See [`Query::compute`](super::Query::compute).
    pub fn run<F: Frontier<Value = V>>(
        &mut self,
        mut frontier: F,
        operations: &[Operation<V>],
        turn: &mut Turn<Operation<V>>,
    ) {
        let Self { bucketing, ring, bucket, caused } = self;
        route::<F>(operations, turn, ring, bucketing);
        while ring.pop_bucket(bucket) {
            for stage in bucket.chunks(STAGE) {
                frontier.foresee(stage);
                let (mut edges, mut updates, most) = (turn.edges, turn.updates, turn.limit.edges);
                let mut left = stage.iter();
                while edges < most
                    && let Some(&operation) = left.next()
                {
                    if let Some(examined) = frontier.expand(operation, caused) {
                        edges += examined as u64;
                        updates += 1;
                    }
                }
                (turn.edges, turn.updates) = (edges, updates);
                for &operation in left {
                    turn.outbox.send(operation.vertex, F::key(operation.value), operation);
                }
                let kept = frontier.sift(&mut caused.slots[..std::mem::take(&mut caused.len)]);
                route::<F>(&caused.slots[..kept], turn, ring, bucketing);
            }
        }
    }
}

/// Queues the operations that this turn may run, and sends the others.
#[inline(always)]
fn route<F: Frontier>(
    operations: &[Operation<F::Value>],
    turn: &mut Turn<Operation<F::Value>>,
    ring: &mut BucketQueue<Operation<F::Value>>,
    bucketing: &Bucketing,
) {
    let (base, scale) = (turn.first.max(bucketing.floor), bucketing.width.recip());
    for &operation in operations {
        let key = F::key(operation.value);
        if turn.holds(operation.vertex) && !turn.yields_at(key) {
            ring.push((((key - base) * scale) as u32).into(), operation);
        } else {
            turn.outbox.send(operation.vertex, key, operation);
        }
    }
}
