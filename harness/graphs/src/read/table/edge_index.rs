//! Edges by columns, as PyTorch Geometric holds them: a row of sources, a row of targets, and
//! perhaps a row of weights.

use cachewalk_base::error::Result;

use super::decimal::Notation;
use super::syntax::Row;
use super::values::is_date;
use crate::build::Collector;
use crate::read::labels::{Resolver, numeric_id};
use crate::read::missing::Gaps;
use crate::read::names::names_both_ends;
use crate::read::text::Text;
use crate::read::{Parsed, Settings};

/// Two shorter rows could be two edges with attributes.
const MIN_EDGES: usize = 6;
/// Whole numbers from here on are more likely times than the ids of so few vertices.
const LEAST_TIME: u64 = 600_000_000;

/// Whether the first column names the rows.
fn is_named(rows: &[Row]) -> bool {
    let names: Vec<_> =
        rows.iter().take(2).map(|row| String::from_utf8_lossy(row.field(0)).into_owned()).collect();
    names_both_ends(&names)
}

/// Whether these rows, which are all of a file, hold an edge in each column.
pub fn is_plain(rows: &[Row]) -> Result<bool, String> {
    let ([first, second] | [first, second, _]) = rows else { return Ok(false) };
    let width = first.fields.len();
    if width < 4
        || rows.iter().any(|row| row.fields.len() != width)
        || names_both_ends(&first.words())
    {
        return Ok(false);
    }
    let ends = || first.fields.iter().chain(&second.fields);
    let numbers = ends().filter_map(|id| numeric_id(id)).count();
    let is_dated = |id: &[u8]| is_date(id) || numeric_id(id).is_some_and(|id| id >= LEAST_TIME);
    let is_uniform =
        numbers == 2 * width && (ends().all(|id| is_dated(id)) || !ends().any(|id| is_dated(id)));
    let shares_labels =
        numbers == 0 && first.fields.iter().take(1000).any(|id| second.fields.contains(id));
    if is_named(rows) || (is_uniform && rows.len() == 2 && width >= MIN_EDGES) {
        Ok(true)
    } else if (is_uniform && width > rows.len() + 2) || (shares_labels && width >= MIN_EDGES) {
        Err("these rows could be sources and targets; pass --format edge-index if each column is \
             one edge, or --columns if each row is"
            .to_owned())
    } else {
        Ok(false)
    }
}

pub fn read(
    text: &Text,
    rows: &[Row],
    settings: &Settings,
    collector: &mut Collector,
) -> Result<Parsed> {
    let ([sources, targets] | [sources, targets, _]) = rows else {
        return Err(text.error("--format edge-index needs a row of sources, a row of targets, and perhaps one of weights"));
    };
    if let Some(row) = rows.iter().find(|row| row.fields.len() != sources.fields.len()) {
        let (own, first) = (row.fields.len(), sources.fields.len());
        let cause = format!("this row has {own} fields, and the first has {first}");
        return Err(text.error_at(row.line, cause));
    }
    let (edges, mut notes) = (usize::from(is_named(rows))..sources.fields.len(), Vec::new());
    let ends = |edge| [sources.field(edge), targets.field(edge)];
    let sample = edges.clone().take(super::SAMPLE_ROWS).map(ends);
    let gaps = Gaps::infer(sample.clone().flatten(), settings, &mut notes);
    let mut resolver = Resolver::infer(sample, settings.ids, &mut notes);
    let weights = rows.get(2).filter(|_| settings.weight_from.is_none());
    let values = weights.iter().flat_map(|row| &row.fields).map(|field| &**field);
    let notation = Notation::infer(values, settings.decimal);
    for edge in edges {
        let failed =
            |row: &Row, cause| text.error_at(row.line, format!("field {}: {cause}", edge + 1));
        let drops = |row: &Row| {
            let id = &row.fields[edge];
            gaps.drops_end(id, id.is_quoted).map_err(|cause| failed(row, cause))
        };
        let weight = weights.map(|row| {
            gaps.weight(row.field(edge), |field| notation.read(field))
                .map_err(|cause| failed(row, cause))
        });
        let weight = weight.transpose()?;
        if drops(sources)? || drops(targets)? || weight == Some(None) {
            collector.batch.dropped_rows += 1;
            continue;
        }
        let mut id = |row: &Row| resolver.id(row.field(edge)).map_err(|cause| failed(row, cause));
        collector.batch.push(id(sources)?, id(targets)?, weight.flatten());
        collector.settle()?;
    }
    let parsed = Parsed::new(resolver.finish(&mut notes), true, weights.is_some());
    Ok(Parsed { notes, ..parsed })
}
