//! The adjacency matrix cut into tiles whose vertices fit the second-level cache, with 16-bit ids.
//!
//! Every loop over a tile is flat, with no branch that depends on a degree. Where a target has
//! several sources in a tile they are packed into fixed-size bundles, which cost two bytes an arc
//! and one store a bundle. The other arcs are sorted by source, so that sources stream past while
//! the targets' sums stay in cache.

use std::ops::Range;

use crate::graph::{Csr, Vertex};
use crate::team::Team;
use crate::workload::pagerank::Rank;

/// The most vertices on a tile's side. A window of this size needs no bounds check for a `u16`.
pub(super) const SIDE: usize = 1 << 16;
const LONG: usize = 16;
const SHORT: usize = 4;

/// A target and `N` of its sources.
#[derive(Clone, Copy)]
struct Bundle<const N: usize> {
    target: u16,
    sources: [u16; N],
}

#[derive(Clone, Default)]
struct Tile {
    first_source: usize,
    long: Vec<Bundle<LONG>>,
    short: Vec<Bundle<SHORT>>,
    /// The source in the high half, the target in the low.
    single: Vec<u32>,
}

/// The arcs into a range of targets.
pub(super) struct Strip {
    pub targets: Range<usize>,
    tiles: Vec<Tile>,
}

/// Cuts the in-arcs into strips of at most `side` targets, and enough of them to balance the threads.
pub(super) fn strips(incoming: &Csr, side: usize, width: usize) -> Vec<Strip> {
    let team = Team::all();
    let grain = (incoming.arc_count() as usize + incoming.vertices()).div_ceil(16 * team.threads());
    let cut = |rows: Range<usize>| {
        rows.clone().step_by(side).map(move |start| start..rows.end.min(start + side))
    };
    let ranges = incoming.split(grain).into_iter().flat_map(cut);
    let mut strips: Vec<_> = ranges.map(|targets| Strip { targets, tiles: Vec::new() }).collect();
    let scratch = || vec![Tile::default(); incoming.vertices().div_ceil(width)];
    team.fold(strips.iter_mut(), scratch, |scratch, strip| strip.fill(incoming, width, scratch));
    strips
}

impl Strip {
    fn fill(&mut self, incoming: &Csr, width: usize, scratch: &mut [Tile]) {
        let shift = width.trailing_zeros();
        let local = |u: Vertex| (u as usize & (width - 1)) as u16;
        for (target, v) in (0..=u16::MAX).zip(self.targets.clone()) {
            for run in incoming.neighbors(v as Vertex).chunk_by(|a, b| a >> shift == b >> shift) {
                let tile = &mut scratch[(run[0] >> shift) as usize];
                let (long, rest) = run.as_chunks::<LONG>();
                let (short, rest) = rest.as_chunks::<SHORT>();
                tile.long.extend(long.iter().map(|us| Bundle { target, sources: us.map(local) }));
                tile.short.extend(short.iter().map(|us| Bundle { target, sources: us.map(local) }));
                let pack = |&u| u32::from(local(u)) << 16 | u32::from(target);
                tile.single.extend(rest.iter().map(pack));
            }
        }
        for (column, tile) in scratch.iter_mut().enumerate() {
            if tile.long.len() + tile.short.len() + tile.single.len() > 0 {
                let single = by_source_line(&tile.single, width);
                let (long, short) = (tile.long.clone(), tile.short.clone());
                self.tiles.push(Tile { first_source: column * width, long, short, single });
                tile.long.clear();
                tile.short.clear();
                tile.single.clear();
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.tiles.is_empty()
    }

    /// Adds the shares that arrive at each target to its sum. `shares` has [`SIDE`] spare places.
    #[inline(always)]
    pub fn gather<R: Rank>(&self, shares: &[R], sums: &mut [R; SIDE]) {
        for tile in &self.tiles {
            let shares = shares[tile.first_source..].first_chunk().expect("the shares are padded");
            for &arc in &tile.single {
                sums[arc as u16 as usize] += shares_at(shares, (arc >> 16) as u16);
            }
            add_bundles(&tile.long, shares, sums);
            add_bundles(&tile.short, shares, sums);
        }
    }
}

#[inline(always)]
fn shares_at<R: Rank>(shares: &[R; SIDE], source: u16) -> R {
    shares[source as usize]
}

#[inline(always)]
fn add_bundles<R: Rank, const N: usize>(
    bundles: &[Bundle<N>],
    shares: &[R; SIDE],
    sums: &mut [R; SIDE],
) {
    for bundle in bundles {
        let share = |i: usize| shares_at(shares, bundle.sources[i]);
        let (mut even, mut odd) = (share(0), share(1));
        for pair in 1..N / 2 {
            even += share(2 * pair);
            odd += share(2 * pair + 1);
        }
        sums[bundle.target as usize] += even + odd;
    }
}

/// A stable counting sort by groups of 16 sources, which is as fine as a cache line cares.
fn by_source_line(arcs: &[u32], width: usize) -> Vec<u32> {
    let line = |arc: u32| (arc >> 20) as usize;
    let mut starts = vec![0; width.div_ceil(16) + 1];
    arcs.iter().for_each(|&arc| starts[line(arc) + 1] += 1);
    (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
    let mut sorted = vec![0; arcs.len()];
    for &arc in arcs {
        sorted[starts[line(arc)]] = arc;
        starts[line(arc)] += 1;
    }
    sorted
}
