//! The order in which a group's cells run. As many as memory holds are prepared side by side, and
//! then take turns in seeded order, so that a slow spell of the machine falls on all of them alike.

use std::time::Duration;

use cachewalk_engines::random;

use super::progress::Progress;
use super::protocol::Failure;
use super::runner::{Runner, Testbed};
use super::sample_log::SampleLog;
use super::verifier::Verifier;
use crate::error::{Error, Result};
use crate::machine::available_bytes;
use crate::results::Status;
use crate::spec::{Cell, Group, Plan};

/// Each worker keeps its threads and their counters open, even while idle.
const MOST_WORKERS: usize = 64;
/// What an engine that has not been seen yet is taken to need, in copies of the graph.
const USUAL_COPIES: u64 = 3;
/// The column that numbers a group's heats.
const HEAT: &str = "heat";

pub struct Heats<'a> {
    pub plan: &'a Plan,
    pub group: &'a Group,
    pub testbed: &'a Testbed<'a>,
    pub verifier: Verifier<'a>,
    pub log: &'a mut SampleLog,
    pub progress: &'a mut Progress,
}

impl<'a> Heats<'a> {
    /// Measures what is left of the group.
    pub fn run(mut self) -> Result<()> {
        let mut cells: Vec<_> = self.group.cells.iter().collect();
        // Where the group must be split, the cells that are compared most directly stay together.
        cells.sort_by_key(|cell| {
            let conditions = &cell.conditions;
            (
                conditions.simulated,
                conditions.threads,
                conditions.memory_limit,
                conditions.cache.llc,
            )
        });
        let mut heat = Vec::new();
        for cell in cells {
            let Some(seconds) = self.log.unfinished(cell) else { continue };
            if !heat.is_empty() && (cell.conditions.simulated || !self.has_room(&heat, cell)) {
                if !cell.conditions.simulated {
                    let count = heat.len();
                    self.progress.say(&format!("note: there is room for {count} of these cells to take turns; the rest follow"));
                }
                self.take_turns(std::mem::take(&mut heat))?;
            }
            let mut runner = Runner::new(cell, self.testbed, seconds);
            self.begin(&runner)?;
            match runner.get_ready(&mut self.verifier) {
                Ok(()) => heat.push(runner),
                Err(failure) => self.fail(runner, failure)?,
            }
            self.progress.prepared(cell);
        }
        self.take_turns(heat)
    }

    /// Whether one more worker is likely to fit, and leave room for any of these to run.
    fn has_room(&self, heat: &[Runner<'_>], newcomer: &Cell) -> bool {
        let memory: Vec<_> = heat.iter().map(Runner::memory).collect();
        let usual = USUAL_COPIES * self.testbed.stored.shape().csr_bytes();
        let greatest = memory.iter().filter_map(|(_, peak)| *peak).fold(usual, u64::max);
        let growth =
            memory.iter().map(|(held, peak)| peak.unwrap_or(usual).saturating_sub(*held)).max();
        let needed = newcomer.conditions.memory_limit.map_or(greatest, |limit| limit.min(greatest))
            + growth.unwrap_or(0);
        // A tenth is left to the harness and its checks.
        let ours = self.testbed.machine.memory_bytes() / 10 * 9;
        let unheld = ours.saturating_sub(memory.iter().map(|(held, _)| held).sum());
        heat.len() < MOST_WORKERS && needed < unheld.min(available_bytes().unwrap_or(u64::MAX))
    }

    fn take_turns(&mut self, mut heat: Vec<Runner<'a>>) -> Result<()> {
        let number = self.next_heat();
        while let Some(next) = self.next_turn(&heat) {
            let runner = &mut heat[next];
            self.begin(runner)?;
            self.testbed.signals.was_suspended();
            match runner.take_turn(&mut self.verifier) {
                // A time that spans Ctrl-Z is not the engine's.
                Ok(_)
                    if self.testbed.signals.was_suspended()
                        && !runner.cell.conditions.simulated => {}
                Ok(samples) => {
                    for mut sample in samples {
                        if !sample.is_simulated() {
                            sample.values.insert(HEAT.to_owned(), number);
                        }
                        self.log.record(runner.cell, runner.seconds.len(), &sample)?;
                        runner.seconds.push(sample.seconds.unwrap_or(f64::NAN));
                        self.progress.repeated(runner.cell);
                    }
                }
                Err(failure) => self.fail(heat.remove(next), failure)?,
            }
        }
        for mut runner in heat {
            let printed = runner.leave();
            printed.lines().for_each(|line| {
                self.progress.say(&format!("{}: {line}", runner.cell.setting.engine))
            });
        }
        Ok(())
    }

    /// One more than the group's last heat, which may have run before a stop.
    fn next_heat(&self) -> f64 {
        let samples = self.log.folder.samples.iter();
        let ours = samples.filter(|row| self.group.cells.iter().any(|cell| cell.id == row.cell));
        ours.filter_map(|row| row.number(HEAT)).reduce(f64::max).map_or(0.0, |last| last + 1.0)
    }

    /// Of those that have run least, the first in this round's order. While any cell needs more
    /// repetitions, its rivals go on too, as far as their own settings allow.
    fn next_turn(&self, heat: &[Runner<'_>]) -> Option<usize> {
        heat.iter().find(|runner| runner.cell.method.repetitions.need_more(&runner.seconds))?;
        let allowed =
            |&place: &usize| heat[place].cell.method.repetitions.allow_more(&heat[place].seconds);
        (0..heat.len()).filter(allowed).min_by_key(|&place| {
            let (round, cell) = (heat[place].seconds.len() as u64, heat[place].cell.id);
            (round, random::hash(random::hash(self.group.seed, round), cell.into()))
        })
    }

    fn begin(&mut self, runner: &Runner<'_>) -> Result<()> {
        self.progress.show(self.plan.describe(runner.cell));
        self.go_on()
    }

    fn fail(&mut self, runner: Runner<'_>, failure: Failure) -> Result<()> {
        if failure.status == Status::Crashed {
            // A signal to the whole job may reach a worker first. Its death is then no result.
            std::thread::sleep(Duration::from_millis(200));
        }
        self.go_on()?;
        let name = self.plan.describe(runner.cell);
        if failure.status != Status::Unsupported {
            self.progress.say(&format!("{}: {name}: {}", failure.status.name(), failure.message));
        }
        self.progress.abandoned(runner.cell);
        self.log.record(runner.cell, runner.seconds.len(), &runner.failed(failure))
    }

    fn go_on(&self) -> Result<()> {
        if self.testbed.signals.must_stop() {
            return Err(Error::failed(
                "interrupted; finished samples are kept, and the same command resumes",
            ));
        }
        Ok(())
    }
}
