//! Hub vertices (definition 1): the share lambda of the vertices that have the most arcs.

use crate::base::team::Team;
use crate::graph::{Csr, Vertex};
use crate::kernel::bit_set::{BitSet, Bits};
use crate::random;

/// The least sample. A share beta of a small graph would be too few to place the threshold.
const LEAST_SAMPLE: usize = 1024;
const SAMPLE_SEED: u64 = 0xD3B1;
const TIE_SEED: u64 = 0xD3B2;

/// The hubs, ascending. The threshold comes from a sample of the share `beta` of the vertices.
pub(super) fn find(csr: &Csr, lambda: f64, beta: f64) -> Vec<Vertex> {
    let vertices = csr.vertices();
    // Most of a mesh has one degree, so ties are broken at random to keep the share near lambda.
    let key = |v: Vertex| (csr.degree(v), random::hash(TIE_SEED, v.into()));
    let size = ((beta * vertices as f64) as usize).max(LEAST_SAMPLE).min(vertices);
    let draw =
        |i| if size == vertices { i } else { random::below(SAMPLE_SEED, i, vertices as u64) };
    let mut sample: Vec<_> = (0..size as u64).map(|i| key(draw(i) as Vertex)).collect();
    let threshold = match (lambda * size as f64).ceil() as usize {
        0 => return Vec::new(),
        place if place >= size => (0, 0),
        place => *sample.select_nth_unstable(size - place).1,
    };
    BitSet::from_fn(Team::all(), vertices, |v| key(v) >= threshold).members(Team::all())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;

    /// A ring in which every hundredth vertex has one more arc.
    fn ring(vertices: Vertex) -> Graph {
        let around = (0..vertices).map(|v| (v, (v + 1) % vertices, ()));
        let edges: Vec<_> =
            around.chain((0..vertices).step_by(100).map(|v| (v, v + 2, ()))).collect();
        Graph::from_edges(vertices as usize, true, &edges).unwrap().0
    }

    #[test]
    fn a_small_graph_gets_exactly_its_share() {
        let graph = ring(400);
        assert_eq!(find(graph.csr(), 0.01, 0.001), [0, 100, 200, 300]);
        assert_eq!(
            [0.0, 0.25, 1.0].map(|lambda| find(graph.csr(), lambda, 0.001).len()),
            [0, 100, 400]
        );
    }

    #[test]
    fn a_sample_finds_about_the_share_despite_ties() {
        let graph = ring(50_000);
        let hubs = find(graph.csr(), 0.1, 0.05);
        assert!((4000..6000).contains(&hubs.len()), "{} hubs", hubs.len());
        assert!((0..50_000).step_by(100).all(|v| hubs.binary_search(&v).is_ok()));
        assert_eq!(find(graph.csr(), 1.0, 0.05).len(), 50_000);
    }
}
