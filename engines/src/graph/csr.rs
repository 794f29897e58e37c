//! Compressed sparse rows.

use std::ops::Range;

use rayon::prelude::*;

use super::{Buffer, MAX_VERTICES, Vertex, Weight, Weights};
use crate::base::arrays::name_array;
use crate::base::grain::Grain;
use crate::base::primitives::prefix_sums;
use crate::base::team::{Team, pieces};
use crate::base::vector::prefetch;
use crate::{Error, Result};

/// Arcs and vertices that one thread builds at a time.
const ROW_GRAIN: Grain = Grain(1 << 18);

/// Each vertex's neighbours, strictly ascending, in range and never the vertex itself.
///
/// ```
/// use cachewalk_engines::graph::{Csr, Weights};
///
/// let weights = Weights::Integer(vec![7, 9].into());
/// let csr = Csr::new(vec![0, 2, 2, 2].into(), vec![1, 2].into(), weights)?;
/// assert!(csr.arcs::<u32>().of(0).eq([(1, 7), (2, 9)]));
/// # Ok::<(), cachewalk_engines::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Csr {
    pub(super) offsets: Buffer<u64>,
    pub(super) targets: Buffer<Vertex>,
    pub(super) weights: Weights,
}

impl Csr {
    /// Validates the arrays. The arcs of `v` are at `offsets[v]..offsets[v + 1]`.
    pub fn new(offsets: Buffer<u64>, targets: Buffer<Vertex>, weights: Weights) -> Result<Self> {
        let bad = |cause: String| Err(Error::BadInput(cause));
        let arcs = targets.len();
        if offsets.first() != Some(&0) || offsets.last() != Some(&(arcs as u64)) {
            return bad(format!("the offsets do not run from 0 to the {arcs} arcs"));
        }
        let vertices = offsets.len() - 1;
        if vertices > MAX_VERTICES {
            return bad(format!("{vertices} vertices exceed the limit of {MAX_VERTICES}"));
        }
        if let Some(v) = offsets.par_windows(2).position_first(|ends| ends[0] > ends[1]) {
            return bad(format!("the offsets run backwards at vertex {v}"));
        }
        let weight_count = match &weights {
            Weights::None => arcs,
            Weights::Integer(weights) => weights.len(),
            Weights::Real(weights) => weights.len(),
        };
        if weight_count != arcs {
            return bad(format!("there are {weight_count} weights for {arcs} arcs"));
        }
        let csr = Self { offsets, targets, weights };
        let is_clean = |v: Vertex| {
            let row = csr.neighbors(v);
            let ascending = row.windows(2).fold(true, |ok, pair| ok & (pair[0] < pair[1]));
            let in_range = row.last().is_none_or(|&last| (last as usize) < vertices);
            ascending && in_range && !row.contains(&v)
        };
        match (0..vertices as Vertex).into_par_iter().find_first(|&v| !is_clean(v)) {
            Some(v) => bad(format!("the neighbours of vertex {v} are not distinct, sorted others")),
            None => Ok(csr),
        }
    }

    /// Builds rows in parallel. `fill` gets a vertex, its thread's scratch and the vertex's row, and
    /// must keep the invariants of this type.
    pub(crate) fn from_rows<W: Weight, S: Default + Send>(
        vertices: usize,
        degree: impl Fn(Vertex) -> usize + Sync,
        fill: impl Fn(Vertex, &mut S, &mut [Vertex], &mut [W]) + Sync,
    ) -> Self {
        let degree = |v: usize| v.checked_sub(1).map_or(0, |v| degree(v as Vertex) as u64);
        let mut offsets = Buffer::from_fn(vertices + 1, degree);
        let team = Team::all();
        let arcs = prefix_sums(team, &mut offsets) as usize;
        let (mut targets, mut weights) =
            (Buffer::zeroed_for(team, arcs), Buffer::zeroed_for(team, arcs));
        let tasks = tasks_by_arcs(team, &offsets, ROW_GRAIN);
        let lengths =
            || tasks.iter().map(|task| (offsets[task.end] - offsets[task.start]) as usize);
        let slices = pieces(&mut targets, lengths()).zip(pieces(&mut weights, lengths()));
        team.fold(tasks.iter().zip(slices), S::default, |scratch, (task, (targets, weights))| {
            let degrees = || task.clone().map(|v| (offsets[v + 1] - offsets[v]) as usize);
            let rows = pieces(targets, degrees()).zip(pieces(weights, degrees()));
            for (v, (targets, weights)) in task.clone().zip(rows) {
                fill(v as Vertex, scratch, targets, weights);
            }
        });
        Self { offsets, targets, weights: W::wrap(weights) }
    }

