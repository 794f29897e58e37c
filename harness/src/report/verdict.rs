//! Whether a paper's claim holds for these samples.

use super::cell::Cell;
use super::language::{Claim, Function, Measure};
use super::quantity::{Gap, Quantity, Tag, Tags};
use super::sheet::Sheet;
use super::study::{Study, drop_bounds};
use super::table::{Entry, Table};
use super::unit::{Unit, counted};
use super::{distinct, provenance};
use crate::error::Result;
use crate::results::Manifest;
use crate::stats::Estimate;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Holds,
    Weaker,
    Inconclusive,
    Reversed,
    NotMeasurable,
}

impl Verdict {
    pub const ALL: [Self; 5] =
        [Self::Holds, Self::Weaker, Self::Inconclusive, Self::Reversed, Self::NotMeasurable];

    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Weaker => "weaker",
            Self::Inconclusive => "inconclusive",
            Self::Reversed => "reversed",
            Self::NotMeasurable => "not_measurable",
        }
    }
}

pub struct Finding {
    pub experiment: String,
    pub claim: Claim,
    pub measured: Option<Estimate>,
    pub tags: Tags,
    pub verdict: Verdict,
    pub reason: String,
    /// Which of the claim's cells gave the value, and how they were combined.
    pub method: String,
    /// Our threads and graphs.
    pub conditions: String,
    most_threads: Option<u32>,
}

impl Finding {
    pub fn new(study: &Study, claim: Claim) -> Self {
        let selected = study.select(&claim.filter).map(|mut cells| {
            drop_bounds(&mut cells);
            cells
        });
        let outcome = claim.measure.as_ref().map_err(Gap::absent).and_then(|measure| {
            measure_over(study, selected.as_ref().map_err(Gap::clone)?, measure, claim.combine)
        });
        let cells = selected.unwrap_or_default();
        let (measured, tags, method, (verdict, reason)) = match outcome {
            Ok((quantity, method)) => {
                let estimate = quantity.estimate();
                let (verdict, reason) = judge(&claim, &estimate, &quantity);
                (Some(estimate), quantity.tags, method, (verdict, reason.to_owned()))
            }
            Err(gap) => {
                (None, Tags::default(), String::new(), (Verdict::NotMeasurable, gap.reason))
            }
        };
        Self {
            experiment: study.experiment.name.clone(),
            conditions: conditions(&cells),
            most_threads: cells.iter().map(|cell| cell.head().threads).max(),
            claim,
            measured,
            tags,
            verdict,
            reason,
            method,
        }
    }

    pub fn unit(&self) -> &Unit {
        self.claim.measure.as_ref().map_or(&Unit::Plain, |measure| &measure.unit)
    }

    /// What the value had to be.
    pub fn test(&self) -> String {
        let show = |value| self.unit().show(value);
        match (self.claim.at_least.map(show), self.claim.at_most.map(show)) {
            (Some(least), Some(most)) => format!("{least} to {most}"),
            (Some(least), None) => format!("at least {least}"),
            (None, Some(most)) => format!("at most {most}"),
            (None, None) => String::new(),
        }
    }

    /// The value's caveats, and the difference from the paper that most often decides a verdict.
    pub fn caveats(&self) -> String {
        let threads = self.most_threads.zip(self.claim.conditions.threads);
        let threads = threads.filter(|(ours, theirs)| f64::from(*ours) != *theirs);
        let threads = threads.filter(|_| self.measured.is_some()).map(|(ours, theirs)| {
            format!("{} here, {theirs} in the paper", counted(ours, "thread"))
        });
        let tags = Some(self.tags.caveats()).filter(|text| !text.is_empty());
        threads.into_iter().chain(tags).collect::<Vec<_>>().join("; ")
    }
}

fn measure_over(
    study: &Study,
    cells: &[&Cell],
    measure: &Measure,
    combine: Option<Function>,
) -> Result<(Quantity, String), Gap> {
    let parts: Vec<_> = cells.iter().map(|cell| study.number(&measure.value, cell)).collect();
    let values: Vec<_> = parts.iter().flatten().map(Quantity::value).collect();
    let positive = values.iter().all(|value| *value > 0.0);
    let function = match combine.unwrap_or(Function::Geomean) {
        Function::Geomean if !positive => Function::Mean,
        function => function,
    };
    let [least, most] = [Function::Min, Function::Max].map(|end| end.apply(&values));
    let mut pooled = Quantity::pool(function, parts.clone())?;
    let mut measured = cells.iter().zip(&parts).filter(|(_, part)| part.is_ok());
    if measured.all(|(cell, _)| study.compares_with_itself(&measure.value, cell)) {
        return Err(Gap::absent("the value compares a cell with itself"));
    }
    pooled.tags = Tags::union(parts.iter().flatten().map(|part| &part.tags).chain([&pooled.tags]));
    pooled.tags.add_if(study.unfinished, Tag::Partial);
    let some = if values.len() < cells.len() { format!("{} of ", values.len()) } else { "".into() };
    let method = match cells.len() {
        1 => "one cell".to_owned(),
        all => {
            let [least, most] = [least, most].map(|value| measure.unit.show(value));
            format!("{} of {some}{all} cells, from {least} to {most}", function.name())
        }
    };
    Ok((pooled, method))
}

