//! The sequential schedule that suits each propagation: a queue for levels, Dijkstra's order where
//! the best value wins, and Gauss-Seidel sweeps for sums.

use std::collections::VecDeque;

use crate::base::arrays::name_array;
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Buffer, Graph, Vertex, WeightKind};
use crate::kernel::bucket_queue::{BucketQueue, MOST_BUCKETS, MonotoneQueue};
use crate::kernel::radix_heap::RadixHeap;
use crate::workload::selective::key;
use crate::workload::{Combine, Job, Kind, Output, Propagation, Value, Visitor};
use crate::{Result, Work};

/// Runs one propagation on the calling thread.
pub(crate) struct Search<'a> {
    pub graph: &'a Graph,
    pub job: &'a Job,
    pub work: &'a mut Work,
}

#[derive(Default)]
struct Counts {
    edges: u64,
    updates: u64,
}

impl Counts {
    #[inline(always)]
    fn update(&mut self, degree: usize) {
        self.edges += degree as u64;
        self.updates += 1;
    }
}

impl<'f> Visitor<'f> for Search<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation + 'f>(self, propagation: P) -> Result<Output> {
        let (shape, source) = (self.graph.shape(), self.job.source());
        let arcs = self.graph.csr().arcs::<P::Weight>();
        let mut values = Buffer::zeroed(shape.vertices);
        (0..).zip(values.iter_mut()).for_each(|(v, value)| *value = propagation.initial(v, source));
        let has_short_steps = self.job.kind == Kind::Sssp
            && shape.weights == WeightKind::Integer
            && shape.max_weight <= MOST_BUCKETS as f64;
        let counts = match source {
            _ if P::COMBINE == Combine::Sum => sweep(&propagation, arcs, &mut values),
            Some(source) if has_short_steps && !P::BY_LEVEL => {
                let queue = BucketQueue::new(shape.max_weight as usize);
                best_first(&propagation, arcs, &mut values, source, queue)
            }
            Some(source) if matches!(self.job.kind, Kind::Sssp | Kind::Sswp) && !P::BY_LEVEL => {
                best_first(&propagation, arcs, &mut values, source, RadixHeap::new())
            }
            Some(source) if P::BY_LEVEL => by_level::<P>(arcs, &mut values, source),
            _ => first_in_first_out(&propagation, arcs, &mut values),
        };
        name_array(self.job.kind.values_name(), &values);
        self.work.count("edges_visited", counts.edges);
        self.work.count("updates", counts.updates);
        propagation.finish(values, source)
    }
}

fn by_level<P: Propagation>(
    arcs: Arcs<P::Weight>,
    values: &mut [P::Value],
    source: Vertex,
) -> Counts {
    let mut counts = Counts::default();
    let mut queue = Buffer::<Vertex>::zeroed(values.len()).named("frontier");
    queue[0] = source;
    let (mut head, mut tail) = (0, 1);
    while head < tail {
        let u = queue[head];
        let value = values[u as usize];
        for (v, weight) in arcs.of(u) {
            if values[v as usize] == P::IDENTITY {
                values[v as usize] = P::along(value, weight);
                queue[tail] = v;
                tail += 1;
            }
        }
        counts.update(arcs.degree(u));
        head += 1;
        if head + 4 < tail {
            prefetch(arcs.neighbors(queue[head + 4]), 0);
        }
    }
    counts
}

/// Dijkstra's algorithm, for values that never improve along an arc. Inlined among the other
/// schedules, its inner loop runs out of registers.
#[inline(never)]
fn best_first<P: Propagation>(
    propagation: &P,
    arcs: Arcs<P::Weight>,
    values: &mut [P::Value],
    source: Vertex,
    mut queue: impl MonotoneQueue<Vertex>,
) -> Counts {
    let mut counts = Counts::default();
    queue.push(key::<P>(values[source as usize]), source);
    while let Some((queued, u)) = queue.pop() {
        if let Some(soon) = queue.upcoming(4) {
            arcs.prefetch_row(soon);
        }
        if queued != key::<P>(values[u as usize]) {
            continue;
        }
        let message = propagation.emit(u, values[u as usize]);
        for (v, weight) in arcs.of(u) {
            let offer = P::along(message, weight);
            if P::improves(offer, values[v as usize]) {
                values[v as usize] = offer;
                queue.push(key::<P>(offer), v);
            }
        }
        counts.update(arcs.degree(u));
    }
    counts
}

