//! Why one engine beats another. `docs/explain.md` describes the method.
//!
//! Contenders are timed and sampled on the real graph ([`timing`], [`sampling`], [`timeline`]), and
//! their misses are counted by [`simulation`]. A [`model`] turns the counts and the machine's
//! [`probes`] into a projected time. All of it becomes one [`document`], from which the
//! [`sentences`], the [`page`] and the [`terminal`]'s summary are made.

mod client;
mod folder;
mod model;
mod page;
mod probes;
mod progress;
mod sentences;
mod simulation;
mod sites;
mod source;
mod symbols;
mod terminal;
mod timeline;
mod timing;

use std::path::Path;
use std::time::Duration;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::{Caches, Registry};
use cachewalk_graphs::Stored;
use cachewalk_machine::{Machine, MemoryPolicy, Placement, Proven};
use folder::Folder;
use progress::Progress;
pub use simulation::{SIMULATED_ARCS, SMALLEST_MODELLED, skip_faulting_prefetches};
use source::Sources;
use symbols::Symbols;

use crate::results::Build;
use crate::results::explanation::{Contender, Explanation, FORMAT_VERSION};
use crate::run::jobs;
use crate::run::protocol::SourcedBatch;
use crate::run::signals::Signals;
use crate::spec::Setting;

/// Some contenders on one workload and one graph.
pub struct Question<'a> {
    pub registry: &'a Registry,
    pub machine: &'a Machine,
    pub signals: &'a Signals,
    pub stored: &'a Stored,
    /// The graph's and the workload's names, for titles.
    pub graph: String,
    pub workload: String,
    pub batches: &'a [SourcedBatch],
    pub entries: Vec<Entry>,
    pub threads: usize,
    pub placement: Placement,
    pub memory_policy: MemoryPolicy,
    pub events: &'a Proven,
    /// What engines are told, and the simulator models.
    pub caches: Caches,
    pub memory_limit: Option<u64>,
    /// For one run or one simulation.
    pub timeout: Duration,
    /// The most arcs that a simulated run may visit.
    pub simulate_up_to: u64,
}

/// A contender to profile.
pub struct Entry {
    pub name: String,
    /// The options that differ from their defaults, as `key=value` words.
    pub options: String,
    pub setting: Setting,
}

/// What the steps of an explanation have in common.
struct Inquiry<'a> {
    question: &'a Question<'a>,
    folder: Folder,
    progress: Progress,
    symbols: Symbols,
    explanation: Explanation,
}

impl Question<'_> {
    /// Profiles the contenders, and writes the page, the JSON and the profiles to `out`.
    pub fn answer(&self, out: &Path) -> Result<Explanation> {
        let jobs = jobs::jobs(self.batches, self.registry, self.stored)?;
        let mut inquiry = Inquiry {
            question: self,
            folder: Folder::open(out, &self.blank())?,
            progress: Progress::new(),
            symbols: Symbols::of_this_executable().map_err(Error::failed)?,
            explanation: self.blank(),
        };
        inquiry.note_conditions();
        let times = timing::measure(&mut inquiry, &jobs)?;
        inquiry.probe()?;
        let misses = simulation::count(&mut inquiry)?;

        let Inquiry { folder, mut explanation, .. } = inquiry;
        let (mut sources, mut flames) = (Sources::default(), Vec::new());
        for ((contender, time), misses) in
            explanation.contenders.iter_mut().zip(&times).zip(&misses)
        {
            contender.sites = sites::merge(time, misses.as_deref(), &mut sources);
            flames.push(folder.write_stacks(contender, &time.profile)?);
        }
        note_missing_source(&mut explanation);
        model::project_all(&mut explanation);
        explanation.findings = sentences::comparisons(&explanation);
        folder.finish(&explanation, &page::render(&explanation, &flames)?)?;
        Ok(explanation)
    }

    fn blank(&self) -> Explanation {
        let stems = folder::stems(self.entries.iter().map(|entry| &*entry.name));
        let contender = |(entry, file_stem): (&Entry, String)| Contender {
            name: entry.name.clone(),
            engine: entry.setting.engine.clone(),
            options: entry.options.clone(),
            file_stem,
            ..Contender::default()
        };
        let shape = self.stored.shape();
        Explanation {
            format_version: FORMAT_VERSION,
            graph: self.graph.clone(),
            workload: self.workload.clone(),
            vertices: shape.vertices as u64,
            arcs: shape.arcs,
            edge_passes: shape.arcs.saturating_mul(passes(self.batches)),
            threads: self.threads,
            llc_bytes: self.caches.llc as u64,
            machine: self.machine.describe(),
            machine_llc_bytes: self.machine.caches().llc as u64,
            build: Build::current().identity(),
            contenders: self.entries.iter().zip(stems).map(contender).collect(),
            ..Explanation::default()
        }
    }
}

