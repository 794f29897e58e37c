//! Six vertices in two segments, entry by entry.

use super::edge_map::SegmentedEdgeMap;
use super::segments::{Segments, Sizes};
use crate::graph::{Graph, Vertex};
use crate::workload::folds::Shares;

/// As in the paper's Figure 5, vertices 0 to 2 send to 0, 1, 2 and 5, and vertices 3 to 5 send to
/// 0, 3, 4 and 5. An arc's weight spells its ends.
fn six_vertices() -> Segments {
    let arcs =
        [(1, 0), (2, 0), (0, 1), (1, 2), (0, 5), (2, 5), (3, 0), (4, 3), (5, 3), (3, 4), (4, 5)];
    let edges = arcs.map(|(u, v)| (u, v, 10 * u + v));
    let graph = Graph::from_edges(6, true, &edges).unwrap().0;
    Segments::new(graph.transposed().csr(), Sizes { segment: 3, block: 4 }, true).with_partials(8)
}

/// A segment's rows in the order stored: the index vector's entry, the sources and the weights.
fn rows(segments: &Segments, segment: usize) -> Vec<(Vertex, &[Vertex], &[u32])> {
    let tiles = segments.tiles().filter(|(_, tile)| tile.segment == segment);
    let mut rows = Vec::new();
    for (block, tile) in tiles {
        for run in segments.runs::<u32>(block, tile) {
            let arcs = run.sources().chunks(run.length).zip(run.weights.chunks(run.length));
            for (&v, (sources, weights)) in run.index.iter().zip(arcs) {
                rows.push((block.vertices.start as Vertex + Vertex::from(v), sources, weights));
            }
        }
    }
    rows
}

#[test]
fn each_segment_holds_its_sources_arcs_by_block_and_length() {
    let segments = six_vertices();
    let first: [(_, &[_], &[_]); 4] =
        [(1, &[0], &[1]), (2, &[1], &[12]), (0, &[1, 2], &[10, 20]), (5, &[0, 2], &[5, 25])];
    let second: [(_, &[_], &[_]); 4] =
        [(0, &[3], &[30]), (3, &[4, 5], &[43, 53]), (4, &[3], &[34]), (5, &[4], &[45])];
    assert_eq!(rows(&segments, 0), first);
    assert_eq!(rows(&segments, 1), second);
    assert_eq!((segments.count(), segments.expansion_factor()), (2, 8.0 / 6.0));
}

#[test]
fn each_block_knows_its_stretch_of_each_index_vector() {
    let segments = six_vertices();
    let stretches: Vec<_> = (segments.blocks().iter())
        .flat_map(|block| {
            block
                .tiles
                .iter()
                .map(|tile| (block.vertices.clone(), tile.partials.clone(), block.index(tile)))
        })
        .collect();
    let expected: [(_, _, &[u16]); 4] = [
        (0..4, 0..3, &[1, 2, 0]),
        (0..4, 4..6, &[0, 3]),
        (4..6, 3..4, &[1]),
        (4..6, 6..8, &[0, 1]),
    ];
    assert_eq!(stretches, expected);
}

#[test]
fn the_merge_adds_each_partial_result_to_its_vertex() {
    let segments = six_vertices();
    let (mut map, mut totals) = (SegmentedEdgeMap::new(&segments, 1), [f64::NAN; 6]);
    map.gather::<Shares<f64>>(&[1.0, 2.0, 4.0, 8.0, 16.0, 32.0], &mut totals);
    assert_eq!(map.partials(), [1.0, 2.0, 6.0, 5.0, 8.0, 48.0, 8.0, 16.0]);
    assert_eq!(totals, [14.0, 1.0, 2.0, 48.0, 8.0, 21.0]);
}
