//! The layouts that answer "how far is every vertex from this one", behind one call for each query.

use super::hierarchy::Hierarchy;
use super::keeping::kept_or_new;
use super::levels::Levels;
use super::narrow::Narrow;
use super::stepping::{self, Stepping, Steps};
use crate::base::team::Team;
use crate::graph::{Buffer, Graph, Shape, Vertex, WeightKind};
use crate::workload::selective::{Shortest, Widest};
use crate::workload::{Job, Kind, Propagation, Values};
use crate::{Resources, VectorPath, Work};

/// What a search measures a path by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Metric {
    Hops,
    Length,
    Width,
}

impl Metric {
    pub const ALL: [Self; 3] = [Self::Hops, Self::Length, Self::Width];

    /// `None` for a job that makes no search.
    pub fn of(job: &Job, shape: &Shape) -> Option<Self> {
        match job.kind {
            Kind::Sswp => Some(Self::Width),
            _ if job.reads_weights() && shape.weights != WeightKind::None => Some(Self::Length),
            Kind::Bfs | Kind::Sssp | Kind::Landmarks | Kind::Bc => Some(Self::Hops),
            _ => None,
        }
    }
}

pub(super) trait Searcher: Send + Sync {
    fn search(&self, source: Vertex, team: Team, work: &mut Work) -> Values;

    /// Answers, on the whole pool, those of the searches that gain by running together.
    fn search_together(&self, _sources: &[Vertex], _: &mut Work) -> Vec<Option<Values>> {
        Vec::new()
    }
}

/// Calls a function with the propagation of a metric on this graph.
macro_rules! with_propagation {
    ($metric:expr, $graph:expr, $function:ident($($argument:expr),*)) => {
        match ($metric, $graph.shape().weights) {
            (Metric::Width, WeightKind::None) => $function::<Widest<u32, ()>>($($argument),*),
            (Metric::Width, WeightKind::Integer) => $function::<Widest<u32, u32>>($($argument),*),
            (Metric::Width, WeightKind::Real) => $function::<Widest<f64, f64>>($($argument),*),
            (Metric::Hops, _) | (_, WeightKind::None) => $function::<Shortest<u32, ()>>($($argument),*),
            (_, WeightKind::Integer) if $graph.shape().has_short_paths() => {
                $function::<Shortest<u32, u32>>($($argument),*)
            }
            (_, WeightKind::Integer) => $function::<Shortest<u64, u32>>($($argument),*),
            (_, WeightKind::Real) => $function::<Shortest<f64, f64>>($($argument),*),
        }
    };
}

fn finish<P: Propagation + Default>(values: Buffer<P::Value>, source: Vertex) -> Values {
    P::default().finish(values, Some(source)).expect("a search cannot diverge").into_distances()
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

impl<P: Propagation + Default> Searcher for Stepping<P> {
    fn search(&self, source: Vertex, team: Team, work: &mut Work) -> Values {
        finish::<P>(stepping::distances(self, source, team, work), source)
    }
}

pub(super) fn by_stepping(metric: Metric, graph: &Graph, steps: Steps) -> Box<dyn Searcher> {
    fn build<P: Propagation + Default + 'static>(graph: &Graph, steps: Steps) -> Box<dyn Searcher> {
        Box::new(Stepping::<P>::new(graph, steps))
    }
    with_propagation!(metric, graph, build(graph, steps))
}

impl<P: Propagation + Default> Searcher for Hierarchy<P> {
    fn search(&self, source: Vertex, _: Team, work: &mut Work) -> Values {
        finish::<P>(self.distances(source, work), source)
    }

    fn search_together(&self, sources: &[Vertex], work: &mut Work) -> Vec<Option<Values>> {
        let answers = self.distances_together(sources, work).into_iter().zip(sources);
        Team::all().map(answers, |(values, &source)| Some(finish::<P>(values, source)))
    }
}

pub(super) fn by_contraction(
    metric: Metric,
    graph: &Graph,
    further: bool,
    path: VectorPath,
    resources: &Resources,
    layout: &mut Work,
) -> Box<dyn Searcher> {
    fn build<P: Propagation + Default + 'static>(
        graph: &Graph,
        further: bool,
        path: VectorPath,
        resources: &Resources,
        layout: &mut Work,
    ) -> Box<dyn Searcher> {
        let hierarchy = Hierarchy::<P>::new(kept_or_new(graph, further, resources, layout), path);
        layout.count("core_vertices", hierarchy.core as u64);
        Box::new(hierarchy)
    }
    with_propagation!(metric, graph, build(graph, further, path, resources, layout))
}
