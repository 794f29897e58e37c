//! The adjacency matrix cut into tiles whose vertices fit the second-level cache, with 16-bit ids.
//!
//! Every loop over a tile is flat, with no branch that depends on a degree. Where a target has
//! several sources in a tile they are packed into fixed-size bundles, which cost two bytes an arc
//! and one store a bundle. The other arcs are sorted by source, so that sources stream past while
//! the targets' sums stay in cache.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::base::arrays::name_array;
use crate::base::team::{Team, pieces, ranges};
use crate::base::vector::{prefetch, prefetch_once};
use crate::graph::{Buffer, Csr, Order, Vertex};
use crate::workload::pagerank::Rank;

/// The most vertices on a tile's side. A window of this size needs no bounds check for a `u16`.
pub(super) const SIDE: usize = 1 << 16;
/// The most targets in a strip.
pub(super) const HIGHEST: usize = 16 * SIDE;
/// Strips are as high as balancing the threads allows, since each reads the sources again.
const STRIPS_PER_THREAD: usize = 4;
const FEWEST_STRIPS: usize = 32;
const LONG: usize = 16;
const SHORT: usize = 4;
/// How far ahead arcs and their sources are asked for.
const AHEAD: usize = 256;

/// A *bundle* is a target and then some of its sources.
type Long = [u16; 1 + LONG];
type Short = [u16; 1 + SHORT];

#[derive(Default)]
struct Packed {
    long: Vec<Long>,
    short: Vec<Short>,
    /// The source in the high half, the target in the low.
    single: Vec<u32>,
}

/// How many of each of a strip's [`Packed`] lists belong to one range of sources and of targets.
struct Tile {
    first_source: usize,
    /// Counted from the strip's first.
    first_target: usize,
    long: usize,
    short: usize,
    single: usize,
}

/// The arcs into a range of targets. A strip may be several tiles high, which then take turns on
/// each range of sources: the higher the strips, the fewer times the sources are read.
pub(super) struct Strip {
    pub targets: Range<usize>,
    tiles: Vec<Tile>,
    /// The [`Packed`] lists lie end to end from `start`, so that they fill huge pages.
    arcs: Arc<Buffer<u8>>,
    start: usize,
    bytes: [usize; 3],
}

/// Cuts the in-arcs into strips of at most `side` targets, and enough of them to balance the threads.
/// With an `order`, the strips are of the graph as that renumbers it.
pub(super) fn strips(
    incoming: &Csr,
    order: Option<&Order>,
    side: usize,
    width: usize,
) -> Vec<Strip> {
    let (team, vertices) = (Team::all(), incoming.vertices());
    let grain = (incoming.arc_count() as usize + vertices)
        .div_ceil((STRIPS_PER_THREAD * team.threads()).max(FEWEST_STRIPS));
    let cut = |rows: Range<usize>| {
        rows.clone().step_by(side).map(move |start| start..rows.end.min(start + side))
    };
    let rows =
        order.map_or_else(|| incoming.split(grain), |to| incoming.split_in(to.old_ids(), grain));
    let mut strips: Vec<_> = rows.into_iter().flat_map(cut).map(Strip::empty).collect();
    let scratch = || Scratch::new(vertices.div_ceil(width) * side.div_ceil(SIDE));
    team.fold(strips.iter_mut(), scratch, |scratch, strip| {
        strip.fill(incoming, order, width, scratch)
    });
    strips
}

/// Strips with no bundles, straight from the out-arcs. Those come sorted by source, so one pass deals them
/// out, and a directed graph need not be reversed.
pub(super) fn strips_of_singles(outgoing: &Csr, side: usize, width: usize) -> Vec<Strip> {
    let (team, vertices) = (Team::all(), outgoing.vertices());
    let height: usize =
        1 << side.min(vertices.div_ceil(STRIPS_PER_THREAD * team.threads())).max(1).ilog2();
    // A band is the targets of one tile.
    let shift = height.min(SIDE).ilog2();
    let (columns, bands) = (Vec::from_iter(ranges(vertices, width)), vertices.div_ceil(1 << shift));
    let counts = team.map(columns.iter(), |sources| {
        let mut counts = vec![0; bands];
        outgoing.targets()[outgoing.arcs_of(sources)]
            .iter()
            .for_each(|&v| counts[v as usize >> shift] += 1);
        counts
    });
    let mut arcs = Buffer::<u8>::zeroed_for(team, 4 * outgoing.targets().len());
    let (mut rest, mut start) = (cast_slice_mut::<u8, u32>(&mut arcs), 0);
    let mut slots: Vec<Vec<_>> = columns.iter().map(|_| Vec::with_capacity(bands)).collect();
    let mut strips: Vec<_> = ranges(vertices, height).map(Strip::empty).collect();
    for strip in &mut strips {
        for ((sources, counts), slots) in columns.iter().zip(&counts).zip(&mut slots) {
            for first_target in (0..strip.targets.len()).step_by(SIDE) {
                let single = counts[(strip.targets.start + first_target) >> shift];
                slots.push(rest.split_off_mut(..single).expect("the arcs were counted").iter_mut());
                let tile =
                    Tile { first_source: sources.start, first_target, long: 0, short: 0, single };
                strip.tiles.extend((single > 0).then_some(tile));
                strip.bytes[0] += 4 * single;
            }
        }
        (strip.start, start) = (start, start + strip.bytes[0]);
    }
    team.each(columns.into_iter().zip(slots), |(sources, mut slots)| {
        for (u, place) in sources.zip(0u32..) {
            for &v in outgoing.neighbors(u as Vertex) {
                let slot = slots[v as usize >> shift].next().expect("the arcs were counted");
                *slot = place << 16 | v & ((1 << shift) - 1);
            }
        }
    });
    let arcs = Arc::new(arcs);
    strips.into_iter().map(|strip| Strip { arcs: arcs.clone(), ..strip }).collect()
}

