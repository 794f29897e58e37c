//! Tuning an engine's options by coordinate search: the best setting so far meets its neighbours
//! one at a time, taking turns with each, and gives way only to one that is clearly faster.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use cachewalk_base::stats::{self, Estimate};
use cachewalk_checks::verify::Checker;
use cachewalk_engines::options::{Domain, OptionSpec, parse_bytes};
use cachewalk_engines::{Caches, Registry};
use cachewalk_machine::Machine;

use super::benchmark::Benchmark;
use super::failures::{Failure, Reply};
use super::in_memory::measure_cells;
use super::runner::Runner;
use super::solve::Problem;
use super::verifier::Verifier;
use crate::results::{Sample, Status};
use crate::spec::{Cell, Repetitions, Setting};

const ROUNDS: u32 = 7;
/// A smaller gain is not worth a line in a spec.
const LEAST_GAIN: f64 = 1.02;
/// A candidate whose best run is this much slower than the incumbent's worst needs no more rounds.
const HOPELESS: f64 = 1.1;
/// The rest of the budget confirms the winner on fresh samples, since those that chose it flatter it.
const SEARCH_SHARE: f64 = 0.8;

/// The outcome of a search.
pub struct Tuned {
    /// The starting point, unless another setting was confirmed to be faster.
    pub setting: Setting,
    /// Of that other setting, over the starting point.
    pub speed_up: Option<Estimate>,
    pub tried: usize,
    /// The options with values that the budget left no time for, and those values.
    pub untried: Vec<(&'static str, Vec<String>)>,
    /// The options that gave a wrong answer or crashed, each with its failure.
    pub faults: Vec<(String, String)>,
}

struct Search<'a> {
    benchmark: &'a Benchmark<'a>,
    verifier: Verifier<'a>,
    problem: &'a Problem,
    /// The options that may change.
    free: Vec<OptionSpec>,
    /// The place among them of the one that is being tuned.
    turn: usize,
    tried: HashSet<Vec<String>>,
    /// A run of the best setting so far, which shows what the engine chose for itself.
    recorded: Sample,
    deadline: Instant,
    faults: Vec<(String, String)>,
}

impl Problem {
    /// Searches from this problem's setting, leaving the `fixed` options as they are.
    pub fn tune(&self, registry: &Registry, fixed: &[&str], budget: Duration) -> Result<Tuned> {
        let (stored, machine) = (&self.stored, &Machine::detect()?.with_usable_cache_once()?);
        let mut free = self.engine(registry)?.describe().options;
        free.retain(|option| !fixed.contains(&option.name));
        let benchmark = &Benchmark::new(registry, machine, stored, &self.workload);
        let mapped = stored.map()?;
        let checker = Checker::new(stored.shape(), mapped.block());
        let deadline = Instant::now().checked_add(budget.mul_f64(SEARCH_SHARE));
        let search = Search {
            benchmark,
            verifier: Verifier::new(&checker, stored, &self.workload.jobs),
            problem: self,
            free,
            turn: 0,
            recorded: Sample::default(),
            tried: HashSet::from([self.setting.options.values().cloned().collect()]),
            deadline: deadline.ok_or_else(|| Error::input("the budget is too long"))?,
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
        let start = &self.problem.setting;
        let mut best = start.clone();
        while let Some(better) = self.improve(&best)? {
            best = better;
        }
        let speed_up =
            if best == *start { None } else { self.confirm(&best)?.filter(is_clear_gain) };
        let untried = self.untried(&best);
        let setting = if speed_up.is_some() { best } else { start.clone() };
        Ok(Tuned { setting, speed_up, tried: self.tried.len(), untried, faults: self.faults })
    }

    /// The winner's speed-up over the starting point, with fresh workers for each sample.
    fn confirm(&mut self, best: &Setting) -> Reply<Option<Estimate>> {
        let cells = [(0, &self.problem.setting), (1, best)].map(|(id, setting)| {
            let mut cell = Cell { id, ..self.cell(setting, Duration::MAX) };
            cell.method.warmup = 1;
            cell.method.repetitions =
                Repetitions { workers: ROUNDS, ..Repetitions::exactly(ROUNDS) };
            cell
        });
        let seconds = |row: &Sample| {
            let failure = || Failure::new(row.status, row.message.clone().unwrap_or_default());
            row.seconds.ok_or_else(failure)
        };
        let times = |rows: &[Sample]| rows.iter().map(seconds).collect::<Reply<Vec<_>>>();
        let samples = measure_cells(self.benchmark, &cells, &mut self.verifier)?;
        Ok(stats::ratio(&times(&samples[0])?, &times(&samples[1])?))
    }

    fn neighbours(&self, option: &OptionSpec, of: &Setting) -> Vec<String> {
        let caches = self.benchmark.machine.caches();
        neighbours(option, &of.options[option.name], &self.recorded, caches)
    }

    /// Each option's neighbouring values that no setting has had.
    fn untried(&self, best: &Setting) -> Vec<(&'static str, Vec<String>)> {
        let of_option = |option: &OptionSpec| {
            let place = best.options.keys().position(|name| *name == option.name)?;
            let mut values = self.neighbours(option, best);
            values.retain(|value| !self.tried.iter().any(|setting| setting[place] == *value));
            (!values.is_empty()).then_some((option.name, values))
        };
        self.free.iter().filter_map(of_option).collect()
    }

    /// The first untried neighbour of `best` that beats it, while there is time.
    fn improve(&mut self, best: &Setting) -> Reply<Option<Setting>> {
        let (cell, arrival) = (self.cell(best, Duration::MAX), Instant::now());
        let (mut incumbent, sample) = warm_up(self.benchmark, &mut self.verifier, &cell)?;
        self.recorded = sample;
        let patience = (10 * arrival.elapsed()).max(Duration::from_secs(5));
        for _ in 0..self.free.len() {
            let option = self.free[self.turn].clone();
            for value in self.neighbours(&option, best) {
                let Some(left) = self.deadline.checked_duration_since(Instant::now()) else {
                    return Ok(None);
                };
                let mut candidate = best.clone();
                candidate.options.insert(option.name, value.clone());
                if !self.tried.insert(candidate.options.values().cloned().collect()) {
                    continue;
                }
                let name = format!("{}={value}", option.name);
                match self.race(&mut incumbent, &candidate, patience.min(left)) {
                    Ok(None) => say!("{name}: slower"),
                    Ok(Some(gain)) => {
                        say!("{name}: {:.2}x the speed", gain.value);
                        if is_clear_gain(&gain) {
                            return Ok(Some(candidate));
                        }
                    }
                    Err(failure) => {
                        say!("{name}: {failure}");
                        if matches!(failure.status, Status::Wrong | Status::Crashed) {
                            self.faults.push((name, failure.to_string()));
                        }
                    }
                }
            }
            self.turn = (self.turn + 1) % self.free.len();
        }
        Ok(None)
    }

    /// The candidate's speed-up over the incumbent; `None` if it is plainly slower.
    fn race(
        &mut self,
        incumbent: &mut Runner<'_>,
        candidate: &Setting,
        timeout: Duration,
    ) -> Reply<Option<Estimate>> {
        let cell = self.cell(candidate, timeout);
        let mut candidate = warm_up(self.benchmark, &mut self.verifier, &cell)?.0;
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for round in 0..ROUNDS {
            ours.extend(incumbent.take_turn(1, &mut self.verifier)?[0].seconds);
            theirs.extend(candidate.take_turn(1, &mut self.verifier)?[0].seconds);
            let worst = ours.iter().copied().fold(0.0, f64::max);
            if round > 0 && theirs.iter().all(|&seconds| seconds > HOPELESS * worst) {
                return Ok(None);
            }
        }
        Ok(stats::ratio(&ours, &theirs))
    }

    fn cell(&self, setting: &Setting, timeout: Duration) -> Cell {
        let threads = self.problem.threads.unwrap_or(self.benchmark.machine.max_threads());
        Cell::trial(setting.clone(), threads, self.problem.memory_limit, timeout)
    }
}

/// Prepares a cell and warms it up, which shows what the engine chose for itself.
fn warm_up<'c>(
    benchmark: &'c Benchmark<'c>,
    verifier: &mut Verifier<'_>,
    cell: &'c Cell,
) -> Reply<(Runner<'c>, Sample)> {
    let mut runner = Runner::new(cell, benchmark);
    runner.get_ready(verifier)?;
    match runner.take_turn(1, verifier)?.swap_remove(0) {
        sample if sample.bound => Err(Failure::new(Status::Unsupported, "a bound gives no answer")),
        sample => Ok((runner, sample)),
    }
}

