//! Lightweight vertex reordering, by degree or at random.

use super::{Graph, Order};
use crate::base::typed_options::words;
use crate::random;

words! {
    /// The values of the `reorder` option. Degree means out-degree: how often a pull reads the vertex.
    pub(crate) enum Reordering {
        /// A fixed pseudo-random shuffle.
        Random = "random",
        /// By falling degree.
        Degree = "degree",
        /// A stable sort by falling ⌊degree / 10⌋, from section 3.3 of "Optimizing Cache Performance
        /// for Graph Analytics". It keeps whatever locality the low-degree tail had.
        Coarse = "coarse",
        /// Degree-based grouping, from Faldu, Diamond and Grot, "A Closer Look at Lightweight Graph
        /// Reordering": eight stable groups, split at 1/2, 1, 2, … 32 times the mean degree.
        Grouped = "grouped",
    }
}

impl Reordering {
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
    use crate::base::options::OptionValue;
    use crate::graph::Vertex;
    use crate::options::OptionSpec;

    #[test]
    fn every_word_of_the_option_but_none_names_an_order() {
        for &word in OptionSpec::reorder("none").words {
            assert_eq!(Reordering::parse(word, "none").is_some(), word != "none", "{word}");
        }
    }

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
