//! The forms of a graph that a list of jobs needs.

use super::{Job, Kind};
use crate::graph::{Graph, Shape, WeightKind};

const UNPREPARED: &str = "jobs are of the kinds that were prepared for";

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
        graph.as_ref().expect(UNPREPARED)
    }

    /// The same with every arc reversed.
    pub fn reversed(&self, kind: Kind) -> &Graph {
        let graph = if kind.ignores_direction() { &self.undirected } else { &self.reversed };
        graph.as_ref().expect(UNPREPARED)
    }
}

/// An engine's own layout of a graph as given, and of a directed graph ignoring direction. Each is
/// built only if some job needs it.
pub(crate) struct Layouts<L> {
    layouts: [Option<L>; 2],
    directed: bool,
}

impl<L> Layouts<L> {
    /// `build` is given a form of the graph, and the jobs that run on it: at least one.
    pub fn new(graph: Graph, jobs: &[Job], build: impl Fn(Graph, &[&Job]) -> L) -> Self {
        let directed = graph.shape().directed;
        let (ignoring, following): (Vec<_>, Vec<_>) =
            jobs.iter().partition(|job| directed && job.kind.ignores_direction());
        let undirected = (!ignoring.is_empty()).then(|| build(graph.undirected(), &ignoring));
        let given = (!following.is_empty()).then(|| build(graph, &following));
        Self { layouts: [given, undirected], directed }
    }

    fn place(&self, kind: Kind) -> usize {
        usize::from(self.directed && kind.ignores_direction())
    }

    /// The layout that this kind runs on.
    pub fn of(&self, kind: Kind) -> &L {
        self.layouts[self.place(kind)].as_ref().expect(UNPREPARED)
    }

    pub fn of_mut(&mut self, kind: Kind) -> &mut L {
        let place = self.place(kind);
        self.layouts[place].as_mut().expect(UNPREPARED)
    }

    /// The layout that is reported, where a mix has two.
    pub fn main(&self) -> Option<&L> {
        self.layouts.iter().flatten().next()
    }
}

/// Whether any round of this job reads in-arcs, in a framework like Ligra.
pub(crate) fn pulls(job: &Job, shape: &Shape) -> bool {
    let by_level = shape.weights == WeightKind::None;
    match job.kind {
        Kind::Sswp | Kind::Ppr => false,
        Kind::Sssp | Kind::Landmarks => by_level,
        Kind::Bc if job.weighted => by_level,
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::pulls;
    use crate::graph::Graph;
    use crate::workload::{Job, Kind};

    #[test]
    fn weighted_bc_reads_in_arcs_only_if_its_searches_do() {
        let weighted = Graph::from_edges(2, true, &[(0, 1, 5u32)]).unwrap().0;
        let plain = Graph::from_edges(2, true, &[(0, 1, ())]).unwrap().0;
        let [weighted, plain] = [weighted, plain].map(|graph| graph.shape());
        let mut job = Job::new(Kind::Bc, &[0]);
        assert!(pulls(&job, &weighted));
        job.set("weighted", "true").unwrap();
        assert!(!pulls(&job, &weighted));
        assert!(pulls(&job, &plain));
    }
}
