//! What would mislead a reader if it went unsaid: weights that are not the file's, graphs that fit
//! in cache, and a disturbed machine.

use super::cell::Cell;
use super::distinct;
use super::study::Study;
use super::unit::{Unit, counted};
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

/// The same in sentences, once for the whole folder.
pub fn warnings(folder: &Folder, studies: &[Study]) -> Vec<String> {
    let cells = || studies.iter().flat_map(|study| &study.cells);
    let graphs = |test: &dyn Fn(&Cell) -> bool| {
        distinct(cells().filter(|cell| test(cell)).map(|cell| &*cell.head().graph)).join(", ")
    };
    let mut warnings = Vec::new();
    for origin in distinct(cells().filter_map(|cell| cell.text("weights"))) {
        let graphs = graphs(&|cell| cell.text("weights").as_ref() == Some(&origin));
        let meaning = if origin == Sample::UNIT_WEIGHTS {
            ", so shortest paths are breadth-first searches; `weights: 1..19` or --weights draws some"
        } else {
            ""
        };
        warnings
            .push(format!("Weighted workloads on {graphs} ran with weights {origin}{meaning}."));
    }
    let small = graphs(&fits_in_cache);
    if !small.is_empty() {
        warnings.push(format!(
            "The vertex data of {small} fits in cache where the notes say so, and no technique for the last-level cache can show there."
        ));
    }
    warnings.extend(disturbance(folder));
    warnings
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
