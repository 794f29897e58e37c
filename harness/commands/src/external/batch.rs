//! Jobs that one external program serves, and the processes that it takes.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cachewalk_base::error::Error;
use cachewalk_engines::graph::Vertex;
use cachewalk_engines::workload::{Answer as Form, Job, Sources};
use cachewalk_graphs::Lock;
use xxhash_rust::xxh3::xxh3_64;

use super::answer::Claim;
use super::input::{self, Format, Input};
use super::parts::Parts;
use super::process::{self, Conditions};
use super::programs::checksum;
use super::request::{Failure, Request, Timing};
use super::{output, packages};
use crate::results::Status;
use crate::spec::peer::External;
use crate::spec::peer::description::{self, Invocation, Preparation, PrepareTime};
use crate::spec::template;

/// The name of `{answer}` in a program's working folder.
const ANSWER: &str = "answer";

impl External {
    /// Times the jobs. Those of a batch or a mix run in turn, unless the program takes a batch.
    pub fn run(&self, request: &Request) -> Result<Timing, Failure> {
        let run = || {
            let batches = Batch::all(self, request)?;
            let seconds = vec![0.0; request.repetitions as usize];
            let mut timing =
                Timing { seconds, prepare_seconds: Some(0.0), verified: true, ..Timing::default() };
            batches.iter().try_for_each(|batch| batch.add_to(&mut timing)).map(|()| timing)
        };
        run().map_err(|Failure { status, message }| {
            Failure::new(status, format!("{}: {message}", self.name()))
        })
    }
}

/// Neighbouring jobs that differ only in their source.
struct Batch<'a> {
    engine: &'a External,
    request: &'a Request<'a>,
    jobs: &'a [Job],
    invocation: &'a Invocation,
    program: PathBuf,
    input: Input,
}

impl<'a> Batch<'a> {
    /// Everything that can be refused is refused here, before anything is written or run.
    fn all(engine: &'a External, request: &'a Request<'a>) -> Result<Vec<Self>, Failure> {
        let alike = |a: &Job, b: &Job| {
            let mut moved = a.clone();
            moved.sources.clone_from(&b.sources);
            a.kind.sources() == Sources::One && moved == *b
        };
        request.jobs.chunk_by(alike).map(|jobs| Self::new(engine, request, jobs)).collect()
    }

    fn new(engine: &'a External, request: &'a Request, jobs: &'a [Job]) -> Result<Self, Failure> {
        let (job, shape) = (&jobs[0], request.stored.shape());
        let invocation = engine.description.invocation(job.kind);
        let invocation =
            invocation.ok_or_else(|| Failure::unsupported(format!("has no `{}`", job.kind)))?;
        let in_parts = invocation.input == Format::LigraParts;
        let parts = in_parts.then(|| request.options.integer(description::PARTITIONS));
        let input = Input {
            format: invocation.input,
            weighted: invocation.is_weighted(),
            symmetrised: invocation.symmetrise && shape.directed,
            parts: parts.flatten().unwrap_or(0),
        };
        let directed = (invocation.undirected_only && shape.directed)
            .then_some("takes only undirected graphs");
        let obstacle = || directed.or(input.obstacle(&shape)).map(str::to_owned);
        if let Some(reason) = invocation.mismatch(job).or_else(obstacle) {
            return Err(Failure::unsupported(reason));
        }
        let program = engine.find(&invocation.program, request.options)?;
        Ok(Self { engine, request, jobs, invocation, program, input })
    }

