//! Propagations in which the best value wins: `bfs`, `sssp`, `sswp` and `wcc`.
//!
//! A query's values belong to the thread that runs it, in every partition. So an offer is written
//! at once, and becomes an operation only if it improved the vertex.

use super::best_first::{BestFirst, Caused, Frontier, Operation};
use super::keys::Grain;
use super::{Pattern, Query, map_each};
use crate::Result;
use crate::forkgraph::buffer::{Outbox, Turn};
use crate::forkgraph::waves::Footprint;
use crate::graph::{Arcs, Buffer, Csr, Vertex};
use crate::workload::{Combine, Kind, Output, Propagation, Value};

/// From this degree on few offers improve, and a branch is cheaper than a store.
const HIGH_DEGREE: usize = 16;

pub(super) fn run<P: Propagation>(mut pattern: Pattern, propagation: &P) -> Result<Vec<Output>> {
    let csr = pattern.fork.csr;
    let grain = pattern.terrain.grain(pattern.job, P::COMBINE == Combine::Max);
    let query = Selective { propagation, arcs: csr.arcs(), grain };
    let value_bytes = if pattern.job.kind == Kind::Sswp { 8 } else { size_of::<P::Value>() };
    let each = Footprint {
        working: pattern.operation_bytes::<Operation<P::Value>>(),
        answer: (csr.vertices() * value_bytes) as u64,
    };
    pattern.in_waves::<Operation<P::Value>, _>(each, |pattern, sources| {
        let mut states = map_each(sources, |source| State::new(propagation, csr, source));
        pattern.run(&query, &mut states);
        let finish = |State { values, source }| {
            (reached_arcs::<P>(csr, &values), propagation.finish(values, source))
        };
        let (edges, outputs): (Vec<_>, Vec<_>) = map_each(states, finish).into_iter().unzip();
        pattern.count_sequential(Some(edges.into_iter().sum()));
        outputs.into_iter().collect()
    })
}

/// The arcs out of the vertices that were reached, each of which Dijkstra's order examines once.
pub(super) fn reached_arcs<P: Propagation>(csr: &Csr, values: &[P::Value]) -> u64 {
    const BLOCK: usize = 64;
    let mut unreached = 0;
    for (block, values) in values.chunks(BLOCK).enumerate() {
        if values.iter().fold(false, |any, &value| any | (value == P::IDENTITY)) {
            let rows = values.iter().zip(csr.offsets()[block * BLOCK..].windows(2));
            let arcs =
                rows.map(|(&value, ends)| u64::from(value == P::IDENTITY) * (ends[1] - ends[0]));
            unreached += arcs.sum::<u64>();
        }
    }
    csr.arc_count() - unreached
}

pub(super) struct State<V> {
    pub values: Buffer<V>,
    pub source: Option<Vertex>,
}

impl<V: Value> State<V> {
    pub fn new<P: Propagation<Value = V>>(
        propagation: &P,
        csr: &Csr,
        source: Option<Vertex>,
    ) -> Self {
        let mut values = Buffer::zeroed(csr.vertices());
        for (v, value) in values.iter_mut().enumerate() {
            *value = propagation.initial(v as Vertex, source);
        }
        Self { values, source }
    }
}

struct Selective<'a, P: Propagation> {
    propagation: &'a P,
    arcs: Arcs<'a, P::Weight>,
    grain: Grain,
}

impl<P: Propagation> Query for Selective<'_, P> {
    type Operation = Operation<P::Value>;
    type State = State<P::Value>;
    type Scratch = BestFirst<P::Value>;

    fn scratch(&self) -> Self::Scratch {
        BestFirst::new(self.grain)
    }

    fn seed(&self, state: &mut Self::State, outbox: &mut Outbox<Self::Operation>) {
        for vertex in state.source.map_or(0..state.values.len() as Vertex, |s| s..s + 1) {
            let value = state.values[vertex as usize];
            if value != P::IDENTITY && self.arcs.degree(vertex) > 0 {
                outbox.send(vertex, Relaxing::<P>::key(value), Operation { vertex, value });
            }
        }
    }

    fn compute(
        &self,
        state: &mut Self::State,
        operations: &[Self::Operation],
        turn: &mut Turn<Self::Operation>,
        queue: &mut Self::Scratch,
    ) {
        let (propagation, arcs) = (self.propagation, self.arcs);
        queue.run(Relaxing { propagation, arcs, values: &mut state.values }, operations, turn);
    }
}

struct Relaxing<'a, P: Propagation> {
    propagation: &'a P,
    arcs: Arcs<'a, P::Weight>,
    values: &'a mut [P::Value],
}

impl<P: Propagation> Frontier for Relaxing<'_, P> {
    type Value = P::Value;

    #[inline(always)]
    fn key(value: P::Value) -> f64 {
        if P::COMBINE == Combine::Max { -value.real() } else { value.real() }
    }

    #[inline(always)]
    fn expand(
        &mut self,
        Operation { vertex: u, value }: Operation<P::Value>,
        caused: &mut Caused<P::Value>,
    ) -> Option<usize> {
        if P::improves(self.values[u as usize], value) {
            return None;
        }
        let (message, arcs) = (self.propagation.emit(u, value), self.arcs.of(u));
        let degree = arcs.len();
        caused.write(degree, |slots| {
            let mut len = 0;
            if degree < HIGH_DEGREE {
                for (vertex, weight) in arcs {
                    let (value, held) =
                        (P::along(message, weight), &mut self.values[vertex as usize]);
                    slots[len] = Operation { vertex, value };
                    len += usize::from(P::improves(value, *held));
                    *held = P::combine(*held, value);
                }
            } else {
                for (vertex, weight) in arcs {
                    let (value, held) =
                        (P::along(message, weight), &mut self.values[vertex as usize]);
                    if P::improves(value, *held) {
                        (*held, slots[len]) = (value, Operation { vertex, value });
                        len += 1;
                    }
                }
            }
            len
        });
        Some(degree)
    }
}
