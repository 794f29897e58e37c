//! What would mislead a reader if it went unsaid: weights that are not the file's, graphs that fit
//! in cache, uneven luck with huge pages, and a disturbed machine.

use std::collections::BTreeMap;

use super::cell::Cell;
use super::experiment::Experiment;
use super::quantity::Tag;
use crate::format::unit::{Unit, counted};
use crate::format::{distinct, group_by};
use crate::results::{Folder, Sample};

/// The words for a cell's row of the summary.
pub fn notes(cell: &Cell) -> impl Iterator<Item = String> {
    let weights = cell.text("weights").map(|origin| format!("weights {origin}"));
    weights.into_iter().chain(fits_in_cache(cell).then(|| "fits in cache".to_owned()))
}

fn fits_in_cache(cell: &Cell) -> bool {
    let sizes = cell.position("vertex_data_bytes").zip(cell.position("cache_llc"));
    sizes.is_some_and(|(data, cache)| data <= cache)
}

/// The same in sentences, once for the whole folder: those that may change a conclusion, and the rest.
pub fn of_folder(folder: &Folder, experiments: &[Experiment]) -> [Vec<String>; 2] {
    let cells = || experiments.iter().flat_map(|experiment| &experiment.cells);
    let (mut warnings, mut remarks) = (Vec::new(), Vec::new());
    let weighted = cells().filter_map(|cell| Some((cell.text("weights")?, &*cell.head().graph)));
    for (origin, graphs) in group_by(weighted, |(origin, _)| origin.clone()) {
        let names = distinct(graphs.into_iter().map(|(_, name)| name));
        let is_generated = |name: &&str| {
            folder.manifest.graphs.iter().any(|it| it.name == *name && it.is_generated())
        };
        let graphs = names.join(", ");
        if origin == Sample::UNIT_WEIGHTS {
            warnings.push(format!(
                "Every edge of {graphs} counts as 1, since it has no weights: shortest paths are breadth-first searches. `weights: 1..19` or `--weights` draws some."
            ));
        } else {
            let list = if names.iter().all(is_generated) { &mut remarks } else { &mut warnings };
            list.push(format!("The weights of {graphs} were {origin}."));
        }
    }
    warnings.extend(in_cache(cells().collect()));
    warnings.extend(shared_cpus(experiments));
    for graph in &folder.manifest.graphs {
        warnings.extend(graph.notes.iter().map(|note| format!("`{}`: {note}", graph.name)));
    }
    remarks.extend(experiments.iter().find_map(uneven_huge_pages));
    let is_spoilt =
        |cell: &Cell| cell.number("seconds").is_ok_and(|it| it.tags.has(Tag::Disturbed));
    if cells().any(is_spoilt) { &mut warnings } else { &mut remarks }.extend(disturbance(folder));
    [warnings, remarks]
}

fn in_cache(cells: Vec<&Cell>) -> Option<String> {
    let place = |(graph, cells): (&str, Vec<&Cell>)| {
        let small = cells.iter().filter(|cell| fits_in_cache(cell));
        let all = distinct(cells.iter().map(|cell| &cell.head().workload)).len();
        match distinct(small.map(|cell| &*cell.head().workload)) {
            workloads if workloads.is_empty() => None,
            workloads if workloads.len() == all => Some(graph.to_owned()),
            workloads => Some(format!("{graph} ({})", workloads.join(", "))),
        }
    };
    let graphs = group_by(cells, |cell| &*cell.head().graph);
    let places: Vec<_> = graphs.into_iter().filter_map(place).collect();
    (!places.is_empty()).then(|| {
        format!(
            "The vertex data of {} fits in cache, so no technique for the last-level cache can show there.",
            places.join(", ")
        )
    })
}

fn shared_cpus(experiments: &[Experiment]) -> Option<String> {
    let cells = experiments.iter().flat_map(|experiment| &experiment.cells);
    let timed = cells.filter(|cell| cell.rows(false).next().is_some());
    let crowded = timed.filter_map(|cell| Some((cell.head().threads, cell.shared_cpus()?)));
    let mut crowded = BTreeMap::from_iter(crowded);
    let (most, cpus) = crowded.pop_last()?;
    let fewer = crowded.keys().map(u32::to_string).collect::<Vec<_>>().join(", ");
    let threads = if fewer.is_empty() { most.to_string() } else { format!("{fewer} and {most}") };
    let cpus = counted(cpus, "CPU");
    Some(format!(
        "Cells of {threads} threads shared {cpus}, so their wall-clock times say nothing of that many cores."
    ))
}

/// The first contenders on the same work that differ by half of their memory. A small process is
/// mostly stacks and heap, which get no huge pages and need none.
fn uneven_huge_pages(experiment: &Experiment) -> Option<String> {
    const LEAST_BYTES: f64 = (128 << 20) as f64;
    let is_large = |cell: &&Cell| cell.median("peak_rss_bytes").is_some_and(|it| it >= LEAST_BYTES);
    let large = experiment.cells.iter().filter(is_large);
    let shares: Vec<_> =
        large.filter_map(|cell| Some((cell, cell.median("huge_page_share")?))).collect();
    shares.iter().find_map(|(rich, most)| {
        let is_poor = |(cell, share): &&(&Cell, f64)| cell.setting == rich.setting && most - share > 0.5;
        let (poor, least) = shares.iter().find(is_poor)?;
        let [most, least] = [most, least].map(|share| Unit::Percent.show(*share));
        Some(format!(
            "Huge pages held {most} of {}'s memory but {least} of {}'s ({}), which can itself decide a comparison. See `huge_page_share`.",
            rich.name(),
            poor.name(),
            rich.describe_all(&["graph", "workload"]),
        ))
    })
}

fn disturbance(folder: &Folder) -> Option<String> {
    let rows: Vec<_> = folder.by_cell().into_values().flatten().collect();
    let watched = rows.iter().filter(|row| row.notes.contains_key("disturbed")).count();
    let disturbed = rows.iter().filter(|row| row.is_disturbed()).count();
    let share = Unit::Percent.show(disturbed as f64 / watched as f64);
    (disturbed > 0).then(|| {
        format!(
            "Other programs or guests disturbed {disturbed} of {} ({share}). All are kept, and marked in the samples.",
            counted(watched, "timed run")
        )
    })
}
