//! Vertex orders.

use super::{Buffer, Graph, Vertex};
use crate::base::grain::Grain;
use crate::base::primitives::{all, radix_sort_by_high_half};
use crate::base::shared::share;
use crate::base::team::Team;
use crate::random;

/// Vertices that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 16);

/// A renumbering of the vertices.
#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    old_ids: Buffer<Vertex>,
    new_ids: Buffer<Vertex>,
}

impl Order {
    /// The order in which vertex `i` is the old vertex `old_ids[i]`.
    ///
    /// # Panics
    /// If `old_ids` is not a permutation.
    pub fn from_old_ids(old_ids: Buffer<Vertex>) -> Self {
        let mut new_ids = Buffer::from_fn(old_ids.len(), |_| Vertex::MAX);
        let slots = share(&mut new_ids);
        let (team, vertices) = (Team::all(), old_ids.len());
        team.each(team.ranges(GRAIN, vertices), |block| {
            block.for_each(|new| slots[old_ids[new] as usize].set(new as Vertex));
        });
        let is_named = |old: usize| new_ids[old] != Vertex::MAX;
        assert!(all(team, vertices, is_named), "an order names every vertex once");
        Self { old_ids, new_ids }
    }

    /// Vertices by ascending key; equal keys keep their order.
    pub(crate) fn by_key(vertices: usize, key: impl Fn(Vertex) -> u32 + Sync) -> Self {
        let keyed = Buffer::from_fn(vertices, |v| u64::from(key(v as Vertex)) << 32 | v as u64);
        let keyed = radix_sort_by_high_half(Team::all(), keyed);
        Self::from_old_ids(Buffer::from_fn(vertices, |i| keyed[i] as Vertex))
    }

    /// What the old vertex `old` is now called.
    #[inline]
    pub fn new_id(&self, old: Vertex) -> Vertex {
        self.new_ids[old as usize]
    }

    /// What the vertex `new` was called.
    #[inline]
    pub fn old_id(&self, new: Vertex) -> Vertex {
        self.old_ids[new as usize]
    }

    /// This order followed by `next`.
    pub(super) fn then(&self, next: &Self) -> Self {
        let old_id = |v| self.old_id(next.old_id(v as Vertex));
        Self::from_old_ids(Buffer::from_fn(self.old_ids.len(), old_id))
    }
}

/// The values of the `reorder` option. Degree means out-degree: how often a pull reads the vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reordering {
    /// A fixed pseudo-random shuffle.
    Random,
    /// By falling degree.
    Degree,
    /// A stable sort by falling ⌊degree / 10⌋, from section 3.3 of "Optimizing Cache Performance
    /// for Graph Analytics". It keeps whatever locality the low-degree tail had.
    Coarse,
    /// Degree-based grouping, from Faldu, Diamond and Grot, "A Closer Look at Lightweight Graph
    /// Reordering": eight stable groups, split at 1/2, 1, 2, … 32 times the mean degree.
    Grouped,
}

impl Reordering {
    pub const NAMES: &[&str] = &["none", "random", "degree", "coarse", "grouped"];

    /// `None` for `none`.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "random" => Some(Self::Random),
            "degree" => Some(Self::Degree),
            "coarse" => Some(Self::Coarse),
            "grouped" => Some(Self::Grouped),
            _ => None,
        }
    }

    pub fn order(self, graph: &Graph) -> Order {
        let vertices = graph.vertices();
        let degree = |v| graph.csr().degree(v) as u32;
        match self {
            Self::Random => Order::by_key(vertices, |v| random::hash(0x0DE2, v.into()) as u32),
            Self::Degree => Order::by_key(vertices, |v| !degree(v)),
            Self::Coarse => Order::by_key(vertices, |v| !(degree(v) / 10)),
            Self::Grouped => {
                let half_mean = graph.shape().arcs as f64 / vertices as f64 / 2.0;
                let bounds_above = |v| {
                    (0..7).filter(|&k| f64::from(degree(v)) < half_mean * f64::from(1 << k)).count()
                };
                Order::by_key(vertices, |v| bounds_above(v) as u32)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first six vertices of the order, where 0 to 5 have these degrees and 94 more have none.
    fn head(reordering: Reordering) -> Vec<Vertex> {
        let degrees = (0..).zip([1, 12, 2, 19, 40, 3]);
        let edges: Vec<_> =
            degrees.flat_map(|(u, degree)| (0..degree).map(move |i| (u, 10 + i, ()))).collect();
        let order = reordering.order(&Graph::from_edges(100, true, &edges).unwrap().0);
        (0..6).map(|v| order.old_id(v)).collect()
    }

    #[test]
    fn orders_sort_by_their_own_key_and_keep_ties() {
        assert_eq!(head(Reordering::Degree), [4, 3, 1, 5, 2, 0]);
        assert_eq!(head(Reordering::Coarse), [4, 1, 3, 0, 2, 5]);
        // The mean degree is 0.77, so 2 and 3 share the group from 1.54 to 3.08.
        assert_eq!(head(Reordering::Grouped), [4, 3, 1, 2, 5, 0]);
        assert_ne!(head(Reordering::Random), [0, 1, 2, 3, 4, 5]);
    }
}
