//! The forms of a graph that a list of jobs needs.

use super::{Job, Kind};
use crate::graph::{Csr, Graph, Shape, WeightKind};

pub(crate) const UNPREPARED: &str = "jobs are of the kinds that were prepared for";

/// A graph with its reverse and its undirected form, each built only if some job needs it. For an
/// undirected graph all three are the same arrays.
pub(crate) struct Views(Layouts<(Graph, Option<Graph>)>);

impl Views {
    /// `pulls` says whether the engine reads in-arcs for a job that follows direction.
    pub fn new(graph: Graph, jobs: &[Job], pulls: impl Fn(&Job) -> bool) -> Self {
        Self(Layouts::new(graph, jobs, |graph, jobs| {
            let reverses = !graph.shape().directed || jobs.iter().copied().any(&pulls);
            let reversed = reverses.then(|| graph.transposed());
            (graph, reversed)
        }))
    }

    /// The arcs that this kind runs on.
    pub fn forward(&self, kind: Kind) -> &Csr {
        self.0.of(kind).0.csr()
    }

    /// The same arcs reversed.
    pub fn reversed(&self, kind: Kind) -> &Csr {
        self.0.of(kind).1.as_ref().expect(UNPREPARED).csr()
    }
}

/// An engine's own layout of a graph as given, and of a directed graph ignoring direction. Each is
/// built only if some job needs it.
pub(crate) struct Layouts<L> {
    layouts: [Option<L>; 2],
    directed: bool,
}

impl<L> Layouts<L> {
    /// `build` is given a form of the graph, and the jobs that run on it: at least one. The graph
    /// as given comes last.
    pub fn new(graph: Graph, jobs: &[Job], mut build: impl FnMut(Graph, &[&Job]) -> L) -> Self {
        let directed = graph.shape().directed;
        let (ignoring, following): (Vec<_>, Vec<_>) =
            jobs.iter().partition(|job| directed && job.kind.ignores_direction());
        let undirected = (!ignoring.is_empty()).then(|| graph.undirected());
        let given = (!following.is_empty()).then_some(graph);
        let undirected = undirected.map(|graph| build(graph, &ignoring));
        Self { layouts: [given.map(|graph| build(graph, &following)), undirected], directed }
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
        Kind::Sswp | Kind::Ppr | Kind::Triangles | Kind::Lcc => false,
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
