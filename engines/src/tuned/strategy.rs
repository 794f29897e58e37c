//! Choosing a strategy from the graph's measured shape.

use std::collections::VecDeque;
use std::time::Instant;

use super::narrow::WIDTH;
use super::payoff::{CELLS, CONTRACTION, DEGREE_ORDER, DEGREE_TILES, Demand, RABBIT_ORDER};
use super::sampling::share_of_arcs;
use crate::base::typed_options::words;
use crate::graph::{Buffer, Csr, Graph, Order, Vertex};
use crate::order::{VALUE_BYTES, by_degree, kept_rabbit};
use crate::{Resources, Work};

/// The vertices of one cell: a few pages of any vertex array.
const CELL: usize = 256;

words! {
    /// How the vertices are numbered, which also settles the kernels.
    pub(super) enum Strategy {
        /// As given: the graph has locality already, or no skew to exploit.
        Given = "given",
        /// By falling degree, so that the hubs share cache lines.
        Degree = "degree",
        /// In Rabbit Order: the graph has communities, and its ids hide them.
        Rabbit = "rabbit",
        /// As given, with padded rows: for a road network that is searched only a few times.
        Padded = "padded",
        /// In small connected cells, with padded rows: for road networks and the like.
        Cells = "cells",
        /// By vertex elimination, for a batch of searches on such a network.
        Contraction = "contraction",
    }
}

impl Strategy {
    /// The strategy for single jobs on this graph, and its order.
    pub fn choose(
        wanted: Option<Self>,
        graph: &Graph,
        demand: &Demand,
        resources: &Resources,
        layout: &mut Work,
    ) -> (Self, Option<Order>) {
        let csr = graph.csr();
        let mean_degree = csr.arc_count() as f64 / csr.vertices() as f64;
        // Most arcs cannot leave short rows if the mean row is far longer.
        let repays_cells = demand.repays(&CELLS) || demand.repays(&CONTRACTION);
        let is_narrow = wanted.is_none()
            && (repays_cells || demand.searches() > 0)
            && mean_degree < 2.0 * WIDTH as f64
            && share_of_arcs(csr, |u, _| csr.degree(u) <= WIDTH) > 0.7;
        if wanted == Some(Self::Padded) || (is_narrow && !repays_cells) {
            return (Self::Padded, None);
        }
        if is_narrow || matches!(wanted, Some(Self::Cells | Self::Contraction)) {
            let order = cells(csr);
            // Sparse random graphs are narrow too, but no cell holds much of their arcs.
            let is_inner = |u, v| order.new_id(u).abs_diff(order.new_id(v)) < CELL as u32;
            if wanted.is_some() || share_of_arcs(csr, is_inner) > 0.7 {
                return (Self::Cells, Some(order));
            }
        }
        let is_hub = |v| csr.degree(v) as f64 > 4.0 * mean_degree;
        let is_near = |u: Vertex, v: Vertex| (u.abs_diff(v) as usize) < csr.vertices() / 256;
        let pays = || {
            demand.repays(if demand.is_only_ranks { &DEGREE_TILES } else { &DEGREE_ORDER })
                && share_of_arcs(csr, |u, _| is_hub(u)) > 0.2
                && share_of_arcs(csr, is_near) < 0.5
        };
        if wanted.map_or_else(pays, |wanted| wanted == Self::Degree) {
            return (Self::Degree, Some(by_degree::degree(graph)));
        }
        // Rabbit Order is dear, so first see whether the ends of arcs have neighbours in common.
        let closes_triangle = |u, v| {
            let mut some = csr.neighbors(u).iter().take(64);
            some.any(|other| csr.neighbors(v).binary_search(other).is_ok())
        };
        let may_pay = || {
            demand.repays(&RABBIT_ORDER)
                && csr.vertices() * VALUE_BYTES > resources.caches.l2
                && share_of_arcs(csr, is_near) < 0.2
                && share_of_arcs(csr, closes_triangle) > 0.1
        };
        if wanted.map_or_else(may_pay, |wanted| wanted == Self::Rabbit) {
            let start = Instant::now();
            let found = kept_rabbit(graph, resources);
            found.report_saving(start, layout);
            let order = found.order;
            let becomes_near = |u, v| is_near(order.new_id(u), order.new_id(v));
            if wanted.is_some() || share_of_arcs(csr, becomes_near) > 0.4 {
                return (Self::Rabbit, Some(order));
            }
        }
        (Self::Given, None)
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
