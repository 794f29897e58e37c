//! Adjacency matrices in tables: a cell that is not zero is an edge from its row to its column.

use std::collections::HashSet;

use super::decimal::{Notation, is_number};
use super::header::{Row, is_numbered};
use super::names::names_both_ends;
use super::syntax::Field;
use crate::dataset::build::{Batch, Naming};
use crate::dataset::read::labels::{Labels, name_by};
use crate::dataset::read::missing::{Gaps, is_marker};
use crate::dataset::read::token::{number, quoted};
use crate::dataset::read::{IdKind, Parsed, Settings, matrix};

/// The most rows of titles above a matrix.
const MAX_TITLES: usize = 4;
/// A smaller square of numbers is as likely a few edges with weights.
const MIN_BARE_SIZE: usize = 4;

/// One way to see some rows as a matrix.
#[derive(Clone, Copy)]
struct View<'a> {
    /// The columns' labels, without the corner.
    header: Option<&'a [Field<'a>]>,
    body: &'a [Row<'a>],
    has_row_labels: bool,
    /// Empty columns to the left of it all.
    margin: usize,
    columns: usize,
    is_whole: bool,
}

fn is_zero(cell: &[u8]) -> bool {
    is_marker(cell)
        || cell.iter().all(|byte| b"0.,-+e".contains(byte))
        || cell.eq_ignore_ascii_case(b"inf")
        || truth(cell) == Some(0.0)
}

fn truth(cell: &[u8]) -> Option<f64> {
    let found =
        ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    found.map(|value| value as f64)
}

