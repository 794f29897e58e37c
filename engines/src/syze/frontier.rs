//! The lower level of the two-level frontier: each subgraph's active vertices.

use crate::graph::{Csr, Vertex};

/// One subgraph's active vertices, ascending.
pub(super) struct Active<'a> {
    /// One for each vertex of the subgraph's span.
    slots: &'a mut [Vertex],
    len: usize,
    arcs: usize,
}

impl<'a> Active<'a> {
    pub fn new(slots: &'a mut [Vertex]) -> Self {
        Self { slots, len: 0, arcs: 0 }
    }

    pub fn vertices(&self) -> &[Vertex] {
        &self.slots[..self.len]
    }

    /// The sum of their degrees.
    pub fn arcs(&self) -> usize {
        self.arcs
    }

    pub fn clear(&mut self) {
        (self.len, self.arcs) = (0, 0);
    }

    /// Becomes those of the candidates, which ascend, that are active. No branch depends on which.
    #[inline(always)]
    pub fn select(&mut self, csr: &Csr, candidates: impl Iterator<Item = (Vertex, bool)>) {
        let mut len = 0;
        for (v, is_active) in candidates {
            self.slots[len] = v;
            len += usize::from(is_active);
        }
        self.len = len;
        self.arcs = self.vertices().iter().map(|&v| csr.degree(v)).sum();
    }
}
