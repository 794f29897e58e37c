//! Vertex reordering and CSR segmenting, from Zhang, Kiriansky, Mendis, Zaharia and Amarasinghe,
//! "Optimizing Cache Performance for Graph Analytics".
//!
//! Preparing sorts the vertices by degree (the `reorder` option) and groups the arcs into
//! [`segments`] whose sources fit the cache. A round in which every vertex pulls then goes segment
//! by segment ([`edge_map`]) and adds up the partial results in L1-sized blocks ([`merge`]). All
//! other rounds are Ligra's, with a bit vector for a dense frontier.

mod edge_map;
mod hilbert;
mod layout;
mod merge;
mod model;
mod segments;
mod settings;
mod sweeps;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;

use crate::base::options::{OptionSpec, Options};
use crate::base::team::Team;
use crate::edge_mapped::{self, bc};
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::kernel::edge_map::{EdgeMap, Policy};
use crate::kernel::frontier::Encoding;
use crate::kernel::tally::Tally;
use crate::workload::folds::Messages;
use crate::workload::{
    Definitions, Facts, Job, Kind, Layouts, Outline, Output, Precision, Propagation, Visitor, cf,
};
use crate::{
    Caches, Description, Engine, Error, Input, Outcome, Prepared, Resources, Result, VectorPath,
    Work,
};

use edge_map::SegmentedEdgeMap;
use layout::Layout;
use segments::Segments;
use settings::{Settings, Traversal};
use sweeps::{MISS_RATES, Sweeps};

const COLUMNS: &[&str] = &[
    "segments",
    "segment_vertices",
    "block_vertices",
    "expansion_factor",
    "segmenting_seconds",
    "hilbert_seconds",
    "segmented_rounds",
    "segment_seconds",
    "merge_seconds",
    "projected_miss_rate",
    "simulated_miss_rate",
];

pub(crate) struct Segmented<D>(pub PhantomData<D>);

impl<D: Definitions> Engine for Segmented<D> {
    fn describe(&self) -> Description {
        let summary = "vertices in degree order, and arcs in segments whose sources fit the cache";
        let others = [Kind::PageRank, Kind::Bc, Kind::Cf];
        Description::builtin("segmented", summary, &[&D::propagations(), &others[..]].concat())
            .reports(Tally::COLUMNS)
            .reports(COLUMNS)
            .option(OptionSpec::reorder("coarse"))
            .with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let (graph, rows) = (scenario.graph_bytes(), scenario.both_ways_bytes());
        let (arcs, state) = (scenario.arcs(), scenario.state_bytes(1));
        let any = |kinds: [Kind; 2]| scenario.any(|job| kinds.contains(&job.kind));
        let traversal = Settings::read(options).traversal;
        let (preparing, kept) = if traversal.is_hilbert() {
            (graph + 8.0 * arcs, 8.0 * arcs)
        } else if !traversal.is_segmented() || any([Kind::Bfs, Kind::Bc]) {
            (0.0, rows)
        } else {
            let segments = (4.0 + scenario.weight_bytes()) * arcs;
            // About two partial results for each vertex, and the rows that frontiers push along.
            let sweeps = any([Kind::PageRank, Kind::Cf]);
            let beside = if sweeps { state } else { rows + 16.0 * scenario.vertices() };
            (rows.max(graph + segments), segments + beside)
        };
        Some(scenario.in_memory(options, Held { preparing, kept, state }))
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let settings = Settings::read(options);
        let (traversal, path) = (settings.traversal, settings.vector.path()?);
        if !jobs.iter().all(|job| traversal.serves(job.kind)) {
            return Err(Error::Unsupported(format!(
                "`traversal: {traversal}` runs only `pagerank`"
            )));
        }
        let graph = input.into_graph()?;
        let facts = Facts::gather(&graph, jobs)?;
        let encoding = if settings.bitvector { Encoding::Bits } else { Encoding::Bytes };
        let policy = Policy::new(settings.threshold, encoding);
        let (caches, mut report) = (resources.caches, Work::default());
        // Where a mix has two layouts, the last to report is that of the graph as given.
        let layouts = Layouts::new(graph, jobs, |graph, jobs| {
            let value_bytes = |job: &Job| gathered_bytes::<D>(job, &facts);
            Layout::new(graph, jobs, value_bytes, &settings, &caches, &mut report)
        });
        let definitions = PhantomData::<D>;
        Ok(Box::new(Ready { layouts, report, facts, traversal, policy, path, caches, definitions }))
    }

