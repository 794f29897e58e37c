//! Measuring a plan, pass after pass, until no cell is due.

use std::cell::OnceCell;
use std::collections::HashMap;

use cachewalk_base::error::Result;
use cachewalk_base::say;
use cachewalk_checks::verify::Checker;

use super::benchmark::Benchmark;
use super::disturbance::Monitor;
use super::inputs::Input;
use super::interleave::{Interleaver, Log};
use super::progress::Progress;
use super::sample_log::SampleLog;
use super::schedule::Pass;
use super::start::Run;
use super::verifier::Verifier;
use crate::results::Sample;
use crate::spec::{Cell, Plan};

pub fn measure(run: &mut Run<'_>) -> Result<()> {
    let Run { plan, shard, registry, events, ref machine, ref inputs, ref mut log, .. } = *run;
    let (progress, monitor) = (&mut progress(plan, inputs, log), &mut Monitor::new());
    // Checkers hold reference answers, and perhaps an undirected copy of their graph.
    let all_rows: u64 = inputs.iter().map(|input| input.stored.shape().csr_bytes()).sum();
    let keeps_checkers = all_rows < machine.memory_bytes / 8;
    let mappings: Vec<_> = inputs.iter().map(|_| OnceCell::new()).collect();
    let (mut checkers, mut passed) = (HashMap::new(), HashMap::new());
    let count = inputs.iter().map(|input| input.groups.len()).sum();
    for number in 0.. {
        let pass = Pass::next(plan, shard, &log.folder);
        if shard.is_none() && pass.due.values().all(|due| due.repetitions > 0) {
            plan.unchecked.iter().try_for_each(|column| column.check(&log.folder))?;
        }
        match number {
            _ if pass.due.is_empty() => break,
            0 if !plan.earlier.is_empty() => say!("extending {}", log.dir.display()),
            0 if !log.folder.samples.is_empty() => say!("resuming {}", log.dir.display()),
            0 => {}
            _ => progress.pass(&pass),
        }
        let mut place = 0;
        for (Input { stored, record, weights, groups }, mapping) in inputs.iter().zip(&mappings) {
            for (group, workload) in groups {
                place += 1;
                let due: Vec<_> =
                    group.cells.iter().filter_map(|cell| pass.due.get(&cell.id).copied()).collect();
                if due.is_empty() {
                    continue;
                } else if number == 0 {
                    progress.group(place, count, &group.name());
                }
                let mapped = match mapping.get() {
                    Some(mapped) => mapped,
                    None => stored.map().map(|mapped| mapping.get_or_init(|| mapped))?,
                };
                let checker = checkers.entry(record.index).or_insert_with(|| {
                    let expected = groups.iter().flat_map(|(_, workload)| &workload.expected);
                    Checker::new(stored.shape(), mapped.block()).expecting(expected)
                });
                let verifier = &mut Verifier::new(checker, stored, &workload.jobs);
                if let Some(earlier) = passed.remove(&place) {
                    verifier.passed = earlier;
                }
                let (weights, cells, seed) = (weights.as_deref(), &group.cells[..], group.seed);
                let benchmark = &Benchmark {
                    events,
                    weights,
                    ..Benchmark::new(registry, machine, stored, workload)
                };
                Interleaver { benchmark, cells, seed, verifier, monitor, log, progress }
                    .run(due)?;
                passed.insert(place, verifier.passed.clone());
            }
            checkers.retain(|_, _| keeps_checkers);
        }
    }
    Ok(())
}

fn progress(plan: &Plan, inputs: &[Input<'_>], log: &SampleLog) -> Progress {
    let done = log.folder.by_cell();
    let rows = |cell: &Cell| done.get(&cell.id)?.get(*plan.earlier.get(&cell.id).unwrap_or(&0)..);
    let cells = inputs.iter().flat_map(|input| &input.groups).flat_map(|(group, _)| &group.cells);
    let open = cells.filter(|cell| !plan.closed.contains(&cell.id));
    Progress::new(open.map(|cell| (cell, rows(cell).unwrap_or_default())))
}

impl Log for SampleLog {
    fn samples(&self) -> &[Sample] {
        &self.folder.samples
    }

    fn add(&mut self, cell: &Cell, repetition: usize, sample: Sample) -> Result<()> {
        self.record(cell, repetition, &sample)
    }

    fn describe(&self, cell: &Cell) -> String {
        let planned = self.folder.manifest.cells.iter().find(|planned| planned.cell == cell.id);
        planned.map(ToString::to_string).unwrap_or_default()
    }
}
