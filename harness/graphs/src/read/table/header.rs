//! Where a table's data starts: below any title and header.

use std::collections::HashSet;

use super::decimal::is_number;
use super::syntax::{Row, common_width, starts_with_numbers};
use super::values::{MIN_COUNTED_ROWS, is_date};
use crate::read::Settings;
use crate::read::labels::numeric_id;
use crate::read::missing::is_marker;
use crate::read::names::{
    are_unnamed, is_pair, is_usual_pair, is_vertex_word, names_both_ends, normalise, weight_rank,
};
use crate::read::token::number;

/// The most rows of titles above a table.
const MAX_PREAMBLE: usize = 20;

/// The rows above the data.
#[derive(Clone, Copy)]
pub struct Preamble {
    pub rows: usize,
    /// Whether the last of them names the columns.
    pub has_header: bool,
    /// Whether the header lacks a name for the first column, which names the rows, as R writes it.
    pub has_row_names: bool,
}

/// How likely it is that a data frame was saved as this file.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// It has commas, tabs or the like.
    Frame,
    Unknown,
    /// It starts with a comment, or has one of GAP's extensions.
    Other,
}

impl Preamble {
    pub fn find(
        rows: &[Row],
        origin: Origin,
        settings: &Settings,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        let width = common_width(rows.iter().map(|row| row.fields.len()));
        let header_at =
            |place: usize| Self { rows: place + 1, has_header: true, has_row_names: false };
        let data_at = |place: usize| Self { rows: place, has_header: false, has_row_names: false };
        let top = &rows[..rows.len().min(MAX_PREAMBLE)];
        let first_numeric = top.iter().position(|row| starts_with_numbers(&row.fields));
        let mut wanted = settings.columns.iter().flat_map(|columns| columns.split(','));
        let by_name = wanted.find(|column| column.parse::<usize>().is_err());
        let is_named = |place: &usize| match by_name {
            Some(name) => {
                rows[*place].words().iter().any(|word| normalise(word) == normalise(name))
            }
            None => {
                let is_edge = |row: usize| rows[row].fields.len() == width && recurs(rows, row);
                names_both_ends(&rows[*place].words())
                    && !(0..*place).any(is_edge)
                    && !could_be_edge(rows, *place, origin)
            }
        };
        let named = (0..first_numeric.unwrap_or(top.len())).find(is_named);
        // A title is as wide as the table only by chance.
        let is_title = |place: &usize| rows[*place].fields.len() != width && !recurs(rows, *place);
        let titles = (0..first_numeric.unwrap_or(top.len() - 1)).take_while(is_title).count();
        let short = (0..titles.max(1)).find(|&place| heads_row_names(&rows[place..], width));
        let numbered = (origin != Origin::Other && is_numbered(&rows[titles]))
            .then(|| Numbered::above(&rows[titles + 1..], origin));
        let found = match (settings.header, named, first_numeric) {
            (Some(false), ..) => return Ok(data_at(0)),
            _ if let Some(place) = short => {
                return Ok(Self { has_row_names: true, ..header_at(place) });
            }
            (_, Some(place), _) => header_at(place),
            _ if numbered == Some(Numbered::Header) => header_at(titles),
            (None, ..) if numbered == Some(Numbered::Either) => bail!(
                "this row could number the columns, as pandas does, or be an edge; pass --header \
                 true or --header false"
            ),
            (_, None, Some(first @ 1..)) if is_above_numbers(rows, first, width) => {
                let is_header = rows[first - 1].fields.len() == rows[first].fields.len();
                if is_header { header_at(first - 1) } else { data_at(first) }
            }
            (Some(true), ..) => header_at(titles),
            _ if is_counts(rows) && rows[0].fields.len() != rows[1].fields.len() => data_at(1),
            _ if looks_like_names(rows, titles, origin) => header_at(titles),
            _ => {
                if titles == 0 && rows.len() > 3 && is_counts(rows) {
                    notes.push(counts_note(rows[0].line));
                } else if names_vertices(rows, titles) && recurs(rows, titles) {
                    notes.push(names_note(rows[titles].line));
                }
                data_at(titles)
            }
        };
        let unnamed_header = found.has_header && named.is_none() && settings.header.is_none();
        let is_plain = |row: &Row| {
            row.words().iter().any(|word| is_vertex_word(word) || word.is_empty())
                || are_unnamed(&row.words())
        };
        let note =
            |what| format!("line {} is {what}; --header false reads it as an edge", rows[0].line);
        if found.rows > usize::from(found.has_header) {
            notes.push(note("skipped as a title"));
        } else if unnamed_header && !is_plain(&rows[0])
            || found.has_header && settings.header.is_none() && recurs(rows, 0)
        {
            notes.push(note("read as a header"));
        }
        Ok(found)
    }
}

