//! Building what a list of jobs needs, and nothing else.

use std::sync::Arc;

use super::intersections::{self, Adaptive};
use super::levels::Levels;
use super::light;
use super::narrow::Narrow;
use super::payoff::{self, Demand};
use super::ranks::Matrix;
use super::searches::{self, NarrowLevels, Searcher};
use super::settings::Settings;
use super::stepping::{Steps, default_delta};
use super::strategy::Strategy;
use super::tiles::{self, HIGHEST, SIDE};
use crate::base::recorder::phase;
use crate::graph::{Buffer, Graph, Order, Vertex, WeightKind};
use crate::workload::triangles::{Triangles, counts_triangles};
use crate::workload::{Facts, Job, Kind, Precision, UNPREPARED};
use crate::{Caches, Resources, Result, VectorPath, Work};

/// The fewest searches for which a road network is contracted, if the runs are not counted.
const BATCH: usize = 16;

pub(super) struct Layout {
    pub facts: Facts,
    pub order: Option<Arc<Order>>,
    pub path: VectorPath,
    pub report: Work,
    pub matrix: Option<Matrix>,
    by_hops: Option<Box<dyn Searcher>>,
    by_weight: Option<Box<dyn Searcher>>,
    /// The graph that `wcc` runs on.
    pub either_way: Option<Graph>,
    /// The out-arcs and the in-arcs, for `bc` and `cdlp`.
    pub both_ways: Option<(Graph, Graph)>,
    pub triangles: Option<Triangles<Adaptive>>,
}

