//! One cell while it is being measured: in a worker, under the simulator, or by another program.

use std::process::Command;

use cachewalk_engines::options::format_bytes;
use cachewalk_machine::sampling::Sampled;
use cachewalk_machine::{self as machine, Contention, Usage, simulator};

use super::benchmark::Benchmark;
use super::failures::{Failure, Reply};
use super::process::{Limits, Process, own_executable};
use super::protocol::{Columns, MappedBack, Measurement, NewAnswer, Preparation, Request, Setup};
use super::simulation::{self, Simulated, Simulation, can_trace};
use super::verifier::Verifier;
use crate::external::{self, External};
use crate::results::{CounterSource, Sample, Status};
use crate::spec::Cell;

/// Short runs are repeated inside a sample until they add up to this, or there are the most.
const LEAST_SAMPLE_SECONDS: f64 = 0.005;
const MOST_RUNS: usize = 31;

pub struct Runner<'a> {
    pub cell: &'a Cell,
    benchmark: &'a Benchmark<'a>,
    process: Option<Process>,
    /// What preparing reported, and the untimed run with detail.
    preparation: Preparation,
    /// Those that its threads are pinned to.
    pub cpus: Vec<usize>,
    /// Chooses the group of hardware events that its next sample counts.
    pub round: usize,
}

impl<'a> Runner<'a> {
    pub fn new(cell: &'a Cell, benchmark: &'a Benchmark<'a>) -> Self {
        let (preparation, cpus) = Default::default();
        Self { cell, benchmark, process: None, preparation, cpus, round: 0 }
    }

    /// Whether it is timed in a worker of ours.
    pub fn has_worker(&self) -> bool {
        self.cell.setting.external.is_none()
    }

    /// Prepares and warms up. Other programs do everything in their turns.
    pub fn get_ready(&mut self, verifier: &mut Verifier<'_>) -> Reply<()> {
        self.check_support()?;
        self.cpus = machine::cpus(self.cell.conditions.threads, self.cell.conditions.placement)?;
        if !self.has_worker() {
            return Ok(());
        }
        self.start(Command::new(own_executable()), &self.benchmark.setup(self.cell))?;
        let method = &self.cell.method;
        for _ in u32::from(method.detail)..method.warmup {
            self.run(false, verifier)?;
        }
        // Last, so that its times are as warm as the spec lets them be.
        if method.detail {
            let detail = self.run(true, verifier)?.0.columns;
            self.preparation.columns.extend(detail);
        }
        Ok(())
    }

    /// A repetition, as a sample that lacks only its names and numbers. Another program loads the
    /// graph anew at each start, so it gives all that are `wanted` at once.
    pub fn take_turn(&mut self, wanted: usize, verifier: &mut Verifier<'_>) -> Reply<Vec<Sample>> {
        match &self.cell.setting.external {
            Some(external) => self.run_external(external, wanted, verifier),
            None => Ok(vec![self.time(verifier)?]),
        }
    }

    /// A cell that repeats until settled takes the median of several runs if one is very short.
    fn time(&mut self, verifier: &mut Verifier<'_>) -> Reply<Sample> {
        let most = if self.cell.method.repetitions.until_settled.is_some() { MOST_RUNS } else { 1 };
        let run = || self.run(false, verifier).map(|run| (run.0.seconds, run));
        let ((mut measurement, contention), count) = median_run(most, run)?;
        // Where a cell has too few repetitions for each group of events to get one, a sample takes
        // an untimed run for each of the others.
        if (self.cell.method.repetitions.least as usize) < self.preparation.rounds {
            for _ in 1..self.preparation.rounds {
                self.round += 1;
                measurement.counters.fill_from(self.run(false, verifier)?.0.counters);
            }
        }
        measurement.columns.extend(measurement.counters.into());
        let mut sample = self.checked(measurement.columns);
        sample.seconds = Some(measurement.seconds);
        let order = self.benchmark.workload.orders.of(&self.cell.setting);
        let is_cost_known = order.is_none_or(|order| order.seconds.is_some());
        sample.prepare_seconds = is_cost_known.then_some(self.preparation.seconds);
        sample.add_one_shot();
        sample.set("peak_rss_bytes", measurement.peak_rss_bytes.map(|peak| peak as f64));
        sample.set("runs_per_sample", Some(count as f64));
        note_contention(&mut sample, contention);
        if self.benchmark.events(self.cell).is_some_and(|proven| proven.works) {
            sample.counter_source = CounterSource::Hardware;
        }
        Ok(sample)
    }

