//! The layouts that answer "how far is every vertex from this one", behind one call for each query.

use super::hierarchy::Hierarchy;
use super::levels::Levels;
use super::narrow::Narrow;
use super::stepping::{self, Stepping, Steps};
use crate::base::team::Team;
use crate::graph::{Graph, Order, Vertex, Weight, WeightKind};
use crate::workload::{Value, Values};
use crate::{VectorPath, Work};

pub(super) trait Searcher: Send + Sync {
    fn search(&self, source: Vertex, team: Team, work: &mut Work) -> Values;

    /// Answers, on the whole pool, those of the searches that gain by running together.
    fn search_together(&self, sources: &[Vertex], _: &mut Work) -> Vec<Option<Values>> {
        vec![None; sources.len()]
    }
}

/// Calls a function with the types of a distance and of a weight on this graph.
macro_rules! with_lengths {
    ($graph:expr, $function:ident($($argument:expr),*)) => {
        match $graph.shape().weights {
            WeightKind::None => $function::<u32, ()>($($argument),*),
            WeightKind::Integer if $graph.shape().has_short_paths() => $function::<u32, u32>($($argument),*),
            WeightKind::Integer => $function::<u64, u32>($($argument),*),
            WeightKind::Real => $function::<f64, f64>($($argument),*),
        }
    };
}

impl Searcher for Levels {
    fn search(&self, source: Vertex, team: Team, work: &mut Work) -> Values {
        Values::U32(self.depths(source, team, work))
    }

    fn search_together(&self, sources: &[Vertex], work: &mut Work) -> Vec<Option<Values>> {
        self.depths_together(sources, work).into_iter().map(|it| it.map(Values::U32)).collect()
    }
}

pub(super) struct NarrowLevels(pub Narrow<()>, pub Graph);

impl Searcher for NarrowLevels {
    fn search(&self, source: Vertex, _: Team, work: &mut Work) -> Values {
        Values::U32(self.0.depths(self.1.csr(), source, work))
    }
}

impl<V: Value, W: Weight> Searcher for Stepping<V, W> {
    fn search(&self, source: Vertex, team: Team, work: &mut Work) -> Values {
        V::wrap(stepping::distances(self, source, team, work))
    }
}

pub(super) fn by_stepping(graph: &Graph, steps: Steps) -> Box<dyn Searcher> {
    fn build<V: Value, W: Weight>(graph: &Graph, steps: Steps) -> Box<dyn Searcher> {
        Box::new(Stepping::<V, W>::new(graph, steps))
    }
    with_lengths!(graph, build(graph, steps))
}

impl<V: Value> Searcher for Hierarchy<V> {
    fn search(&self, source: Vertex, _: Team, work: &mut Work) -> Values {
        V::wrap(self.distances(source, work))
    }

    fn search_together(&self, sources: &[Vertex], work: &mut Work) -> Vec<Option<Values>> {
        let together = self.distances_together(sources, work).into_iter().map(V::wrap).map(Some);
        together.chain(std::iter::repeat(None)).take(sources.len()).collect()
    }
}

/// The searcher works in the order that comes with it.
pub(super) fn by_contraction(
    graph: &Graph,
    weighted: bool,
    further: bool,
    path: VectorPath,
    layout: &mut Work,
) -> (Box<dyn Searcher>, Order) {
    fn build<V: Value, W: Weight>(
        graph: &Graph,
        (further, path): (bool, VectorPath),
        layout: &mut Work,
    ) -> (Box<dyn Searcher>, Order) {
        let (hierarchy, order) = Hierarchy::<V>::new::<W>(graph, further, path);
        layout.count("core_vertices", hierarchy.core as u64);
        (Box::new(hierarchy), order)
    }
    if weighted {
        with_lengths!(graph, build(graph, (further, path), layout))
    } else {
        build::<u32, ()>(graph, (further, path), layout)
    }
}
