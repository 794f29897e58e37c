//! The vertices that are active in a job's current iteration.

use std::ops::RangeInclusive;

use crate::graph::Buffer;

/// A bit for each vertex, and a list of the words that have any, for when few do.
pub(super) struct Frontier {
    bits: Buffer<u64>,
    occupied: Vec<u32>,
    len: usize,
    vertices: usize,
}

impl Frontier {
    pub fn empty(vertices: usize) -> Self {
        let words = vertices.div_ceil(64);
        Self { bits: Buffer::zeroed(words), occupied: Vec::with_capacity(words), len: 0, vertices }
    }

    /// The memory that one takes.
    pub fn bytes(vertices: usize) -> u64 {
        12 * vertices.div_ceil(64) as u64
    }

    /// Lets `write` replace the bits. It must leave those past the last vertex clear.
    pub fn rewrite(&mut self, write: impl FnOnce(&mut [u64])) {
        write(&mut self.bits);
        self.occupied.clear();
        let words = (0..).zip(self.bits.iter());
        self.occupied.extend(words.filter(|(_, bits)| **bits != 0).map(|(word, _)| word));
        self.len = self.occupied.iter().map(|&word| self.word(word).count_ones() as usize).sum();
    }

    /// Makes every vertex active.
    pub fn fill(&mut self) {
        let unused = self.bits.len() * 64 - self.vertices;
        self.rewrite(|bits| {
            bits.fill(u64::MAX);
            bits.last_mut().into_iter().for_each(|last| *last >>= unused);
        });
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_full(&self) -> bool {
        self.len == self.vertices
    }

    /// The bits of vertices `64 * word` and up.
    #[inline(always)]
    pub fn word(&self, word: u32) -> u64 {
        self.bits[word as usize]
    }

    /// Those of some words that have an active vertex, ascending.
    pub fn occupied(&self, words: RangeInclusive<u32>) -> &[u32] {
        let from = &self.occupied[self.occupied.partition_point(|word| word < words.start())..];
        &from[..from.partition_point(|word| word <= words.end())]
    }

    /// The active vertices, ascending.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let of_word =
            |&word: &u32| ones(self.word(word)).map(move |bit| (word * 64 + bit) as usize);
        self.occupied.iter().flat_map(of_word)
    }
}

/// The places of a word's set bits, ascending.
#[inline(always)]
pub(super) fn ones(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        place
    })
}
