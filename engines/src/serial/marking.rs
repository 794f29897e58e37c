//! Intersections by marking one row and reading the other.

use crate::graph::{Csr, Vertex};
use crate::kernel::intersect::probe;
use crate::workload::triangles::Intersect;

pub(super) struct Marking(Csr);

impl Intersect for Marking {
    const SHORTEST_MARKED: usize = 1;

    fn new(rows: Csr) -> Self {
        Self(rows)
    }

    #[inline(always)]
    fn rows(&self) -> &Csr {
        &self.0
    }

    #[inline(always)]
    fn common<const LISTS: bool>(
        &self,
        _: &[Vertex],
        marks: &[u64],
        v: Vertex,
        found: &mut [Vertex],
    ) -> usize {
        probe::<LISTS>(self.0.neighbors(v), marks, found)
    }
}
