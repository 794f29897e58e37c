//! When each technique pays: the two figures that every comparison of contenders gets unasked.

use serde_json::{Value, json};

use super::chart::{Chart, Guide};
use crate::analysis::experiment::Experiment;
use crate::format::{distinct, group_by};
use crate::results::inventory::{BY_RUNS, BY_SIZE};
use crate::results::{Manifest, Sample};

/// Generated graphs of one kind make a curve once there are this many.
const CURVE: usize = 3;

/// The figures, as a spec would declare them.
pub fn figures(experiment: &Experiment) -> Value {
    let has = |column| experiment.cells.iter().any(|cell| cell.position(column).is_some());
    let timed = experiment.cells.iter().filter(|cell| cell.median("prepare_seconds").is_some());
    let contenders = distinct(timed.map(|cell| &cell.head().contender));
    if experiment.has_claims() || contenders.len() < 2 || !has(Sample::ONE_SHOT) {
        return Value::Null;
    }
    let total = |runs: u32| {
        let value = format!("prepare_seconds + {runs} * each_run_seconds");
        json!({"label": runs.to_string(), "value": value})
    };
    let by_runs = json!({
        "id": BY_RUNS,
        "title": "Total time by the number of runs",
        "caption": "Preparing once, then running and mapping the answers back so many times. It is worked out from the times of single runs. The lowest line wins.",
        "kind": "lines", "x": "measure", "x_label": "runs", "panels": ["graph", "workload"], "log": true,
        "where": {"contender": contenders},
        "y": ([1, 10, 100, 1000].map(total)),
    });
    let by_size = json!({
        "id": BY_SIZE,
        "title": "Speed-up by the size of the vertex data",
        "caption": "Left of 1, the vertex data fits the last-level cache. A line joins generated graphs of one kind, and each other graph is marked. `cachewalk run payoff --graph FILE` sets your graph among such a family.",
        "kind": "lines", "x": Sample::OVER_CACHE, "x_label": "vertex data over the LLC", "panels": "workload", "series": "contender", "log_x": true,
        "y": {"label": "speed-up, without preparation", "value": "seconds[baseline] / seconds"},
    });
    let has_baseline = experiment.record.baseline.is_some();
    has_baseline.then_some(by_size).into_iter().chain([by_runs]).collect()
}

/// In the figure by size, takes the graphs that belong to no family off the lines, and names them.
pub fn mark_graphs(chart: &mut Chart, manifest: &Manifest) {
    if chart.figure.id != BY_SIZE {
        return;
    }
    let generated = manifest.graphs.iter().filter(|graph| graph.is_generated());
    let families = group_by(generated, |graph| graph.source.split(':').next());
    let family = families.into_iter().map(|(_, graphs)| graphs).max_by_key(Vec::len);
    let family = family.filter(|graphs| graphs.len() >= CURVE).unwrap_or_default();
    for mark in &mut chart.marks {
        mark.stands_alone = family.iter().all(|graph| graph.name != mark.graph);
        let guide =
            mark.position.map(|x| Guide { panel: mark.panel.clone(), x, name: mark.graph.clone() });
        chart
            .guides
            .extend(guide.filter(|guide| mark.stands_alone && !chart.guides.contains(guide)));
    }
}
