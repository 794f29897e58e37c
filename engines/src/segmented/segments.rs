//! The segmented graph of section 4.1: arcs grouped by the cache-sized *segment* of their source.
//!
//! Destinations are cut into *blocks*, the units of the merge. The arcs from one segment into one
//! block are a *tile*, a segment's CSR is its tiles in order, and the arcs of a tile that share a
//! destination are a *row*. Most rows hold a few arcs, so a loop over rows in vertex order would
//! mispredict nearly every row's end. The merge takes a block's rows in any order, so a tile keeps
//! them sorted by length, in *runs* of equal length, which also replace the CSR's offsets.

use std::ops::Range;

use crate::graph::{Buffer, Csr, Vertex, Weight, Weights};
use crate::team::{Team, pieces, ranges};
use crate::with_weight;

/// The most vertices in a block, so that the index vectors hold 16 bits a row.
pub(super) const MAX_BLOCK: usize = 1 << 16;
/// A block also ends at about this many arcs. That splits the work by arcs even where
/// reordering has put all the hubs side by side.
const BLOCK_ARCS: usize = 1 << 18;

/// Lengths, in vertices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sizes {
    pub segment: usize,
    pub block: usize,
}

/// Every arc of a graph, by block, then segment, then row. All sources are below `vertices`.
pub(super) struct Segments {
    vertices: usize,
    sizes: Sizes,
    sources: Buffer<Vertex>,
    weights: Weights,
    blocks: Vec<Block>,
    /// Each tile's block and place in it, segment after segment.
    schedule: Vec<(usize, usize)>,
}

/// A range of destinations.
pub(super) struct Block {
    pub vertices: Range<usize>,
    /// By ascending segment. Empty tiles are left out.
    pub tiles: Vec<Tile>,
    /// Each row's destination, counted from the block's first.
    index: Vec<u16>,
    runs: Vec<RunLength>,
}

/// The arcs from one segment into one block.
pub(super) struct Tile {
    pub segment: usize,
    /// Where its rows lie in the vector of intermediate results.
    pub partials: Range<usize>,
    first_arc: usize,
    first_row: usize,
    runs: Range<usize>,
}

#[derive(Clone, Copy)]
struct RunLength {
    length: u32,
    rows: u32,
}

/// Rows of equal length.
#[derive(Clone, Copy)]
pub(super) struct Run<'a, W> {
    /// The arcs in each row; at least 1.
    pub length: usize,
    pub sources: &'a [Vertex],
    pub weights: &'a [W],
    /// Each row's destination, counted from `base`.
    pub index: &'a [u16],
    pub base: Vertex,
}

impl Block {
    /// The tile's part of its segment's index vector.
    #[inline]
    pub fn index(&self, tile: &Tile) -> &[u16] {
        &self.index[tile.first_row..][..tile.partials.len()]
    }
}

impl Segments {
    /// Segments a graph given by its in-arcs, with or without their weights.
    pub fn new(inward: &Csr, sizes: Sizes, weighted: bool) -> Self {
        assert!(sizes.segment > 0 && (1..=MAX_BLOCK).contains(&sizes.block));
        if weighted {
            with_weight!(inward.weights().kind(), W => Self::build::<W>(inward, sizes))
        } else {
            Self::build::<()>(inward, sizes)
        }
    }

