//! Components by Afforest, a sampled union-find, after Sutton, Ben-Nun and Barak, "Optimizing Parallel Graph
//! Connectivity Computation via Subgraph Sampling".
//!
//! Each vertex is first hooked to its smallest neighbour, or to that one's, which needs no atomics. Once
//! one tree holds most vertices, only the vertices outside it have their arcs read. That takes
//! symmetric rows: in a directed graph all are read. What is left to link is listed without a branch.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::union_find::{find, flatten, link};
use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::shared::{Shared, share};
use crate::base::team::Team;
use crate::base::vector::prefetch;
use crate::graph::{Buffer, Csr, Graph, Vertex};
use crate::workload::Output;
use crate::{Work, random};

const GRAIN: Grain = Grain(1 << 13);
const SAMPLES: usize = 256;

/// Vertices between asking for a row or a parent and reading it.
const AHEAD: usize = 48;

pub(super) fn components(graph: &Graph, team: Team, work: &mut Work) -> Output {
    let (csr, vertices) = (graph.csr(), graph.vertices());
    let smallest = |v: usize| {
        prefetch(csr.targets(), csr.offsets()[vertices.min(v + AHEAD)] as usize);
        neighbor_or_itself(csr, v, 0)
    };
    let mut labels =
        phase("sample", || Buffer::from_fn_on(team, vertices, smallest)).named("labels");
    csr.name_arrays();
    let forest = Forest { csr, parents: share(&mut labels) };
    let each = |name, count: usize, visit: &(dyn Fn(Range<usize>) -> usize + Sync)| {
        phase(name, || team.sum(team.ranges(GRAIN, count), visit))
    };
    each("sample", vertices, &|task| forest.hook(task));
    let mut edges = vertices.min(csr.targets().len());
    if graph.shape().directed {
        edges += each("link", vertices, &|task| forest.link_rows(task, usize::MAX));
    } else {
        // Without hubs there are many trees, but their roots are low: a few more arcs join them.
        let giant = forest.giant().or_else(|| {
            edges += each("sample", vertices / 16, &|task| forest.link_rows(task, 3));
            forest.giant()
        });
        edges += each("link", vertices, &|task| match giant {
            Some(giant) => forest.link_outside(task, giant),
            None => forest.link_downward(task),
        });
    }
    each("compress", vertices, &|task| forest.compress(task));
    work.count("edges_visited", edges as u64);
    Output::Components(labels)
}

/// The neighbour at a place in the row of `v`. Reading past a short row's end needs no branch.
#[inline(always)]
fn neighbor_or_itself(csr: &Csr, v: usize, place: usize) -> Vertex {
    let arc = csr.offsets()[v] as usize + place;
    let neighbor = csr.targets().get(arc).copied().unwrap_or(0);
    select_unpredictable(arc < csr.offsets()[v + 1] as usize, neighbor, v as Vertex)
}

/// Each method that takes some vertices returns the arcs that it read.
struct Forest<'a> {
    csr: &'a Csr,
    parents: &'a [Shared<Vertex>],
}

impl Forest<'_> {
    #[inline(always)]
    fn parent(&self, v: Vertex) -> Vertex {
        self.parents[v as usize].get()
    }

    /// Makes trees of the smallest neighbours, in which no parent is greater than its child. In an
    /// undirected graph, a vertex whose smallest neighbour is below it is then in that one's tree.
    fn hook(&self, vertices: Range<usize>) -> usize {
        for v in vertices {
            if let Some(later) = self.parents.get(v + AHEAD) {
                prefetch(self.parents, later.get() as usize);
            }
            let first = self.parents[v].get();
            self.parents[v].set(self.parent(first).min(first).min(v as Vertex));
        }
        0
    }

    fn compress(&self, vertices: Range<usize>) -> usize {
        vertices.for_each(|v| _ = flatten(self.parents, v as Vertex));
        0
    }

    /// Links each vertex to its first neighbours, up to `most`.
    fn link_rows(&self, vertices: impl IntoIterator<Item = usize>, most: usize) -> usize {
        let link_row = |v: usize| {
            let (row, mut ancestor) =
                (self.csr.neighbors(v as Vertex), flatten(self.parents, v as Vertex));
            for &u in row.iter().take(most) {
                if self.parent(u) != ancestor {
                    link(self.parents, u, v as Vertex);
                    ancestor = self.parents[v].get();
                }
            }
            row.len().min(most)
        };
        vertices.into_iter().map(link_row).sum()
    }

    /// Links the rows of the vertices that are not in the tree of `giant`.
    fn link_outside(&self, vertices: Range<usize>, giant: Vertex) -> usize {
        let (mut unsure, mut count) = (vec![0; vertices.len()], 0);
        for v in vertices {
            let parent = self.parents[v].get();
            let ancestor = self.parent(self.parent(parent));
            unsure[count] = v;
            count += usize::from((ancestor != giant) & (self.csr.degree(v as Vertex) > 0));
        }
        let is_outside =
            |&v: &usize| flatten(self.parents, v as Vertex) != find(self.parents, giant);
        self.link_rows(unsure[..count].iter().copied().filter(is_outside), usize::MAX)
    }

    /// Links each vertex to its lesser neighbours but the first. On roads it seldom has three.
    fn link_downward(&self, vertices: Range<usize>) -> usize {
        let (mut apart, mut count, mut edges) = (vec![(0, 0); 2 * vertices.len()], 0, 0);
        for v in vertices {
            let ancestor = self.parent(self.parents[v].get());
            for place in [1, 2] {
                let u = neighbor_or_itself(self.csr, v, place).min(v as Vertex);
                let theirs = self.parent(self.parent(u));
                apart[count] = (theirs, ancestor);
                count += usize::from(theirs != ancestor);
                edges += usize::from(u < v as Vertex);
            }
            if neighbor_or_itself(self.csr, v, 3) < v as Vertex {
                edges += self.link_rows([v], usize::MAX);
            }
        }
        apart[..count].iter().for_each(|&(u, v)| link(self.parents, u, v));
        edges
    }

    /// The root of a tree that holds a third or more of the vertices with arcs.
    fn giant(&self) -> Option<Vertex> {
        let draw = |i| random::below(2, i, self.parents.len() as u64) as Vertex;
        let with_arcs = (0..SAMPLES as u64).map(draw).filter(|&v| self.csr.degree(v) > 0);
        let mut roots: Vec<_> = with_arcs.map(|v| find(self.parents, v)).collect();
        roots.sort_unstable();
        let largest = roots.chunk_by(|a, b| a == b).max_by_key(|tree| tree.len())?;
        (3 * largest.len() >= roots.len()).then_some(largest[0])
    }
}
