//! Intersections by merging, as in Shun and Tangwongsan, "Multicore Triangle Computations Without
//! Tuning".

use crate::graph::{Csr, Vertex};
use crate::kernel::intersect::merge;
use crate::workload::triangles::Intersect;

pub(super) struct Merging(Csr);

impl Intersect for Merging {
    const SHORTEST_MARKED: usize = usize::MAX;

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
        row: &[Vertex],
        _: &[u64],
        v: Vertex,
        found: &mut [Vertex],
    ) -> usize {
        merge::<LISTS>(row, self.0.neighbors(v), found)
    }
}
