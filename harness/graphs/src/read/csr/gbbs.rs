//! The binary format of GBBS and PASGAL: the vertex and arc counts, the size in bytes, 64-bit
//! offsets and 32-bit targets. GBBS follows a directed graph with its reverse, in the same form.

use std::fs::File;

use super::{Rows, word};
use crate::build::{Collector, Parsed};
use crate::read::fault::Result;

const HEADER_BYTES: u64 = 24;

fn size(head: &[u8], arc_bytes: u128) -> u128 {
    let [vertices, arcs] = [0, 1].map(|index| u128::from(word(head, index)));
    u128::from(HEADER_BYTES) + 8 * (vertices + 1) + arc_bytes * arcs
}

/// Whether the third word is the size that the first two imply, with or without weights.
pub fn is_gbbs(head: &[u8]) -> bool {
    [4, 8].iter().any(|&arc_bytes| size(head, arc_bytes) == u128::from(word(head, 2)))
}

pub fn read(head: &[u8], file: &File, collector: &mut Collector) -> Result<Parsed> {
    let rows = Rows { file, vertices: word(head, 0), arcs: word(head, 1) };
    let (one_way, found) = (size(head, 4), rows.file_bytes()?);
    if rows.arcs > 0 && found == size(head, 8) {
        bail!(
            "this GBBS file has weights, whose layout depends on the C++ library that wrote them; \
             use its text form, WeightedAdjacencyGraph"
        );
    }
    let has_reverse = found > one_way;
    rows.expect_bytes(one_way * (1 + u128::from(has_reverse)))?;
    let reverse = has_reverse.then(|| one_way as u64 + HEADER_BYTES);
    rows.read(HEADER_BYTES, reverse, true, false, collector)
}
