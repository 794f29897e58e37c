//! Building what a list of jobs needs, and nothing else.

use std::sync::Arc;

use super::afforest::Afforest;
use super::levels::Levels;
use super::light;
use super::narrow::Narrow;
use super::searches::{self, NarrowLevels, Searcher, Steps};
use super::settings::Settings;
use super::stepping::default_delta;
use super::strategy::Strategy;
use super::tiles::{self, HIGHEST, SIDE, Strip};
use crate::base::recorder::phase;
use crate::graph::{Csr, Graph, Order, WeightKind};
use crate::workload::{Facts, Job, Kind, Precision};
use crate::{Caches, Resources, Result, VectorPath, Work};

/// The fewest searches for which contracting a road network is worth its preparation.
const BATCH: usize = 16;
const UNPREPARED: &str = "jobs are of the kinds that were prepared for";

pub(super) struct Layout {
    pub facts: Facts,
    pub order: Option<Arc<Order>>,
    pub path: VectorPath,
    pub report: Work,
    pub strips: Vec<Strip>,
    by_hops: Option<Box<dyn Searcher>>,
    by_weight: Option<Box<dyn Searcher>>,
    afforest: Option<Afforest>,
    both_ways: Option<(Graph, Graph)>,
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
        let has_weights = graph.shape().weights != WeightKind::None;
        let searches = |weighted: bool| -> usize {
            let jobs = jobs.iter().filter(|job| (job.reads_weights() && has_weights) == weighted);
            jobs.map(|job| job.sources.len()).sum()
        };
        let mut report = Work::default();
        let wanted = settings.strategy;
        let (mut strategy, mut graph) =
            report.phase("order_seconds", || Strategy::apply(wanted, graph));
        let is_narrow = strategy == Strategy::Cells;

        // The order of a contraction suits nothing else, so unasked it serves only a pure batch.
        let (mut by_hops, mut by_weight) = (None, None);
        let is_batch = searches(false).max(searches(true)) >= BATCH
            && searches(false).min(searches(true)) == 0
            && !(wants(Kind::Wcc) || wants(Kind::PageRank) || wants(Kind::Bc));
        // Shortcuts add real weights up in another order, which would break the ties of `bc`.
        let breaks_ties =
            jobs.iter().any(|job| job.weighted) && graph.shape().weights == WeightKind::Real;
        if wanted.map_or(is_narrow && is_batch, |wanted| wanted == Strategy::Contraction)
            && !breaks_ties
        {
            let weighted = searches(true) > 0;
            let (searcher, order) =
                phase("contraction", || searches::by_contraction(&graph, weighted, &mut report));
            *if weighted { &mut by_weight } else { &mut by_hops } = Some(searcher);
            (strategy, graph) = (Strategy::Contraction, graph.renumbered(&order));
        }
        report.note("strategy", strategy.to_string());
        report.note("vector_path", path.name());

        let reversed = std::cell::LazyCell::new(|| graph.transposed());
        if searches(false) > 0 && by_hops.is_none() {
            by_hops = Some(match is_narrow {
                true => Box::new(NarrowLevels(Narrow::new(graph.csr()), graph.clone())),
                false => Box::new(Levels::new(&graph, &reversed, path)),
            });
        }
        if searches(true) > 0 && by_weight.is_none() {
            let delta = settings.delta.unwrap_or_else(|| default_delta(&graph, is_narrow));
            report.set("delta", delta);
            let light_share = settings.light_share.unwrap_or_else(|| light::default_share(&graph));
            let steps = Steps { is_narrow, delta, light_share, incoming: &|| reversed.clone() };
            by_weight = Some(searches::by_stepping(&graph, steps));
        }
        let mut strips = Vec::new();
        if wants(Kind::PageRank) {
            let [targets, sources] = tile_sides(jobs, settings, resources);
            report.count("tile_targets", targets as u64);
            report.count("tile_sources", sources as u64);
            strips = phase("tiling", || tiles::strips(reversed.csr(), targets, sources));
        }
        Ok(Self {
            facts: Facts::gather(&graph, jobs)?,
            order: graph.order(),
            afforest: wants(Kind::Wcc).then(|| Afforest::new(&graph.undirected())),
            both_ways: wants(Kind::Bc).then(|| (graph.clone(), reversed.clone())),
            path,
            report,
            strips,
            by_hops,
            by_weight,
        })
    }

    pub fn searcher(&self, weighted: bool) -> &dyn Searcher {
        let weighted = weighted && self.facts.shape.weights != WeightKind::None;
        (if weighted { &self.by_weight } else { &self.by_hops }).as_deref().expect(UNPREPARED)
    }

    pub fn afforest(&self) -> &Afforest {
        self.afforest.as_ref().expect(UNPREPARED)
    }

    /// The out-arcs and the in-arcs.
    pub fn both_ways(&self) -> (&Csr, &Csr) {
        let (outgoing, incoming) = self.both_ways.as_ref().expect(UNPREPARED);
        (outgoing.csr(), incoming.csr())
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
