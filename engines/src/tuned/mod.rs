//! Whatever measures fastest, bound by no paper. It shows how much the other engines leave on the
//! table.
//!
//! The strategy comes from the graph's measured shape and the work that is expected. Preparing
//! depends on the graph alone and takes no step of an algorithm.

mod afforest;
mod centrality;
mod elimination;
mod hierarchy;
mod intersections;
mod keeping;
mod layout;
mod levels;
mod light;
mod multi_source;
mod narrow;
mod payoff;
mod peeling;
mod pushes;
mod ranks;
mod sampling;
mod searches;
mod settings;
mod stepping;
mod strategy;
mod tiles;
mod union_find;
mod votes;
mod witness;

use std::sync::Arc;

use crate::base::options::Options;
use crate::base::team::Team;
use crate::base::typed_options::OptionValue;
use crate::engine::estimate::{Estimate, Held, Scenario};
use crate::graph::{Buffer, Order};
use crate::kernel::batch::run_each;
use crate::workload::communities::Poll;
use crate::workload::{Job, Kind, Output, Precision, UNPREPARED, Values, betweenness};
use crate::{Description, Engine, Input, Outcome, Prepared, Resources, Result, Work};

use layout::Layout;
use ranks::counts_ranks;
use searches::Metric;
use settings::Settings;
use strategy::Strategy;

const COLUMNS: &[&str] = &[
    "rounds",
    "strategy",
    "vector_path",
    "order_seconds",
    "core_vertices",
    "grouped_searches",
    "delta",
    "tile_targets",
    "tile_sources",
];

pub(crate) struct Tuned;

impl Engine for Tuned {
    fn describe(&self) -> Description {
        use Kind::*;
        let summary = "whatever measures fastest, chosen from the graph's shape";
        let workloads = [
            Bfs,
            Sssp,
            Wcc,
            PageRank,
            PageRankDelta,
            Sswp,
            KCore,
            Bc,
            Ppr,
            Landmarks,
            Triangles,
            Lcc,
            Cdlp,
        ];
        Description::builtin("tuned", summary, &workloads)
            .reports(COLUMNS)
            .with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let (rows, tiles) = (scenario.both_ways_bytes(), 4.0 * scenario.arcs());
        let (preparing, kept) = match scenario.is_uniform {
            true if scenario.any(counts_ranks) => (rows + tiles, tiles),
            true => (0.0, rows),
            // Renumbering holds the graph twice.
            false => (2.0 * scenario.graph_bytes() + 16.0 * scenario.vertices(), rows),
        };
        let held = Held {
            preparing,
            kept: kept + scenario.oriented_bytes(),
            state: scenario.state_bytes(1),
        };
        Some(Estimate {
            run_passes: scenario.passes_best_first(),
            ..scenario.in_memory(options, held)
        })
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        Ok(Box::new(Layout::new(input.into_graph()?, jobs, &Settings::read(options), resources)?))
    }

    fn worth_tuning(&self, jobs: &[Job]) -> Option<Vec<&'static str>> {
        let mut names = vec!["strategy=given", "strategy=degree", "strategy=cells"];
        let mut add = |test: fn(&Job) -> bool, more: &[_]| {
            names.extend(more.iter().filter(|_| jobs.iter().any(test)))
        };
        add(
            |job| job.kind != Kind::Ppr && !job.sources.is_empty(),
            &["strategy=padded", "strategy=contraction"],
        );
        add(Job::reads_weights, &["light_share", "delta"]);
        add(counts_ranks, &["tile_targets", "tile_sources"]);
        Some(names.into_iter().chain(["strategy=rabbit"]).collect())
    }

    fn conformance_settings(&self) -> Vec<String> {
        let forced = |name| {
            crate::VectorPath::available()
                .into_iter()
                .map(move |path| format!("strategy={name} vector={}", path.name()))
        };
        let others = [
            "delta=0.001 tile_targets=17 tile_sources=65536",
            "delta=1e9 strategy=cells",
            "light_share=0.4 strategy=given",
            "light_share=0.7 strategy=degree delta=0.001",
            "light_share=0.9 strategy=given delta=7",
            "runs=1",
            "runs=1 tile_targets=17 tile_sources=16",
            "runs=1 strategy=contraction",
            "runs=1 strategy=degree",
            "multi_source=1 strategy=given",
        ];
        Strategy::WORDS.iter().flat_map(forced).chain(others.map(String::from)).collect()
    }
}