/// Whether the first row is a header without a name for the row names below it. Quoted, those are
/// R's; bare, they could be sources, unless they come before labels or count the rows.
fn heads_row_names(rows: &[Row], width: usize) -> bool {
    let [header, body @ ..] = rows else { return false };
    let is_quoted = |row: &Row| row.fields[0].is_quoted;
    let is_number_before_label =
        |row: &Row| number(row.field(0)).is_some() && !is_number(row.field(1));
    let counts_from =
        |first| body.iter().zip(first..).all(|(row, place)| number(row.field(0)) == Some(place));
    let is_step = |row: &&Row| {
        number(row.field(0)).zip(number(row.field(1))).is_some_and(|(u, v)| u.abs_diff(v) == 1)
    };
    let is_index = body.len() >= MIN_COUNTED_ROWS
        && (counts_from(0) || counts_from(1))
        && 2 * body.iter().filter(is_step).count() < body.len()
        && (is_numbered(header) || names_both_ends(&header.words()));
    width > 2
        && header.fields.len() + 1 == width
        && !body.is_empty()
        && !recurs(rows, 0)
        && (is_index
            || rows.iter().all(is_quoted) && body.iter().all(|row| number(row.field(0)).is_some())
            || body.iter().all(is_number_before_label)
                && body.iter().any(|row| !is_number(row.field(2))))
        && body.iter().map(|row| row.field(0)).collect::<HashSet<_>>().len() == body.len()
}

/// Whether a row counts from 0, as pandas' names for unnamed columns do.
pub fn is_numbered(row: &Row) -> bool {
    row.fields.len() > 1
        && row.fields.iter().zip(0..).all(|(field, place)| number(field) == Some(place))
}

/// What a first row of `0,1` is.
#[derive(Clone, Copy, PartialEq)]
enum Numbered {
    Header,
    Edge,
    Either,
}

impl Numbered {
    /// With fewer rows, nothing can be told from the ids that they lack.
    const MIN_ROWS: usize = 4;
    /// Among this many vertices, a shuffled list hardly starts with the edge from 0 to 1.
    const MANY_VERTICES: usize = 100;

    fn above(body: &[Row], origin: Origin) -> Self {
        let ends = || {
            body.iter().filter(|row| !is_numbered(row)).flat_map(|row| row.fields.iter().take(2))
        };
        let ids: HashSet<_> = ends().filter_map(|id| numeric_id(id)).collect();
        let labels = ends().filter(|id| !is_number(id)).count();
        let is_printed_as_real = |place: usize| {
            body.iter().all(|row| is_number(row.field(place)) && row.field(place).contains(&b'.'))
        };
        // An edge's weight of 2 would be written as the other whole weights are.
        let has_whole_real = body.iter().any(|row| row.field(2).ends_with(b".0"));
        let is_unused = !ids.contains(&0) && !ids.contains(&1);
        if body.is_empty() {
            return Self::Edge;
        } else if (3 * labels > ends().count() && is_unused)
            || is_printed_as_real(0)
            || (is_printed_as_real(2) && has_whole_real && body.len() >= Self::MIN_ROWS)
        {
            return Self::Header;
        }
        // A list that really starts so goes on in order, or with the next few ids.
        let sources: Vec<_> = body.iter().filter_map(|row| numeric_id(row.field(0))).collect();
        let follows_on = (0..2).any(|end| numeric_id(body[0].field(end)).is_some_and(|id| id <= 2));
        let is_shuffled = !follows_on && !sources.is_sorted();
        let is_foreign = is_unused && !ids.contains(&2);
        let is_unlikely = is_shuffled && (!ids.contains(&0) || ids.len() >= Self::MANY_VERTICES);
        // An edge would need the weight 2 as well.
        let is_wide = body[0].fields.len() > 2
            && body.len() >= 2 * Self::MIN_ROWS
            && (origin == Origin::Frame || is_printed_as_real(2));
        if body.len() >= Self::MIN_ROWS && (is_foreign || is_unlikely || is_wide) {
            Self::Either
        } else {
            Self::Edge
        }
    }
}

/// Whether a row holds the names that tools and people give to any table of edges.
fn are_stock_names(row: &Row) -> bool {
    let words = row.words();
    let names: Vec<_> = words.iter().map(|word| normalise(word)).collect();
    // Labels can differ in one letter too, as `lama` and `lamb` do.
    let is_stock = |[first, second]: [usize; 2]| {
        is_usual_pair(&names[first], &names[second]) || is_vertex_word(&words[first])
    };
    let mut pairs = [[0, 1], [0, 2], [1, 2]].into_iter();
    are_unnamed(&words) || pairs.any(|ends| is_pair(&names, ends) && is_stock(ends))
}

