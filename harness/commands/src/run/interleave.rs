//! The measuring loop: randomised interleaved trials. Each cell gets a fresh worker. As many as
//! memory holds are prepared side by side, and then take turns in seeded order, so that a slow spell
//! of the machine falls on all of them alike. The column `heat` numbers these sets of workers.

use std::time::{Duration, Instant};

use cachewalk_base::error::Result;
use cachewalk_engines::random;
use cachewalk_machine::available_bytes;

use super::benchmark::Benchmark;
use super::disturbance::Monitor;
use super::failures::{Failure, Reply};
use super::progress::Progress;
use super::protocol::ENGINE_PREFIX;
use super::runner::Runner;
use super::schedule::{Due, ELAPSED};
use super::side_by_side::side_by_side;
use super::verifier::Verifier;
use crate::results::columns::is_harness;
use crate::results::{Sample, Status};
use crate::signals;
use crate::spec::Cell;

/// Each worker keeps its threads and their counters open, even while idle.
const MOST_AT_ONCE: usize = 64;
/// What an engine that has not been seen yet is taken to need, in copies of the graph.
const USUAL_COPIES: u64 = 3;
/// More turns of the same workers would say little that fresh workers do not say better.
const MOST_TURNS: usize = 5;
/// The disturbed turns of a set of workers that are made up for.
const MOST_REPEATED_TURNS: usize = 2;
/// What another program gives at one start, in a run that repeats until settled.
const EXTERNAL_REPETITIONS: usize = 3;

/// Where samples are kept.
pub trait Log {
    fn samples(&self) -> &[Sample];
    fn add(&mut self, cell: &Cell, repetition: usize, sample: Sample) -> Result<()>;
    /// Sees a worker that is about to end, when all beside it have had their turns.
    fn before_end(&mut self, _: &mut Runner<'_>) {}
    /// The cell as messages name it.
    fn describe(&self, cell: &Cell) -> String;
}

pub struct Interleaver<'a, 'v> {
    pub benchmark: &'a Benchmark<'a>,
    /// All that may take turns with each other, due or not.
    pub cells: &'a [Cell],
    /// Seeds the order of turns.
    pub seed: u64,
    pub verifier: &'a mut Verifier<'v>,
    pub monitor: &'a mut Monitor,
    pub log: &'a mut dyn Log,
    pub progress: &'a mut Progress,
}

/// A cell whose worker is alive.
struct Active<'a> {
    runner: Runner<'a>,
    due: Due<'a>,
    /// This worker's repetitions.
    taken: usize,
    /// The time spent on it that no sample holds yet.
    unrecorded: Duration,
}

