//! KONECT: `% sym|asym|bip WEIGHTS`, perhaps `% edges left right`, then edges with ids from 1, and
//! perhaps a weight and a time.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cachewalk_base::error::Result;

use super::text::Text;
use super::token::{declared_id, expect_number, is_skipped, lowercase, number, weight, words};
use crate::build::{Collector, Naming, Parsed};

fn comment_words(line: &[u8]) -> Vec<&[u8]> {
    line.trim_ascii().strip_prefix(b"%").map_or(Vec::new(), |rest| words(rest).take(4).collect())
}

pub fn is_banner(line: &[u8]) -> bool {
    let words = comment_words(line);
    matches!(words.len(), 1 | 2) && matches!(lowercase(words[0]).as_str(), "sym" | "asym" | "bip")
}

pub fn read(mut text: Text, collector: &mut Collector) -> Result<Parsed> {
    let sample = text.sample();
    let head = sample.lines.iter().take_while(|line| is_skipped(line.text));
    let mut head = head
        .filter(|line| !line.text.trim_ascii().is_empty())
        .skip_while(|line| !is_banner(line.text));
    let banner =
        head.next().ok_or_else(|| text.error("there is no `% sym`, `% asym` or `% bip` line"))?;
    let kinds: Vec<_> = comment_words(banner.text).into_iter().map(lowercase).collect();
    let counts = head.next().and_then(|line| {
        match comment_words(line.text).into_iter().map(number).collect::<Option<Vec<_>>>()?[..] {
            [edges, left, right] => Some((line.number, edges, [left, right])),
            [edges, both] => Some((line.number, edges, [both, both])),
            _ => None,
        }
    });
    let rows = sample.lines.iter().filter(|line| !is_skipped(line.text));
    let mut thirds = rows.map(|line| words(line.text).nth(2));
    let mut notes = Vec::new();
    let weighting = kinds.get(1).map_or("", String::as_str);
    let weighted = match weighting {
        "unweighted" => false,
        "dynamic" => {
            let cause = "a dynamic network also removes edges; --format edges --columns 1,2 reads \
                         every line as a directed edge";
            return Err(text.error_at(banner.number, cause));
        }
        // Repeated edges, which a third column may count.
        "positive" => {
            let has_counts = thirds.clone().all(|third| third.is_some())
                && thirds.any(|third| third != Some(b"1"));
            if has_counts {
                notes.push("the edges' multiplicities are read as weights".to_owned());
            }
            has_counts
        }
        _ => thirds.any(|third| third.is_some()),
    };
    let is_bipartite = kinds[0] == "bip";
    let sizes = counts.map(
        |(_, _, [left, right])| if is_bipartite { [left, right] } else { [left.max(right); 2] },
    );
    let naming = |side: usize| match counts.zip(sizes) {
        Some(((line, edges, _), sizes)) => {
            Naming::declared(1, sizes[side], edges).map_err(|cause| text.error_at(line, cause))
        }
        None => Ok(Naming::Named),
    };
    let (left, right) = (naming(0)?, naming(1)?);
    let (could_weigh, counts_repeats) = (weighting != "unweighted", weighting == "positive");
    let first_left_out = AtomicU64::new(u64::MAX);
    text.parse_lines(collector, |line, batch| {
        let mut words = words(line);
        let mut id = |side: usize| match sizes {
            Some(sizes) => declared_id(words.next(), 1, sizes[side]),
            None => expect_number(words.next(), "a vertex id"),
        };
        let (source, target) = (id(0)?, id(1)?);
        let weight = weighted.then(|| weight(words.next())).transpose()?;
        if !weighted
            && could_weigh
            && words.next().is_some_and(|third| !counts_repeats || third != b"1")
            && batch.line < first_left_out.load(Relaxed)
        {
            first_left_out.fetch_min(batch.line, Relaxed);
        }
        batch.push_between(is_bipartite, source, target, weight);
        Ok(())
    })?;
    if let Some((line, edges, _)) = counts {
        text.expect_count(line, "edges", edges, collector.edges())?;
    }
    let line = first_left_out.into_inner();
    if line < u64::MAX {
        notes.push(format!(
            "line {line} has a weight, but not all of the first lines do, so weights are left out"
        ));
    }
    let parsed = match is_bipartite {
        true => Parsed::bipartite([("left:", left), ("right:", right)], weighted),
        false => Parsed::new(left, kinds[0] == "asym", weighted),
    };
    Ok(Parsed { notes, ..parsed })
}
