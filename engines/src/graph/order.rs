//! Vertex orders.

use super::{Arcs, Buffer, Vertex, Weight};
use crate::base::grain::Grain;
use crate::base::primitives::{all, radix_sort_by_high_half};
use crate::base::shared::share;
use crate::base::team::Team;
use crate::base::vector::prefetch;

/// Vertices that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 16);

/// A renumbering of the vertices.
///
/// ```
/// let order = cachewalk_engines::graph::Order::from_old_ids(vec![2, 0, 1].into());
/// assert_eq!((order.new_id(2), order.old_id(2)), (0, 1));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    old_ids: Buffer<Vertex>,
    new_ids: Buffer<Vertex>,
}

impl Order {
    /// The order in which vertex `i` is the old vertex `old_ids[i]`.
    ///
    /// # Panics
    /// If `old_ids` is not a permutation.
    pub fn from_old_ids(old_ids: Buffer<Vertex>) -> Self {
        let mut new_ids = Buffer::from_fn(old_ids.len(), |_| Vertex::MAX);
        let slots = share(&mut new_ids);
        let (team, vertices) = (Team::all(), old_ids.len());
        team.each(team.ranges(GRAIN, vertices), |block| {
            block.for_each(|new| slots[old_ids[new] as usize].set(new as Vertex));
        });
        let is_named = |old: usize| new_ids[old] != Vertex::MAX;
        assert!(all(team, vertices, is_named), "an order names every vertex once");
        Self { old_ids, new_ids }
    }

    /// Vertices by ascending key; equal keys keep their order.
    pub(crate) fn by_key(vertices: usize, key: impl Fn(Vertex) -> u32 + Sync) -> Self {
        Self::from_old_ids(Self::sorted_by_key(vertices, key))
    }

    /// The old ids of [`by_key`](Self::by_key).
    pub(crate) fn sorted_by_key(
        vertices: usize,
        key: impl Fn(Vertex) -> u32 + Sync,
    ) -> Buffer<Vertex> {
        let keyed = Buffer::from_fn(vertices, |v| u64::from(key(v as Vertex)) << 32 | v as u64);
        let keyed = radix_sort_by_high_half(Team::all(), keyed);
        Buffer::from_fn(vertices, |i| keyed[i] as Vertex)
    }

    /// What the old vertex `old` is now called.
    #[inline]
    pub fn new_id(&self, old: Vertex) -> Vertex {
        self.new_ids[old as usize]
    }

    /// What the vertex `new` was called.
    #[inline]
    pub fn old_id(&self, new: Vertex) -> Vertex {
        self.old_ids[new as usize]
    }

    /// Writes the new names of some old vertices.
    #[inline(always)]
    pub(crate) fn rename(&self, old: &[Vertex], new: &mut [Vertex]) {
        let new_ids = &self.new_ids[..];
        new.iter_mut().zip(old).for_each(|(new, &old)| *new = new_ids[old as usize]);
    }

    /// For a loop that renames the old rows in the new order, and is at the vertex `new`: asks in
    /// turn for the place, the arcs and the targets' names of rows that follow.
    #[inline(always)]
    pub(crate) fn prefetch_rows_after<W: Weight>(&self, new: Vertex, arcs: Arcs<'_, W>) {
        if let Some(later) = self.old_ids.get(new as usize..new as usize + 13) {
            arcs.prefetch_range(later[12]);
            arcs.prefetch_long_row(later[6]);
            let first = arcs.neighbors(later[2]).iter().take(16);
            first.for_each(|&old| prefetch(&self.new_ids, old as usize));
        }
    }

    /// The old vertices, in their new order.
    pub fn old_ids(&self) -> &[Vertex] {
        &self.old_ids
    }

    /// As `clone`, on the whole pool.
    pub(super) fn copied(&self) -> Self {
        let copy = |ids: &[Vertex]| Buffer::from_fn(ids.len(), |v| ids[v]);
        Self { old_ids: copy(&self.old_ids), new_ids: copy(&self.new_ids) }
    }

    /// This order followed by `next`.
    pub(super) fn then(&self, next: &Self) -> Self {
        let old_id = |v| self.old_id(next.old_id(v as Vertex));
        Self::from_old_ids(Buffer::from_fn(self.old_ids.len(), old_id))
    }
}
