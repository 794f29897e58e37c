//! Which cell of one folder is which of the other.

use std::collections::HashMap;

use crate::analysis::cell::Cell;
use crate::analysis::experiment::Experiment;
use crate::results::{Folder, PlannedCell, Sample};

/// A planned cell's samples, and its baseline's.
pub struct Entry<'a, 's> {
    pub planned: &'a PlannedCell,
    pub cell: Cell<'s>,
    pub baseline: Option<Cell<'s>>,
    /// Whether its threads are the spec's `max`.
    is_max: bool,
}

/// The old and the new entry of each cell, in the new folder's order. Those that it lacks follow.
pub fn matched<'a, 's>(
    folders @ [old, new]: [&'a Folder; 2],
    experiments: [&[Experiment<'s>]; 2],
    by_experiment: bool,
) -> Vec<[Option<Entry<'a, 's>>; 2]> {
    let [before, after] = [0, 1].map(|side| entries(folders[side], experiments[side], side as u64));
    let name = |cell: &PlannedCell, graph: &str| {
        let named = PlannedCell { graph: graph.to_owned(), threads: 0, ..cell.clone() };
        (by_experiment.then(|| cell.experiment.clone()), named.to_string())
    };
    let mut earlier = HashMap::<_, Vec<_>>::new();
    for entry in before {
        earlier.entry(name(entry.planned, &entry.planned.graph)).or_default().push(entry);
    }
    let mut pairs: Vec<_> = after.into_iter().map(|now| [None, Some(now)]).collect();
    // Equal counts of threads come first, and then `max` for `max`.
    let tests: [fn(&Entry, &Entry) -> bool; 2] =
        [|a, b| a.planned.threads == b.planned.threads, |a, b| a.is_max && b.is_max];
    for is_same in tests {
        for pair in &mut pairs {
            let [then @ None, Some(now)] = pair else { continue };
            *then = former_names(old, new, &now.planned.graph).into_iter().find_map(|graph| {
                let namesakes = earlier.get_mut(&name(now.planned, graph))?;
                namesakes.extract_if(.., |then| is_same(then, now)).next()
            });
        }
    }
    let mut lost: Vec<_> = earlier.into_values().flatten().collect();
    lost.sort_by_key(|entry| entry.planned.row());
    pairs.extend(lost.into_iter().map(|then| [Some(then), None]));
    pairs
}

/// The planned cells that have samples. No turn of one `side` is a turn of the other.
fn entries<'a, 's>(
    folder: &'a Folder,
    experiments: &[Experiment<'s>],
    side: u64,
) -> Vec<Entry<'a, 's>> {
    let entry = |planned: &'a PlannedCell| {
        let experiment =
            experiments.iter().find(|experiment| experiment.record.name == planned.experiment)?;
        let is_planned = |row: &&Sample| {
            (row.cell, &row.graph, &row.workload, &row.contender)
                == (planned.cell, &planned.graph, &planned.workload, &planned.contender)
        };
        let whole = experiment.cells.iter().find(|cell| cell.samples.iter().any(is_planned))?;
        let alone = |cell: &Cell<'s>| {
            let samples: Vec<_> = cell.rows(planned.simulated).collect();
            let (setting, group) = (cell.setting.clone(), cell.group ^ side);
            (!samples.is_empty()).then_some(Cell { setting, samples, group, ..*cell })
        };
        let baseline = experiment.baseline_of(whole).filter(|other| !std::ptr::eq(*other, whole));
        let is_max = experiment.thread_names(whole).iter().any(|name| name == "max");
        Some(Entry { planned, cell: alone(whole)?, baseline: baseline.and_then(alone), is_max })
    };
    folder.manifest.cells.iter().filter_map(entry).collect()
}

/// What the old run may have called a graph of the new: the graphs with the same contents come
/// before one that only has its name.
fn former_names<'n>(old: &'n Folder, new: &Folder, name: &'n str) -> Vec<&'n str> {
    let checksum = new.manifest.graphs.iter().find(|graph| graph.name == name).map(|g| &g.checksum);
    let same = old.manifest.graphs.iter().filter(|graph| Some(&graph.checksum) == checksum);
    let mut names: Vec<_> = same.map(|graph| graph.name.as_str()).collect();
    names.sort_by_key(|other| *other != name);
    names.push(name);
    names
}
