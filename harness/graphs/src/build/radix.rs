//! Sorting one row by target.

use cachewalk_engines::graph::Vertex;

/// Shorter rows are sorted faster by comparing.
const LONG: usize = 96;
const MAX_DIGIT_BITS: u32 = 11;

/// Sorts a long row by its targets' digits, least first, passing it to and from `spare`.
pub fn sort_row<W: Copy>(row: &mut [(Vertex, W)], spare: &mut Vec<(Vertex, W)>) {
    if row.len() < LONG || row.len() > u32::MAX as usize {
        return row.sort_unstable_by_key(|arc| arc.0);
    }
    if row.is_sorted_by_key(|arc| arc.0) {
        return;
    }
    let bits = row.iter().fold(0, |all, arc| all | arc.0).ilog2() + 1;
    let passes = bits.div_ceil(row.len().ilog2().clamp(8, MAX_DIGIT_BITS));
    let width = bits.div_ceil(passes);
    spare.clear();
    spare.extend_from_slice(row);
    // Both hold the row now, so the passes can start from whichever makes them end in `row`.
    let (mut from, mut to) = (row, &mut spare[..]);
    if passes % 2 == 1 {
        (from, to) = (to, from);
    }
    let mut cursors = vec![0u32; 1 << width];
    for pass in 0..passes {
        let digit = |arc: &(Vertex, W)| (arc.0 >> (pass * width)) as usize & ((1 << width) - 1);
        cursors.fill(0);
        from.iter().for_each(|arc| cursors[digit(arc)] += 1);
        cursors.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for arc in &*from {
            let cursor = &mut cursors[digit(arc)];
            to[*cursor as usize] = *arc;
            *cursor += 1;
        }
        (from, to) = (to, from);
    }
}

#[cfg(test)]
mod tests {
    use cachewalk_engines::random;

    use super::*;

    #[test]
    fn rows_of_any_length_and_range_keep_their_arcs_and_come_out_in_order() {
        let mut spare = Vec::new();
        for len in [0, 95, 96, 600, 5000] {
            for bits in [0, 1, 8, 9, 17, 23, 32] {
                let arc = |i| (random::below(bits, i, 1 << bits) as Vertex, i);
                let mut row: Vec<_> = (0..len).map(arc).collect();
                let mut expected = row.clone();
                expected.sort_unstable();
                sort_row(&mut row, &mut spare);
                assert!(row.is_sorted_by_key(|arc| arc.0), "{len} arcs of {bits} bits");
                row.sort_unstable();
                assert_eq!(row, expected);
            }
        }
    }
}
