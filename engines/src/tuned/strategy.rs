//! Choosing a strategy from the graph's measured shape.

use std::collections::VecDeque;

use super::narrow::WIDTH;
use super::sampling::share_of_arcs;
use crate::base::typed_options::words;
use crate::graph::{Buffer, Csr, Graph, Order, Reordering, Vertex};

/// The vertices of one cell: a few pages of any vertex array.
const CELL: usize = 256;

words! {
    /// How the vertices are numbered, which also settles the kernels.
    pub(super) enum Strategy {
        /// As given: the graph has locality already, or no skew to exploit.
        Given = "given",
        /// By falling degree, so that the hubs share cache lines.
        Degree = "degree",
        /// In small connected cells, with padded rows: for road networks and the like.
        Cells = "cells",
        /// By vertex elimination, for a batch of searches on such a network.
        Contraction = "contraction",
    }
}

impl Strategy {
    /// The strategy for single jobs on this graph, and the graph renumbered for it.
    pub fn apply(wanted: Option<Self>, graph: Graph) -> (Self, Graph) {
        let csr = graph.csr();
        let mean_degree = csr.arc_count() as f64 / csr.vertices() as f64;
        let is_narrow = || share_of_arcs(csr, |u, _| csr.degree(u) <= WIDTH) > 0.7;
        if wanted.map_or_else(is_narrow, |wanted| matches!(wanted, Self::Cells | Self::Contraction))
        {
            let order = cells(csr);
            // Sparse random graphs are narrow too, but no cell holds much of their arcs.
            let is_inner = |u, v| order.new_id(u).abs_diff(order.new_id(v)) < CELL as u32;
            if wanted.is_some() || share_of_arcs(csr, is_inner) > 0.7 {
                return (Self::Cells, graph.renumbered(&order));
            }
        }
        let is_hub = |v| csr.degree(v) as f64 > 4.0 * mean_degree;
        let is_near = |u: Vertex, v: Vertex| (u.abs_diff(v) as usize) < csr.vertices() / 256;
        let pays =
            || share_of_arcs(csr, |u, _| is_hub(u)) > 0.2 && share_of_arcs(csr, is_near) < 0.5;
        if wanted.map_or_else(pays, |wanted| wanted == Self::Degree) {
            return (Self::Degree, graph.renumbered(&Reordering::Degree.order(&graph)));
        }
        (Self::Given, graph)
    }
}

/// Grows one cell after another breadth first, each from the rim of an earlier one.
fn cells(csr: &Csr) -> Order {
    let (arcs, vertices) = (csr.arcs::<()>(), csr.vertices());
    let (mut placed, mut order) = (vec![false; vertices], Vec::with_capacity(vertices));
    let (mut rim, mut anywhere) = (VecDeque::new(), 0..vertices as Vertex);
    while let Some(seed) = rim.pop_back().or_else(|| anywhere.next()) {
        if std::mem::replace(&mut placed[seed as usize], true) {
            continue;
        }
        let (mut next, full) = (order.len(), order.len() + CELL);
        order.push(seed);
        while let Some(&u) = order.get(next) {
            for &v in arcs.neighbors(u) {
                if placed[v as usize] {
                } else if order.len() < full {
                    placed[v as usize] = true;
                    order.push(v);
                } else {
                    rim.push_front(v);
                }
            }
            next += 1;
        }
    }
    Order::from_old_ids(Buffer::from(order))
}