/// What a thread uses again for each strip.
struct Scratch {
    /// Each tile's arcs, packed as single ones are, by target.
    tiles: Vec<Vec<u32>>,
    row: Vec<Vertex>,
    packed: Packed,
    singles: Vec<u32>,
}

impl Scratch {
    fn new(tiles: usize) -> Self {
        let tiles = vec![Vec::new(); tiles];
        Self { tiles, row: Vec::new(), packed: Packed::default(), singles: Vec::new() }
    }
}

impl Strip {
    fn empty(targets: Range<usize>) -> Self {
        Self {
            targets,
            tiles: Vec::new(),
            arcs: Arc::new(Buffer::zeroed(0)),
            start: 0,
            bytes: [0; 3],
        }
    }

    /// Dealing the arcs out target by target groups them in each tile, so no row need be sorted.
    fn fill(&mut self, incoming: &Csr, order: Option<&Order>, width: usize, scratch: &mut Scratch) {
        let Scratch { tiles, row, packed, singles } = scratch;
        let (arcs, shift, columns) =
            (incoming.arcs::<()>(), width.trailing_zeros(), incoming.vertices().div_ceil(width));
        for (place, v) in self.targets.clone().enumerate() {
            let mut sources = arcs.neighbors(order.map_or(v as Vertex, |o| o.old_id(v as Vertex)));
            if let Some(order) = order {
                order.prefetch_rows_after(v as Vertex, arcs);
                row.resize(row.len().max(sources.len()), 0);
                order.rename(sources, row);
                sources = &row[..sources.len()];
            }
            let tiles = &mut tiles[place / SIDE * columns..][..columns];
            for &u in sources {
                let arc = (u & (width as u32 - 1)) << 16 | u32::from(place as u16);
                tiles[(u >> shift) as usize].push(arc);
            }
        }
        let height = self.targets.len().div_ceil(SIDE);
        for (column, row) in
            (0..columns).flat_map(|column| (0..height).map(move |row| (column, row)))
        {
            let arcs = &mut tiles[row * columns + column];
            if !arcs.is_empty() {
                let [long, short, single] = packed.add(arcs, width, singles);
                let (first_source, first_target) = (column * width, row * SIDE);
                self.tiles.push(Tile { first_source, first_target, long, short, single });
                arcs.clear();
            }
        }
        let lists: [&[u8]; 3] =
            [cast_slice(&packed.single), cast_slice(&packed.long), cast_slice(&packed.short)];
        self.bytes = lists.map(<[u8]>::len);
        let mut arcs = Buffer::zeroed(self.bytes.iter().sum());
        pieces(&mut arcs, self.bytes.into_iter())
            .zip(lists)
            .for_each(|(to, list)| to.copy_from_slice(list));
        self.arcs = Arc::new(arcs);
        packed.long.clear();
        packed.short.clear();
        packed.single.clear();
    }

    /// The size of its arcs.
    pub fn bytes(&self) -> u64 {
        self.bytes.iter().sum::<usize>() as u64
    }

    pub fn name_arrays(&self) {
        name_array("offsets", &self.tiles);
        name_array("neighbours", &self.arcs);
    }

    pub fn is_empty(&self) -> bool {
        self.tiles.is_empty()
    }

    /// Adds the shares that arrive at each target to its sum. Both arrays have [`SIDE`] spare places.
    #[inline(always)]
    pub fn gather<R: Rank>(&self, shares: &[R], sums: &mut [R]) {
        let mut arcs = &self.arcs[self.start..];
        let [single, long, short] = self.bytes.map(|bytes| take(&mut arcs, bytes));
        let (mut single, mut long, mut short): (&[u32], &[Long], &[Short]) =
            (cast_slice(single), cast_slice(long), cast_slice(short));
        for tile in &self.tiles {
            let shares = shares[tile.first_source..].first_chunk().expect("the shares are padded");
            let sums = sums[tile.first_target..].first_chunk_mut().expect("the sums are padded");
            add_singles(take(&mut single, tile.single), shares, sums);
            add_bundles(take(&mut long, tile.long), shares, sums);
            add_bundles(take(&mut short, tile.short), shares, sums);
        }
    }
}

