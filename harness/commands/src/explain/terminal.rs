//! The table that sums an explanation up, and its short form for the terminal.

use std::path::Path;

use super::sentences;
use crate::format::table::{Entry, Table, wrap};
use crate::format::unit::Unit;
use crate::results::explanation::{Contender, Explanation};

impl Explanation {
    /// A row for each contender. Columns that no contender has are left out.
    pub(super) fn summary(&self) -> Table {
        let mut table = Table::new([
            "contender",
            "time",
            "projected",
            "bound by",
            "random misses*",
            "streamed misses*",
            "instructions*",
            "idle",
            "hardware misses per edge",
        ]);
        let per_edge = |count: Option<f64>| {
            Entry::sorted_by(count, count.map(|c| self.per_edge(c)).unwrap_or_default())
        };
        for contender in &self.contenders {
            let idle = contender.thread_time.map(|time| time.idle());
            table.push([
                Entry::from(&contender.name),
                Entry::number(contender.seconds, &Unit::Seconds),
                Entry::number(contender.projected_seconds, &Unit::Seconds),
                Entry::from(bound(contender)),
                per_edge(contender.random_misses),
                per_edge(contender.streamed_misses),
                per_edge(contender.instructions),
                Entry::sorted_by(idle, idle.map(sentences::percent).unwrap_or_default()),
                per_edge(contender.hardware_misses),
            ]);
        }
        table.without_empty_columns()
    }

    /// What the summary's asterisks mean.
    pub(super) fn footnote(&self) -> Option<String> {
        let method =
            self.method().filter(|_| self.contenders.iter().any(|c| c.instructions.is_some()))?;
        Some(format!(
            "* Per edge, with a cache of {}. {method}",
            Unit::Bytes.show(self.llc_bytes as f64)
        ))
    }

    /// The short form. `out` is the folder that it was written to.
    pub fn terminal(&self, out: &Path) -> String {
        let head = wrap(&self.title())
            + &self.summary().terminal()
            + &self.footnote().as_deref().map(wrap).unwrap_or_default();
        let verdicts = self.contenders.iter().map(sentences::verdict);
        let notes = self.notes.iter().map(|note| format!("Note: {note}"));
        let paragraphs =
            verdicts.chain(self.findings.iter().cloned()).chain(notes).map(|text| wrap(&text));
        let page =
            format!("explanation: {}\n", out.join(crate::results::explanation::PAGE).display());
        [head].into_iter().chain(paragraphs).chain([page]).collect::<Vec<_>>().join("\n")
    }
}

fn bound(contender: &Contender) -> String {
    match (contender.bound_by, contender.explains_time) {
        _ if contender.failure.is_some() => "(failed)".to_owned(),
        (Some(bound), Some(false)) => format!("unexplained ({}?)", bound.name()),
        (bound, _) => bound.map(|bound| bound.name().to_owned()).unwrap_or_default(),
    }
}
