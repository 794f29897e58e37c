//! GAP's serialised graphs: a flag for directed, the arc and vertex counts, 64-bit offsets, and
//! 32-bit targets, each with a 32-bit weight in `.wsg`; then, if directed, the same reversed.

use std::fs::File;
use std::os::unix::fs::FileExt;

use super::{Rows, word};
use crate::build::{Collector, Parsed};
use crate::read::fault::Result;
use crate::read::member::split_name;

const HEADER_BYTES: u64 = 17;

/// Whether a file starts with the flag, two counts below 2^48 and a first offset of 0.
pub fn is_gap(head: &[u8]) -> bool {
    let is_zero = |range| head.get(range).is_some_and(|bytes: &[u8]| bytes.iter().all(|&b| b == 0));
    matches!(head.first(), Some(0 | 1)) && is_zero(7..9) && is_zero(15..25) && !is_zero(9..15)
}

pub fn read(name: &str, file: &File, collector: &mut Collector) -> Result<Parsed> {
    let mut header = [0; HEADER_BYTES as usize];
    if file.read_exact_at(&mut header, 0).is_err() || header[0] > 1 {
        bail!("it does not start with a whole GAP header; is it cut off?");
    }
    let (directed, arcs, vertices) = (header[0] == 1, word(&header[1..], 0), word(&header[1..], 1));
    let rows = Rows { file, vertices, arcs };
    let one_way =
        |weighted| 8 * (u128::from(vertices) + 1) + u128::from(arcs) * if weighted { 8 } else { 4 };
    let expected =
        |weighted| u128::from(HEADER_BYTES) + one_way(weighted) * (1 + u128::from(directed));
    // The size tells whether there are weights, unless the name says there are: such a file could
    // be cut off at the very size of one without.
    let is_named_weighted = split_name(name).1 == "wsg";
    let weighted = is_named_weighted || (arcs > 0 && expected(true) == rows.file_bytes()?);
    rows.expect_bytes(expected(weighted))?;
    let reverse = directed.then(|| HEADER_BYTES + one_way(weighted) as u64);
    rows.read(HEADER_BYTES, reverse, directed, weighted, collector)
}
