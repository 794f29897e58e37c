//! Adjacency matrices in tables: a cell that is not zero is an edge from its row to its column.

use super::decimal::{Notation, is_number};
use super::grid_view::{View, is_mostly_zeros, truth};
use super::header::is_numbered;
use super::syntax::{Field, Row};
use crate::build::{Batch, Naming};
use crate::read::labels::{Labels, name_by};
use crate::read::missing::{Gaps, is_marker};
use crate::read::names::{is_total_word, names_both_ends};
use crate::read::token::{number, quoted};
use crate::read::{IdKind, Parsed, Settings, matrix};

/// The most rows of titles above a matrix.
const MAX_TITLES: usize = 4;

/// A matrix being read.
pub struct Grid {
    /// The line of its first row of cells.
    pub first_line: u64,
    /// Where the cells start in a row.
    start: usize,
    has_row_labels: bool,
    has_header: bool,
    /// Each column's vertex.
    columns: Vec<u64>,
    /// Whether one more column follows those, with each row's total.
    has_totals: bool,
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
        let is_wide_below = rows.get(titles).is_some_and(|row| row.fields.len() + 1 >= widest);
        let rows = if is_wide_below { &rows[titles..] } else { rows };
        let Some(first) = rows.first().filter(|_| widest > 2 || is_forced) else { return Ok(None) };
        let views = [(true, true), (false, false), (true, false), (false, true)].into_iter();
        let views = views
            .filter(|&(has_header, _)| settings.header.is_none_or(|given| given == has_header));
        let views: Vec<_> = views
            .filter_map(|(header, labels)| View::new(rows, header, labels, is_whole))
            .collect();
        // A first row or column of plain numbers holds labels only if something marks it so.
        let has_corner = !is_number(first.field(0)) || first.fields.len() < widest;
        let is_name =
            |field: &Field| !is_number(field) && truth(field).is_none() && !is_marker(field);
        let has_names = first.fields.iter().any(is_name);
        let is_marked = |view: &&View| match (view.header.is_some(), view.has_row_labels) {
            (true, true) => has_corner,
            (true, false) => has_names || is_numbered(first) || view.has_empty_diagonal(),
            (false, _) => true,
        };
        let is_named = names_both_ends(&first.words());
        let mut marked = views.iter().filter(is_marked);
        let plain =
            marked.clone().find(|view| (!is_named || view.has_row_labels) && view.is_plain());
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
                bail!(
                    "this matrix has no rows for its last columns; is it cut off? If not, pass \
                     --format matrix"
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
        } else if !is_named && (marked.any(View::is_doubtful) || is_mostly_zeros(rows)) {
            bail!(
                "these rows could be a matrix; pass --format matrix if they are, or --columns if \
                 each is one edge"
            );
        }
        Ok(None)
    }

    /// `is_shared` says whether rows and columns are the same vertices.
    fn new(view: &View, is_shared: bool, settings: &Settings) -> Result<Self, String> {
        let (mut labels, header) = (Labels::default(), view.header.filter(|_| !view.is_renamed()));
        let has_totals = header.is_some() && view.has_totals();
        let header = header.map(|header| &header[..header.len() - usize::from(has_totals)]);
        let columns: Vec<_> = match header {
            Some(header) => {
                header.iter().map(|label| labels.position(label)).collect::<Result<_, _>>()?
            }
            None => (0..view.columns as u64).collect(),
        };
        if header.is_some_and(|header| labels.len() < header.len() as u64 || labels.contains(b"")) {
            bail!("the columns of a matrix need a different label each");
        }
        let cells = (0..view.body.len())
            .flat_map(|row| (0..view.columns).map(move |column| view.cell(row, column)));
        let but_last = View { body: &view.body[..view.body.len() - 1], ..*view };
        Ok(Self {
            first_line: view.body[0].line,
            start: view.margin + usize::from(view.has_row_labels),
            has_row_labels: view.has_row_labels,
            has_header: header.is_some(),
            allows_short_rows: header.is_some()
                && view.has_row_labels
                && (!but_last.has_full_rows()
                    || cells.clone().take(view.columns).any(<[u8]>::is_empty)),
            is_square: is_shared
                && (!has_totals && view.is_square() || header.is_none() || !view.has_row_labels),
            columns,
            has_totals,
            labels,
            left: (!is_shared).then(Labels::default),
            rows: 0,
            weighted: false,
            notation: Notation::infer(cells, settings.decimal),
            gaps: Gaps::of(settings),
            kind: settings.ids,
        })
    }

    pub fn push_row(&mut self, fields: &[Field], batch: &mut Batch) -> Result<(), String> {
        let (cells, size) = (fields.get(self.start..).unwrap_or_default(), self.columns.len());
        let cells = if self.has_totals && cells.len() == size + 1 { &cells[..size] } else { cells };
        let label = fields.get(self.start.wrapping_sub(1)).filter(|_| self.has_row_labels);
        if label.is_some_and(|label| {
            is_total_word(label) && self.has_header && !self.labels.contains(label)
        }) {
            batch.dropped_rows += 1;
            return Ok(());
        } else if cells.len() > size || (cells.len() < size && !self.allows_short_rows) {
            bail!("this row of the matrix has {} cells, and others have {size}", cells.len());
        }
        let source = match label {
            Some(label) if !label.is_empty() => {
                self.left.as_mut().unwrap_or(&mut self.labels).position(label)?
            }
            _ if self.has_row_labels => bail!("this row of the matrix has no label"),
            _ => self.rows,
        };
        self.rows += 1;
        for (cell, &target) in cells.iter().zip(&self.columns) {
            let is_loop = source == target && self.left.is_none();
            let value = match &**cell {
                b"0" | b"" | b"0.0" | b"-" | b"." => continue,
                cell if is_marker(cell) && (is_loop || self.gaps.drops()) => continue,
                cell if is_marker(cell) => {
                    bail!("a cell is {}; --missing drop reads such cells as no edge", quoted(cell))
                }
                cell => truth(cell).map_or_else(|| self.notation.read(cell), Ok)?,
            };
            if matrix::is_edge(value) {
                self.weighted |= value != 1.0 && !is_loop;
                batch.push_between(self.left.is_some(), source, target, Some(value));
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Parsed, String> {
        let (rows, size, mut notes) = (self.rows, self.columns.len() as u64, Vec::new());
        let is_labelled_alike = self.labels.len() == 0 || self.labels.len() >= size;
        if self.is_square && (rows != size || !is_labelled_alike) {
            bail!(
                "the matrix has {size} columns, but not {size} different rows; is it cut off? \
                 --columns reads each row as one edge"
            );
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
