//! GraphML. A graph that lies inside a vertex joins the outer one.

use std::collections::HashMap;

use super::builder::{Network, SECOND_GRAPH};
use super::xml::{self, OpenEdge, Step};
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::text::Text;
use crate::read::token::{number, quoted};

const ELEMENTS: &[&str] =
    &["graphml", "key", "default", "graph", "node", "edge", "data", "hyperedge", "locator"];

pub fn parse(text: Text, network: &mut Network) -> Result<()> {
    // Each key's name, and the key or the data that is open.
    let (mut names, mut key, mut is_for_edges) =
        (HashMap::<String, String>::new(), String::new(), false);
    let (mut defaults, mut edge) = (Attributes::default(), OpenEdge::default());
    // Whether each open graph is directed.
    let (mut graphs, mut has_graph) = (Vec::new(), false);
    // igraph calls its vertices `n0`, `n1` and so on, and keeps their names as data.
    let mut numbered = None;
    xml::walk(text, ELEMENTS, network, |network, path, step| {
        let name = |key: &String| names.get(key).unwrap_or(key).clone();
        match (path, step) {
            ([.., "data", _], _) => {}
            (["graphml", "key"], Step::Open(element)) => {
                element.get("id").clone_into(&mut key);
                is_for_edges = matches!(element.get("for"), "edge" | "all" | "");
                if !element.get("attr.name").is_empty() {
                    names.insert(key.clone(), element.get("attr.name").to_owned());
                }
            }
            (["graphml", "key", "default"], Step::Close(value)) if is_for_edges => {
                defaults.set(name(&key).as_bytes(), value.as_bytes())?;
            }
            (["graphml", "graph"], Step::Open(_)) if has_graph => bail!("{SECOND_GRAPH}"),
            ([.., "edge", "graph"], Step::Open(_)) => {
                bail!("a graph inside an edge cannot be read")
            }
            ([.., "graph"], Step::Open(element)) => {
                graphs.push(match element.get("edgedefault") {
                    "" => graphs.last().copied().unwrap_or(true),
                    "directed" => true,
                    "undirected" => false,
                    other => bail!("`edgedefault` cannot be {}", quoted(other.as_bytes())),
                });
                (has_graph, network.directed) = (true, graphs[0]);
            }
            ([.., "graph"], Step::Close(_)) => drop(graphs.pop()),
            ([.., "graph", "node"], Step::Open(element)) => {
                let id = element.get("id").as_bytes();
                let vertex = network.vertex(id)?;
                numbered = id.strip_prefix(b"n").and_then(number).filter(|&n| n == vertex);
            }
            ([.., "graph", "edge"], Step::Open(element)) => {
                let directed = match element.get("directed") {
                    "" => graphs.last().copied(),
                    given => Some(matches!(given, "true" | "1")),
                };
                edge.open(element, directed, &defaults, network.line);
            }
            ([.., "graph", "edge"], Step::Close(_)) => edge.close(network)?,
            ([.., "data"], Step::Open(element)) => element.get("key").clone_into(&mut key),
            ([.., "edge", "data"], Step::Close(value)) => {
                let name = names.get(&key).unwrap_or(&key);
                edge.attributes.set(name.as_bytes(), value.as_bytes())?;
            }
            ([.., "node", "data"], Step::Close(value))
                if names.get(&key).is_some_and(|name| name == "name") =>
            {
                numbered.into_iter().for_each(|vertex| network.name(vertex, value.as_bytes()));
            }
            ([.., "node" | "edge"], Step::Open(_)) => bail!("this element is not in a `graph`"),
            ([.., "hyperedge"], _) => {
                bail!("a hyperedge joins any number of vertices, so it cannot be read")
            }
            ([.., "locator"], _) => {
                bail!("a `locator` refers to another file, which is never opened")
            }
            _ => {}
        }
        Ok(())
    })
}
