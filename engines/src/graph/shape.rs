//! A graph's sizes, direction and weights.

use super::WeightKind;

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
