//! Intersecting sorted rows.
//!
//! Each method returns how many vertices are common. If `LISTS`, it also writes them to the front of
//! `found`, which must be longer than the shorter row.

use super::bit_set::Bits;
use crate::graph::Vertex;

/// Walks both rows, with no branch on their values.
#[inline(always)]
pub(crate) fn merge<const LISTS: bool>(a: &[Vertex], b: &[Vertex], found: &mut [Vertex]) -> usize {
    let (mut i, mut j, mut count) = (0, 0, 0);
    while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
        if LISTS {
            found[count] = x;
        }
        count += usize::from(x == y);
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    count
}

/// Finds each vertex of a short row in a long one, by doubling steps and then a binary search.
#[inline(always)]
pub(crate) fn gallop<const LISTS: bool>(
    short: &[Vertex],
    mut long: &[Vertex],
    found: &mut [Vertex],
) -> usize {
    let mut count = 0;
    for &x in short {
        let mut reach = 16;
        while long.get(reach).is_some_and(|&y| y < x) {
            reach *= 2;
        }
        long = &long[long[..reach.min(long.len())].partition_point(|&y| y < x)..];
        if LISTS {
            found[count] = x;
        }
        count += usize::from(long.first() == Some(&x));
    }
    count
}

/// Looks each vertex of one row up in the bitmap of the other.
#[inline(always)]
pub(crate) fn probe<const LISTS: bool>(
    row: &[Vertex],
    bits: &[u64],
    found: &mut [Vertex],
) -> usize {
    let mut count = 0;
    for &x in row {
        if LISTS {
            found[count] = x;
        }
        count += bits.bit(x) as usize;
    }
    count
}

/// Counts what two bitmaps have in common, as far as the shorter goes.
#[inline(always)]
pub(crate) fn count_both(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| u64::from((a & b).count_ones())).sum::<u64>() as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::bit_set::BitSet;
    use crate::random;

    #[test]
    fn every_method_finds_the_common_vertices() {
        let row = |seed: u64, one_in: u64| -> Vec<Vertex> {
            (0..700).filter(|&v| random::below(seed, v.into(), one_in) == 0).collect()
        };
        let bits = |row: &[Vertex]| {
            let mut bits = BitSet::new(700);
            row.iter().for_each(|&v| _ = bits.insert(v));
            bits
        };
        for seed in 0..200 {
            let (a, b) = (row(seed, 1 << (seed % 11)), row(!seed, 1 << (seed % 7)));
            let common: Vec<_> = a.iter().copied().filter(|v| b.contains(v)).collect();
            let listed = |method: &dyn Fn(&mut [Vertex]) -> usize| {
                let mut found = vec![0; a.len().min(b.len()) + 1];
                let count = method(&mut found);
                found[..count].to_vec()
            };
            assert_eq!(listed(&|found| merge::<true>(&a, &b, found)), common);
            assert_eq!(listed(&|found| gallop::<true>(&a, &b, found)), common);
            assert_eq!(listed(&|found| probe::<true>(&a, &bits(&b), found)), common);
            assert_eq!(count_both(&bits(&a), &bits(&b)), common.len());
        }
    }
}
