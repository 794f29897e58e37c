//! Running a turn's operations by ascending key, as Dijkstra's algorithm does, on a bucket queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::keys::Grain;
use crate::base::vector::prefetch;
use crate::forkgraph::buffer::Turn;
use crate::graph::{Arcs, Vertex, Weight};
use crate::workload::Value;

/// The most buckets in the ring. Keys beyond it wait in a heap.
const MOST_BUCKETS: usize = 1024;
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

/// Asks for the start of a vertex's row.
#[inline(always)]
pub(super) fn prefetch_row<W: Weight>(arcs: Arcs<W>, v: Vertex) {
    prefetch(arcs.neighbors(v), 0);
    if size_of::<W>() > 0 {
        prefetch(arcs.weights(v), 0);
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

/// Operations by *tick*: their key, counted in bucket widths from the turn's first key.
struct Ring<V> {
    buckets: Vec<Vec<Operation<V>>>,
    /// The operations in `buckets`.
    len: usize,
    now: u32,
    /// The ticks, and places in `parked`, of operations too far ahead for the ring.
    far: BinaryHeap<Reverse<(u32, usize)>>,
    parked: Vec<Operation<V>>,
}

impl<V: Value> Ring<V> {
    #[inline(always)]
    fn push(&mut self, tick: u32, operation: Operation<V>) {
        // An added propagation's values may improve along an arc.
        let (tick, mask) = (tick.max(self.now), self.buckets.len() - 1);
        if (tick - self.now) as usize <= mask {
            self.buckets[tick as usize & mask].push(operation);
            self.len += 1;
        } else {
            self.park(tick, operation);
        }
    }

    #[inline(never)]
    fn park(&mut self, tick: u32, operation: Operation<V>) {
        self.far.push(Reverse((tick, self.parked.len())));
        self.parked.push(operation);
    }

    /// Replaces `bucket` by the operations of the least tick. At the end, starts again from 0.
    fn pop(&mut self, bucket: &mut Vec<Operation<V>>) -> bool {
        bucket.clear();
        if self.len == 0 {
            self.now = self.far.peek().map_or(0, |far| far.0.0);
            if self.far.is_empty() {
                self.parked.clear();
                return false;
            }
        }
        loop {
            let place = self.now as usize & (self.buckets.len() - 1);
            std::mem::swap(bucket, &mut self.buckets[place]);
            self.len -= bucket.len();
            while let Some(&Reverse((_, place))) = self.far.peek().filter(|far| far.0.0 == self.now)
            {
                bucket.push(self.parked[place]);
                self.far.pop();
            }
            if !bucket.is_empty() {
                return true;
            }
            self.now += 1;
        }
    }
}

/// One thread's queue. It is empty between turns.
pub(super) struct BestFirst<V> {
    grain: Grain,
    ring: Ring<V>,
    bucket: Vec<Operation<V>>,
    caused: Caused<V>,
}

impl<V: Value> BestFirst<V> {
    pub fn new(grain: Grain) -> Self {
        let span = ((grain.reach / grain.width) as usize).min(MOST_BUCKETS - 2) + 2;
        let buckets = vec![Vec::new(); span.next_power_of_two()];
        let ring = Ring { buckets, len: 0, now: 0, far: BinaryHeap::new(), parked: Vec::new() };
        Self { grain, ring, bucket: Vec::new(), caused: Caused { slots: Vec::new(), len: 0 } }
    }

    /// See [`Query::compute`](super::Query::compute).
    pub fn run<F: Frontier<Value = V>>(
        &mut self,
        mut frontier: F,
        operations: &[Operation<V>],
        turn: &mut Turn<Operation<V>>,
    ) {
        let Self { grain, ring, bucket, caused } = self;
        route::<F>(operations, turn, ring, grain);
        while ring.pop(bucket) {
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
                route::<F>(&caused.slots[..kept], turn, ring, grain);
            }
        }
    }
}

/// Queues the operations that this turn may run, and sends the others.
#[inline(always)]
fn route<F: Frontier>(
    operations: &[Operation<F::Value>],
    turn: &mut Turn<Operation<F::Value>>,
    ring: &mut Ring<F::Value>,
    grain: &Grain,
) {
    let (base, scale) = (turn.first.max(grain.floor), grain.width.recip());
    for &operation in operations {
        let key = F::key(operation.value);
        if turn.holds(operation.vertex) && !turn.yields_at(key) {
            ring.push(((key - base) * scale) as u32, operation);
        } else {
            turn.outbox.send(operation.vertex, key, operation);
        }
    }
}
