//! The memory that messages wait in between scatter and gather. Each subgraph writes only its own
//! outbox, and nobody reads one until all are written, so no access is atomic.

use super::bins::{Bins, Outflow};
use super::compression::SLACK;
use super::stream::BLOCK;
use crate::VectorPath;
use crate::graph::Buffer;
use crate::team::pieces;
use crate::workload::Value;

/// Which scatter a subgraph with active vertices takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Path {
    /// Sparse whenever that fits the subgraph's outbox, which is about when it is the faster.
    Auto,
    Dense,
    Sparse,
}

impl Path {
    /// The values that a subgraph's outbox holds. The sparse path takes two for each active arc.
    fn room(self, outflow: &Outflow) -> usize {
        let sparse = match self {
            Self::Auto => outflow.arcs / 4,
            Self::Dense => 0,
            Self::Sparse => 2 * outflow.arcs,
        };
        outflow.messages.len().max(sparse.next_multiple_of(BLOCK))
    }
}

/// Every subgraph's outbox. It serves jobs of any value type in turn, and carries nothing from one
/// round to the next.
pub(super) struct Mail {
    words: Buffer<u64>,
    /// Where each outbox starts, and the last one ends, in values.
    starts: Vec<usize>,
    pub path: Path,
    /// The instructions to read it with.
    pub vector: VectorPath,
    /// Whether a dense round's messages overflow the last-level cache.
    pub overflows_cache: bool,
}

impl Mail {
    pub fn new(
        bins: &Bins,
        path: Path,
        vector: VectorPath,
        value_bytes: usize,
        llc: usize,
    ) -> Self {
        // A gather starts one value before its bin's first message.
        let mut starts = vec![BLOCK];
        for outflow in &bins.outflows {
            starts.push(starts[starts.len() - 1] + path.room(outflow));
        }
        let values = starts[starts.len() - 1] + SLACK;
        // Written now, so that no run pays for the pages.
        let words = Buffer::from_fn(values * value_bytes / size_of::<u64>(), |_| u64::MAX);
        Self { words, starts, path, vector, overflows_cache: bins.inter_edges * value_bytes > llc }
    }

    /// Each subgraph's outbox.
    pub fn outboxes<V: Value>(&mut self) -> impl Iterator<Item = &mut [V]> + Send {
        let values = &mut bytemuck::cast_slice_mut(&mut self.words)[BLOCK..];
        pieces(values, self.starts.windows(2).map(|ends| ends[1] - ends[0]))
    }

    /// All outboxes together.
    #[inline(always)]
    pub fn values<V: Value>(&self) -> &[V] {
        bytemuck::cast_slice(&self.words)
    }

    /// Where a subgraph's outbox starts in [`values`](Self::values).
    #[inline(always)]
    pub fn start(&self, subgraph: usize) -> usize {
        self.starts[subgraph]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }
}
