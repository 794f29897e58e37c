//! Betweenness from levels that are already known, so that each pass between two levels can read
//! the arcs of whichever has fewer.
//!
//! A pull needs no test of depth: an in-neighbour is at most one level up and an out-neighbour at
//! most one down, and the levels that a pass has not reached still hold zeros.

use crate::base::team::{Team, pieces};
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Buffer, Csr, Vertex};
use crate::workload::pagerank::sum_of;

/// Arcs that one thread takes at a time.
const GRAIN: usize = 1 << 14;
/// Rows asked for ahead of the one being read.
const AHEAD: usize = 8;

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
        // Path counts on the way out. On the way back, what each path to a vertex is owed:
        // `(1 + dependency) / paths`.
        let mut values = Buffer::<f64>::zeroed(self.depths.len());
        let mut paths = Buffer::<f64>::zeroed(self.vertices.len());
        let (levels, mut edges) = (self.arcs.len(), 0);
        values[self.vertices[0] as usize] = 1.0;
        for depth in 1..levels {
            let paths = &mut paths[self.starts[depth]..self.starts[depth + 1]];
            edges += self.transfer(depth - 1, depth, &values, paths);
            self.level(depth).iter().zip(paths).for_each(|(&v, count)| values[v as usize] = *count);
        }
        self.team.each(values.chunks_mut(1 << 18), |values| values.fill(0.0));
        let widest = (0..levels).map(|depth| self.level(depth).len()).max();
        let mut sums = Buffer::<f64>::zeroed(widest.unwrap_or(0));
        for depth in (1..levels).rev() {
            let sums = &mut sums[..self.level(depth).len()];
            if depth + 1 < levels {
                edges += self.transfer(depth + 1, depth, &values, sums);
            }
            let counts = paths[self.starts[depth]..].iter().zip(sums);
            for (&v, (&count, &mut beyond)) in self.level(depth).iter().zip(counts) {
                scores[v as usize] += count * beyond;
                values[v as usize] = 1.0 / count + beyond;
            }
        }
        edges
    }

    /// Sets the sum of each vertex of level `to`, in order, to the total of its neighbours' values
    /// in the adjacent level `from`. Returns the arcs visited.
    fn transfer(&self, from: usize, to: usize, values: &[f64], sums: &mut [f64]) -> u64 {
        let (along, against) =
            if from < to { (self.outgoing, self.incoming) } else { (self.incoming, self.outgoing) };
        let span = self.level(to)[sums.len() - 1] as usize + 1;
        let clearing = (span * self.team.threads()) as u64;
        if self.arcs[from] * 3 / 2 + clearing < self.arcs[to] {
            return self.push(along.arcs(), from, to, values, sums);
        }
        let arcs = against.arcs::<()>();
        let outputs = pieces(sums, self.tasks(to).map(<[_]>::len));
        self.team.sum(self.tasks(to).zip(outputs), |(task, sums)| {
            let mut edges = 0;
            for (place, (&v, sum)) in task.iter().zip(sums).enumerate() {
                prefetch_row(arcs, task.get(place + AHEAD));
                *sum = sum_of(values, arcs.neighbors(v));
                edges += arcs.degree(v) as u64;
            }
            edges
        })
    }

    /// Each thread adds into an array of its own, so that the hubs need no atomics.
    fn push(
        &self,
        arcs: Arcs<()>,
        from: usize,
        to: usize,
        values: &[f64],
        sums: &mut [f64],
    ) -> u64 {
        let last = self.level(to)[sums.len() - 1];
        let start = || (Buffer::<f64>::zeroed(last as usize + 1), 0);
        let parts = self.team.fold(self.tasks(from), start, |(received, edges), task| {
            let received = &mut received[..];
            for (place, &u) in task.iter().enumerate() {
                prefetch_row(arcs, task.get(place + AHEAD));
                let value = values[u as usize];
                for &v in arcs.neighbors(u) {
                    let Some(sum) = received.get_mut(v as usize) else { break };
                    *sum += value;
                    *edges += 1;
                }
            }
        });
        for (sum, &v) in sums.iter_mut().zip(self.level(to)) {
            *sum = parts.iter().map(|(received, _)| received[v as usize]).sum();
        }
        parts.iter().map(|(_, edges)| edges).sum()
    }

    fn tasks(&self, depth: usize) -> std::slice::Chunks<'_, Vertex> {
        let level = self.level(depth);
        level.chunks(level.len().div_ceil(self.arcs[depth] as usize / GRAIN + 1))
    }
}

#[inline(always)]
fn prefetch_row(arcs: Arcs<()>, v: Option<&Vertex>) {
    if let Some(&v) = v {
        prefetch(arcs.neighbors(v), 0);
    }
}
