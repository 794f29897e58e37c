//! Measuring a plan, pass after pass, until no cell is due.

use std::cell::OnceCell;
use std::collections::HashMap;

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use cachewalk_checks::verify::Checker;
use cachewalk_engines::Registry;
use cachewalk_machine::{Machine, Proven};

use super::Verifier;
use super::disturbance::Monitor;
use super::heat::Heats;
use super::progress::Progress;
use super::runner::Testbed;
use super::sample_log::SampleLog;
use super::schedule::Pass;
use super::signals::Signals;
use super::stage::{Stage, Work};
use crate::results::Shard;
use crate::spec::{Cell, Plan};

pub fn measure(
    plan: &Plan,
    shard: Option<Shard>,
    stages: &[Stage<'_>],
    registry: &Registry,
    machine: &Machine,
    events: Option<&Proven>,
    log: &mut SampleLog,
) -> Result<()> {
    let signals = &Signals::listen().map_err(Error::failed)?;
    let (progress, monitor) = (&mut progress(stages, log), &mut Monitor::new());
    // Checkers hold reference answers, and perhaps an undirected copy of their graph.
    let all_rows: u64 = stages.iter().map(|stage| stage.stored.shape().csr_bytes()).sum();
    let keeps_checkers = all_rows < machine.memory_bytes() / 8;
    let mappings: Vec<_> = stages.iter().map(|_| OnceCell::new()).collect();
    let (mut checkers, mut passed) = (HashMap::new(), HashMap::new());
    let count = stages.iter().map(|stage| stage.work.len()).sum();
    for number in 0.. {
        let pass = Pass::next(plan, shard, &log.folder);
        if shard.is_none() && pass.due.values().all(|due| due.repetitions > 0) {
            plan.unchecked.iter().try_for_each(|column| column.check(&log.folder))?;
        }
        match number {
            _ if pass.due.is_empty() => break,
            0 if !log.folder.samples.is_empty() => say!("resuming {}", log.dir.display()),
            0 => {}
            _ => progress.pass(&pass),
        }
        let mut place = 0;
        for (Stage { stored, record, weights, work }, mapping) in stages.iter().zip(&mappings) {
            for Work { group, batches, jobs } in work {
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
                let checker = checkers
                    .entry(record.index)
                    .or_insert_with(|| Checker::new(stored.shape(), mapped.block()));
                let verifier = Verifier::new(checker, stored, jobs).knowing(passed.remove(&place));
                let weights = weights.as_deref();
                let testbed =
                    &Testbed { registry, machine, signals, events, stored, batches, jobs, weights };
                let mut heats = Heats { plan, group, testbed, verifier, monitor, log, progress };
                heats.run(due)?;
                passed.insert(place, heats.verifier.passed());
            }
            checkers.retain(|_, _| keeps_checkers);
        }
    }
    Ok(())
}

fn progress(stages: &[Stage<'_>], log: &SampleLog) -> Progress {
    let done = log.folder.by_cell();
    let mut cells = Vec::new();
    for stage in stages {
        let size = stage.stored.shape().arcs + stage.stored.shape().vertices as u64;
        let repeated = |cell: &Cell| done.get(&cell.id).map_or(0, Vec::len);
        let own = stage.work.iter().flat_map(|work| &work.group.cells);
        cells.extend(own.map(|cell| (cell, size, repeated(cell))));
    }
    Progress::new(cells.into_iter())
}
