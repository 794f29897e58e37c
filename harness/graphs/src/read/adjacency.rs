//! Adjacency lines: a vertex, then its out-neighbours. A vertex alone on a line has none.

use cachewalk_base::error::Result;

use super::labels::Resolver;
use super::missing::Gaps;
use super::table::{Comments, Delimiter, Field, Syntax, says_undirected};
use super::text::Text;
use super::{Parsed, Settings};
use crate::build::Collector;

fn ids(syntax: Syntax, line: &[u8]) -> Result<Vec<Field<'_>>, &'static str> {
    if syntax.is_skipped(line) {
        return Ok(Vec::new());
    }
    let mut ids = syntax.split_checked(line)?.ok_or("a quote is not closed")?;
    if ids.iter().skip(1).any(|id| !id.is_quoted && (**id == *b"{}" || id.starts_with(b"{'"))) {
        return Err("this is a multi-line adjacency list; save the graph as an edge list");
    }
    // `1: 2 3` and `1 : 2 3` are common spellings.
    ids.retain(|id| !id.is_empty() && (id.is_quoted || **id != *b":"));
    if let Some(first) = ids.first_mut().filter(|id| !id.is_quoted && id.ends_with(b":")) {
        first.text.to_mut().pop();
    }
    Ok(ids)
}

pub fn read(mut text: Text, settings: &Settings, collector: &mut Collector) -> Result<Parsed> {
    let sample = text.sample();
    let delimiter = settings.delimiter.map_or(Delimiter::Spaces, Delimiter::of);
    let comments =
        if settings.comments == Some(false) { Comments::AllSpaced } else { Comments::Any };
    let (syntax, mut notes) = (Syntax { delimiter, comments }, Vec::new());
    let rows: Vec<_> = sample.lines.iter().filter_map(|line| ids(syntax, line.text).ok()).collect();
    let rows = rows.iter().filter(|row| !row.is_empty()).map(|row| row.iter().map(|id| &**id));
    let gaps = Gaps::infer(rows.clone().flatten(), settings, &mut notes);
    let mut resolver = Resolver::infer(rows, settings.ids, &mut notes);
    let directed = !says_undirected(&sample, &mut notes);
    text.each_line(collector, |line, batch| {
        let ids = ids(syntax, line)?;
        if let Some((source, targets)) = ids.split_first() {
            if gaps.drops_end(source, false)? {
                batch.dropped_rows += 1;
                return Ok(());
            }
            let source = resolver.id(source)?;
            batch.mention(source, false);
            for target in targets {
                match gaps.drops_end(target, false)? {
                    true => batch.dropped_rows += 1,
                    false => batch.push(source, resolver.id(target)?, None),
                }
            }
        }
        Ok(())
    })?;
    let parsed = Parsed::new(resolver.finish(&mut notes), directed, false);
    Ok(Parsed { notes, ..parsed })
}
