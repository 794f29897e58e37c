//! Rows padded to four arcs, for graphs in which few vertices have more.
//!
//! A search on a road network spends its time on mispredicted branches: how many arcs a vertex has,
//! and whether each improves its target. With padded rows neither needs a branch.

use crate::Work;
use crate::graph::{Arcs, Buffer, Csr, Vertex, Weight};
use crate::vector::prefetch;
use crate::workload::Value;

pub(super) const WIDTH: usize = 4;
/// Vertices between asking for a row, asking for its targets' distances, and relaxing it.
const AHEAD: usize = 6;
/// In a row's first place, says that the row is too long and must be read from the graph.
const LONG: Vertex = Vertex::MAX;

/// A short row is padded with arcs from the vertex to itself, which improve nothing.
pub(super) struct Narrow<W> {
    targets: Buffer<[Vertex; WIDTH]>,
    weights: Buffer<[W; WIDTH]>,
}

impl<W: Weight> Narrow<W> {
    pub fn new(csr: &Csr) -> Self {
        let arcs = csr.arcs::<W>();
        let targets = |v: usize| match arcs.neighbors(v as Vertex) {
            row if row.len() > WIDTH => [LONG; WIDTH],
            row => std::array::from_fn(|i| row.get(i).copied().unwrap_or(v as Vertex)),
        };
        let weights = |v: usize| {
            std::array::from_fn(|i| {
                arcs.weights(v as Vertex).get(i).copied().unwrap_or(W::zeroed())
            })
        };
        let vertices = csr.vertices();
        Self {
            targets: Buffer::from_fn(vertices, targets),
            weights: Buffer::from_fn(vertices, weights),
        }
    }

    /// Relaxes the arcs of `frontier`, and lists the improvements at the start of `improved`.
    /// Returns their number, and that of the arcs.
    #[inline]
    pub fn relax<V: Value>(
        &self,
        arcs: Arcs<W>,
        frontier: &[(Vertex, V)],
        distances: &mut [V],
        improved: &mut Vec<(Vertex, V)>,
    ) -> (usize, u64) {
        let (targets, weights) = (&self.targets[..], &self.weights[..]);
        let (mut count, mut visited) = (0, 0);
        for (place, &(u, distance)) in frontier.iter().enumerate() {
            if let Some(&(later, _)) = frontier.get(place + 2 * AHEAD) {
                self.prefetch(later);
                let row = &targets[frontier[place + AHEAD].0 as usize];
                prefetch(distances, row[0] as usize);
                prefetch(distances, row[2] as usize);
            }
            let row = targets[u as usize];
            let room = count + if row[0] == LONG { arcs.degree(u) } else { WIDTH };
            if improved.len() < room {
                improved.resize(2 * room, (0, V::ZERO));
            }
            let improved = &mut improved[..];
            let mut offer = |(v, weight): (Vertex, W)| {
                let (held, offered) =
                    (distances[v as usize], distance.plus(V::from_weight(weight)));
                let is_better = offered < held;
                distances[v as usize] = std::hint::select_unpredictable(is_better, offered, held);
                improved[count] = (v, offered);
                count += usize::from(is_better);
                visited += u64::from(v != u);
            };
            if row[0] == LONG {
                arcs.of(u).for_each(offer);
            } else {
                (0..WIDTH).for_each(|i| offer((row[i], weights[u as usize][i])));
            }
        }
        (count, visited)
    }

    /// Asks for the row of a vertex that will be relaxed soon.
    #[inline(always)]
    pub fn prefetch(&self, v: Vertex) {
        prefetch(&self.targets, v as usize);
        prefetch(&self.weights, v as usize);
    }

    /// Breadth-first depths, on the calling thread: a level is too small to share.
    pub fn depths(&self, csr: &Csr, source: Vertex, work: &mut Work) -> Buffer<u32> {
        let targets = &self.targets[..];
        let mut answer = Buffer::filled(targets.len(), u32::MAX);
        let depths = &mut answer[..];
        depths[source as usize] = 0;
        let (mut frontier, mut next) = (vec![source], Vec::new());
        let (mut size, mut depth, mut visited) = (1, 0, 0);
        while size > 0 {
            depth += 1;
            let mut count = 0;
            for &u in &frontier[..size] {
                let row = &targets[u as usize];
                let room = count + if row[0] == LONG { csr.degree(u) } else { WIDTH };
                if next.len() < room {
                    next.resize(2 * room, 0);
                }
                let next = &mut next[..];
                let reach = |&v: &Vertex| {
                    let held = depths[v as usize];
                    depths[v as usize] = held.min(depth);
                    next[count] = v;
                    count += usize::from(held > depth);
                    visited += u64::from(v != u);
                    prefetch(targets, v as usize);
                };
                if row[0] == LONG {
                    csr.neighbors(u).iter().for_each(reach)
                } else {
                    row.iter().for_each(reach)
                }
            }
            std::mem::swap(&mut frontier, &mut next);
            size = count;
        }
        work.count("edges_visited", visited);
        work.count("rounds", depth.into());
        answer
    }
}
