//! The baseline of every paper, after Shun and Blelloch, "Ligra: A Lightweight Graph Processing
//! Framework for Shared Memory".
//!
//! An algorithm is a loop over a frontier, a subset of the vertices, and a function that an edge
//! map applies to the frontier's arcs. The graph stays a plain CSR, not laid out for the cache.
//! Both primitives are the kernel's, and most of the algorithms are in [`edge_mapped`].

mod merging;
mod ppr;
mod settings;

use std::marker::PhantomData;

use crate::base::options::Options;
use crate::base::team::Team;
use crate::edge_mapped::{self, bc};
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::graph::Orientation;
use crate::kernel::batch::run_each;
use crate::kernel::edge_map::{EdgeMap, Policy};
use crate::kernel::frontier::Encoding;
use crate::kernel::gather;
use crate::kernel::tally::Tally;
use crate::workload::communities::Poll;
use crate::workload::folds::Shares;
use crate::workload::pagerank::{self, Rank};
use crate::workload::triangles::{Triangles, counts_triangles};
use crate::workload::{
    Definitions, Facts, Job, Kind, Output, Precision, Propagation, Push, UNPREPARED, Views,
    Visitor, cf, pulls, sweep,
};
use crate::{Description, Engine, Input, Outcome, Prepared, Resources, Result, VectorPath, Work};

use merging::Merging;
use settings::Settings;

pub(crate) struct Ligra<D>(pub PhantomData<D>);

impl<D: Definitions> Engine for Ligra<D> {
    fn describe(&self) -> Description {
        use Kind::{Bc, Cdlp, Cf, Landmarks, Lcc, Ncp, PageRank, Ppr, Triangles};
        let summary = "frontiers that push while sparse and pull while dense, on a plain CSR";
        let others = [PageRank, Bc, Cf, Ppr, Landmarks, Ncp, Triangles, Lcc, Cdlp];
        Description::builtin("ligra", summary, &[&D::propagations(), &others[..]].concat())
            .reports(Tally::COLUMNS)
            .with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let team = Settings::read(options).threads_per_job.unwrap_or(scenario.threads);
        let state = scenario.state_bytes((scenario.threads / team).max(1));
        let kept = scenario.both_ways_bytes() + scenario.oriented_bytes();
        let held = Held { preparing: 0.0, kept, state };
        Some(Estimate { prepare_passes: 1.0, ..scenario.in_memory(options, held) })
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        _: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let graph = input.into_graph()?;
        let Settings { threads_per_job, threshold, asynchronous, lockstep, vector } =
            Settings::read(options);
        let team = threads_per_job.map_or_else(Team::all, Team::of);
        let policy =
            Policy { team, asynchronous, lockstep, ..Policy::new(threshold, Encoding::Bytes) };
        let facts = Facts::gather(&graph, jobs)?;
        let path = vector.path()?;
        let orient = || Triangles::new(graph.clone(), Orientation::ByDegree, path);
        let triangles = jobs.iter().any(counts_triangles).then(orient);
        let others: Vec<_> = jobs.iter().filter(|job| !counts_triangles(job)).cloned().collect();
        let views = Views::new(graph, &others, |job| pulls(job, &facts.shape));
        Ok(Box::new(Frontiers::<D> {
            views,
            triangles,
            facts,
            policy,
            path,
            definitions: PhantomData,
        }))
    }

    fn worth_tuning(&self, jobs: &[Job]) -> Option<Vec<&'static str>> {
        let is_batch = jobs.iter().map(|job| job.sources.len().max(1)).sum::<usize>() > 1;
        let mut names = Vec::from_iter(is_batch.then_some("threads_per_job=1"));
        if jobs.iter().any(Job::has_frontier) {
            names.extend(["asynchronous", "threshold"]);
        }
        Some(names)
    }

    fn conformance_settings(&self) -> Vec<String> {
        let settings = [
            "threads_per_job=1 threshold=0.002",
            "threads_per_job=2 threshold=2",
            "asynchronous=true lockstep=true",
            "asynchronous=true threshold=2 reorder=random",
        ];
        settings.map(str::to_owned).into()
    }
}

struct Frontiers<D> {
    views: Views,
    triangles: Option<Triangles<Merging>>,
    facts: Facts,
    policy: Policy,
    path: VectorPath,
    definitions: PhantomData<D>,
}

impl<D: Definitions> Prepared for Frontiers<D> {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        self.policy.detail = detail;
        let states = ppr::States::default();
        Outcome::of_each(self.policy.team, jobs, |job, work| self.solve(job, &states, work))
    }
}

impl<D: Definitions> Frontiers<D> {
    fn solve(&self, job: &Job, states: &ppr::States, work: &mut Work) -> Result<Output> {
        if counts_triangles(job) {
            return Ok(self.triangles.as_ref().expect(UNPREPARED).solve(
                job,
                self.policy.team,
                work,
            ));
        }
        let (team, outward) = (self.policy.team, self.views.forward(job.kind));
        let distances =
            |query: &Job, work: &mut Work| self.propagate(query, work).map(Output::into_distances);
        let push = |query: &Job, work: &mut Work| -> Result<Push> {
            let mut map = EdgeMap::new(outward, None, self.policy);
            let push = states.push(query, &mut map);
            map.tally.report(work);
            Ok(push)
        };
        if matches!(job.kind, Kind::PageRank | Kind::Cf) {
            let (vertices, arcs) = (outward.vertices(), outward.arc_count());
            Tally::of_sweeps(job.iterations, vertices, arcs, self.policy.detail).report(work);
        }
        Ok(match job.kind {
            Kind::PageRank if job.precision == Precision::F32 => self.pagerank::<f32>(job),
            Kind::PageRank => self.pagerank::<f64>(job),
            Kind::Cf => cf::pull(job, &self.facts, team, outward, self.path),
            Kind::Bc if job.weighted => bc::by_weight(job, outward, team, work, distances)?,
            Kind::Bc => bc::by_hops(job, outward, self.views.reversed(job.kind), self.policy, work),
            Kind::Landmarks => Output::Landmarks(run_each(team, &job.queries(), work, distances)?),
            Kind::Ppr => Output::Push(push(job, work)?),
            Kind::Ncp => {
                let pushes = run_each(team, &job.queries(), work, push)?;
                sweep::profile(pushes, outward, &self.facts, Team::all())
            }
            Kind::Cdlp => Poll::new(&self.views, &self.facts, team).by_hashing(job, work),
            _ => self.propagate(job, work)?,
        })
    }

    fn propagate(&self, job: &Job, work: &mut Work) -> Result<Output> {
        let inward = pulls(job, &self.facts.shape).then(|| self.views.reversed(job.kind));
        let map = EdgeMap::new(self.views.forward(job.kind), inward, self.policy);
        D::visit(job, &self.facts, Propagate { job, map, work }).expect("the kind is a propagation")
    }

    fn pagerank<R: Rank>(&self, job: &Job) -> Output {
        let (team, inward) = (self.policy.team, self.views.reversed(job.kind));
        pagerank::iterate::<R>(job, &self.facts, team, |shares, sums| {
            gather::pull::<Shares<R>>(team, inward, shares, sums);
        })
    }
}

struct Propagate<'a> {
    job: &'a Job,
    map: EdgeMap<'a>,
    work: &'a mut Work,
}

impl<'f> Visitor<'f> for Propagate<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation + 'f>(self, propagation: P) -> Self::Made {
        edge_mapped::propagate(&propagation, self.job, self.map, None, self.work)
    }
}
