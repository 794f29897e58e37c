//! One cell while it is being measured: in a worker, under the simulator, or by another program.

use std::process::Command;

use cachewalk_engines::workload::{Job, Kind};
use cachewalk_engines::{Caches, Registry};
use cachewalk_graphs::Stored;
use cachewalk_machine::{self as machine, Contention, Machine, Proven, Reading, Usage, simulator};

use super::process::{Limits, Process, own_executable};
use super::protocol::{
    Answer, Columns, Failure, Layout, MappedBack, Measurement, Reply, Request, Setup, SourcedBatch,
};
use super::signals::Signals;
use super::verifier::Verifier;
use crate::external::{self, External};
use crate::results::{CounterSource, Sample, Status};
use crate::spec::{Cell, Counting};

/// Short runs are repeated inside a sample until they add up to this, or there are the most.
const LEAST_SAMPLE_SECONDS: f64 = 0.005;
const MOST_RUNS: usize = 31;
/// A rank or a distance.
const VALUE_BYTES: usize = 8;

/// What the cells of one group have in common.
pub struct Testbed<'a> {
    pub registry: &'a Registry,
    pub machine: &'a Machine,
    pub signals: &'a Signals,
    /// The hardware events, unless no cell wants any.
    pub events: Option<&'a Proven>,
    pub stored: &'a Stored,
    pub batches: &'a [SourcedBatch],
    pub jobs: &'a [Job],
    /// Where the graph's weights are from, if not from its file.
    pub weights: Option<&'a str>,
}

pub struct Runner<'a> {
    pub cell: &'a Cell,
    testbed: &'a Testbed<'a>,
    process: Option<Process>,
    /// What preparing reported, and the untimed run with detail.
    layout: Layout,
    /// Those that its threads are pinned to.
    pub cpus: Vec<usize>,
    /// Chooses the group of hardware events that its next sample counts.
    pub round: usize,
}

impl<'a> Runner<'a> {
    pub fn new(cell: &'a Cell, testbed: &'a Testbed<'a>) -> Self {
        Self { cell, testbed, process: None, layout: Layout::default(), cpus: Vec::new(), round: 0 }
    }

    /// Whether it is timed in a worker of ours.
    pub fn has_worker(&self) -> bool {
        self.cell.setting.external.is_none() && !self.cell.conditions.simulated
    }

    /// Prepares and warms up. Other programs and the simulator do everything in their turns.
    pub fn get_ready(&mut self, verifier: &mut Verifier<'_>) -> Reply<()> {
        self.check_support()?;
        self.cpus = machine::cpus(self.cell.conditions.threads, self.cell.conditions.placement)?;
        if !self.has_worker() {
            return Ok(());
        }
        self.start(Command::new(own_executable()))?;
        let method = &self.cell.method;
        for _ in u32::from(method.detail)..method.warmup {
            self.run(false, verifier)?;
        }
        // Last, so that its times are as warm as the spec lets them be.
        if method.detail {
            let detail = self.run(true, verifier)?.0.columns;
            self.layout.columns.extend(detail);
        }
        Ok(())
    }

    /// A repetition, as a sample that lacks only its names and numbers. Another program loads the
    /// graph anew at each start, so it gives all that are `wanted` at once.
    pub fn take_turn(&mut self, wanted: usize, verifier: &mut Verifier<'_>) -> Reply<Vec<Sample>> {
        match &self.cell.setting.external {
            Some(external) => self.visit(external, wanted, verifier),
            None if self.cell.conditions.simulated => Ok(vec![self.simulate(verifier)?]),
            None => Ok(vec![self.time(verifier)?]),
        }
    }