impl Packed {
    /// Appends a tile whose arcs are grouped by target. Returns how many of each kind that made.
    fn add(&mut self, arcs: &[u32], width: usize, singles: &mut Vec<u32>) -> [usize; 3] {
        fn bundle<const N: usize>(arcs: &[u32]) -> Option<[u16; N]> {
            let arcs = arcs.get(..N - 1).filter(|arcs| arcs[0] as u16 == arcs[N - 2] as u16)?;
            Some(std::array::from_fn(|i| if i == 0 { arcs[0] } else { arcs[i - 1] >> 16 } as u16))
        }
        let (before, mut rest) = ([self.long.len(), self.short.len()], arcs);
        singles.clear();
        while let Some(&first) = rest.first() {
            let taken = match bundle(rest) {
                None => {
                    singles.push(first);
                    1
                }
                Some(short) => match bundle(rest) {
                    Some(long) => {
                        self.long.push(long);
                        LONG
                    }
                    None => {
                        self.short.push(short);
                        SHORT
                    }
                },
            };
            rest = &rest[taken..];
        }
        append_by_source_line(singles, width, &mut self.single);
        [self.long.len() - before[0], self.short.len() - before[1], singles.len()]
    }
}

fn take<'a, T>(list: &mut &'a [T], count: usize) -> &'a [T] {
    list.split_off(..count).expect("the tiles' counts add up")
}

/// Arcs and sources are read once, so they are asked for in a way that leaves the sums in cache.
#[inline(always)]
fn add_singles<R: Rank>(arcs: &[u32], shares: &[R; SIDE], sums: &mut [R; SIDE]) {
    let mut add = |arc: u32| sums[arc as u16 as usize] += shares[(arc >> 16) as usize];
    let (eights, rest) = arcs.as_chunks::<8>();
    for eight in eights {
        let ahead = (eight[0] >> 16) as usize + AHEAD;
        (0..3).for_each(|line| prefetch_once(shares, ahead + line * 64 / size_of::<R>()));
        prefetch_once(eight, AHEAD);
        eight.iter().for_each(|&arc| add(arc));
    }
    rest.iter().for_each(|&arc| add(arc));
}

#[inline(always)]
fn add_bundles<R: Rank, const N: usize>(
    bundles: &[[u16; N]],
    shares: &[R; SIDE],
    sums: &mut [R; SIDE],
) {
    for bundle in bundles {
        prefetch(bundle, 4 * AHEAD);
        let share = |i: usize| shares[bundle[1 + i] as usize];
        let (mut even, mut odd) = (share(0), share(1));
        for pair in 1..N / 2 {
            even += share(2 * pair);
            odd += share(2 * pair + 1);
        }
        sums[bundle[0] as usize] += even + odd;
    }
}

/// A stable counting sort by groups of 16 sources, which is as fine as a cache line cares.
fn append_by_source_line(arcs: &[u32], width: usize, sorted: &mut Vec<u32>) {
    let line = |arc: u32| (arc >> 20) as usize;
    let mut starts = vec![0; width.div_ceil(16) + 1];
    starts[0] = sorted.len();
    arcs.iter().for_each(|&arc| starts[line(arc) + 1] += 1);
    (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
    sorted.resize(sorted.len() + arcs.len(), 0);
    for &arc in arcs {
        sorted[starts[line(arc)]] = arc;
        starts[line(arc)] += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;

    /// Only a graph of millions of vertices is cut into such strips.
    #[test]
    fn a_strip_several_tiles_high_sums_what_a_pull_does() {
        let vertices = 2 * SIDE + 900;
        let source = |v: usize, nth: usize| ((v * 31 + nth) % vertices) as Vertex;
        let row = |v| (0..v % 23).map(move |nth| (v as Vertex, source(v, nth), ()));
        let edges: Vec<_> = (0..vertices).step_by(7).flat_map(row).collect();
        let incoming = Graph::from_edges(vertices, true, &edges).unwrap().0;
        let mut strip = Strip::empty(5..vertices);
        strip.fill(incoming.csr(), None, SIDE, &mut Scratch::new(9));
        let shares: Vec<f64> = (0..vertices + SIDE).map(|u| u as f64).collect();
        let mut sums = vec![0.0; vertices + SIDE];
        strip.gather(&shares, &mut sums);
        let pulled = |v| incoming.csr().neighbors(v).iter().copied().map(f64::from).sum::<f64>();
        assert!((5..vertices as Vertex).zip(sums).all(|(v, sum)| sum == pulled(v)));
    }
}
