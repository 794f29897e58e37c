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
mod layout;
mod levels;
mod light;
mod multi_source;
mod narrow;
mod payoff;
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
        use Kind::{Bc, Bfs, Cdlp, Landmarks, Lcc, PageRank, Sssp, Triangles, Wcc};
        let summary = "whatever measures fastest, chosen from the graph's shape";
        let workloads = [Bfs, Sssp, Wcc, PageRank, Bc, Landmarks, Triangles, Lcc, Cdlp];
        Description::builtin("tuned", summary, &workloads)
            .reports(COLUMNS)
            .with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let (rows, tiles) = (scenario.both_ways_bytes(), 4.0 * scenario.arcs());
        let (preparing, kept) = match scenario.is_uniform {
            true if scenario.any(|job| job.kind == Kind::PageRank) => (rows + tiles, tiles),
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
        let searches: Vec<_> = jobs.iter().filter(|job| job.source().is_some()).cloned().collect();
        let mut distances = self.search_all(&searches, &mut work)?.into_iter();
        let mut solve = |job: &Job| {
            Ok(match job.kind {
                Kind::Wcc => afforest::components(
                    self.either_way.as_ref().expect(UNPREPARED),
                    Team::all(),
                    &mut work,
                ),
                Kind::PageRank => self.pagerank(job, &mut work),
                Kind::Bc => self.betweenness(job, &mut work),
                Kind::Landmarks => Output::Landmarks(self.search_all(&job.queries(), &mut work)?),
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
    fn search_all(&self, queries: &[Job], work: &mut Work) -> Result<Vec<Values>> {
        let mut answers: Vec<_> = queries.iter().map(|_| None).collect();
        for weighted in [false, true] {
            let alike = queries.iter().zip(&mut answers);
            let alike = alike.filter(|(query, _)| query.reads_weights() == weighted);
            let (sources, answers): (Vec<_>, Vec<_>) =
                alike.map(|(query, answer)| (query.sources[0], answer)).unzip();
            if !sources.is_empty() {
                let found = self.searcher(weighted).search_together(&sources, work);
                answers.into_iter().zip(found).for_each(|(answer, found)| *answer = found);
            }
        }
        let left = queries.iter().zip(&answers).filter(|(_, answer)| answer.is_none());
        let left: Vec<_> = left.map(|(query, _)| query).collect();
        let team = team_for(left.len());
        let alone = run_each(team, &left, work, |query, work| {
            Ok(self.searcher(query.reads_weights()).search(query.sources[0], team, work))
        })?;
        let mut alone = alone.into_iter();
        Ok(answers.into_iter().filter_map(|answer| answer.or_else(|| alone.next())).collect())
    }

    fn pagerank(&self, job: &Job, work: &mut Work) -> Output {
        work.count("edges_visited", self.facts.shape.arcs * u64::from(job.iterations));
        work.count("rounds", job.iterations.into());
        let matrix = self.matrix.as_ref().expect(UNPREPARED);
        match job.precision {
            Precision::F32 => matrix.pagerank::<f32>(job, &self.facts, self.path),
            _ => matrix.pagerank::<f64>(job, &self.facts, self.path),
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
                let edges = match self.searcher(job.weighted).search(source, team, work) {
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