    /// [Names](name_array) its arrays "offsets", "neighbours" and "weights".
    pub fn name_arrays(&self) {
        name_array("offsets", &self.offsets);
        name_array("neighbours", &self.targets);
        match &self.weights {
            Weights::None => {}
            Weights::Integer(weights) => name_array("weights", weights),
            Weights::Real(weights) => name_array("weights", weights),
        }
    }

    /// The number of vertices.
    #[inline]
    pub fn vertices(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of arcs.
    #[inline]
    pub fn arc_count(&self) -> u64 {
        self.targets.len() as u64
    }

    /// Where each vertex's arcs start, and where the last one's end.
    #[inline]
    pub fn offsets(&self) -> &[u64] {
        &self.offsets
    }

    /// Every arc's target.
    #[inline]
    pub fn targets(&self) -> &[Vertex] {
        &self.targets
    }

    /// Every arc's weight.
    #[inline]
    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// The number of arcs from `v`.
    #[inline(always)]
    pub fn degree(&self, v: Vertex) -> usize {
        self.arcs::<()>().degree(v)
    }

    /// The targets of the arcs from `v`.
    #[inline(always)]
    pub fn neighbors(&self, v: Vertex) -> &[Vertex] {
        self.arcs::<()>().neighbors(v)
    }

    /// A view with weights of type `W`. See [`Weight::view`].
    #[inline(always)]
    pub fn arcs<W: Weight>(&self) -> Arcs<'_, W> {
        let weights = W::view(self.weights.as_slice());
        Arcs { offsets: &self.offsets, targets: &self.targets, weights }
    }

    /// The positions of the arcs from some consecutive vertices.
    #[inline]
    pub(crate) fn arcs_of(&self, vertices: &Range<usize>) -> Range<usize> {
        self.offsets[vertices.start] as usize..self.offsets[vertices.end] as usize
    }

    /// Consecutive ranges of vertices that each hold about `grain` arcs and vertices together.
    pub(crate) fn split(&self, grain: usize) -> Vec<Range<usize>> {
        split_by_arcs(&self.offsets, 0..self.vertices(), grain)
    }

    /// As [`split`](Self::split), of the vertices in another order: `old_ids` lists them.
    pub(crate) fn split_in(&self, old_ids: &[Vertex], grain: usize) -> Vec<Range<usize>> {
        let degree = |v: usize| v.checked_sub(1).map_or(0, |v| self.degree(old_ids[v]) as u64);
        let mut offsets = Buffer::from_fn(self.vertices() + 1, degree);
        prefix_sums(Team::all(), &mut offsets);
        split_by_arcs(&offsets, 0..self.vertices(), grain)
    }

    /// The tasks of a loop over all rows: as [`split`](Self::split) by the team's step, in parallel.
    pub(crate) fn tasks(&self, team: Team, grain: Grain) -> Vec<Range<usize>> {
        tasks_by_arcs(team, &self.offsets, grain)
    }
}

/// A [`Csr`] as a kernel reads it.
#[derive(Clone, Copy)]
pub struct Arcs<'a, W> {
    offsets: &'a [u64],
    targets: &'a [Vertex],
    weights: &'a [W],
}

impl<'a, W: Weight> Arcs<'a, W> {
    /// The positions of the arcs from `v`.
    #[inline(always)]
    pub fn range(&self, v: Vertex) -> Range<usize> {
        let end = self.offsets[v as usize + 1];
        self.offsets[v as usize] as usize..end as usize
    }

    /// Asks for the positions of the arcs from `v` ahead of their use.
    #[inline(always)]
    pub(crate) fn prefetch_range(&self, v: Vertex) {
        prefetch(self.offsets, v as usize);
    }

    /// Asks for the first arcs from `v` ahead of their use.
    #[inline(always)]
    pub(crate) fn prefetch_row(&self, v: Vertex) {
        let first = self.offsets[v as usize] as usize;
        prefetch(self.targets, first);
        if size_of::<W>() > 0 {
            prefetch(self.weights, first);
        }
    }

