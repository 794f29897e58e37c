//! The changes that a shortcut has already delivered to a core path's tail, on their way along the
//! path. Any thread may add to a vertex's changes while its owner takes them.

use std::ops::Range;

use crate::base::shared::{Shared, Word};
use crate::graph::Vertex;

pub(super) struct Carried<'a, V: Word> {
    /// For each link, the change that waits at its vertex.
    pub changes: &'a [Shared<V>],
    /// For each vertex, raised whenever it may have any. Empty where `changes` is.
    pub flags: &'a [Shared<u8>],
}

impl<V: Word> Carried<'_, V> {
    #[inline(always)]
    pub fn any_at(&self, v: Vertex) -> bool {
        self.flags.get(v as usize).is_some_and(|flag| flag.get() != 0)
    }

    /// Adds to the change on a link of `v`.
    #[inline(always)]
    pub fn add(&self, v: Vertex, link: usize, alone: bool, add: impl Fn(V) -> V) {
        self.changes[link].update_unless(alone, |change| Some(add(change)));
        self.flags[v as usize].raise();
    }

    /// Takes the changes on the `links` of an inner vertex, which has at most one each way, and
    /// leaves `none`. The flag falls first, so that a change which comes later raises it again.
    #[inline(always)]
    pub fn take(&self, v: Vertex, links: Range<usize>, alone: bool, none: V) -> [V; 2] {
        if self.any_at(v) {
            self.flags[v as usize].lower();
        }
        let mut taken = [none; 2];
        let slots = taken.iter_mut().zip(&self.changes[links]);
        slots.for_each(|(change, slot)| *change = slot.swap_unless(alone, none));
        taken
    }
}