    /// A cell that repeats until settled takes the median of several runs if one is very short.
    fn time(&mut self, verifier: &mut Verifier<'_>) -> Reply<Sample> {
        let most = if self.cell.method.repetitions.until_settled.is_some() { MOST_RUNS } else { 1 };
        let (mut runs, mut total) = (Vec::new(), 0.0);
        while runs.len() < most && (total < LEAST_SAMPLE_SECONDS || runs.len() % 2 == 0) {
            let run = self.run(false, verifier)?;
            total += run.0.seconds;
            runs.push(run);
        }
        runs.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
        let count = runs.len();
        let (mut measurement, contention) = runs.swap_remove(count / 2);
        self.count_other_groups(&mut measurement.counters, verifier)?;
        let mut sample = self.timed(measurement);
        for (column, value) in [
            ("runs_per_sample", Some(count as f64)),
            ("waiting_share", contention.waiting_share),
            ("steal_seconds", contention.steal_seconds),
        ] {
            sample.values.extend(value.map(|value| (column.to_owned(), value)));
        }
        Ok(sample)
    }

    /// Where a cell has too few repetitions for each group of events to get one, a sample takes an
    /// untimed run for each of the others.
    fn count_other_groups(
        &mut self,
        counted: &mut Reading,
        verifier: &mut Verifier<'_>,
    ) -> Reply<()> {
        if self.cell.method.repetitions.least as usize >= self.layout.rounds {
            return Ok(());
        }
        for _ in 1..self.layout.rounds {
            self.round += 1;
            counted.fill_from(self.run(false, verifier)?.0.counters);
        }
        Ok(())
    }

    /// Ends the worker, and returns what it printed.
    pub fn leave(&mut self) -> String {
        self.process.take().map(Process::finish).unwrap_or_default()
    }

    /// The memory that it holds between turns, and the most that it is known to have needed.
    pub fn memory(&self) -> (u64, Option<u64>) {
        let resident = self.process.as_ref().and_then(Process::resident_bytes);
        (resident.unwrap_or(0), self.layout.peak_rss_bytes)
    }

    /// The row that ends a cell.
    pub fn failed(&self, failure: Failure) -> Sample {
        Sample {
            status: failure.status,
            message: Some(failure.message),
            ..self.sample(Columns::default())
        }
    }

    /// Spares a worker the loading of a graph that its engine will not run.
    fn check_support(&self) -> Reply<()> {
        let (name, unsupported) = (&self.cell.setting.engine, Status::Unsupported);
        if self.cell.setting.external.is_some() {
            let refusal = Failure::new(unsupported, "other programs are not simulated");
            return if self.cell.conditions.simulated { Err(refusal) } else { Ok(()) };
        }
        let kinds = self.testbed.registry.get(name).map(|engine| engine.describe().workloads);
        match self
            .testbed
            .jobs
            .iter()
            .find(|job| kinds.as_ref().is_some_and(|kinds| !kinds.contains(&job.kind)))
        {
            Some(job) => {
                Err(Failure::new(unsupported, format!("`{name}` does not run `{}`", job.kind)))
            }
            None => Ok(()),
        }
    }

    fn caches(&self) -> Caches {
        self.cell.conditions.cache.over(self.testbed.machine)
    }

