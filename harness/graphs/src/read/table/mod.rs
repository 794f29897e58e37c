//! Tables as people save them: edge lists, ratings and adjacency matrices.
//!
//! The first rows decide the table's shape, its header and the meaning of its columns. Where they
//! allow two readings, the file is refused with the flag that settles it.

mod columns;
mod comments;
mod decimal;
mod dictionary;
mod edge_index;
mod edges;
mod grid;
mod grid_view;
mod header;
mod layout;
mod plain;
mod printed;
mod sample;
mod syntax;
mod values;

use cachewalk_base::error::Result;
pub use comments::says_undirected;
pub use decimal::is_number;
use edges::EdgeList;
pub use grid::Grid;
pub use layout::RowFormat;
use sample::is_plain_name;
pub use sample::{SAMPLE_ROWS, Table};
pub use syntax::{Comments, Delimiter, Field, Joiner, Row, Syntax};

use super::text::{Sample, Text};
use super::{Format, Parsed, Settings};
use crate::build::Collector;

/// However long its rows are, a sample shows whether there are only two or three.
const MIN_SAMPLE_LINES: usize = 8;
const DELIMITER_ROWS: usize = 200;
const DELIMITER_BYTES: usize = 1 << 16;

/// Reads delimited text. `shape` is the table's, if the user said.
pub fn read(
    mut text: Text,
    settings: &Settings,
    shape: Option<Format>,
    collector: &mut Collector,
) -> Result<(Format, Parsed)> {
    text.hold_lines(MIN_SAMPLE_LINES)?;
    let sample = text.sample();
    if let Some(line) = printed::find(&sample) {
        return Err(text.error_at(line, printed::CAUSE));
    }
    let syntax = infer_syntax(&sample, settings);
    let rows = split_rows(&text, &sample, syntax)?;
    let is_whole = sample.is_whole && rows.len() < SAMPLE_ROWS;
    let is_open = shape.is_none() && settings.columns.is_none() && !is_plain_name(&text.name);
    let failed = |cause| text.error_at(rows.first().map_or(1, |row| row.line), cause);
    let is_matrix = shape == Some(Format::Matrix);
    if shape == Some(Format::EdgeIndex) && !is_whole {
        let cause = "--format edge-index needs two or three rows, and there are more";
        return Err(failed(cause.to_owned()));
    } else if shape == Some(Format::EdgeIndex)
        || (is_open && is_whole && edge_index::is_plain(&rows).map_err(failed)?)
    {
        return Ok((Format::EdgeIndex, edge_index::read(&text, &rows, settings, collector)?));
    } else if (is_open || is_matrix)
        && let Some(mut grid) = Grid::find(&rows, is_whole, is_matrix, settings).map_err(failed)?
    {
        let is_directed = !says_undirected(&sample, &mut Vec::new());
        text.skip_to(grid.first_line)?;
        syntax.each_row(&mut text, collector, |row, batch| grid.push_row(row, batch), |_, _| ())?;
        let mut parsed = grid.finish().map_err(|cause| text.error(cause))?;
        parsed.directed &= is_directed;
        return Ok((Format::Matrix, parsed));
    }
    EdgeList::infer(&text, &sample, &rows, syntax, settings, shape)?.read(text, collector)
}

fn infer_syntax(sample: &Sample, settings: &Settings) -> Syntax {
    let comments =
        if settings.comments == Some(false) { Comments::AllSpaced } else { Comments::Any };
    let plain = Syntax { delimiter: Delimiter::Spaces, comments };
    let lines = sample.lines.iter().map(|line| line.text).filter(|line| !plain.is_skipped(line));
    let lines = lines.map(|line| &line[..line.len().min(DELIMITER_BYTES)]);
    let lines: Vec<_> = lines.take(DELIMITER_ROWS).collect();
    let delimiter = settings.delimiter.map_or_else(|| Delimiter::infer(&lines), Delimiter::of);
    let spaced = Syntax { delimiter, comments: Comments::HashSpaced };
    let has_hash_target = |line: &&[u8]| {
        spaced.split(line).is_some_and(|row| {
            row.get(1).is_some_and(|id| id.len() > 1 && id[0] == b'#') && !is_number(&row[0])
        })
    };
    match settings.comments.is_none() && lines.iter().any(has_hash_target) {
        true => spaced,
        false => Syntax { delimiter, comments },
    }
}

fn split_rows<'a>(text: &Text, sample: &Sample<'a>, syntax: Syntax) -> Result<Vec<Row<'a>>> {
    let (mut rows, mut joiner) = (Vec::new(), Joiner::default());
    for line in &sample.lines {
        let start = line.number - joiner.lines;
        let fields = joiner.feed(syntax, line.text).map_err(|cause| text.error_at(start, cause))?;
        let fields = fields.filter(|fields| !fields.is_empty());
        rows.extend(fields.map(|fields| Row { line: start, fields }));
        if rows.len() == SAMPLE_ROWS {
            return Ok(rows);
        }
    }
    match joiner.lines {
        open @ 1.. if sample.is_whole => {
            Err(text.error_at(sample.lines.len() as u64 + 1 - open, Joiner::UNCLOSED))
        }
        _ => Ok(rows),
    }
}
