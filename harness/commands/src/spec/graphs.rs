//! The `graphs` of a spec.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::options::{Domain, OptionSpec};
use cachewalk_graphs::{GraphArgs, GraphRef};
use clap::Args;
use serde_json::{Value as Json, json};

use super::decode::{Decoder, Keys, entry, flag, name, text};
use super::node::{Node, Parsed};
use super::stem::file_stem;
use super::sweep::Choice;

/// A graph under the name that its samples bear.
#[derive(Clone, Debug)]
pub struct NamedGraph {
    pub name: String,
    pub reference: GraphRef,
    /// The range of the weights to draw if the graph has none of its own.
    pub missing_weights: Option<(u32, u32)>,
}

/// The settings whose values are names from the user's file.
const TEXT_KEYS: [&str; 3] = ["columns", "member", "weight_from"];

/// The keys of a generator that may stand beside its `source`, where a list sweeps them.
fn generator_keys() -> [OptionSpec; 3] {
    let key = |name, help| OptionSpec::new(name, Domain::Integer(0, u64::MAX), "0", help);
    [
        key("scale", "A generator's number of vertices, as a power of 2"),
        key("degree", "A generator's edges for each vertex"),
        key("seed", "A generator's seed"),
    ]
}

pub fn decoder(base: &Path) -> Decoder<'_, Vec<NamedGraph>> {
    let completed =
        |graphs: Vec<_>, entry: &Node| graphs.into_iter().map(|it| complete(it, entry)).collect();
    let graphs = entry(|keys| swept(declare(keys, base), keys)).then(completed).entries(Vec::len);
    graphs.then(tell_apart).help("Files, catalogue names or generators")
}

/// The graph for each combination of its generator's keys.
fn swept(graph: NamedGraph, keys: &mut Keys) -> Vec<NamedGraph> {
    let choices = Choice::declare(keys, &generator_keys());
    let source = &graph.reference.source;
    let with = |choice: Choice| {
        let mut graph = graph.clone();
        if choice.given.is_empty() {
            return graph;
        } else if !GraphRef::new(source).is_generator() {
            keys.refuse(format!(
                "`{source}` is no generator, so it takes no `scale`, `degree` or `seed`"
            ));
        }
        let (name, own) = source.split_once(':').unwrap_or((source, ""));
        let mut pairs =
            Vec::from_iter(own.split(',').filter(|it| !it.is_empty()).map(str::to_owned));
        for (key, value) in &choice.given {
            pairs.insert(if *key == "scale" { 0 } else { pairs.len() }, format!("{key}={value}"));
        }
        graph.reference.source = format!("{name}:{}", pairs.join(","));
        if !graph.name.is_empty() {
            let filled = keys.check("name", Choice::fill(&graph.name, &choice.given));
            graph.name = [vec![filled], choice.unnamed(&graph.name)].concat().join(" ");
        }
        graph
    };
    choices.into_iter().map(with).collect()
}

fn tell_apart(entries: Vec<Vec<NamedGraph>>, list: &Node) -> Parsed<Vec<NamedGraph>> {
    let names: Vec<_> = entries.iter().flatten().map(|graph| graph.name.clone()).collect();
    let mut graphs = Vec::<NamedGraph>::new();
    for (swept, entry) in entries.into_iter().zip(list.items()) {
        for mut graph in swept {
            // Files with one stem are told apart by their paths.
            if entry.get("name").is_none()
                && names.iter().filter(|it| **it == graph.name).count() > 1
            {
                graph.name = graph.reference.source.clone();
            }
            let name = &graph.name;
            if graphs.iter().any(|other| other.name == *name) {
                return Err(entry.mistake(format!("another graph is `{name}` too; give a `name`")));
            }
            graphs.push(graph);
        }
    }
    Ok(graphs)
}

