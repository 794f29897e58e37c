//! `profile: true`: explaining a plan's cells, after all their timed samples are taken.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use cachewalk_engines::Registry;
use cachewalk_machine::{Machine, Proven};

use super::signals::Signals;
use super::stage::{Stage, Work};
use crate::explain::{self, Entry, Question};
use crate::results::{Folder, Sample, Status, explanation};
use crate::spec::Cell;

/// Writes an explanation under `dir` for each group and set of conditions that lacks one, and adds
/// its counts to the cells' samples.
pub fn explain_cells(
    stages: &[Stage<'_>],
    registry: &Registry,
    machine: &Machine,
    dir: &Path,
    folder: &mut Folder,
) -> Result<()> {
    let signals = &Signals::listen().map_err(Error::failed)?;
    for Stage { stored, work, .. } in stages {
        for Work { group, batches, .. } in work {
            let mut left: Vec<_> = group.cells.iter().filter(|cell| is_due(cell, folder)).collect();
            while let Some(&first) = left.first() {
                let conditions = first.conditions;
                let cells: Vec<_> =
                    left.extract_if(.., |cell| cell.conditions == conditions).collect();
                say!("explaining {}", group.name());
                let question = Question {
                    registry,
                    machine,
                    signals,
                    stored,
                    graph: first.rows[0].graph.clone(),
                    workload: first.rows[0].workload.clone(),
                    batches,
                    entries: cells.iter().copied().map(entry).collect(),
                    threads: conditions.threads,
                    placement: conditions.placement,
                    memory_policy: conditions.memory_policy,
                    events: Proven::take()?,
                    caches: conditions.cache.over(machine),
                    memory_limit: conditions.memory_limit,
                    timeout: first.method.timeout,
                    simulate_up_to: explain::SIMULATED_ARCS,
                };
                let path = explanation::folder_of_cell(first.id);
                let explanation = question.answer(&dir.join(&path))?;
                for (cell, found) in cells.iter().zip(&explanation.contenders) {
                    let counts = [found.random_misses, found.streamed_misses];
                    for row in folder.samples.iter_mut().filter(|row| row.cell == cell.id) {
                        row.notes.insert(Sample::EXPLANATION.to_owned(), path.clone());
                        for (column, count) in Sample::PROFILED.into_iter().zip(counts) {
                            row.values.extend(count.map(|count| (column.to_owned(), count)));
                        }
                    }
                }
            }
        }
    }
    Ok(())
}

/// Whether a cell asks for a profile, ran well in a worker of ours, and has none yet.
fn is_due(cell: &Cell, folder: &Folder) -> bool {
    let is_ready =
        |row: &Sample| row.status == Status::Ok && !row.notes.contains_key(Sample::EXPLANATION);
    let mut rows = folder.samples.iter().filter(|row| row.cell == cell.id).peekable();
    cell.method.profile
        && cell.setting.external.is_none()
        && rows.peek().is_some()
        && rows.all(is_ready)
}

fn entry(cell: &Cell) -> Entry {
    let Sample { contender, options, .. } = cell.rows[0].clone();
    Entry { name: contender, options, setting: cell.setting.clone() }
}
