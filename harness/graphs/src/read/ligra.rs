//! Ligra's adjacency format: a keyword, the vertex and arc counts, every offset, every target and
//! perhaps every weight, between any white space.

use cachewalk_base::error::Result;

use super::text::Text;
use super::token::{declared_id, expect_number, is_skipped, quoted, weight};
use crate::build::{Collector, Naming, Parsed};

/// A text's words, whatever lines they are on.
struct Words {
    text: Text,
    line: Vec<u8>,
    at: usize,
}

impl Words {
    fn new(text: Text) -> Self {
        Self { text, line: Vec::new(), at: 0 }
    }

    fn next(&mut self) -> Result<Option<&[u8]>> {
        while self.line[self.at..].trim_ascii_start().is_empty() {
            let Some(line) = self.text.next_line()? else { return Ok(None) };
            self.line.clear();
            self.line.extend(if is_skipped(line.text) { &[] } else { line.text });
            self.at = 0;
        }
        let rest = self.line[self.at..].trim_ascii_start();
        let len = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        self.at = self.line.len() - rest.len() + len;
        Ok(Some(&rest[..len]))
    }

    fn parse<T>(&mut self, parse: impl FnOnce(Option<&[u8]>) -> Result<T, String>) -> Result<T> {
        let parsed = match self.next()? {
            None => {
                Err("the file ends before all that its header declares; is it cut off?".to_owned())
            }
            word => parse(word),
        };
        parsed.map_err(|cause| self.text.error(cause))
    }
}

/// `reopen` gives the text again: weights are read alongside the targets, so neither is held.
pub fn read(
    text: Text,
    reopen: impl FnOnce() -> Result<Text>,
    collector: &mut Collector,
) -> Result<Parsed> {
    let mut words = Words::new(text);
    let weighted = words.parse(|word| match word.unwrap_or_default() {
        b"AdjacencyGraph" => Ok(false),
        b"WeightedAdjacencyGraph" => Ok(true),
        other => Err(format!(
            "the first word must be AdjacencyGraph or WeightedAdjacencyGraph, not {}",
            quoted(other)
        )),
    })?;
    let vertices = words.parse(|word| expect_number(word, "the number of vertices"))?;
    // Every vertex takes an offset, so the file backs as many as it turns out to have.
    let naming =
        Naming::declared(0, vertices, vertices).map_err(|cause| words.text.error(cause))?;
    let arcs = words.parse(|word| expect_number(word, "the number of arcs"))?;
    let mut offsets = Vec::new();
    for _ in 0..vertices {
        let offset = words.parse(|word| {
            let (offset, last) = (expect_number(word, "an offset")?, offsets.last().copied());
            ensure!(last.is_some() || offset == 0, "the first offset must be 0, not {offset}");
            let last = last.unwrap_or(0);
            ensure!(last <= offset, "the offsets run backwards, from {last} to {offset}");
            ensure!(offset <= arcs, "the offset {offset} is beyond the {arcs} arcs");
            Ok(offset)
        })?;
        offsets.push(offset);
    }
    offsets.push(arcs);
    let mut weights = weighted.then(|| reopen().map(Words::new)).transpose()?;
    if let Some(weights) = &mut weights {
        (0..arcs.saturating_add(3 + vertices)).try_for_each(|_| weights.parse(|_| Ok(())))?;
    }
    for (source, ends) in (0..).zip(offsets.windows(2)) {
        for _ in ends[0]..ends[1] {
            let target = words.parse(|word| declared_id(word, 0, vertices))?;
            let weight = weights.as_mut().map(|weights| weights.parse(weight)).transpose()?;
            collector.batch.line = weights.as_ref().map_or(0, |weights| weights.text.line);
            collector.batch.push(source, target, weight);
            collector.settle()?;
        }
    }
    let mut last = weights.unwrap_or(words);
    if last.next()?.is_some() {
        let cause = format!("there is more than the {arcs} arcs that the header declares");
        return Err(last.text.error(cause));
    }
    Ok(Parsed::new(naming, true, weighted))
}
