//! A data frame as it is printed, which leaves rows out and so is not the whole graph.

use super::syntax::Field;
use crate::read::text::Sample;
use crate::read::token::{lowercase, number, words};

pub const CAUSE: &str =
    "this is a printed table with rows left out; save the whole table, for example as CSV";

/// Whether a row stands for those that are not shown.
#[inline]
pub fn is_ellipsis(row: &[Field]) -> bool {
    let is_dots = |field: &Field| {
        !field.is_quoted
            && (matches!(**field, [] | [b'.', b'.'] | [b'.', b'.', b'.'])
                || ["…", "⋮", "┆", "│"].iter().any(|mark| **field == *mark.as_bytes()))
    };
    row.iter().all(is_dots)
}

/// The line on which pandas, Polars, Spark, R or data.table says that rows are left out.
pub fn find(sample: &Sample) -> Option<u64> {
    let is_row_name = |line: &[u8]| {
        words(line).next().and_then(|word| number(word.strip_suffix(b":")?)).is_some()
    };
    let found = sample.lines.iter().enumerate().find(|(place, line)| {
        let text = line.text.trim_ascii();
        let says = |start: &str, end: &str| {
            text.starts_with(start.as_bytes()) && lowercase(text).contains(end)
        };
        let is_cut =
            |word: &[u8]| ["…", "⋮", "...", ".."].iter().any(|dots| word == dots.as_bytes());
        says("only showing top", " row")
            || says("[ reached", "omitted")
            || ["# … with", "# ... with", "# ℹ", "# i "]
                .iter()
                .any(|start| says(start, " more row"))
            || (text.starts_with("│".as_bytes()) && words(text).any(is_cut))
            || (text.starts_with(b"..") && words(text).count() > 1 && words(text).all(is_cut))
            || (text == b"---"
                && sample.lines.get(place + 1).is_some_and(|next| is_row_name(next.text)))
    });
    found.map(|(_, line)| line.number)
}
