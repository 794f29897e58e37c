//! Parallel prefix sums, concatenation and sorting.

use bytemuck::Pod;

use super::buffer::Buffer;
use super::grain::Grain;
use super::shared::share;
use super::team::{Team, pieces, ranges};

/// Items that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 16);
/// The bits of a key that one pass of a radix sort takes.
const DIGIT_BITS: u32 = 11;

/// Replaces counts by their running totals and returns the last: a blocked, two-pass scan.
pub(crate) fn prefix_sums(team: Team, counts: &mut [u64]) -> u64 {
    let step = team.step(GRAIN, counts.len());
    let mut starts = team.map(counts.chunks(step), |block| block.iter().sum::<u64>());
    let total = starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
    team.each(counts.chunks_mut(step).zip(starts), |(block, mut total)| {
        for count in block {
            total += *count;
            *count = total;
        }
    });
    total
}

/// Joins the lists that threads have made into one.
pub(crate) fn concat<T: Pod + Send + Sync>(team: Team, mut lists: Vec<Vec<T>>) -> Vec<T> {
    let (total, grain) = (lists.iter().map(Vec::len).sum::<usize>(), GRAIN.get());
    // Appending to the longest list spares its copy, and the fresh memory.
    let Some(longest) = (0..lists.len()).max_by_key(|&list| lists[list].len()) else {
        return Vec::new();
    };
    if total - lists[longest].len() <= grain.max(lists[longest].len()) {
        lists.swap(0, longest);
        let mut joined = std::mem::take(&mut lists[0]);
        lists.iter().for_each(|list| joined.extend_from_slice(list));
        return joined;
    }
    let mut joined = bytemuck::zeroed_vec(total);
    let blocks = || lists.iter().flat_map(|list| list.chunks(grain));
    let slots = pieces(&mut joined, blocks().map(<[T]>::len));
    team.each(slots.zip(blocks()), |(slots, block)| slots.copy_from_slice(block));
    team.each(lists.into_iter(), drop);
    joined
}

/// The step between the two passes of a parallel counting sort. Takes each block's count of each
/// bucket, and leaves where the block's first item of that bucket goes. Returns where each bucket
/// starts, and where the last ends.
pub(crate) fn counts_to_cursors(blocks: &mut [Vec<usize>], buckets: usize) -> Vec<usize> {
    let mut starts = vec![0; buckets + 1];
    for counts in blocks.iter_mut() {
        for (count, total) in counts.iter_mut().zip(&mut starts) {
            *total += std::mem::replace(count, *total);
        }
    }
    starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
    for cursors in blocks {
        cursors.iter_mut().zip(&starts).for_each(|(cursor, start)| *cursor += start);
    }
    starts
}

/// Sorts by the high 32 bits, keeping the order of ties: a least-significant-digit radix sort that
/// skips the digits in which all keys agree.
pub(crate) fn radix_sort_by_high_half(team: Team, mut items: Buffer<u64>) -> Buffer<u64> {
    let step = items.len().div_ceil(2 * team.threads()).max(GRAIN.get() / 4);
    let differing = |block: &[u64]| block.iter().fold(0, |bits, item| bits | (item ^ items[0]));
    let differing = team.map(items.chunks(step), differing).into_iter().fold(0, |a, b| a | b);
    let mut sorted = Buffer::zeroed(items.len());
    for shift in (32..64).step_by(DIGIT_BITS as usize) {
        let digit = |item: u64| (item >> shift) as usize % (1 << DIGIT_BITS);
        if digit(differing) == 0 {
            continue;
        }
        let mut cursors = team.map(items.chunks(step), |block| {
            let mut counts = vec![0; 1 << DIGIT_BITS];
            block.iter().for_each(|&item| counts[digit(item)] += 1);
            counts
        });
        counts_to_cursors(&mut cursors, 1 << DIGIT_BITS);
        let slots = share(&mut sorted);
        team.each(items.chunks(step).zip(cursors), |(block, mut cursors)| {
            for &item in block {
                slots[cursors[digit(item)]].set(item);
                cursors[digit(item)] += 1;
            }
        });
        std::mem::swap(&mut items, &mut sorted);
    }
    items
}

/// Sorts in place: a quicksort that splits at the median until every thread has some parts. The
/// first split is serial, so prefer a radix sort where there is memory for a copy.
pub(crate) fn sort_in_place<T: Ord + Send>(team: Team, items: &mut [T]) {
    let mut parts = vec![items];
    while parts.len() < 4 * team.threads() && parts[0].len() > GRAIN.get() {
        let halves = team.map(parts.into_iter(), |part| {
            let (below, _, above) = part.select_nth_unstable(part.len() / 2);
            [above, below]
        });
        parts = halves.into_iter().flatten().collect();
    }
    team.each(parts.into_iter(), <[T]>::sort_unstable);
}

/// Whether `test` holds for every index below `len`.
pub(crate) fn all(team: Team, len: usize, test: impl Fn(usize) -> bool + Sync) -> bool {
    let failures = |block: std::ops::Range<usize>| block.filter(|&index| !test(index)).count();
    team.sum(ranges(len, team.step(GRAIN, len)), failures) == 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random;
    use crate::base::team::on_test_pool;

    fn draws(len: u64, bound: u64) -> Vec<u64> {
        (0..len).map(|i| random::below(len, i, bound)).collect()
    }

    #[test]
    fn each_primitive_agrees_with_its_sequential_form() {
        on_test_pool(5, || {
            for len in [0, 1, 63, 64, 65, 3001] {
                let (team, mut counts) = (Team::all(), draws(len, 100));
                let expected: Vec<u64> =
                    (1..=counts.len()).map(|n| counts[..n].iter().sum()).collect();
                assert_eq!(prefix_sums(team, &mut counts), expected.last().copied().unwrap_or(0));
                assert_eq!(counts, expected);

                let mut expected = draws(len, u64::MAX);
                let mut joined = concat(team, expected.chunks(130).map(Vec::from).collect());
                sort_in_place(team, &mut joined);
                expected.sort_unstable();
                assert_eq!(joined, expected);

                assert!(all(team, len as usize, |index| index < len as usize));
                assert!(!all(team, len as usize + 1, |index| index < len as usize));
            }
        });
    }

    #[test]
    fn the_radix_sort_keeps_ties_in_order() {
        on_test_pool(3, || {
            for (len, mask) in [(0, 0), (900, 0), (900, 7), (900, 0x0040_1001), (2000, u64::MAX)] {
                let keyed = |item: u64| item & (mask << 32 | 0xffff_ffff);
                let mut expected: Vec<_> = draws(len, u64::MAX).into_iter().map(keyed).collect();
                let sorted = radix_sort_by_high_half(Team::all(), expected[..].into());
                expected.sort_by_key(|item| item >> 32);
                assert_eq!(sorted[..], expected);
            }
        });
    }
}
