//! Vertex subsets: a list while they are small, a flag for each vertex while they are large.

use std::ops::Range;

use crate::base::shared::share;
use crate::base::team::{Team, pieces};
use crate::graph::{Buffer, Csr, Vertex};

/// Vertices whose flags are worked out together, as the bits of one word.
pub(super) const WORD: usize = 64;
/// Members of a list that one thread takes at a time. A shorter list stays on the caller.
const LIST_GRAIN: usize = 1 << 12;
/// Arcs and vertices that one thread sweeps at a time.
const SWEEP_GRAIN: usize = 1 << 16;

/// How a dense subset holds its flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// A byte for each vertex, as in Ligra.
    Bytes,
    /// A bit for each vertex, so that eight times as many fit the cache.
    Bits,
}

pub(super) enum Flags {
    Bytes(Buffer<u8>),
    Bits(Buffer<u64>),
}

/// A set of vertices. It keeps whichever of its two forms have been asked for.
pub(crate) struct VertexSubset {
    list: Option<Vec<Vertex>>,
    flags: Option<Flags>,
    len: usize,
    /// The arcs that leave its members.
    arcs: u64,
}

/// What one thread found in a sweep.
#[derive(Default)]
struct Found {
    len: usize,
    arcs: u64,
    visited: u64,
}

impl VertexSubset {
    /// These distinct vertices of `csr`.
    pub fn of(list: Vec<Vertex>, csr: &Csr) -> Self {
        let arcs = degree_sum(&list, csr);
        Self::counted(list, arcs)
    }

    /// As [`of`](Self::of), where the sum of their degrees is known.
    pub(super) fn counted(list: Vec<Vertex>, arcs: u64) -> Self {
        Self { len: list.len(), list: Some(list), flags: None, arcs }
    }

