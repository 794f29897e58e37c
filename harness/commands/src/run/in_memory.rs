//! Measuring cells of no plan, for `explain` and `sweep`. Their samples go to no result folder.

use cachewalk_base::error::Result;

use super::benchmark::Benchmark;
use super::disturbance::Monitor;
use super::interleave::{Interleaver, Log};
use super::progress::Progress;
use super::runner::Runner;
use super::schedule::Due;
use super::verifier::Verifier;
use crate::results::{Sample, Status};
use crate::spec::Cell;

/// Takes a cell's last worker after its turns, and all the cell's samples.
type LastUse<'a> = &'a mut dyn FnMut(&mut Runner<'_>, &[Sample]);

/// The samples of each cell, once it has all its repetitions or has failed. The cells' numbers
/// must differ.
pub fn measure_cells(
    benchmark: &Benchmark<'_>,
    cells: &[Cell],
    verifier: &mut Verifier<'_>,
) -> Result<Vec<Vec<Sample>>> {
    measure_cells_then(benchmark, cells, verifier, &mut |_, _| {})
}

/// As [`measure_cells`]. `last_use` spares further runs the preparing of another worker.
pub fn measure_cells_then(
    benchmark: &Benchmark<'_>,
    cells: &[Cell],
    verifier: &mut Verifier<'_>,
    last_use: LastUse<'_>,
) -> Result<Vec<Vec<Sample>>> {
    let progress = &mut Progress::new(cells.iter().map(|cell| (cell, &[][..])));
    let (monitor, log) = (&mut Monitor::new(), &mut InMemory { samples: Vec::new(), last_use });
    loop {
        let rows = |cell: &Cell| log.rows(cell);
        let due = cells.iter().filter_map(|cell| {
            let rows: Vec<_> = rows(cell);
            let is_alive = rows.iter().all(|row| row.status == Status::Ok);
            (is_alive && cell.method.repetitions.need_more(&rows)).then(|| Due::new(cell, &rows))
        });
        let due: Vec<_> = due.collect();
        if due.is_empty() {
            let copies = |cell| rows(cell).into_iter().cloned().collect();
            return Ok(cells.iter().map(copies).collect());
        }
        Interleaver { benchmark, cells, seed: 1, verifier, monitor, log, progress }.run(due)?;
    }
}

struct InMemory<'a> {
    samples: Vec<Sample>,
    last_use: LastUse<'a>,
}

impl InMemory<'_> {
    fn rows(&self, cell: &Cell) -> Vec<&Sample> {
        self.samples.iter().filter(|row| row.cell == cell.id).collect()
    }
}

impl Log for InMemory<'_> {
    fn samples(&self) -> &[Sample] {
        &self.samples
    }

    fn add(&mut self, cell: &Cell, repetition: usize, sample: Sample) -> Result<()> {
        self.samples.push(Sample { cell: cell.id, repetition: repetition as u32, ..sample });
        Ok(())
    }

    fn before_end(&mut self, runner: &mut Runner<'_>) {
        let rows = self.rows(runner.cell);
        if !runner.cell.method.repetitions.need_more(&rows) {
            let rows: Vec<_> = rows.into_iter().cloned().collect();
            (self.last_use)(runner, &rows);
        }
    }

    fn describe(&self, cell: &Cell) -> String {
        cell.rows.first().map_or(&cell.setting.engine, |row| &row.contender).clone()
    }
}
