//! The data file that describes an external engine. `docs/peers.md` documents its keys.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::{Component, Path, PathBuf};

use cachewalk_base::error::suggestion;
use cachewalk_engines::options::{Domain, OptionSpec};
use cachewalk_engines::workload::{Job, Kind, Precision, Sources};
use serde::Deserialize;

use super::answer::Answer;
use super::input::Format;
use super::output::Place;
use super::template;

/// Version 2 only adds keys.
const VERSIONS: std::ops::RangeInclusive<u32> = 1..=2;
/// The option that names the folder of an engine's programs.
pub const PATH: &str = "path";
/// The option that sets the number of parts in [`Format::LigraParts`].
pub const PARTITIONS: &str = "partitions";

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    version: u32,
    pub name: String,
    #[serde(default)]
    pub summary: String,
    #[serde(default)]
    pub pinning: Pinning,
    #[serde(default)]
    options: BTreeMap<String, OptionEntry>,
    /// For the workloads that have none of their own.
    time: Option<Time>,
    pub prepare: Option<Preparation>,
    pub prepare_time: Option<PrepareTime>,
    workloads: BTreeMap<String, Invocation>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pinning {
    /// Each OpenMP thread on its own CPU.
    #[default]
    OpenMp,
    /// The process on the set of CPUs.
    Process,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct OptionEntry {
    default: String,
    #[serde(default)]
    help: String,
    #[serde(default)]
    words: Vec<String>,
}

/// A program that turns `{graph}` into `{prepared}`, once for each graph.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Preparation {
    pub program: PathBuf,
    pub arguments: Vec<String>,
}

/// What a program spends between loading the graph and its first round.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "`prepare_time` is `none`, or has a `line`, `number` and `unit`")]
pub enum PrepareTime {
    Nothing(Nothing),
    /// The sum over the lines that match.
    Printed(Time),
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Nothing {
    None,
}

/// How to run one kind of workload.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Invocation {
    pub program: PathBuf,
    pub input: Format,
    /// What `{graph}` must end in, for a program that goes by that.
    pub extension: Option<String>,
    #[serde(default)]
    weighted: bool,
    #[serde(default)]
    pub symmetrise: bool,
    pub arguments: Vec<String>,
    /// Put before the other arguments.
    #[serde(default)]
    pub if_undirected: Vec<String>,
    /// The only values that the program has for these parameters of the workload.
    #[serde(default)]
    pub requires: BTreeMap<String, String>,
    time: Option<Time>,
    #[serde(default)]
    pub answer: Answer,
    pub caveat: Option<String>,
}

/// Where a round's time is in a program's output: a number on a line that holds `line`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Time {
    pub line: String,
    /// Marks a line whose time is taken off the next round's.
    pub less: Option<String>,
    #[serde(default)]
    pub unit: Unit,
    /// Whether the program runs one round of its own first, without printing its time.
    #[serde(default)]
    pub warms_itself: bool,
    #[serde(default)]
    pub number: Place,
    /// How many rounds a program prints that does not take `{rounds}`.
    #[serde(default = "one_round")]
    pub rounds: NonZeroU32,
}

fn one_round() -> NonZeroU32 {
    NonZeroU32::MIN
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    #[default]
    S = 1,
    Ms = 1_000,
    Us = 1_000_000,
    Ns = 1_000_000_000,
}

