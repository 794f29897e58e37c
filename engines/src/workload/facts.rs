//! What the algorithms' definitions need to know of a graph beside its arcs.

use std::sync::Arc;

use super::Job;
use super::declaration::Fact;
use crate::Result;
use crate::base::grain::Grain;
use crate::base::team::Team;
use crate::graph::{ArcSource, Buffer, Csr, Order, Shape, Vertex};

/// Degrees that one thread reads at a time.
const GRAIN: Grain = Grain(1 << 16);

/// Out-degrees, in-weights and in-degrees. Those that no job needs are empty.
type Sums = (Buffer<u32>, Buffer<f64>, Buffer<u32>);

/// Degrees and weight sums, gathered while preparing, and only where some job needs them.
#[derive(Debug)]
pub struct Facts {
    pub(crate) shape: Shape,
    /// For `pagerank` and `pagerank-delta`.
    pub(crate) out_degrees: Buffer<u32>,
    /// For `adsorption`: the sum of each vertex's in-arcs' weights.
    pub(crate) in_weights: Buffer<f64>,
    /// For `katz`.
    pub(super) max_in_degree: u32,
    order: Option<Arc<Order>>,
}

impl Facts {
    /// Reads what `jobs` will need from the graph, in at most one scan. Gather from the directed
    /// graph, in the numbering that the jobs will run in.
    pub fn gather(graph: &dyn ArcSource, jobs: &[Job]) -> Result<Self> {
        let shape = graph.shape();
        let is_needed = |fact| jobs.iter().any(|job| job.kind.declaration().needs == Some(fact));
        let lengths = [Fact::OutDegrees, Fact::InWeights, Fact::InDegrees]
            .map(|fact| if is_needed(fact) { shape.vertices } else { 0 });
        // An undirected graph's in-arcs mirror its out-arcs, so each vertex needs only its own row.
        let rows = graph.in_memory().filter(|_| !shape.directed || lengths[1..] == [0, 0]);
        let (out_degrees, in_weights, in_degrees) = match rows {
            Some(csr) => Self::by_rows(csr, lengths),
            None => Self::by_scan(graph, lengths)?,
        };
        let greatest = |degrees: &[u32]| degrees.iter().copied().max();
        let maxima = Team::all().map(in_degrees.chunks(GRAIN.get()), greatest);
        let max_in_degree = maxima.into_iter().flatten().max().unwrap_or(0);
        Ok(Self { shape, out_degrees, in_weights, max_in_degree, order: graph.order() })
    }

    fn by_rows(csr: &Csr, lengths: [usize; 3]) -> Sums {
        let (weights, degree) = (csr.weights().as_slice(), |v| csr.degree(v as Vertex) as u32);
        let weight = |v| csr.arcs_of(&(v..v + 1)).fold(0.0, |sum, arc| sum + weights.get(arc));
        (
            Buffer::from_fn(lengths[0], degree),
            Buffer::from_fn(lengths[1], weight),
            Buffer::from_fn(lengths[2], degree),
        )
    }

    fn by_scan(graph: &dyn ArcSource, lengths: [usize; 3]) -> Result<Sums> {
        let shape = graph.shape();
        let (mut out_degrees, mut in_weights, mut in_degrees): Sums =
            (Buffer::zeroed(lengths[0]), Buffer::zeroed(lengths[1]), Buffer::zeroed(lengths[2]));
        if out_degrees.len() + in_weights.len() + in_degrees.len() > 0 {
            graph.scan(&mut |block| {
                for (u, arcs) in block.rows() {
                    if let Some(degree) = out_degrees.get_mut(u as usize) {
                        *degree = arcs.len() as u32;
                    }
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
        Ok((out_degrees, in_weights, in_degrees))
    }

    /// The graph's shape. A [`Definitions`](super::Definitions) needs its kind of weights to choose
    /// a propagation's [`Weight`](super::Propagation::Weight).
    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub(crate) fn is_renumbered(&self) -> bool {
        self.order.is_some()
    }

    /// What `v` was called before any renumbering. Seeded values and ties go by this.
    #[inline]
    pub fn original_id(&self, v: Vertex) -> Vertex {
        self.order.as_ref().map_or(v, |order| order.old_id(v))
    }
}
