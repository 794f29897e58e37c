//! A whole graph in memory.

use std::sync::Arc;

use super::{Csr, Order, Shape, WeightKind, transform};

/// A graph with no self-loops and no parallel arcs. An undirected edge is stored as two arcs of
/// equal weight. Cloning shares the arrays.
///
/// ```
/// use cachewalk_engines::graph::Graph;
///
/// let (graph, dropped) = Graph::from_edges(3, true, &[(0, 1, ()), (2, 1, ()), (1, 1, ())])?;
/// assert_eq!(dropped.self_loops, 1);
/// assert_eq!(graph.transposed().csr().neighbors(1), [0, 2]);
/// assert_eq!(graph.undirected().shape().arcs, 4);
/// # Ok::<(), cachewalk_engines::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    pub(super) csr: Arc<Csr>,
    pub(super) shape: Shape,
    pub(super) order: Option<Arc<Order>>,
}

impl Graph {
    /// Wraps out-neighbour lists. For an undirected graph the caller vouches that they are
    /// symmetric; answers depend on that, memory safety does not.
    pub fn new(csr: Csr, directed: bool) -> Self {
        let (min, max) = csr.weights().range();
        let shape = Shape::new(csr.vertices(), csr.arc_count(), directed).weighted(
            csr.weights().kind(),
            min,
            max,
        );
        Self { csr: Arc::new(csr), shape, order: None }
    }

    /// The out-neighbour lists.
    pub fn csr(&self) -> &Csr {
        &self.csr
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.shape.vertices
    }

    /// Sizes, direction and the range of weights.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// How this graph's vertices map to those of the graph first loaded, if it was renumbered.
    pub fn order(&self) -> Option<Arc<Order>> {
        self.order.clone()
    }

    /// The graph with every arc reversed. Free for an undirected graph.
    #[must_use]
    pub fn transposed(&self) -> Self {
        if !self.shape.directed {
            return self.clone();
        }
        Self { csr: Arc::new(transform::transpose(&self.csr)), ..self.clone() }
    }

    /// The graph ignoring direction; opposite arcs merge to the lesser weight. Free for an
    /// undirected graph.
    #[must_use]
    pub fn undirected(&self) -> Self {
        if !self.shape.directed {
            return self.clone();
        }
        Self { order: self.order(), ..Self::new(transform::symmetrize(&self.csr), false) }
    }

    /// The graph with vertex `v` renamed `order.new_id(v)`.
    ///
    /// # Panics
    /// If the order is of another number of vertices.
    #[must_use]
    pub fn renumbered(&self, order: &Order) -> Self {
        self.renumbered_keeping(order, true)
    }

    /// As [`renumbered`](Self::renumbered), which takes half the time if no `weights` are kept.
    pub(crate) fn renumbered_keeping(&self, order: &Order, weights: bool) -> Self {
        assert_eq!(order.old_ids().len(), self.vertices(), "the order is of another graph");
        let shape =
            if weights { self.shape } else { self.shape.weighted(WeightKind::None, 1.0, 1.0) };
        let csr = Arc::new(transform::renumber(&self.csr, order, shape.weights));
        Self { csr, shape, order: Some(self.order_after(order)) }
    }

    /// What [`order`](Self::order) would be after renumbering by `next`.
    pub(crate) fn order_after(&self, next: &Order) -> Arc<Order> {
        Arc::new(self.order.as_ref().map_or_else(|| next.copied(), |first| first.then(next)))
    }
}
