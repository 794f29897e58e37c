//! From a list of edges to a clean graph.

use rayon::prelude::*;

use super::{Buffer, Csr, Graph, MAX_VERTICES, Vertex, Weight};
use crate::base::primitives::prefix_sums;
use crate::base::team::Team;
use crate::{Error, Result};

/// What was dropped on the way to a clean graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cleaning {
    /// Edges from a vertex to itself.
    pub self_loops: u64,
    /// Edges merged into an earlier one with the same ends.
    pub duplicates: u64,
}

impl Graph {
    /// Builds a graph from `(source, target, weight)` edges, dropping self-loops and merging
    /// parallel edges to the least weight.
    pub fn from_edges<W: Weight>(
        vertices: usize,
        directed: bool,
        edges: &[(Vertex, Vertex, W)],
    ) -> Result<(Self, Cleaning)> {
        if vertices > MAX_VERTICES {
            let cause = format!("{vertices} vertices exceed the limit of {MAX_VERTICES}");
            return Err(Error::BadInput(cause));
        }
        if edges.iter().any(|e| e.0.max(e.1) as usize >= vertices) {
            return Err(Error::BadInput(format!("an edge leaves the {vertices} vertices")));
        }
        let mut arcs: Vec<_> = edges.iter().copied().filter(|e| e.0 != e.1).collect();
        let proper = arcs.len() as u64;
        if !directed {
            arcs.extend(edges.iter().filter(|e| e.0 != e.1).map(|e| (e.1, e.0, e.2)));
        }
        arcs.par_sort_unstable_by_key(|e| (e.0, e.1));
        arcs.dedup_by(|later, kept| {
            let parallel = (later.0, later.1) == (kept.0, kept.1);
            if parallel {
                kept.2 = kept.2.least(later.2);
            }
            parallel
        });
        let mut offsets = Buffer::zeroed(vertices + 1);
        arcs.iter().for_each(|e| offsets[e.0 as usize + 1] += 1);
        prefix_sums(Team::all(), &mut offsets);
        let targets = Buffer::from_fn(arcs.len(), |i| arcs[i].1);
        let weights = W::wrap(Buffer::from_fn(arcs.len(), |i| arcs[i].2));
        let graph = Self::new(Csr { offsets, targets, weights }, directed);
        let duplicates = proper - graph.shape().edges();
        Ok((graph, Cleaning { self_loops: edges.len() as u64 - proper, duplicates }))
    }
}
