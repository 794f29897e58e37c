//! The CSV that Neo4j's APOC exports: `_id` and the vertices' properties, then `_start`, `_end`,
//! `_type` and the relationships' properties. Each row fills one half.

use super::builder::{Network, Undeclared};
use super::gdf::{check_width, each_row};
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::text::Text;

/// A column's name, without quotes or the type in `weight:long`.
fn name(field: &[u8]) -> &[u8] {
    let name = field.split(|&byte| byte == b':').next().unwrap_or(field).trim_ascii();
    let name = name.strip_prefix(b"\"").unwrap_or(name);
    name.strip_suffix(b"\"").unwrap_or(name)
}

pub fn is_header(line: &[u8]) -> bool {
    let has = |wanted: &&str| {
        line.split(|&byte| byte == b',').any(|field| name(field) == wanted.as_bytes())
    };
    ["_id", "_start", "_end"].iter().all(has)
}

pub fn parse(text: Text, network: &mut Network) -> Result<()> {
    let (mut names, mut places, mut attributes) =
        (Vec::new(), None::<[usize; 3]>, Attributes::default());
    network.undeclared = Undeclared::Refused;
    each_row(text, network, |network, fields| {
        let Some([id, start, end]) = places else {
            names = fields.iter().map(|field| name(field).to_vec()).collect();
            let place = |wanted: &str| names.iter().position(|name| name == wanted.as_bytes());
            places = (|| Some([place("_id")?, place("_start")?, place("_end")?]))();
            ensure!(places.is_some(), "the header must have `_id`, `_start` and `_end`");
            return Ok(());
        };
        let value = |place: usize| fields.get(place).map_or(&[][..], |field| field);
        check_width(fields.len(), names.len())?;
        if value(start).is_empty() && value(end).is_empty() {
            return network.vertex(value(id)).map(drop);
        }
        attributes.clear();
        for (name, value) in names.iter().zip(fields) {
            if !name.starts_with(b"_") && !value.is_empty() {
                attributes.set(name, value)?;
            }
        }
        network.edge_between([value(start), value(end)], None, &attributes)
    })
}
