//! Matrix Market: entry `(i, j)` is an edge from `i` to `j`, with ids from 1. The coordinate form
//! lists edges; the array form lists every entry, column by column, and its zeros are no edges.

use cachewalk_base::error::Result;

use super::text::Text;
use super::token::{declared_id, expect_end, expect_number, is_skipped, lowercase, weight, words};
use super::{Parsed, matrix};
use crate::build::{Batch, Collector};

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    /// Each entry stands for its mirror image too, with the opposite sign.
    Skew,
}

pub fn is_banner(line: &[u8]) -> bool {
    let line = lowercase(line.trim_ascii());
    line.starts_with('%') && line.trim_start_matches(['%', ' ']).starts_with("matrixmarket")
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Pattern,
    Real,
    Complex,
}

#[derive(Clone, Copy)]
struct Header {
    is_array: bool,
    field: Field,
    symmetry: Symmetry,
    rows: u64,
    columns: u64,
    entries: u64,
}

impl Header {
    fn parse_banner(&mut self, line: &[u8]) -> Result<(), String> {
        let line = lowercase(line);
        let words: Vec<_> = line.trim_start_matches(['%', ' ']).split_whitespace().collect();
        let [_, "matrix", form @ ("coordinate" | "array"), field, symmetry] = words[..] else {
            bail!("only `%%MatrixMarket matrix coordinate|array FIELD SYMMETRY` holds a graph");
        };
        self.is_array = form == "array";
        self.field = match field {
            "pattern" if !self.is_array => Field::Pattern,
            "integer" | "unsigned-integer" | "real" | "double" => Field::Real,
            "complex" => Field::Complex,
            _ => bail!("{field} entries cannot be weights; integer and real can"),
        };
        self.symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" | "hermitian" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            _ => bail!("the symmetry must be general, symmetric or skew-symmetric, not {symmetry}"),
        };
        Ok(())
    }

    fn parse_size(&mut self, line: &[u8]) -> Result<(), String> {
        let mut words = words(line);
        self.rows = expect_number(words.next(), "the number of rows")?;
        self.columns = expect_number(words.next(), "the number of columns")?;
        let cells = self.rows.saturating_mul(self.columns);
        self.entries = match self.symmetry {
            _ if !self.is_array => expect_number(words.next(), "the number of entries")?,
            Symmetry::General => cells,
            Symmetry::Symmetric => cells.saturating_add(self.rows) / 2,
            Symmetry::Skew => cells.saturating_sub(self.rows) / 2,
        };
        if self.rows != self.columns && self.symmetry != Symmetry::General {
            bail!("a symmetric matrix must be square");
        }
        expect_end(words.next())
    }

    /// The value that ends a line.
    #[inline]
    fn value<'a>(&self, mut words: impl Iterator<Item = &'a [u8]>) -> Result<Option<f64>, String> {
        let value = (self.field != Field::Pattern).then(|| weight(words.next())).transpose()?;
        if self.field == Field::Complex && weight(words.next())? != 0.0 {
            return Err(matrix::COMPLEX.to_owned());
        }
        expect_end(words.next()).map(|()| value)
    }

    #[inline]
    fn push(&self, row: u64, column: u64, value: Option<f64>, batch: &mut Batch) {
        batch.push_between(self.rows != self.columns, row, column, value);
        if self.symmetry == Symmetry::Skew {
            batch.push(column, row, value.map(|value| -value));
        }
    }

    /// The first row that an array lists of this column.
    fn top(&self, column: u64) -> u64 {
        match self.symmetry {
            Symmetry::General => 1,
            Symmetry::Symmetric => column,
            Symmetry::Skew => column + 1,
        }
    }
}

pub fn read(mut text: Text, collector: &mut Collector) -> Result<Parsed> {
    let sample = text.sample();
    let first_entry = sample.lines.iter().filter(|line| !is_skipped(line.text)).nth(1);
    let has_values = first_entry.is_some_and(|line| words(line.text).count() > 2);
    let field = if has_values { Field::Real } else { Field::Pattern };
    let symmetry = Symmetry::General;
    let mut header = Header { is_array: false, field, symmetry, rows: 0, columns: 0, entries: 0 };
    let parsed = text.find(|line| {
        if is_banner(line.text) {
            header.parse_banner(line.text.trim_ascii())?;
        }
        if is_skipped(line.text) {
            return Ok(None);
        }
        header.parse_size(line.text)?;
        matrix::vertices(1, [header.rows, header.columns], header.entries).map(Some)
    })?;
    let (mut parsed, size_line) =
        (parsed.ok_or_else(|| text.error("there is no size line"))?, text.line);
    parsed.directed &= header.symmetry != Symmetry::Symmetric;
    let found = if header.is_array {
        let (mut row, mut column, mut found) = (header.top(1), 1, 0);
        text.each_line(collector, |line, batch| {
            if is_skipped(line) {
                return Ok(());
            }
            let value = header.value(words(line))?.filter(|&value| matrix::is_edge(value));
            if value.is_some() && found < header.entries {
                parsed.weighted |= value != Some(1.0) || header.symmetry == Symmetry::Skew;
                header.push(row, column, value, batch);
            }
            (row, found) = (row + 1, found + 1);
            if row > header.rows {
                (row, column) = (header.top(column + 1), column + 1);
            }
            Ok(())
        })?;
        found
    } else {
        parsed.weighted = header.field != Field::Pattern;
        text.parse_lines(collector, |line, batch| {
            let mut words = words(line);
            let row = declared_id(words.next(), 1, header.rows)?;
            let column = declared_id(words.next(), 1, header.columns)?;
            header.push(row, column, header.value(words)?, batch);
            Ok(())
        })?;
        collector.edges() / if header.symmetry == Symmetry::Skew { 2 } else { 1 }
    };
    text.expect_count(size_line, "entries", header.entries, found).map(|()| parsed)
}
