//! Components by Afforest, a sampled union-find, after Sutton, Ben-Nun and Barak, "Optimizing Parallel Graph
//! Connectivity Computation via Subgraph Sampling".
//!
//! Each vertex is first linked to its smallest neighbour, which needs no atomics and reads no row. Once
//! one tree holds most vertices, only the vertices outside it have their arcs read.

use super::levels::first_neighbors;
use super::union_find::{find, flatten, link};
use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::shared::{Shared, share};
use crate::base::team::Team;
use crate::graph::{Buffer, Graph, Vertex};
use crate::workload::Output;
use crate::{Work, random};

const GRAIN: Grain = Grain(1 << 13);
const SAMPLES: usize = 256;

pub(super) struct Afforest {
    undirected: Graph,
    first: Buffer<Vertex>,
}

impl Afforest {
    pub fn new(undirected: &Graph) -> Self {
        Self { first: first_neighbors(undirected.csr()), undirected: undirected.clone() }
    }

    pub fn components(&self, team: Team, work: &mut Work) -> Output {
        let (arcs, first) = (self.undirected.csr().arcs::<()>(), &self.first[..]);
        let vertices = first.len();
        let mut labels =
            phase("sample", || Buffer::from_fn_on(team, vertices, |v| first[v].min(v as Vertex)));
        let parents = share(&mut labels);
        let each = |count: usize, visit: &(dyn Fn(std::ops::Range<Vertex>) -> usize + Sync)| {
            team.sum(team.ranges(GRAIN, count), |task| {
                visit(task.start as Vertex..task.end as Vertex)
            })
        };
        let link_all = |v: Vertex, neighbors: &[Vertex]| {
            let mut ancestor = parents[v as usize].get();
            for &u in neighbors {
                if parents[u as usize].get() != ancestor {
                    link(parents, u, v);
                    ancestor = parents[v as usize].get();
                }
            }
            neighbors.len()
        };
        let has_arcs = |v: &Vertex| first[*v as usize] != *v;
        let mut edges = each(vertices, &|task| task.filter(has_arcs).count());

        // Without hubs there are many trees, but their roots are low: a few more arcs join them.
        let giant = self.giant(parents).or_else(|| {
            let two = |v| link_all(v, &arcs.neighbors(v)[..arcs.degree(v).min(3)]);
            edges += each(vertices / 16, &|task| task.map(two).sum());
            self.giant(parents)
        });
        edges += phase("link", || {
            each(vertices, &|task| {
                let mut edges = 0;
                for v in task.filter(has_arcs) {
                    let root = flatten(parents, v);
                    edges += match giant {
                        Some(giant) if root == giant || root == find(parents, giant) => 0,
                        Some(_) => link_all(v, arcs.neighbors(v)),
                        None => link_all(
                            v,
                            &arcs.neighbors(v)[..arcs.neighbors(v).partition_point(|&u| u < v)],
                        ),
                    };
                }
                edges
            })
        });
        phase("compress", || {
            team.each(team.ranges(GRAIN, vertices), |task| {
                task.for_each(|v| _ = flatten(parents, v as Vertex))
            })
        });
        work.count("edges_visited", edges as u64);
        Output::Components(labels)
    }

    /// The root of a tree that holds a third or more of the vertices with arcs.
    fn giant(&self, parents: &[Shared<Vertex>]) -> Option<Vertex> {
        let drawn =
            (0..SAMPLES as u64).map(|i| random::below(2, i, parents.len() as u64) as Vertex);
        let with_arcs = drawn.filter(|&v| self.first[v as usize] != v);
        let mut roots: Vec<_> = with_arcs.map(|v| find(parents, v)).collect();
        roots.sort_unstable();
        let largest = roots.chunk_by(|a, b| a == b).max_by_key(|tree| tree.len())?;
        (3 * largest.len() >= roots.len()).then_some(largest[0])
    }
}