impl Description {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut description: Self = serde_yaml_ng::from_str(text).map_err(|e| e.to_string())?;
        for invocation in description.workloads.values_mut() {
            invocation.time = invocation.time.take().or_else(|| description.time.clone());
        }
        description.validate()?;
        Ok(description)
    }

    /// The kinds that it runs.
    pub fn kinds(&self) -> Vec<Kind> {
        Kind::ALL.iter().copied().filter(|kind| self.invocation(*kind).is_some()).collect()
    }

    pub fn invocation(&self, kind: Kind) -> Option<&Invocation> {
        self.workloads.get(kind.name())
    }

    /// Whether a workload's program writes its answer to the file `{answer}`.
    pub fn writes_answer(&self, invocation: &Invocation) -> bool {
        // A version 1 description may have an option of this name.
        invocation.uses("answer") && !self.options.contains_key("answer")
    }

    pub fn programs(&self) -> impl Iterator<Item = &PathBuf> {
        let workloads = self.workloads.values().map(|invocation| &invocation.program);
        workloads.chain(self.prepare.iter().map(|preparation| &preparation.program))
    }

    /// Its options, and `path`. Declarations hold static text, so this leaks a few bytes.
    pub fn option_specs(&self) -> Vec<OptionSpec> {
        let leak = |text: &String| -> &'static str { text.clone().leak() };
        let declare = |(name, entry): (&String, &OptionEntry)| {
            let (domain, words) = match entry.default.parse::<f64>() {
                _ if entry.default.parse::<u64>().is_ok() => (Domain::Integer(0, u64::MAX), None),
                Ok(real) if real.is_finite() => (Domain::Real(f64::MIN, f64::MAX), None),
                _ => (Domain::Word, Some(&entry.default).filter(|w| !entry.words.contains(w))),
            };
            let words = words.into_iter().chain(&entry.words).map(|word| leak(word).trim());
            OptionSpec::new(leak(name), domain, leak(&entry.default), leak(&entry.help))
                .words(words.collect::<Vec<_>>().leak())
        };
        let help = "the folder of its programs; auto is $CACHEWALK_PEERS/<name>";
        let path = OptionSpec::new(PATH, Domain::Path, "auto", help);
        self.options.iter().map(declare).chain([path]).collect()
    }

    fn validate(&self) -> Result<(), String> {
        if !VERSIONS.contains(&self.version) {
            return Err(format!("version: this release reads 1 and 2, not {}", self.version));
        }
        if matches!(&self.prepare_time, Some(PrepareTime::Printed(time)) if time.line.is_empty()) {
            return Err("`prepare_time.line` is empty".into());
        }
        let plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
        let mut names = self.options.keys().chain([&self.name]);
        if let Some(name) = names.find(|name| name.is_empty() || !name.chars().all(plain)) {
            return Err(format!("a name takes letters, digits, `-` and `_`, not `{name}`"));
        }
        let reserved = |name: &&String| {
            let mut names = template::ANYWHERE.iter().chain(&template::IN_WORKLOADS);
            *name == PATH || names.any(|taken| taken == name)
        };
        if let Some(name) = self.options.keys().find(reserved) {
            return Err(format!("options: the name `{name}` is taken"));
        }
        if let Some(Preparation { program, arguments }) = &self.prepare {
            let checked = self.validate_command(program, arguments, &[]);
            checked.map_err(|cause| format!("prepare: {cause}"))?;
        }
        for (name, invocation) in &self.workloads {
            let checked = self.validate_workload(name, invocation);
            checked.map_err(|cause| format!("workloads.{name}: {cause}"))?;
        }
        Ok(())
    }

    fn validate_workload(&self, name: &str, invocation: &Invocation) -> Result<(), String> {
        let kinds = Kind::ALL.iter().map(|kind| kind.name());
        let kind = Kind::named(name);
        let kind = kind.ok_or_else(|| format!("no such workload{}", suggestion(name, kinds)))?;
        let time = invocation.time.as_ref().ok_or("`time` is missing")?;
        if time.line.is_empty() {
            return Err("`time.line` is empty".into());
        }
        for (key, value) in &invocation.requires {
            Job::new(kind, &[]).set(key, value).map_err(|cause| format!("requires: {cause}"))?;
        }
        let takes_sources = invocation.uses("source") || invocation.uses("sources");
        match (kind.sources() != Sources::None, takes_sources) {
            (true, false) => return Err("its arguments need `{source}` or `{sources}`".into()),
            (false, true) => return Err("it has no sources".into()),
            _ => {}
        }
        let parts = invocation.input == Format::LigraParts;
        let has_file = self.writes_answer(invocation);
        let answer = invocation.answer.validate(kind, invocation.uses("sources"), has_file);
        answer.map_err(|cause| format!("answer: {cause}"))?;
        if parts && has_file {
            return Err("this input is renumbered, so `{answer}` cannot be checked".into());
        }
        let is_plain = |text: &String| text.chars().all(|c| c.is_ascii_alphanumeric());
        let is_one_file = !parts && invocation.input != Format::LigraBinary;
        if invocation.extension.as_ref().is_some_and(|text| !is_one_file || !is_plain(text)) {
            return Err("`extension` takes letters and digits, and an input of one file".into());
        }
        if parts && !self.options.contains_key(PARTITIONS) {
            return Err(format!("this input needs an option `{PARTITIONS}`"));
        }
        if invocation.symmetrise && invocation.input.exported_as().is_some() {
            return Err("this input cannot be symmetrised".into());
        }
        if invocation.weighted && matches!(invocation.input, Format::Sg | Format::El) {
            return Err("this input has no weights".into());
        }
        let mut known: Vec<_> = kind.parameters().iter().map(|spec| spec.name).collect();
        known.extend(template::IN_WORKLOADS.iter().filter(|name| parts || **name != "parts"));
        known.push("answer");
        let line = std::slice::from_ref(&time.line);
        let texts = [&invocation.arguments, &invocation.if_undirected, line].concat();
        self.validate_command(&invocation.program, &texts, &known)
    }

    fn validate_command(
        &self,
        program: &Path,
        texts: &[String],
        more: &[&str],
    ) -> Result<(), String> {
        if !program.components().all(|part| matches!(part, Component::Normal(_))) {
            return Err("`program` must be a path inside the engine's folder".into());
        }
        let options = self.options.keys().map(String::as_str);
        let mut known: Vec<_> = options.chain(more.iter().copied()).collect();
        known.extend(
            template::ANYWHERE.iter().filter(|n| self.prepare.is_some() || **n != "prepared"),
        );
        let mut used = texts.iter().flat_map(|text| template::names(text));
        match used.find(|name| !known.contains(name)) {
            Some(name) => Err(format!("unknown `{{{name}}}`{}", suggestion(name, known))),
            None => Ok(()),
        }
    }
}

