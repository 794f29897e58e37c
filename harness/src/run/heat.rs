//! A heat: fresh workers for a group's cells. As many as memory holds are prepared side by side, and
//! then take turns in seeded order, so that a slow spell of the machine falls on all of them alike.

use std::time::{Duration, Instant};

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::random;
use cachewalk_machine::available_bytes;

use super::disturbance::Monitor;
use super::progress::Progress;
use super::protocol::{Failure, Reply};
use super::runner::{Runner, Testbed};
use super::sample_log::SampleLog;
use super::schedule::{Due, ELAPSED};
use super::verifier::Verifier;
use crate::results::{Sample, Status};
use crate::spec::{Cell, Group, Plan};

/// Each worker keeps its threads and their counters open, even while idle.
const MOST_AT_ONCE: usize = 64;
/// What an engine that has not been seen yet is taken to need, in copies of the graph.
const USUAL_COPIES: u64 = 3;
/// More turns of the same workers would say little that fresh workers do not say better.
const MOST_TURNS: usize = 5;
/// The disturbed turns of a heat that are made up for.
const MOST_REPEATED_TURNS: usize = 2;
/// What another program gives at one start, in a run that repeats until settled.
const EXTERNAL_REPETITIONS: usize = 3;

pub struct Heats<'a> {
    pub plan: &'a Plan,
    pub group: &'a Group,
    pub testbed: &'a Testbed<'a>,
    pub verifier: Verifier<'a>,
    pub monitor: &'a mut Monitor,
    pub log: &'a mut SampleLog,
    pub progress: &'a mut Progress,
}

/// A cell in a heat.
struct Lane<'a> {
    runner: Runner<'a>,
    due: Due<'a>,
    /// Its repetitions in this heat.
    taken: usize,
    /// The time spent on it that no sample holds yet.
    unbilled: Duration,
}

impl<'a> Heats<'a> {
    /// Gives each of these cells of the group a worker.
    pub fn run(&mut self, mut cells: Vec<Due<'a>>) -> Result<()> {
        // Where the group must be split, the cells that are compared most directly stay together.
        cells.sort_by_key(|due| {
            let conditions = &due.cell.conditions;
            (
                conditions.simulated,
                due.family,
                conditions.threads,
                conditions.memory_limit,
                conditions.cache.llc,
            )
        });
        let mut heat = Vec::<Lane>::new();
        for due in cells {
            let cell = due.cell;
            while !heat.is_empty() && (cell.conditions.simulated || !self.has_room(&heat, cell)) {
                let is_kin =
                    |lane: &Lane| lane.due.family == due.family && !cell.conditions.simulated;
                let others =
                    heat.iter().position(is_kin).filter(|&count| count > 0).unwrap_or(heat.len());
                if !cell.conditions.simulated && due.workers == 0 {
                    self.progress.say(&format!("note: there is room for {others} of these cells to take turns; the rest follow"));
                }
                self.take_turns(heat.drain(..others).collect())?;
            }
            let (runner, start) = (Runner::new(cell, self.testbed), Instant::now());
            let mut lane = Lane { runner, due, taken: 0, unbilled: Duration::ZERO };
            self.begin(cell)?;
            match lane.runner.get_ready(&mut self.verifier) {
                Ok(()) => heat.push(Lane { unbilled: start.elapsed(), ..lane }),
                Err(failure) => self.fail(lane, failure)?,
            }
            self.progress.prepared(cell);
        }
        self.take_turns(heat)
    }

