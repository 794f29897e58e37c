//! Betweenness from levels that are already known, so that each pass between two levels can read
//! the arcs of whichever has fewer.
//!
//! A pull needs no test of depth: an in-neighbour is at most one level up and an out-neighbour at
//! most one down, and the levels that a pass has not reached still hold zeros.

use crate::graph::{Buffer, Csr, Vertex};
use crate::shared::share;
use crate::team::{Team, pieces};
use crate::vector::prefetch;
use crate::workload::pagerank::sum_of;

/// Arcs that one thread takes at a time.
const GRAIN: usize = 1 << 14;
/// What an arc costs when pushed with an atomic addition, in pulled arcs.
const PUSH_COST: u64 = 5;

/// The reached vertices by depth, then by id.
pub(super) struct Layers<'a> {
    outgoing: &'a Csr,
    incoming: &'a Csr,
    depths: &'a [u32],
    team: Team,
    vertices: Buffer<Vertex>,
    starts: Vec<usize>,
    /// Each level's out-arcs. For a directed graph they also stand for its in-arcs in choosing.
    arcs: Vec<u64>,
}

impl<'a> Layers<'a> {
    pub fn new(outgoing: &'a Csr, incoming: &'a Csr, depths: &'a [u32], team: Team) -> Self {
        let reached = || (0..).zip(depths).filter(|(_, depth)| **depth != u32::MAX);
        let (mut starts, mut arcs) = (vec![0], Vec::new());
        for (v, &depth) in reached() {
            if arcs.len() <= depth as usize {
                arcs.resize(depth as usize + 1, 0);
                starts.resize(depth as usize + 2, 0);
            }
            starts[depth as usize + 1] += 1;
            arcs[depth as usize] += outgoing.degree(v) as u64;
        }
        (1..starts.len()).for_each(|level| starts[level] += starts[level - 1]);
        let (mut vertices, mut next) = (Buffer::zeroed(starts[arcs.len()]), starts.clone());
        for (v, &depth) in reached() {
            vertices[next[depth as usize]] = v;
            next[depth as usize] += 1;
        }
        Self { outgoing, incoming, depths, team, vertices, starts, arcs }
    }

    fn level(&self, depth: usize) -> &[Vertex] {
        &self.vertices[self.starts[depth]..self.starts[depth + 1]]
    }

    /// Adds the source's dependencies to `scores`, and returns the arcs visited.
    pub fn accumulate(&self, scores: &mut [f64]) -> u64 {
        let mut paths = Buffer::<f64>::zeroed(self.depths.len());
        let widest = (0..self.arcs.len()).map(|depth| self.level(depth).len()).max();
        let mut sums = Buffer::<f64>::zeroed(widest.unwrap_or(0));
        let mut edges = 0;
        paths[self.vertices[0] as usize] = 1.0;
        for depth in 1..self.arcs.len() {
            edges += self.transfer(depth - 1, depth, &mut paths, &mut sums);
            self.level(depth)
                .iter()
                .zip(sums.iter())
                .for_each(|(&v, &sum)| paths[v as usize] = sum);
        }
        // What each path to a vertex is owed: `(1 + dependency) / paths`.
        let mut credits = Buffer::<f64>::zeroed(self.depths.len());
        for depth in (1..self.arcs.len()).rev() {
            if depth + 1 < self.arcs.len() {
                edges += self.transfer(depth + 1, depth, &mut credits, &mut sums);
            } else {
                sums[..self.level(depth).len()].fill(0.0);
            }
            for (&v, &beyond) in self.level(depth).iter().zip(sums.iter()) {
                scores[v as usize] += paths[v as usize] * beyond;
                credits[v as usize] = 1.0 / paths[v as usize] + beyond;
            }
        }
        edges
    }

    /// Sets the sum of each vertex of level `to`, in order, to the total of its neighbours' values
    /// in the adjacent level `from`. Returns the arcs visited.
    fn transfer(&self, from: usize, to: usize, values: &mut [f64], sums: &mut [f64]) -> u64 {
        let (along, against) =
            if from < to { (self.outgoing, self.incoming) } else { (self.incoming, self.outgoing) };
        if PUSH_COST * self.arcs[from] < self.arcs[to] {
            let values = share(values);
            let edges = self.team.sum(self.tasks(from), |task| {
                let push = |&u: &Vertex| {
                    let value = values[u as usize].get();
                    let is_next = |&&v: &&Vertex| self.depths[v as usize] as usize == to;
                    for &v in along.neighbors(u).iter().filter(is_next) {
                        values[v as usize].update(|sum| Some(sum + value));
                    }
                    along.degree(u) as u64
                };
                task.iter().map(push).sum::<u64>()
            });
            sums.iter_mut()
                .zip(self.level(to))
                .for_each(|(sum, &v)| *sum = values[v as usize].get());
            return edges;
        }
        let arcs = against.arcs::<()>();
        let outputs = pieces(sums, self.tasks(to).map(<[_]>::len));
        self.team.sum(self.tasks(to).zip(outputs), |(task, sums)| {
            let mut edges = 0;
            for (place, (&v, sum)) in task.iter().zip(sums).enumerate() {
                if let Some(&later) = task.get(place + 8) {
                    prefetch(arcs.neighbors(later), 0);
                }
                *sum = sum_of(values, arcs.neighbors(v));
                edges += arcs.degree(v) as u64;
            }
            edges
        })
    }

    fn tasks(&self, depth: usize) -> std::slice::Chunks<'_, Vertex> {
        let level = self.level(depth);
        level.chunks(level.len().div_ceil(self.arcs[depth] as usize / GRAIN + 1))
    }
}
