//! Searching engines and their options for the least time, in three stages.
//!
//! Each setting is first tried in one worker: every engine as it comes, and then the neighbours of
//! each promising engine's best. The best few then race in several workers each. The winner is last
//! confirmed on fresh samples, since those that chose it flatter it.

mod neighbours;
mod timed;

use std::time::{Duration, Instant};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use cachewalk_checks::verify::Checker;
use cachewalk_engines::Registry;
use cachewalk_machine::Machine;
use neighbours::REORDER;
pub use neighbours::RUNS;
pub use timed::Timed;

use super::benchmark::Benchmark;
use super::failures::{Failure, Reply};
use super::in_memory::measure_cells;
use super::runner::Runner;
use super::solve::{Problem, own_engine};
use super::verifier::Verifier;
use crate::format::unit::Unit;
use crate::results::{Sample, Status};
use crate::spec::{Cell, Repetitions, Setting};

/// The shares of the budget at which trying ends, and racing.
const TRYING: f64 = 0.55;
const RACING: f64 = 0.8;
/// The fresh workers of each setting in a race or a confirmation, and the most settings in a race.
const WORKERS: (f64, f64) = (3.0, 12.0);
const FINALISTS: usize = 9;
/// The options of an engine that is further behind than this are not tried.
const PROMISING: f64 = 2.5;
/// One worker's time may be off by this much.
const LUCK: f64 = 1.6;
/// What each changed option must gain.
const LEAST_GAIN: f64 = 1.03;

/// What to search for.
pub struct Goal<'a> {
    /// Where the search starts for each engine, with the options that stay as they are.
    pub starts: &'a [(Setting, Vec<String>)],
    /// The runs after one preparation. With no number, preparation does not count.
    pub runs: Option<u32>,
    pub budget: Duration,
}

/// The outcome of a search. Its times are fresh.
pub struct Tuned {
    pub best: Timed,
    /// The best other engine, and the settings that may be better for fewer or more runs. Where there
    /// is no number of runs, the starting point.
    pub others: Vec<Timed>,
    pub tried: usize,
    /// What the budget left no time for: each engine with an option and a value, or with neither.
    pub untried: Vec<(String, &'static str, String)>,
    /// The settings that gave a wrong answer or crashed, each with its failure.
    pub faults: Vec<(String, String)>,
}

struct Search<'a> {
    goal: Goal<'a>,
    problem: &'a Problem,
    benchmark: &'a Benchmark<'a>,
    verifier: Verifier<'a>,
    start: Instant,
    tried: Vec<Setting>,
    /// Those that ran, the best first.
    timed: Vec<Timed>,
    faults: Vec<(String, String)>,
}

impl Problem {
    pub fn tune(&self, registry: &Registry, goal: Goal<'_>) -> Result<Tuned> {
        goal.starts.iter().try_for_each(|(setting, _)| own_engine(registry, setting).map(drop))?;
        let (stored, machine) = (&self.stored, &Machine::detect()?.with_usable_cache_once()?);
        let mapped = stored.map()?;
        let checker = Checker::new(stored.shape(), mapped.block());
        let search = Search {
            goal,
            problem: self,
            benchmark: &Benchmark::new(registry, machine, stored, &self.workload),
            verifier: Verifier::new(&checker, stored, &self.workload.jobs),
            start: Instant::now(),
            tried: Vec::new(),
            timed: Vec::new(),
            faults: Vec::new(),
        };
        search.run().map_err(|failure| match failure.status {
            Status::Unsupported => Error::input(failure.message),
            _ => Error::failed(failure),
        })
    }
}