    fn build<W: Weight>(inward: &Csr, sizes: Sizes) -> Self {
        let cut = |task: Range<usize>| {
            ranges(task.len(), sizes.block)
                .map(move |part| task.start + part.start..task.start + part.end)
        };
        let spans: Vec<_> = inward.split(BLOCK_ARCS).into_iter().flat_map(cut).collect();
        let offsets = inward.offsets();
        let lengths =
            || spans.iter().map(|span| (offsets[span.end] - offsets[span.start]) as usize);
        let arcs = inward.targets().len();
        let (mut sources, mut weights) = (Buffer::zeroed(arcs), Buffer::<W>::zeroed(arcs));
        let tasks =
            spans.iter().zip(pieces(&mut sources, lengths()).zip(pieces(&mut weights, lengths())));
        let start = <(Vec<Row>, Vec<Block>)>::default;
        let built = Team::all().fold(tasks, start, |(rows, blocks), (span, (sources, weights))| {
            sorted_rows(inward, span.clone(), sizes.segment, rows);
            copy_rows(rows, inward.targets(), sources);
            copy_rows(rows, W::view(inward.weights().as_slice()), weights);
            blocks.push(describe_block(span.clone(), offsets[span.start] as usize, rows));
        });
        let mut blocks: Vec<_> = built.into_iter().flat_map(|(_, blocks)| blocks).collect();
        blocks.sort_unstable_by_key(|block| block.vertices.start);
        let schedule = schedule(&mut blocks);
        let (vertices, weights) = (inward.vertices(), W::wrap(weights));
        Self { vertices, sizes, sources, weights, blocks, schedule }
    }

    pub fn vertices(&self) -> usize {
        self.vertices
    }

    pub fn arc_count(&self) -> u64 {
        self.sources.len() as u64
    }

    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// The number of segments.
    pub fn count(&self) -> usize {
        self.vertices.div_ceil(self.sizes.segment)
    }

    /// The length of the vector of intermediate results.
    pub fn rows(&self) -> usize {
        self.blocks.iter().map(|block| block.index.len()).sum()
    }

    /// The paper's `q`: how many segments send to a vertex, on average.
    pub fn expansion_factor(&self) -> f64 {
        self.rows() as f64 / self.vertices as f64
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Every tile, segment after segment: the order of the intermediate results.
    pub fn tiles(&self) -> impl Iterator<Item = (&Block, &Tile)> + Clone {
        self.schedule
            .iter()
            .map(|&(block, tile)| (&self.blocks[block], &self.blocks[block].tiles[tile]))
    }

    /// The rows of a tile, in the order of its index vector.
    #[inline(always)]
    pub fn runs<'a, W: Weight>(
        &'a self,
        block: &'a Block,
        tile: &Tile,
    ) -> impl Iterator<Item = Run<'a, W>> + use<'a, W> {
        let (weights, base) = (W::view(self.weights.as_slice()), block.vertices.start as Vertex);
        let (mut arc, mut row) = (tile.first_arc, tile.first_row);
        block.runs[tile.runs.clone()].iter().map(move |run| {
            let (length, rows) = (run.length as usize, run.rows as usize);
            let (arcs, index) = (arc..arc + length * rows, &block.index[row..row + rows]);
            (arc, row) = (arcs.end, row + rows);
            Run {
                length,
                sources: &self.sources[arcs.clone()],
                weights: &weights[arcs],
                index,
                base,
            }
        })
    }
}

/// The part of a vertex's in-arcs that comes from one segment.
#[derive(Clone, Copy)]
struct Row {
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
fn sorted_rows(inward: &Csr, block: Range<usize>, segment_size: usize, rows: &mut Vec<Row>) {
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

fn copy_rows<T: Copy>(rows: &[Row], from: &[T], to: &mut [T]) {
    for (row, slots) in rows.iter().zip(pieces(to, rows.iter().map(|row| row.length() as usize))) {
        slots.copy_from_slice(&from[row.first_arc()..][..slots.len()]);
    }
}

/// A block's tiles, runs and index vectors. [`schedule`] moves the tiles' `partials` into place.
fn describe_block(vertices: Range<usize>, mut first_arc: usize, rows: &[Row]) -> Block {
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

/// Orders all tiles by segment, and lays their intermediate results out in that order.
fn schedule(blocks: &mut [Block]) -> Vec<(usize, usize)> {
    let places = |(b, block): (usize, &Block)| (0..block.tiles.len()).map(move |tile| (b, tile));
    let mut schedule: Vec<_> = blocks.iter().enumerate().flat_map(places).collect();
    schedule.sort_by_key(|&(block, tile)| blocks[block].tiles[tile].segment);
    let mut start = 0;
    for &(block, tile) in &schedule {
        let partials = &mut blocks[block].tiles[tile].partials;
        *partials = start..start + partials.len();
        start = partials.end;
    }
    schedule
}
