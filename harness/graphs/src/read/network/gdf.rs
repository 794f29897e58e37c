//! GDF, from GUESS and Gephi: a table of vertices under `nodedef>`, then one of edges under
//! `edgedef>`. Edges are undirected unless their column `directed` says otherwise.

use super::builder::{Network, SECOND_GRAPH};
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::table::{Comments, Delimiter, Field, Joiner, Syntax};
use crate::read::text::Text;
use crate::read::token::{lowercase, words};

const COMMAS: Syntax = Syntax { delimiter: Delimiter::Byte(b','), comments: Comments::AllSpaced };

/// Runs `parse` on each row of comma-separated fields.
pub(super) fn each_row(
    mut text: Text,
    network: &mut Network,
    mut parse: impl FnMut(&mut Network, &[Field]) -> Result<()>,
) -> Result<()> {
    let mut joiner = Joiner::default();
    network.each_line(&mut text, |network, line| match joiner.feed(COMMAS, line)? {
        Some(fields) if !fields.is_empty() => parse(network, &fields),
        _ => Ok(()),
    })?;
    ensure!(joiner.lines == 0, "{}", Joiner::UNCLOSED);
    Ok(())
}

pub(super) fn check_width(fields: usize, columns: usize) -> Result<()> {
    ensure!(fields <= columns, "there are {fields} fields, where the table has {columns}");
    Ok(())
}

/// A column's name and its default, from `weight DOUBLE default 1`.
fn column(definition: &[u8]) -> (String, Vec<u8>) {
    let mut words = words(definition);
    let name = String::from_utf8_lossy(words.next().unwrap_or_default()).into_owned();
    let default = words.skip_while(|word| !word.eq_ignore_ascii_case(b"default")).nth(1);
    (name, default.unwrap_or_default().to_vec())
}

pub fn parse(text: Text, network: &mut Network) -> Result<()> {
    (network.directed, network.has_default_weight) = (false, true);
    let (mut columns, mut has_edges, mut attributes) = (Vec::new(), false, Attributes::default());
    each_row(text, network, |network, fields| {
        let (keyword, first) = fields[0].split_at(fields[0].len().min("nodedef>".len()));
        if matches!(keyword, [.., b'>'])
            && let keyword @ ("nodedef>" | "edgedef>") = lowercase(keyword).as_str()
        {
            ensure!(!has_edges, "{SECOND_GRAPH}");
            has_edges = keyword == "edgedef>";
            columns = vec![column(first)];
            columns.extend(fields[1..].iter().map(|field| column(field)));
            return Ok(());
        } else if columns.is_empty() && fields[0].starts_with(b"#") {
            return Ok(());
        } else if columns.is_empty() {
            bail!("a line `nodedef>` must come first");
        }
        let place =
            |name: &str| columns.iter().position(|(other, _)| other.eq_ignore_ascii_case(name));
        let value = |place: usize| {
            let field = fields.get(place).filter(|field| !field.is_empty());
            field.map_or(columns.get(place).map_or(&[][..], |(_, default)| default), |field| field)
        };
        if !has_edges {
            return network.vertex(value(place("name").unwrap_or(0))).map(drop);
        }
        check_width(fields.len(), columns.len())?;
        let ends = [place("node1").unwrap_or(0), place("node2").unwrap_or(1)];
        attributes.clear();
        for (place, (name, _)) in columns.iter().enumerate() {
            if !ends.contains(&place) && !value(place).is_empty() {
                attributes.set(name.as_bytes(), value(place))?;
            }
        }
        let directed =
            place("directed").map(|place| matches!(lowercase(value(place)).as_str(), "true" | "1"));
        network.edge_between(ends.map(value), directed, &attributes)
    })?;
    ensure!(has_edges, "there is no `edgedef>` line; is the file cut off?");
    Ok(())
}
