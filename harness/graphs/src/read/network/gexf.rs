//! GEXF, which Gephi writes. Vertices that lie inside others join the graph.

use std::collections::HashMap;

use super::builder::{Network, SECOND_GRAPH};
use super::xml::{self, OpenEdge, Step};
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::text::Text;
use crate::read::token::quoted;

#[rustfmt::skip]
const ELEMENTS: &[&str] = &[
    "gexf", "graph", "attributes", "attribute", "default", "nodes", "node", "edges", "edge",
    "attvalues", "attvalue",
];

/// Whether edges of this type are directed, if it is given.
fn is_directed(kind: &str) -> Result<Option<bool>, String> {
    match kind.to_ascii_lowercase().as_str() {
        "" => Ok(None),
        "directed" => Ok(Some(true)),
        "undirected" | "mutual" => Ok(Some(false)),
        _ => Err(format!("an edge's type cannot be {}", quoted(kind.as_bytes()))),
    }
}

pub fn parse(text: Text, network: &mut Network) -> Result<()> {
    network.has_default_weight = true;
    // The title of each attribute of edges, and of the one being declared.
    let (mut titles, mut title, mut is_for_edges) =
        (HashMap::<String, String>::new(), String::new(), false);
    let (mut defaults, mut edge, mut has_graph) =
        (Attributes::default(), OpenEdge::default(), false);
    xml::walk(text, ELEMENTS, network, |network, path, step| {
        match (path, step) {
            ([.., "graph"], Step::Open(_)) if has_graph => bail!("{SECOND_GRAPH}"),
            ([.., "graph"], Step::Open(element)) => {
                let directed = is_directed(element.get("defaultedgetype"))?;
                (has_graph, network.directed) = (true, directed.unwrap_or(false));
                if element.get("mode") == "dynamic" {
                    let note = "the graph changes over time; every edge that it ever has is read, \
                                with its last weight";
                    network.notes.push(note.to_owned());
                }
            }
            ([.., "attributes"], Step::Open(element)) => {
                is_for_edges = element.get("class") == "edge"
            }
            ([.., "attribute"], Step::Open(element)) if is_for_edges => {
                element.get("title").clone_into(&mut title);
                titles.insert(element.get("id").to_owned(), title.clone());
            }
            ([.., "attribute", "default"], Step::Close(value)) if is_for_edges => {
                defaults.set(title.as_bytes(), value.as_bytes())?;
            }
            ([.., "node"], Step::Open(element)) => {
                network.vertex(element.get("id").as_bytes())?;
            }
            ([.., "edge", _, "edge"] | [.., "edge", "edge"], _) => {
                bail!("an edge lies inside another")
            }
            ([.., "edge"], Step::Open(element)) => {
                let directed = is_directed(element.get("type"))?;
                edge.open(element, directed, &defaults, network.line);
                if !element.get("weight").is_empty() {
                    edge.attributes.set(b"weight", element.get("weight").as_bytes())?;
                }
            }
            ([.., "edge"], Step::Close(_)) => edge.close(network)?,
            ([.., "edge", "attvalues", "attvalue"], Step::Open(element)) => {
                let id = element.get(if element.get("for").is_empty() { "id" } else { "for" });
                let title = titles.get(id).map_or(id, String::as_str);
                edge.attributes.set(title.as_bytes(), element.get("value").as_bytes())?;
            }
            _ => {}
        }
        Ok(())
    })
}
