//! What the algorithms' definitions need to know of a graph beside its arcs.

use std::sync::Arc;

use super::{Job, Kind};
use crate::Result;
use crate::graph::{ArcSource, Buffer, Order, Shape, Vertex};

/// Degrees and weight sums, gathered while preparing, and only where some job needs them.
#[derive(Debug)]
pub struct Facts {
    pub(crate) shape: Shape,
    /// For `pagerank` and `pagerank-delta`.
    pub(crate) out_degrees: Buffer<u32>,
    /// For `adsorption`: the sum of each vertex's in-arcs' weights.
    pub(super) in_weights: Buffer<f64>,
    /// For `katz`.
    pub(super) max_in_degree: u32,
    order: Option<Arc<Order>>,
}

impl Facts {
    /// Reads what `jobs` will need from the graph, in at most one scan. Gather from the directed
    /// graph, in the numbering that the jobs will run in.
    pub fn gather(graph: &dyn ArcSource, jobs: &[Job]) -> Result<Self> {
        let shape = graph.shape();
        let length_for = |kinds: &[Kind]| {
            if jobs.iter().any(|job| kinds.contains(&job.kind)) { shape.vertices } else { 0 }
        };
        let mut out_degrees = Buffer::zeroed(length_for(&[Kind::PageRank, Kind::PageRankDelta]));
        let mut in_weights = Buffer::<f64>::zeroed(length_for(&[Kind::Adsorption]));
        let mut in_degrees = Buffer::<u32>::zeroed(length_for(&[Kind::Katz]));
        if out_degrees.len() + in_weights.len() + in_degrees.len() > 0 {
            graph.scan(&mut |block| {
                for (u, arcs) in block.rows() {
                    if let Some(degree) = out_degrees.get_mut(u as usize) {
                        *degree = arcs.len() as u32;
                    }
                    // An undirected graph's in-arcs mirror its out-arcs, which spares random writes.
                    let head = |arc| if shape.directed { block.targets[arc] } else { u } as usize;
                    if !in_weights.is_empty() {
                        arcs.clone()
                            .for_each(|arc| in_weights[head(arc)] += block.weights.get(arc));
                    }
                    if !in_degrees.is_empty() {
                        arcs.for_each(|arc| in_degrees[head(arc)] += 1);
                    }
                }
                Ok(())
            })?;
        }
        let max_in_degree = in_degrees.iter().copied().max().unwrap_or(0);
        Ok(Self { shape, out_degrees, in_weights, max_in_degree, order: graph.order() })
    }

    /// The graph's shape. A [`Definitions`](super::Definitions) needs its kind of weights to choose
    /// a propagation's [`Weight`](super::Propagation::Weight).
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// What `v` was called before any renumbering. Seeded values and ties go by this.
    #[inline]
    pub fn original_id(&self, v: Vertex) -> Vertex {
        self.order.as_ref().map_or(v, |order| order.old_id(v))
    }
}
