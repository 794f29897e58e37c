//! Edge lists and ratings as people save them: one edge a row, in any delimited text.

mod columns;
mod comments;
mod decimal;
mod header;
mod layout;
mod names;
mod plain;
mod sample;
mod syntax;

pub use columns::Columns;
pub use comments::says_undirected;
use decimal::weight_attribute;
use layout::Layout;
use plain::Plain;
pub use syntax::{Delimiter, Syntax};
use syntax::{Field, Joiner};

use super::labels::Resolver;
use super::text::Text;
use super::token::{self, lowercase, quoted};
use super::{Format, Parsed, Settings};
use crate::dataset::build::{Batch, Collector};
use crate::error::Result;

/// The prefixes that keep users' and items' ids apart.
pub const RATING_SIDES: [&str; 2] = ["user:", "item:"];

/// `format` says whether the rows are ratings, if the user said.
pub fn read(
    mut text: Text,
    settings: &Settings,
    format: Option<Format>,
    collector: &mut Collector,
) -> Result<(Format, Parsed)> {
    let mut layout = Layout::infer(&text, settings, format)?;
    let mut resolvers = std::mem::take(&mut layout.resolvers);
    let (sample, first_line) = (text.sample(), layout.first_line);
    let announced = comments::announced_edges(&sample);
    let has_quotes =
        sample.lines.iter().any(|line| line.number >= first_line && line.text.contains(&b'"'));
    let has_labels = resolvers.iter().any(|resolver| matches!(resolver, Resolver::Text(_)));
    let (syntax, width) = (layout.syntax, layout.usual_width);
    let is_doubtful = |line: &[u8], is_above: bool| {
        has_labels && comments::could_be_edge(line, is_above, syntax, width)
    };
    let mut doubtful = sample
        .lines
        .iter()
        .find(|line| line.number < first_line && is_doubtful(line.text, true))
        .map(|line| line.number);
    while text.line + 1 < first_line && text.next_line()?.is_some() {}

    // Labels are numbered as they come, and a quoted field can span lines: both need lines in turn.
    if has_quotes || has_labels {
        let mut joiner = Joiner::default();
        text.each_line(collector, |line, batch| match joiner.feed(layout.syntax, line)? {
            Some(fields) => layout.push_row(&fields, &mut resolvers, batch),
            None => {
                if doubtful.is_none() && joiner.lines == 0 && is_doubtful(line, false) {
                    doubtful = Some(batch.line);
                }
                Ok(())
            }
        })?;
        if joiner.lines > 0 {
            return Err(text.error_at(text.line + 1 - joiner.lines, Joiner::UNCLOSED));
        }
    } else {
        let plain = Plain::of(&layout);
        text.parse_lines_with(
            collector,
            |text, batch| {
                let ((source, target, weight), rest) = plain?.parse(text)?;
                layout.push(source, target, weight, batch);
                Some(rest)
            },
            |line, batch| {
                if layout.syntax.is_skipped(line) {
                    return Ok(());
                }
                let fields = layout.syntax.split(line).ok_or(Joiner::UNCLOSED)?;
                layout.push_row(&fields, &mut resolvers.clone(), batch)
            },
        )?;
    }

    let Layout { columns, directed, counted_edges, mut notes, .. } = layout;
    notes.extend(doubtful.map(|line| {
        format!("line {line} is skipped as a comment; quote a label that starts like one")
    }));
    let found = collector.edges();
    if counted_edges.is_some_and(|edges| edges.checked_add(1) == Some(found)) {
        notes.push(header::counts_note(first_line));
    }
    if let Some(announced) = announced.filter(|&edges| {
        edges != found && edges.checked_mul(2) != Some(found) && edges != 2 * found
    }) {
        notes.push(format!(
            "a comment announces {announced} edges, but there are {found}; is the file whole?"
        ));
    }
    let mut next = || resolvers.remove(0).finish(&mut notes);
    let weighted = columns.weight.is_some();
    let (format, parsed) = match columns.is_bipartite {
        true => (
            Format::Ratings,
            Parsed::bipartite(RATING_SIDES.map(|prefix| (prefix, next())), weighted),
        ),
        false => (Format::Edges, Parsed::new(next(), directed, weighted)),
    };
    Ok((format, Parsed { notes, ..parsed }))
}

impl Layout {
    fn push_row(
        &self,
        fields: &[Field],
        resolvers: &mut [Resolver],
        batch: &mut Batch,
    ) -> Result<(), String> {
        let is_header =
            |(field, name): (&Field, &Vec<u8>)| **field == **name && !decimal::is_number(name);
        if fields.is_empty()
            || (fields.len() == self.header.len() && fields.iter().zip(&self.header).all(is_header))
        {
            return Ok(());
        } else if fields.len() == 1 {
            return Err(format!(
                "an edge needs two ids, but there is only {}; is the file cut off? If not, pass \
                 --delimiter, or --format adjacency if lines list a vertex's neighbours",
                quoted(&fields[0])
            ));
        } else if !(self.min_width..=self.width).contains(&fields.len()) {
            return Err(format!(
                "there are {} fields, where the table has {}; pass --columns to say which to \
                 read, or --format adjacency if lines list a vertex's neighbours",
                fields.len(),
                self.width
            ));
        }
        let field = |place: usize| fields.get(place).map_or(&[][..], |field| field);
        let Columns { source, target, weight, is_bipartite } = self.columns;
        let ignore = |cause| {
            let other = if fields.len() == 2 && self.header.is_empty() {
                ", and --format adjacency reads lists of neighbours"
            } else {
                ""
            };
            format!("{cause}; --columns {},{} leaves weights out{other}", source + 1, target + 1)
        };
        if self.blank_columns.iter().any(|&place| is_weight(field(place))) {
            return Err(ignore("this row has a weight, but the first rows have none".to_owned()));
        }
        let could_be_header = batch.line == self.first_line && self.header.is_empty();
        let skip = |cause| {
            if could_be_header {
                format!("{cause}; if it is a title, --header true")
            } else {
                cause
            }
        };
        let source = resolvers[0].id(field(source)).map_err(skip)?;
        let target = resolvers[usize::from(is_bipartite)].id(field(target)).map_err(skip)?;
        let weight = weight.map(|place| match self.has_attributes {
            true => token::weight(weight_attribute(field(place))),
            false => self.notation.read(field(place)),
        });
        let weight = weight.transpose().map_err(ignore)?;
        self.push(source, target, weight, batch);
        match self.direction_column.map(|place| lowercase(field(place))).as_deref() {
            Some("undirected") if self.directed && source != target => {
                self.push(target, source, weight, batch)
            }
            Some("directed") if self.directed => {}
            None | Some("undirected") => {}
            Some(_) => return Err("this edge's type is unlike those above it".to_owned()),
        }
        Ok(())
    }

    #[inline]
    fn push(&self, source: u64, target: u64, weight: Option<f64>, batch: &mut Batch) {
        match self.columns.is_bipartite {
            true => batch.push_across(source, target, weight),
            false => batch.push(source, target, weight),
        }
    }
}

fn is_weight(field: &[u8]) -> bool {
    match field {
        [] => false,
        [b'{', ..] => weight_attribute(field).is_some(),
        _ => decimal::is_number(field),
    }
}
