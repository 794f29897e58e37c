//! Working out a table's layout from its first lines. Every later line is held to it.

use super::columns::Columns;
use super::comments::{commented_names, says_undirected};
use super::decimal::{Notation, is_number, weight_attribute};
use super::header::{Preamble, Row, counted_edges};
use super::sample::Table;
use super::syntax::{Delimiter, Joiner, Syntax, common_width};
use crate::dataset::read::files::is_ratings_name;
use crate::dataset::read::labels::Resolver;
use crate::dataset::read::text::{Sample, Text};
use crate::dataset::read::{Format, Settings};
use crate::error::{Error, Result};

/// The rows that the layout is worked out from.
const SAMPLE_ROWS: usize = 2000;
const DELIMITER_ROWS: usize = 200;

pub struct Layout {
    pub syntax: Syntax,
    /// The line that the data starts on.
    pub first_line: u64,
    /// The header's fields, which joined files repeat.
    pub header: Vec<Vec<u8>>,
    /// The edges below the first row, if that holds counts too large for the sample to confirm.
    pub counted_edges: Option<u64>,
    pub columns: Columns,
    /// The most fields that a row may have.
    pub width: usize,
    /// The fewest.
    pub min_width: usize,
    /// The commonest.
    pub usual_width: usize,
    /// In a table without weights, the columns that are blank so far but could come to hold some.
    pub blank_columns: Vec<usize>,
    pub notation: Notation,
    /// Whether the weight's column holds a dictionary of attributes.
    pub has_attributes: bool,
    /// The column that says, as in Gephi, whether an edge is directed.
    pub direction_column: Option<usize>,
    pub directed: bool,
    /// One for all ids, or one for each side of a bipartite graph.
    pub resolvers: Vec<Resolver>,
    pub notes: Vec<String>,
}

