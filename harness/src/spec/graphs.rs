//! The `graphs` of a spec.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_graphs::GraphRef;
use serde_json::{Value as Json, json};

use super::node::{Node, Parsed};

/// A graph under the name that its samples bear.
#[derive(Clone, Debug)]
pub struct NamedGraph {
    pub name: String,
    pub reference: GraphRef,
    /// The range of the weights to draw if the graph has none of its own.
    pub missing_weights: Option<(u32, u32)>,
}

const OWN_KEYS: [&str; 3] = ["name", "missing_weights", "keep"];

pub fn read_all(list: &Node, base: &Path) -> Parsed<Vec<NamedGraph>> {
    let entries = list.some_items()?;
    let mut graphs: Vec<_> =
        entries.iter().map(|entry| read(entry, base)).collect::<Parsed<_>>()?;
    let names: Vec<_> = graphs.iter().map(|graph| graph.name.clone()).collect();
    for (place, entry) in entries.iter().enumerate() {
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

fn read(entry: &Node, base: &Path) -> Parsed<NamedGraph> {
    let source = if entry.is_map() {
        entry.allow_keys(&[&OWN_KEYS, GraphRef::KEYS].concat())?;
        entry.require("source")?
    } else {
        entry
    };
    let mut reference =
        GraphRef { source: source.text()?, base: base.into(), ..GraphRef::default() };
    for (key, value) in
        entry.entries().filter(|(key, _)| !OWN_KEYS.contains(key) && *key != "source")
    {
        let text = value.items().iter().map(|item| item.text()).collect::<Parsed<Vec<_>>>()?;
        reference.set(key, &text.join(",")).map_err(|cause| value.mistake(cause))?;
    }
    reference.validate().map_err(|cause| {
        let severed = reference.source.contains('=') && !reference.source.contains(':');
        let hint = if severed { "; inside [...], quote a generator that has commas" } else { "" };
        source.mistake(format!("{cause}{hint}"))
    })?;
    let range = |node: &Node| {
        let mut weighted = GraphRef::default();
        weighted.set("weights", &node.text()?).map_err(|cause| node.mistake(cause))?;
        Ok(weighted.weights)
    };
    entry.optional("keep", Node::flag)?;
    let missing_weights = entry.optional("missing_weights", range)?.flatten();
    let mut graph = NamedGraph { name: reference.source.clone(), reference, missing_weights };
    if graph.is_file() {
        graph.name = file_stem(&graph.reference.source).to_owned();
    } else {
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
        entry["source"] = json!(full.to_string_lossy());
    }
    entry["undirected"] = json!(graph.undirected.then_some(true));
    entry["weights"] = json!(graph.weights.map(|(low, high)| format!("{low}..{high}")));
    (entry["weight_seed"], entry["format"]) = (json!(graph.weight_seed), json!(graph.format));
    entry.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
    Ok(entry)
}

impl NamedGraph {
    pub fn is_same(&self, other: &Self) -> bool {
        (&self.reference, self.missing_weights) == (&other.reference, other.missing_weights)
    }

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
