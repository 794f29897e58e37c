//! The best plain sequential algorithm for each workload, one job to a core.
//!
//! This is the baseline that keeps a speed-up honest: a parallel engine that loses to it has only
//! paid for its own overhead.

mod brandes;
mod components;
mod cores;
mod local;
mod marking;
mod propagate;

use std::marker::PhantomData;

use crate::base::options::Options;
use crate::base::team::Team;
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::graph::{Arcs, Graph, Orientation};
use crate::kernel::batch::run_each;
use crate::workload::communities::Poll;
use crate::workload::pagerank::{self, Rank};
use crate::workload::triangles::{Triangles, counts_triangles};
use crate::workload::{
    Definitions, Facts, Job, Kind, Output, Precision, UNPREPARED, Views, cf, sweep,
};
use crate::{Description, Engine, Input, Outcome, Prepared, Resources, Result, VectorPath, Work};

use marking::Marking;
use propagate::Search;

const COLUMNS: &[&str] = &["rounds"];

pub(crate) struct Serial<D>(pub PhantomData<D>);

impl<D: Definitions> Engine for Serial<D> {
    fn describe(&self) -> Description {
        let summary = "the best plain sequential algorithms, one job to a core";
        Description::builtin("serial", summary, &[Kind::ALL, D::ADDED].concat()).reports(COLUMNS)
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let state = scenario.state_bytes(scenario.threads);
        // Union-find takes arcs as they come.
        let mut others = scenario.clone();
        others.batches.retain(|(job, _)| job.kind != Kind::Wcc);
        let kept = others.graph_bytes_if(others.any(reads_in_arcs)) + scenario.oriented_bytes();
        let estimate = others.in_memory(options, Held { preparing: 0.0, kept, state });
        Some(Estimate { prepare_passes: 1.0, run_passes: scenario.passes_best_first(), ..estimate })
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        _: &Options,
        _: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let graph = input.into_graph()?;
        // Union-find ignores direction by itself.
        let needs_view = |job: &&Job| job.kind != Kind::Wcc && !counts_triangles(job);
        let others: Vec<_> = jobs.iter().filter(needs_view).cloned().collect();
        let orient =
            || Triangles::new(graph.clone(), Orientation::Renumbered, VectorPath::PORTABLE);
        Ok(Box::new(Sequential::<D> {
            facts: Facts::gather(&graph, jobs)?,
            views: Views::new(graph.clone(), &others, reads_in_arcs),
            triangles: jobs.iter().any(counts_triangles).then(orient),
            graph,
            definitions: PhantomData,
        }))
    }
}

fn reads_in_arcs(job: &Job) -> bool {
    matches!(job.kind, Kind::PageRank | Kind::Cdlp)
}

struct Sequential<D> {
    graph: Graph,
    views: Views,
    triangles: Option<Triangles<Marking>>,
    facts: Facts,
    definitions: PhantomData<D>,
}

impl<D: Definitions> Prepared for Sequential<D> {
    fn run(&mut self, jobs: &[Job], _detail: bool) -> Result<Outcome> {
        let pushers = local::Pushers::default();
        Outcome::of_each(Team::of(1), jobs, |job, work| self.solve(job, &pushers, work))
    }
}

impl<D: Definitions> Sequential<D> {
    /// The sources of `bc`, `landmarks` and `ncp` are a batch too, and go one to a core.
    fn solve(&self, job: &Job, pushers: &local::Pushers, work: &mut Work) -> Result<Output> {
        self.graph.csr().name_arrays();
        let csr = || self.views.forward(job.kind);
        let distances =
            |query: &Job, work: &mut Work| self.propagate(query, work).map(Output::into_distances);
        let push = |query: &Job, work: &mut Work| Ok(pushers.push(query, csr(), work));
        Ok(match job.kind {
            Kind::Wcc => components::union_find(&self.graph, work),
            Kind::KCore => cores::peel(csr(), work),
            Kind::PageRank if job.precision == Precision::F32 => self.pagerank::<f32>(job, work),
            Kind::PageRank => self.pagerank::<f64>(job, work),
            Kind::Cf => {
                let (ratings, widest) = (csr(), VectorPath::available()[0]);
                work.count("edges_visited", ratings.arc_count() * u64::from(job.iterations));
                cf::pull(job, &self.facts, Team::of(1), ratings, widest)
            }
            Kind::Bc => brandes::betweenness(job, csr(), distances, work)?,
            Kind::Ppr => Output::Push(push(job, work)?),
            Kind::Walk => Output::Visits(local::walk(job, csr(), work)),
            Kind::Dfs => Output::Visits(local::preorder(job.sources[0], csr(), work)),
            Kind::Landmarks => {
                Output::Landmarks(run_each(Team::of(1), &job.queries(), work, distances)?)
            }
            Kind::Ncp => {
                let pushes = run_each(Team::of(1), &job.queries(), work, push)?;
                sweep::profile(pushes, csr(), &self.facts, Team::all())
            }
            Kind::Triangles | Kind::Lcc => {
                self.triangles.as_ref().expect(UNPREPARED).solve(job, Team::of(1), work)
            }
            Kind::Cdlp => Poll::new(&self.views, &self.facts, Team::of(1)).by_hashing(job, work),
            _ => self.propagate(job, work)?,
        })
    }

    fn propagate(&self, job: &Job, work: &mut Work) -> Result<Output> {
        let search = Search { graph: &self.graph, job, work };
        D::visit(job, &self.facts, search).expect("every other kind is a propagation")
    }

    fn pagerank<R: Rank>(&self, job: &Job, work: &mut Work) -> Output {
        let incoming = self.views.reversed(job.kind);
        incoming.name_arrays();
        work.count("edges_visited", incoming.arc_count() * u64::from(job.iterations));
        work.count("rounds", job.iterations.into());
        pagerank::iterate::<R>(job, &self.facts, Team::of(1), |shares, sums| {
            pull(incoming.arcs(), shares, sums);
        })
    }
}

/// Not inlined, so that the loop has the registers to itself.
#[inline(never)]
fn pull<R: Rank>(incoming: Arcs<()>, shares: &[R], sums: &mut [R]) {
    for (v, sum) in (0..).zip(sums) {
        *sum = pagerank::sum_of(shares, incoming.neighbors(v));
    }
}
