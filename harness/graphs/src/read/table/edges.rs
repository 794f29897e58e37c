//! Edge lists and ratings in delimited text: one edge a row.

use cachewalk_base::error::{Error, Result};

use super::comments::{self, Doubts, commented_names, says_undirected};
use super::decimal::is_number;
use super::header::{self, Origin, Preamble, counted_edges, is_alike};
use super::layout::{RowFormat, is_total};
use super::plain::Plain;
use super::sample::{Table, is_plain_name};
use super::syntax::{Delimiter, Joiner, MAX_COLUMNS, Row, Syntax, common_width};
use crate::build::Collector;
use crate::read::labels::Resolver;
use crate::read::member::is_ratings_name;
use crate::read::text::{Sample, Text};
use crate::read::{Format, Parsed, Settings};

/// With fewer edges, one that stands apart from the rest is nothing unusual.
const MIN_CONNECTED_EDGES: u64 = 5;

pub struct EdgeList {
    syntax: Syntax,
    layout: RowFormat,
    resolvers: Vec<Resolver>,
    /// The line that the data starts on.
    first_line: u64,
    /// The edges below the first row, if that holds counts too large for the sample to confirm.
    counted_edges: Option<u64>,
    /// The edges that a comment announces.
    announced_edges: Option<u64>,
    /// Whether the first edge is all words, and unlike the labels below it.
    starts_with_words: bool,
    /// Labels are numbered as they come, and a quoted field can span lines: both need lines in turn.
    is_sequential: bool,
    doubts: Option<Doubts>,
    notes: Vec<String>,
}

impl EdgeList {
    pub fn infer(
        text: &Text,
        sample: &Sample,
        rows: &[Row],
        syntax: Syntax,
        settings: &Settings,
        shape: Option<Format>,
    ) -> Result<Self> {
        if let Some(row) = rows.iter().find(|row| row.fields.len() > MAX_COLUMNS) {
            return Err(text.error_at(row.line, "an edge list has at most 2^16 columns"));
        }
        let mut notes = Vec::new();
        let is_plain = is_plain_name(&text.name);
        let preamble = rows.first().map(|first| {
            let is_tabbed = sample.lines[0].text.contains(&b'\t');
            let origin = match syntax.delimiter {
                _ if is_plain || first.line > 1 => Origin::Other,
                Delimiter::Spaces if !is_tabbed => Origin::Unknown,
                _ => Origin::Frame,
            };
            Preamble::find(rows, origin, settings, &mut notes)
                .map_err(|cause| text.error_at(first.line, cause))
        });
        let Some(preamble) = preamble.transpose()?.filter(|preamble| preamble.rows < rows.len())
        else {
            let has_comments =
                sample.lines.iter().any(|line| matches!(line.text, [b'#', b'0'..=0xff, ..]));
            let hint = "; --comments false reads lines that start with # as edges";
            let (name, hint) = (&text.name, if has_comments { hint } else { "" });
            let cause = format!("{name}: the graph is empty: there are no edges{hint}");
            return Err(Error::input(cause));
        };
        let header = preamble.has_header.then(|| &rows[preamble.rows - 1]);
        // Joined files repeat their header. If both of its names are vertices, a copy is an edge.
        let repeated = header.filter(|row| {
            row.fields.len() > 2 || header::recurring(rows, preamble.rows - 1) != [true; 2]
        });
        let is_data = |row: &&Row| repeated.is_none_or(|header| header.fields != row.fields);
        let mut body: Vec<_> = rows[preamble.rows..].iter().filter(is_data).collect();
        if body.len() > 1 {
            body.pop_if(|last| is_total(&last.fields));
        }
        let first = &rows[preamble.rows];
        let width = common_width(body.iter().map(|row| row.fields.len())).max(2);
        // A header of numbers holds counts, not names.
        let names = header
            .map(Row::words)
            .filter(|words| !words.iter().all(|word| is_number(word.as_bytes())));
        let mut names = names
            .or_else(|| commented_names(sample, syntax, first.line, width))
            .unwrap_or_default();
        if preamble.has_row_names {
            names = rows[preamble.rows - 1].words();
            names.insert(0, String::new());
        }
        let table = Table { body, names, width, typed: None, is_plain };
        let could_rate = syntax.delimiter == Delimiter::Colons || is_ratings_name(&text.name);
        let inferred = RowFormat::infer(&table, settings, shape, could_rate, &mut notes);
        let (mut layout, resolvers) =
            inferred.map_err(|cause| text.error_at(header.unwrap_or(first).line, cause))?;

        let has_labels = resolvers.iter().any(|resolver| matches!(resolver, Resolver::Text(_)));
        let is_spaced = syntax.delimiter == Delimiter::Spaces;
        // Free text after the numbers has any number of words.
        let ends_in_words = is_spaced && !has_labels && width > 2 && !table.is_numeric(width - 1);
        if settings.columns.is_none() && !ends_in_words {
            layout.width = match table.names.len() {
                named @ 1.. if syntax.delimiter == Delimiter::Byte(b',') => named,
                named => named.max(width),
            };
        }
        // Rows of words that differ in length are prose, or labels with spaces that need quotes.
        if is_spaced && has_labels && layout.columns.weight.is_none() && settings.columns.is_none()
        {
            layout.min_width = width;
        }
        layout.header =
            repeated.iter().flat_map(|row| &row.fields).map(|field| field.to_vec()).collect();
        layout.open_line = header.is_none().then_some(first.line);
        layout.directed &= !says_undirected(sample, &mut notes);

        let mut doubts = (has_labels && settings.comments.is_none())
            .then(|| Doubts::new(syntax, width, layout.columns.target));
        for line in sample.lines.iter().take_while(|line| line.number < first.line) {
            if let Some(doubts) = doubts.as_mut().filter(|_| syntax.is_skipped(line.text)) {
                let is_above = header.is_none_or(|row| line.number < row.line);
                doubts.consider(line.text, line.number, is_above);
            }
        }
        let is_open = header.is_none() && settings.header.is_none();
        let source = layout.columns.source;
        let is_like_first = |row: &&Row| is_alike(row.field(source), first.field(source));
        let has_quotes =
            sample.lines.iter().any(|line| line.number >= first.line && line.text.contains(&b'"'));
        Ok(Self {
            syntax,
            first_line: first.line,
            counted_edges: counted_edges(rows)
                .filter(|&edges| is_open && preamble.rows == 0 && edges >= rows.len() as u64),
            announced_edges: comments::announced_edges(sample),
            starts_with_words: is_open
                && !is_plain
                && has_labels
                && table.names.is_empty()
                && !first.fields.iter().any(|field| is_number(field))
                && !table.body.iter().skip(1).any(is_like_first),
            is_sequential: has_labels || has_quotes,
            layout,
            resolvers,
            doubts,
            notes,
        })
    }

