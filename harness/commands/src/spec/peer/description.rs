//! The data file that describes an external engine.

use std::collections::BTreeMap;
use std::path::{Component, PathBuf};

use cachewalk_base::error::suggestion;
use cachewalk_engines::options::{Domain, OptionSpec};
use cachewalk_engines::workload::{Job, Kind, Sources};
use cachewalk_graphs::write::Export;

use super::printed::{Answer, Time, verbatim};
use crate::spec::decode::{Decoder, Keys, choice, flag, record, table, whole};
use crate::spec::node::{Node, Parsed};
use crate::spec::template;

/// The option that names the folder of an engine's programs.
pub const PATH: &str = "path";
/// The option that sets the number of parts in [`Export::LigraParts`].
pub const PARTITIONS: &str = "partitions";
/// The placeholders that preparation shares with workloads, beside the engine's options.
const ANYWHERE: [&str; 4] = ["graph", "prepared", "vertices", "threads"];
/// The placeholders of workloads alone, beside their parameters.
const IN_WORKLOADS: [&str; 4] = ["rounds", "source", "sources", "parts"];

#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub name: String,
    pub summary: String,
    pub pinning: Pinning,
    options: BTreeMap<String, OptionEntry>,
    pub prepare: Option<Preparation>,
    pub prepare_time: Option<PrepareTime>,
    workloads: BTreeMap<String, Invocation>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pinning {
    /// Each OpenMP thread on its own CPU.
    #[default]
    OpenMp,
    /// The process on the set of CPUs.
    Process,
}

#[derive(Clone, Debug, PartialEq)]
struct OptionEntry {
    default: String,
    help: String,
    words: Vec<String>,
}

/// A program that turns `{graph}` into `{prepared}`, once for each graph.
#[derive(Clone, Debug, PartialEq)]
pub struct Preparation {
    pub program: PathBuf,
    pub arguments: Vec<String>,
}

/// What a program spends between loading the graph and its first round.
#[derive(Clone, Debug, PartialEq)]
pub enum PrepareTime {
    Nothing,
    /// The sum over the lines that match.
    Printed(Time),
}

/// How to run one kind of workload.
#[derive(Clone, Debug, PartialEq)]
pub struct Invocation {
    pub program: PathBuf,
    pub input: Export,
    /// What `{graph}` must end in, for a program that goes by that.
    pub extension: Option<String>,
    weighted: bool,
    pub symmetrise: bool,
    /// Whether the program has no answer, or another one, for a directed graph.
    pub undirected_only: bool,
    pub arguments: Vec<String>,
    /// Put before the other arguments.
    pub if_undirected: Vec<String>,
    /// The only values that the program has for these parameters of the workload.
    pub requires: BTreeMap<String, String>,
    pub time: Time,
    pub answer: Answer,
    pub caveat: Option<String>,
}

/// No shell splits a program's arguments, so one text is not taken for a list.
fn texts<'a>() -> Decoder<'a, Vec<String>> {
    verbatim().list().then(|texts, node| match node.is_list() {
        true => Ok(texts),
        false if node.is_null() => Ok(Vec::new()),
        false => Err(node.unexpected("a list")),
    })
}

fn program<'a>() -> Decoder<'a, PathBuf> {
    let is_inside = |path: &PathBuf| path.components().all(|it| matches!(it, Component::Normal(_)));
    let outside = "`program` must be a path inside the engine's folder";
    verbatim().map(PathBuf::from).ensure(is_inside, outside)
}

fn plain_name(name: String) -> Result<String, String> {
    match !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) {
        true => Ok(name),
        false => Err(format!("a name takes letters, digits, `-` and `_`, not `{name}`")),
    }
}

