//! One JSON object as a vertex or an edge.

use serde_json::{Map, Value};

use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::names::{named_ends, normalise};
use crate::read::network::builder::Network;
use crate::read::token::MAX_EXACT;

pub type Object = Map<String, Value>;

/// The keys under which Cytoscape, Graphology, the JSON Graph Format and Neo4j nest attributes.
const NESTS: [&str; 4] = ["data", "attributes", "metadata", "properties"];

/// A value as an id. It is empty if it is missing.
fn id(value: &Value) -> Result<String, String> {
    Ok(match value {
        Value::Null => String::new(),
        Value::String(text) if text == "NaN" => String::new(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => match number.as_f64().unwrap_or_default() {
            real if real.abs() > MAX_EXACT as f64 => bail!("the id {number} has lost digits"),
            real => real.to_string(),
        },
        // D3 replaces an edge's ends by the vertices themselves, and Neo4j writes them so.
        Value::Object(vertex) => {
            let cause = "an edge's end has no `id`; save a data frame with `orient=\"records\"`";
            return id(vertex.get("id").or(vertex.get("name")).ok_or(cause)?);
        }
        other => other.to_string(),
    })
}

#[derive(Default)]
pub struct Records {
    vertices: u64,
    pub has_edges: bool,
    attributes: Attributes,
    /// The keys of the last edge's ends, which the next very likely has too.
    ends: Option<[String; 2]>,
}

impl Records {
    /// `key` is the vertex's own, where an object holds the vertices.
    pub fn vertex(
        &mut self,
        network: &mut Network,
        key: Option<&str>,
        record: &Value,
    ) -> Result<()> {
        let record = record.get("data").filter(|_| record.get("id").is_none()).unwrap_or(record);
        let own = ["id", "key", "name", "label"].iter().find_map(|key| record.get(key));
        let own = match (key, own) {
            (Some(key), _) => key.to_owned(),
            (None, None) if record.is_object() => String::new(),
            (None, own) => id(own.unwrap_or(record))?,
        };
        if network.plan.is_by_place || own.is_empty() {
            let vertex = network.vertex(self.vertices.to_string().as_bytes())?;
            network.name(vertex, own.as_bytes());
        } else {
            network.vertex(own.as_bytes())?;
        }
        self.vertices += 1;
        Ok(())
    }

    /// A record in a list that may hold both kinds.
    pub fn either(&mut self, network: &mut Network, record: &Value) -> Result<()> {
        let is_data_of_vertex = record
            .get("data")
            .is_some_and(|data| data.get("id").is_some() && data.get("source").is_none());
        match record["type"] == "node" || is_data_of_vertex {
            true => self.vertex(network, None, record),
            false => self.edge(network, record),
        }
    }

    pub fn edge(&mut self, network: &mut Network, record: &Value) -> Result<()> {
        self.has_edges = true;
        self.attributes.clear();
        let outer =
            record.as_object().ok_or("an edge must be an object with `source` and `target`")?;
        let nested = || NESTS.iter().filter_map(|nest| outer.get(*nest)?.as_object());
        let holds =
            |object: &&Object, keys: &[String; 2]| keys.iter().all(|key| object.contains_key(key));
        let objects = || [outer].into_iter().chain(nested());
        if !self.ends.as_ref().is_some_and(|keys| objects().any(|object| holds(&object, keys))) {
            self.ends = objects().find_map(find_ends).or(self.ends.take());
        }
        let Some(keys) = &self.ends else {
            bail!(
                "this JSON holds no graph: an edge needs `source` and `target`, or `from` and `to`"
            );
        };
        let holder = objects().find(|object| holds(object, keys)).unwrap_or(outer);
        let [source, target] =
            keys.each_ref().map(|key| holder.get(key).map_or(Ok(String::new()), id));
        for (key, value) in objects().flatten().filter(|(key, _)| !keys.contains(key)) {
            match value {
                Value::String(text) => self.attributes.set(key.as_bytes(), text.as_bytes())?,
                Value::Number(number) => {
                    self.attributes.set(key.as_bytes(), number.to_string().as_bytes())?
                }
                _ => {}
            }
        }
        let flag = |key: &str| outer.get(key).and_then(Value::as_bool);
        let directed = flag("directed").or(flag("undirected").map(|undirected| !undirected));
        network.edge_between([source?.as_bytes(), target?.as_bytes()], directed, &self.attributes)
    }
}

fn find_ends(object: &Object) -> Option<[String; 2]> {
    let keys: Vec<_> = object.keys().collect();
    let names: Vec<_> = keys.iter().map(|key| normalise(key)).collect();
    let place = |name: &str| names.iter().position(|other| other == name);
    let named = named_ends(&names).filter(|(_, is_bipartite)| !is_bipartite).map(|(ends, _)| ends);
    let ends = named.or_else(|| Some([place("u")?, place("v")?]))?;
    Some(ends.map(|end| keys[end].clone()))
}
