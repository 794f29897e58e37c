//! What the comments above a table say about it.

use super::header::Row;
use super::names::names_both_ends;
use super::syntax::{Delimiter, Syntax};
use crate::dataset::read::text::Sample;
use crate::dataset::read::token::lowercase;

/// The text of each comment above the data.
fn comments<'a>(sample: &Sample<'a>) -> impl Iterator<Item = &'a [u8]> {
    let syntax = Syntax { delimiter: Delimiter::Spaces, hash_labels: false };
    sample.lines.iter().take_while(move |line| syntax.is_skipped(line.text)).map(|line| {
        let marks = line.text.iter().take_while(|byte| b"#%/\" \t".contains(byte)).count();
        &line.text[marks..]
    })
}

/// Whether a comment starts as SNAP's do for an undirected graph.
pub fn says_undirected(sample: &Sample, notes: &mut Vec<String>) -> bool {
    let comments: Vec<_> = comments(sample).map(lowercase).collect();
    let claim = comments.iter().find(|text| text.trim_start_matches("un").starts_with("directed"));
    if claim.is_none() && comments.iter().any(|text| text.contains("undirected")) {
        notes.push(
            "a comment speaks of undirected edges; only --undirected reads them so".to_owned(),
        );
    }
    claim.is_some_and(|claim| claim.starts_with("un") != is_denied(claim))
}

/// Whether a comment takes its first word back, as `directed: false` does.
fn is_denied(claim: &str) -> bool {
    let clause = claim.split([',', ';']).next().unwrap_or(claim);
    let words: Vec<&str> =
        clause.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    matches!(words[..], [_, "false", ..] | [_, "no" | "0"] | [_, "graph", "false" | "no"])
}

/// Names in a comment, such as SNAP's `# FromNodeId ToNodeId`. A sentence has other words too.
pub fn commented_names(
    sample: &Sample,
    syntax: Syntax,
    line: u64,
    width: usize,
) -> Option<Vec<String>> {
    let splits = comments(sample).flat_map(|text| {
        [syntax.delimiter, Delimiter::Spaces, Delimiter::Byte(b',')]
            .map(|delimiter| Syntax { delimiter, ..syntax }.split(text))
    });
    let names = splits.flatten().map(|fields| Row { line, fields }.words());
    let is_sentence = |names: &[String]| {
        names.iter().any(|name| name.ends_with(':') || matches!(name.as_str(), "->" | "-"))
    };
    names
        .filter(|names| names.len() == width && !is_sentence(names) && names_both_ends(&names[..2]))
        .last()
}

/// Whether a comment could be an edge between labels, as `#tag other` could. Above the data, where
/// comments are usual, it must start as an escaped name does: `%C3%89ire`.
pub fn could_be_edge(line: &[u8], is_above: bool, syntax: Syntax, width: usize) -> bool {
    let starts_like_label = match line {
        [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => true,
        [b'#' | b'%', next, ..] => !is_above && next.is_ascii_alphanumeric(),
        _ => false,
    };
    starts_like_label && syntax.split(line).is_some_and(|fields| fields.len() == width)
}

/// The count in SNAP's `# Nodes: 7115 Edges: 103689`.
pub fn announced_edges(sample: &Sample) -> Option<u64> {
    comments(sample).find_map(|text| {
        lowercase(text).split_once(" edges: ")?.1.split_whitespace().next()?.parse().ok()
    })
}
