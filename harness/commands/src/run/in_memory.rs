//! Measuring cells of no plan, for `explain` and `sweep`. Their samples go to no result folder.

use cachewalk_base::error::Result;

use super::benchmark::Benchmark;
use super::disturbance::Monitor;
use super::interleave::{Interleaver, Log};
use super::progress::Progress;
use super::schedule::Due;
use super::verifier::Verifier;
use crate::results::{Sample, Status};
use crate::spec::Cell;

/// The samples of each cell, once it has all its repetitions or has failed. The cells' numbers
/// must differ.
pub fn measure_cells(
    benchmark: &Benchmark<'_>,
    cells: &[Cell],
    verifier: &mut Verifier<'_>,
) -> Result<Vec<Vec<Sample>>> {
    let progress = &mut Progress::new(cells.iter().map(|cell| (cell, 1, 0)));
    let (monitor, mut samples) = (&mut Monitor::new(), Vec::<Sample>::new());
    loop {
        let rows = |cell: &Cell| samples.iter().filter(|row| row.cell == cell.id).collect();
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
        let log = &mut samples;
        Interleaver { benchmark, cells, seed: 1, verifier, monitor, log, progress }.run(due)?;
    }
}

impl Log for Vec<Sample> {
    fn samples(&self) -> &[Sample] {
        self
    }

    fn add(&mut self, cell: &Cell, repetition: usize, sample: Sample) -> Result<()> {
        self.push(Sample { cell: cell.id, repetition: repetition as u32, ..sample });
        Ok(())
    }

    fn describe(&self, cell: &Cell) -> String {
        cell.rows.first().map_or(&cell.setting.engine, |row| &row.contender).clone()
    }
}
