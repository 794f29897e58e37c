//! The two-level frontier: which subgraphs and bins have mail, and each subgraph's active vertices.

use std::ops::Range;

use crate::base::shared::{Shared, share};
use crate::graph::{Csr, Vertex};

/// What a bin holds in this round.
pub(super) enum Post {
    /// A message for each of its senders.
    Dense,
    /// These letters of its source's outbox.
    Sparse(Range<usize>),
}

/// The upper level. A bin's entry is written by its source's scatter and taken by its
/// destination's gather, so every access is a plain load or store.
pub(super) struct Board<'a> {
    /// The start and end of each bin's letters.
    posts: &'a [[Shared<u64>; 2]],
    has_mail: &'a [Shared<u8>],
}

impl<'a> Board<'a> {
    const DENSE: u64 = u64::MAX;

    /// Takes zeros: two for each bin, and one for each subgraph.
    pub fn new(posts: &'a mut [u64], has_mail: &'a mut [u8]) -> Self {
        Self { posts: share(posts).as_chunks().0, has_mail: share(has_mail) }
    }

    pub fn post(&self, destination: usize, bin: usize, post: Post) {
        let [start, end] = match post {
            Post::Dense => [0, Self::DENSE],
            Post::Sparse(letters) => [letters.start as u64, letters.end as u64],
        };
        self.posts[bin][0].set(start);
        self.posts[bin][1].set(end);
        if !self.has_mail(destination) {
            self.has_mail[destination].set(1);
        }
    }

    pub fn has_mail(&self, subgraph: usize) -> bool {
        self.has_mail[subgraph].get() != 0
    }

    /// Empties a bin.
    #[inline]
    pub fn take(&self, bin: usize) -> Option<Post> {
        let [start, end] = &self.posts[bin];
        let post = match end.get() {
            0 => return None,
            Self::DENSE => Post::Dense,
            end => Post::Sparse(start.get() as usize..end as usize),
        };
        end.set(0);
        Some(post)
    }

    /// Only once every scatter of the round has finished.
    pub fn clear_mail(&self, subgraph: usize) {
        self.has_mail[subgraph].set(0);
    }
}

/// The lower level: one subgraph's active vertices, ascending.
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