impl Inquiry<'_> {
    fn note(&mut self, note: String) {
        if !self.explanation.notes.contains(&note) {
            self.explanation.notes.push(note);
        }
    }

    fn stop_if_told(&self) -> Result<()> {
        if self.question.signals.must_stop() { Err(Error::failed("interrupted")) } else { Ok(()) }
    }

    fn note_conditions(&mut self) {
        let (machine, threads) = (self.question.machine, self.question.threads);
        if !Build::current().optimised {
            self.note("This build is not optimised, so its times mean nothing and none is projected; build with --release.".into());
        }
        if threads > machine.max_threads() {
            let cpus = machine.max_threads();
            self.note(format!(
                "{threads} threads had to share {cpus} CPUs, so no time is projected."
            ));
        }
        let causes: Vec<_> = machine.noise().into_iter().map(|noise| noise.cause).collect();
        if !causes.is_empty() {
            let causes = causes.join("; ");
            self.note(format!("Times may be disturbed: {causes}. See `cachewalk doctor`."));
        }
    }

    /// Measures the machine, right after the contenders so that it is in the same state.
    fn probe(&mut self) -> Result<()> {
        let Question { machine, threads, placement, stored, .. } = *self.question;
        let contenders = &self.explanation.contenders;
        let is_wanted = contenders.iter().any(|contender| contender.seconds.is_some());
        if !is_wanted || !Build::current().optimised || threads > machine.max_threads() {
            return Ok(());
        }
        self.progress.show("probing the machine");
        let reads_disk = contenders.iter().any(|contender| contender.bytes_read > Some(0.0));
        let mut speeds = probes::measure(machine, threads, placement)?;
        speeds.disk_bandwidth = reads_disk.then(|| probes::disk(&stored.keep_dir()).ok()).flatten();
        self.explanation.speeds = Some(speeds);
        self.stop_if_told()
    }
}

/// How many times the workload goes over the graph: once for each iteration and each source.
fn passes(batches: &[SourcedBatch]) -> u64 {
    let of_batch = |batch: &SourcedBatch| {
        iterations(batch).unwrap_or(1).max(1) * batch.sources.len().max(1) as u64
    };
    batches.iter().map(of_batch).sum()
}

fn iterations(batch: &SourcedBatch) -> Option<u64> {
    batch.parameters.get("iterations")?.parse().ok()
}

fn note_missing_source(explanation: &mut Explanation) {
    let sites = explanation.contenders.iter().flat_map(|contender| &contender.sites);
    let places: Vec<_> = sites.map(|site| &site.place).collect();
    let note = if places.is_empty() || places.iter().any(|place| place.text.is_some()) {
        return;
    } else if places.iter().any(|place| place.line.is_some()) {
        "Lines are shown without their text, because the source files are gone or are newer than this executable."
    } else {
        "This executable has no line tables, so sites are whole functions; build it with CARGO_PROFILE_RELEASE_DEBUG=limited."
    };
    explanation.notes.push(note.to_owned());
}
