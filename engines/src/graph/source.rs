//! Reading a graph's arcs in bounded blocks, whether it is in memory or on disk.

use std::sync::Arc;

use super::{Graph, Order, Vertex, WeightKind, WeightSlice};
use crate::Result;

/// What is known of a graph without reading its arcs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The number of vertices.
    pub vertices: usize,
    /// The number of arcs; an undirected edge counts twice.
    pub arcs: u64,
    /// Whether arcs have a direction.
    pub directed: bool,
    /// How weights are held.
    pub weights: WeightKind,
    /// The least weight: NaN if any is, 1 if there are none.
    pub min_weight: f64,
    /// The greatest weight: NaN if any is, 1 if there are none.
    pub max_weight: f64,
}

impl Shape {
    /// An unweighted graph's shape.
    pub fn new(vertices: usize, arcs: u64, directed: bool) -> Self {
        Self {
            vertices,
            arcs,
            directed,
            weights: WeightKind::None,
            min_weight: 1.0,
            max_weight: 1.0,
        }
    }

    /// The same with weights.
    #[must_use]
    pub fn weighted(self, weights: WeightKind, min_weight: f64, max_weight: f64) -> Self {
        Self { weights, min_weight, max_weight, ..self }
    }

    /// The number of edges; an undirected edge counts once.
    pub fn edges(&self) -> u64 {
        if self.directed { self.arcs } else { self.arcs / 2 }
    }

    /// Whether every distance fits a `u32`. A shortest path has fewer arcs than there are vertices,
    /// so with whole weights it always fits a `u64`.
    pub(crate) fn has_short_paths(&self) -> bool {
        self.max_weight * (self.vertices as f64) < u32::MAX.into()
    }

    /// The bytes of the graph's [`Csr`](super::Csr).
    pub fn csr_bytes(&self) -> u64 {
        8 * (self.vertices as u64 + 1) + self.arc_bytes() * self.arcs
    }

    /// The bytes of an arc's target and weight.
    pub(crate) fn arc_bytes(&self) -> u64 {
        4 + crate::with_weight!(self.weights, W => size_of::<W>()) as u64
    }
}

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
}

impl ArcBlock<'_> {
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

    fn order(&self) -> Option<Arc<Order>> {
        self.order.clone()
    }
}
