//! Giving each id its vertex index, in ascending order of id.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::{MAX_VERTICES, Vertex};
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::Budget;
use super::collect::{Chunk, Collected};
use crate::Ids;
use crate::ids::{Names, Side};
use crate::parallel::in_order;

/// The most vertices that a header may declare beyond those its edges could touch. Each costs
/// memory and disk that nothing in the file accounts for.
const MAX_UNBACKED_VERTICES: u64 = 1 << 27;

/// Which ids there are.
pub enum Naming {
    /// `count` consecutive ids. The reader has checked every edge against them.
    Declared { first: u64, count: u64 },
    /// The numbers that the edges name.
    Named,
    /// Distinct labels. The edges hold positions in this list.
    Labels(Vec<Box<str>>),
    /// Distinct numbers. The edges hold positions in this list.
    Numbers(Vec<u64>),
    /// `count` consecutive ids. The edges hold positions among them, from 0.
    Positions { first: u64, count: u64 },
}

/// A file's vertices.
pub enum Vertices {
    Shared(Naming),
    /// Sources and targets are different vertices, each side with its prefix.
    Bipartite([(&'static str, Naming); 2]),
}

enum Lookup {
    Shift(u64),
    /// For each 64 ids, which are present, and how many are before them.
    Ranked(Vec<(u64, Vertex)>),
    Hashed(HashMap<u64, Vertex>),
    Table(Vec<Vertex>),
}

pub struct Numbering {
    sources: Lookup,
    /// For a bipartite graph, the targets' own lookup and first index.
    targets: Option<(Lookup, Vertex)>,
}

impl Numbering {
    #[inline(always)]
    pub fn indices(&self, [source, target]: [u64; 2]) -> [Vertex; 2] {
        let target = match &self.targets {
            None => self.sources.index(target),
            Some((lookup, first)) => first + lookup.index(target),
        };
        [self.sources.index(source), target]
    }
}

impl Lookup {
    #[inline(always)]
    fn index(&self, id: u64) -> Vertex {
        match self {
            Self::Shift(first) => (id - first) as Vertex,
            Self::Ranked(words) => {
                let (present, before) = words[(id / 64) as usize];
                before + (present & ((1 << (id % 64)) - 1)).count_ones()
            }
            Self::Hashed(indices) => indices[&id],
            Self::Table(indices) => indices[id as usize],
        }
    }
}

impl Vertices {
    pub fn number(self, edges: &Collected, budget: Budget, file: &str) -> Result<(Numbering, Ids)> {
        let side = |prefix: &str, naming: Naming, ends| -> Result<_> {
            let (lookup, names) = naming.number(edges, ends, budget)?;
            Ok((lookup, Side { prefix: prefix.to_owned(), names }))
        };
        let (numbering, sides) = match self {
            Self::Shared(naming) => {
                let (sources, all) = side("", naming, 0..2)?;
                (Numbering { sources, targets: None }, vec![all])
            }
            Self::Bipartite([left, right]) => {
                let (sources, left) = side(left.0, left.1, 0..1)?;
                let (targets, right) = side(right.0, right.1, 1..2)?;
                let targets = Some((targets, left.names.len() as Vertex));
                (Numbering { sources, targets }, vec![left, right])
            }
        };
        let ids = Ids { sides };
        if ids.len() == 0 {
            return Err(Error::input(format!("{file}: the graph is empty: it has no vertices")));
        }
        Ok((numbering, ids))
    }
}

impl Naming {
    /// Checks what a header declares against the limits.
    pub fn declared(first: u64, count: u64, edges: u64) -> Result<Self, String> {
        if count > MAX_VERTICES as u64 {
            Err(format!("{count} vertices exceed the limit of {MAX_VERTICES}"))
        } else if count.saturating_sub(edges.saturating_mul(2)) > MAX_UNBACKED_VERTICES {
            Err(format!(
                "{count} vertices are declared for only {edges} edges; the limit is twice the \
                 edges plus {MAX_UNBACKED_VERTICES}"
            ))
        } else {
            Ok(Self::Declared { first, count })
        }
    }

    /// `ends` says which ends of an edge, source (0) or target (1), carry these ids.
    fn number(
        self,
        edges: &Collected,
        ends: Range<usize>,
        budget: Budget,
    ) -> Result<(Lookup, Names)> {
        let is_dense = edges.max_id / 16 < edges.len.min(budget.resident() / 8) + (1 << 12);
        let range = |shift, first, count| Ok((Lookup::Shift(shift), Names::Range { first, count }));
        match self {
            Self::Declared { first, count } => range(first, first, count),
            Self::Positions { first, count } => range(0, first, count),
            Self::Labels(labels) => {
                let (lookup, labels) = sort_listed(labels);
                Ok((lookup, Names::Labels(labels)))
            }
            Self::Numbers(numbers) => {
                let (lookup, numbers) = sort_listed(numbers);
                let range = consecutive(&numbers).map(|(_, names)| names);
                Ok((lookup, range.unwrap_or(Names::Numbers(numbers))))
            }
            Self::Named if is_dense => number_dense(edges, ends, budget),
            Self::Named => number_sparse(edges, ends),
        }
    }
}

/// The ids in ascending order, and the index that each position in the list has there.
fn sort_listed<T: Ord + Send>(ids: Vec<T>) -> (Lookup, Vec<T>) {
    let mut indices = vec![0; ids.len()];
    let mut sorted: Vec<_> = ids.into_iter().zip(0usize..).collect();
    sorted.par_sort_unstable();
    sorted.iter().zip(0..).for_each(|((_, position), index)| indices[*position] = index);
    (Lookup::Table(indices), sorted.into_iter().map(|(id, _)| id).collect())
}

/// A bit for every id up to the greatest.
fn number_dense(edges: &Collected, ends: Range<usize>, budget: Budget) -> Result<(Lookup, Names)> {
    let present: Vec<_> = (0..=edges.max_id / 64).map(|_| AtomicU64::new(0)).collect();
    let mark = |(): &mut (), chunk: &Chunk| {
        chunk.each(&edges.spill, |ids| {
            for id in &ids[ends.clone()] {
                let (word, bit) = (&present[(id / 64) as usize], 1 << (id % 64));
                if word.load(Relaxed) & bit == 0 {
                    word.fetch_or(bit, Relaxed);
                }
            }
        })
    };
    in_order(budget.threads(), edges.chunks.iter().map(Ok), mark, |(), ()| Ok(()))?;
    let (mut words, mut numbers) = (Vec::with_capacity(present.len()), Vec::new());
    for (word, base) in present.into_iter().zip((0u64..).step_by(64)) {
        let mut bits = word.into_inner();
        words.push((bits, numbers.len() as Vertex));
        while bits != 0 {
            numbers.push(base + u64::from(bits.trailing_zeros()));
            bits &= bits - 1;
        }
    }
    Ok(consecutive(&numbers).unwrap_or((Lookup::Ranked(words), Names::Numbers(numbers))))
}

fn number_sparse(edges: &Collected, ends: Range<usize>) -> Result<(Lookup, Names)> {
    let mut present = HashSet::<u64>::default();
    for chunk in &edges.chunks {
        chunk.each(&edges.spill, |ids| present.extend(&ids[ends.clone()]))?;
    }
    let mut numbers: Vec<_> = present.into_iter().collect();
    numbers.par_sort_unstable();
    Ok(consecutive(&numbers).unwrap_or_else(|| {
        (Lookup::Hashed(numbers.iter().copied().zip(0..).collect()), Names::Numbers(numbers))
    }))
}

fn consecutive(numbers: &[u64]) -> Option<(Lookup, Names)> {
    let (first, count) = (*numbers.first()?, numbers.len() as u64);
    (numbers.last()? - first == count - 1)
        .then_some((Lookup::Shift(first), Names::Range { first, count }))
}