    /// Ends the worker, and returns what it printed.
    pub fn finish(&mut self) -> String {
        self.process.take().map(Process::finish).unwrap_or_default()
    }

    /// The memory that it holds between turns, and the most that it is known to have needed.
    pub fn memory(&self) -> (u64, Option<u64>) {
        let resident = self.process.as_ref().and_then(Process::resident_bytes);
        (resident.unwrap_or(0), self.preparation.peak_rss_bytes)
    }

    /// The row that ends a cell.
    pub fn failed(&self, failure: Failure) -> Sample {
        let mut row = self.benchmark.sample(self.cell, Columns::default());
        row.notes.extend(failure.retry.then(|| (Sample::RETRY.to_owned(), true.to_string())));
        Sample { status: failure.status, message: Some(failure.message), ..row }
    }

    /// Spares a worker the loading of a graph that its engine will not run.
    fn check_support(&self) -> Reply<()> {
        let (name, unsupported) = (&self.cell.setting.engine, Status::Unsupported);
        if self.cell.setting.external.is_some() {
            let refusal = Failure::new(unsupported, "other programs are not simulated");
            return if self.cell.conditions.simulated { Err(refusal) } else { Ok(()) };
        }
        let Some(engine) = self.benchmark.registry.get(name) else { return Ok(()) };
        let kinds = engine.describe().workloads;
        let other = self.benchmark.workload.jobs.iter().find(|job| !kinds.contains(&job.kind));
        let refusal = other.map(|job| format!("`{name}` does not run `{}`", job.kind));
        refusal.map_or(Ok(()), |refusal| Err(Failure::new(unsupported, refusal)))
    }

    fn limits(&self) -> Limits {
        let conditions = &self.cell.conditions;
        // The simulator's own memory would count against the engine.
        let is_enforced = self.benchmark.enforces_memory_limit && !conditions.simulated;
        let asked = conditions.memory_limit.filter(|_| is_enforced);
        Limits {
            time: self.cell.method.timeout,
            memory: asked.or(Some(self.benchmark.machine.memory_bytes)),
        }
    }

    /// Starts `command` as its worker, and has that prepare.
    pub fn start(&mut self, command: Command, setup: &Setup) -> Reply<()> {
        let limits = self.limits();
        let process = self.process.insert(Process::start(command, limits)?);
        self.preparation = process.ask(setup, limits)?;
        limits.check_memory(self.preparation.peak_rss_bytes)
    }

    /// Has the worker run once, and checks its answers.
    fn run(
        &mut self,
        detail: bool,
        verifier: &mut Verifier<'_>,
    ) -> Reply<(Measurement, Contention)> {
        self.ask(Request { detail, round: self.round, ..Request::default() }, verifier)
    }

    fn ask(
        &mut self,
        mut request: Request,
        verifier: &mut Verifier<'_>,
    ) -> Reply<(Measurement, Contention)> {
        let mut limits = self.limits();
        if request.detail || request.simulation.is_some() {
            // These take memory that no sample stands for.
            limits.memory = Some(self.benchmark.machine.memory_bytes);
        }
        let handing_over = Limits { memory: None, ..limits };
        let process = self.process.as_mut().expect("a worker was started");
        let before = Usage::now(process.id(), &self.cpus);
        request.passed = verifier.passed.clone();
        let mut measurement: Measurement = process.ask(&request, limits)?;
        let contention = Usage::now(process.id(), &self.cpus).since(&before);
        limits.check_memory(measurement.peak_rss_bytes)?;
        self.preparation.peak_rss_bytes =
            self.preparation.peak_rss_bytes.max(measurement.peak_rss_bytes);
        for job in 0..if self.preparation.bound { 0 } else { self.benchmark.workload.jobs.len() } {
            if let Some(digest) = process.reply::<NewAnswer>(handing_over)? {
                verifier.check(job, digest, &process.output()?)?;
            }
        }
        let mapped_back: MappedBack = process.reply(handing_over)?;
        let mapped_back = mapped_back.map(|seconds| (Sample::MAP_BACK.to_owned(), seconds));
        measurement.columns.values.extend(mapped_back);
        Ok((measurement, contention))
    }