impl Search<'_> {
    fn run(mut self) -> Reply<Tuned> {
        say!("trying each setting once, which gives a rough time:");
        let (mut untried, mut refusal) = (Vec::new(), None);
        for (start, _) in self.goal.starts {
            if !self.timed.is_empty() && self.left(TRYING) <= 0.0 {
                untried.push((start.engine.clone(), "", String::new()));
            } else if let Err(failure) = self.try_once(start.clone(), "") {
                refusal = refusal
                    .filter(|it: &Failure| it.status != Status::Unsupported)
                    .or(Some(failure));
            }
        }
        if let Some(failure) = refusal.filter(|_| self.timed.is_empty()) {
            return Err(failure);
        }
        while let Some((setting, option)) =
            self.candidates().next().filter(|_| self.left(TRYING) > 0.0)
        {
            _ = self.try_once(setting, option);
        }
        untried.extend(
            self.candidates().map(|(it, option)| (it.engine, option, it.options[option].clone())),
        );
        self.race()?;
        let mut others = self.confirm()?;
        let best = others.remove(0);
        Ok(Tuned { best, others, tried: self.tried.len(), untried, faults: self.faults })
    }

    /// The seconds until this share of the budget is spent.
    fn left(&self, share: f64) -> f64 {
        share * self.goal.budget.as_secs_f64() - self.start.elapsed().as_secs_f64()
    }

    fn cost(&self, timed: &Timed) -> f64 {
        timed.total(self.goal.runs).value
    }

    fn start_of(&self, setting: &Setting) -> &(Setting, Vec<String>) {
        self.goal
            .starts
            .iter()
            .find(|(start, _)| start.engine == setting.engine)
            .expect("it has one")
    }

    /// The options in which a setting differs from its engine's start, as `key=value`.
    fn changed(&self, setting: &Setting) -> Vec<String> {
        let changed = setting
            .options
            .iter()
            .filter(|(key, it)| self.start_of(setting).0.options[*key] != **it);
        changed.map(|(key, value)| format!("{key}={value}")).collect()
    }

    /// Puts the best first. Of two that are level, that is the plainer.
    fn ranked(&self, mut all: Vec<Timed>) -> Vec<Timed> {
        let score =
            |it: &Timed| self.cost(it) * LEAST_GAIN.powi(self.changed(&it.setting).len() as i32);
        all.sort_by(|a, b| score(a).total_cmp(&score(b)));
        all
    }

    /// The untried neighbours of each promising engine's best, with the option that each changes.
    fn candidates(&self) -> impl Iterator<Item = (Setting, &'static str)> + use<> {
        let (mut found, least) = (Vec::new(), self.cost(&self.timed[0]));
        // Every order rebuilds the graph, which alone may cost more than there is to gain.
        let rebuilding = self
            .timed
            .iter()
            .filter_map(|it| it.recorded.number("renumber_seconds"))
            .reduce(f64::min);
        let can_reorder =
            self.goal.runs.is_none() || rebuilding.is_none_or(|seconds| seconds < least);
        for (place, timed @ Timed { setting, recorded, .. }) in self.timed.iter().enumerate() {
            let is_its_best =
                self.timed[..place].iter().all(|it| it.setting.engine != setting.engine);
            let Some(engine) = self.benchmark.registry.get(&setting.engine).filter(|_| is_its_best)
            else {
                continue;
            };
            let (jobs, caches) = (&self.problem.workload.jobs, self.benchmark.machine.caches());
            for (option, value) in
                neighbours::changes(engine, jobs, |key| &setting.options[key], recorded, caches)
            {
                let is_worth_it = match (option, &*value) {
                    (RUNS, _) => self.goal.runs.is_some(),
                    (REORDER, order) if order != "none" && !can_reorder => false,
                    _ => self.cost(timed) <= PROMISING * least,
                };
                let (start, fixed) = self.start_of(setting);
                // An engine that is told of other runs chooses all else anew.
                let mut candidate = if option == RUNS { start } else { setting }.clone();
                candidate.options.insert(option, value);
                if is_worth_it
                    && !fixed.iter().any(|key| key == option)
                    && !self.tried.contains(&candidate)
                {
                    found.push((candidate, option));
                }
            }
        }
        found.into_iter()
    }

    /// How long a candidate may take to prepare, and to run. Where preparing may take long and still
    /// matter, that is longer.
    fn patience(&self, option: &str) -> Duration {
        let Some(best) = self.timed.first() else { return Duration::MAX };
        let (cost, budget) = (self.cost(best), self.goal.budget.as_secs_f64());
        let seconds = match self.goal.runs.is_none() || option == RUNS {
            true => (10.0 * best.wall).max(budget / 10.0).min(self.left(RACING)),
            false => (3.0 * cost).min(budget / 20.0).max(cost),
        };
        Duration::try_from_secs_f64(best.wall + seconds.max(0.5)).unwrap_or(Duration::MAX)
    }

    /// Times a setting in one worker: a cold run, and warm ones unless it is slow or hopeless.
    fn try_once(&mut self, setting: Setting, option: &str) -> Reply<()> {
        self.tried.push(setting.clone());
        let (cell, start) = (self.cell(&setting, 0, 1, self.patience(option)), Instant::now());
        let (mut runner, least) =
            (Runner::new(&cell, self.benchmark), self.timed.first().map(|it| self.cost(it)));
        let mut runs = || {
            runner.get_ready(&mut self.verifier)?;
            let mut rows = runner.take_turn(1, &mut self.verifier)?;
            let cold = Timed::new(&setting, &rows, 0.0);
            let is_hopeless =
                least.is_some_and(|least| cold.total(self.goal.runs).value > 8.0 * least);
            if rows[0].bound {
                return Err(Failure::new(Status::Unsupported, "a bound gives no answer"));
            } else if (!is_hopeless || option == RUNS)
                && cold.parts()[1] < self.goal.budget.as_secs_f64() / 50.0
            {
                for _ in 0..2 {
                    rows.extend(runner.take_turn(1, &mut self.verifier)?);
                }
            }
            Ok(rows)
        };
        let timed = runs().map(|rows| Timed::new(&setting, &rows, start.elapsed().as_secs_f64()));
        let name = [vec![setting.engine.clone()], self.changed(&setting)].concat().join(" ");
        match &timed {
            Ok(timed) => say!("  {name}: {}", Unit::Seconds.show(self.cost(timed))),
            Err(failure) if failure.status == Status::Timeout => say!("  {name}: too slow"),
            Err(failure) if failure.status == Status::Unsupported => {}
            Err(failure) => say!("  {name}: {failure}"),
        }
        let timed = timed.inspect_err(|failure| self.note(&setting, failure))?;
        self.timed.push(timed);
        let all = std::mem::take(&mut self.timed);
        self.timed = self.ranked(all);
        Ok(())
    }

    fn note(&mut self, setting: &Setting, failure: &Failure) {
        if matches!(failure.status, Status::Wrong | Status::Crashed) {
            let name = format!("{} on {}", self.changed(setting).join(" "), setting.engine);
            self.faults.push((name.trim_start_matches(" on ").to_owned(), failure.to_string()));
        }
    }

    /// Has the best few take turns with the plainest that are near them, since the best may only have
    /// been lucky. Their winner comes first.
    fn race(&mut self) -> Reply<()> {
        let least = self.cost(&self.timed[0]);
        let mut finalists = self.timed.clone();
        finalists.retain(|it| self.cost(it) <= LUCK * least);
        let best = finalists.len().min(FINALISTS / 3);
        finalists[best..].sort_by_key(|it| self.changed(&it.setting).len());
        finalists.truncate(FINALISTS);
        let rounds = |all: &[Timed]| self.left(RACING) / all.iter().map(|it| it.wall).sum::<f64>();
        while finalists.len() > 1 && rounds(&finalists) < WORKERS.0 {
            finalists.pop();
        }
        if finalists.len() > 1 {
            say!("racing the best {}", finalists.len());
            let raced = self.measure(&finalists, rounds(&finalists))?;
            self.timed.retain(|it| finalists.iter().all(|other| other.setting != it.setting));
            self.timed.splice(..0, self.ranked(raced));
        }
        Ok(())
    }

    /// Times the winner afresh beside those that it will be set against. The best comes first.
    fn confirm(&mut self) -> Reply<Vec<Timed>> {
        let (best, all) = (&self.timed[0], &self.timed[..]);
        let mut chosen = vec![best.clone()];
        let others = match self.goal.runs {
            None => vec![all.iter().find(|it| it.setting == self.start_of(&it.setting).0)],
            Some(runs) => {
                let changes = best.changes(runs, all).map(|change| change.map(|(_, other)| other));
                [&[all.iter().find(|it| it.setting.engine != best.setting.engine)][..], &changes]
                    .concat()
            }
        };
        for other in others.into_iter().flatten() {
            chosen
                .extend(chosen.iter().all(|it| it.setting != other.setting).then(|| other.clone()));
        }
        if chosen.len() == 1 && self.goal.runs.is_none() {
            return Ok(chosen);
        }
        say!("confirming in fresh workers");
        let rounds = self.left(1.0) / chosen.iter().map(|it| it.wall).sum::<f64>();
        let fresh = self.measure(&chosen, rounds)?;
        Ok(if self.goal.runs.is_some() { self.ranked(fresh) } else { fresh })
    }

    /// Those of the settings that do not fail in about so many workers each, which take turns.
    fn measure(&mut self, settings: &[Timed], workers: f64) -> Reply<Vec<Timed>> {
        let workers = workers.clamp(WORKERS.0, WORKERS.1) as u32;
        let cell = |(it, id): (&Timed, u32)| Cell {
            id,
            ..self.cell(&it.setting, 1, workers, Duration::MAX)
        };
        let cells: Vec<_> = settings.iter().zip(0..).map(cell).collect();
        let (mut sound, mut last) = (Vec::new(), None);
        for (rows, timed) in
            measure_cells(self.benchmark, &cells, &mut self.verifier)?.iter().zip(settings)
        {
            match rows.iter().find(|row| row.status != Status::Ok) {
                None => sound.push(Timed::new(&timed.setting, rows, timed.wall)),
                Some(Sample { status, message, .. }) => {
                    let failure =
                        last.insert(Failure::new(*status, message.as_deref().unwrap_or_default()));
                    self.note(&timed.setting, failure);
                }
            }
        }
        last.filter(|_| sound.is_empty()).map_or(Ok(sound), Err)
    }

    fn cell(&self, setting: &Setting, warmup: u32, workers: u32, timeout: Duration) -> Cell {
        let threads = self.problem.threads.unwrap_or(self.benchmark.machine.max_threads());
        let mut cell = Cell::trial(setting.clone(), threads, self.problem.memory_limit, timeout);
        // As `settled` begins: very short runs are repeated, and disturbed turns made up for.
        let until_settled = Some(Duration::ZERO);
        cell.method.repetitions =
            Repetitions { workers, until_settled, ..Repetitions::exactly(workers) };
        cell.method.warmup = warmup;
        cell
    }
}
