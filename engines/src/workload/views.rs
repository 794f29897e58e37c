//! The forms of a graph that a list of jobs needs.

use super::{Job, Kind};
use crate::graph::Graph;

/// A graph with its reverse and its undirected form, each built only if some job needs it. For an
/// undirected graph all three are the same arrays.
pub(crate) struct Views {
    forward: Option<Graph>,
    reversed: Option<Graph>,
    undirected: Option<Graph>,
}

impl Views {
    /// `pulls` says whether the engine reads in-arcs for a kind that follows direction.
    pub fn new(graph: Graph, jobs: &[Job], pulls: impl Fn(Kind) -> bool) -> Self {
        let directed = || jobs.iter().filter(|job| !job.kind.ignores_direction());
        Self {
            reversed: directed().any(|job| pulls(job.kind)).then(|| graph.transposed()),
            undirected: (directed().count() < jobs.len()).then(|| graph.undirected()),
            forward: (directed().count() > 0).then_some(graph),
        }
    }

    /// The graph that this kind runs on.
    pub fn forward(&self, kind: Kind) -> &Graph {
        let graph = if kind.ignores_direction() { &self.undirected } else { &self.forward };
        graph.as_ref().expect("jobs are of the kinds that were prepared for")
    }

    /// The same with every arc reversed.
    pub fn reversed(&self, kind: Kind) -> &Graph {
        let graph = if kind.ignores_direction() { &self.undirected } else { &self.reversed };
        graph.as_ref().expect("jobs are of the kinds that were prepared for")
    }
}