/// A graph whose name is empty unless the entry gives one.
fn declare(keys: &mut Keys, base: &Path) -> NamedGraph {
    let source = keys.required("source", text().help("A file, a catalogue name or a generator"));
    let mut reference = GraphRef { source, base: base.into(), ..GraphRef::default() };
    for &key in GraphRef::KEYS.iter().filter(|key| **key != "source") {
        let value = keys.optional(key, setting(key));
        keys.check(key, value.map_or(Ok(()), |value| reference.set(key, &value)));
    }
    let range = text().try_map(|range| {
        let mut weighted = GraphRef::default();
        weighted.set("weights", &range).map(|()| weighted.weights)
    });
    let range = range.help("Seeded weights such as 1..19, if the graph has none of its own");
    keys.optional("keep", flag().help("Keep this graph when --graph replaces the others"));
    NamedGraph {
        name: keys.or_default("name", name().help("Its name in results")),
        missing_weights: keys.or_default("missing_weights", range),
        reference,
    }
}

/// A setting as text. The flag of the same name gives the schema its words and its help.
fn setting(key: &str) -> Decoder<'_, String> {
    let command = || GraphArgs::augment_args(clap::Command::default());
    let flag = move || command().get_arguments().find(|flag| flag.get_id() == key).cloned();
    let schema = move || match flag().unwrap_or_default().get_possible_values() {
        words if words.is_empty() || words[0].get_name() == "true" => text().schema(),
        words => json!({"enum": Json::from_iter(words.iter().map(|word| word.get_name()))}),
    };
    let read = if TEXT_KEYS.contains(&key) { Node::text } else { Node::value_text };
    Decoder::new(schema, read).list().map(|parts| parts.join(",")).annotate(move |schema| {
        let help = flag().and_then(|flag| Some(flag.get_help()?.to_string()));
        schema["description"] = help.unwrap_or_default().into();
    })
}

/// Checks the source, and names the graph after it if need be.
fn complete(mut graph: NamedGraph, entry: &Node) -> Parsed<NamedGraph> {
    let source = graph.reference.source.clone();
    graph.reference.validate().map_err(|cause| {
        let severed = source.contains('=') && !source.contains(':');
        let hint = if severed { "; inside [...], quote a generator that has commas" } else { "" };
        entry.at("source").mistake(format!("{cause}{hint}"))
    })?;
    let is_file = graph.is_file();
    if graph.name.is_empty() {
        graph.name = if is_file { file_stem(&source).to_owned() } else { source };
    }
    if !is_file {
        // Specs in different folders then name one generated graph alike, and share its cells.
        graph.reference.base.clear();
    }
    Ok(graph)
}

/// The entry for a graph from the command line. A spec's paths start from its own folder, so one
/// that is `elsewhere` than the current folder gets the file's full path, if that is UTF-8.
pub fn graph_entry(graph: &GraphRef, elsewhere: bool) -> Result<Json> {
    graph.validate()?;
    let mut entry = json!(graph.reader);
    entry["source"] = json!(graph.source);
    let path = Path::new(&graph.source);
    if elsewhere && path.exists() {
        let full = std::path::absolute(path).map_err(|cause| Error::reading(path, cause))?;
        entry["source"] = json!(full.to_str().unwrap_or(&graph.source));
    }
    entry["undirected"] = json!(graph.undirected.then_some(true));
    entry["weights"] = json!(graph.weights.map(|(low, high)| format!("{low}..{high}")));
    (entry["weight_seed"], entry["format"]) = (json!(graph.weight_seed), json!(graph.format));
    entry.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
    Ok(entry)
}

/// Refuses a [`graph_entry`] whose file a spec in `base` would look for in the wrong folder.
pub fn check_reach(entry: &Json, base: &Path) -> Result<()> {
    let path = Path::new(entry["source"].as_str().unwrap_or_default());
    match path.canonicalize() {
        Ok(file) if base.join(path).canonicalize().ok().as_ref() != Some(&file) => {
            let cause = "its full path is not UTF-8, so only a spec in this folder can name it";
            Err(Error::reading(path, cause))
        }
        _ => Ok(()),
    }
}

impl NamedGraph {
    pub fn is_file(&self) -> bool {
        let path = self.reference.base.join(&self.reference.source);
        // A file may be named without its extension, and then shows only by needing its folder.
        path.exists() || GraphRef::new(&self.reference.source).validate().is_err()
    }
}