    /// A run for the profiler. It gives no sample, and its answers stay in the worker.
    pub fn observe(&mut self, detail: bool, sampled: Option<Sampled>) -> Reply<Measurement> {
        let limits = self.limits();
        let process = self.process.as_mut().expect("a worker was started");
        let measurement =
            process.ask(&Request { detail, sampled, ..Request::default() }, limits)?;
        process.reply(limits).map(|_: MappedBack| measurement)
    }

    /// A checked run under the tracer, with the columns that the engine reported of that run. It
    /// starts a worker if there is none. The inner error is why it could not be traced.
    pub fn simulate(
        &mut self,
        simulation: Simulation,
        verifier: &mut Verifier<'_>,
    ) -> Reply<Result<(Simulated, Columns), String>> {
        if let Err(reason) = can_trace() {
            return Ok(Err(reason));
        } else if self.process.is_none() {
            self.start(Command::new(own_executable()), &self.benchmark.setup(self.cell))?;
        }
        let request = Request { simulation: Some(simulation), ..Request::default() };
        let Measurement { simulated, columns, .. } = self.ask(request, verifier)?.0;
        Ok(simulated.expect("it was asked for").map(|simulated| (simulated, columns)))
    }

    /// The one sample of a simulated cell.
    pub(super) fn simulated_sample(&mut self, verifier: &mut Verifier<'_>) -> Reply<Sample> {
        self.check_support()?;
        let is_here = self.cell.conditions.machine.is_here();
        let columns = match self.simulate(self.benchmark.simulation(self.cell), verifier)? {
            Ok((simulated, mut columns)) => {
                columns.extend(simulation::columns(&simulated.profile, is_here).into());
                columns
            }
            Err(reason) if is_here => self.callgrind(&reason, verifier)?,
            Err(reason) => {
                return Err(Failure::unavailable(format!(
                    "{reason}, and Callgrind has no `machine`"
                )));
            }
        };
        self.finish();
        let mut sample = self.checked(columns);
        sample.values.retain(|name, _| !is_time(name));
        sample.series.retain(|name, _| !is_time(name));
        Ok(sample)
    }

    /// The counts of a run under Callgrind, which stands in for the tracer for this `reason`.
    fn callgrind(&mut self, reason: &str, verifier: &mut Verifier<'_>) -> Reply<Columns> {
        let folder = tempfile::tempdir().map_err(Failure::of_temporary_folder)?;
        let (counts, caches) = (folder.path().join("counts"), self.benchmark.caches(self.cell));
        let command = simulator::check_limits(self.cell.conditions.threads, &caches)
            .and_then(|()| simulator::command(&[], &own_executable(), &caches, &counts));
        let command =
            command.map_err(|cause| Failure::unavailable(format!("{reason}; {cause}")))?;
        self.start(command, &self.benchmark.setup(self.cell))?;
        let mut columns = self.run(false, verifier)?.0.columns;
        self.finish();
        columns.extend(simulator::read(&counts)?.into());
        columns.values.insert("simulated_turn_blocks".to_owned(), simulator::turn_blocks().into());
        let [l1, llc] = [caches.l1, caches.llc].map(|bytes| format_bytes(bytes as u64));
        let model = format!("Callgrind: one {l1} L1 and a {llc} LLC for all threads");
        columns.notes.insert("simulated_machine".to_owned(), model);
        columns.notes.insert("simulated_machine_note".to_owned(), reason.to_owned());
        Ok(columns)
    }

