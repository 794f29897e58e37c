//! The `workloads` of a spec.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use cachewalk_engines::options::{Domain, OptionSpec, Options};
use cachewalk_engines::workload::{Kind, Sources};

use super::decode::{Decoder, Keys, name, tagged, text, whole};
use super::node::Node;
use super::sweep::{Choice, Only};

/// The kind of a workload whose jobs are of several kinds.
const MIX: &str = "mix";

/// The value of `sources` for [`Origin::MaxDegree`].
const MAX_DEGREE: &str = "max-degree";

const MOST_SOURCES: u32 = 1 << 24;
const MOST_TRIALS: u32 = 1 << 10;
/// Each combination of a sweep has a copy of the ids that its entry lists.
const MOST_LISTED_SOURCES: usize = 1 << 20;

/// One job, or a batch of jobs of one kind, before its sources are looked up in a graph.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch {
    pub kind: Kind,
    pub origin: Origin,
    /// Every parameter of the kind, in canonical spelling.
    pub parameters: BTreeMap<&'static str, String>,
    /// How often it runs in turn, each time from an equal share of the sources.
    pub trials: u32,
    /// The file of the answer that came with the graph.
    pub expected: Option<PathBuf>,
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
    /// The vertex with the most out-edges.
    MaxDegree,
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
    pub only: Rc<Only>,
    /// The line of its entry.
    pub line: Option<u64>,
}

/// What an entry may refer to.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub kinds: &'a [Kind],
    pub graphs: &'a [&'a str],
    /// Draws the random sources of entries that have no seed of their own.
    pub seed: u64,
}

