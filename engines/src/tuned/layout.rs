//! Building what a list of jobs needs, and nothing else.

use std::sync::Arc;

use super::intersections::{self, Adaptive};
use super::levels::Levels;
use super::light;
use super::narrow::Narrow;
use super::payoff::{self, Demand};
use super::ranks::{Matrix, counts_ranks};
use super::sampling::share_of_arcs;
use super::searches::{self, Metric, NarrowLevels, Searcher};
use super::settings::Settings;
use super::stepping::{Steps, default_delta};
use super::strategy::Strategy;
use super::tiles::{self, HIGHEST, SIDE};
use crate::base::recorder::phase;
use crate::graph::{Buffer, Graph, Order, Vertex, WeightKind};
use crate::workload::triangles::{Triangles, counts_triangles};
use crate::workload::{Facts, Job, Kind, Precision, UNPREPARED};
use crate::{Resources, Result, VectorPath, Work};

/// The fewest searches for which a road network is contracted, if the runs are not counted.
const BATCH: usize = 16;

pub(super) struct Layout {
    pub facts: Facts,
    pub order: Option<Arc<Order>>,
    pub path: VectorPath,
    pub report: Work,
    pub matrix: Option<Matrix>,
    /// By [`Metric`].
    searchers: [Option<Box<dyn Searcher>>; 3],
    /// The graph that `ppr` runs on, with its degrees if they are worth a copy.
    pub forward: Option<(Graph, Buffer<u32>)>,
    /// The graph that `wcc` and `kcore` run on.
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
        let demand =
            Demand::new(jobs, &graph.shape(), settings.runs, settings.multi_source, resources);
        // Triangles are counted in a numbering of their own, and peeling is best spread by none.
        let needs_no_order = |job: &Job| counts_triangles(job) || job.kind == Kind::KCore;
        let needs_no_order = jobs.iter().all(needs_no_order).then_some(Strategy::Given);
        let (wanted, mut report) = (settings.strategy.or(needs_no_order), Work::default());
        let mut saved = Work::default();
        let choose = || Strategy::choose(wanted, &graph, &demand, resources, &mut saved);
        let (mut strategy, mut order) = report.phase("order_seconds", choose);
        report.merge(saved);
        // Contraction replaces the order, so unasked it serves only a pure batch. Shortcuts add real
        // weights up in another order, which would break the ties of `bc`.
        let is_batch = jobs
            .iter()
            .all(|job| job.kind != Kind::Bc && Metric::of(job, &graph.shape()).is_some())
            && (demand.is_counted() || demand.searches() >= BATCH)
            && Metric::ALL.iter().any(|&metric| demand.by(metric) == demand.searches())
            && demand.repays(&payoff::CONTRACTION);
        let breaks_ties =
            jobs.iter().any(|job| job.weighted) && graph.shape().weights == WeightKind::Real;
        let pays = strategy == Strategy::Cells && is_batch;
        if wanted.map_or(pays, |wanted| wanted == Strategy::Contraction) && !breaks_ties {
            (strategy, order) = (Strategy::Contraction, None);
        }
        report.note("strategy", strategy.to_string());
        report.note("vector_path", path.name());