    pub fn read(mut self, mut text: Text, collector: &mut Collector) -> Result<(Format, Parsed)> {
        text.skip_to(self.first_line)?;
        match self.is_sequential {
            true => self.read_in_turn(&mut text, collector)?,
            false => self.read_in_parallel(&mut text, collector)?,
        }
        let found = collector.edges();
        if self.counted_edges.is_some_and(|edges| edges.checked_add(1) == Some(found)) {
            self.notes.push(header::counts_note(self.first_line));
        }
        if let Some(announced) = self.announced_edges.filter(|&edges| {
            edges != found && edges.checked_mul(2) != Some(found) && edges != 2 * found
        }) {
            self.notes.push(format!(
                "a comment announces {announced} edges, but there are {found}; is the file whole?"
            ));
        }
        let format = if self.layout.columns.is_bipartite { Format::Ratings } else { Format::Edges };
        Ok((format, self.layout.finish(self.resolvers, self.notes)))
    }

    fn read_in_parallel(&self, text: &mut Text, collector: &mut Collector) -> Result<()> {
        let Self { syntax, layout, resolvers, .. } = self;
        let plain = Plain::of(layout, syntax.delimiter);
        text.parse_lines_with(
            collector,
            |text, batch| {
                let ((source, target, weight), rest) = plain?.parse(text)?;
                layout.push(source, target, weight, batch);
                Some(rest)
            },
            |line, batch| {
                if syntax.is_skipped(line) {
                    return Ok(());
                }
                match syntax.split_checked(line)?.ok_or(Joiner::UNCLOSED)? {
                    fields if fields.is_empty() => Ok(()),
                    fields => layout.push_row(&fields, &mut resolvers.clone(), batch).map(drop),
                }
            },
        )
    }

    /// Also settles the doubts that only the whole file can.
    fn read_in_turn(&mut self, text: &mut Text, collector: &mut Collector) -> Result<()> {
        let Self { syntax, layout, resolvers, doubts, first_line, .. } = self;
        let (mut first, mut first_recurs) = (None, false);
        syntax.each_row(
            text,
            collector,
            |fields, batch| {
                let Some(ends) = layout.push_row(fields, resolvers, batch)? else { return Ok(()) };
                // The first labels have the least positions.
                match first {
                    Some(last) => first_recurs |= ends[0].min(ends[1]) <= last,
                    None => first = Some(ends[0].max(ends[1])),
                }
                Ok(())
            },
            |line, number| {
                doubts.iter_mut().for_each(|doubts| doubts.consider(line, number, false))
            },
        )?;
        let targets = &resolvers[resolvers.len() - 1];
        if let Some(line) = doubts.as_ref().and_then(|doubts| doubts.likely_edge(targets)) {
            let cause = "this could be a comment, or an edge whose label starts like one; pass \
                         --comments true or --comments false";
            return Err(text.error_at(line, cause));
        }
        if let Some(line) = doubts.as_ref().and_then(|doubts| doubts.first_from(*first_line)) {
            let hint = "--comments false reads it as an edge";
            self.notes.push(format!("line {line} is skipped as a comment; {hint}"));
        }
        let (edges, Resolver::Text(labels)) = (collector.edges(), targets) else { return Ok(()) };
        if !self.starts_with_words || first_recurs || edges < 2 {
            return Ok(());
        } else if edges >= MIN_CONNECTED_EDGES && 5 * edges >= 3 * labels.len() {
            let cause = "no other row has this row's labels, so it could name the columns; pass \
                         --header true, or --header false if it is an edge";
            return Err(text.error_at(*first_line, cause));
        }
        let note = header::names_note(*first_line);
        self.notes.extend((!self.notes.contains(&note)).then_some(note));
        Ok(())
    }
}
