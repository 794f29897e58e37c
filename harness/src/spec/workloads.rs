//! The `workloads` of a spec.

use std::collections::BTreeMap;

use cachewalk_base::error::suggestion;
use cachewalk_engines::options::{Domain, OptionSpec, Options};
use cachewalk_engines::workload::{Kind, Sources};

use super::node::{Node, Parsed};
use super::sweep::{self, Choice};

/// The kind of a workload whose jobs are of several kinds.
pub const MIX: &str = "mix";

const MOST_SOURCES: u32 = 1 << 24;

/// One job, or a batch of jobs of one kind, before its sources are looked up in a graph.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch {
    pub kind: Kind,
    pub origin: Origin,
    /// Every parameter of the kind, in canonical spelling.
    pub parameters: BTreeMap<&'static str, String>,
}

/// Where a batch's sources come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    None,
    /// The user's own ids.
    Named(Vec<String>),
    Random {
        count: usize,
        seed: u64,
    },
}

/// Jobs that are submitted and timed together.
#[derive(Clone, Debug)]
pub struct Workload {
    pub name: String,
    /// The name of a [`Kind`], or [`MIX`].
    pub kind: &'static str,
    pub batches: Vec<Batch>,
    /// What tells it from other workloads: the `param_` columns of its samples.
    pub columns: BTreeMap<&'static str, String>,
    /// The swept settings that its name does not show.
    pub swept: Vec<String>,
    pub only_graphs: Option<Vec<String>>,
    /// The path of its entry.
    pub path: Vec<String>,
}

/// What an entry may refer to.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub kinds: &'a [Kind],
    pub graphs: &'a [&'a str],
    /// Draws the random sources of entries that have no seed of their own.
    pub seed: u64,
}

pub fn read_all(list: &Node, context: Context<'_>) -> Parsed<Vec<Workload>> {
    let entries = list.some_items()?;
    let default_name = |entry: &Node| {
        entry.get("name").is_none().then(|| entry.get("kind").unwrap_or(entry).text().ok())?
    };
    let mut workloads = Vec::<Workload>::new();
    for entry in &entries {
        let namesakes = entries.iter().filter(|other| default_name(other) == default_name(entry));
        let ambiguous = default_name(entry).is_some() && namesakes.count() > 1;
        for mut workload in read(entry, context)? {
            if ambiguous {
                workload.name = spelled_out(&workload, entry);
            }
            if workloads.iter().any(|other| other.is_mistaken_for(&workload, context.graphs)) {
                let name = &workload.name;
                return Err(
                    entry.mistake(format!("another workload is `{name}` too; give a `name`"))
                );
            }
            workloads.push(workload);
        }
    }
    Ok(workloads)
}

/// The workload's kind, followed by the settings that its entry gives one value.
fn spelled_out(workload: &Workload, entry: &Node) -> String {
    let written = |key: &str| entry.get(key).is_some_and(|v| !v.is_list() || key == "sources");
    let settings = workload.columns.iter().filter(|(key, _)| written(key) || **key == "jobs");
    settings.fold(workload.kind.to_owned(), |name, (key, value)| format!("{name} {key}={value}"))
}

/// Reads one entry: a workload for each combination of its swept parameters.
pub fn read(entry: &Node, context: Context<'_>) -> Parsed<Vec<Workload>> {
    const OWN_KEYS: [&str; 2] = ["name", "only"];
    let variants = if kind_node(entry)?.is(MIX) {
        vec![mix(entry, context, &OWN_KEYS)?]
    } else {
        let variant = |(batch, choice): (Batch, Choice)| (batch.columns(), vec![batch], choice);
        batches(entry, context, &OWN_KEYS)?.into_iter().map(variant).collect()
    };
    entry.optional("only", |only| only.allow_keys(&["graphs"]))?;
    let template = entry.optional("name", Node::name)?.unwrap_or_default();
    let workload = |(columns, batches, choice): Variant| {
        let kind = if kind_node(entry)?.is(MIX) { MIX } else { batches[0].kind.name() };
        let name = entry.optional("name", |name| Choice::fill(name, &columns))?;
        Ok(Workload {
            name: name.unwrap_or_else(|| kind.to_owned()),
            kind,
            batches,
            columns,
            swept: choice.unnamed(&template),
            only_graphs: sweep::only(entry, "graphs", context.graphs)?,
            path: entry.path.clone(),
        })
    };
    variants.into_iter().map(workload).collect()
}

