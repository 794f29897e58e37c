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
mod sweeps;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;

use crate::base::options::{Domain, OptionSpec, Options};
use crate::base::team::Team;
use crate::ligra::edge_map::{EdgeMap, Settings};
use crate::ligra::gather::Messages;
use crate::ligra::subset::Encoding;
use crate::ligra::{self, bc};
use crate::workload::{Definitions, Facts, Job, Kind, Output, Precision, Propagation, Visitor, cf};
use crate::{
    Caches, Description, Engine, Error, Input, Outcome, Prepared, Registry, Resources, Result,
    VectorPath, Work,
};

use edge_map::SegmentedEdgeMap;
use layout::{Demand, Layout, Traversal};
use segments::Segments;
use sweeps::{MISS_RATES, Sweeps};

pub(crate) fn register<D: Definitions>(registry: &mut Registry) {
    registry.register(Segmented::<D>(PhantomData));
}

const COLUMNS: &[&str] = &[
    "rounds",
    "active_by_round",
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

struct Segmented<D>(PhantomData<D>);

impl<D: Definitions> Engine for Segmented<D> {
    fn describe(&self) -> Description {
        let summary = "vertices in degree order, and arcs in segments whose sources fit the cache";
        let others = [Kind::PageRank, Kind::Bc, Kind::Cf];
        let size = |name, help| OptionSpec::new(name, Domain::Bytes, "auto", help).words(&["auto"]);
        let traversal = "how a dense round goes over the arcs; `bound` is wrong by design";
        let traversal = OptionSpec::new("traversal", Domain::Word, "segmented", traversal);
        Description::builtin("segmented", summary, &[&D::propagations(), &others[..]].concat())
            .reports(COLUMNS)
            .option(OptionSpec::reorder("coarse"))
            .option(traversal.words(Traversal::NAMES))
            .option(size("segment_size", "the vertex values in a segment; auto is half the LLC"))
            .option(size("block_size", "the vertex values in a block of the merge; auto is L1"))
            .option(OptionSpec::new(
                "bitvector",
                Domain::Flag,
                "true",
                "hold a dense frontier in bits, not bytes",
            ))
            .option(ligra::THRESHOLD)
            .option(OptionSpec::vector())
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let (traversal, path) = (Traversal::chosen(options), VectorPath::chosen(options)?);
        if !jobs.iter().all(|job| traversal.serves(job.kind)) {
            let name = options.text("traversal");
            return Err(Error::Unsupported(format!("`traversal: {name}` runs only `pagerank`")));
        }
        let graph = input.into_graph()?;
        let facts = Facts::gather(&graph, jobs)?;
        let demands: Vec<_> = jobs.iter().filter_map(|job| demand::<D>(job, &facts)).collect();
        let settings = Settings {
            team: Team::all(),
            threshold: options.real("threshold").expect("it takes no words"),
            encoding: if options.flag("bitvector") { Encoding::Bits } else { Encoding::Bytes },
            asynchronous: false,
            detail: false,
        };
        let caches = resources.caches;
        let layout = Layout::new(graph, jobs, &demands, options, &caches);
        let definitions = PhantomData::<D>;
        Ok(Box::new(Ready { layout, facts, traversal, settings, path, caches, definitions }))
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
fn demand<D: Definitions>(job: &Job, facts: &Facts) -> Option<Demand> {
    let value_bytes = match job.kind {
        Kind::PageRank if job.precision == Precision::F32 => size_of::<f32>(),
        Kind::PageRank => size_of::<f64>(),
        Kind::Cf => cf::stride(job) * size_of::<cf::Lanes>(),
        Kind::Bc if job.weighted => return demand::<D>(&job.queries()[0], facts),
        _ => D::visit(job, facts, GatheredBytes)??,
    };
    let (ignores_direction, reads_weights) = (job.kind.ignores_direction(), job.reads_weights());
    Some(Demand { ignores_direction, value_bytes, reads_weights })
}

struct GatheredBytes;

impl<'f> Visitor<'f> for GatheredBytes {
    type Made = Option<usize>;

    fn visit<P: Propagation + 'f>(self, _: P) -> Option<usize> {
        (!P::BY_LEVEL).then_some(size_of::<P::Value>())
    }
}

struct Ready<D> {
    layout: Layout,
    facts: Facts,
    traversal: Traversal,
    settings: Settings,
    path: VectorPath,
    caches: Caches,
    definitions: PhantomData<D>,
}

impl<D: Definitions> Prepared for Ready<D> {
    /// Jobs run in turn, because the point of a segment is that all threads share it.
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        self.settings.detail = detail;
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
        self.layout.report.clone()
    }

    fn is_bound(&self) -> bool {
        self.traversal == Traversal::Bound
    }
}

impl<D: Definitions> Ready<D> {
    fn solve(&self, job: &Job, work: &mut Work) -> Result<Output> {
        let Self { layout, facts, traversal, settings, caches, .. } = self;
        let sweeps = |work| Sweeps { job, facts, layout, detail: settings.detail, work };
        Ok(match job.kind {
            Kind::PageRank if job.precision == Precision::F32 => {
                sweeps(work).pagerank::<f32>(*traversal, caches)
            }
            Kind::PageRank => sweeps(work).pagerank::<f64>(*traversal, caches),
            Kind::Cf => sweeps(work).cf(self.path),
            Kind::Bc => {
                let (outward, inward) = layout.rows(job.kind);
                if !job.weighted {
                    return Ok(bc::by_hops(job, outward, inward, *settings, work));
                }
                bc::by_weight(job, outward, settings.team, work, |query, work| {
                    Ok(self
                        .propagate(query, work)?
                        .into_values()
                        .expect("a search gives distances"))
                })?
            }
            _ => self.propagate(job, work)?,
        })
    }

    fn propagate(&self, job: &Job, work: &mut Work) -> Result<Output> {
        let (outward, inward) = self.layout.rows(job.kind);
        let map = EdgeMap::new(outward, Some(inward), self.settings);
        let propagate = Propagate { job, map, segments: self.layout.segments(job.kind), work };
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
            return ligra::propagate(&propagation, job, map, None, work);
        };
        let mut segmented = SegmentedEdgeMap::new(segments, 1);
        let mut gather =
            |messages: &[_], totals: &mut [_]| segmented.gather::<Messages<P>>(messages, totals);
        let output = ligra::propagate(&propagation, job, map, Some(&mut gather), work);
        segmented.report(work);
        output
    }
}
