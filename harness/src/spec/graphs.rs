//! The `graphs` of a spec.

use std::path::Path;

use serde_json::{Value as Json, json};

use super::node::{Node, Parsed};
use crate::dataset::GraphRef;
use crate::error::{Error, Result};

/// A graph under the name that its samples bear.
#[derive(Clone, Debug)]
pub struct NamedGraph {
    pub name: String,
    pub reference: GraphRef,
}

pub fn read_all(list: &Node, base: &Path) -> Parsed<Vec<NamedGraph>> {
    let mut graphs = Vec::<NamedGraph>::new();
    for entry in list.some_items()? {
        let graph = read(entry, base)?;
        if graphs.iter().any(|other| other.name == graph.name) {
            let name = graph.name;
            return Err(entry.mistake(format!("another graph is `{name}` too; give a `name`")));
        }
        graphs.push(graph);
    }
    Ok(graphs)
}

fn read(entry: &Node, base: &Path) -> Parsed<NamedGraph> {
    let source = if entry.is_map() {
        entry.allow_keys(&[&["name"], GraphRef::KEYS].concat())?;
        entry.require("source")?
    } else {
        entry
    };
    let mut reference =
        GraphRef { source: source.text()?, base: base.into(), ..GraphRef::default() };
    for (key, value) in entry.entries().filter(|(key, _)| !["name", "source"].contains(key)) {
        let text = value.items().iter().map(|item| item.text()).collect::<Parsed<Vec<_>>>()?;
        reference.set(key, &text.join(",")).map_err(|cause| value.mistake(cause))?;
    }
    reference.validate().map_err(|cause| {
        let severed = reference.source.contains('=') && !reference.source.contains(':');
        let hint = if severed { "; inside [...], quote a generator that has commas" } else { "" };
        source.mistake(format!("{cause}{hint}"))
    })?;
    let mut graph = NamedGraph { name: reference.source.clone(), reference };
    if !graph.is_file() {
        // Specs in different folders then name one generated graph alike, and share its cells.
        graph.reference.base.clear();
    }
    graph.name = entry.optional("name", Node::name)?.unwrap_or(graph.name);
    Ok(graph)
}

/// The entry for a graph from the command line. A spec's paths start from its own folder, so one
/// that is `elsewhere` than the current folder gets the file's full path.
pub fn graph_entry(graph: &GraphRef, elsewhere: bool) -> Result<Json> {
    graph.validate()?;
    let mut entry = json!(graph.reader);
    entry["source"] = json!(graph.source);
    let path = Path::new(&graph.source);
    if elsewhere && path.exists() {
        let full = std::path::absolute(path).map_err(|cause| Error::reading(path, cause))?;
        (entry["name"], entry["source"]) = (json!(graph.source), json!(full.to_string_lossy()));
    }
    entry["undirected"] = json!(graph.undirected.then_some(true));
    entry["weights"] = json!(graph.weights.map(|(low, high)| format!("{low}..{high}")));
    (entry["weight_seed"], entry["format"]) = (json!(graph.weight_seed), json!(graph.format));
    entry.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
    Ok(entry)
}

impl NamedGraph {
    pub fn is_file(&self) -> bool {
        let path = self.reference.base.join(&self.reference.source);
        // A file may be named without its extension, and then shows only by needing its folder.
        path.exists() || GraphRef::new(&self.reference.source).validate().is_err()
    }
}
