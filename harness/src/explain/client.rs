//! A worker that was started for profiling, as the harness talks to it.

use std::process::Command;

use cachewalk_engines::Caches;
use cachewalk_machine::sampling::Sampled;
use cachewalk_machine::{self as machine, Usage};

use super::{Entry, Question};
use crate::run::Verifier;
use crate::run::process::{Limits, Process};
use crate::run::protocol::{
    Answer, Layout, MappedBack, Measurement, Profiled, Reply, Request, Setup,
};

pub struct Client {
    process: Process,
    limits: Limits,
    cpus: Vec<usize>,
    pub layout: Layout,
    /// For each checked run, the share of it in which threads waited for CPUs that others had.
    pub waiting_shares: Vec<f64>,
}

impl Question<'_> {
    /// What a worker needs to run one contender on the real graph.
    pub(super) fn setup(&self, entry: &Entry) -> Setup {
        let Caches { l1, l2, llc, ways, line, .. } = self.caches;
        let options = entry.setting.options.iter();
        Setup {
            stored: self.stored.path().to_owned(),
            engine: entry.setting.engine.clone(),
            options: options.map(|(key, value)| (key.to_string(), value.clone())).collect(),
            batches: self.batches.to_vec(),
            threads: self.threads,
            placement: self.placement,
            memory_policy: self.memory_policy,
            caches: [l1, l2, llc, ways, line],
            memory_limit: self.memory_limit,
            memory_bandwidth: None,
            events: Some(self.events.clone()),
        }
    }
}

impl Client {
    /// Starts `command` as a worker with these flags, and has it prepare.
    pub fn start(
        question: &Question<'_>,
        command: Command,
        flags: &[&str],
        setup: &Setup,
    ) -> Reply<Self> {
        // Samples and the simulator take memory that the engine's budget does not stand for.
        let limits =
            Limits { time: question.timeout, memory: Some(question.machine.memory_bytes()) };
        let flags = [&["--profile"], flags].concat();
        let mut process = Process::start_with(command, &flags, limits, question.signals)?;
        let layout = process.ask(setup, limits)?;
        let cpus = machine::cpus(setup.threads, setup.placement)?;
        Ok(Self { process, limits, cpus, layout, waiting_shares: Vec::new() })
    }

    /// One run whose answers are checked.
    pub fn run(&mut self, verifier: &mut Verifier<'_>) -> Reply<Measurement> {
        let passed = verifier.passed();
        let answers = if self.layout.bound { 0 } else { passed.len() };
        let round = self.waiting_shares.len();
        let order = Profiled { request: Request { detail: false, round, passed }, sampled: None };
        let before = Usage::now(self.process.id(), &self.cpus);
        let measurement = self.process.ask(&order, self.limits)?;
        let contention = Usage::now(self.process.id(), &self.cpus).since(&before);
        self.waiting_shares.extend(contention.waiting_share);
        for job in 0..answers {
            if let Answer::New(digest) = self.process.reply(self.limits)? {
                verifier.check(job, digest, &self.process.output()?)?;
            }
        }
        self.process.reply(self.limits).map(|_: MappedBack| measurement)
    }

    /// One run that is only observed: it gives no time, and its answers stay in the worker.
    pub fn observe(&mut self, detail: bool, sampled: Option<Sampled>) -> Reply<Measurement> {
        let order = Profiled { request: Request { detail, round: 0, passed: Vec::new() }, sampled };
        let measurement = self.process.ask(&order, self.limits)?;
        self.process.reply(self.limits).map(|_: MappedBack| measurement)
    }

    /// Lets the worker end by itself, so that the simulator writes its counts.
    pub fn finish(self) {
        self.process.finish();
    }
}