impl Invocation {
    pub fn time(&self) -> &Time {
        self.time.as_ref().expect("a description without a time is refused")
    }

    /// Whether the program is given weights.
    pub fn is_weighted(&self) -> bool {
        self.weighted || matches!(self.input, Format::Wsg | Format::Wel)
    }

    /// Whether an argument holds `{name}`.
    pub fn uses(&self, name: &str) -> bool {
        self.arguments.iter().flat_map(|text| template::names(text)).any(|used| used == name)
    }

    /// Why the program would not do this job's work. A parameter that it is not given must be at
    /// the value that it `requires`, or else at its default.
    pub fn mismatch(&self, job: &Job) -> Option<String> {
        if job.reads_weights() && !self.is_weighted() {
            return Some("ignores weights".into());
        }
        let mut fixed = job.kind.parameters().into_iter().filter(|spec| !self.uses(spec.name));
        fixed.find_map(|spec| {
            let only = self.requires.get(spec.name).map_or(spec.default, String::as_str);
            let mut runnable = job.clone();
            let same = runnable.set(spec.name, only).is_ok() && runnable == *job;
            (!same).then(|| format!("runs only with `{}: {only}`", spec.name))
        })
    }
}

/// A job's parameter as an argument.
pub fn parameter(job: &Job, name: &str) -> Option<String> {
    Some(match name {
        "iterations" => job.iterations.to_string(),
        "damping" => job.damping.to_string(),
        "precision" => if job.precision == Precision::F32 { "f32" } else { "f64" }.to_owned(),
        "tolerance" => job.tolerance.to_string(),
        "alpha" => job.alpha?.to_string(),
        "epsilon" => job.epsilon.to_string(),
        "weighted" => job.weighted.to_string(),
        "seed" => job.seed.to_string(),
        "steps" => job.steps.to_string(),
        "factors" => job.factors.to_string(),
        "step" => job.step.to_string(),
        "regularization" => job.regularization.to_string(),
        _ => return None,
    })
}
