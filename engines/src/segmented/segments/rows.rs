//! Building one block: cutting its vertices' in-arcs at the segments' ends, and sorting the rows.

use std::ops::Range;

use super::block::{Block, RunLength, Tile};
use crate::base::team::pieces;
use crate::graph::{Csr, Vertex};

/// The part of a vertex's in-arcs that comes from one segment.
#[derive(Clone, Copy)]
pub(super) struct Row {
    /// The segment, above the length.
    key: u64,
    /// Its first arc in the unsegmented CSR, above its destination within the block.
    place: u64,
}

impl Row {
    fn new(segment: u32, length: usize, first_arc: usize, destination: usize) -> Self {
        Self {
            key: u64::from(segment) << 32 | length as u64,
            place: (first_arc << 16 | destination) as u64,
        }
    }

    fn segment(self) -> usize {
        (self.key >> 32) as usize
    }

    fn length(self) -> u32 {
        self.key as u32
    }

    fn first_arc(self) -> usize {
        (self.place >> 16) as usize
    }

    fn destination(self) -> u16 {
        self.place as u16
    }
}

/// Lists a block's rows by segment, then length, then destination.
pub(super) fn sorted_rows(
    inward: &Csr,
    block: Range<usize>,
    segment_size: usize,
    rows: &mut Vec<Row>,
) {
    let segment_size = u32::try_from(segment_size).unwrap_or(u32::MAX);
    rows.clear();
    for (destination, v) in block.enumerate() {
        let (mut rest, mut arc) = (inward.neighbors(v as Vertex), inward.offsets()[v] as usize);
        while let Some(&first) = rest.first() {
            let segment = first / segment_size;
            let end = (segment * segment_size).saturating_add(segment_size);
            let length = rest.iter().position(|&u| u >= end).unwrap_or(rest.len());
            rows.push(Row::new(segment, length, arc, destination));
            (rest, arc) = (&rest[length..], arc + length);
        }
    }
    rows.sort_by_key(|row| row.key);
}

pub(super) fn copy_rows<T: Copy>(rows: &[Row], from: &[T], to: &mut [T]) {
    for (row, slots) in rows.iter().zip(pieces(to, rows.iter().map(|row| row.length() as usize))) {
        slots.copy_from_slice(&from[row.first_arc()..][..slots.len()]);
    }
}

/// A block's tiles, runs and index vectors. Scheduling moves the tiles' `partials` into place.
pub(super) fn describe_block(vertices: Range<usize>, mut first_arc: usize, rows: &[Row]) -> Block {
    let (mut tiles, mut runs, mut first_row) = (Vec::new(), Vec::new(), 0);
    for tile in rows.chunk_by(|a, b| a.segment() == b.segment()) {
        let first_run = runs.len();
        let of_equal_length = tile.chunk_by(|a, b| a.key == b.key);
        runs.extend(
            of_equal_length
                .map(|run| RunLength { length: run[0].length(), rows: run.len() as u32 }),
        );
        let (segment, partials) = (tile[0].segment(), 0..tile.len());
        tiles.push(Tile { segment, partials, first_arc, first_row, runs: first_run..runs.len() });
        first_arc += runs[first_run..]
            .iter()
            .map(|run| run.length as usize * run.rows as usize)
            .sum::<usize>();
        first_row += tile.len();
    }
    Block { vertices, tiles, index: rows.iter().map(|row| row.destination()).collect(), runs }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_and_tiles_lie_beyond_32_bit_offsets() {
        const FIRST: usize = 1 << 40;
        let rows = [(0, 7), (0, 9), (1, 65_535)]
            .map(|(segment, to)| Row::new(segment, 3 << 30, FIRST, to));
        assert_eq!((rows[2].first_arc(), rows[2].destination()), (FIRST, u16::MAX));
        assert_eq!(describe_block(0..1 << 16, FIRST, &rows).tiles[1].first_arc, FIRST + (6 << 30));
    }
}
