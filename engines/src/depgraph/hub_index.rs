//! The hub index (section III-B2): for each core path, the direct dependency of its tail on its
//! head, `f(s) = mu s + xi`. A run starts with it empty, and fills an entry when the head first
//! changes.
//!
//! The paper solves for mu and xi from the states of head and tail in two rounds. That divides by
//! zero when the head has not changed, and credits this path with whatever other paths brought to
//! the tail meanwhile. Composing the edge functions along the path is exact, and ready at once.

use std::sync::OnceLock;

use super::links::Links;
use crate::graph::{Csr, Vertex};
use crate::workload::Propagation;

/// The paper's entry is head, tail, path, mu and xi. Here the head's link names the path, and the
/// coefficient is whichever of mu and xi the algorithm does not fix: mu under a sum, where xi is
/// 0, and xi for a distance, where mu is 1.
#[derive(Clone, Copy)]
pub(super) struct Entry<V> {
    pub tail: Vertex,
    pub coefficient: V,
}

pub(super) struct HubIndex<'a, P: Propagation> {
    rule: &'a P,
    csr: &'a Csr,
    pub links: &'a Links,
    entries: Vec<OnceLock<Entry<P::Value>>>,
}

impl<'a, P: Propagation> HubIndex<'a, P> {
    pub fn new(rule: &'a P, csr: &'a Csr, links: &'a Links) -> Self {
        Self { rule, csr, links, entries: vec![OnceLock::new(); links.paths] }
    }

    /// The entry of the path that this link of `head` starts, if it starts one.
    #[inline]
    pub fn entry(&self, head: Vertex, link: usize) -> Option<Entry<P::Value>> {
        let path = self.links.get(link).starts()?;
        Some(*self.entries[path].get_or_init(|| self.compose(head, link)))
    }

    fn compose(&self, head: Vertex, first: usize) -> Entry<P::Value> {
        let arcs = self.csr.arcs::<P::Weight>();
        let links = std::iter::successors(Some(first), |&link| self.links.get(link).next());
        links.fold(Entry { tail: head, coefficient: P::EMPTY_PATH }, |so_far, link| {
            let (v, place) = (so_far.tail, self.links.get(link).place());
            let coefficient =
                P::along(self.rule.emit(v, so_far.coefficient), arcs.weights(v)[place]);
            Entry { tail: arcs.neighbors(v)[place], coefficient }
        })
    }

    /// The entries that have been filled.
    pub fn filled(&self) -> usize {
        self.entries.iter().filter(|entry| entry.get().is_some()).count()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + self.links.bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::super::core_paths::CoreSubgraph;
    use super::*;
    use crate::graph::Graph;
    use crate::workload::{Facts, Job, Kind, Value, Visitor, visit};

    /// Reads mu and xi off the shortcut from vertex 0.
    struct Probe<'a>(&'a Graph);

    impl<'f> Visitor<'f> for Probe<'_> {
        type Made = [f64; 2];

        fn visit<P: Propagation + 'f>(self, rule: P) -> [f64; 2] {
            let links = Links::new(self.0.csr(), &CoreSubgraph::find(self.0, vec![0, 4], 8));
            let index = HubIndex::new(&rule, self.0.csr(), &links);
            assert_eq!(index.filled(), 0);
            let entry = index.entry(0, links.of(0).start).unwrap();
            assert_eq!((entry.tail, index.filled()), (4, 1));
            let f = |state| P::extend(P::Value::from_real(state), entry.coefficient).real();
            [f(1.0) - f(0.0), f(0.0)]
        }
    }

    /// The path of the paper's figure 5: four arcs that add up to 1.4, with one branch on the way.
    #[test]
    fn mu_and_xi_match_their_closed_forms() {
        let edges = [(0, 1, 0.5), (1, 2, 0.2), (2, 3, 0.3), (3, 4, 0.4), (2, 5, 1.0), (5, 3, 0.9)];
        let graph = Graph::from_edges(6, true, &edges).unwrap().0;
        let cases = [
            (Kind::PageRankDelta, Some("damping"), [1e-4 / 2.0, 0.0]),
            (Kind::Katz, Some("alpha"), [1e-4, 0.0]),
            // Vertices hold their value times their in-weight, which is 1 at the head and 0.4 at
            // the tail. A quarter of the weight into vertex 3 is the path's.
            (Kind::Adsorption, Some("damping"), [1e-4 * 0.25 * 0.4, 0.0]),
            (Kind::Sssp, None, [1.0, 1.4]),
            (Kind::Bfs, None, [1.0, 4.0]),
            (Kind::Wcc, None, [1.0, 0.0]),
            (Kind::Sswp, None, [0.2, 0.0]),
        ];
        for (kind, factor, expected) in cases {
            let mut job = Job::new(kind, &[]);
            factor.inspect(|factor| job.set(factor, "0.1").unwrap());
            let facts = Facts::gather(&graph, std::slice::from_ref(&job)).unwrap();
            let found = visit(&job, &facts, Probe(&graph)).unwrap();
            let is_close =
                |(found, expected): (&f64, f64)| (found - expected).abs() <= 1e-12 * expected;
            assert!(found.iter().zip(expected).all(is_close), "{kind}: {found:?}");
        }
    }
}
