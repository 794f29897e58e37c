//! Rows padded to four arcs, for graphs in which few vertices have more.
//!
//! A search on a road network spends its time on mispredicted branches: how many arcs a vertex has,
//! and whether each improves its target. With padded rows neither needs a branch. Rows are copied a
//! block at a time before any is relaxed, so that their cache misses overlap.

use std::array::from_fn;
use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::Work;
use crate::base::arrays::name_array;
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Buffer, Csr, Vertex, Weight};
use crate::workload::selective::Shortest;
use crate::workload::{Propagation, Value};

pub(super) const WIDTH: usize = 4;
/// Rows in a block.
const BLOCK: usize = 64;
/// In a row's first place, says that the row is too long and must be read from the graph.
const LONG: Vertex = Vertex::MAX;

type Hops = Shortest<u32, ()>;

/// A short row is padded with arcs from the vertex to itself, which improve nothing.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Row<W> {
    targets: [Vertex; WIDTH],
    weights: [W; WIDTH],
}

pub(super) struct Narrow<W> {
    rows: Buffer<Row<W>>,
}

impl<W: Weight> Narrow<W> {
    pub fn new(csr: &Csr) -> Self {
        let arcs = csr.arcs::<W>();
        let row = |v: Vertex| {
            let (targets, weights) = (arcs.neighbors(v), arcs.weights(v));
            let target = |i| targets.get(i).copied().unwrap_or(v);
            Row {
                targets: if targets.len() > WIDTH { [LONG; WIDTH] } else { from_fn(target) },
                weights: from_fn(|i| weights.get(i).copied().unwrap_or(W::zeroed())),
            }
        };
        Self { rows: Buffer::from_fn(csr.vertices(), |v| row(v as Vertex)) }
    }

    pub fn name_arrays(&self) {
        name_array("neighbours", &self.rows);
    }

    /// Relaxes the arcs of `frontier`, and lists the improvements at the start of `improved`.
    /// Returns their number, and that of the arcs.
    #[inline(never)]
    pub fn relax<P: Propagation<Weight = W>>(
        &self,
        arcs: Arcs<W>,
        frontier: &[(Vertex, P::Value)],
        distances: &mut [P::Value],
        improved: &mut Vec<(Vertex, P::Value)>,
    ) -> (usize, u64) {
        let (rows, mut count, mut visited) = (&self.rows[..], 0, 0);
        let mut offers = [([0; WIDTH], [P::Value::ZERO; WIDTH]); BLOCK];
        for block in frontier.chunks(BLOCK) {
            for (offer, &(u, distance)) in offers.iter_mut().zip(block) {
                let Row { targets, weights } = rows[u as usize];
                *offer = (targets, weights.map(|weight| P::along(distance, weight)));
                prefetch(distances, targets[0] as usize);
                prefetch(distances, targets[2] as usize);
            }
            for (&(row, offered), &(u, distance)) in offers.iter().zip(block) {
                if row[0] == LONG {
                    let offered = |(v, weight)| (v, P::along(distance, weight));
                    count = lower_each::<P, _>(
                        arcs.of(u).map(offered),
                        distances,
                        improved,
                        count,
                        |v, x| (v, x),
                    );
                    visited += arcs.degree(u) as u64;
                } else {
                    count +=
                        lower::<P, _>(row, offered, distances, room(improved, count), |v, x| {
                            (v, x)
                        });
                    visited += degree(u, row);
                }
            }
        }
        (count, visited)
    }

    /// Asks for the row of a vertex that will be relaxed soon.
    #[inline(always)]
    pub fn prefetch(&self, v: Vertex) {
        prefetch(&self.rows, v as usize);
    }

    /// Breadth-first depths, on the calling thread: a level is too small to share.
    pub fn depths(&self, csr: &Csr, source: Vertex, work: &mut Work) -> Buffer<u32> {
        let rows = &self.rows[..];
        let mut answer = Buffer::filled(rows.len(), u32::MAX).named("depths");
        self.name_arrays();
        csr.name_arrays();
        let depths = &mut answer[..];
        depths[source as usize] = 0;
        let (mut frontier, mut next) = (vec![source], Vec::new());
        let (mut size, mut depth, mut visited) = (1, 0, 0);
        let mut copies = [[0; WIDTH]; BLOCK];
        while size > 0 {
            depth += 1;
            let mut count = 0;
            for block in frontier[..size].chunks(BLOCK) {
                copies
                    .iter_mut()
                    .zip(block)
                    .for_each(|(copy, &u)| *copy = rows[u as usize].targets);
                let first = count;
                for (&row, &u) in copies.iter().zip(block) {
                    if row[0] == LONG {
                        let offers = csr.neighbors(u).iter().map(|&v| (v, depth));
                        count = lower_each::<Hops, _>(offers, depths, &mut next, count, |v, _| v);
                        visited += csr.degree(u) as u64;
                    } else {
                        count += lower::<Hops, _>(
                            row,
                            [depth; WIDTH],
                            depths,
                            room(&mut next, count),
                            |v, _| v,
                        );
                        visited += degree(u, row);
                    }
                }
                next[first..count].iter().for_each(|&v| prefetch(rows, v as usize));
            }
            std::mem::swap(&mut frontier, &mut next);
            size = count;
        }
        name_array("frontier", &frontier);
        name_array("frontier", &next);
        work.count("edges_visited", visited);
        work.count("rounds", depth.into());
        answer
    }
}

/// The arcs in the padded row of `u`.
#[inline(always)]
fn degree(u: Vertex, row: [Vertex; WIDTH]) -> u64 {
    row.map(|v| u32::from(v != u)).into_iter().sum::<u32>().into()
}

/// Places for one row's entries, after the first `count` of a list that grows as needed.
#[inline(always)]
fn room<T: Copy + Zeroable>(list: &mut Vec<T>, count: usize) -> &mut [T; WIDTH] {
    if list.len() < count + WIDTH {
        list.resize(2 * (count + WIDTH), T::zeroed());
    }
    list[count..].first_chunk_mut().expect("the list was just grown")
}

/// Offers distances to a padded row's targets, lists those that improve, and counts them. All are
/// read before any is written, which is sound because only the padding repeats a target.
#[inline(always)]
fn lower<P: Propagation, T>(
    row: [Vertex; WIDTH],
    offered: [P::Value; WIDTH],
    distances: &mut [P::Value],
    list: &mut [T; WIDTH],
    entry: impl Fn(Vertex, P::Value) -> T,
) -> usize {
    let (held, mut count) = (row.map(|v| distances[v as usize]), 0);
    for i in 0..WIDTH {
        let is_better = P::improves(offered[i], held[i]);
        distances[row[i] as usize] = select_unpredictable(is_better, offered[i], held[i]);
        list[count % WIDTH] = entry(row[i], offered[i]);
        count += usize::from(is_better);
    }
    count
}

/// The same for a long row, after the first `count` entries of `list`. Returns the new count.
#[cold]
fn lower_each<P: Propagation, T: Copy + Zeroable>(
    offers: impl Iterator<Item = (Vertex, P::Value)>,
    distances: &mut [P::Value],
    list: &mut Vec<T>,
    mut count: usize,
    entry: impl Fn(Vertex, P::Value) -> T,
) -> usize {
    for (v, offered) in offers {
        if P::improves(offered, distances[v as usize]) {
            distances[v as usize] = offered;
            room(list, count)[0] = entry(v, offered);
            count += 1;
        }
    }
    count
}
