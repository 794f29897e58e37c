//! Where a table's data starts: below any title and header.

use super::decimal::is_number;
use super::names::{is_vertex_word, names_both_ends, normalise};
use super::syntax::{Field, common_width, starts_with_numbers};
use crate::dataset::read::Settings;
use crate::dataset::read::token::number;

/// The most rows of titles above a table.
const MAX_PREAMBLE: usize = 20;

pub struct Row<'a> {
    /// The line that it starts on.
    pub line: u64,
    pub fields: Vec<Field<'a>>,
}

impl Row<'_> {
    pub fn field(&self, place: usize) -> &[u8] {
        self.fields.get(place).map_or(&[], |field| field)
    }

    pub fn words(&self) -> Vec<String> {
        self.fields
            .iter()
            .map(|field| String::from_utf8_lossy(field).replace(char::is_control, " "))
            .collect()
    }
}

/// The rows above the data.
#[derive(Clone, Copy)]
pub struct Preamble {
    pub rows: usize,
    /// Whether the last of them names the columns.
    pub has_header: bool,
}

impl Preamble {
    pub fn find(rows: &[Row], settings: &Settings, notes: &mut Vec<String>) -> Self {
        let width = common_width(rows.iter().map(|row| row.fields.len())).0;
        let header_at = |place: usize| Self { rows: place + 1, has_header: true };
        let data_at = |place: usize| Self { rows: place, has_header: false };
        let top = &rows[..rows.len().min(MAX_PREAMBLE)];
        let first_numeric = top.iter().position(|row| starts_with_numbers(&row.fields));
        let by_name = settings
            .columns
            .iter()
            .flat_map(|columns| columns.split(','))
            .find(|c| c.parse::<usize>().is_err());
        let is_named = |place: &usize| match by_name {
            Some(name) => {
                rows[*place].words().iter().any(|word| normalise(word) == normalise(name))
            }
            None => {
                names_both_ends(&rows[*place].words())
                    && !(0..=*place).any(|row| {
                        recurs(rows, row) && (row == *place || rows[row].fields.len() == width)
                    })
            }
        };
        let named = (0..first_numeric.unwrap_or(top.len())).find(is_named);
        // A title is as wide as the table only by chance.
        let is_title = |place: &usize| rows[*place].fields.len() != width && !recurs(rows, *place);
        let titles = (0..first_numeric.unwrap_or(top.len() - 1)).take_while(is_title).count();
        let found = match (settings.header, named, first_numeric) {
            (Some(false), ..) => return data_at(0),
            (_, Some(place), _) => header_at(place),
            (_, None, Some(first @ 1..)) if is_above_numbers(rows, first, width) => {
                let is_header = rows[first - 1].fields.len() == rows[first].fields.len();
                if is_header { header_at(first - 1) } else { data_at(first) }
            }
            (Some(true), ..) => header_at(titles),
            _ if is_counts(rows) && rows[0].fields.len() != rows[1].fields.len() => data_at(1),
            _ if looks_like_names(rows, titles) => header_at(titles),
            _ => {
                note_doubts(rows, titles, notes);
                data_at(titles)
            }
        };
        let unnamed_header = found.has_header && named.is_none() && settings.header.is_none();
        let is_plain =
            |row: &Row| row.words().iter().any(|word| is_vertex_word(word) || word.is_empty());
        if found.rows > usize::from(found.has_header) {
            notes.push(format!(
                "line {} is skipped as a title; --header false reads it as an edge",
                rows[0].line
            ));
        } else if unnamed_header && !is_plain(&rows[0]) {
            notes.push(format!(
                "line {} is read as a header; --header false reads it as an edge",
                rows[0].line
            ));
        }
        found
    }
}

