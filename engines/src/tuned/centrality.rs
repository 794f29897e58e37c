//! Betweenness from levels that are already known, so that each pass between two levels can read
//! the arcs of whichever has fewer.
//!
//! A pull needs no test of depth: an in-neighbour is at most one level up and an out-neighbour at
//! most one down, and the levels that a pass has not reached still hold zeros.

use std::ops::Range;

use crate::base::grain::Grain;
use crate::base::primitives::counts_to_cursors;
use crate::base::shared::share;
use crate::base::team::{Team, pieces};
use crate::graph::{Arcs, Buffer, Csr, Vertex};
use crate::workload::pagerank::sum_of;

/// Arcs or vertices that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 14);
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
        // A counting sort by depth.
        let step = depths.len().div_ceil(team.threads()).max(GRAIN.get());
        let blocks = || {
            depths.chunks(step).enumerate().map(|(block, depths)| {
                ((block * step) as Vertex..).zip(depths).filter(|(_, depth)| **depth != u32::MAX)
            })
        };
        let counted = team.map(blocks(), |reached| {
            let (mut counts, mut arcs) = (Vec::new(), Vec::new());
            for (v, &depth) in reached {
                if arcs.len() <= depth as usize {
                    arcs.resize(depth as usize + 1, 0);
                    counts.resize(depth as usize + 1, 0);
                }
                counts[depth as usize] += 1;
                arcs[depth as usize] += outgoing.degree(v) as u64;
            }
            (counts, arcs)
        });
        let levels = counted.iter().map(|(counts, _)| counts.len()).max().unwrap_or(0);
        let (mut arcs, mut cursors) = (vec![0; levels], Vec::new());
        for (counts, their_arcs) in counted {
            arcs.iter_mut().zip(their_arcs).for_each(|(total, arcs)| *total += arcs);
            cursors.push(counts);
        }
        let starts = counts_to_cursors(&mut cursors, levels);
        let mut vertices = Buffer::zeroed(starts[levels]).named("frontier");
        let slots = share(&mut vertices);
        team.each(blocks().zip(cursors), |(reached, mut next)| {
            for (v, &depth) in reached {
                slots[next[depth as usize]].set(v);
                next[depth as usize] += 1;
            }
        });
        Self { outgoing, incoming, depths, team, vertices, starts, arcs }
    }

    fn level(&self, depth: usize) -> &[Vertex] {
        &self.vertices[self.starts[depth]..self.starts[depth + 1]]
    }

    /// Shows `visit` each vertex of a level, after its place there.
    fn each_of(&self, depth: usize, visit: impl Fn(usize, usize) + Sync) {
        let level = self.level(depth);
        let visit =
            |places: Range<usize>| places.for_each(|place| visit(place, level[place] as usize));
        if level.len() <= GRAIN.get() {
            return visit(0..level.len());
        }
        self.team.each(self.team.ranges(GRAIN, level.len()), visit);
    }

    /// Adds the source's dependencies to `scores`, and returns the arcs visited.
    pub fn accumulate(&self, scores: &mut [f64]) -> u64 {
        // Path counts on the way out. On the way back, what each path to a vertex is owed:
        // `(1 + dependency) / paths`.
        let mut values = Buffer::<f64>::zeroed(self.depths.len()).named("path counts");
        let mut paths = Buffer::<f64>::zeroed(self.vertices.len()).named("path counts");
        let (levels, mut edges) = (self.arcs.len(), 0);
        values[self.vertices[0] as usize] = crate::workload::betweenness::ONE_PATH;
        for depth in 1..levels {
            let paths = &mut paths[self.starts[depth]..self.starts[depth + 1]];
            edges += self.transfer(depth - 1, depth, &values, paths);
            let values = share(&mut values);
            self.each_of(depth, |place, v| values[v].set(paths[place]));
        }
        self.team.each_chunk(GRAIN, &mut values, |_, values| values.fill(0.0));
        let widest = (0..levels).map(|depth| self.level(depth).len()).max();
        let mut sums = Buffer::<f64>::zeroed(widest.unwrap_or(0)).named("sums");
        for depth in (1..levels).rev() {
            let sums = &mut sums[..self.level(depth).len()];
            if depth + 1 < levels {
                edges += self.transfer(depth + 1, depth, &values, sums);
            }
            let (counts, values, scores) =
                (&paths[self.starts[depth]..], share(&mut values), share(scores));
            self.each_of(depth, |place, v| {
                let (count, beyond) = (counts[place], sums[place]);
                scores[v].set(scores[v].get() + count * beyond);
                values[v].set(1.0 / count + beyond);
            });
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
                look_ahead(arcs, &task[place..]);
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
        let start = || (Buffer::<f64>::zeroed(last as usize + 1).named("sums"), 0);
        let parts = self.team.fold(self.tasks(from), start, |(received, edges), task| {
            let received = &mut received[..];
            for (place, &u) in task.iter().enumerate() {
                look_ahead(arcs, &task[place..]);
                let value = values[u as usize];
                for &v in arcs.neighbors(u) {
                    let Some(sum) = received.get_mut(v as usize) else { break };
                    *sum += value;
                    *edges += 1;
                }
            }
        });
        let sums = share(sums);
        self.each_of(to, |place, v| {
            sums[place].set(parts.iter().map(|(received, _)| received[v]).sum())
        });
        parts.iter().map(|(_, edges)| edges).sum()
    }

    fn tasks(&self, depth: usize) -> std::slice::Chunks<'_, Vertex> {
        let level = self.level(depth);
        level.chunks(level.len().div_ceil(self.arcs[depth] as usize / GRAIN.get() + 1))
    }
}

#[inline(always)]
fn look_ahead(arcs: Arcs<()>, later: &[Vertex]) {
    if let Some(&far) = later.get(2 * AHEAD) {
        arcs.prefetch_range(far);
        arcs.prefetch_long_row(later[AHEAD]);
    }
}
