//! The evidence that a table's first rows are a matrix.

use std::collections::HashSet;

use super::decimal::is_number;
use super::syntax::{Field, Row};
use crate::read::missing::is_marker;
use crate::read::names::is_total_word;

/// A smaller square of numbers is as likely a few edges with weights.
const MIN_BARE_SIZE: usize = 4;

/// One way to see some rows as a matrix.
#[derive(Clone, Copy)]
pub struct View<'a> {
    /// The columns' labels, without the corner.
    pub header: Option<&'a [Field<'a>]>,
    pub body: &'a [Row<'a>],
    pub has_row_labels: bool,
    /// Empty columns to the left of it all.
    pub margin: usize,
    pub columns: usize,
    pub is_whole: bool,
}

fn is_zero(cell: &[u8]) -> bool {
    is_marker(cell)
        || cell.iter().all(|byte| b"0.,-+e".contains(byte))
        || cell.eq_ignore_ascii_case(b"inf")
        || truth(cell) == Some(0.0)
}

pub fn truth(cell: &[u8]) -> Option<f64> {
    let found =
        ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    found.map(|value| value as f64)
}

impl<'a> View<'a> {
    pub fn new(
        rows: &'a [Row<'a>],
        has_header: bool,
        has_row_labels: bool,
        is_whole: bool,
    ) -> Option<Self> {
        let (first, body) = (rows.first()?, &rows[usize::from(has_header)..]);
        let empty = |row: &Row| row.fields.iter().take_while(|field| field.is_empty()).count();
        let margin = rows.iter().map(empty).min()?;
        let widest = body.iter().map(|row| row.fields.len()).max()?;
        let start = margin + usize::from(has_row_labels);
        // R leaves the corner out, and so does a matrix that is aligned by spaces.
        let corner = if first.fields.len() < widest { margin } else { start };
        let header = has_header.then(|| first.fields.get(corner..)).flatten();
        let columns = header.map_or(widest.checked_sub(start)?, <[_]>::len);
        let view = Self { header, body, has_row_labels, margin, columns, is_whole };
        let is_value = |cell: &Field| is_zero(cell) || is_number(cell) || truth(cell).is_some();
        let fits = |row: &Row| {
            row.fields.len() <= start + columns
                && row.fields.iter().skip(start).take(1000).all(is_value)
        };
        (columns > 1 && body.iter().all(fits)).then_some(view)
    }

    pub fn cell(&self, row: usize, column: usize) -> &[u8] {
        self.body[row].field(self.margin + usize::from(self.has_row_labels) + column)
    }

    pub fn row_labels(&self) -> impl Iterator<Item = &[u8]> {
        self.body.iter().map(|row| row.field(self.margin))
    }

    pub fn is_square(&self) -> bool {
        self.body.len() == self.columns || (!self.is_whole && self.body.len() < self.columns)
    }

    pub fn has_empty_diagonal(&self) -> bool {
        (0..self.body.len().min(self.columns)).all(|place| is_zero(self.cell(place, place)))
    }

    /// Whether two in five cells of the first columns are zero.
    fn is_sparse(&self, columns: usize) -> bool {
        let cells =
            (0..self.body.len()).flat_map(|row| (0..columns).map(move |column| (row, column)));
        5 * cells.filter(|&(row, column)| is_zero(self.cell(row, column))).count()
            >= 2 * self.body.len() * columns
    }

    /// Whether the cells alone show a square matrix.
    fn looks_square(&self) -> bool {
        let size = self.body.len();
        let is_symmetric = || {
            (0..size)
                .all(|row| (0..row).all(|column| self.cell(row, column) == self.cell(column, row)))
        };
        self.is_square()
            && (self.has_empty_diagonal()
                || self.is_sparse(self.columns)
                || (size > 2 && is_symmetric()))
    }

    pub fn has_full_rows(&self) -> bool {
        let width = self.margin + usize::from(self.has_row_labels) + self.columns;
        self.body.iter().all(|row| row.fields.len() == width)
    }

    fn has_text_rows(&self) -> bool {
        self.row_labels().any(|label| !is_number(label))
    }

    fn has_distinct_rows(&self) -> bool {
        self.row_labels().collect::<HashSet<_>>().len() == self.body.len()
    }

    /// Whether these rows are plainly a matrix whose rows and columns are the same vertices.
    pub fn is_plain(&self) -> bool {
        match (self.header, self.has_row_labels) {
            (Some(header), true) => {
                let labels: HashSet<_> = header.iter().map(|label| &**label).collect();
                let found = self.row_labels().filter(|label| labels.contains(label)).count();
                // Numbers match by chance: a data frame numbers both its rows and its columns.
                let is_same = found == self.body.len() && self.is_square();
                self.has_distinct_rows()
                    && match self.has_text_rows() {
                        true => found > 1 && 2 * found >= self.body.len(),
                        false => {
                            is_same && (self.columns >= MIN_BARE_SIZE || self.has_empty_diagonal())
                                || self.is_renamed()
                        }
                    }
            }
            (Some(header), false) => {
                let is_text = header.iter().any(|label| !is_number(label));
                let is_large = self.columns >= MIN_BARE_SIZE
                    || (is_text && self.columns > 2 && self.has_empty_diagonal());
                is_large && self.looks_square()
            }
            (None, true) => {
                self.columns >= MIN_BARE_SIZE
                    && self.has_distinct_rows()
                    && self.has_full_rows()
                    && self.looks_square()
                    && (self.has_text_rows()
                        || self.has_empty_diagonal() && self.is_sparse(self.columns))
            }
            (None, false) => {
                self.columns >= MIN_BARE_SIZE && self.has_full_rows() && self.looks_square()
            }
        }
    }

    /// Whether the last column is headed as totals are, and holds each row's sum.
    pub fn has_totals(&self) -> bool {
        let value =
            |row, column| fast_float2::parse::<f64, _>(self.cell(row, column)).unwrap_or(0.0);
        let is_sum = |row| {
            let sum: f64 = (0..self.columns - 1).map(|column| value(row, column)).sum();
            (sum - value(row, self.columns - 1)).abs() <= 1e-9 * sum.abs()
        };
        self.header.and_then(<[_]>::last).is_some_and(|label| is_total_word(label))
            && (0..self.body.len()).all(is_sum)
    }

    /// Whether the rows are those of the first columns alone.
    pub fn stops_early(&self) -> bool {
        let is_same = |(column, row): (&Field, &[u8])| **column == *row;
        self.is_whole
            && self.has_row_labels
            && self.body.len() + usize::from(self.has_totals()) < self.columns
            && self.header.is_some_and(|header| header.iter().zip(self.row_labels()).all(is_same))
    }

    /// Whether the columns are the rows under R's names for them: `V1` or `X1` for the row `1`.
    pub fn is_renamed(&self) -> bool {
        let is_same = |(column, row): (&Field, &[u8])| matches!(&**column, [b'V' | b'X', rest @ ..] if rest == row);
        self.has_row_labels
            && self.columns >= MIN_BARE_SIZE
            && self.is_square()
            && self.header.is_some_and(|header| header.iter().zip(self.row_labels()).all(is_same))
    }

    /// Whether they could be a matrix of some kind, and would make a poor list of edges.
    pub fn is_doubtful(&self) -> bool {
        let is_bare = self.header.is_none() && !self.has_row_labels && self.has_full_rows();
        let is_small = self.columns == 3 && self.body.len() == 3 && self.has_empty_diagonal();
        let is_labelled = self.has_row_labels && self.has_distinct_rows() && self.header.is_some();
        (is_bare && self.is_square() && (self.columns > MIN_BARE_SIZE || is_small))
            || (self.columns > MIN_BARE_SIZE - usize::from(is_labelled && self.has_text_rows())
                && (is_labelled || !self.has_row_labels)
                && self.is_sparse(self.columns)
                && (0..2)
                    .all(|column| (0..self.body.len()).any(|row| is_zero(self.cell(row, column))))
                && self.is_sparse(2)
                && self.is_sparse(3))
    }
}

/// Whether a wide table is zeros where an edge list has its ends, as a matrix with notes beside it is.
pub fn is_mostly_zeros(rows: &[Row]) -> bool {
    let is_sparse = |place: usize| {
        let zeros = rows.iter().filter(|row| matches!(row.field(place), b"0" | b"0.0")).count();
        5 * zeros >= 2 * rows.len()
    };
    let has_labels = rows.iter().skip(1).any(|row| !is_number(row.field(0)));
    rows.len() > MIN_BARE_SIZE && (has_labels || is_sparse(0)) && (1..MIN_BARE_SIZE).all(is_sparse)
}
