//! Witness searches, as in Geisberger, Sanders, Schultes and Delling, "Contraction Hierarchies: Faster
//! and Simpler Hierarchical Routing in Road Networks": a shortcut is needless if another path is as short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::Vertex;
use crate::workload::Propagation;
use crate::workload::selective::key;

/// A search gives up after settling this many vertices, which at worst leaves a needless shortcut.
const MOST_SETTLED: usize = 48;

/// A Dijkstra search whose memory is used again.
pub(super) struct Witnesses<P: Propagation> {
    distances: Vec<P::Value>,
    touched: Vec<Vertex>,
    heap: BinaryHeap<Reverse<(u64, Vertex)>>,
}

impl<P: Propagation> Witnesses<P> {
    pub fn new(vertices: usize) -> Self {
        let distances = vec![P::IDENTITY; vertices];
        Self { distances, touched: Vec::new(), heap: BinaryHeap::new() }
    }

    /// Looks for paths from `source` that are no worse than `limit`. `arcs` leaves out the vertex
    /// that is being removed.
    pub fn search<A>(&mut self, source: Vertex, limit: P::Value, arcs: impl Fn(Vertex) -> A)
    where
        A: Iterator<Item = (Vertex, P::Value)>,
    {
        self.touched.drain(..).for_each(|v| self.distances[v as usize] = P::IDENTITY);
        self.heap.clear();
        self.offer(source, P::EMPTY_PATH);
        let mut settled = 0;
        while let Some(Reverse((queued, u))) = self.heap.pop().filter(|_| settled < MOST_SETTLED) {
            let distance = self.distances[u as usize];
            if queued == key::<P>(distance) {
                settled += 1;
                let offers = arcs(u).map(|(v, length)| (v, P::extend(distance, length)));
                offers
                    .filter(|&(_, offer)| !P::improves(limit, offer))
                    .for_each(|(v, at)| self.offer(v, at));
            }
        }
    }

    /// The shortest way that the last search found.
    pub fn distance(&self, v: Vertex) -> P::Value {
        self.distances[v as usize]
    }

    #[inline(always)]
    fn offer(&mut self, v: Vertex, distance: P::Value) {
        if P::improves(distance, self.distances[v as usize]) {
            self.distances[v as usize] = distance;
            self.touched.push(v);
            self.heap.push(Reverse((key::<P>(distance), v)));
        }
    }
}
