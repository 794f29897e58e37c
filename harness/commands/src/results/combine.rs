//! One result folder from several, whose rows the column `origin` tells apart.

use std::collections::HashMap;

use super::folder::Folder;
use super::manifest::{COMBINED, GraphRecord, Manifest, Origin};
use super::sample::Sample;
use crate::format::distinct;

/// The first folder that has an experiment gives it its figures and claims. Folders of one experiment
/// each match whatever it is called, since a spec is named after its file.
pub fn combine(runs: Vec<(String, Folder)>) -> Folder {
    let is_single = runs.iter().all(|(_, run)| run.manifest.experiments.len() == 1);
    let sizes = distinct(runs.iter().map(|(_, run)| run.manifest.size.clone()));
    let mut whole = Folder::default();
    whole.manifest.format_version = COMBINED;
    whole.manifest.size = sizes.join(" and ");
    for (origin, mut run) in runs {
        let graphs = adopt_graphs(&mut whole.manifest, &run, &origin);
        let first =
            whole.manifest.experiments.first().filter(|_| is_single).map(|it| it.name.clone());
        let renamed = |experiment: &String| first.as_ref().unwrap_or(experiment).clone();
        let offset = whole.manifest.cells.iter().map(|it| it.cell + 1).max().unwrap_or(0);
        let relabel = |cell: &mut u32, experiment: &mut String, graph: &mut String| {
            if let Some(name) = graphs.get(&(experiment.clone(), graph.clone())) {
                graph.clone_from(name);
            }
            (*cell, *experiment) = (*cell + offset, renamed(experiment));
        };
        for mut planned in std::mem::take(&mut run.manifest.cells) {
            relabel(&mut planned.cell, &mut planned.experiment, &mut planned.graph);
            planned.origin = Some(origin.clone());
            whole.manifest.cells.push(planned);
        }
        for mut row in run.samples {
            relabel(&mut row.cell, &mut row.experiment, &mut row.graph);
            row.set_text(Sample::ORIGIN, &origin);
            // Profiles stay in their own folder.
            row.notes.remove(Sample::EXPLANATION);
            whole.samples.push(row);
        }
        for record in &run.manifest.experiments {
            if whole.manifest.experiments.iter().all(|it| it.name != renamed(&record.name)) {
                whole.manifest.experiments.push(record.clone());
            }
        }
        whole.manifest.created = whole.manifest.created.max(run.manifest.created.clone());
        whole.manifest.origins.push(Origin { name: origin, manifest: run.manifest });
    }
    whole
}

/// Adds a run's graphs to the whole. One that is there already, by its checksum, takes the name that
/// it has there. One that only shares a name with another is renamed. Returns the new names, by the
/// experiment and the name in it.
fn adopt_graphs(
    whole: &mut Manifest,
    run: &Folder,
    origin: &str,
) -> HashMap<(String, String), String> {
    let (known, mut names) = (whole.graphs.clone(), HashMap::new());
    for row in &run.samples {
        let key = (row.experiment.clone(), row.graph.clone());
        let Some(record) = record_of(&run.manifest, row).filter(|_| !names.contains_key(&key))
        else {
            continue;
        };
        let same = known.iter().filter(|it| it.checksum == record.checksum);
        let name = match same.min_by_key(|it| it.name != row.graph) {
            Some(same) => same.name.clone(),
            None if known.iter().any(|it| it.name == row.graph) => {
                format!("{} ({origin})", row.graph)
            }
            None => row.graph.clone(),
        };
        if !whole.graphs.iter().any(|it| (&it.name, &it.checksum) == (&name, &record.checksum)) {
            let (index, name) = (whole.graphs.len(), name.clone());
            whole.graphs.push(GraphRecord { index, name, ..record.clone() });
        }
        names.insert(key, name);
    }
    names
}

/// A graph is recorded under its name in the first spec that has it, which need not be this row's.
fn record_of<'m>(manifest: &'m Manifest, row: &Sample) -> Option<&'m GraphRecord> {
    let fits = |graph: &&GraphRecord| {
        let sizes = [("vertices", graph.vertices), ("edges", graph.edges)];
        sizes.iter().all(|(column, size)| row.number(column).is_none_or(|it| it == *size as f64))
    };
    manifest.graphs.iter().filter(fits).min_by_key(|graph| graph.name != row.graph)
}
