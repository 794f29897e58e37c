//! JSON: node-link documents as NetworkX, D3, Cytoscape and Graphology write them, a list of edges,
//! or one edge a line. Only one vertex or edge is held at a time.

mod lenient;
mod record;

use std::fmt;

use lenient::{Lenient, Progress};
use record::{Object, Records};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::builder::{Network, SECOND_GRAPH, Undeclared};
use super::scanner::Scanner;
use crate::read::fault::Result;
use crate::read::text::Text;

/// Whether a text starts with an object's key, or with a list of objects.
pub fn is_json(head: &[u8]) -> bool {
    let is_likely = matches!(head.trim_ascii_start(), [b'{' | b'[' | b'/', ..]);
    let Some(mut scanner) = is_likely.then(|| Scanner::over(head, b"\"")).flatten() else {
        return false;
    };
    let mut next = || scanner.skip_c_comments().and_then(|()| scanner.next()).ok().flatten();
    matches!(
        [next(), next(), next()],
        [Some(b'{'), Some(b'"'), _] | [Some(b'['), Some(b'{'), Some(b'"')]
    )
}

struct Reader<'a, 'b> {
    network: &'a mut Network<'b>,
    records: Records,
    progress: &'a Progress,
    /// Whether the lists of one graph have been seen.
    has_vertices: bool,
}

/// What a value is expected to hold.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// A whole file, or one line of it.
    Document,
    /// An object with lists of vertices and edges, or a list of both.
    Graph,
    Vertices,
    Edges,
    /// Anything else, which is passed over.
    Other,
}

struct Seed<'r, 'a, 'b>(&'r mut Reader<'a, 'b>, Part);

impl Reader<'_, '_> {
    /// Runs a step whose failure is no fault of JSON's grammar.
    fn step<E: de::Error>(
        &mut self,
        step: impl FnOnce(&mut Records, &mut Network) -> Result<()>,
    ) -> Result<(), E> {
        self.network.line = self.progress.line.get();
        self.progress.bytes.set(0);
        step(&mut self.records, self.network).map_err(|error| {
            self.progress.failure.replace(Some(self.network.error(error).into()));
            E::custom("")
        })
    }

    fn graph<'de, A: MapAccess<'de>>(
        &mut self,
        mut map: A,
        is_document: bool,
    ) -> Result<(), A::Error> {
        // A document without lists may itself be an edge.
        let (mut rest, had_lists) = (Object::new(), self.has_vertices);
        let mut has_lists = false;
        while let Some(key) = map.next_key::<String>()? {
            let part = match key.as_str() {
                "nodes" | "vertices" => Part::Vertices,
                "edges" | "links" => Part::Edges,
                "graph" | "elements" if is_document => Part::Graph,
                "adjacency" | "graphs" | "hyperedges" if is_document => {
                    return self.step(|_, _| {
                        bail!("JSON with `{key}` cannot be read; save the graph as node-link JSON")
                    });
                }
                _ if has_lists && !matches!(key.as_str(), "directed" | "options") => Part::Other,
                _ => {
                    rest.insert(key, map.next_value()?);
                    continue;
                }
            };
            if matches!(part, Part::Vertices | Part::Edges) && had_lists {
                return self.step(|_, _| Err(SECOND_GRAPH.into()));
            }
            has_lists = true;
            map.next_value_seed(Seed(self, part))?;
            self.progress.bytes.set(0);
        }
        if is_document && !has_lists {
            return self.step(|records, network| records.either(network, &Value::Object(rest)));
        }
        let kind = rest.get("options").map(|options| options["type"] != "undirected");
        let flag = |value: &Value| {
            !matches!(value.to_string().to_lowercase().trim_matches('"'), "false" | "0")
        };
        if let Some(directed) = rest.get("directed").map(flag).or(kind) {
            self.network.directed = directed;
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

/// Scalars are passed over. Under `nodes` or `edges`, one is only a count.
macro_rules! pass_over {
    ($($method:ident($($kind:ty)?)),*) => {$(
        fn $method<E: de::Error>(self $(, _: $kind)?) -> Result<(), E> {
            self.0.progress.bytes.set(0);
            match self.1 {
                Part::Document => Err(E::custom("a list or an object should be here")),
                _ => Ok(()),
            }
        }
    )*};
}

impl<'de> Visitor<'de> for Seed<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list or an object")
    }

    pass_over!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Self(reader, part) = self;
        if part == Part::Other {
            while list.next_element_seed(Seed(reader, part))?.is_some() {}
            return Ok(());
        }
        reader.has_vertices |= part == Part::Vertices;
        reader.records.has_edges |= part == Part::Edges;
        while let Some(record) = list.next_element::<Value>()? {
            reader.step(|records, network| match part {
                Part::Vertices => records.vertex(network, None, &record),
                Part::Edges => records.edge(network, &record),
                // NetworkX once wrote a graph's own attributes as a list of pairs.
                Part::Graph if record.is_array() => Ok(()),
                _ => records.either(network, &record),
            })?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(reader, part) = self;
        if matches!(part, Part::Document | Part::Graph) {
            return reader.graph(map, part == Part::Document);
        }
        reader.has_vertices |= part == Part::Vertices;
        while let Some(key) = map.next_key::<String>()? {
            if part == Part::Other {
                map.next_value_seed(Seed(reader, part))?;
                continue;
            }
            let record = map.next_value::<Value>()?;
            reader.step(|records, network| match part {
                Part::Vertices => records.vertex(network, Some(&key), &record),
                _ => records.edge(network, &record),
            })?;
        }
        Ok(())
    }
}

pub fn parse(text: Text, network: &mut Network) -> Result<()> {
    network.undeclared = Undeclared::MaybePlace;
    let progress = Progress::default();
    let mut json =
        serde_json::Deserializer::from_reader(Lenient::new(Scanner::new(text), &progress));
    let mut reader =
        Reader { network, records: Records::default(), progress: &progress, has_vertices: false };
    let mut result = Seed(&mut reader, Part::Document).deserialize(&mut json);
    while result.is_ok() && json.end().is_err() && progress.failure.borrow().is_none() {
        result = Seed(&mut reader, Part::Document).deserialize(&mut json);
    }
    let has_edges = reader.records.has_edges;
    network.line = progress.line.get();
    match (progress.failure.take(), result) {
        (Some(failure), _) => Err(failure),
        (None, Err(error)) => {
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
            bail!("the JSON is damaged or cut off: {cause}")
        }
        (None, Ok(())) if !has_edges => bail!("this JSON has no `edges` or `links`"),
        (None, Ok(())) => Ok(()),
    }
}
