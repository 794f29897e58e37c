//! Matrix Market's coordinate form: entry `(i, j)` is an edge from `i` to `j`, with ids from 1.

use super::Parsed;
use super::text::Text;
use super::token::{declared_id, expect_end, expect_number, is_skipped, lowercase, weight, words};
use crate::dataset::build::{Collector, Naming};
use crate::error::Result;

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

/// Whether entries have a value, and the symmetry.
fn parse_banner(line: &[u8]) -> Result<(bool, Symmetry), String> {
    let line = lowercase(line);
    let words: Vec<_> = line.trim_start_matches(['%', ' ']).split_whitespace().collect();
    let [_, "matrix", "coordinate", field, symmetry] = words[..] else {
        return Err(
            "only `%%MatrixMarket matrix coordinate FIELD SYMMETRY` holds a graph".to_owned()
        );
    };
    let weighted = match field {
        "pattern" => false,
        "integer" | "real" | "double" => true,
        _ => {
            return Err(format!(
                "{field} entries cannot be weights; pattern, integer and real can"
            ));
        }
    };
    match symmetry {
        "general" => Ok((weighted, Symmetry::General)),
        "symmetric" | "hermitian" => Ok((weighted, Symmetry::Symmetric)),
        "skew-symmetric" => Ok((weighted, Symmetry::Skew)),
        _ => Err(format!(
            "the symmetry must be general, symmetric or skew-symmetric, not {symmetry}"
        )),
    }
}

pub fn read(mut text: Text, collector: &mut Collector) -> Result<Parsed> {
    let sample = text.sample();
    let first_entry = sample.lines.iter().filter(|line| !is_skipped(line.text)).nth(1);
    let mut banner =
        (first_entry.is_some_and(|line| words(line.text).count() > 2), Symmetry::General);
    let size = text.find(|line| {
        if is_banner(line.text) {
            banner = parse_banner(line.text.trim_ascii())?;
        }
        if is_skipped(line.text) {
            return Ok(None);
        }
        let mut words = words(line.text);
        let rows = expect_number(words.next(), "the number of rows")?;
        let columns = expect_number(words.next(), "the number of columns")?;
        let entries = expect_number(words.next(), "the number of entries")?;
        if rows != columns && banner.1 != Symmetry::General {
            return Err("a symmetric matrix must be square".to_owned());
        }
        expect_end(words.next())?;
        let namings = (Naming::declared(1, rows, entries)?, Naming::declared(1, columns, entries)?);
        Ok(Some((rows, columns, entries, namings)))
    })?;
    let (rows, columns, entries, namings) =
        size.ok_or_else(|| text.error("there is no size line"))?;
    let ((weighted, symmetry), size_line) = (banner, text.line);
    text.parse_lines(collector, |line, batch| {
        if is_skipped(line) {
            return Ok(());
        }
        let mut words = words(line);
        let (row, column) =
            (declared_id(words.next(), 1, rows)?, declared_id(words.next(), 1, columns)?);
        let value = weighted.then(|| weight(words.next())).transpose()?;
        match rows == columns {
            true => batch.push(row, column, value),
            false => batch.push_across(row, column, value),
        }
        if symmetry == Symmetry::Skew {
            batch.push(column, row, value.map(|value| -value));
        }
        expect_end(words.next())
    })?;
    let found = collector.edges() / if symmetry == Symmetry::Skew { 2 } else { 1 };
    text.expect_count(size_line, "entries", entries, found)?;
    if rows == columns {
        return Ok(Parsed::new(namings.0, symmetry != Symmetry::Symmetric, weighted));
    }
    let note =
        "the matrix is not square, so it is read as a bipartite graph of `row:i` and `column:j`";
    let parsed = Parsed::bipartite([("row:", namings.0), ("column:", namings.1)], weighted);
    Ok(Parsed { notes: vec![note.to_owned()], ..parsed })
}