    fn events(&self) -> Option<&'a Proven> {
        self.testbed.events.filter(|_| self.cell.method.counting != Counting::Off)
    }

    fn limits(&self) -> Limits {
        let conditions = &self.cell.conditions;
        // The simulator's own memory would count against the engine.
        let asked = conditions.memory_limit.filter(|_| !conditions.simulated);
        Limits {
            time: self.cell.method.timeout,
            memory: asked.or(Some(self.testbed.machine.memory_bytes())),
        }
    }

    fn start(&mut self, command: Command) -> Reply<()> {
        let Cell { setting, conditions, method, .. } = self.cell;
        let Caches { l1, l2, llc, ways, line, .. } = self.caches();
        let setup = Setup {
            stored: self.testbed.stored.path().to_owned(),
            engine: setting.engine.clone(),
            options: setting
                .options
                .iter()
                .map(|(key, value)| (key.to_string(), value.clone()))
                .collect(),
            batches: self.testbed.batches.to_vec(),
            threads: conditions.threads,
            placement: conditions.placement,
            memory_policy: conditions.memory_policy,
            caches: [l1, l2, llc, ways, line],
            memory_limit: conditions.memory_limit,
            memory_bandwidth: self.testbed.machine.memory_bandwidth,
            events: self.events().map(|proven| proven.clone().with(&method.events)),
        };
        let limits = self.limits();
        let process = self.process.insert(Process::start(command, limits, self.testbed.signals)?);
        self.layout = process.ask(&setup, limits)?;
        limits.check_memory(self.layout.peak_rss_bytes)
    }

    /// Has the worker run once, and checks its answers.
    fn run(
        &mut self,
        detail: bool,
        verifier: &mut Verifier<'_>,
    ) -> Reply<(Measurement, Contention)> {
        let limits = self.limits();
        let handing_over = Limits { memory: None, ..limits };
        // Gathering detail takes memory that no sample stands for.
        let limits = if detail {
            Limits { memory: Some(self.testbed.machine.memory_bytes()), ..limits }
        } else {
            limits
        };
        let process = self.process.as_mut().expect("a worker was started");
        let before = Usage::now(process.id(), &self.cpus);
        let mut measurement: Measurement = process
            .ask(&Request { detail, round: self.round, passed: verifier.passed() }, limits)?;
        let contention = Usage::now(process.id(), &self.cpus).since(&before);
        limits.check_memory(measurement.peak_rss_bytes)?;
        self.layout.peak_rss_bytes = self.layout.peak_rss_bytes.max(measurement.peak_rss_bytes);
        for job in 0..if self.layout.bound { 0 } else { self.testbed.jobs.len() } {
            if let Answer::New(digest) = process.reply(handing_over)? {
                verifier.check(job, digest, &process.output()?)?;
            }
        }
        let mapped_back: MappedBack = process.reply(handing_over)?;
        let mapped_back = mapped_back.map(|seconds| (Sample::MAP_BACK.to_owned(), seconds));
        measurement.columns.values.extend(mapped_back);
        Ok((measurement, contention))
    }

    fn timed(&self, mut measurement: Measurement) -> Sample {
        measurement.columns.extend(measurement.counters.into());
        let mut sample = self.checked(measurement.columns);
        sample
            .values
            .extend(measurement.peak_rss_bytes.map(|peak| ("peak_rss_bytes".into(), peak as f64)));
        (sample.seconds, sample.prepare_seconds) =
            (Some(measurement.seconds), Some(self.layout.seconds));
        sample.add_one_shot();
        if self.events().is_some_and(|proven| proven.works) {
            sample.counter_source = CounterSource::Hardware;
        }
        sample
    }

    fn simulate(&mut self, verifier: &mut Verifier<'_>) -> Reply<Sample> {
        simulator::find().map_err(|cause| Failure::new(Status::Unavailable, cause))?;
        let folder = tempfile::tempdir()?;
        let counts = folder.path().join("counts");
        let command = simulator::command(&own_executable(), &self.caches(), &counts);
        self.start(command.map_err(|cause| Failure::new(Status::Unsupported, cause))?)?;
        let mut columns = self.run(false, verifier)?.0.columns;
        self.leave();
        columns.extend(simulator::read(&counts)?.into());
        columns.values.insert("simulated_turn_blocks".to_owned(), simulator::turn_blocks().into());
        let mut sample = self.checked(columns);
        sample.values.retain(|name, _| !is_time(name));
        sample.series.retain(|name, _| !is_time(name));
        Ok(sample)
    }

    /// Runs another program.
    fn visit(
        &self,
        external: &External,
        repetitions: usize,
        verifier: &Verifier<'_>,
    ) -> Reply<Vec<Sample>> {
        let Cell { setting, conditions, method, .. } = self.cell;
        let request = external::Request {
            stored: self.testbed.stored,
            jobs: self.testbed.jobs,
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
            let policy = conditions.memory_policy.apply(&self.cpus);
            let policy = policy.map_err(|cause| Failure::new(Status::Unavailable, cause))?;
            let timing =
                external.run(&request).map_err(|end| Failure::new(end.status, end.message));
            timing.map(|timing| (timing, policy))
        };
        let (mut timing, policy) =
            std::thread::scope(|scope| scope.spawn(run).join().expect("it does not panic"))?;
        timing.notes.insert("memory_policy".to_owned(), policy.to_owned());
        let values = timing.peak_rss_bytes.map(|peak| ("peak_rss_bytes".to_owned(), peak as f64));
        let columns = Columns {
            values: values.into_iter().collect(),
            notes: timing.notes,
            ..Columns::default()
        };
        let (verified, prepare_seconds) = (timing.verified, timing.prepare_seconds);
        let sample = Sample { verified, prepare_seconds, ..self.sample(columns) };
        let timed = |&seconds: &f64| {
            let mut sample = Sample { seconds: Some(seconds), ..sample.clone() };
            sample.add_one_shot();
            sample
        };
        Ok(timing.seconds.iter().map(timed).collect())
    }

    /// A sample of a run whose answers have passed, or are wrong by design.
    fn checked(&self, measured: Columns) -> Sample {
        let mut columns = self.layout.columns.clone();
        columns.extend(measured);
        Sample { verified: !self.layout.bound, bound: self.layout.bound, ..self.sample(columns) }
    }

    /// A sample with these columns, and those that say what it was measured on.
    fn sample(&self, columns: Columns) -> Sample {
        let Columns { mut values, mut notes, series } = columns;
        values.retain(|name, _| !Sample::FIELDS.contains(&name.as_str()));
        notes.retain(|name, _| !Sample::FIELDS.contains(&name.as_str()));
        let shape = self.testbed.stored.shape();
        let facts = [
            ("vertices", Some(shape.vertices as u64)),
            ("edges", Some(shape.edges())),
            ("arcs", Some(shape.arcs)),
            ("csr_bytes", Some(shape.csr_bytes())),
            ("jobs", Some(self.testbed.jobs.len() as u64)),
            ("vertex_data_bytes", Some(vertex_data_bytes(shape.vertices, self.testbed.jobs))),
            ("memory_bandwidth", self.testbed.machine.memory_bandwidth),
        ];
        values.extend(
            facts.into_iter().filter_map(|(name, fact)| Some((name.to_owned(), fact? as f64))),
        );
        values.extend(self.cell.conditions.limits(self.testbed.machine));
        let over_cache = values["vertex_data_bytes"] / self.caches().llc.max(1) as f64;
        values.insert(Sample::OVER_CACHE.to_owned(), over_cache);
        let weights =
            self.testbed.weights.filter(|_| self.testbed.jobs.iter().any(Job::reads_weights));
        notes.extend(weights.map(|origin| ("weights".to_owned(), origin.to_owned())));
        let simulated = self.cell.conditions.simulated;
        let counter_source = if simulated { CounterSource::Simulated } else { CounterSource::None };
        Sample { values, notes, series, counter_source, ..Sample::default() }
    }
}

/// What the jobs read at random, were they all to run at once: a value for each vertex and each
/// search or factor.
fn vertex_data_bytes(vertices: usize, jobs: &[Job]) -> u64 {
    let of_job = |job: &Job| match job.kind {
        Kind::Cf => job.factors * size_of::<f32>(),
        _ => VALUE_BYTES * job.sources.len().max(1),
    };
    vertices as u64 * jobs.iter().map(of_job).sum::<usize>() as u64
}

/// Whether a column is a time, which under the simulator means nothing.
fn is_time(column: &str) -> bool {
    column.split('_').any(|word| word == "seconds")
}
