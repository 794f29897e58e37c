//! Reading a graph's arcs in bounded blocks, whether it is in memory or on disk.

use std::sync::Arc;

use super::{Csr, Graph, Order, Shape, Vertex, WeightSlice};
use crate::Result;

/// The whole rows of some consecutive vertices.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ArcBlock<'a> {
    /// The first vertex.
    pub first: Vertex,
    /// The graph's offsets for these vertices, and one more. The block starts at arc `offsets[0]`.
    pub offsets: &'a [u64],
    /// The block's targets.
    pub targets: &'a [Vertex],
    /// The block's weights.
    pub weights: WeightSlice<'a>,
}

impl<'a> ArcBlock<'a> {
    /// The rows from vertex `first` on.
    pub fn new(
        first: Vertex,
        offsets: &'a [u64],
        targets: &'a [Vertex],
        weights: WeightSlice<'a>,
    ) -> Self {
        Self { first, offsets, targets, weights }
    }

    /// Each vertex with the positions of its arcs in `targets` and `weights`.
    pub fn rows(&self) -> impl Iterator<Item = (Vertex, std::ops::Range<usize>)> {
        let position = |offset: u64| (offset - self.offsets[0]) as usize;
        (self.first..)
            .zip(self.offsets.windows(2).map(move |ends| position(ends[0])..position(ends[1])))
    }
}

/// A graph that can be read from start to end in little memory. Its rows keep the invariants of
/// [`Csr`](super::Csr).
pub trait ArcSource: Send + Sync {
    /// Sizes, direction and the range of weights.
    fn shape(&self) -> Shape;

    /// Shows `visit` every row, in order. An error from either side ends the scan. Damage may
    /// only be noticed at the end, so trust nothing from a scan that failed.
    fn scan(&self, visit: &mut dyn FnMut(ArcBlock<'_>) -> Result<()>) -> Result<()>;

    /// Every row at once, if they are in memory.
    #[doc(hidden)]
    fn in_memory(&self) -> Option<&Csr> {
        None
    }

    /// See [`Graph::order`].
    fn order(&self) -> Option<Arc<Order>> {
        None
    }
}

impl Graph {
    /// Every row, as one block.
    pub fn block(&self) -> ArcBlock<'_> {
        let (offsets, targets) = (self.csr.offsets(), self.csr.targets());
        ArcBlock { first: 0, offsets, targets, weights: self.csr.weights().as_slice() }
    }
}

impl ArcSource for Graph {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn scan(&self, visit: &mut dyn FnMut(ArcBlock<'_>) -> Result<()>) -> Result<()> {
        self.csr.split(1 << 20).into_iter().try_for_each(|rows| {
            let offsets = &self.csr.offsets[rows.start..=rows.end];
            let arcs = offsets[0] as usize..offsets[rows.len()] as usize;
            let weights = match self.csr.weights.as_slice() {
                WeightSlice::None => WeightSlice::None,
                WeightSlice::Integer(weights) => WeightSlice::Integer(&weights[arcs.clone()]),
                WeightSlice::Real(weights) => WeightSlice::Real(&weights[arcs.clone()]),
            };
            let (first, targets) = (rows.start as Vertex, &self.csr.targets[arcs]);
            visit(ArcBlock { first, offsets, targets, weights })
        })
    }

    fn in_memory(&self) -> Option<&Csr> {
        Some(&self.csr)
    }

    fn order(&self) -> Option<Arc<Order>> {
        self.order.clone()
    }
}