impl<'a> Interleaver<'a, '_> {
    /// Gives each of these cells of the group a worker.
    pub fn run(&mut self, cells: Vec<Due<'a>>) -> Result<()> {
        let (simulated, timed) = cells.into_iter().partition(|due| due.cell.conditions.simulated);
        self.time(timed)?;
        self.simulate(simulated)
    }

    fn simulate(&mut self, cells: Vec<Due<'a>>) -> Result<()> {
        let benchmark = self.benchmark;
        let simulate = |due: Due<'a>, verifier: &mut Verifier<'_>| {
            let mut runner = Runner::new(due.cell, benchmark);
            let sample = runner.simulated_sample(verifier);
            (Active { runner, due, taken: 0, unrecorded: Duration::ZERO }, sample)
        };
        if let Some(first) = cells.first() {
            self.begin(first.cell)?;
        }
        side_by_side(benchmark, self.verifier.checker, cells, simulate, |(mut active, sample)| {
            self.progress.prepared(active.due.cell);
            match sample {
                Ok(sample) => self.record(&mut active, vec![sample], 0, 0),
                Err(failure) => self.fail(active, failure),
            }
        })
    }

    fn time(&mut self, mut cells: Vec<Due<'a>>) -> Result<()> {
        // Where the group must be split, the cells that are compared most directly stay together.
        cells.sort_by_key(|due| {
            let conditions = &due.cell.conditions;
            (due.family, conditions.threads, conditions.memory_limit, conditions.cache.llc)
        });
        let mut alive = Vec::<Active>::new();
        for due in cells {
            let cell = due.cell;
            while !alive.is_empty() && !self.has_room(&alive, cell) {
                let is_related = |active: &Active| active.due.family == due.family;
                let unrelated = alive.iter().position(is_related).filter(|&count| count > 0);
                let others = unrelated.unwrap_or(alive.len());
                if due.workers == 0 {
                    self.progress.say(&format!("note: there is room for {others} of these cells to take turns; the rest follow"));
                }
                self.take_turns(alive.drain(..others).collect())?;
            }
            let (runner, start) = (Runner::new(cell, self.benchmark), Instant::now());
            let mut active = Active { runner, due, taken: 0, unrecorded: Duration::ZERO };
            self.begin(cell)?;
            match active.runner.get_ready(self.verifier) {
                Ok(()) => alive.push(Active { unrecorded: start.elapsed(), ..active }),
                Err(failure) => self.fail(active, failure)?,
            }
            self.progress.prepared(cell);
        }
        self.take_turns(alive)
    }

    /// Whether one more worker is likely to fit, and leave room for any of these to run.
    fn has_room(&self, alive: &[Active<'_>], newcomer: &Cell) -> bool {
        let memory: Vec<_> = alive.iter().map(|active| active.runner.memory()).collect();
        let usual = USUAL_COPIES * self.benchmark.stored.shape().csr_bytes();
        let greatest = memory.iter().filter_map(|(_, peak)| *peak).fold(usual, u64::max);
        let growth =
            memory.iter().map(|(held, peak)| peak.unwrap_or(usual).saturating_sub(*held)).max();
        let needed = newcomer.conditions.memory_limit.map_or(greatest, |limit| limit.min(greatest))
            + growth.unwrap_or(0);
        // A tenth is left to the harness and its checks.
        let ours = self.benchmark.machine.memory_bytes / 10 * 9;
        let unheld = ours.saturating_sub(memory.iter().map(|(held, _)| held).sum());
        alive.len() < MOST_AT_ONCE && needed < unheld.min(available_bytes().unwrap_or(u64::MAX))
    }

    /// Each cell takes the turns that it owes. Those that repeat until settled go on for about as
    /// long as they took to get ready, and make up for disturbed turns.
    fn take_turns(&mut self, mut alive: Vec<Active<'a>>) -> Result<()> {
        let (number, start) = (self.next_heat(), Instant::now());
        let getting_ready: Duration = alive.iter().map(|active| active.unrecorded).sum();
        let (mut planned, mut repeated) = (1, 0);
        for turn in 0.. {
            let is_due = |active: &&Active| match active.due.cell.method.repetitions.until_settled {
                Some(_) if active.runner.has_worker() => {
                    turn < active.due.quota.max(planned + repeated)
                }
                _ => active.taken < active.due.quota,
            };
            let mut order: Vec<_> = alive.iter().filter(is_due).map(|it| it.due.cell.id).collect();
            if order.is_empty() {
                break;
            }
            let seed = random::hash(random::hash(self.seed, number.into()), turn as u64);
            order.sort_by_key(|&cell| random::hash(seed, cell.into()));
            let mut was_disturbed = false;
            for cell in order {
                let place =
                    alive.iter().position(|active| active.due.cell.id == cell).expect("it is due");
                // Cells that take turns count the same events, so that their counts are paired too.
                alive[place].runner.round = alive[place].due.repetitions + turn;
                match self.take_turn(&mut alive[place])? {
                    Ok(samples) => {
                        was_disturbed |= samples.iter().any(Sample::is_disturbed);
                        self.record(&mut alive[place], samples, number, turn)?;
                    }
                    Err(failure) => self.fail(alive.remove(place), failure)?,
                }
            }
            if turn == 0 {
                planned =
                    (getting_ready.div_duration_f64(start.elapsed()) as usize).clamp(1, MOST_TURNS);
            }
            repeated += usize::from(was_disturbed && repeated < MOST_REPEATED_TURNS.min(planned));
        }
        for Active { mut runner, due, .. } in alive {
            self.log.before_end(&mut runner);
            let printed = runner.finish();
            // Every worker of a cell would say the same.
            for line in printed.lines().filter(|_| due.workers == 0) {
                self.progress.say(&format!("{}: {line}", due.cell.setting.engine));
            }
        }
        Ok(())
    }

    fn take_turn(&mut self, active: &mut Active<'_>) -> Result<Reply<Vec<Sample>>> {
        let cell = active.due.cell;
        let least = cell.method.repetitions.until_settled.map_or(1, |_| EXTERNAL_REPETITIONS);
        let wanted = active.due.quota.saturating_sub(active.taken).max(least);
        loop {
            self.begin(cell)?;
            let before = self.monitor.before_run(&active.runner.cpus);
            signals::was_suspended();
            let start = Instant::now();
            let mut taken = active.runner.take_turn(wanted, self.verifier);
            // A time that spans Ctrl-Z is not the engine's.
            if taken.is_ok() && signals::was_suspended() {
                continue;
            }
            if let Ok(samples) = &mut taken {
                self.monitor.after_run(before, samples);
            }
            active.unrecorded += start.elapsed();
            return Ok(taken);
        }
    }

    fn record(
        &mut self,
        active: &mut Active<'_>,
        samples: Vec<Sample>,
        number: u32,
        turn: usize,
    ) -> Result<()> {
        let (cell, count) = (active.due.cell, samples.len() as f64);
        let elapsed = std::mem::take(&mut active.unrecorded).as_secs_f64() / count;
        for (mut sample, turn) in samples.into_iter().zip(turn..) {
            let repetition = active.due.repetitions + active.taken;
            let place = [
                ("heat", number.into()),
                ("turn", turn as f64),
                ("worker", active.due.workers as f64),
                (ELAPSED, elapsed),
            ];
            if !sample.is_simulated() {
                sample.values.extend(place.map(|(column, value)| (column.to_owned(), value)));
            }
            // A timeline has thousands of entries, and one is enough to look at.
            sample.series.retain(|name, _| repetition == 0 || !name.starts_with("timeline_"));
            self.warn_of_renamed_columns(cell, &sample);
            self.log.add(cell, repetition, sample)?;
            active.taken += 1;
            self.progress.charge(cell);
        }
        Ok(())
    }

    fn warn_of_renamed_columns(&mut self, cell: &Cell, sample: &Sample) {
        let columns = sample.values.keys().chain(sample.notes.keys()).chain(sample.series.keys());
        let own_names = columns.filter_map(|column| column.strip_prefix(ENGINE_PREFIX));
        for name in own_names.filter(|name| is_harness(name)) {
            self.progress.say_once(format!(
                "warning: the harness has a column `{name}`, so that of `{}` is `{ENGINE_PREFIX}{name}`",
                cell.setting.engine
            ));
        }
    }

    /// One more than these cells' last `heat`, which may have run before a stop.
    fn next_heat(&self) -> u32 {
        let samples = self.log.samples().iter();
        let ours = samples.filter(|row| self.cells.iter().any(|cell| cell.id == row.cell));
        ours.filter_map(Sample::heat).max().map_or(0, |last| last + 1)
    }

    fn begin(&mut self, cell: &Cell) -> Result<()> {
        self.progress.show(self.log.describe(cell));
        signals::check()
    }

    fn fail(&mut self, active: Active<'_>, failure: Failure) -> Result<()> {
        let failure = failure.diagnosed(self.benchmark.stored);
        if failure.status == Status::Crashed && !failure.retry {
            // A signal to the whole job may reach a worker first. Its death is then no result.
            std::thread::sleep(Duration::from_millis(200));
        }
        signals::check()?;
        let Due { cell, repetitions, .. } = active.due;
        if failure.status != Status::Unsupported {
            let name = self.log.describe(cell);
            self.progress.say(&format!("{}: {name}: {}", failure.status.name(), failure.message));
        }
        self.progress.abandoned(cell);
        self.log.add(cell, repetitions + active.taken, active.runner.failed(failure))
    }
}
