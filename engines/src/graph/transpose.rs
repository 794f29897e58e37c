//! Transposing by a parallel counting sort in two levels, as in propagation blocking.
//!
//! Blocks of sources first deal their arcs into *buckets*, which are ranges of targets. Each bucket
//! is then sorted by target on its own, in cache. Both steps are stable, so the new rows come out
//! sorted, and each reads an arc twice however many threads there are.

use std::ops::Range;

use super::{Buffer, Csr, Vertex, Weight};
use crate::base::grain::Grain;
use crate::base::primitives::counts_to_cursors;
use crate::base::random;
use crate::base::shared::{Shared, share};
use crate::base::team::{Team, pieces};

/// The arcs that a bucket should hold,
const BUCKET_ARCS: Grain = Grain(1 << 16);
/// unless that makes more buckets than one thread can write to at once.
const MOST_BUCKETS: usize = 512;
/// The most targets in a bucket, so that a target's place in it takes 16 bits.
const WIDEST: Grain = Grain(1 << 16);
/// Arcs sampled for each bucket, to place the boundaries.
const SAMPLES: usize = 16;

/// Ranges of targets with about as many in-arcs each.
struct Buckets {
    targets: Vec<Range<usize>>,
    /// The bucket of each cell of `1 << shift` targets.
    of_cell: Vec<u32>,
    shift: u32,
}

impl Buckets {
    fn new(csr: &Csr) -> Self {
        let (vertices, arcs) = (csr.vertices(), csr.targets());
        let shift = (vertices >> 15).clamp(1, WIDEST.get()).ilog2();
        let mut hits = vec![0; vertices.div_ceil(1 << shift)];
        for i in 0..SAMPLES * arcs.len().div_ceil(BUCKET_ARCS.get()).min(MOST_BUCKETS) {
            let arc = random::below(0, i as u64, arcs.len() as u64) as usize;
            hits[arcs[arc] as usize >> shift] += 1;
        }
        let (mut targets, mut held) = (Vec::<Range<usize>>::new(), 0);
        let place = |(cell, hits): (usize, usize)| {
            let end = vertices.min((cell + 1) << shift);
            held += hits;
            match targets.last_mut() {
                Some(last) if held <= SAMPLES && end - last.start <= WIDEST.get() => last.end = end,
                _ => {
                    targets.push(cell << shift..end);
                    held = hits;
                }
            }
            targets.len() as u32 - 1
        };
        let of_cell = hits.into_iter().enumerate().map(place).collect();
        Self { targets, of_cell, shift }
    }

    #[inline(always)]
    fn of(&self, v: Vertex) -> usize {
        self.of_cell[v as usize >> self.shift] as usize
    }
}

pub(super) fn transpose_as<W: Weight>(csr: &Csr) -> Csr {
    let (team, buckets, total) = (Team::all(), Buckets::new(csr), csr.targets().len());
    let mut sources = Buffer::<Vertex>::zeroed_for(team, total);
    let mut weights = Buffer::<W>::zeroed_for(team, total);
    let mut low_bits = Buffer::<u16>::zeroed_for(team, total);
    let starts = deal(csr, &buckets, &mut sources, &mut weights, &mut low_bits);

    let mut offsets = Buffer::<u64>::zeroed_for(team, csr.vertices() + 1);
    let lengths = || starts.windows(2).map(|ends| ends[1] - ends[0]);
    let arcs = pieces(&mut sources, lengths()).zip(pieces(&mut weights, lengths()));
    let ends = pieces(&mut offsets[1..], buckets.targets.iter().map(Range::len));
    team.fold(
        arcs.zip(ends).enumerate(),
        Vec::new,
        |copy, (bucket, ((sources, weights), ends))| {
            let first = buckets.targets[bucket].start as u16;
            let low_bits = &low_bits[starts[bucket]..starts[bucket + 1]];
            let places = || low_bits.iter().map(|low| usize::from(low.wrapping_sub(first)));
            places().for_each(|place| ends[place] += 1);
            ends.iter_mut().fold(0, |total, end| total + std::mem::replace(end, total));
            copy.clear();
            copy.extend(sources.iter().copied().zip(weights.iter().copied()));
            for (place, &arc) in places().zip(&*copy) {
                (sources[ends[place] as usize], weights[ends[place] as usize]) = arc;
                ends[place] += 1;
            }
            ends.iter_mut().for_each(|end| *end += starts[bucket] as u64);
        },
    );
    Csr { offsets, targets: sources, weights: W::wrap(weights) }
}

/// Writes each arc's source, weight and the low bits of its target, bucket after bucket. Returns
/// where each bucket starts, and where the last ends.
fn deal<W: Weight>(
    csr: &Csr,
    buckets: &Buckets,
    sources: &mut [Vertex],
    weights: &mut [W],
    low_bits: &mut [u16],
) -> Vec<usize> {
    let (team, arcs) = (Team::all(), csr.arcs::<W>());
    let blocks = csr.split((sources.len() / (8 * team.threads())).max(BUCKET_ARCS.get()));
    let mut cursors = team.map(blocks.iter(), |block| {
        let mut counts = vec![0; buckets.targets.len()];
        csr.targets()[csr.arcs_of(block)].iter().for_each(|&v| counts[buckets.of(v)] += 1);
        counts
    });
    let starts = counts_to_cursors(&mut cursors, buckets.targets.len());
    let (sources, low_bits) = (share(sources), share(low_bits));
    let weights: &[Shared<u32>] =
        if size_of::<W>() == 0 { &[] } else { share(bytemuck::cast_slice_mut(weights)) };
    team.each(blocks.into_iter().zip(cursors), |(block, mut cursors)| {
        for u in block.start as Vertex..block.end as Vertex {
            for (v, weight) in arcs.of(u) {
                let cursor = &mut cursors[buckets.of(v)];
                let slot = std::mem::replace(cursor, *cursor + 1);
                sources[slot].set(u);
                low_bits[slot].set(v as u16);
                let words = bytemuck::bytes_of(&weight).as_chunks::<4>().0;
                for (place, &word) in (slot * words.len()..).zip(words) {
                    weights[place].set(u32::from_ne_bytes(word));
                }
            }
        }
    });
    starts
}

#[cfg(test)]
mod tests {
    use crate::base::team::on_test_pool;
    use crate::graph::{Graph, Weight};
    use crate::random;

    fn is_transposed<W: Weight>(vertices: u32, weight: fn(u32) -> W) {
        let end = |i| (random::unit(1, i).powi(3) * f64::from(vertices)) as u32;
        let edges = (0..9000).map(|i| (end(2 * i), end(2 * i + 1), weight(i as u32)));
        let build = |edges: Vec<_>| Graph::from_edges(vertices as usize, true, &edges).unwrap().0;
        let reversed = build(edges.clone().map(|(u, v, weight)| (v, u, weight)).collect());
        assert!(build(edges.collect()).transposed().csr() == reversed.csr());
    }

    #[test]
    fn many_buckets_and_ids_past_16_bits_give_the_reversed_graph() {
        let test = || {
            for vertices in [1, 300, 200_000] {
                is_transposed(vertices, |_| ());
                is_transposed(vertices, |i| i);
                is_transposed(vertices, |i| f64::from(i) / 7.0);
            }
        };
        test();
        on_test_pool(5, test);
    }
}
