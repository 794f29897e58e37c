//! LDBC Graphalytics: a file of vertices, a file of edges and, perhaps, a file of properties.

use std::collections::HashMap;

use super::fault::Result;
use super::text::Text;
use super::token::{expect_end, expect_number, is_skipped, weight, words};
use crate::build::{Collector, Naming, Parsed};

/// Keys start with `graph.NAME.`, whatever the files are called now.
pub fn property(properties: &HashMap<String, String>, key: &str) -> Option<String> {
    let found = properties.iter().filter(|(full, _)| full.ends_with(&format!(".{key}")));
    found.min().map(|(_, value)| value.to_lowercase())
}

pub fn read(
    mut edges: Text,
    vertices: Option<Text>,
    properties: &HashMap<String, String>,
    collector: &mut Collector,
) -> Result<Parsed> {
    let property = |key: &str| property(properties, key);
    let directed = match property("directed").as_deref() {
        None | Some("true") => true,
        Some("false") => false,
        Some(other) => bail!("its properties say `directed = {other}`, not true or false"),
    };
    let first = edges.sample().lines.into_iter().find(|line| !is_skipped(line.text));
    let values = first.map_or(0, |line| words(line.text).count().saturating_sub(2));
    let names = property("edge-properties.names").unwrap_or_default();
    let weight_name = property("sssp.weight-property").unwrap_or("weight".to_owned());
    let weight_place = names.split(',').position(|name| name.trim() == weight_name).unwrap_or(0);
    let weighted = values > 0;

    let has_list = vertices.is_some();
    let listed = vertices.map(read_vertices).transpose()?.unwrap_or_default();
    edges.parse_lines(collector, |line, batch| {
        let mut words = words(line);
        let mut id = || match expect_number(words.next(), "a vertex id")? {
            id if has_list && !contains(&listed, id) => {
                Err(format!("vertex {id} is not in the vertex file"))
            }
            id => Ok(id),
        };
        let (source, target) = (id()?, id()?);
        let weight = weighted.then(|| weight(words.clone().nth(weight_place))).transpose()?;
        batch.push(source, target, weight);
        expect_end(words.nth(values))
    })?;
    let counts =
        [("edges", Some(collector.edges())), ("vertices", has_list.then_some(listed.len() as u64))];
    for (things, found) in counts {
        match (property(&format!("meta.{things}")), found) {
            (Some(declared), Some(found)) if declared.parse() != Ok(found) => {
                bail!("its properties declare {declared} {things}, but there are {found}")
            }
            (Some(_), None) => bail!("its .v file of vertices is not beside it"),
            _ => {}
        }
    }
    for id in listed {
        collector.batch.mention(id, weighted);
        collector.settle()?;
    }
    Ok(Parsed::new(Naming::Named, directed, weighted))
}

/// The distinct ids, in order.
fn read_vertices(mut text: Text) -> Result<Vec<u64>> {
    let mut ids = Vec::new();
    text.find(|line| {
        if !is_skipped(line.text) {
            ids.push(expect_number(words(line.text).next(), "a vertex id")?);
        }
        Ok(None::<()>)
    })?;
    ids.sort_unstable();
    ids.dedup();
    Ok(ids)
}

/// Needs no search where the ids are consecutive.
fn contains(sorted: &[u64], id: u64) -> bool {
    let place = sorted.first().map_or(0, |first| id.wrapping_sub(*first) as usize);
    sorted.get(place) == Some(&id) || sorted.binary_search(&id).is_ok()
}