    /// Runs the jobs, and adds each repetition's time to `timing`.
    fn add_to(&self, timing: &mut Timing) -> Result<(), Failure> {
        let unwritable = |cause| Error::writing(&std::env::temp_dir(), cause);
        let folder = tempfile::tempdir().map_err(unwritable)?;
        let graph = self.input.provide(self.request.stored)?;
        if self.engine.is_package {
            packages::write_drivers(folder.path()).map_err(unwritable)?;
        }
        let mut values = self.values(&graph);
        if self.engine.description.writes_answer(self.invocation) {
            values.set("answer", folder.path().join(ANSWER));
        }
        if let Some(extension) = &self.invocation.extension {
            let link = folder.path().join("graph").with_extension(extension);
            let target = std::path::absolute(&graph);
            target.and_then(|to| std::os::unix::fs::symlink(to, &link)).map_err(unwritable)?;
            values.set("graph", link);
        }
        let _prepared = self.prepare(&mut values, folder.path())?;
        let given: Vec<Vertex> = self.jobs.iter().flat_map(|j| j.sources.clone()).collect();
        let (mut sources, mut job, mut prepared) = (given.clone(), self.jobs[0].clone(), None);
        if self.input.format == Format::LigraParts {
            let parts = Parts::read(&graph, self.request.stored.shape().vertices)?;
            values.set("parts", parts.count.to_string());
            sources.iter_mut().for_each(|source| *source = parts.new_ids[*source as usize]);
        }
        if self.invocation.uses("source") {
            for (source, given) in sources.into_iter().zip(given) {
                values.set("source", source.to_string());
                job.sources = vec![given];
                prepared = prepared.or(self.time(&job, &mut values, folder.path(), timing)?);
            }
        } else {
            let list = folder.path().join("sources");
            let lines: String = sources.iter().map(|source| format!("{source}\n")).collect();
            std::fs::write(&list, lines).map_err(unwritable)?;
            values.set("sources", list);
            prepared = self.time(&job, &mut values, folder.path(), timing)?;
        }
        // Every process prepares anew, but one program for all the sources would do so once.
        if job.trial == 0 {
            timing.prepare_seconds =
                timing.prepare_seconds.zip(prepared).map(|(sum, more)| sum + more);
        }
        self.annotate(timing);
        Ok(())
    }

    fn values(&self, graph: &Path) -> Values {
        let (shape, job) = (self.request.stored.shape(), &self.jobs[0]);
        let mut values = Values::default();
        self.request.options.iter().for_each(|(name, value)| values.set(name, value));
        for spec in job.kind.parameters() {
            if let Some(value) = job.get(spec.name) {
                values.set(spec.name, value);
            }
        }
        values.set("graph", std::path::absolute(graph).unwrap_or_else(|_| graph.to_owned()));
        values.set("vertices", shape.vertices.to_string());
        values.set("threads", self.request.cpus.len().to_string());
        values
    }

    /// Sets `{prepared}`, running the engine's preparation if this graph has not had it. Programs
    /// write their own state there, so the result keeps other runs out until it is dropped.
    fn prepare(&self, values: &mut Values, folder: &Path) -> Result<Option<Lock>, Failure> {
        const NAME: &str = "prepared";
        let Some(Preparation { program, arguments }) = &self.engine.description.prepare else {
            return Ok(None);
        };
        let program = self.engine.find(program, self.request.options)?;
        let mut portable = values.clone();
        [NAME, "graph"].into_iter().for_each(|name| portable.set(name, self.input.key()));
        let recipe = (checksum(&program), portable.fill_all(arguments));
        let recipe = xxh3_64(format!("{recipe:?}").as_bytes());
        let key = format!("{}-{recipe:016x}", self.engine.name());
        let kept = input::kept(self.request.stored, &key, |partial| {
            values.set(NAME, partial.join(NAME));
            let arguments = values.fill_all(arguments)?;
            let unlimited = Conditions { memory_limit: None, ..self.conditions(folder, 1) };
            process::run(&program, &arguments, &unlimited).map(drop)
        })?;
        values.set(NAME, kept.join(NAME));
        Ok(Some(Lock::take(&kept)?))
    }

    /// One process serves every round if the program takes `{rounds}`; otherwise each has its own.
    /// Returns the seconds that the first spent preparing, if that is known.
    fn time(
        &self,
        job: &Job,
        values: &mut Values,
        folder: &Path,
        timing: &mut Timing,
    ) -> Result<Option<f64>, Failure> {
        let time = &self.invocation.time;
        let warmup = self.request.warmup.saturating_sub(time.warms_itself.into());
        let wanted = warmup + self.request.repetitions;
        let rounds = if self.invocation.uses("rounds") { wanted } else { time.rounds };
        values.set("rounds", rounds.to_string());
        let undirected = self.input.symmetrised || !self.request.stored.shape().directed;
        let flags = self.invocation.if_undirected.iter().filter(|_| undirected);
        let driver = self.engine.is_package.then(|| self.invocation.program.clone().into());
        let arguments = values.fill_all(flags.chain(&self.invocation.arguments))?;
        let arguments: Vec<_> = driver.into_iter().chain(arguments).collect();
        let marker = values.fill(&time.printed.line)?;
        let conditions = self.conditions(folder, rounds + u32::from(time.warms_itself));
        let (mut seconds, mut prepared) = (Vec::new(), None);
        while seconds.len() < wanted as usize {
            let finished = process::run(&self.program, &arguments, &conditions)?;
            let printed = output::round_times(&finished.output, &marker.to_string_lossy(), time);
            let printed = printed.map_err(|cause| Failure::new(Status::Crashed, cause))?;
            if printed.len() != rounds as usize {
                let (found, last) = (printed.len(), process::last_words(&finished.output));
                let message = format!("printed {found} times for {rounds} rounds{last}");
                return Err(Failure::new(Status::Crashed, message));
            }
            self.verify(job, &finished.output, folder, timing)?;
            prepared = prepared.or(self.prepare_seconds(&finished.output)?);
            seconds.extend(printed);
            timing.peak_rss_bytes = timing.peak_rss_bytes.max(finished.peak_rss_bytes);
            if finished.contention.waiting_share >= timing.contention.waiting_share {
                timing.contention = finished.contention;
            }
        }
        let measured = &seconds[warmup as usize..wanted as usize];
        if measured.iter().any(|&seconds| seconds <= 0.0) {
            return Err(Failure::unsupported("the run is too short for its clock"));
        }
        timing.seconds.iter_mut().zip(measured).for_each(|(sum, seconds)| *sum += seconds);
        Ok(prepared)
    }