    /// Sweeps over the vertices of `csr`, [`WORD`] at a time, with the work split by the arcs of
    /// `swept`. `choose` returns a bit for each and counts the arcs it visits; so does this.
    pub(super) fn sweep(
        team: Team,
        encoding: Encoding,
        (csr, swept): (&Csr, &Csr),
        choose: &(dyn Fn(Range<usize>, &mut u64) -> u64 + Sync),
    ) -> (Self, u64) {
        let vertices = csr.vertices();
        let mut words = Buffer::<u64>::zeroed(vertices.div_ceil(WORD));
        let in_words = |task: Range<usize>| task.start.div_ceil(WORD)..task.end.div_ceil(WORD);
        let tasks: Vec<_> = swept.split(SWEEP_GRAIN).into_iter().map(in_words).collect();
        let slices = pieces(&mut words, tasks.iter().map(Range::len));
        let found = team.fold(tasks.iter().zip(slices), Found::default, |found, (task, words)| {
            for (first, word) in task.clone().map(|word| word * WORD).zip(words) {
                let span = first..vertices.min(first + WORD);
                *word = choose(span.clone(), &mut found.visited);
                found.len += word.count_ones() as usize;
                found.arcs += match *word {
                    u64::MAX => csr.offsets()[span.end] - csr.offsets()[first],
                    word => ones(first, word).map(|v| csr.degree(v) as u64).sum(),
                };
            }
        });
        let flags = Some(match encoding {
            Encoding::Bits => Flags::Bits(words),
            Encoding::Bytes => Flags::Bytes(widen(team, &words)),
        });
        let len = found.iter().map(|found| found.len).sum();
        let arcs = found.iter().map(|found| found.arcs).sum();
        (Self { list: None, flags, len, arcs }, found.iter().map(|found| found.visited).sum())
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of arcs that leave its members.
    pub fn arcs(&self) -> u64 {
        self.arcs
    }

    /// The sparse form. It ascends if it is made from the dense one.
    pub fn list(&mut self) -> &[Vertex] {
        self.list.get_or_insert_with(|| {
            let mut list = Vec::with_capacity(self.len);
            let add = |(index, word)| list.extend(ones(index * WORD, word));
            match self.flags.as_ref().expect("a subset has one of its forms") {
                Flags::Bits(words) => words.iter().copied().enumerate().for_each(add),
                Flags::Bytes(bytes) => {
                    bytes.as_chunks::<WORD>().0.iter().map(narrow).enumerate().for_each(add);
                }
            }
            list
        })
    }

    /// Drops the dense form, whose size does not shrink with the subset's.
    pub fn into_list(mut self) -> Vec<Vertex> {
        self.list();
        self.list.unwrap_or_default()
    }

    /// The dense form.
    pub(super) fn flags(&mut self, team: Team, encoding: Encoding, vertices: usize) -> &Flags {
        let list = self.list.as_deref().unwrap_or_default();
        self.flags.get_or_insert_with(|| match encoding {
            Encoding::Bytes => {
                let mut bytes = Buffer::zeroed(vertices.next_multiple_of(WORD));
                let shared = share(&mut bytes);
                vertex_map(team, list, |v| shared[v as usize].set(1));
                Flags::Bytes(bytes)
            }
            Encoding::Bits => {
                // One thread's plain writes beat several threads' atomic ones to shared words.
                let mut words = Buffer::<u64>::zeroed(vertices.div_ceil(WORD));
                list.iter().for_each(|&v| words[v as usize / WORD] |= 1 << (v as usize % WORD));
                Flags::Bits(words)
            }
        })
    }
}

/// Applies `action` to each vertex of a list.
#[inline]
pub(crate) fn vertex_map(team: Team, list: &[Vertex], action: impl Fn(Vertex) + Sync) {
    let apply = |chunk: &[Vertex]| chunk.iter().for_each(|&v| action(v));
    if list.len() <= LIST_GRAIN { apply(list) } else { each_chunk(team, list, &apply) }
}

fn each_chunk(team: Team, list: &[Vertex], apply: &(dyn Fn(&[Vertex]) + Sync)) {
    team.each(list.chunks(LIST_GRAIN), apply);
}

pub(super) fn degree_sum(list: &[Vertex], csr: &Csr) -> u64 {
    let arcs = csr.arcs::<()>();
    list.iter().map(|&v| arcs.degree(v) as u64).sum()
}

/// The vertices whose bits are set in a word that starts at vertex `first`.
#[inline(always)]
pub(super) fn ones(first: usize, mut word: u64) -> impl Iterator<Item = Vertex> {
    std::iter::from_fn(move || {
        let bit = std::num::NonZero::new(word)?.trailing_zeros();
        word &= word - 1;
        Some(first as Vertex + bit)
    })
}

/// A bit for each of at most [`WORD`] vertices, set where `test` holds.
#[inline(always)]
pub(super) fn word_of(span: Range<usize>, test: impl Fn(Vertex) -> bool) -> u64 {
    span.enumerate().fold(0, |word, (bit, v)| word | u64::from(test(v as Vertex)) << bit)
}

/// The lowest bit of each of eight bytes.
const LOW_BITS: u64 = 0x0101_0101_0101_0101;
/// Bit `i` of byte `i`.
const DIAGONAL: u64 = 0x8040_2010_0804_0201;

/// A byte, 0 or 1, for each bit.
fn widen(team: Team, words: &[u64]) -> Buffer<u8> {
    let mut bytes = Buffer::zeroed(words.len() * WORD);
    let bits: &[u8] = bytemuck::cast_slice(words);
    let eights = bytes.as_chunks_mut::<8>().0;
    team.each(eights.chunks_mut(SWEEP_GRAIN).zip(bits.chunks(SWEEP_GRAIN)), |(eights, bits)| {
        for (eight, &bits) in eights.iter_mut().zip(bits) {
            let spread = (u64::from(bits) * LOW_BITS) & DIAGONAL;
            *eight = ((spread + 0x7f * LOW_BITS) >> 7 & LOW_BITS).to_le_bytes();
        }
    });
    bytes
}

/// The inverse of [`widen`].
fn narrow(bytes: &[u8; WORD]) -> u64 {
    let gather =
        |eight| (u64::from_le_bytes(eight).wrapping_mul(DIAGONAL.swap_bytes()) >> 56) as u8;
    let eights = bytes.as_chunks::<8>().0;
    u64::from_ne_bytes(std::array::from_fn(|i| gather(eights[i])))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::random;

    #[test]
    fn both_forms_hold_the_same_vertices() {
        let edges: Vec<_> = (1..3000).map(|v| (v, v / 3, ())).collect();
        let graph = Graph::from_edges(3000, false, &edges).unwrap().0;
        let (csr, team) = (graph.csr(), Team::all());
        let chosen = |v: Vertex| v < 130 || random::below(1, v.into(), 2) == 0;
        let expected: Vec<_> = (0..3000).filter(|&v| chosen(v)).collect();
        for encoding in [Encoding::Bytes, Encoding::Bits] {
            let choose = |span, _: &mut u64| word_of(span, chosen);
            let (swept, _) = VertexSubset::sweep(team, encoding, (csr, csr), &choose);
            assert_eq!((swept.len(), swept.arcs()), (expected.len(), degree_sum(&expected, csr)));
            assert_eq!(swept.into_list(), expected);

            let mut listed = VertexSubset::of(expected.clone(), csr);
            listed.flags(team, encoding, 3000);
            listed.list = None;
            assert_eq!(listed.into_list(), expected);
        }
    }
}