fn is_clear_gain(gain: &Estimate) -> bool {
    gain.value >= LEAST_GAIN && gain.low.is_some_and(|low| low > 1.0)
}

/// The values to try for an option, nearest first. Where it is a word such as `auto`, numbers start
/// from what the engine recorded in `sample`.
fn neighbours(option: &OptionSpec, current: &str, sample: &Sample, caches: Caches) -> Vec<String> {
    let column = |ending| sample.number(&format!("{}{ending}", option.name));
    let recorded = ["", "_bytes", "_size"].into_iter().find_map(column);
    let centre =
        current.parse().ok().or(parse_bytes(current).map(|bytes| bytes as f64)).or(recorded);
    let numbers = match (option.domain, centre.filter(|&centre| centre > 0.0)) {
        (Domain::Bytes | Domain::Integer(..) | Domain::Real(..), Some(centre)) => {
            [0.5, 2.0, 0.25, 4.0].map(|factor| centre * factor)
        }
        (Domain::Bytes, None) => {
            [caches.l1, caches.l2, caches.llc / 2, caches.llc].map(|bytes| bytes as f64)
        }
        (Domain::Integer(..), None) => [1.0, 4.0, 16.0, 64.0],
        (Domain::Real(..), None) => [0.01, 0.1, 1.0, 10.0],
        (Domain::Flag, _) => return vec![(current != "true").to_string()],
        _ => return option.words.iter().map(|word| word.to_string()).collect(),
    };
    let is_real = matches!(option.domain, Domain::Real(..));
    let numbers = numbers.map(|number| if is_real { number } else { number.round() }.to_string());
    let valid = numbers.iter().filter_map(|number| option.check(number).ok());
    option.words.iter().map(|word| word.to_string()).chain(valid).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_surround_the_value_in_use_within_the_domain() {
        let mut sample = Sample::default();
        sample.set_text("block_bytes", "4096");
        let around = |option, current| {
            neighbours(&option, current, &sample, Caches::new(1 << 10, 1 << 12, 1 << 20))
        };
        let size = |name| OptionSpec::new(name, Domain::Bytes, "auto", "").words(&["auto"]);
        assert_eq!(around(size("block"), "auto"), ["auto", "2KiB", "8KiB", "1KiB", "16KiB"]);
        assert_eq!(around(size("other"), "auto"), ["auto", "1KiB", "4KiB", "512KiB", "1MiB"]);
        assert_eq!(around(OptionSpec::new("n", Domain::Integer(3, 20), "8", ""), "8"), ["4", "16"]);
        assert_eq!(around(OptionSpec::new("on", Domain::Flag, "true", ""), "true"), ["false"]);
    }
}