    fn verify(
        &self,
        job: &Job,
        output: &str,
        folder: &Path,
        timing: &mut Timing,
    ) -> Result<(), Failure> {
        let checker = self.request.checker;
        let check = |job: &Job, claim: &Claim| match claim {
            Claim::Whole(output) => checker.check(job, output),
            Claim::Summary(summary, found) => checker.check_summary(job, *summary, *found),
        };
        let has_file = self.engine.description.writes_answer(self.invocation);
        // Where the check itself has no exact answer, the program is not to blame.
        if has_file || job.kind.answer() == Form::Distances {
            checker.has_answer(job).map_err(Failure::unsupported)?;
        }
        let file = has_file.then(|| folder.join(ANSWER));
        let extent = self.invocation.answer.verify(job, output, file.as_deref(), &check);
        let extent = extent.map_err(|cause| Failure::new(Status::Wrong, cause))?;
        // So that the next process cannot pass on this one's answer.
        file.into_iter().for_each(|file| _ = std::fs::remove_file(file));
        timing.verified &= extent.is_some();
        timing.note(
            "verified_note",
            &extent.unwrap_or_else(|| format!("`{}` is unchecked", job.kind)),
        );
        Ok(())
    }

    fn prepare_seconds(&self, output: &str) -> Result<Option<f64>, Failure> {
        let time = match &self.engine.description.prepare_time {
            None => return Ok(None),
            Some(PrepareTime::Nothing) => return Ok(Some(0.0)),
            Some(PrepareTime::Printed(time)) => time,
        };
        let printed = output::round_times(output, &time.printed.line, time);
        let printed = printed.map_err(|cause| Failure::new(Status::Crashed, cause))?;
        Ok(printed.into_iter().reduce(|sum, more| sum + more))
    }

    fn conditions<'c>(&'c self, folder: &'c Path, rounds: u32) -> Conditions<'c> {
        Conditions {
            cpus: self.request.cpus,
            pinning: self.engine.description.pinning,
            timeout: self.request.timeout.map(|timeout| timeout.saturating_mul(rounds + 1)),
            memory_limit: self.request.memory_limit,
            folder,
        }
    }

    fn annotate(&self, timing: &mut Timing) {
        let checksum = self.engine.identify(&self.program).unwrap_or_default();
        timing.note("program", &format!("{} {checksum}", self.invocation.program.display()));
        self.invocation.caveat.iter().for_each(|caveat| timing.note("caveat", caveat));
    }
}

/// What each placeholder stands for.
#[derive(Clone, Default)]
struct Values(BTreeMap<&'static str, OsString>);

impl Values {
    fn set(&mut self, name: &'static str, value: impl Into<OsString>) {
        self.0.insert(name, value.into());
    }

    fn fill(&self, template: &str) -> Result<OsString, Failure> {
        let pieces = template::fill(template, |name| self.0.get(name).cloned());
        let missing = |name| Failure::unsupported(format!("needs a value for `{name}`"));
        pieces.map(OsString::from_iter).map_err(missing)
    }

    fn fill_all<'a>(
        &self,
        templates: impl IntoIterator<Item = &'a String>,
    ) -> Result<Vec<OsString>, Failure> {
        templates.into_iter().map(|template| self.fill(template)).collect()
    }
}
