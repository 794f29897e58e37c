//! Distances on a contracted graph, after Delling, Goldberg, Nowatzyk and Werneck, "PHAST:
//! Hardware-Accelerated Shortest Path Trees".
//!
//! A search climbs from the source to the core, runs Dijkstra's algorithm there, and then fills in
//! every removed vertex in one linear sweep. Vertices are numbered core first, then from the last
//! removed to the first, so every link of a removed vertex leads to a lower number.

use std::collections::BTreeSet;

use super::elimination::Elimination;
use crate::Work;
use crate::graph::{Buffer, Graph, Order, Vertex, Weight};
use crate::kernel::bucket_queue::MonotoneQueue;
use crate::kernel::radix_heap::RadixHeap;
use crate::workload::Value;

pub(super) struct Hierarchy<V> {
    core: usize,
    offsets: Vec<usize>,
    neighbors: Buffer<Vertex>,
    there: Buffer<V>,
    back: Buffer<V>,
    /// The removed vertices as runs of `(count, degree)`, so that the sweep's branches are regular.
    runs: Vec<(usize, usize)>,
}

impl<V: Value> Hierarchy<V> {
    pub fn new<W: Weight>(graph: &Graph) -> (Self, Order) {
        let Elimination { links, rounds, core } =
            Elimination::<V>::of::<W>(graph.csr(), graph.shape().directed);
        let degree = |v: &Vertex| links[*v as usize].len();
        let (mut old_ids, mut runs) = (core.clone(), Vec::new());
        for mut round in rounds.into_iter().rev() {
            round.sort_by_key(degree);
            let same_degree = round.chunk_by(|a, b| degree(a) == degree(b));
            runs.extend(same_degree.map(|run| (run.len(), degree(&run[0]))));
            old_ids.extend(round);
        }
        let mut offsets = vec![0];
        old_ids.iter().for_each(|v| offsets.push(offsets[offsets.len() - 1] + degree(v)));
        let order = Order::from_old_ids(old_ids[..].into());
        let total = offsets[old_ids.len()];
        let (neighbors, there, back) =
            (Buffer::zeroed(total), Buffer::zeroed(total), Buffer::zeroed(total));
        let mut this = Self { core: core.len(), offsets, neighbors, there, back, runs };
        for (place, link) in old_ids.iter().flat_map(|&v| &links[v as usize]).enumerate() {
            this.neighbors[place] = order.new_id(link.neighbor);
            (this.there[place], this.back[place]) = (link.there, link.back);
        }
        (this, order)
    }

    pub fn core_vertices(&self) -> usize {
        self.core
    }

    pub fn distances(&self, source: Vertex, work: &mut Work) -> Buffer<V> {
        let mut answer = Buffer::filled(self.offsets.len() - 1, V::INFINITE);
        let distances = &mut answer[..];
        distances[source as usize] = V::ZERO;
        let mut edges = self.neighbors.len() - self.offsets[self.core];

        let mut climbing = BTreeSet::from([source]);
        while let Some(&u) = climbing.last().filter(|&&u| u as usize >= self.core) {
            climbing.remove(&u);
            edges += self.relax(u, distances, |v, _| _ = climbing.insert(v));
        }
        let mut queue = RadixHeap::new();
        climbing.into_iter().for_each(|v| queue.push(distances[v as usize].bits(), v));
        while let Some((key, u)) = queue.pop() {
            if key == distances[u as usize].bits() {
                edges += self.relax(u, distances, |v, distance| queue.push(distance.bits(), v));
            }
        }
        self.sweep(distances);
        work.count("edges_visited", edges as u64);
        answer
    }

    #[inline(always)]
    fn relax(&self, u: Vertex, distances: &mut [V], mut improved: impl FnMut(Vertex, V)) -> usize {
        let links = self.offsets[u as usize]..self.offsets[u as usize + 1];
        let distance = distances[u as usize];
        for (&v, &length) in self.neighbors[links.clone()].iter().zip(&self.there[links.clone()]) {
            if distance.plus(length) < distances[v as usize] {
                distances[v as usize] = distance.plus(length);
                improved(v, distance.plus(length));
            }
        }
        links.len()
    }

    fn sweep(&self, distances: &mut [V]) {
        let mut first = self.core;
        for &(count, degree) in &self.runs {
            let (above, run) = distances[..first + count].split_at_mut(first);
            let start = self.offsets[first];
            let (neighbors, lengths) = (&self.neighbors[start..], &self.back[start..]);
            match degree {
                0 => {}
                1 => fill(run, above, neighbors, lengths, 1),
                2 => fill(run, above, neighbors, lengths, 2),
                3 => fill(run, above, neighbors, lengths, 3),
                _ => fill(run, above, neighbors, lengths, degree),
            }
            first += count;
        }
    }
}

/// Inlined so that a constant `degree` unrolls.
#[inline(always)]
fn fill<V: Value>(run: &mut [V], above: &[V], neighbors: &[Vertex], lengths: &[V], degree: usize) {
    let rows = neighbors.chunks_exact(degree).zip(lengths.chunks_exact(degree));
    for (distance, (neighbors, lengths)) in run.iter_mut().zip(rows) {
        let offers =
            neighbors.iter().zip(lengths).map(|(&u, &length)| above[u as usize].plus(length));
        *distance = offers.fold(*distance, |a, b| std::hint::select_unpredictable(b < a, b, a));
    }
}
