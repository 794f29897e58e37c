//! What was run, on what, with which build.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::files::{self, MANIFEST};
use super::sample::Row;
use super::seal;
use crate::format::unit::counted;

/// The version of a run's folder, and that of a combined one, whose origins a reader of the first
/// would pool. Readers accept every version up to the second.
const FORMAT_VERSION: u32 = 1;
pub(super) const COMBINED: Version = Version(2);

/// The keys of a spec that only show its samples.
const SHOWING: [&str; 3] = ["description", "baseline", "yardsticks"];
/// Those that list its cells. Of `cache`, only `llc` does.
const LISTING: [&str; 7] =
    ["graphs", "workloads", "engines", "threads", "machine", "memory_limit", "counters"];

/// The contents of `manifest.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    pub format_version: Version,
    /// When the run began, in RFC 3339.
    pub created: String,
    /// `smoke`, `small` or `paper`.
    pub size: String,
    /// Set in the folder of one part of a run.
    pub shard: Option<Shard>,
    /// In a folder merged from parts, those that it holds.
    pub parts: Vec<Shard>,
    /// The serialised `machine::Machine`. It is kept untyped so that old folders always open.
    pub machine: Value,
    /// The serialised [`Build`](super::Build).
    pub build: Value,
    /// What of the machine must not change among samples that are pooled.
    pub machine_identity: String,
    /// The same for the build.
    pub build_identity: String,
    pub graphs: Vec<GraphRecord>,
    /// One for each distinct setting of an external engine, in the order of the whole plan.
    pub externals: Vec<ExternalRecord>,
    pub experiments: Vec<ExperimentRecord>,
    /// The whole plan, also in a part's folder.
    pub cells: Vec<PlannedCell>,
    /// In a combined folder, the runs that it is made of. It then has no machine or build of its own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub origins: Vec<Origin>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub name: String,
    /// Without its cells.
    pub manifest: Manifest,
}

/// One spec.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ExperimentRecord {
    pub name: String,
    pub description: Option<String>,
    /// The name of a contender.
    pub baseline: Option<String>,
    /// As in the spec, or null.
    pub figures: Value,
    /// As in the spec, or null.
    pub claims: Value,
    /// The spec's other keys, with its size chosen and the command line's changes made.
    pub spec: Value,
    /// The file that the spec was read from, or `bundled NAME`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// Whether it says just what a spec bundled with the build says, before any flags changed it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bundled: Option<bool>,
    /// The folder that the spec's paths start from, if it has any. In a pack, it is inside.
    #[serde(with = "any_path")]
    pub base: Option<PathBuf>,
}

/// A graph that the run read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GraphRecord {
    /// Its place among the plan's distinct graphs.
    pub index: usize,
    /// Its name in the first spec that has it.
    pub name: String,
    pub source: String,
    pub checksum: String,
    pub vertices: u64,
    pub edges: u64,
    pub directed: bool,
    pub weighted: bool,
    /// What was dropped or assumed in reading it that bears on the answers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub orders: BTreeSet<OrderRecord>,
}

/// A vertex order from a file or a command.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct OrderRecord {
    /// The option's value, as the spec has it.
    pub reorder: String,
    /// Of the order, and of any cost that its file states.
    pub checksum: String,
}

/// What of an external engine must not change among samples that are pooled.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ExternalRecord {
    pub name: String,
    /// A checksum of its description, comparable only within one build.
    pub description: String,
    /// The checksum of each program that was found, by its path in the engine's folder.
    pub programs: BTreeMap<String, String>,
}

/// A cell as one experiment names it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PlannedCell {
    pub cell: u32,
    pub experiment: String,
    pub graph: String,
    pub workload: String,
    pub contender: String,
    pub threads: u32,
    pub simulated: bool,
    /// The swept settings that the names do not show, as `key=value` words.
    pub swept: String,
    /// The fewest that complete it.
    pub repetitions: u32,
    /// Whether it is repeated until the claims and rankings that read it are settled. It is then
    /// complete once `repetitions` workers have run.
    pub until_settled: bool,
    /// The repetitions that it had when the folder was last extended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earlier: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
}

/// One of the parts that a run is split into, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

/// By default, that of a run's folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Version(u32);

impl Default for Version {
    fn default() -> Self {
        Self(FORMAT_VERSION)
    }
}

