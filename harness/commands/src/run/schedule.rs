//! Which cells run next. It follows from the plan and the samples alone, so a resumed run goes on
//! as the stopped one would have.
//!
//! A run passes over the whole plan again and again, giving each cell that is due one fresh worker.
//! A cell's workers are thus spread over the run's whole length, and its interval covers the drift
//! in that time.

use std::collections::{BTreeSet, HashMap};

use cachewalk_base::stats::MOST_WORKERS;

use crate::analysis;
use crate::analysis::Question;
use crate::results::{self, Folder, Sample, Shard, Status};
use crate::spec::{Cell, Plan};

/// The column of all the time that the harness spent on a sample.
pub const ELAPSED: &str = "elapsed_seconds";

/// A cell that needs another worker.
#[derive(Clone, Copy)]
pub struct Due<'p> {
    pub cell: &'p Cell,
    /// The repetitions and workers that it has had.
    pub repetitions: usize,
    pub workers: usize,
    /// The repetitions that this worker owes.
    pub quota: usize,
    /// The same for the cells that a claim compares, directly or through others.
    pub family: u32,
}

impl<'p> Due<'p> {
    /// A cell that has these rows, and that no claim compares.
    pub fn new(cell: &'p Cell, rows: &[&Sample]) -> Self {
        let (workers, quota) = (results::workers(rows), cell.method.repetitions.quota(rows));
        Self { cell, repetitions: rows.len(), workers, quota, family: u32::MAX }
    }
}

/// One pass over the plan.
pub struct Pass<'p> {
    /// By the cell's number.
    pub due: HashMap<u32, Due<'p>>,
    /// Whether every cell has had its least, and these go on for the sake of open questions.
    pub is_settling: bool,
}

impl<'p> Pass<'p> {
    pub fn next(plan: &'p Plan, shard: Option<Shard>, folder: &Folder) -> Self {
        let by_cell = folder.by_cell();
        let all_rows = |cell: &Cell| by_cell.get(&cell.id).map_or(&[][..], Vec::as_slice);
        // What a cell had before its folder was extended took no turns with the cells that came then.
        let earlier = |cell: &Cell| plan.earlier.get(&cell.id).copied().unwrap_or(0);
        let rows = |cell: &Cell| all_rows(cell).get(earlier(cell)..).unwrap_or_default();
        let is_alive = |cell: &&Cell| {
            !plan.closed.contains(&cell.id)
                && all_rows(cell).iter().all(|row| row.status == Status::Ok)
        };
        let mut wanted = BTreeSet::new();
        for group in plan.groups_of(shard) {
            let cells = || group.cells.iter().filter(is_alive);
            // While any cell needs more, its rivals go on too, as far as their own settings allow.
            if cells().any(|cell| cell.method.repetitions.need_more(rows(cell))) {
                let allowed = cells().filter(|cell| cell.method.repetitions.allow_more(rows(cell)));
                wanted.extend(allowed.map(|cell| cell.id));
            }
        }

        let ours = plan.groups_of(shard).flat_map(|group| &group.cells);
        let ours: HashMap<_, _> = ours.filter(is_alive).map(|cell| (cell.id, cell)).collect();
        let has_use = |cell: &&Cell| {
            wanted.contains(&cell.id) || cell.method.repetitions.until_settled.is_some()
        };
        let questions = match ours.values().any(has_use) {
            true => analysis::questions(&with_blanks(plan, folder)),
            false => Vec::new(),
        };
        let mut is_settling = false;
        // Settling begins once every cell has had its least.
        let may_settle = wanted.is_empty();
        for question in questions.iter().filter(|_| may_settle) {
            // What another part of the run also measures cannot be settled in this one.
            let is_open =
                question.is_open || question.cells.iter().any(|id| !by_cell.contains_key(id));
            let cells = question.cells.iter().filter_map(|id| ours.get(id).copied());
            let is_its_aim = |cell: &&Cell| {
                let rule = cell.method.repetitions;
                rule.until_settled.is_some() && (question.is_claim || rule.settles_rankings)
            };
            let cells: Vec<_> = cells.filter(is_its_aim).collect();
            if is_open && can_afford(cells.iter().map(|cell| (*cell, rows(cell)))) {
                is_settling = true;
                wanted.extend(cells.iter().map(|cell| cell.id));
            }
        }

        for group in plan.groups_of(shard) {
            let timed =
                || group.cells.iter().filter(|cell| !cell.conditions.simulated).filter(is_alive);
            if timed().any(|cell| earlier(cell) == 0 && wanted.contains(&cell.id)) {
                wanted.extend(timed().filter(|cell| earlier(cell) > 0).map(|cell| cell.id));
            }
        }

        // After a stop, the groups that have fallen behind catch up first.
        let fewest_workers = |cells: &[Cell]| {
            let cells = cells.iter().filter(|cell| wanted.contains(&cell.id));
            cells.map(|cell| results::workers(rows(cell))).min()
        };
        let behind = plan.groups_of(shard).filter_map(|group| fewest_workers(&group.cells)).min();
        let groups = plan
            .groups_of(shard)
            .filter(|group| is_settling || fewest_workers(&group.cells) == behind);
        let families = families(&questions);
        let due = |cell: &'p Cell| {
            let quota = cell.method.repetitions.quota(rows(cell));
            let due = Due { quota, ..Due::new(cell, all_rows(cell)) };
            families.get(&cell.id).map_or(due, |&family| Due { family, ..due })
        };
        let cells = groups.flat_map(|group| &group.cells).filter(|cell| wanted.contains(&cell.id));
        Self { due: cells.map(|cell| (cell.id, due(cell))).collect(), is_settling }
    }
}

/// Whether the cells of one question may have another worker each. They pool their budgets, since
/// a comparison needs its slow side as much as its fast one.
fn can_afford<'r>(cells: impl Iterator<Item = (&'r Cell, &'r [&'r Sample])>) -> bool {
    let mut left = 0.0;
    for (cell, rows) in cells {
        if results::workers(rows) >= MOST_WORKERS {
            return false;
        }
        let spent: f64 = rows.iter().filter_map(|row| row.number(ELAPSED)).sum();
        let next = spent / results::workers(rows).max(1) as f64;
        left +=
            cell.method.repetitions.until_settled.unwrap_or_default().as_secs_f64() - spent - next;
    }
    left > 0.0
}

/// The folder with an empty row for each cell that has not run, so that claims can find it.
fn with_blanks(plan: &Plan, folder: &Folder) -> Folder {
    let machine = folder.manifest.machine().unwrap_or_default();
    let (begun, mut folder) = (folder.by_cell(), folder.clone());
    let is_twin = |cell: &Cell| cell.conditions.simulated && cell.conditions.machine.is_here();
    let is_blank = |cell: &&Cell| !is_twin(cell) && !begun.contains_key(&cell.id);
    folder.samples.extend(plan.cells().filter(is_blank).flat_map(|cell| cell.blank_rows(&machine)));
    folder
}

/// For each cell that a claim reads, the least cell that claims connect it with.
fn families(questions: &[Question]) -> HashMap<u32, u32> {
    let mut families = Vec::<BTreeSet<u32>>::new();
    for claim in questions.iter().filter(|question| question.is_claim) {
        let related = families.extract_if(.., |family| !family.is_disjoint(&claim.cells));
        let merged = related.flatten().chain(claim.cells.iter().copied()).collect();
        families.push(merged);
    }
    let least = |family: &BTreeSet<u32>| family.first().copied().unwrap_or_default();
    families.iter().flat_map(|family| family.iter().map(|&cell| (cell, least(family)))).collect()
}
