//! Keeping a contraction beside the stored graph.
//!
//! Format 1 is a [`Kept`] file of the kind `cwlinks1`. Its numbers are the size of the core and its
//! vertices, and then for each vertex the number of its links and each link: the neighbour, the length
//! there and the length back. A length of 64 bits takes two numbers, the low half first.

use std::time::Instant;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::elimination::{Elimination, Link};
use crate::graph::{Graph, Kept, Weight};
use crate::workload::{Propagation, Value};
use crate::{Resources, Work};

const FORMAT_1: &[u8; 8] = b"cwlinks1";

/// The contraction that an earlier call kept, with its first cost in `layout`, or else a new one.
pub(super) fn kept_or_new<P: Propagation>(
    graph: &Graph,
    further: bool,
    resources: &Resources,
    layout: &mut Work,
) -> Elimination<P> {
    let (start, directed) = (Instant::now(), graph.shape().directed);
    let kept = resources.keep.as_deref().map(|folder| {
        let weights = P::Weight::view(graph.csr().weights().as_slice());
        let weights = if size_of::<P::Weight>() > 0 { bytemuck::cast_slice(weights) } else { &[] };
        let kind = format!(
            "{:?} {} {} {further} {directed}",
            P::COMBINE,
            size_of::<P::Value>(),
            P::IDENTITY.bits()
        );
        let hash = [weights, kind.as_bytes()]
            .into_iter()
            .fold(Kept::hash_of_rows(graph), |hash, bytes| xxh3_64_with_seed(bytes, hash));
        Kept::named(folder, "contraction", hash, "links", FORMAT_1)
    });
    if let Some((numbers, seconds)) = kept.as_ref().and_then(Kept::load_any)
        && let Some(found) = decode(&numbers, graph.vertices())
    {
        layout.set(Work::PREPARE_SAVED_SECONDS, (seconds - start.elapsed().as_secs_f64()).max(0.0));
        return found;
    }
    let found = Elimination::of(graph.csr(), directed, further);
    if let Some(kept) = kept.filter(|_| resources.runs_natively) {
        // A folder that cannot be written costs only time, the next time.
        let seconds = start.elapsed().as_secs_f64();
        _ = kept.store(&encode(&found), seconds);
    }
    found
}

fn encode<P: Propagation>(Elimination { links, core }: &Elimination<P>) -> Vec<u32> {
    let mut numbers = [&[core.len() as u32], &core[..]].concat();
    for row in links {
        numbers.push(row.len() as u32);
        for link in row {
            numbers.push(link.neighbor);
            for bits in [link.there.bits(), link.back.bits()] {
                numbers.extend(&[bits as u32, (bits >> 32) as u32][..size_of::<P::Value>() / 4]);
            }
        }
    }
    numbers
}

fn decode<P: Propagation>(numbers: &[u32], vertices: usize) -> Option<Elimination<P>> {
    type Numbers<'a> = std::iter::Copied<std::slice::Iter<'a, u32>>;
    let vertex = |from: &mut Numbers| from.next().filter(|&v| (v as usize) < vertices);
    let length = |from: &mut Numbers| match size_of::<P::Value>() {
        4 => from.next().map(bytemuck::cast),
        _ => Some(bytemuck::cast(u64::from(from.next()?) | u64::from(from.next()?) << 32)),
    };
    let link = |from: &mut Numbers| {
        Some(Link { neighbor: vertex(from)?, there: length(from)?, back: length(from)? })
    };
    let from = &mut numbers.iter().copied();
    let core = (0..from.next()?).map(|_| vertex(from)).collect::<Option<_>>()?;
    let mut row = || (0..from.next()?).map(|_| link(from)).collect();
    let links = (0..vertices).map(|_| row()).collect::<Option<_>>()?;
    from.next().is_none().then_some(Elimination { links, core })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workload::selective::Shortest;

    #[test]
    fn format_1_opens_and_a_foreign_one_does_not() {
        // Vertex 1 is the core, and vertex 0 lies 5 from it and 2^32 + 7 back.
        let numbers = [1, 1, 1, 1, 5, 0, 7, 1, 0];
        let found = decode::<Shortest<u64, u32>>(&numbers, 2).unwrap();
        let link = found.links[0][0];
        assert_eq!(
            (&found.core[..], link.neighbor, link.there, link.back),
            (&[1][..], 1, 5, (1 << 32) + 7)
        );
        assert_eq!(encode(&found), numbers);
        for (length, vertices) in [(8, 2), (9, 1), (9, 3)] {
            assert!(decode::<Shortest<u64, u32>>(&numbers[..length], vertices).is_none());
        }
    }
}