    fn run_external(
        &self,
        external: &External,
        repetitions: usize,
        verifier: &Verifier<'_>,
    ) -> Reply<Vec<Sample>> {
        let Cell { setting, conditions, method, .. } = self.cell;
        let request = external::Request {
            stored: self.benchmark.stored,
            jobs: &self.benchmark.workload.jobs,
            options: &setting.checked_options(external.options()),
            cpus: &self.cpus,
            warmup: method.warmup,
            repetitions: repetitions as u32,
            timeout: Some(method.timeout),
            memory_limit: conditions.memory_limit,
            checker: verifier.checker,
        };
        // The program inherits the memory policy of the thread that starts it.
        let run = || {
            let policy =
                conditions.memory_policy.apply(&self.cpus).map_err(Failure::unavailable)?;
            let timing =
                external.run(&request).map_err(|end| Failure::new(end.status, end.message));
            timing.map(|timing| (timing, policy))
        };
        let (mut timing, policy) =
            std::thread::scope(|scope| scope.spawn(run).join().expect("it does not panic"))?;
        timing.notes.insert("memory_policy".to_owned(), policy.to_owned());
        let columns = Columns { notes: timing.notes, ..Columns::default() };
        let mut sample = self.benchmark.sample(self.cell, columns);
        (sample.verified, sample.prepare_seconds) = (timing.verified, timing.prepare_seconds);
        sample.set("peak_rss_bytes", timing.peak_rss_bytes.map(|peak| peak as f64));
        note_contention(&mut sample, timing.contention);
        if sample.text("verified_note").is_some_and(|note| note == external::WHOLE) {
            self.benchmark.note_expected(&mut sample);
        }
        let timed = |&seconds: &f64| {
            let mut sample = Sample { seconds: Some(seconds), ..sample.clone() };
            sample.add_one_shot();
            sample
        };
        Ok(timing.seconds.iter().map(timed).collect())
    }

    /// A sample of a run whose answers have passed, or are wrong by design.
    fn checked(&self, measured: Columns) -> Sample {
        let mut columns = self.preparation.columns.clone();
        columns.extend(measured);
        let mut sample = self.benchmark.sample(self.cell, columns);
        (sample.verified, sample.bound) = (!self.preparation.bound, self.preparation.bound);
        if sample.verified {
            self.benchmark.note_expected(&mut sample);
        }
        sample
    }
}

fn note_contention(sample: &mut Sample, contention: Contention) {
    sample.set("waiting_share", contention.waiting_share);
    sample.set("steal_seconds", contention.steal_seconds);
}

/// Repeats `run`, which gives its seconds, an odd number of times until they add up to enough or
/// there are `most`. Returns the median run, and their number.
fn median_run<T>(most: usize, mut run: impl FnMut() -> Reply<(f64, T)>) -> Reply<(T, usize)> {
    let (mut runs, mut total) = (Vec::new(), 0.0);
    while runs.len() < most && (total < LEAST_SAMPLE_SECONDS || runs.len() % 2 == 0) {
        runs.push(run()?);
        total += runs[runs.len() - 1].0;
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let count = runs.len();
    Ok((runs.swap_remove(count / 2).1, count))
}

/// Whether a column is a time, which under the simulator means nothing.
fn is_time(column: &str) -> bool {
    column.split('_').any(|word| word == "seconds")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_runs_are_repeated_an_odd_number_of_times_and_the_median_stands_for_them() {
        let median = |most, milliseconds: &[f64]| {
            let mut runs = milliseconds.iter().cycle().map(|&time| Ok((time / 1e3, time)));
            median_run(most, || runs.next().unwrap()).unwrap()
        };
        assert_eq!(median(MOST_RUNS, &[6.0, 1.0]), (6.0, 1));
        assert_eq!(median(MOST_RUNS, &[4.0, 9.0, 1.0]), (4.0, 3));
        assert_eq!(median(MOST_RUNS, &[0.01]), (0.01, 31));
        assert_eq!(median(1, &[0.01]), (0.01, 1));
    }
}
