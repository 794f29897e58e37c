//! `ligra`'s PageRank and direction-optimising BFS, written with the public interface alone.
//!
//! It passes the conformance suite, and the benchmark `kernels` times it beside `ligra`.

use std::marker::PhantomData;

use cachewalk_engines::graph::{Buffer, Graph, Vertex};
use cachewalk_engines::options::{Domain, Options};
use cachewalk_engines::parallel::{self, Atomics, EdgeMap, Fold, PullFunction, PushFunction};
use cachewalk_engines::workload::{
    self, Facts, Job, Kind, Output, Precision, Propagation, Rank, Values, Visitor,
};
use cachewalk_engines::{
    Description, Engine, Estimate, Input, Outcome, Prepared, Resources, Result, Scenario, Work,
    options,
};

const UNREACHED: u32 = u32::MAX;

options! {
    struct Settings {
        /// the share of all arcs beyond which a search pulls
        threshold: f64 = "0.05" in Domain::Real(0.0, 2.0),
    }
}

pub struct ShortLigra;

impl Engine for ShortLigra {
    fn describe(&self) -> Description {
        let workloads = [Kind::Bfs, Kind::Sssp, Kind::Wcc, Kind::PageRank];
        Description::new("short-ligra", "frontiers that push or pull", &workloads)
            .with_options(Settings::specs())
            .reports(&["edges_visited"])
            .on_kernel()
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        Some(scenario.on_csr(options))
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        _: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let outgoing = input.into_graph()?;
        Ok(Box::new(Graphs {
            settings: Settings::read(options),
            facts: Facts::gather(&outgoing, jobs)?,
            incoming: outgoing.transposed(),
            undirected: outgoing.undirected(),
            outgoing,
        }))
    }

    fn conformance_settings(&self) -> Vec<String> {
        vec!["threshold=0.002".into(), "threshold=2".into()]
    }
}

struct Graphs {
    settings: Settings,
    facts: Facts,
    outgoing: Graph,
    incoming: Graph,
    undirected: Graph,
}

impl Prepared for Graphs {
    fn run(&mut self, jobs: &[Job], _detail: bool) -> Result<Outcome> {
        let mut work = Work::default();
        let solve = |job: &Job| match job.kind {
            Kind::PageRank if job.precision == Precision::F32 => Ok(self.pagerank::<f32>(job)),
            Kind::PageRank => Ok(self.pagerank::<f64>(job)),
            Kind::Bfs => Ok(self.bfs(job.sources[0], &mut work)),
            kind => {
                let graph =
                    if kind.ignores_direction() { &self.undirected } else { &self.outgoing };
                let pushes = Pushes { graph, source: job.source() };
                workload::visit(job, &self.facts, pushes).expect("the rest are propagations")
            }
        };
        let outputs = jobs.iter().map(solve).collect::<Result<_>>()?;
        Ok(Outcome::new(outputs, work))
    }
}

impl Graphs {
    fn pagerank<R: Rank>(&self, job: &Job) -> Output {
        workload::iterate_pagerank::<R>(job, &self.facts, |shares, sums| {
            parallel::pull::<Sum<R>>(self.incoming.csr(), shares, sums);
        })
    }

    fn bfs(&self, source: Vertex, work: &mut Work) -> Output {
        let mut depths = Buffer::from_fn(self.outgoing.vertices(), |_| UNREACHED);
        depths[source as usize] = 0;
        let mut map =
            EdgeMap::new(self.outgoing.csr()).pulling(self.incoming.csr(), self.settings.threshold);
        let mut frontier = map.frontier_of(vec![source]);
        let mut level = Level { depths: Atomics::new(&mut depths), depth: 0 };
        while !frontier.is_empty() {
            level.depth += 1;
            frontier = map.apply(frontier, &level);
        }
        work.count("edges_visited", map.edges_visited());
        Output::PerVertex(Values::U32(depths))
    }
}

struct Sum<R>(PhantomData<R>);

impl<R: Rank> Fold for Sum<R> {
    type Value = R;
    type Weight = ();
    const IDENTITY: R = R::ZERO;

    fn along(share: R, (): ()) -> R {
        share
    }

    fn combine(a: R, b: R) -> R {
        a + b
    }
}

/// Gives `depth` to the frontier's unreached neighbours.
struct Level<'a> {
    depths: Atomics<'a, u32>,
    depth: u32,
}

impl PushFunction for Level<'_> {
    type Weight = ();
    type Message = u32;

    #[inline(always)]
    fn message(&self, _: Vertex) -> u32 {
        self.depth
    }

    #[inline(always)]
    fn push(&self, depth: u32, (): (), v: Vertex, alone: bool) -> bool {
        self.depths.update_unless(alone, v, |old| (old == UNREACHED).then_some(depth)).is_some()
    }
}

impl PullFunction for Level<'_> {
    #[inline(always)]
    fn wants(&self, v: Vertex) -> bool {
        self.depths.get(v) == UNREACHED
    }

    #[inline(always)]
    fn pull(
        &self,
        v: Vertex,
        mut arcs: impl Iterator<Item = (Vertex, ())>,
        is_member: impl Fn(Vertex) -> bool,
    ) -> bool {
        let is_reached = arcs.any(|(u, ())| is_member(u));
        if is_reached {
            self.depths.set(v, self.depth);
        }
        is_reached
    }
}

/// Frontier Bellman-Ford and label propagation, since every engine runs `sssp` and `wcc`.
struct Pushes<'a> {
    graph: &'a Graph,
    source: Option<Vertex>,
}

impl<'f> Visitor<'f> for Pushes<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation + 'f>(self, rule: P) -> Result<Output> {
        let vertices = self.graph.vertices();
        let mut values = Buffer::from_fn(vertices, |v| rule.initial(v as Vertex, self.source));
        // The last round in which each vertex joined the frontier.
        let mut joined = Buffer::<u32>::zeroed(vertices);
        let (held, joined) = (Atomics::new(&mut values), Atomics::new(&mut joined));
        let mut map = EdgeMap::new(self.graph.csr());
        let (mut frontier, mut round) = (map.frontier_where(|v| held.get(v) != P::IDENTITY), 0);
        while !frontier.is_empty() {
            round += 1;
            let deliver = |message, weight, v| {
                let offer = P::along(message, weight);
                held.update(v, |best| P::improves(offer, best).then_some(offer)).is_some()
                    && joined.update(v, |last| (last < round).then_some(round)).is_some()
            };
            frontier = map.push(frontier, |u| rule.emit(u, held.get(u)), deliver);
        }
        rule.finish(values, self.source)
    }
}