impl<'a> View<'a> {
    fn new(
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

    fn cell(&self, row: usize, column: usize) -> &[u8] {
        self.body[row].field(self.margin + usize::from(self.has_row_labels) + column)
    }

    fn row_labels(&self) -> impl Iterator<Item = &[u8]> {
        self.body.iter().map(|row| row.field(self.margin))
    }

    fn is_square(&self) -> bool {
        self.body.len() == self.columns || (!self.is_whole && self.body.len() < self.columns)
    }

    fn has_empty_diagonal(&self) -> bool {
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

    fn has_full_rows(&self) -> bool {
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
    fn is_plain(&self) -> bool {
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

    /// Whether the rows are those of the first columns alone.
    fn stops_early(&self) -> bool {
        let is_same = |(column, row): (&Field, &[u8])| **column == *row;
        self.is_whole
            && self.has_row_labels
            && self.body.len() < self.columns
            && self.header.is_some_and(|header| header.iter().zip(self.row_labels()).all(is_same))
    }

    /// Whether the columns are the rows under R's names for them: `V1` or `X1` for the row `1`.
    fn is_renamed(&self) -> bool {
        let is_same = |(column, row): (&Field, &[u8])| matches!(&**column, [b'V' | b'X', rest @ ..] if rest == row);
        self.has_row_labels
            && self.columns >= MIN_BARE_SIZE
            && self.is_square()
            && self.header.is_some_and(|header| header.iter().zip(self.row_labels()).all(is_same))
    }

    /// Whether they could be a matrix of some kind, and would make a poor list of edges.
    fn is_doubtful(&self) -> bool {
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

/// A matrix being read.
pub struct Grid {
    /// The line of its first row of cells.
    pub first_line: u64,
    /// Where the cells start in a row.
    start: usize,
    has_row_labels: bool,
    /// Each column's vertex.
    columns: Vec<u64>,
    /// Whether a row may end early, because empty cells stand for zeros.
    allows_short_rows: bool,
    /// Whether it must end with as many rows as columns.
    is_square: bool,
    labels: Labels,
    /// The rows' own labels, if they are other vertices than the columns.
    left: Option<Labels>,
    rows: u64,
    weighted: bool,
    notation: Notation,
    gaps: Gaps,
    kind: Option<IdKind>,
}

impl Grid {
    /// The matrix that the first `rows` plainly show, or that the user said they are. `is_whole`
    /// says whether there are no more rows.
    pub fn find(
        rows: &[Row],
        is_whole: bool,
        is_forced: bool,
        settings: &Settings,
    ) -> Result<Option<Self>, String> {
        let widest = rows.iter().map(|row| row.fields.len()).max().unwrap_or(0);
        let filled = |row: &Row| row.fields.iter().filter(|field| !field.is_empty()).count();
        let is_title = |row: &&Row| {
            (filled(row) == 1 || row.fields.len() + 1 < widest)
                && !row.fields.iter().all(|field| is_number(field))
        };
        let titles = rows.iter().take(MAX_TITLES).take_while(is_title).count();
        let titles =
            if titles > 0 && rows.get(titles).is_some_and(|row| row.fields.len() + 1 >= widest) {
                titles
            } else {
                0
            };
        let rows = &rows[titles..];
        let Some(first) = rows.first().filter(|_| widest > 2 || is_forced) else { return Ok(None) };
        let views = [(true, true), (false, false), (true, false), (false, true)].into_iter();
        let views = views
            .filter(|&(has_header, _)| settings.header.is_none_or(|given| given == has_header));
        let views: Vec<_> = views
            .filter_map(|(header, labels)| View::new(rows, header, labels, is_whole))
            .collect();
        // A first row or column of plain numbers holds labels only if something marks it so.
        let has_corner = !is_number(first.field(0)) || first.fields.len() < widest;
        let has_names = first
            .fields
            .iter()
            .any(|field| !is_number(field) && truth(field).is_none() && !is_marker(field));
        let is_marked = |view: &&View| match (view.header.is_some(), view.has_row_labels) {
            (true, true) => has_corner,
            (true, false) => has_names || is_numbered(first) || view.has_empty_diagonal(),
            (false, _) => true,
        };
        let is_named = names_both_ends(&first.words());
        let plain = views
            .iter()
            .filter(is_marked)
            .find(|view| (!is_named || view.has_row_labels) && view.is_plain());
        // Numbers above or beside a matrix would pass for cells, if its rows are not all there.
        let numbered = views.iter().find(|view| {
            let counts_rows =
                view.row_labels().zip(0..).all(|(label, row)| number(label) == Some(row));
            match (view.header, view.has_row_labels) {
                (Some(_), false) => is_numbered(first) && view.is_plain(),
                (None, true) => counts_rows && view.body.len() > 3 && view.is_plain(),
                _ => false,
            }
        });
        if let Some(view) = numbered.or(plain) {
            if view.stops_early() && !is_forced {
                return Err(
                    "this matrix has no rows for its last columns; is it cut off? If not, \
                            pass --format matrix"
                        .to_owned(),
                );
            }
            return Self::new(view, true, settings).map(Some);
        } else if is_forced {
            let has_header = settings.header.unwrap_or(has_names || first.fields.len() < widest);
            let fits = |labels| View::new(rows, has_header, labels, is_whole);
            let is_indexed =
                has_header && (first.field(0).is_empty() || first.fields.len() < widest);
            let view = fits(is_indexed).or_else(|| fits(true));
            let view = view.ok_or(
                "these rows are no matrix: its cells must be numbers, under at most one header",
            )?;
            return Self::new(&view, view.is_square(), settings).map(Some);
        } else if !is_named && views.iter().filter(is_marked).any(View::is_doubtful) {
            return Err("these rows could be a matrix; pass --format matrix if they are, or \
                        --columns if each is one edge"
                .to_owned());
        }
        Ok(None)
    }

    /// `is_shared` says whether rows and columns are the same vertices.
    fn new(view: &View, is_shared: bool, settings: &Settings) -> Result<Self, String> {
        let (mut labels, header) = (Labels::default(), view.header.filter(|_| !view.is_renamed()));
        let columns: Vec<_> = match header {
            Some(header) => {
                header.iter().map(|label| labels.position(label)).collect::<Result<_, _>>()?
            }
            None => (0..view.columns as u64).collect(),
        };
        if header.is_some_and(|header| labels.len() < header.len() as u64 || labels.contains(b"")) {
            return Err("the columns of a matrix need a different label each".to_owned());
        }
        let cells = (0..view.body.len())
            .flat_map(|row| (0..view.columns).map(move |column| view.cell(row, column)));
        let but_last = View { body: &view.body[..view.body.len() - 1], ..*view };
        Ok(Self {
            first_line: view.body[0].line,
            start: view.margin + usize::from(view.has_row_labels),
            has_row_labels: view.has_row_labels,
            allows_short_rows: header.is_some()
                && view.has_row_labels
                && (!but_last.has_full_rows()
                    || cells.clone().take(view.columns).any(<[u8]>::is_empty)),
            is_square: is_shared && (view.is_square() || header.is_none() || !view.has_row_labels),
            columns,
            labels,
            left: (!is_shared).then(Labels::default),
            rows: 0,
            weighted: false,
            notation: Notation::infer(cells, settings.decimal),
            gaps: Gaps::infer(std::iter::empty(), settings, &mut Vec::new()),
            kind: settings.ids,
        })
    }

    pub fn push_row(&mut self, fields: &[Field], batch: &mut Batch) -> Result<(), String> {
        let (cells, size) = (fields.get(self.start..).unwrap_or_default(), self.columns.len());
        if cells.len() > size || (cells.len() < size && !self.allows_short_rows) {
            return Err(format!(
                "this row of the matrix has {} cells, and others have {size}",
                cells.len()
            ));
        }
        let source = match fields.get(self.start.wrapping_sub(1)).filter(|_| self.has_row_labels) {
            Some(label) if !label.is_empty() => {
                self.left.as_mut().unwrap_or(&mut self.labels).position(label)?
            }
            _ if self.has_row_labels => {
                return Err("this row of the matrix has no label".to_owned());
            }
            _ => self.rows,
        };
        self.rows += 1;
        for (cell, &target) in cells.iter().zip(&self.columns) {
            let is_loop = source == target && self.left.is_none();
            let value = match &**cell {
                b"0" | b"" | b"0.0" | b"-" | b"." => continue,
                cell if is_marker(cell) && (is_loop || self.gaps.drops()) => continue,
                cell if is_marker(cell) => {
                    return Err(format!(
                        "a cell is {}; --missing drop reads such cells as no edge",
                        quoted(cell)
                    ));
                }
                cell => truth(cell).map_or_else(|| self.notation.read(cell), Ok)?,
            };
            if matrix::is_edge(value) {
                self.weighted |= value != 1.0 && !is_loop;
                match self.left {
                    None => batch.push(source, target, Some(value)),
                    Some(_) => batch.push_across(source, target, Some(value)),
                }
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Parsed, String> {
        let (rows, size, mut notes) = (self.rows, self.columns.len() as u64, Vec::new());
        let is_labelled_alike = self.labels.len() == 0 || self.labels.len() >= size;
        if self.is_square && (rows != size || !is_labelled_alike) {
            return Err(format!(
                "the matrix has {size} columns, but not {size} different rows; is it cut off? --columns reads each row as one edge"
            ));
        }
        let mut naming = |labels: Labels, count| match labels.len() {
            0 => Naming::Declared { first: 0, count },
            _ => name_by(labels.finish(&mut notes), self.kind),
        };
        let columns = naming(self.labels, size);
        let mut parsed = match self.left {
            None => Parsed::new(columns, true, false),
            Some(left) => matrix::bipartite(naming(left, rows), columns),
        };
        parsed.notes.append(&mut notes);
        Ok(Parsed { weighted: self.weighted, ..parsed })
    }
}
