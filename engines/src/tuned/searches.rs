//! The layouts that answer "how far is every vertex from this one", behind one call for each query.

use std::marker::PhantomData;

use super::hierarchy::Hierarchy;
use super::levels::Levels;
use super::narrow::Narrow;
use super::stepping;
use crate::Work;
use crate::graph::{Graph, Order, Vertex, Weight, WeightKind};
use crate::team::Team;
use crate::workload::{Value, Values};

pub(super) trait Searcher: Send + Sync {
    fn search(&self, source: Vertex, team: Team, work: &mut Work) -> Values;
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
}

pub(super) struct NarrowLevels(pub Narrow<()>, pub Graph);

impl Searcher for NarrowLevels {
    fn search(&self, source: Vertex, _: Team, work: &mut Work) -> Values {
        Values::U32(self.0.depths(self.1.csr(), source, work))
    }
}

struct Stepping<V, W> {
    graph: Graph,
    narrow: Option<Narrow<W>>,
    delta: f64,
    distance: PhantomData<V>,
}

impl<V: Value, W: Weight> Searcher for Stepping<V, W> {
    fn search(&self, source: Vertex, team: Team, work: &mut Work) -> Values {
        V::wrap(stepping::distances(
            &self.graph,
            self.narrow.as_ref(),
            self.delta,
            source,
            team,
            work,
        ))
    }
}

pub(super) fn by_stepping(graph: &Graph, is_narrow: bool, delta: f64) -> Box<dyn Searcher> {
    fn build<V: Value, W: Weight>(graph: &Graph, is_narrow: bool, delta: f64) -> Box<dyn Searcher> {
        let narrow = is_narrow.then(|| Narrow::<W>::new(graph.csr()));
        Box::new(Stepping::<V, W> { graph: graph.clone(), narrow, delta, distance: PhantomData })
    }
    with_lengths!(graph, build(graph, is_narrow, delta))
}

impl<V: Value> Searcher for Hierarchy<V> {
    fn search(&self, source: Vertex, _: Team, work: &mut Work) -> Values {
        V::wrap(self.distances(source, work))
    }
}

/// The searcher works in the order that comes with it.
pub(super) fn by_contraction(
    graph: &Graph,
    weighted: bool,
    layout: &mut Work,
) -> (Box<dyn Searcher>, Order) {
    fn build<V: Value, W: Weight>(graph: &Graph, layout: &mut Work) -> (Box<dyn Searcher>, Order) {
        let (hierarchy, order) = Hierarchy::<V>::new::<W>(graph);
        layout.count("core_vertices", hierarchy.core_vertices() as u64);
        (Box::new(hierarchy), order)
    }
    if weighted {
        with_lengths!(graph, build(graph, layout))
    } else {
        build::<u32, ()>(graph, layout)
    }
}
