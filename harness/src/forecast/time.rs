//! A cell's time, to an order of magnitude: passes over the arcs, at a typical cost for each.

use cachewalk_engines::workload::Kind;

use super::{Case, parameter, queries};
use crate::spec::{Batch, Cell};

/// One thread's time for one arc of a pass that reads vertices at random.
const ARC_SECONDS: f64 = 5e-9;
/// Memory seldom lets more threads than this add to the speed.
const MOST_SPEED_UP: f64 = 16.0;
const SIMULATOR_SLOWDOWN: f64 = 30.0;

/// For its first workers and repetitions, with loading and preparing.
pub fn seconds(case: &Case, cell: &Cell) -> f64 {
    let pass = ARC_SECONDS * case.shape.arcs as f64;
    let speed_up = match cell.conditions.simulated {
        true => 1.0 / SIMULATOR_SLOWDOWN,
        false => (case.threads as f64).min(MOST_SPEED_UP),
    };
    let run: f64 = case.batches.iter().map(|batch| passes(case, batch)).sum();
    let preparing = if matches!(case.engine, "serial" | "ligra") { 1.0 } else { 6.0 };
    let (repetitions, warmup) = (cell.method.repetitions, f64::from(cell.method.warmup));
    let passes = f64::from(repetitions.workers) * (preparing + warmup * run)
        + f64::from(repetitions.least) * run;
    passes * pass / speed_up
}

fn passes(case: &Case, batch: &Batch) -> f64 {
    // Label-correcting searches visit a road's arcs again for each of many rounds.
    let by_rounds = !matches!(case.engine, "serial" | "forkgraph" | "tuned");
    let detour = match (case.is_road_like(), by_rounds) {
        (true, true) => (case.shape.vertices as f64).sqrt() / 15.0,
        (true, false) => 4.0,
        _ => 1.0,
    };
    let each = match batch.kind {
        Kind::PageRank => parameter(batch, "iterations"),
        Kind::Cf => 2.0 * parameter(batch, "iterations"),
        Kind::PageRankDelta | Kind::Adsorption | Kind::Katz => {
            -15.0 * parameter(batch, "tolerance").log10()
        }
        Kind::Ppr | Kind::Ncp => {
            (2.0 / parameter(batch, "epsilon") / case.shape.arcs.max(1) as f64).min(20.0)
        }
        Kind::Bfs | Kind::Walk | Kind::Dfs => 0.5,
        _ => 3.0 * detour,
    };
    each.max(0.0) * queries(batch)
}