    fn worth_tuning(&self, jobs: &[Job]) -> Option<Vec<&'static str>> {
        let frontier = jobs.iter().any(Job::has_frontier).then_some("threshold");
        Some(["traversal=pull", "segment_size", "block_size"].into_iter().chain(frontier).collect())
    }

    fn conformance_settings(&self) -> Vec<String> {
        let settings = [
            "reorder=none segment_size=24 block_size=8 bitvector=false",
            "reorder=degree segment_size=1MiB threshold=0.002",
            "reorder=random block_size=1MiB",
            "reorder=grouped traversal=pull",
            "traversal=hilbert-serial",
            "traversal=hilbert-atomic reorder=none",
            "traversal=hilbert-merged",
        ];
        settings.map(str::to_owned).into()
    }
}

/// `None` for `bfs` and `bc`. Their pulls skip most arcs, so the paper leaves them unsegmented.
fn gathered_bytes<D: Definitions>(job: &Job, facts: &Facts) -> Option<usize> {
    match job.kind {
        Kind::Cf => Some(cf::stride(job) * size_of::<cf::Lanes>()),
        Kind::Bc if job.weighted => gathered_bytes::<D>(&job.queries()[0], facts),
        _ => Outline::of::<D>(job, facts).filter(|it| !it.by_level).map(|it| it.value_bytes),
    }
}

struct Ready<D> {
    layouts: Layouts<Layout>,
    report: Work,
    facts: Facts,
    traversal: Traversal,
    policy: Policy,
    path: VectorPath,
    caches: Caches,
    definitions: PhantomData<D>,
}

impl<D: Definitions> Prepared for Ready<D> {
    /// Jobs run in turn, because the point of a segment is that all threads share it.
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        self.policy.detail = detail;
        let mut outcome = Outcome::of_each(Team::all(), jobs, |job, work| self.solve(job, work))?;
        // The jobs' values have been added up, but a rate is their mean.
        let modelled = jobs.iter().filter(|job| job.kind == Kind::PageRank).count();
        for name in MISS_RATES {
            if let Some(rate) = outcome.work.values.get_mut(name) {
                *rate /= modelled as f64;
            }
        }
        Ok(outcome)
    }

    fn layout(&self) -> Work {
        self.report.clone()
    }

    fn is_bound(&self) -> bool {
        matches!(self.traversal, Traversal::Bound | Traversal::SegmentedBound)
    }
}

impl<D: Definitions> Ready<D> {
    fn solve(&self, job: &Job, work: &mut Work) -> Result<Output> {
        let Self { facts, traversal, policy, caches, .. } = self;
        let layout = self.layouts.of(job.kind);
        layout.name_arrays();
        let sweeps = |work| Sweeps { job, facts, layout, detail: policy.detail, work };
        Ok(match job.kind {
            Kind::PageRank if job.precision == Precision::F32 => {
                sweeps(work).pagerank::<f32>(*traversal, caches)
            }
            Kind::PageRank => sweeps(work).pagerank::<f64>(*traversal, caches),
            Kind::Cf => sweeps(work).cf(self.path),
            Kind::Bc if job.weighted => {
                bc::by_weight(job, layout.rows().0, policy.team, work, |query, work| {
                    self.propagate(query, work).map(Output::into_distances)
                })?
            }
            Kind::Bc => bc::by_hops(job, layout.rows().0, layout.rows().1, *policy, work),
            _ => self.propagate(job, work)?,
        })
    }

    fn propagate(&self, job: &Job, work: &mut Work) -> Result<Output> {
        let layout = self.layouts.of(job.kind);
        let (outward, inward) = layout.rows();
        let map = EdgeMap::new(outward, Some(inward), self.policy);
        let propagate = Propagate { job, map, segments: layout.segments.as_ref(), work };
        D::visit(job, &self.facts, propagate).expect("the kind is a propagation")
    }
}

struct Propagate<'a> {
    job: &'a Job,
    map: EdgeMap<'a>,
    segments: Option<&'a Segments>,
    work: &'a mut Work,
}

impl<'f> Visitor<'f> for Propagate<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation + 'f>(self, propagation: P) -> Self::Made {
        let Self { job, map, segments, work } = self;
        let Some(segments) = segments.filter(|_| !P::BY_LEVEL) else {
            return edge_mapped::propagate(&propagation, job, map, None, work);
        };
        let mut segmented = SegmentedEdgeMap::new(segments, 1);
        let mut gather =
            |messages: &[_], totals: &mut [_]| segmented.gather::<Messages<P>>(messages, totals);
        let output = edge_mapped::propagate(&propagation, job, map, Some(&mut gather), work);
        segmented.report(work);
        output
    }
}