impl Prepared for Layout {
    fn run(&mut self, jobs: &[Job], _detail: bool) -> Result<Outcome> {
        // Searches that fill the pool go one to a core. Every other job has all the threads in turn.
        let mut work = Work::default();
        let (pushes, searches): (Vec<_>, Vec<_>) =
            jobs.iter().filter(|job| job.source().is_some()).partition(|job| job.kind == Kind::Ppr);
        let mut distances = self.search_all(&searches, &mut work)?.into_iter();
        let pushed = self.forward.as_ref().filter(|_| !pushes.is_empty());
        let pushed = pushed
            .map(|(graph, degrees)| pushes::push_each(graph.csr(), degrees, &pushes, &mut work));
        let mut pushed = pushed.into_iter().flatten();
        let either_way = || self.either_way.as_ref().expect(UNPREPARED);
        let mut solve = |job: &Job| {
            Ok(match job.kind {
                Kind::Wcc => afforest::components(either_way(), Team::all(), &mut work),
                Kind::KCore => peeling::cores(either_way().csr(), Team::all(), &mut work),
                Kind::PageRank | Kind::PageRankDelta => self.pagerank(job, &mut work),
                Kind::Ppr => Output::Push(pushed.next().expect(UNPREPARED)),
                Kind::Bc => self.betweenness(job, &mut work),
                Kind::Landmarks => {
                    Output::Landmarks(self.search_all(&Vec::from_iter(&job.queries()), &mut work)?)
                }
                Kind::Triangles | Kind::Lcc => {
                    self.triangles.as_ref().expect(UNPREPARED).solve(job, Team::all(), &mut work)
                }
                Kind::Cdlp => self.communities(job, &mut work),
                _ => Output::PerVertex(distances.next().expect("each search has an answer")),
            })
        };
        let outputs = jobs.iter().map(&mut solve).collect::<Result<_>>()?;
        Ok(Outcome::new(outputs, work))
    }

    fn order(&self) -> Option<Arc<Order>> {
        self.order.clone()
    }

    fn layout(&self) -> Work {
        self.report.clone()
    }
}

/// The threads for each of this many queries.
fn team_for(queries: usize) -> Team {
    if queries > 1 { Team::of(Team::all().threads() / queries) } else { Team::all() }
}

impl Layout {
    fn search_all(&self, queries: &[&Job], work: &mut Work) -> Result<Vec<Values>> {
        let mut answers: Vec<_> = queries.iter().map(|_| None).collect();
        let metric_of = |query: &Job| Metric::of(query, &self.facts.shape);
        for metric in Metric::ALL.map(Some) {
            let alike = queries.iter().zip(&mut answers);
            let alike = alike.filter(|(query, _)| metric_of(query) == metric);
            let (sources, answers): (Vec<_>, Vec<_>) =
                alike.map(|(query, answer)| (query.sources[0], answer)).unzip();
            if !sources.is_empty() {
                let found = self.searcher(metric).search_together(&sources, work);
                answers.into_iter().zip(found).for_each(|(answer, found)| *answer = found);
            }
        }
        let left = queries.iter().zip(&answers).filter(|(_, answer)| answer.is_none());
        let left: Vec<_> = left.map(|(query, _)| query).collect();
        let team = team_for(left.len());
        let alone = run_each(team, &left, work, |query, work| {
            Ok(self.searcher(metric_of(query)).search(query.sources[0], team, work))
        })?;
        let mut alone = alone.into_iter();
        Ok(answers.into_iter().filter_map(|answer| answer.or_else(|| alone.next())).collect())
    }

    fn pagerank(&self, job: &Job, work: &mut Work) -> Output {
        let (matrix, facts) = (self.matrix.as_ref().expect(UNPREPARED), &self.facts);
        match (job.kind, job.precision) {
            (Kind::PageRankDelta, _) => matrix.fixed_point(job, facts, self.path, work),
            (_, Precision::F32) => matrix.pagerank::<f32>(job, facts, self.path, work),
            _ => matrix.pagerank::<f64>(job, facts, self.path, work),
        }
    }

    fn communities(&self, job: &Job, work: &mut Work) -> Output {
        let (outward, inward) = self.both_ways.as_ref().expect(UNPREPARED);
        let (outward, inward, facts) = (outward.csr(), inward.csr(), &self.facts);
        let poll = Poll { outward, inward, facts, team: Team::all(), path: self.path };
        votes::communities(&poll, job, work)
    }

    fn betweenness(&self, job: &Job, work: &mut Work) -> Output {
        let (outgoing, incoming) = self.both_ways.as_ref().expect(UNPREPARED);
        let (team, outgoing, incoming) =
            (team_for(job.sources.len()), outgoing.csr(), incoming.csr());
        let start =
            || (Buffer::<f64>::zeroed(outgoing.vertices()).named("scores"), Work::default());
        let parts =
            team.side_by_side().fold(job.sources.iter(), start, |(scores, work), &source| {
                let edges = match self
                    .searcher(Metric::of(job, &self.facts.shape))
                    .search(source, team, work)
                {
                    Values::U32(depths) if !job.weighted => {
                        centrality::Layers::new(outgoing, incoming, &depths, team)
                            .accumulate(scores)
                    }
                    distances => betweenness::accumulate(outgoing, true, &distances, scores),
                };
                work.count("edges_visited", edges);
            });
        betweenness::total(parts, work)
    }
}
