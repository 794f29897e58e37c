//! The cache-aware merge of section 4.3.
//!
//! A thread takes one block of the output, which fits its L1 cache, and adds in that block's
//! stretch of every segment's intermediate results. All reads are sequential, and the loop over a
//! stretch does not branch on the data.

use super::segments::Segments;
use crate::base::team::{Team, pieces};

/// Sets each vertex's `stride` totals to the `merge` of its partial results, or to `identity`.
pub(super) fn merge<T: Copy + Send + Sync>(
    segments: &Segments,
    stride: usize,
    partials: &[T],
    totals: &mut [T],
    identity: T,
    merge: impl Fn(T, T) -> T + Sync,
) {
    let blocks = segments.blocks();
    let outputs = pieces(totals, blocks.iter().map(|block| block.vertices.len() * stride));
    Team::all().each(blocks.iter().zip(outputs), |(block, totals)| {
        totals.fill(identity);
        for tile in &block.tiles {
            let index = block.index(tile).iter().map(|&v| usize::from(v));
            let partials = &partials[tile.partials.start * stride..tile.partials.end * stride];
            if stride == 1 {
                index.zip(partials).for_each(|(v, &partial)| totals[v] = merge(totals[v], partial));
                continue;
            }
            for (v, partials) in index.zip(partials.chunks_exact(stride)) {
                let pairs = totals[v * stride..][..stride].iter_mut().zip(partials);
                pairs.for_each(|(total, &partial)| *total = merge(*total, partial));
            }
        }
    });
}