pub fn decoder(context: Context<'_>) -> Decoder<'_, Vec<Workload>> {
    let entries = one_entry(context).entries(Vec::len).help("What to compute");
    entries.then(move |read, list| {
        let (entries, mut all) = (list.items(), Vec::<Workload>::new());
        let unnamed = Vec::from_iter(entries.iter().filter(|entry| entry.get("name").is_none()));
        for (entry, workloads) in entries.iter().zip(read) {
            let namesakes = unnamed.iter().filter(|other| other.at("kind") == entry.at("kind"));
            let ambiguous = entry.get("name").is_none() && namesakes.count() > 1;
            for mut new in workloads {
                if ambiguous {
                    new.name = spelled_out(&new, entry);
                }
                if all.iter().any(|other| other.is_mistaken_for(&new, context.graphs)) {
                    let cause = format!("another workload is `{}` too; give a `name`", new.name);
                    return Err(entry.mistake(cause));
                }
                all.push(new);
            }
        }
        Ok(all)
    })
}

/// The workload's kind, followed by the settings that its entry gives one value.
fn spelled_out(workload: &Workload, entry: &Node) -> String {
    let written = |key: &str| entry.get(key).is_some_and(|v| !v.is_list() || key == "sources");
    let settings = workload.columns.iter().filter(|(key, _)| written(key) || **key == "jobs");
    settings.fold(workload.kind.to_owned(), |name, (key, value)| format!("{name} {key}={value}"))
}

/// One entry: a workload for each combination of its swept parameters.
pub fn one_entry(context: Context<'_>) -> Decoder<'_, Vec<Workload>> {
    let names = context.kinds.iter().map(|kind| kind.name()).chain([MIX]).collect();
    tagged(("kind", "workload"), names, move |keys, kind| {
        let variants = match kind {
            MIX => vec![declare_mix(keys, context)],
            _ => {
                let variants = declare_batches(keys, kind, context);
                declare_trials(keys, variants)
            }
        };
        let name = name().help("Its name in results; {key} stands for a value");
        let template = keys.optional("name", name).unwrap_or_else(|| kind.to_owned());
        let only = Only::declare(keys, context.graphs, None);
        let line = keys.node.and_then(|entry| entry.line);
        let workload = |(columns, batches, choice): Variant| {
            let name = keys.check("name", Choice::fill(&template, &columns));
            let (swept, only) = (choice.unnamed(&template), only.clone());
            Workload { name, kind, batches, columns, swept, only, line }
        };
        variants.into_iter().map(workload).collect()
    })
}

/// A workload's columns and batches, and the choice that gave them.
type Variant = (BTreeMap<&'static str, String>, Vec<Batch>, Choice);

fn declare_mix(keys: &mut Keys, context: Context<'_>) -> Variant {
    // Each job draws its own sources: jobs from one source would share more than real ones do.
    let next_seed = &Cell::new(context.seed);
    let names = context.kinds.iter().map(|kind| kind.name()).collect();
    let job = tagged(("kind", "job"), names, move |keys, kind| {
        let seed = next_seed.replace(next_seed.get().wrapping_add(1));
        declare_batches(keys, kind, Context { seed, ..context })
    });
    let job = job.ensure(|variants| variants.len() == 1, "the jobs of a mix take no sweeps");
    let jobs = keys.required("jobs", job.some().help("Workloads that are timed together"));
    let batches: Vec<_> = jobs.into_iter().flatten().flat_map(|(_, batches, _)| batches).collect();
    let kinds: Vec<_> = batches.iter().map(|batch| batch.kind.name()).collect();
    ([("jobs", kinds.join("+"))].into(), batches, Choice::default())
}

fn declare_batches(keys: &mut Keys, name: &str, context: Context<'_>) -> Vec<Variant> {
    let kind = *context.kinds.iter().find(|kind| kind.name() == name).expect("one of the kinds");
    let declared = kind.parameters();
    let (mut settings, mut origin) = (declared.clone(), Origin::None);
    if kind.sources() != Sources::None {
        settings.retain(|setting| setting.name != "seed");
        let seeds = Domain::Integer(0, u64::MAX);
        settings.push(OptionSpec::new("seed", seeds, "the spec's", "seeds random sources"));
        origin = declare_sources(keys, context.seed);
    }
    let choices = Choice::declare(keys, &settings);
    if matches!(&origin, Origin::Named(ids) if ids.len() * choices.len() > MOST_LISTED_SOURCES) {
        keys.refuse(format!("over {MOST_LISTED_SOURCES} sources, with sweeps written out"));
        return Vec::new();
    }
    let defaults = Options::defaults(&declared);
    let variant = |choice: Choice| {
        let value = |(key, default): (_, &str)| {
            (key, choice.given.get(key).cloned().unwrap_or_else(|| default.to_owned()))
        };
        let origin = match (&origin, choice.given.get("seed").and_then(|seed| seed.parse().ok())) {
            (&Origin::Random { count, .. }, Some(seed)) => Origin::Random { count, seed },
            _ => origin.clone(),
        };
        let batch = Batch {
            kind,
            origin,
            parameters: defaults.iter().map(value).collect(),
            trials: 1,
            expected: None,
        };
        (batch.columns(), vec![batch], choice)
    };
    choices.into_iter().map(variant).collect()
}

fn declare_trials(keys: &mut Keys, mut variants: Vec<Variant>) -> Vec<Variant> {
    let help = "Run it this many times in turn, each from random sources of its own";
    let Some(trials) = keys.optional("trials", whole(1, MOST_TRIALS).help(help)) else {
        return variants;
    };
    for (columns, batches, _) in &mut variants {
        columns.insert("trials", trials.to_string());
        batches[0].trials = trials;
        match &mut batches[0].origin {
            Origin::Random { count, .. } if *count * trials as usize <= MOST_SOURCES as usize => {
                *count *= trials as usize;
            }
            Origin::None => {}
            _ => {
                keys.refuse(format!("`trials` needs random sources, at most {MOST_SOURCES} in all"))
            }
        }
    }
    variants
}

fn declare_sources(keys: &mut Keys, seed: u64) -> Origin {
    let one = text().map(|id| Origin::Named(vec![id])).expecting("one id (`sources` takes a list)");
    let random = whole(1, MOST_SOURCES).map(|count| Origin::Random { count: count as usize, seed });
    let many = random.expecting("a list of ids, a count from 1 to 16777216, or `max-degree`");
    let many = many.or_word(MAX_DEGREE, Origin::MaxDegree);
    let many = many.or_if(Node::is_list, text().some().map(Origin::Named));
    let one = keys.optional("source", one.help("One vertex, by your own id"));
    let help = "A list of ids, a count of random ones, or the vertex of greatest out-degree";
    let many = keys.optional("sources", many.help(help));
    if one.is_some() && many.is_some() {
        keys.refuse("give `source` or `sources`, not both");
    }
    one.or(many).unwrap_or(Origin::Random { count: 1, seed })
}

impl Batch {
    pub(super) fn columns(&self) -> BTreeMap<&'static str, String> {
        let mut columns = self.parameters.clone();
        match &self.origin {
            Origin::None => {}
            Origin::Named(ids) if ids.len() == 1 => columns.extend([("source", ids[0].clone())]),
            Origin::Named(ids) => columns.extend([("sources", format!("[{}]", ids.join(",")))]),
            Origin::MaxDegree => columns.extend([("sources", MAX_DEGREE.to_owned())]),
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
        let both = |graph: &&str| self.only.has_graph(graph) && other.only.has_graph(graph);
        self.name == other.name && self.columns == other.columns && graphs.iter().any(both)
    }
}