fn judge(claim: &Claim, estimate: &Estimate, quantity: &Quantity) -> (Verdict, &'static str) {
    let tags = &quantity.tags;
    let (least, most) = claim.range();
    let [low, high] = [estimate.low, estimate.high].map(|end| end.unwrap_or(estimate.value));
    let misses = high < least || low > most;
    // With the signs turned so that the paper's side of no effect is above it.
    let side = claim.no_effect.map(|none| match none <= least {
        true => (low - none, high - none),
        false => (none - high, none - low),
    });
    match side {
        _ if tags.has(Tag::Partial) => (Verdict::Inconclusive, "some cells failed or have not run"),
        _ if tags.has(Tag::FewRepetitions) => {
            (Verdict::Inconclusive, "too few repetitions for an interval")
        }
        _ if estimate.low.is_none() && quantity.varies() => {
            (Verdict::Inconclusive, "the value varies, and its interval is undefined")
        }
        _ if least <= low && high <= most => (Verdict::Holds, ""),
        Some((_, best)) if best < 0.0 => (Verdict::Reversed, "the effect goes the other way"),
        Some((worst, _)) if worst <= 0.0 && misses => {
            (Verdict::Inconclusive, "short of the paper's value, and no effect is not ruled out")
        }
        Some((worst, _)) if worst <= 0.0 => {
            (Verdict::Inconclusive, "the interval reaches both the paper's value and no effect")
        }
        Some(_) if misses => (Verdict::Weaker, "the right direction, but not the paper's value"),
        None if misses => (Verdict::Weaker, "outside the paper's range"),
        _ => (Verdict::Inconclusive, "the interval lies on both sides of the paper's value"),
    }
}

fn conditions(cells: &[&Cell]) -> String {
    let graph = |cell: &&Cell| match cell.position("edges") {
        Some(edges) => format!("{} ({} edges)", cell.head().graph, Unit::Plain.show(edges)),
        None => cell.head().graph.clone(),
    };
    let threads = distinct(cells.iter().map(|cell| cell.head().threads.to_string()));
    let caches = distinct(cells.iter().filter_map(|cell| cell.describe("cache_llc")));
    let threads = (!threads.is_empty()).then(|| counted(threads.join(" and "), "thread"));
    let parts = [distinct(cells.iter().map(graph)).join(", "), caches.join(", ")];
    threads.into_iter().chain(parts).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
}

/// How many claims got each verdict.
pub fn tally<'a>(findings: impl Iterator<Item = &'a Finding> + Clone) -> [usize; 5] {
    Verdict::ALL.map(|verdict| findings.clone().filter(|found| found.verdict == verdict).count())
}

fn shortened(text: &str) -> String {
    const LONGEST: usize = 32;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The short form, for the terminal.
pub fn table(findings: &[Finding]) -> Table {
    let mut table = Table::new([
        "figure",
        "paper's value",
        "test",
        "measured",
        "95% interval",
        "basis",
        "verdict",
        "notes",
    ]);
    for finding in findings {
        let Finding { claim, measured, .. } = finding;
        table.push([
            claim.figure.as_str().into(),
            shortened(&claim.paper_value).into(),
            finding.test().into(),
            Entry::number(measured.map(|estimate| estimate.value), finding.unit()),
            measured.map(|estimate| finding.unit().interval(&estimate)).unwrap_or_default().into(),
            measured.map_or("", |_| finding.tags.basis()).into(),
            finding.verdict.name().into(),
            measured.map_or(finding.reason.clone(), |_| finding.caveats()).into(),
        ]);
    }
    table.without_empty_columns()
}

pub fn csv(findings: &[Finding], manifest: &Manifest) -> Result<Vec<u8>> {
    let machine = provenance::headline(manifest);
    Sheet::new(findings)
        .text("paper", |row| &row.claim.paper)
        .text("figure", |row| &row.claim.figure)
        .text("claim", |row| &row.claim.says)
        .text("paper_value", |row| &row.claim.paper_value)
        .estimate("measured", |row| row.measured)
        .text("unit", |row| row.unit().name())
        .text("basis", |row| row.tags.basis())
        .text("verdict", |row| row.verdict.name())
        .text("reason", |row| &row.reason)
        .text("caveats", Finding::caveats)
        .text("expression", |row| row.claim.measure.as_ref().map_or("", |value| &value.source))
        .text("method", |row| &row.method)
        .number("at_least", |row| row.claim.at_least)
        .number("at_most", |row| row.claim.at_most)
        .number("no_effect", |row| row.claim.no_effect)
        .text("paper_conditions", |row| row.claim.conditions.to_string())
        .text("our_conditions", |row| format!("{machine}; {}", row.conditions))
        .text("experiment", |row| &row.experiment)
        .csv()
}