/// For an added propagation, whose values may improve along an arc for all that is known of it.
fn first_in_first_out<P: Propagation>(
    propagation: &P,
    arcs: Arcs<P::Weight>,
    values: &mut [P::Value],
) -> Counts {
    let mut counts = Counts::default();
    let mut is_queued: Vec<bool> = values.iter().map(|&value| value != P::IDENTITY).collect();
    let starters = (0..values.len() as Vertex).filter(|&v| is_queued[v as usize]);
    let mut queue: VecDeque<_> = starters.collect();
    while let Some(u) = queue.pop_front() {
        is_queued[u as usize] = false;
        let message = propagation.emit(u, values[u as usize]);
        for (v, weight) in arcs.of(u) {
            let offer = P::along(message, weight);
            if P::improves(offer, values[v as usize]) {
                values[v as usize] = offer;
                if !std::mem::replace(&mut is_queued[v as usize], true) {
                    queue.push_back(v);
                }
            }
        }
        counts.update(arcs.degree(u));
    }
    counts
}

/// A scan of the vertices is worth its time while it finds an arc to follow for every this many.
const SCAN_RATIO: usize = 16;

/// Takes the starting changes in `values`, and leaves the sums there. Where few vertices are active,
/// as when one change travels down a path, a queue takes the place of the sweeps.
fn sweep<P: Propagation>(
    propagation: &P,
    arcs: Arcs<P::Weight>,
    values: &mut Buffer<P::Value>,
) -> Counts {
    let mut counts = Counts::default();
    let mut pending = std::mem::replace(values, Buffer::zeroed(values.len())).named("changes");
    let (pending, values) = (&mut pending[..], &mut values[..]);
    loop {
        let (updates, edges) = (counts.updates, counts.edges);
        for u in 0..values.len() as Vertex {
            if propagation.is_significant(u, pending[u as usize]) {
                let message = take(propagation, u, pending, values);
                for (v, weight) in arcs.of(u) {
                    pending[v as usize] = pending[v as usize].plus(P::along(message, weight));
                }
                counts.update(arcs.degree(u));
            }
        }
        if counts.updates == updates {
            return counts;
        }
        if ((counts.edges - edges) as usize) < values.len() / SCAN_RATIO {
            drain_few(propagation, arcs, pending, values, &mut counts);
        }
    }
}

/// Passes changes on first in, first out, until none is significant or a sweep would pay again.
#[inline(never)]
fn drain_few<P: Propagation>(
    propagation: &P,
    arcs: Arcs<P::Weight>,
    pending: &mut [P::Value],
    values: &mut [P::Value],
    counts: &mut Counts,
) {
    let is_due = |&v: &Vertex| propagation.is_significant(v, pending[v as usize]);
    let mut queue: VecDeque<_> = (0..values.len() as Vertex).filter(is_due).collect();
    while let Some(u) = queue.pop_front().filter(|_| queue.len() < values.len() / SCAN_RATIO) {
        if propagation.is_significant(u, pending[u as usize]) {
            let message = take(propagation, u, pending, values);
            for (v, weight) in arcs.of(u) {
                let was_due = propagation.is_significant(v, pending[v as usize]);
                pending[v as usize] = pending[v as usize].plus(P::along(message, weight));
                if !was_due && propagation.is_significant(v, pending[v as usize]) {
                    queue.push_back(v);
                }
            }
            counts.update(arcs.degree(u));
        }
    }
}

/// Moves a vertex's pending change into its value, and returns its message.
#[inline(always)]
fn take<P: Propagation>(
    propagation: &P,
    u: Vertex,
    pending: &mut [P::Value],
    values: &mut [P::Value],
) -> P::Value {
    let change = std::mem::replace(&mut pending[u as usize], P::IDENTITY);
    values[u as usize] = values[u as usize].plus(change);
    propagation.emit(u, change)
}