impl Description {
    pub(super) fn declare(keys: &mut Keys) -> Self {
        // Later versions only add keys and values.
        keys.required("version", whole(1, 3).expecting("1 to 3 in this release"));
        let option = record(|keys| OptionEntry {
            default: keys.required("default", verbatim()),
            help: keys.or_default("help", verbatim()),
            words: keys.or_default("words", texts()),
        });
        let preparation = record(|keys| Preparation {
            program: keys.required("program", program()),
            arguments: keys.required("arguments", texts()),
        });
        let prepare_time = choice(&[("none", ())]).map(|()| PrepareTime::Nothing);
        let prepare_time = prepare_time.expecting("`none`, or a `line`, `number` and `unit`");
        let printed = record(Time::declare).map(PrepareTime::Printed);
        let pinning = choice(&[("openmp", Pinning::OpenMp), ("process", Pinning::Process)]);
        // For the workloads that have none of their own.
        let time = keys.optional("time", record(Time::declare));
        let invocation = record(|keys| Invocation::declare(keys, time.as_ref()));
        Self {
            name: keys.required("name", verbatim().try_map(plain_name)),
            summary: keys.or_default("summary", verbatim()),
            pinning: keys.or_default("pinning", pinning),
            options: keys.or_default("options", table("options by name", option)),
            prepare: keys.optional("prepare", preparation),
            prepare_time: keys.optional("prepare_time", prepare_time.or_if(Node::is_map, printed)),
            workloads: keys.required("workloads", table("workloads by kind", invocation)),
        }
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

    pub(super) fn validate(&self, root: &Node) -> Parsed<()> {
        for name in self.options.keys() {
            let node = root.at("options").at(name);
            plain_name(name.clone()).map_err(|cause| node.mistake(cause))?;
            if [&ANYWHERE[..], &IN_WORKLOADS, &[PATH]].concat().contains(&name.as_str()) {
                return Err(node.mistake(format!("the name `{name}` is taken")));
            }
        }
        if let Some(Preparation { arguments, .. }) = &self.prepare {
            let checked = self.validate_placeholders(arguments, &[]);
            checked.map_err(|cause| root.at("prepare").mistake(format!("prepare: {cause}")))?;
        }
        self.workloads.iter().try_for_each(|(name, invocation)| {
            let node = root.at("workloads").at(name);
            self.validate_workload(name, invocation)
                .map_err(|it| node.mistake(format!("{name}: {it}")))
        })
    }

    fn validate_workload(&self, name: &str, invocation: &Invocation) -> Result<(), String> {
        let kinds = Kind::ALL.iter().map(|kind| kind.name());
        let kind = Kind::named(name);
        let kind = kind.ok_or_else(|| format!("no such workload{}", suggestion(name, kinds)))?;
        for (key, value) in &invocation.requires {
            Job::new(kind, &[]).set(key, value).map_err(|cause| format!("requires: {cause}"))?;
        }
        let takes_sources = invocation.uses("source") || invocation.uses("sources");
        match (kind.sources() != Sources::None, takes_sources) {
            (true, false) => return Err("its arguments need `{source}` or `{sources}`".into()),
            (false, true) => return Err("it has no sources".into()),
            _ => {}
        }
        let parts = invocation.input == Export::LigraParts;
        let has_file = self.writes_answer(invocation);
        let answer = invocation.answer.validate(kind, invocation.uses("sources"), has_file);
        answer.map_err(|cause| format!("answer: {cause}"))?;
        if parts && has_file {
            return Err("this input is renumbered, so `{answer}` cannot be checked".into());
        }
        let is_plain = |text: &String| text.chars().all(|c| c.is_ascii_alphanumeric());
        let is_one_file = !parts && invocation.input != Export::LigraBinary;
        if invocation.extension.as_ref().is_some_and(|text| !is_one_file || !is_plain(text)) {
            return Err("`extension` takes letters and digits, and an input of one file".into());
        }
        if parts && !self.options.contains_key(PARTITIONS) {
            return Err(format!("this input needs an option `{PARTITIONS}`"));
        }
        if invocation.symmetrise && invocation.input.exported_as().is_some_and(|it| it != "sg") {
            return Err("this input cannot be symmetrised".into());
        }
        let has_no_weights = matches!(invocation.input, Export::Sg | Export::El | Export::ElOnce);
        if invocation.weighted && has_no_weights {
            return Err("this input has no weights".into());
        }
        let mut known: Vec<_> = kind.parameters().iter().map(|spec| spec.name).collect();
        known.extend(IN_WORKLOADS.iter().filter(|name| parts || **name != "parts"));
        known.push("answer");
        let line = std::slice::from_ref(&invocation.time.printed.line);
        let texts = [&invocation.arguments, &invocation.if_undirected, line].concat();
        self.validate_placeholders(&texts, &known)
    }

    fn validate_placeholders(&self, texts: &[String], more: &[&str]) -> Result<(), String> {
        let options = self.options.keys().map(String::as_str);
        let mut known: Vec<_> = options.chain(more.iter().copied()).collect();
        known.extend(ANYWHERE.iter().filter(|n| self.prepare.is_some() || **n != "prepared"));
        let mut used = texts.iter().flat_map(|text| template::names(text));
        match used.find(|name| !known.contains(name)) {
            Some(name) => Err(format!("unknown `{{{name}}}`{}", suggestion(name, known))),
            None => Ok(()),
        }
    }
}

impl Invocation {
    fn declare(keys: &mut Keys, time: Option<&Time>) -> Self {
        let time = keys.optional("time", record(Time::declare)).or_else(|| time.cloned());
        if time.is_none() {
            keys.refuse("`time` is missing");
        }
        Self {
            program: keys.required("program", program()),
            input: keys.required("input", choice(&Export::NAMED).map(Some)).unwrap_or(Export::El),
            extension: keys.optional("extension", verbatim()),
            weighted: keys.or_default("weighted", flag()),
            symmetrise: keys.or_default("symmetrise", flag()),
            undirected_only: keys.or_default("undirected_only", flag()),
            arguments: keys.required("arguments", texts()),
            if_undirected: keys.or_default("if_undirected", texts()),
            requires: keys.or_default("requires", table("values by parameter", verbatim())),
            time: time.unwrap_or_default(),
            answer: keys.or_default("answer", record(Answer::declare)),
            caveat: keys.optional("caveat", verbatim()),
        }
    }

    /// Whether the program is given weights.
    pub fn is_weighted(&self) -> bool {
        self.weighted || matches!(self.input, Export::Wsg | Export::Wel | Export::WelOnce)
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