impl Layout {
    pub fn new(
        graph: Graph,
        jobs: &[Job],
        settings: &Settings,
        resources: &Resources,
    ) -> Result<Self> {
        let path = settings.vector.path()?;
        let wants = |kind| jobs.iter().any(|job| job.kind == kind);
        let demand = Demand::new(jobs, &graph.shape(), settings.runs, settings.multi_source);
        // Triangles are counted in a numbering of their own.
        let needs_no_order = jobs.iter().all(counts_triangles).then_some(Strategy::Given);
        let (wanted, mut report) = (settings.strategy.or(needs_no_order), Work::default());
        let (mut strategy, mut order) = report.phase("order_seconds", || {
            Strategy::choose(wanted, &graph, &demand, &resources.caches)
        });
        // Tiles are renumbered as they are made, so PageRank alone needs no renumbered rows.
        let is_tiled = wants(Kind::PageRank) && demand.repays(&payoff::TILES);
        let needs_rows =
            !(is_tiled && demand.is_only_ranks()) || wanted == Some(Strategy::Contraction);
        let mut graph = match order.take_if(|_| needs_rows) {
            Some(order) => {
                let weights = demand.by_weight > 0;
                report.phase("order_seconds", move || graph.renumbered_keeping(&order, weights))
            }
            None => graph,
        };
        let is_narrow = matches!(strategy, Strategy::Cells | Strategy::Padded);

        // The order of a contraction suits nothing else, so unasked it serves only a pure batch.
        let (mut by_hops, mut by_weight) = (None, None);
        let is_batch = (demand.is_counted() || demand.by_hops.max(demand.by_weight) >= BATCH)
            && demand.repays(&payoff::CONTRACTION)
            && demand.by_hops.min(demand.by_weight) == 0
            && demand.neighbourhoods == 0
            && !(wants(Kind::Wcc) || wants(Kind::PageRank) || wants(Kind::Bc));
        // Shortcuts add real weights up in another order, which would break the ties of `bc`.
        let breaks_ties =
            jobs.iter().any(|job| job.weighted) && graph.shape().weights == WeightKind::Real;
        let pays = strategy == Strategy::Cells && is_batch;
        if wanted.map_or(pays, |wanted| wanted == Strategy::Contraction) && !breaks_ties {
            let (weighted, further) = (demand.by_weight > 0, demand.repays(&payoff::WITNESSES));
            let contract =
                || searches::by_contraction(&graph, weighted, further, path, &mut report);
            let (searcher, order) = phase("contraction", contract);
            *if weighted { &mut by_weight } else { &mut by_hops } = Some(searcher);
            (strategy, graph) = (Strategy::Contraction, graph.renumbered(&order));
        }
        report.note("strategy", strategy.to_string());
        report.note("vector_path", path.name());

        let reversed = std::cell::LazyCell::new(|| graph.transposed());
        let has_in_arcs = !graph.shape().directed
            || wants(Kind::PageRank)
            || wants(Kind::Bc)
            || demand.repays(&payoff::IN_ARCS);
        if demand.by_hops > 0 && by_hops.is_none() {
            let incoming = || has_in_arcs.then(|| reversed.clone());
            by_hops = Some(match is_narrow {
                true => Box::new(NarrowLevels(Narrow::new(graph.csr()), graph.clone())),
                false => Box::new(Levels::new(&graph, incoming(), settings.multi_source, path)),
            });
        }
        if demand.by_weight > 0 && by_weight.is_none() {
            let delta = settings.delta.unwrap_or_else(|| default_delta(&graph, is_narrow));
            report.set("delta", delta);
            let pays = has_in_arcs && demand.repays(&payoff::LIGHT_ARCS);
            let usual = || if pays { light::default_share(&graph) } else { 0.0 };
            let light_share = settings.light_share.unwrap_or_else(usual);
            let steps = Steps { is_narrow, delta, light_share, incoming: &|| reversed.clone() };
            by_weight = Some(searches::by_stepping(&graph, steps));
        }
        let matrix = wants(Kind::PageRank).then(|| {
            if !is_tiled {
                return Matrix::Rows(reversed.clone());
            }
            let [targets, sources] = tile_sides(jobs, settings, resources);
            report.count("tile_targets", targets as u64);
            report.count("tile_sources", sources as u64);
            let tile = || tiles::strips(reversed.csr(), order.as_ref(), targets, sources);
            Matrix::Tiles(phase("tiling", tile))
        });
        let mut facts = Facts::gather(&graph, jobs)?;
        if let Some(order) = &order {
            let degree = |v: usize| facts.out_degrees[order.old_id(v as Vertex) as usize];
            facts.out_degrees = Buffer::from_fn(graph.vertices(), degree);
        }
        let either_way =
            || if demand.repays(&payoff::SYMMETRY) { graph.undirected() } else { graph.clone() };
        let either_way = wants(Kind::Wcc).then(either_way);
        let both_ways =
            (wants(Kind::Bc) || wants(Kind::Cdlp)).then(|| (graph.clone(), reversed.clone()));
        drop(reversed);
        Ok(Self {
            facts,
            order: order.map_or_else(|| graph.order(), |order| Some(graph.order_after(&order))),
            either_way,
            both_ways,
            triangles: jobs.iter().any(counts_triangles).then(|| {
                let orientation = intersections::orientation(&graph);
                Triangles::new(graph, orientation, path)
            }),
            path,
            report,
            matrix,
            by_hops,
            by_weight,
        })
    }

    pub fn searcher(&self, weighted: bool) -> &dyn Searcher {
        let weighted = weighted && self.facts.shape.weights != WeightKind::None;
        (if weighted { &self.by_weight } else { &self.by_hops }).as_deref().expect(UNPREPARED)
    }
}

/// A tile's targets and sources. By default the targets' sums fill half the second-level
/// cache, and the sources' shares the first.
fn tile_sides(jobs: &[Job], settings: &Settings, resources: &Resources) -> [usize; 2] {
    let is_double = |job: &Job| job.kind == Kind::PageRank && job.precision == Precision::F64;
    let rank_bytes = if jobs.iter().any(is_double) { 8 } else { 4 };
    let side = |given: Option<usize>, bytes: usize, most| {
        given.unwrap_or((bytes / rank_bytes).clamp(16, most))
    };
    let Caches { l1, l2, .. } = resources.caches;
    [
        side(settings.tile_targets, l2 / 2, HIGHEST),
        1 << side(settings.tile_sources, l1, SIDE).ilog2(),
    ]
}
