//! Unequal caching (section 3.1): equal segments first, then the hot ones subdivided.

use super::anchor::Subgraphs;
use super::compression::MAX_SEGMENT_BITS;
use crate::Work;
use crate::base::grain::Grain;
use crate::base::team::{Team, ranges};
use crate::graph::{Csr, Vertex};

/// Section 4.7: fewer segments than this starve the dynamic schedule.
const SEGMENTS_PER_THREAD: usize = 8;

/// Vertices whose degrees one thread reads at a time.
const GRAIN: Grain = Grain(1 << 16);

/// How to cut a graph.
#[derive(Clone, Copy)]
pub(super) struct Caching {
    /// The vertices whose values fill the initial segment size.
    pub capacity: u64,
    pub threads: usize,
    pub subdivide: bool,
}

impl Caching {
    /// Steps 1 to 3. Reports the graph's skew and imbalance as the paper's table 2 does.
    pub fn cut(self, csr: &Csr, report: &mut Work) -> Subgraphs {
        let (vertices, offsets) = (csr.vertices(), csr.offsets());
        let segment_bits = self.segment_bits(vertices);
        let mean_degree = csr.arc_count() as f64 / vertices as f64;
        let mean_load = mean_degree * f64::from(1u32 << segment_bits);
        let hotness = |ids: std::ops::Range<usize>| {
            (offsets[ids.end] - offsets[ids.start]) as f64 / mean_load
        };
        // The cast rounds down, and makes 0 of the NaN of a graph without arcs.
        let mut chain_bits: Vec<_> = ranges(vertices, 1 << segment_bits)
            .map(|ids| (hotness(ids) as u64).max(1).ilog2().min(segment_bits))
            .collect();

        let hot_segments = chain_bits.iter().filter(|&&bits| bits > 0).count();
        report.set("segment_vertices", f64::from(1u32 << segment_bits));
        report.set("hot_segment_share", hot_segments as f64 / chain_bits.len() as f64);
        report.set("largest_subdivision", f64::from(1u32 << chain_bits.iter().max().unwrap_or(&0)));
        report_skew(csr, mean_degree, report);

        if !self.subdivide {
            chain_bits.fill(0);
        }
        Subgraphs::new(vertices, segment_bits, &chain_bits)
    }

    /// The paper's `R`.
    fn segment_bits(self, vertices: usize) -> u32 {
        let largest = self.capacity.max(1).ilog2().min(MAX_SEGMENT_BITS);
        let enough =
            |bits: &u32| vertices.div_ceil(1 << bits) >= SEGMENTS_PER_THREAD * self.threads;
        (0..=largest).rev().find(enough).unwrap_or(0)
    }
}

/// A hot vertex has more than the mean degree.
fn report_skew(csr: &Csr, mean_degree: f64, report: &mut Work) {
    let team = Team::all();
    let parts = team.fold(
        team.ranges(GRAIN, csr.vertices()),
        || (0, 0),
        |(hot, arcs), block| {
            for degree in block.map(|v| csr.degree(v as Vertex)) {
                let is_hot = usize::from(degree as f64 > mean_degree);
                (*hot, *arcs) = (*hot + is_hot, *arcs + is_hot * degree);
            }
        },
    );
    let (hot, arcs) = parts.into_iter().fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
    report.set("hot_vertex_share", hot as f64 / csr.vertices() as f64);
    if csr.arc_count() > 0 {
        report.set("hot_arc_share", arcs as f64 / csr.arc_count() as f64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Graph, MAX_VERTICES};

    const ONE_THREAD: Caching = Caching { capacity: 16, threads: 1, subdivide: true };

    /// The subgraphs' sizes on 128 vertices, of which those listed have these degrees.
    fn sizes(caching: Caching, degrees: &[(Vertex, Vertex)]) -> Vec<usize> {
        let arcs =
            |&(u, degree): &(Vertex, Vertex)| (1..=degree).map(move |i| (u, (u + i) % 128, ()));
        let edges: Vec<_> = degrees.iter().flat_map(arcs).collect();
        let graph = Graph::from_edges(128, true, &edges).unwrap().0;
        caching.cut(graph.csr(), &mut Work::default()).sizes().collect()
    }

    #[test]
    fn a_segment_is_cut_by_the_floor_of_its_hotness() {
        // The mean load is 10, so the hotnesses are 4.1, 2.0 and 1.9.
        let degrees = [(0, 41), (16, 20), (32, 19)];
        assert_eq!(sizes(ONE_THREAD, &degrees), [4, 4, 4, 4, 8, 8, 16, 16, 16, 16, 16, 16]);
        assert_eq!(sizes(Caching { subdivide: false, ..ONE_THREAD }, &degrees), [16; 8]);
        assert_eq!(sizes(ONE_THREAD, &[]), [16; 8]);
    }

    #[test]
    fn no_subgraph_is_smaller_than_a_vertex() {
        let sizes = sizes(Caching { capacity: 2, ..ONE_THREAD }, &[(0, 100)]);
        assert_eq!((&sizes[..3], sizes.len()), (&[1, 1, 2][..], 65));
    }

    #[test]
    fn segments_halve_until_each_thread_has_eight() {
        let bits = |threads, vertices| {
            Caching { capacity: 1 << 16, threads, subdivide: true }.segment_bits(vertices)
        };
        assert_eq!([bits(2, 1 << 23), bits(16, 1 << 23), bits(17, 1 << 23)], [16, 16, 15]);
        assert_eq!(bits(2, 3), 0);
    }

    #[test]
    fn the_largest_graph_leaves_the_top_bit_free() {
        let caching = Caching { capacity: u64::MAX, ..ONE_THREAD };
        assert!(caching.segment_bits(MAX_VERTICES) < Vertex::BITS);
    }
}
