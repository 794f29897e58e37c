//! One block of destinations, and where its arcs from each segment lie.

use std::ops::Range;

/// A range of destinations.
pub(in crate::segmented) struct Block {
    pub vertices: Range<usize>,
    /// By ascending segment. Empty tiles are left out.
    pub tiles: Vec<Tile>,
    /// Each row's destination, counted from the block's first.
    pub(super) index: Vec<u16>,
    pub(super) runs: Vec<RunLength>,
}

/// The arcs from one segment into one block.
pub(in crate::segmented) struct Tile {
    pub segment: usize,
    /// Where its rows lie in the vector of intermediate results.
    pub partials: Range<usize>,
    pub(super) first_arc: usize,
    pub(super) first_row: usize,
    pub(super) runs: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct RunLength {
    pub(super) length: u32,
    pub(super) rows: u32,
}

impl Block {
    /// The tile's part of its segment's index vector.
    #[inline]
    pub fn index(&self, tile: &Tile) -> &[u16] {
        &self.index[tile.first_row..][..tile.partials.len()]
    }
}
