//! DIMACS and PACE: a `p` line with the counts, then one edge a line, with ids from 1.

use cachewalk_base::error::Result;

use super::text::{Line, Sample, Text};
use super::token::{
    declared_id, expect_end, expect_number, lowercase, number, quoted, weight, words,
};
use crate::build::{Collector, Naming, Parsed};

/// Problems whose edges have a direction even without an `a` before them.
const DIRECTED_PROBLEMS: [&str; 3] = ["sp", "max", "asn"];

fn is_comment(first_word: &[u8]) -> bool {
    matches!(first_word[0], b'c' | b'C' | b'#' | b'%')
}

/// Whether this is a problem line, `p name vertices edges`, or what is left of one.
fn is_problem_line(line: &[u8]) -> bool {
    match words(line).take(6).collect::<Vec<_>>()[..] {
        [b"p" | b"P", b"sp" | b"tw" | b"edge", ..] => true,
        [b"p" | b"P", name, vertices, edges] => {
            number(name).is_none() && number(vertices).and(number(edges)).is_some()
        }
        _ => false,
    }
}

/// Whether a problem line comes first, or every line is an arc although that line was lost.
pub fn is_dimacs(sample: &Sample) -> bool {
    let is_content = |line: &&Line| words(line.text).next().is_some_and(|word| !is_comment(word));
    let is_arc = |line: &Line| match words(line.text).take(5).collect::<Vec<_>>()[..] {
        [b"a", u, v, _] => number(u).and(number(v)).is_some(),
        _ => false,
    };
    let mut content = sample.lines.iter().filter(is_content).peekable();
    match content.peek() {
        Some(first) if is_arc(first) => {
            content.all(|line| is_arc(line) || is_problem_line(line.text))
        }
        _ => content.take(3).any(|line| is_problem_line(line.text)),
    }
}

/// The words of an edge line after its letter, or `None` for a line that is no edge.
fn edge_words(line: &[u8]) -> Result<Option<impl Iterator<Item = &[u8]>>, String> {
    let mut words = words(line).peekable();
    match words.peek().copied() {
        Some(b"a" | b"e" | b"A" | b"E") => drop(words.next()),
        // Vertices' own lines, such as the source and sink of a flow problem.
        None | Some(b"n") => return Ok(None),
        Some(word) if is_comment(word) => return Ok(None),
        Some(b"p") => bail!("there is a second `p` line"),
        Some(word) if word[0].is_ascii_alphabetic() => {
            bail!("a line starts with {}, not with `a`, `e` or `c`", quoted(word))
        }
        Some(_) => {}
    }
    Ok(Some(words))
}

#[inline]
fn starts_as_arc(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'a' | b'A', ..])
}

pub fn read(mut text: Text, collector: &mut Collector) -> Result<Parsed> {
    // The first edge says whether edges have a direction and a weight.
    let sample = text.sample();
    let mut body = sample.lines.iter().skip_while(|line| !is_problem_line(line.text));
    let first_edge = body.find_map(|line| {
        let count = edge_words(line.text).ok()??.count();
        Some((starts_as_arc(line.text), count > 2))
    });
    let header = text.find(|line| {
        let mut words = words(line.text);
        match words.next() {
            Some(b"p" | b"P") => {}
            Some(word) if !is_comment(word) => bail!("the `p` line must come first"),
            _ => return Ok(None),
        }
        let problem = lowercase(words.next().unwrap_or_default());
        let vertices = expect_number(words.next(), "the number of vertices")?;
        let edges = expect_number(words.next(), "the number of edges")?;
        ensure!(problem != "min", "a minimum-cost flow problem has no single weight for an arc");
        expect_end(words.next())?;
        Ok(Some((problem, vertices, edges, Naming::declared(1, vertices, edges)?)))
    })?;
    let (problem, vertices, edges, naming) =
        header.ok_or_else(|| text.error("there is no `p` line"))?;
    let (header_line, has_arcs) = (text.line, DIRECTED_PROBLEMS.contains(&problem.as_str()));
    let (directed, weighted) = first_edge.unwrap_or((has_arcs, has_arcs));
    text.parse_lines(collector, |line, batch| {
        let Some(mut words) = edge_words(line)? else { return Ok(()) };
        if starts_as_arc(line) != directed {
            bail!("`a` lines, which are directed, cannot be mixed with other edges");
        }
        let source = declared_id(words.next(), 1, vertices)?;
        let target = declared_id(words.next(), 1, vertices)?;
        batch.push(source, target, weighted.then(|| weight(words.next())).transpose()?);
        expect_end(words.next())
    })?;
    text.expect_count(header_line, "edges", edges, collector.edges())?;
    Ok(Parsed::new(naming, directed || has_arcs, weighted))
}