        // Tiles cost less than a reversed graph. They are renumbered as they are made, so PageRank alone needs no renumbered rows.
        let has_ranks = jobs.iter().any(counts_ranks);
        let is_tiled = has_ranks && (graph.shape().directed || demand.repays(&payoff::TILES));
        let graph = match order.take_if(|_| !(is_tiled && demand.is_only_ranks)) {
            Some(order) => {
                let weights = jobs.iter().any(Job::reads_weights);
                report.phase("order_seconds", move || graph.renumbered_keeping(&order, weights))
            }
            None => graph,
        };
        let is_narrow = matches!(strategy, Strategy::Cells | Strategy::Padded);
        let reversed = std::cell::LazyCell::new(|| graph.transposed());
        let has_in_arcs =
            !graph.shape().directed || wants(Kind::Bc) || demand.repays(&payoff::IN_ARCS);
        let mut searcher = |metric| -> Box<dyn Searcher> {
            if strategy == Strategy::Contraction {
                let further = demand.repays(&payoff::WITNESSES);
                return phase("contraction", || {
                    searches::by_contraction(metric, &graph, further, path, resources, &mut report)
                });
            }
            if metric == Metric::Hops {
                let incoming = || has_in_arcs.then(|| reversed.clone());
                return match is_narrow {
                    true => Box::new(NarrowLevels(Narrow::new(graph.csr()), graph.clone())),
                    false => Box::new(Levels::new(&graph, incoming(), settings.multi_source, path)),
                };
            }
            let delta = settings
                .delta
                .unwrap_or_else(|| default_delta(&graph, is_narrow, metric == Metric::Width));
            report.set("delta", delta);
            let pays = !is_narrow && has_in_arcs && demand.repays(&payoff::LIGHT_ARCS);
            let usual = || if pays { light::default_share(&graph) } else { 0.0 };
            let light_share = settings.light_share.unwrap_or_else(usual);
            let steps = Steps { is_narrow, delta, light_share, incoming: &|| reversed.clone() };
            searches::by_stepping(metric, &graph, steps)
        };
        let searchers = Metric::ALL.map(|metric| (demand.by(metric) > 0).then(|| searcher(metric)));
        let matrix = has_ranks.then(|| {
            if !is_tiled {
                return Matrix::Rows(reversed.clone());
            }
            let [targets, sources] = tile_sides(jobs, settings, resources);
            report.count("tile_targets", targets as u64);
            report.count("tile_sources", sources as u64);
            let tile = || match order.is_some() || repays_bundles(&graph, &demand, sources) {
                true => tiles::strips(reversed.csr(), order.as_ref(), targets, sources),
                false => tiles::strips_of_singles(graph.csr(), targets, sources),
            };
            Matrix::Tiles(phase("tiling", tile))
        });
        let mut facts = Facts::gather(&graph, jobs)?;
        if let Some(order) = &order {
            let degree = |v: usize| facts.out_degrees[order.old_id(v as Vertex) as usize];
            facts.out_degrees = Buffer::from_fn(graph.vertices(), degree);
        }
        let is_symmetrised = wants(Kind::KCore) || demand.repays(&payoff::SYMMETRY);
        let either_way = || if is_symmetrised { graph.undirected() } else { graph.clone() };
        let either_way = (wants(Kind::Wcc) || wants(Kind::KCore)).then(either_way);
        let forward = wants(Kind::Ppr).then(|| {
            let copied = if demand.is_counted() { 0 } else { graph.vertices() };
            (graph.clone(), Buffer::from_fn(copied, |v| graph.csr().degree(v as Vertex) as u32))
        });
        let both_ways =
            (wants(Kind::Bc) || wants(Kind::Cdlp)).then(|| (graph.clone(), reversed.clone()));
        drop(reversed);
        Ok(Self {
            facts,
            order: order.map_or_else(|| graph.order(), |order| Some(graph.order_after(&order))),
            forward,
            either_way,
            both_ways,
            triangles: jobs.iter().any(counts_triangles).then(|| {
                let orientation = intersections::orientation(&graph);
                Triangles::new(graph, orientation, path)
            }),
            path,
            report,
            matrix,
            searchers,
        })
    }

    pub fn searcher(&self, metric: Option<Metric>) -> &dyn Searcher {
        metric.and_then(|metric| self.searchers[metric as usize].as_deref()).expect(UNPREPARED)
    }
}

/// Bundles form where a row has a few arcs for each tile that it crosses.
fn repays_bundles(graph: &Graph, demand: &Demand, width: usize) -> bool {
    let (csr, tiles) = (graph.csr(), graph.vertices().div_ceil(width));
    let has_long_rows = || share_of_arcs(csr, |u, _| csr.degree(u) >= 3 * tiles) > 0.25;
    match graph.shape().directed {
        true => demand.repays(&payoff::REVERSED_BUNDLES),
        false => demand.repays(&payoff::BUNDLES) && (!demand.is_counted() || has_long_rows()),
    }
}

/// A tile's targets and sources. By default the targets' sums fill half the second-level
/// cache, and the sources' shares an eighth.
fn tile_sides(jobs: &[Job], settings: &Settings, resources: &Resources) -> [usize; 2] {
    let is_double = |job: &Job| {
        job.kind == Kind::PageRankDelta
            || (job.kind == Kind::PageRank && job.precision == Precision::F64)
    };
    let rank_bytes = if jobs.iter().any(is_double) { 8 } else { 4 };
    let side = |given: Option<usize>, bytes: usize, most| {
        given.unwrap_or((bytes / rank_bytes).clamp(16, most))
    };
    let l2 = resources.caches.l2;
    [
        side(settings.tile_targets, l2 / 2, HIGHEST),
        1 << side(settings.tile_sources, l2 / 8, SIDE).ilog2(),
    ]
}
