//! What the comments above a table say about it, and which comments might be edges.

use super::decimal::is_number;
use super::syntax::{Comments, Delimiter, Row, Syntax};
use crate::read::labels::Resolver;
use crate::read::names::names_both_ends;
use crate::read::text::Sample;
use crate::read::token::lowercase;

/// The text of each comment above the data.
fn comments<'a>(sample: &Sample<'a>) -> impl Iterator<Item = &'a [u8]> {
    let syntax = Syntax { delimiter: Delimiter::Spaces, comments: Comments::Any };
    sample.lines.iter().take_while(move |line| syntax.is_skipped(line.text)).map(|line| {
        let marks = line.text.iter().take_while(|byte| b"#%/\" \t".contains(byte)).count();
        &line.text[marks..line.text.len().min(marks + (1 << 16))]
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

/// Lines that were skipped as comments, but could be edges between labels, as `#tag other` could.
pub struct Doubts {
    syntax: Syntax,
    width: usize,
    target: usize,
    /// Each line's number and target, and whether prose would hardly have its form.
    lines: Vec<(u64, Vec<u8>, bool)>,
}

impl Doubts {
    const MAX_LINES: usize = 1000;

    pub fn new(syntax: Syntax, width: usize, target: usize) -> Self {
        Self { syntax, width, target, lines: Vec::new() }
    }

    /// Above the data, comments are usual.
    pub fn consider(&mut self, line: &[u8], number: u64, is_above: bool) {
        let starts_like_label = match line.trim_ascii_start() {
            [b'#' | b'%', next, ..] | [b'/', b'/', next, ..] => {
                next.is_ascii_alphanumeric() || matches!(next, b'_' | 0x80..)
            }
            _ => false,
        };
        if !starts_like_label || self.lines.len() == Self::MAX_LINES {
            return;
        }
        let fields = self.syntax.split_checked(line).ok().flatten();
        let Some(fields) = fields.filter(|row| row.len() == self.width) else { return };
        // As in an escaped name, `%C3%89ire`.
        let is_escape =
            matches!(line, [b'%', b'0'..=b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F', b'%', ..]);
        let has_form = self.syntax.delimiter != Delimiter::Spaces
            || fields.iter().any(|field| is_number(field));
        let target = fields.get(self.target).map_or(Vec::new(), |field| field.to_vec());
        self.lines.push((number, target, is_escape || (has_form && !is_above)));
    }

    /// Once every label is known: the first line that is as likely an edge as a comment.
    pub fn likely_edge(&self, targets: &Resolver) -> Option<u64> {
        let is_known =
            |target: &[u8]| matches!(targets, Resolver::Text(labels) if labels.contains(target));
        let found = self.lines.iter().find(|(_, target, has_form)| *has_form || is_known(target));
        found.map(|(line, ..)| *line)
    }

    /// The first one at or below this line.
    pub fn first_from(&self, line: u64) -> Option<u64> {
        self.lines.iter().map(|(number, ..)| *number).find(|&number| number >= line)
    }
}

/// The count in SNAP's `# Nodes: 7115 Edges: 103689`.
pub fn announced_edges(sample: &Sample) -> Option<u64> {
    comments(sample).find_map(|text| {
        lowercase(text).split_once(" edges: ")?.1.split_whitespace().next()?.parse().ok()
    })
}
