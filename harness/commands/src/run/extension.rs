//! Adding to a finished folder the cells that its specs have gained.
//!
//! Stored cells keep their numbers and their samples. Those that a gained cell is compared with are
//! measured again beside it, so that its ratios are paired, and the others are closed. All of this
//! follows from the plan and the manifest, so a run that was stopped resumes like any other.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use cachewalk_base::error::{Error, Result};

use super::sample_log;
use crate::analysis::selection;
use crate::results::{Folder, MANIFEST, Manifest, PlannedCell, Sample};
use crate::spec::Plan;

/// Fits the plan to the folder, if that is to grow or has grown. Otherwise the plan stays as it is.
pub fn fit(plan: &mut Plan, dir: &Path, grows: bool) -> Result<()> {
    let has_grown = |manifest: Manifest| manifest.cells.iter().any(|cell| cell.earlier.is_some());
    if !grows && !Manifest::read(&dir.join(MANIFEST)).is_ok_and(has_grown) {
        return Ok(());
    }
    let mut folder = Folder::open(dir)?;
    folder.drop_retried();
    let refuse =
        |cause: String| if grows { Err(sample_log::cannot_extend(dir, &cause)) } else { Ok(()) };
    let mut numbers = match stored_numbers(plan, &folder) {
        Ok(numbers) => numbers,
        Err(cause) => return refuse(cause),
    };
    let gained: BTreeSet<_> =
        plan.cells().map(|cell| cell.id).filter(|id| !numbers.contains_key(id)).collect();
    if gained.is_empty() {
        plan.earlier =
            folder.manifest.cells.iter().filter_map(|it| Some((it.cell, it.earlier?))).collect();
    } else if !grows {
        return Ok(());
    } else if !folder.missing().is_empty() {
        return Err(Error::reading(
            dir,
            "its run is unfinished; resume it with its own spec first",
        ));
    } else {
        plan.earlier =
            folder.by_cell().into_iter().map(|(cell, rows)| (cell, rows.len())).collect();
    }
    let first_free = numbers.values().max().map_or(0, |last| last + 1);
    numbers.extend(gained.into_iter().zip(first_free..));
    for cell in plan.groups.iter_mut().flat_map(|group| &mut group.cells) {
        cell.id = numbers[&cell.id];
        cell.rows.iter_mut().for_each(|row| row.cell = cell.id);
    }
    for planned in &mut plan.listing {
        planned.cell = numbers[&planned.cell];
        planned.earlier = plan.earlier.get(&planned.cell).copied();
    }
    // Simulated counts repeat, so they need no company.
    let timed = || plan.cells().filter(|cell| !cell.conditions.simulated).map(|cell| cell.id);
    let compared = selection::compared_with(
        plan,
        &timed().filter(|id| !plan.earlier.contains_key(id)).collect(),
    );
    let open: BTreeSet<_> = timed().filter(|id| compared.contains(id)).collect();
    plan.closed = plan.earlier.keys().copied().filter(|id| !open.contains(id)).collect();
    Ok(())
}

/// The number in the folder of each of the plan's cells that it has; or why some cell of its own is
/// not simply one of the plan's.
fn stored_numbers(plan: &Plan, folder: &Folder) -> Result<HashMap<u32, u32>, String> {
    let machine = folder.manifest.machine().unwrap_or_default();
    let blanks = plan.cells().flat_map(|cell| cell.blank_rows(&machine));
    let blanks: HashMap<_, _> = blanks.map(|row| (row.row(), row)).collect();
    let stored: HashMap<_, _> = folder.samples.iter().map(|row| (row.row(), row)).collect();
    let agree = |blank: &Sample, row: &Sample| {
        let mut columns = blank.other_columns().chain(["engine", "memory_limit"]);
        columns.all(|column| blank.text(column) == row.text(column))
    };
    let is_same = |old: &PlannedCell, new: &PlannedCell| {
        (old.threads, old.simulated, &old.contender) == (new.threads, new.simulated, &new.contender)
            && old.row().1 == new.row().1
            && stored
                .get(&old.row())
                .map_or(old.swept == new.swept, |row| agree(&blanks[&new.row()], row))
    };
    let (mut left, mut numbers) = (Vec::from_iter(&plan.listing), HashMap::new());
    for old in &folder.manifest.cells {
        let new = left.extract_if(.., |new| is_same(old, new)).next();
        let new = new.ok_or_else(|| format!("the spec has dropped or changed {old}"))?;
        numbers.insert(new.cell, old.cell);
    }
    match left.iter().find(|new| numbers.contains_key(&new.cell)) {
        Some(new) => Err(format!("{new} is stored under another name")),
        None => Ok(numbers),
    }
}