impl Layout {
    pub fn infer(text: &Text, settings: &Settings, format: Option<Format>) -> Result<Self> {
        let (sample, mut notes) = (text.sample(), Vec::new());
        let syntax = infer_syntax(&sample, settings);
        let rows = split_rows(text, &sample, syntax)?;
        let preamble =
            if rows.is_empty() { None } else { Some(Preamble::find(&rows, settings, &mut notes)) };
        let Some(preamble) = preamble.filter(|preamble| preamble.rows < rows.len()) else {
            return Err(Error::input(format!(
                "{}: the graph is empty: there are no edges",
                text.name
            )));
        };
        let header = preamble.has_header.then(|| &rows[preamble.rows - 1]);
        let is_data = |row: &&Row| header.is_none_or(|header| header.fields != row.fields);
        let body: Vec<_> = rows[preamble.rows..].iter().filter(is_data).collect();
        let first_line = rows[preamble.rows].line;
        let width = common_width(body.iter().map(|row| row.fields.len())).0.max(2);
        // A header of numbers holds counts, not names.
        let names = header
            .map(Row::words)
            .filter(|words| !words.iter().all(|word| is_number(word.as_bytes())));
        let names = names
            .or_else(|| commented_names(&sample, syntax, first_line, width))
            .unwrap_or_default();
        let table = Table { body, names, width };
        let chosen = table.columns(settings, &mut notes);
        let mut columns = chosen
            .map_err(|cause| text.error_at(header.map_or(first_line, |row| row.line), cause))?;
        if format == Some(Format::Edges)
            && let Ok(Some(given)) = Columns::given(&table.names, settings)
        {
            // Plain edges run the way that the user said, even from items to users.
            columns = given;
        }
        let is_movielens = syntax.delimiter == Delimiter::Colons || is_ratings_name(&text.name);
        let has_ratings = columns.weight.is_some() || table.is_numeric(2);
        if format.is_none() && table.names.is_empty() && has_ratings && is_movielens {
            notes.push(
                "the rows are read as users' ratings of items; --format edges reads one set of ids"
                    .to_owned(),
            );
            columns.is_bipartite = true;
        }
        columns.is_bipartite =
            format.map_or(columns.is_bipartite, |format| format == Format::Ratings);

        let mut resolver = |ends: &[usize]| {
            let ids = table.body.iter().map(|row| ends.iter().map(|&place| row.field(place)));
            Resolver::infer(ids, settings.ids, &mut notes)
        };
        let resolvers = match columns.is_bipartite {
            true => vec![resolver(&[columns.source]), resolver(&[columns.target])],
            false => vec![resolver(&[columns.source, columns.target])],
        };
        let has_labels = resolvers.iter().any(|resolver| matches!(resolver, Resolver::Text(_)));
        let weights = || columns.weight.into_iter().flat_map(|place| table.column(place));
        let direction_column = table.direction_column();
        let all_undirected =
            |place| table.column(place).all(|kind| kind.eq_ignore_ascii_case(b"undirected"));
        // Free text after the numbers has any number of words.
        let ends_in_words = syntax.delimiter == Delimiter::Spaces
            && !has_labels
            && width > 2
            && !table.is_numeric(width - 1);
        // Rows of words that differ in length are prose, or labels with spaces that need quotes.
        let is_words =
            syntax.delimiter == Delimiter::Spaces && has_labels && columns.weight.is_none();
        let could_be_counts = preamble.rows == 0 && settings.header.is_none();
        Ok(Self {
            counted_edges: counted_edges(&rows)
                .filter(|&edges| could_be_counts && edges >= rows.len() as u64),
            min_width: if is_words && settings.columns.is_none() { width } else { 2 },
            usual_width: width,
            syntax,
            first_line,
            header: header.iter().flat_map(|row| &row.fields).map(|field| field.to_vec()).collect(),
            columns,
            width: match table.names.len() {
                _ if settings.columns.is_some() || ends_in_words => usize::MAX,
                named @ 1.. if syntax.delimiter == Delimiter::Byte(b',') => named,
                named => named.max(width),
            },
            blank_columns: match (&settings.columns, columns.weight) {
                (None, None) => table.blank_columns(columns),
                _ => Vec::new(),
            },
            notation: Notation::infer(weights(), settings.decimal),
            has_attributes: weights().any(|field| weight_attribute(field).is_some()),
            direction_column,
            directed: !says_undirected(&sample, &mut notes)
                && !direction_column.is_some_and(all_undirected),
            resolvers,
            notes,
        })
    }
}

fn infer_syntax(sample: &Sample, settings: &Settings) -> Syntax {
    let plain = Syntax { delimiter: Delimiter::Spaces, hash_labels: false };
    let lines = sample.lines.iter().map(|line| line.text).filter(|line| !plain.is_skipped(line));
    let lines: Vec<_> = lines.take(DELIMITER_ROWS).collect();
    let delimiter = settings.delimiter.map_or_else(|| Delimiter::infer(&lines), Delimiter::of);
    let syntax = Syntax { delimiter, hash_labels: true };
    let has_hash_target = |line: &&[u8]| {
        syntax.split(line).is_some_and(|row| {
            row.get(1).is_some_and(|id| id.len() > 1 && id[0] == b'#') && !is_number(&row[0])
        })
    };
    Syntax { delimiter, hash_labels: lines.iter().any(has_hash_target) }
}

fn split_rows<'a>(text: &Text, sample: &Sample<'a>, syntax: Syntax) -> Result<Vec<Row<'a>>> {
    let (mut rows, mut joiner) = (Vec::new(), Joiner::default());
    for line in &sample.lines {
        let start = line.number - joiner.lines;
        let fields =
            joiner.feed(syntax, line.text).map_err(|_| text.error_at(start, Joiner::UNCLOSED))?;
        rows.extend(
            fields.filter(|fields| !fields.is_empty()).map(|fields| Row { line: start, fields }),
        );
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
