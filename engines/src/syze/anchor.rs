//! Anchoring and Chaining (section 3.2): a vertex's subgraph from the bits of its id, with no branch.

use std::ops::Range;

use crate::graph::Vertex;

/// What an initial segment became.
#[derive(Clone, Copy)]
struct Anchor {
    /// The paper's `map[i]`: its first subgraph.
    subgraph: u32,
    /// `(1 << O_i) - 1`, where it was cut into `2^O_i` subgraphs.
    chain_mask: u32,
    /// `R - O_i`.
    chain_shift: u32,
}

/// The vertices, cut into subgraphs whose sizes are powers of two.
pub(super) struct Subgraphs {
    /// The paper's `R`: an initial segment has `2^segment_bits` vertices.
    segment_bits: u32,
    anchors: Vec<Anchor>,
    spans: Vec<Range<usize>>,
}

impl Subgraphs {
    /// Cuts initial segment `i` into `2^chain_bits[i]` subgraphs.
    pub fn new(vertices: usize, segment_bits: u32, chain_bits: &[u32]) -> Self {
        let (mut anchors, mut spans) = (Vec::new(), Vec::new());
        for (segment, &chain_bits) in chain_bits.iter().enumerate() {
            let (chain_mask, chain_shift) = ((1 << chain_bits) - 1, segment_bits - chain_bits);
            anchors.push(Anchor { subgraph: spans.len() as u32, chain_mask, chain_shift });
            let size = 1 << chain_shift;
            let starts = segment << segment_bits..vertices.min((segment + 1) << segment_bits);
            spans.extend(starts.step_by(size).map(|start| start..start + size));
        }
        Self { segment_bits, anchors, spans }
    }

    /// The function from a vertex to its subgraph: equations 4a to 4d.
    #[inline(always)]
    pub fn locator(&self) -> impl Fn(Vertex) -> usize + Copy {
        let (anchors, segment_bits) = (&self.anchors[..], self.segment_bits);
        move |v| {
            let anchor = anchors[(v >> segment_bits) as usize];
            let chain = anchor.chain_mask & (v >> anchor.chain_shift);
            (anchor.subgraph + chain) as usize
        }
    }

    /// The ids of each subgraph. A span is aligned to its length, so the low bits of an id are the
    /// vertex's place in it. The last may reach past the graph's vertices.
    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    /// The length of each span.
    pub fn sizes(&self) -> impl Iterator<Item = usize> + Send {
        self.spans.iter().map(Range::len)
    }

    /// The length of an array that holds every span whole.
    pub fn padded_vertices(&self) -> usize {
        self.spans.last().map_or(0, |span| span.end)
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    pub fn segment_bits(&self) -> u32 {
        self.segment_bits
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn the_papers_example_gives_its_eight_subgraphs() {
        let subgraphs = Subgraphs::new(64, 4, &[2, 1, 0, 0]);
        assert_eq!(subgraphs.spans(), [0..4, 4..8, 8..12, 12..16, 16..24, 24..32, 32..48, 48..64]);
        // The vertices of figure 5.
        assert_eq!([6, 7, 51].map(|v| subgraphs.locator()(v)), [1, 1, 7]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn locating_agrees_with_a_range_search(
            vertices in 1usize..600,
            segment_bits in 0u32..8,
            draws in prop::collection::vec(0u32..8, 600),
        ) {
            let segments = vertices.div_ceil(1 << segment_bits);
            let chain_bits: Vec<_> = draws[..segments].iter().map(|&d| d.min(segment_bits)).collect();
            let subgraphs = Subgraphs::new(vertices, segment_bits, &chain_bits);
            for v in 0..vertices {
                let searched = subgraphs.spans().iter().position(|span| span.contains(&v));
                prop_assert_eq!(Some(subgraphs.locator()(v as Vertex)), searched);
            }
        }
    }
}
