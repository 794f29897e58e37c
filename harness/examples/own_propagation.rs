//! A propagation of one's own, which every engine that runs propagations then schedules.
//!
//! `influence` is the strongest signal that reaches a vertex from the source, where each arc passes
//! on nine tenths. This program is the whole `cachewalk` command, with that one more workload.

use cachewalk::engines::graph::{ArcBlock, Buffer, Vertex};
use cachewalk::engines::workload::{
    self, Combine, Custom, Definitions, Facts, Job, Kind, Output, Propagation, Sources, Values,
    Visitor,
};
use cachewalk::engines::{Registry, Result};

const INFLUENCE: Kind = Kind::Custom(&Custom::new("influence", Sources::One, check));
const PASSED_ON: f64 = 0.9;

struct Influence;

impl Propagation for Influence {
    type Value = f64;
    type Weight = ();
    const COMBINE: Combine = Combine::Max;
    const IDENTITY: f64 = 0.0;
    const LINEAR: bool = true;
    const EMPTY_PATH: f64 = 1.0;

    fn initial(&self, v: Vertex, source: Option<Vertex>) -> f64 {
        if Some(v) == source { 1.0 } else { 0.0 }
    }

    fn along(signal: f64, (): ()) -> f64 {
        signal * PASSED_ON
    }

    fn extend(signal: f64, coefficient: f64) -> f64 {
        signal * coefficient
    }

    fn finish(&self, signals: Buffer<f64>, _: Option<Vertex>) -> Result<Output> {
        Ok(Output::PerVertex(Values::F64(signals)))
    }
}

/// Every vertex but the source must hold the best that its in-arcs offer.
fn check(graph: ArcBlock<'_>, job: &Job, answer: &Output) -> Result<(), String> {
    let mut best = vec![0.0f64; graph.offsets.len() - 1];
    let signals = match answer {
        Output::PerVertex(Values::F64(signals)) if signals.len() == best.len() => signals,
        _ => return Err("the answer is not one f64 for each vertex".into()),
    };
    best[job.sources[0] as usize] = 1.0;
    for (u, arcs) in graph.rows() {
        for &v in &graph.targets[arcs] {
            best[v as usize] = best[v as usize].max(signals[u as usize] * PASSED_ON);
        }
    }
    let is_right = |v: usize| (signals[v] - best[v]).abs() <= 1e-12 * best[v];
    match (0..best.len()).find(|&v| !is_right(v)) {
        Some(v) => Err(format!("the value at index {v} is {}, not {}", signals[v], best[v])),
        None => Ok(()),
    }
}

struct WithInfluence;

impl Definitions for WithInfluence {
    const ADDED: &'static [Kind] = &[INFLUENCE];

    fn visit<'f, V: Visitor<'f>>(job: &Job, facts: &'f Facts, visitor: V) -> Option<V::Made> {
        match job.kind == INFLUENCE {
            true => Some(visitor.visit(Influence)),
            false => workload::visit(job, facts, visitor),
        }
    }
}

fn main() -> std::process::ExitCode {
    cachewalk::main(&Registry::with::<WithInfluence>())
}
