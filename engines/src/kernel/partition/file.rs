//! A user's partition file, as `gpmetis` and KaHIP write it: one part number on each line, for the
//! vertices in ascending id.

use std::path::Path;

use super::ranges::MOST_PARTITIONS;
use crate::graph::{Buffer, Graph, Vertex};
use crate::{Error, Result};

/// Each vertex's part, and the number of parts. Numbers that no vertex has make no part.
pub(crate) fn read(path: &Path, graph: &Graph) -> Result<(Buffer<u32>, usize)> {
    let bad = |cause: String| Error::BadInput(format!("{}{cause}", path.display()));
    let bytes = std::fs::read(path).map_err(|cause| bad(format!(": {cause}")))?;
    let numbers = parse(&bytes, graph.vertices()).map_err(bad)?;
    let mut used = numbers.clone();
    used.sort_unstable();
    used.dedup();
    if used.len() as u64 > MOST_PARTITIONS {
        return Err(bad(format!(": {} parts exceed the limit of {MOST_PARTITIONS}", used.len())));
    }
    let order = graph.order();
    let part = |v: usize| {
        let original = order.as_ref().map_or(v, |order| order.old_id(v as Vertex) as usize);
        used.partition_point(|&number| number < numbers[original]) as u32
    };
    Ok((Buffer::from_fn(numbers.len(), part), used.len()))
}

/// An error is the text that follows the file's name.
fn parse(bytes: &[u8], vertices: usize) -> Result<Vec<u32>, String> {
    let text = String::from_utf8_lossy(bytes);
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let mut numbers = Vec::with_capacity(vertices);
    for (line, content) in (1u64..).zip(text.split(['\n', '\r']).map(str::trim)) {
        if content.is_empty() || content.starts_with(['%', '#']) {
            continue;
        }
        let Ok(number) = content.parse() else {
            let shown: String = content.chars().take(40).flat_map(char::escape_debug).collect();
            return Err(format!(
                ":{line}: expected one part number from 0 to {}, in plain UTF-8 text, not `{shown}`",
                u32::MAX
            ));
        };
        if numbers.len() == vertices {
            return Err(format!(":{line}: more part numbers than the graph's {vertices} vertices"));
        }
        numbers.push(number);
    }
    if numbers.len() < vertices {
        return Err(format!(
            ": {} part numbers for the graph's {vertices} vertices",
            numbers.len()
        ));
    }
    Ok(numbers)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn comments_blank_lines_and_any_line_ending_are_read() {
        for text in ["2\n0\n7", "\u{feff}% parts\r\n2\r\n 0\t\r\n\r\n7\r\n", "# parts\r2\r0\r7\r"] {
            assert_eq!(parse(text.as_bytes(), 3), Ok(vec![2, 0, 7]), "{text:?}");
        }
    }

    #[test]
    fn an_error_names_the_line_and_the_cause() {
        let cases: [(&[u8], &str); 6] = [
            (b"0\r\n-1\r\n0", ":2: expected one part number"),
            (b"0 1\n1 1\n2 0", ":1: expected one part number"),
            (b"\xff\xfe0\0\n\0", ":1: expected one part number"),
            (b"0\n1\n1\n\n0", ":5: more part numbers than the graph's 3"),
            (b"0\n1\n", ": 2 part numbers for the graph's 3"),
            (b"", ": 0 part numbers"),
        ];
        for (bytes, start) in cases {
            let error = parse(bytes, 3).unwrap_err();
            assert!(error.starts_with(start), "{error}");
        }
    }
}