/// Whether two labels are made alike, as `node1` and `node3` are, or any two single letters.
pub fn is_alike(one: &[u8], other: &[u8]) -> bool {
    let stem =
        |id: &[u8]| id.iter().copied().filter(|byte| !byte.is_ascii_digit()).collect::<Vec<_>>();
    (one.len() == 1 && other.len() == 1) || stem(one) == stem(other)
}

/// Whether a row's first field, and its second, is used as an id below it. Copies of the row do not
/// count: files that were joined repeat their header.
pub fn recurring(rows: &[Row], place: usize) -> [bool; 2] {
    let own = &rows[place];
    [own.field(0), own.field(1)].map(|word| {
        let has_it = |row: &Row| [row.field(0), row.field(1)].contains(&word);
        let mut others = rows[place + 1..].iter().filter(|row| row.fields != own.fields);
        !word.is_empty() && !is_number(word) && others.any(has_it)
    })
}

fn recurs(rows: &[Row], place: usize) -> bool {
    recurring(rows, place).contains(&true)
}

/// Whether a row of column names is more likely an edge between vertices that have those names. A
/// flow network has a `source`, so one such label says little.
fn could_be_edge(rows: &[Row], place: usize, origin: Origin) -> bool {
    let fields = &rows[place].fields;
    match fields.iter().any(|field| is_number(field)) {
        true => recurs(rows, place),
        false => {
            origin == Origin::Unknown && fields.len() == 2 && recurring(rows, place) == [true; 2]
        }
    }
}

/// Whether labels below a row are made as its first is. `node1 node2` above `node3 node4` is an edge.
fn is_like_labels(rows: &[Row], place: usize) -> bool {
    let (own, first) = (&rows[place], rows[place].field(0));
    let is_like =
        |id: &[u8]| is_alike(id, first) && (id != first || id.iter().any(u8::is_ascii_digit));
    rows[place + 1..].iter().any(|row| row.fields != own.fields && is_like(row.field(0)))
}

/// Whether a row starts with two words that head columns of vertices, such as `parent` and `child`.
fn names_vertices(rows: &[Row], place: usize) -> bool {
    rows[place].words().iter().take(2).all(|word| is_vertex_word(word))
        && !is_like_labels(rows, place)
}

pub fn names_note(line: u64) -> String {
    format!("line {line} is read as an edge; if it names the columns, pass --header true")
}

/// Whether the rows before `first` are words above a table of numbers, and not faulty edges.
fn is_above_numbers(rows: &[Row], first: usize, width: usize) -> bool {
    let numeric = rows[first..].iter().filter(|row| starts_with_numbers(&row.fields)).count();
    let is_faulty_edge = |place: usize| {
        let fields = &rows[place].fields;
        let is_numeric = |id: &[u8]| id.first().is_some_and(u8::is_ascii_digit) || is_number(id);
        let has_number = fields.iter().take(2).any(|id| is_numeric(id));
        let fits = fields.len() == width || fields.len() == rows[first].fields.len();
        fits && has_number || recurs(rows, place)
    };
    2 * numeric > rows.len() - first && !(0..first).any(is_faulty_edge)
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
fn looks_like_names(rows: &[Row], place: usize, origin: Origin) -> bool {
    let (row, below) = (&rows[place], &rows[place + 1..]);
    let mostly = |test: &dyn Fn(&Row) -> bool| {
        2 * below.iter().filter(|row| test(row)).count() > below.len()
    };
    let heads_numbers = |column: usize| {
        let name = row.field(column);
        let is_value = |field: &[u8]| is_number(field) || is_date(field);
        !is_value(name)
            && !name.is_empty()
            && !is_marker(name)
            && mostly(&|row| is_value(row.field(column)))
    };
    // Data frames leave the name of their index column empty.
    let heads_index =
        row.field(0).is_empty() && row.fields.len() > 2 && mostly(&|row| !row.field(0).is_empty());
    let is_named = names_vertices(rows, place);
    let has_vertex_words = is_named || (are_stock_names(row) && !is_like_labels(rows, place));
    let has_numbers = row.fields.iter().any(|field| is_number(field));
    let is_words = (0..row.fields.len()).any(heads_numbers) || has_vertex_words;
    // These are names even if a vertex has one of them.
    let is_weight = |(column, word): (usize, &String)| {
        column > 1 && weight_rank(&normalise(word)).is_some() && heads_numbers(column)
    };
    let is_sure =
        (is_named && origin == Origin::Frame) || row.words().iter().enumerate().any(is_weight);
    heads_index
        || (is_words && !has_numbers && !below.is_empty() && (is_sure || !recurs(rows, place)))
}
