//! Undoing edge compression eight arcs at a time with AVX2: the compress bits pick a shuffle that
//! copies each message to the lanes of its arcs. That leaves only the random access to scalar code.

use std::arch::x86_64::{
    __m128i, __m256i, _mm_movemask_epi8, _mm_packs_epi16, _mm256_cvtepu8_epi32,
    _mm256_permutevar8x32_epi32,
};

use bytemuck::{Pod, bytes_of, bytes_of_mut, cast, pod_read_unaligned};

use super::compression::{GROUP, Group, SLACK};
use crate::VectorPath;
use crate::base::vector::Level;

/// For each pattern of compress bits, the 4-byte word that each of eight lanes takes, counted from
/// the first arc's message. A value is `WORDS` words long.
const fn shuffles<const WORDS: usize>() -> [[u8; 8]; 256] {
    let mut table = [[0; 8]; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (bits, lane) = (entry / 8, entry % 8);
        let later_starts = (bits >> 1) & ((1 << (lane / WORDS)) - 1usize);
        table[bits][lane] = (later_starts.count_ones() as usize * WORDS + lane % WORDS) as u8;
        entry += 1;
    }
    table
}

static SHUFFLES: [[[u8; 8]; 256]; 2] = [shuffles::<1>(), shuffles::<2>()];

/// Proof that this CPU has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Shuffler(());

impl Shuffler {
    pub fn new(path: VectorPath) -> Option<Self> {
        (path.level() != Level::Portable).then_some(Self(()))
    }

    /// As [`decode`](super::compression::decode), for 16-bit ids and values of 4 or 8 bytes.
    #[inline(always)]
    pub fn decode<V: Pod>(self, ids: &[u16; GROUP], window: &[V; SLACK]) -> Group<V> {
        let ids: __m128i = cast(*ids);
        // SAFETY: a `Shuffler` exists only where the CPU has AVX2, and these touch no memory.
        let bits = unsafe { _mm_movemask_epi8(_mm_packs_epi16(ids, ids)) } as u8;
        let (mut messages, words) = ([V::zeroed(); GROUP], size_of::<V>() / 4);
        for (part, lanes) in bytes_of_mut(&mut messages).chunks_exact_mut(32).enumerate() {
            let first_arc = part * GROUP / words;
            let first = (bits & ((2 << first_arc) - 1)).count_ones() as usize;
            let loaded: __m256i =
                pod_read_unaligned(&bytes_of(window)[first * size_of::<V>()..][..32]);
            let shuffle = cast([SHUFFLES[words - 1][usize::from(bits >> first_arc)], [0; 8]]);
            // SAFETY: as above.
            let copied =
                unsafe { _mm256_permutevar8x32_epi32(loaded, _mm256_cvtepu8_epi32(shuffle)) };
            lanes.copy_from_slice(bytes_of(&copied));
        }
        Group { messages, steps: bits.count_ones() as usize }
    }
}

#[cfg(test)]
mod tests {
    use super::super::compression::{Id, decode};
    use super::*;

    #[test]
    fn every_pattern_decodes_as_in_scalar_code() {
        fn compare<V: Pod + PartialEq + std::fmt::Debug>(shuffler: Shuffler, window: [V; SLACK]) {
            for bits in 0..256 {
                let ids =
                    std::array::from_fn(|arc| u16::new(4321 * arc as u32, bits >> arc & 1 == 1));
                assert_eq!(shuffler.decode(&ids, &window), decode(&ids, &window));
            }
        }
        for shuffler in VectorPath::available().into_iter().filter_map(Shuffler::new) {
            compare(shuffler, std::array::from_fn(|i| i as u32));
            compare(shuffler, std::array::from_fn(|i| 0.1 + i as f64));
        }
    }
}