/// A workload's columns and batches, and the choice that gave them.
type Variant = (BTreeMap<&'static str, String>, Vec<Batch>, Choice);

fn kind_node(entry: &Node) -> Parsed<&Node> {
    if entry.is_map() { entry.require("kind") } else { Ok(entry) }
}

fn mix(entry: &Node, context: Context<'_>, own_keys: &[&str]) -> Parsed<Variant> {
    let jobs = entry.require("jobs")?;
    entry.allow_keys(&[&["kind", "jobs"], own_keys].concat())?;
    let mut all = Vec::new();
    // Each job draws its own sources: jobs from one source would share more than real ones do.
    for (job, place) in jobs.some_items()?.into_iter().zip(0..) {
        let context = Context { seed: context.seed.wrapping_add(place), ..context };
        match batches(job, context, &[])?.as_slice() {
            [(batch, _)] => all.push(batch.clone()),
            _ => return Err(job.mistake("the jobs of a mix take no sweeps")),
        }
    }
    let kinds: Vec<_> = all.iter().map(|batch| batch.kind.name()).collect();
    Ok(([("jobs", kinds.join("+"))].into(), all, Choice::default()))
}

fn batches(entry: &Node, context: Context<'_>, own_keys: &[&str]) -> Parsed<Vec<(Batch, Choice)>> {
    let kind = read_kind(kind_node(entry)?, context.kinds)?;
    let declared = kind.parameters();
    let mut settings = declared.clone();
    let mut keys = [&["kind"], own_keys].concat();
    if kind.sources() != Sources::None {
        settings.retain(|setting| setting.name != "seed");
        settings.push(OptionSpec::new("seed", Domain::Integer(0, u64::MAX), "1", ""));
        keys.extend(["source", "sources"]);
    }
    keys.extend(settings.iter().map(|setting| setting.name));
    if entry.is_map() {
        entry.allow_keys(&keys)?;
    }
    let defaults = Options::defaults(&declared);
    let batch = |choice: Choice| {
        let value = |(key, default): (_, &str)| {
            (key, choice.given.get(key).cloned().unwrap_or_else(|| default.to_owned()))
        };
        let seed = choice.given.get("seed").and_then(|seed| seed.parse().ok());
        let origin = origin(entry, kind, seed.unwrap_or(context.seed))?;
        Ok((Batch { kind, origin, parameters: defaults.iter().map(value).collect() }, choice))
    };
    Choice::all(entry, &settings)?.into_iter().map(batch).collect()
}

fn read_kind(node: &Node, kinds: &[Kind]) -> Parsed<Kind> {
    let name = node.text()?;
    kinds.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| {
        if name == MIX {
            return node.mistake("a mix cannot hold another mix");
        }
        let kinds: Vec<_> = kinds.iter().map(|kind| kind.name()).chain([MIX]).collect();
        let nearest = suggestion(&name, kinds.iter().copied());
        node.mistake(format!("unknown workload `{name}` (not among {}){nearest}", kinds.join(", ")))
    })
}

fn origin(entry: &Node, kind: Kind, seed: u64) -> Parsed<Origin> {
    Ok(match (entry.get("source"), entry.get("sources")) {
        _ if kind.sources() == Sources::None => Origin::None,
        (Some(_), Some(second)) => {
            return Err(second.mistake("give `source` or `sources`, not both"));
        }
        (Some(one), None) if one.is_list() => {
            return Err(one.mistake("`source` takes one id; did you mean `sources`?"));
        }
        (Some(one), None) => Origin::Named(vec![vertex_id(one)?]),
        (None, Some(list)) if list.is_list() => {
            Origin::Named(list.some_items()?.into_iter().map(vertex_id).collect::<Parsed<_>>()?)
        }
        (None, Some(count)) => {
            let expected = format!("a list of ids, or a count from 1 to {MOST_SOURCES}");
            let count = count.whole(1, MOST_SOURCES).map_err(|_| count.unexpected(&expected))?;
            Origin::Random { count: count as usize, seed }
        }
        (None, None) => Origin::Random { count: 1, seed },
    })
}

fn vertex_id(node: &Node) -> Parsed<String> {
    // YAML reads `1.10` and `1.1` as one number, but as labels they are two vertices.
    if node.to_json().is_f64() {
        return Err(node.mistake("quote an id that looks like a real number"));
    }
    node.text()
}

impl Batch {
    fn columns(&self) -> BTreeMap<&'static str, String> {
        let mut columns = self.parameters.clone();
        match &self.origin {
            Origin::None => {}
            Origin::Named(ids) if ids.len() == 1 => columns.extend([("source", ids[0].clone())]),
            Origin::Named(ids) => columns.extend([("sources", format!("[{}]", ids.join(",")))]),
            Origin::Random { count, seed } => {
                columns.entry("seed").or_insert(seed.to_string());
                columns.insert("sources", count.to_string());
            }
        }
        columns
    }
}

impl Workload {
    /// Whether the samples of the two, on some graph, could not be told apart.
    fn is_mistaken_for(&self, other: &Self, graphs: &[&str]) -> bool {
        let both =
            |graph: &&str| [self, other].iter().all(|w| sweep::admits(&w.only_graphs, graph));
        self.name == other.name && self.columns == other.columns && graphs.iter().any(both)
    }
}
