//! An engine of one's own, set beside the built-in ones: every vertex pulls from its in-neighbours,
//! round after round, until nothing changes.
//!
//! This program is the whole `cachewalk` command, with one more engine called `jacobi`.

use cachewalk::engines::graph::{Buffer, Graph, Vertex};
use cachewalk::engines::options::Options;
use cachewalk::engines::workload::{self, Facts, Job, Kind, Output, Propagation, Visitor};
use cachewalk::engines::{
    Description, Engine, Input, Outcome, Prepared, Registry, Resources, Result, Work,
};

struct Jacobi;

impl Engine for Jacobi {
    fn describe(&self) -> Description {
        let workloads = [Kind::Bfs, Kind::Sssp, Kind::Wcc, Kind::Sswp];
        Description::new("jacobi", "synchronous pulls over the active vertices", &workloads)
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        _: &Options,
        _: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let graph = input.into_graph()?;
        let facts = Facts::gather(&graph, jobs)?;
        let undirected = graph.undirected();
        Ok(Box::new(Pulls { facts, incoming: graph.transposed(), outgoing: graph, undirected }))
    }
}

struct Pulls {
    facts: Facts,
    outgoing: Graph,
    incoming: Graph,
    undirected: Graph,
}

impl Prepared for Pulls {
    fn run(&mut self, jobs: &[Job], _detail: bool) -> Result<Outcome> {
        let mut work = Work::default();
        let solve = |job: &Job| {
            let (outgoing, incoming) = match job.kind.ignores_direction() {
                true => (&self.undirected, &self.undirected),
                false => (&self.outgoing, &self.incoming),
            };
            let rounds = Rounds { outgoing, incoming, source: job.source(), work: &mut work };
            workload::visit(job, &self.facts, rounds).expect("only propagations are listed")
        };
        let outputs = jobs.iter().map(solve).collect::<Result<_>>()?;
        Ok(Outcome::new(outputs, work))
    }
}

/// The schedule. It is written once, and compiled for each propagation.
struct Rounds<'a> {
    outgoing: &'a Graph,
    incoming: &'a Graph,
    source: Option<Vertex>,
    work: &'a mut Work,
}

impl<'f> Visitor<'f> for Rounds<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation + 'f>(self, rule: P) -> Result<Output> {
        let (vertices, arcs) = (self.incoming.vertices(), self.incoming.csr().arcs::<P::Weight>());
        let mut values = Buffer::from_fn(vertices, |v| rule.initial(v as Vertex, self.source));
        let mut active: Vec<Vertex> = (0..vertices as Vertex).collect();
        while !active.is_empty() {
            let pull = |&v: &Vertex| {
                let offers = arcs.of(v).map(|(u, w)| P::along(rule.emit(u, values[u as usize]), w));
                let best = offers.fold(P::IDENTITY, P::combine);
                P::improves(best, values[v as usize]).then_some((v, best))
            };
            let changes: Vec<_> = active.iter().filter_map(pull).collect();
            self.work.count("updates", changes.len() as u64);
            active.clear();
            for (v, value) in changes {
                values[v as usize] = value;
                active.extend(self.outgoing.csr().neighbors(v));
            }
            active.sort_unstable();
            active.dedup();
        }
        rule.finish(values, self.source)
    }
}

fn main() -> std::process::ExitCode {
    let mut registry = Registry::builtin();
    registry.register(Jacobi);
    cachewalk::main(&registry)
}

#[test]
fn passes_the_conformance_suite() {
    assert!(cachewalk::conformance::check(&Jacobi).unwrap() > 0);
}