    /// As [`prefetch_row`](Self::prefetch_row), for as much as is read before the hardware takes over.
    #[inline(always)]
    pub(crate) fn prefetch_long_row(&self, v: Vertex) {
        let arcs = self.range(v);
        for arc in [0, 16, 32, 48].map(|ahead| arcs.end.min(arcs.start + ahead)) {
            prefetch(self.targets, arc);
            if size_of::<W>() > 0 {
                prefetch(self.weights, arc);
            }
        }
    }

    /// The number of arcs from `v`.
    #[inline(always)]
    pub fn degree(&self, v: Vertex) -> usize {
        let arcs = self.range(v);
        arcs.end - arcs.start
    }

    /// The targets of the arcs from `v`.
    #[inline(always)]
    pub fn neighbors(&self, v: Vertex) -> &'a [Vertex] {
        &self.targets[self.range(v)]
    }

    /// The weights of the arcs from `v`.
    #[inline(always)]
    pub fn weights(&self, v: Vertex) -> &'a [W] {
        &self.weights[self.range(v)]
    }

    /// The target and weight of each arc from `v`.
    #[inline(always)]
    pub fn of(&self, v: Vertex) -> impl ExactSizeIterator<Item = (Vertex, W)> + use<'a, W> {
        self.neighbors(v).iter().copied().zip(self.weights(v).iter().copied())
    }

    /// As [`of`](Self::of), for some places in the row.
    #[inline(always)]
    pub(crate) fn part(
        &self,
        v: Vertex,
        places: Range<usize>,
    ) -> impl Iterator<Item = (Vertex, W)> + use<'a, W> {
        let targets = self.neighbors(v)[places.clone()].iter().copied();
        targets.zip(self.weights(v)[places].iter().copied())
    }
}

/// Each boundary costs a few cache misses, so threads find those within batches of tasks.
pub(super) fn tasks_by_arcs(team: Team, offsets: &[u64], grain: Grain) -> Vec<Range<usize>> {
    const BATCH: usize = 128;
    let vertices = offsets.len() - 1;
    let step = team.step(grain, offsets[vertices] as usize + vertices);
    let batches = split_by_arcs(offsets, 0..vertices, BATCH * step);
    team.map(batches.into_iter(), |batch| split_by_arcs(offsets, batch, step)).concat()
}

fn split_by_arcs(offsets: &[u64], rows: Range<usize>, grain: usize) -> Vec<Range<usize>> {
    let cost = |v: usize| offsets[v] as usize + v;
    let (mut tasks, mut start) = (Vec::new(), rows.start);
    while start < rows.end {
        // Neighbouring tasks are of like length, so a galloping search from there stays in cache.
        let (mut low, mut reach) = (start + 1, tasks.last().map_or(1, Range::len));
        while start + reach < rows.end && cost(start + reach) - cost(start) < grain {
            (low, reach) = (start + reach + 1, 2 * reach);
        }
        let mut high = rows.end.min(start + reach);
        while low < high {
            let middle = low.midpoint(high);
            if cost(middle) - cost(start) < grain { low = middle + 1 } else { high = middle }
        }
        tasks.push(start..low);
        start = low;
    }
    tasks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_divided_evenly_beyond_32_bit_offsets() {
        let offsets: Vec<u64> = (0..=8).map(|v| v * (3 << 30)).collect();
        assert_eq!(split_by_arcs(&offsets, 0..8, 6 << 30), [0..2, 2..4, 4..6, 6..8]);
    }

    #[test]
    fn arrays_that_break_an_invariant_are_refused() {
        let new = |offsets: &[u64], targets: &[u32]| {
            Csr::new(offsets.into(), targets.into(), Weights::None)
        };
        assert!(new(&[0, 2, 2, 3], &[1, 2, 0]).is_ok());
        assert!(new(&[], &[]).is_err());
        assert!(new(&[0, 4, 2, 3], &[1, 2, 0]).is_err(), "backwards");
        assert!(new(&[0, 2, 2, 3], &[2, 1, 0]).is_err(), "unsorted");
        assert!(new(&[0, 2, 2, 3], &[1, 3, 0]).is_err(), "out of range");
        assert!(new(&[0, 2, 2, 3], &[1, 2, 2]).is_err(), "self-loop");
    }
}