    /// Whether one more worker is likely to fit, and leave room for any of these to run.
    fn has_room(&self, heat: &[Lane<'_>], newcomer: &Cell) -> bool {
        let memory: Vec<_> = heat.iter().map(|lane| lane.runner.memory()).collect();
        let usual = USUAL_COPIES * self.testbed.stored.shape().csr_bytes();
        let greatest = memory.iter().filter_map(|(_, peak)| *peak).fold(usual, u64::max);
        let growth =
            memory.iter().map(|(held, peak)| peak.unwrap_or(usual).saturating_sub(*held)).max();
        let needed = newcomer.conditions.memory_limit.map_or(greatest, |limit| limit.min(greatest))
            + growth.unwrap_or(0);
        // A tenth is left to the harness and its checks.
        let ours = self.testbed.machine.memory_bytes() / 10 * 9;
        let unheld = ours.saturating_sub(memory.iter().map(|(held, _)| held).sum());
        heat.len() < MOST_AT_ONCE && needed < unheld.min(available_bytes().unwrap_or(u64::MAX))
    }

    /// Each cell takes the turns that it owes. Those that repeat until settled go on for about as
    /// long as they took to get ready, and make up for disturbed turns.
    fn take_turns(&mut self, mut heat: Vec<Lane<'a>>) -> Result<()> {
        let (number, start) = (self.next_heat(), Instant::now());
        let getting_ready: Duration = heat.iter().map(|lane| lane.unbilled).sum();
        let (mut planned, mut repeated) = (1, 0);
        for turn in 0.. {
            let is_due = |lane: &Lane| match lane.due.cell.method.repetitions.until_settled {
                Some(_) if lane.runner.has_worker() => {
                    turn < lane.due.quota.max(planned + repeated)
                }
                _ => lane.taken < lane.due.quota,
            };
            let mut order: Vec<_> =
                heat.iter().filter(|lane| is_due(lane)).map(|lane| lane.due.cell.id).collect();
            if order.is_empty() {
                break;
            }
            let seed = random::hash(random::hash(self.group.seed, number.into()), turn as u64);
            order.sort_by_key(|&cell| random::hash(seed, cell.into()));
            let mut was_disturbed = false;
            for cell in order {
                let place =
                    heat.iter().position(|lane| lane.due.cell.id == cell).expect("it is due");
                // Cells that take turns count the same events, so that their counts are paired too.
                heat[place].runner.round = heat[place].due.repetitions + turn;
                match self.take_turn(&mut heat[place])? {
                    Ok(samples) => {
                        was_disturbed |= samples.iter().any(Sample::is_disturbed);
                        self.record(&mut heat[place], samples, number, turn)?;
                    }
                    Err(failure) => self.fail(heat.remove(place), failure)?,
                }
            }
            if turn == 0 {
                planned =
                    (getting_ready.div_duration_f64(start.elapsed()) as usize).clamp(1, MOST_TURNS);
            }
            repeated += usize::from(was_disturbed && repeated < MOST_REPEATED_TURNS.min(planned));
        }
        for Lane { mut runner, due, .. } in heat {
            let printed = runner.leave();
            // Every worker of a cell would say the same.
            for line in printed.lines().filter(|_| due.workers == 0) {
                self.progress.say(&format!("{}: {line}", due.cell.setting.engine));
            }
        }
        Ok(())
    }

    fn take_turn(&mut self, lane: &mut Lane<'_>) -> Result<Reply<Vec<Sample>>> {
        let cell = lane.due.cell;
        let least = cell.method.repetitions.until_settled.map_or(1, |_| EXTERNAL_REPETITIONS);
        let wanted = lane.due.quota.saturating_sub(lane.taken).max(least);
        loop {
            self.begin(cell)?;
            let before =
                lane.runner.has_worker().then(|| self.monitor.before_run(&lane.runner.cpus));
            self.testbed.signals.was_suspended();
            let start = Instant::now();
            let mut taken = lane.runner.take_turn(wanted, &mut self.verifier);
            // A time that spans Ctrl-Z is not the engine's.
            if taken.is_ok() && self.testbed.signals.was_suspended() && !cell.conditions.simulated {
                continue;
            }
            if let (Some(before), Ok([sample])) = (before, taken.as_deref_mut()) {
                self.monitor.after_run(before, sample);
            }
            lane.unbilled += start.elapsed();
            return Ok(taken);
        }
    }

    fn record(
        &mut self,
        lane: &mut Lane<'_>,
        samples: Vec<Sample>,
        heat: u32,
        turn: usize,
    ) -> Result<()> {
        let (cell, count) = (lane.due.cell, samples.len() as f64);
        let elapsed = std::mem::take(&mut lane.unbilled).as_secs_f64() / count;
        for (mut sample, turn) in samples.into_iter().zip(turn..) {
            let repetition = lane.due.repetitions + lane.taken;
            let place = [
                ("heat", heat.into()),
                ("turn", turn as f64),
                ("worker", lane.due.workers as f64),
                (ELAPSED, elapsed),
            ];
            if !sample.is_simulated() {
                sample.values.extend(place.map(|(column, value)| (column.to_owned(), value)));
            }
            // A timeline has thousands of entries, and one is enough to look at.
            sample.series.retain(|name, _| repetition == 0 || !name.starts_with("timeline_"));
            self.log.record(cell, repetition, &sample)?;
            lane.taken += 1;
            if lane.taken <= lane.due.quota {
                self.progress.repeated(cell);
            }
        }
        Ok(())
    }

    /// One more than the group's last heat, which may have run before a stop.
    fn next_heat(&self) -> u32 {
        let samples = self.log.folder.samples.iter();
        let ours = samples.filter(|row| self.group.cells.iter().any(|cell| cell.id == row.cell));
        ours.filter_map(Sample::heat).max().map_or(0, |last| last + 1)
    }

    fn begin(&mut self, cell: &Cell) -> Result<()> {
        self.progress.show(self.plan.describe(cell));
        self.go_on()
    }

    fn fail(&mut self, lane: Lane<'_>, failure: Failure) -> Result<()> {
        if failure.status == Status::Crashed {
            // A signal to the whole job may reach a worker first. Its death is then no result.
            std::thread::sleep(Duration::from_millis(200));
        }
        self.go_on()?;
        let Due { cell, repetitions, .. } = lane.due;
        if failure.status != Status::Unsupported {
            let name = self.plan.describe(cell);
            self.progress.say(&format!("{}: {name}: {}", failure.status.name(), failure.message));
        }
        self.progress.abandoned(cell);
        self.log.record(cell, repetitions + lane.taken, &lane.runner.failed(failure))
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
