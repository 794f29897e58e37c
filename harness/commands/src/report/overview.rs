//! The pictures that a page opens with: who wins where, and the misses by array; or, for several
//! machines, each contender on each.

use serde_json::{Value, json};

use super::chart::{Chart, Mark};
use super::{arrays, machines};
use crate::analysis::cell::modelled;
use crate::analysis::experiment::Experiment;
use crate::analysis::{misses, ranking};
use crate::format::distinct;
use crate::results::Sample;
use crate::results::inventory::{BY_ARRAY, BY_MACHINE, WHO_WINS};

/// The figure of speed-ups, as a spec would declare it.
pub fn figures(experiment: &Experiment) -> Value {
    let has_times = experiment.cells.iter().any(|cell| cell.median("seconds").is_some());
    let time = match &experiment.record.baseline {
        Some(name) => json!({
            "label": format!("speed-up over {name}"),
            "value": "each_run_seconds[baseline] / each_run_seconds",
        }),
        None => json!({"label": "time", "value": "each_run_seconds"}),
    };
    let misses = json!({"label": "LLC misses per edge", "value": "llc_misses_per_edge"});
    let has_misses = experiment.cells.iter().any(|cell| misses::counted(cell).is_some());
    let contenders = distinct(experiment.cells.iter().map(|cell| &cell.head().contender));
    let is_wide = contenders.len() > 2 && ranking::by_work(experiment).len() > 1;
    match machines::column_of(experiment) {
        _ if experiment.has_claims() => Value::Null,
        Some(column) if has_times || has_misses => {
            let y = [
                (has_times && column == Sample::ORIGIN).then_some(time),
                has_misses.then_some(misses),
            ];
            json!({
                "id": BY_MACHINE, "title": "Each contender on each machine",
                "x": "contender", "series": column, "panels": ["graph", "workload"],
                "y": Vec::from_iter(y.into_iter().flatten()),
            })
        }
        None if is_wide && has_times && experiment.record.baseline.is_some() => json!({
            "id": WHO_WINS, "title": "Who wins where",
            "caption": "Once prepared, with the answers mapped back to the graph's own order.",
            "kind": "heatmap", "x": "workload", "panels": "graph", "y": time,
        }),
        _ => Value::Null,
    }
}

/// A stacked bar of simulated misses for each contender.
pub fn by_array(experiment: &Experiment) -> Option<Chart> {
    if experiment.has_claims() || machines::column_of(experiment).is_some() {
        return None;
    }
    let threads = distinct(experiment.cells.iter().map(|cell| cell.head().threads));
    let mut columns = Vec::from_iter(["graph", "workload"].into_iter().chain(experiment.swept()));
    columns.extend((threads.len() > 1).then_some("threads"));
    let mut parts = Vec::new();
    for cell in &experiment.cells {
        parts.extend(misses::by_array(cell).into_iter().map(|(array, misses)| {
            let (panel, x) = (cell.describe_all(&columns), cell.name());
            (
                array,
                Mark { panel, x, tags: misses.tags.clone(), ..Mark::new(Ok(misses.estimate())) },
            )
        }));
    }
    let mut chart = arrays::stacked(parts);
    chart.figure.id = BY_ARRAY.to_owned();
    chart.figure.title = "LLC misses per edge, by array (simulated)".to_owned();
    chart.notes.push(format!("Reads and writes, {}.", modelled(&experiment.cells)?));
    (!chart.marks.is_empty()).then_some(chart)
}