impl Manifest {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, cause))?;
        let damaged = |cause| Error::reading(path, format!("not a manifest of results: {cause}"));
        let value: Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        let cause = match value["format_version"].as_u64() {
            None => "not a manifest of results: no `format_version`",
            Some(version) if version > COMBINED.0.into() => {
                &format!("format version {version} needs a later release of cachewalk")
            }
            Some(_) if seal::is_broken(&bytes) => {
                "damaged: its checksum does not match; after an edit of your own, delete its key `checksum`"
            }
            Some(_) => return serde_json::from_value(value).map_err(damaged),
        };
        Err(Error::reading(path, cause))
    }

    /// The first way in which another run does not measure what this one did, hardware aside.
    /// Figures, claims and the baseline only show the samples, so they may differ.
    pub fn conflict(&self, other: &Self) -> Option<String> {
        let specs = |manifest: &Self| {
            manifest.experiments.iter().map(ExperimentRecord::measured).collect::<Vec<_>>()
        };
        if specs(self) != specs(other) {
            return Some("the spec has changed".to_owned());
        }
        if let Some(graph) = self.graphs.iter().find(|graph| graph.is_changed_in(&other.graphs)) {
            return Some(format!("the graph `{}` has changed", graph.name));
        }
        if let Some(change) = self.graphs.iter().find_map(|it| it.changed_order_in(&other.graphs)) {
            return Some(change);
        }
        let mut externals = self.externals.iter().zip(&other.externals);
        changed("build", &self.build_identity, &other.build_identity)
            .or_else(|| externals.find_map(|(ours, theirs)| ours.change(theirs)))
    }

    /// How another run's machine or build differs.
    pub fn changed_host(&self, other: &Self) -> Option<String> {
        changed("machine", &self.machine_identity, &other.machine_identity)
            .or_else(|| changed("build", &self.build_identity, &other.build_identity))
    }

    /// The manifest of a run that resumes or extends this one. It keeps when this began, the machine
    /// as it was measured then, and the programs that it found.
    pub fn carried_on_by(self, mut later: Self) -> Self {
        for ours in self.externals {
            let mut same = later
                .externals
                .iter_mut()
                .filter(|it| it.name == ours.name && ours.change(it).is_none());
            same.next()
                .into_iter()
                .for_each(|theirs| theirs.programs.extend(ours.programs.clone()));
        }
        Self { created: self.created, machine: self.machine, ..later }
    }

    /// The first reason why a later run, which has all of this one's cells, cannot add to it.
    pub fn bars_extension(&self, later: &Self) -> Option<String> {
        let method = |record: &ExperimentRecord| {
            let (name, mut spec) = record.measured();
            let caches = json!(["l1", "l2", "ways"].map(|key| &spec["cache"][key]));
            if let Some(keys) = spec.as_object_mut() {
                keys.retain(|key, _| !LISTING.contains(&key.as_str()));
                keys.insert("cache".to_owned(), caches);
            }
            (name, spec)
        };
        let methods: Vec<_> = later.experiments.iter().map(method).collect();
        if let Some(changed) = self.experiments.iter().find(|it| !methods.contains(&method(it))) {
            return Some(format!("`{}` has changed how it measures", changed.name));
        }
        let is_kept = |ours: &&GraphRecord| {
            let is_same = |it: &GraphRecord| {
                it.checksum == ours.checksum && it.orders.is_superset(&ours.orders)
            };
            later.graphs.iter().any(|it| it.name == ours.name && is_same(it))
        };
        if let Some(graph) = self.graphs.iter().find(|graph| !is_kept(graph)) {
            return Some(format!("the graph `{}`, or an order of it, has changed", graph.name));
        }
        let rows: BTreeSet<_> = later.cells.iter().map(PlannedCell::row).collect();
        let moved = self.cells.iter().any(|cell| !rows.contains(&cell.row()));
        moved.then(|| "its cells have changed".to_owned()).or_else(|| {
            self.externals.iter().find_map(|ours| {
                let namesakes = later.externals.iter().filter(|it| it.name == ours.name);
                namesakes.map(|theirs| ours.change(theirs)).min()?
            })
        })
    }

    /// The manifest of the run that rows of this origin are from.
    pub fn of_origin(&self, origin: Option<&str>) -> &Self {
        self.origins.iter().find(|it| Some(&*it.name) == origin).map_or(self, |it| &it.manifest)
    }

    /// Records the external programs that another part has found.
    pub fn add_programs(&mut self, found: Vec<ExternalRecord>) {
        for (ours, theirs) in self.externals.iter_mut().zip(found) {
            ours.programs.extend(theirs.programs);
        }
    }

    pub fn json(&self) -> Vec<u8> {
        seal::sealed_json(serde_json::to_string_pretty(self).expect("its keys are text"))
    }

    pub fn write(&self, dir: &Path) -> Result<()> {
        files::replace(&dir.join(MANIFEST), &self.json())
    }

    pub fn is_optimised(&self) -> bool {
        self.build["optimised"] != false && self.origins.iter().all(|it| it.manifest.is_optimised())
    }

    pub fn machine(&self) -> Option<cachewalk_machine::Machine> {
        Deserialize::deserialize(&self.machine).ok()
    }

    /// The machine and the size of the run, in a line.
    pub fn headline(&self) -> String {
        if !self.origins.is_empty() {
            let lines =
                self.origins.iter().map(|it| format!("{}: {}", it.name, it.manifest.headline()));
            return lines.collect::<Vec<_>>().join(". ");
        }
        let machine = self.machine().map_or("an unrecorded machine".into(), |m| m.describe());
        match self.size.as_str() {
            "" => machine,
            size => format!("{machine}; size {size}"),
        }
    }
}

