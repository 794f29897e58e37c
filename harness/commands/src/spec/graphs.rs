//! The `graphs` of a spec.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_graphs::{GraphArgs, GraphRef};
use clap::Args;
use serde_json::{Value as Json, json};

use super::decode::{Decoder, Keys, entry, flag, name, text};
use super::node::{Node, Parsed};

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

pub fn decoder(base: &Path) -> Decoder<'_, Vec<NamedGraph>> {
    let graphs = entry(|keys| declare(keys, base)).then(complete).entries(|_| 1);
    graphs.then(tell_apart).help("Files, catalogue names or generators")
}

fn tell_apart(mut graphs: Vec<NamedGraph>, list: &Node) -> Parsed<Vec<NamedGraph>> {
    let names: Vec<_> = graphs.iter().map(|graph| graph.name.clone()).collect();
    for (place, entry) in list.items().into_iter().enumerate() {
        // Files with one stem are told apart by their paths.
        if entry.get("name").is_none()
            && names.iter().filter(|name| **name == names[place]).count() > 1
        {
            graphs[place].name = graphs[place].reference.source.clone();
        }
        let name = &graphs[place].name;
        if graphs[..place].iter().any(|other| other.name == *name) {
            return Err(entry.mistake(format!("another graph is `{name}` too; give a `name`")));
        }
    }
    Ok(graphs)
}

/// A file's name without its folder, its format's extension and any compression's.
pub fn file_stem(path: &str) -> &str {
    const WRAPPERS: [&str; 7] = ["gz", "xz", "bz2", "zst", "zip", "tar", "snappy"];
    // Not every dot begins an extension: `out.opsahl-usairport`, `web-2.5`.
    let is_extension = |end: &str| {
        end.len() <= 8
            && end.starts_with(char::is_alphabetic)
            && end.chars().all(char::is_alphanumeric)
    };
    let mut name = Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path);
    let mut has_format = false;
    while let Some((stem, end)) =
        name.rsplit_once('.').filter(|(stem, _)| !["", "out"].contains(stem))
    {
        let wraps = WRAPPERS.contains(&end.to_lowercase().as_str());
        if !wraps && (has_format || !is_extension(end)) {
            break;
        }
        (name, has_format) = (stem, has_format || !wraps);
    }
    name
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

#[cfg(test)]
mod tests {
    #[test]
    fn a_stem_drops_the_folder_the_format_and_the_compression() {
        for (path, stem) in [
            ("data/soc-LiveJournal1.txt.gz", "soc-LiveJournal1"),
            ("USA-road-d.CAL.gr.gz", "USA-road-d.CAL"),
            ("/a.b/edges.snappy.parquet", "edges"),
            ("out.opsahl-usairport", "out.opsahl-usairport"),
            ("out.flickr", "out.flickr"),
            ("web-2.5", "web-2.5"),
            ("parts/", "parts"),
            (".hidden", ".hidden"),
        ] {
            assert_eq!(super::file_stem(path), stem);
        }
    }
}