/// Whether a row's first two fields are used as ids below it. Copies of the row do not count: files
/// that were joined repeat their header.
fn recurs(rows: &[Row], place: usize) -> bool {
    let own = &rows[place].fields;
    let is_own =
        |id: &Field| !id.is_empty() && !is_number(id) && own.iter().take(2).any(|word| word == id);
    rows[place + 1..].iter().any(|row| row.fields != *own && row.fields.iter().take(2).any(is_own))
}

/// Whether the rows before `first` are words above a table of numbers, and not faulty edges.
fn is_above_numbers(rows: &[Row], first: usize, width: usize) -> bool {
    let numeric = rows[first..].iter().filter(|row| starts_with_numbers(&row.fields)).count();
    let could_be_edge = |place: usize| {
        let fields = &rows[place].fields;
        let has_number = fields
            .iter()
            .take(2)
            .any(|id| id.first().is_some_and(u8::is_ascii_digit) || is_number(id));
        let fits = fields.len() == width || fields.len() == rows[first].fields.len();
        fits && has_number || recurs(rows, place)
    };
    2 * numeric > rows.len() - first && !(0..first).any(could_be_edge)
}

/// Whether the first row could be `vertices edges`, and ends in the number of rows below it.
fn is_counts(rows: &[Row]) -> bool {
    rows.len() > 1 && counted_edges(rows) == Some(rows.len() as u64 - 1)
}

/// The first row's last number, if that row could be `vertices edges`.
pub fn counted_edges(rows: &[Row]) -> Option<u64> {
    let counts: Option<Vec<_>> = rows[0].fields.iter().map(|field| number(field)).collect();
    let Some(&[vertices, .., edges]) = counts.as_deref() else { return None };
    let is_within =
        |row: &Row| (0..2).all(|end| number(row.field(end)).is_some_and(|id| id <= vertices));
    rows[1..].iter().all(is_within).then_some(edges)
}

pub fn counts_note(line: u64) -> String {
    format!("line {line} is read as an edge; if it holds the counts, pass --header true")
}

/// Whether a row above labels reads as a header, although it does not name both ends.
fn looks_like_names(rows: &[Row], place: usize) -> bool {
    let (row, below) = (&rows[place], &rows[place + 1..]);
    let mostly = |test: &dyn Fn(&Row) -> bool| {
        2 * below.iter().filter(|row| test(row)).count() > below.len()
    };
    let heads_numbers = |column: usize| {
        let name = row.field(column);
        !is_number(name) && !name.is_empty() && mostly(&|row| is_number(row.field(column)))
    };
    // Data frames leave the name of their index column empty.
    let heads_index =
        row.field(0).is_empty() && row.fields.len() > 2 && mostly(&|row| !row.field(0).is_empty());
    // `node1 node2` above `node3 node4` is an edge.
    let stem =
        |id: &[u8]| id.iter().copied().filter(|byte| !byte.is_ascii_digit()).collect::<Vec<_>>();
    let is_like_labels = below
        .iter()
        .any(|other| other.fields != row.fields && stem(other.field(0)) == stem(row.field(0)));
    let has_vertex_words =
        row.words().iter().take(2).all(|word| is_vertex_word(word)) && !is_like_labels;
    let has_numbers = row.fields.iter().any(|field| is_number(field));
    let is_words = (0..row.fields.len()).any(heads_numbers) || has_vertex_words;
    heads_index || (is_words && !has_numbers && !below.is_empty() && !recurs(rows, place))
}

/// Says so if the first edge might be a header after all.
fn note_doubts(rows: &[Row], first: usize, notes: &mut Vec<String>) {
    let (row, line) = (&rows[first], rows[first].line);
    let is_words = !row.fields.iter().any(|field| is_number(field));
    if first == 0 && rows.len() > 3 && is_counts(rows) {
        notes.push(counts_note(line));
    } else if is_words && rows.len() > first + 1 && !recurs(rows, first) {
        notes.push(format!(
            "line {line} is read as an edge; if it names the columns, pass --header true"
        ));
    }
}