fn changed(what: &str, before: &str, now: &str) -> Option<String> {
    (before != now).then(|| format!("the {what} has changed from ({before}) to ({now})"))
}

impl ExperimentRecord {
    /// The value or values of one of the spec's keys, as text.
    pub fn listed(&self, key: &str) -> Vec<String> {
        let values = match &self.spec[key] {
            Value::Null => &[],
            value => value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice),
        };
        values.iter().map(|it| it.as_str().map_or(it.to_string(), str::to_owned)).collect()
    }

    /// The contenders that are shown beside the others, and never ranked among them.
    pub fn yardsticks(&self) -> Vec<String> {
        self.listed("yardsticks")
    }

    /// The name, and the keys that decide what is measured.
    fn measured(&self) -> (String, Value) {
        let mut spec = self.spec.clone();
        if let Some(keys) = spec.as_object_mut() {
            keys.retain(|key, _| !SHOWING.contains(&key.as_str()));
        }
        (self.name.clone(), spec)
    }
}

impl GraphRecord {
    pub fn is_generated(&self) -> bool {
        cachewalk_graphs::GraphRef::new(&self.source).is_generator()
    }

    /// Whether these records give this graph other contents.
    pub fn is_changed_in(&self, records: &[Self]) -> bool {
        records.iter().any(|other| {
            (other.index, &other.source) == (self.index, &self.source)
                && other.checksum != self.checksum
        })
    }

    /// Says which of its orders these records give other contents.
    pub fn changed_order_in(&self, records: &[Self]) -> Option<String> {
        let other =
            records.iter().find(|it| (it.index, &it.source) == (self.index, &self.source))?;
        let is_named =
            |ours: &&OrderRecord| other.orders.iter().any(|it| it.reorder == ours.reorder);
        let changed = self.orders.difference(&other.orders).find(is_named)?;
        Some(format!("the order `{}` of `{}` has changed", changed.reorder, self.name))
    }
}

impl ExternalRecord {
    /// How the other differs. A program that one side lacks gave it no samples, so is no change.
    fn change(&self, other: &Self) -> Option<String> {
        let name = &self.name;
        if self.description != other.description {
            return Some(format!("the description of `{name}` has changed"));
        }
        self.programs.iter().find_map(|(program, before)| {
            let now = other.programs.get(program)?;
            (before != now).then(|| format!("the program `{program}` of `{name}` has changed"))
        })
    }
}

impl PlannedCell {
    pub fn row(&self) -> Row {
        let names = [&self.experiment, &self.graph, &self.workload, &self.contender];
        (self.cell, names.map(String::clone))
    }
}

impl std::fmt::Display for PlannedCell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { graph, workload, contender, threads, .. } = self;
        let threads = counted(threads, "thread");
        let simulated = if self.simulated { ", simulated" } else { "" };
        self.origin.iter().try_for_each(|origin| write!(f, "{origin}: "))?;
        write!(f, "{workload} on {graph} by {contender}, {threads}{simulated}")?;
        if self.swept.is_empty() { Ok(()) } else { write!(f, ", {}", self.swept) }
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err("a shard is I/N with I from 1 to N, such as 2/8".to_owned()),
        }
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// JSON's strings are Unicode, and a folder's name need not be.
mod any_path {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Stored {
        Text(String),
        Bytes(OsString),
    }

    pub fn serialize<S: Serializer>(path: &Option<PathBuf>, to: S) -> Result<S::Ok, S::Error> {
        let text = path.clone().map(|path| path.into_os_string().into_string());
        text.map(|text| text.map_or_else(Stored::Bytes, Stored::Text)).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<PathBuf>, D::Error> {
        Ok(Option::deserialize(from)?.map(|stored| match stored {
            Stored::Text(text) => text.into(),
            Stored::Bytes(bytes) => bytes.into(),
        }))
    }
}
