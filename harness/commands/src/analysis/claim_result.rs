//! A claim's verdict with its evidence, as the terminal, `claims.csv` and the page show it.

use cachewalk_base::stats::Estimate;
use strum::VariantArray;

use super::aggregate::Aggregate;
use super::cell::Cell;
use super::claim_test::ClaimTest;
use super::experiment::Experiment;
use super::quantity::{Quantity, Tag, Tags};
use super::verdict::Verdict;
use crate::format::distinct;
use crate::format::table::{Entry, Table, one_line};
use crate::format::unit::{Unit, counted};
use crate::results::Manifest;
use crate::results::frame::{Frame, FrameBuilder};
use crate::spec::language::{Claim, Function, Measure};

pub struct ClaimResult {
    pub experiment: String,
    pub claim: Claim,
    pub measured: Option<Estimate>,
    pub tags: Tags,
    pub verdict: Verdict,
    pub reason: String,
    /// Which of the claim's cells gave the value, and how they were combined.
    pub method: String,
    /// The cells that a pooled value is made of.
    pub parts: Vec<Part>,
    /// The value where the claim should fail.
    pub control: Option<Estimate>,
    pub control_verdict: Option<Verdict>,
    /// Our threads and graphs.
    pub conditions: String,
    /// Our proportions beside the paper's.
    pub ratios: String,
    /// The measured cause, if the claim fell short.
    pub cause: Option<String>,
    most_threads: Option<u32>,
}

pub struct Part {
    /// What sets the cell apart from the others.
    pub name: String,
    pub value: Estimate,
    pub verdict: Option<Verdict>,
}

impl ClaimResult {
    pub fn new(experiment: &Experiment, claim: Claim) -> Self {
        let test = ClaimTest::new(experiment, &claim);
        let (aggregate, (verdict, reason)) = (test.aggregate.as_ref().ok(), test.verdict());
        let mut tags = aggregate.map(|aggregate| aggregate.value.tags.clone()).unwrap_or_default();
        tags.add_if(aggregate.is_some() && experiment.unfinished, Tag::Partial);
        Self {
            experiment: experiment.record.name.clone(),
            measured: aggregate.map(|aggregate| aggregate.value.estimate()),
            tags,
            verdict,
            reason,
            method: aggregate.map(|aggregate| aggregate.method.clone()).unwrap_or_default(),
            parts: aggregate.map(|aggregate| parts(experiment, aggregate)).unwrap_or_default(),
            control: test.control.as_ref().map(|control| control.value.estimate()),
            control_verdict: test.control_verdict(),
            conditions: conditions(&test.cells),
            ratios: ratios(experiment, &test.cells, &claim),
            cause: cause(experiment, &test.cells, &claim).filter(|_| verdict.falls_short()),
            most_threads: test.cells.iter().map(|cell| cell.head().threads).max(),
            claim: claim.clone(),
        }
    }

    /// Every claim of the experiment that can be read.
    pub fn all(experiment: &Experiment) -> Vec<Self> {
        experiment.claims().map(|claim| Self::new(experiment, claim)).collect()
    }

    /// Which variation the interval allows for, and which it does not.
    pub fn covers(&self) -> String {
        let Some(measured) = self.measured else { return String::new() };
        let noise = match measured.low {
            None if self.verdict == Verdict::Inconclusive => return String::new(),
            None => "none: the value did not vary",
            Some(_) if self.tags.has(Tag::FewWorkers) => "repetitions, not worker processes",
            Some(_) => "repetitions and worker processes",
        };
        let choice = "; these cells, not the choice of graphs or workloads";
        format!("{noise}{}", if self.parts.is_empty() { "" } else { choice })
    }

    /// A value and its interval, in the claim's unit.
    pub fn show(&self, estimate: &Estimate) -> String {
        self.unit().with_interval(self.unit().show(estimate.value), estimate)
    }

    /// The pooled cells on one line.
    fn parts_in_words(&self) -> String {
        let words =
            self.parts.iter().map(|part| format!("{}: {}", part.name, self.show(&part.value)));
        words.collect::<Vec<_>>().join("; ")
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
        let control = self.claim.control.as_ref().and(match self.control_verdict {
            _ if !self.verdict.confirms() => None,
            None => Some("its control has no value".to_owned()),
            Some(Verdict::Inconclusive) => Some("its control is inconclusive".to_owned()),
            Some(_) => None,
        });
        threads.into_iter().chain(tags).chain(control).collect::<Vec<_>>().join("; ")
    }
}

fn parts(experiment: &Experiment, aggregate: &Aggregate) -> Vec<Part> {
    let differs = |column: &&str| {
        distinct(aggregate.parts.iter().map(|(cell, _)| cell.text(column))).len() > 1
    };
    let columns =
        ["graph", "workload", "contender", "threads"].into_iter().chain(experiment.swept());
    let columns: Vec<_> = columns.filter(differs).collect();
    let shown = aggregate.parts.iter().filter(|_| aggregate.parts.len() > 1);
    let part = |(cell, value): &(&Cell, Quantity)| Part {
        name: cell.describe_all(&columns),
        value: value.estimate(),
        verdict: aggregate.verdict_of(value, value.risk()),
    };
    shown.map(part).collect()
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

fn ratios(experiment: &Experiment, cells: &[&Cell], claim: &Claim) -> String {
    let beside = |(measure, theirs): &(Measure, String)| {
        let values = experiment.numbers(measure, cells).into_iter().flatten();
        let values: Vec<_> = values.map(|value| value.value()).collect();
        let ends = [Function::Min, Function::Max].map(|end| measure.unit.show(end.apply(&values)));
        let ours = distinct(ends).join(" to ");
        (!values.is_empty())
            .then(|| format!("{}: {ours} here, {theirs} in the paper", measure.label))
    };
    claim.conditions.ratios.iter().filter_map(beside).collect::<Vec<_>>().join("; ")
}

/// Each number is the geometric mean over the claim's cells. Without one of them there is no sentence.
fn cause(experiment: &Experiment, cells: &[&Cell], claim: &Claim) -> Option<String> {
    claim.cause.as_ref()?.fill(|measure| {
        let values = experiment.numbers(measure, cells);
        let is_positive = values.iter().flatten().all(|value| value.value() > 0.0);
        let mean = if is_positive { Function::Geomean } else { Function::Mean };
        let pooled = Quantity::pool(mean, values).ok()?;
        Some(match (measure.unit.show(pooled.value()), pooled.tags.basis()) {
            (value, "measured") => value,
            (value, basis) => format!("{value} ({basis})"),
        })
    })
}

/// The results of each kind of claim, in the order of [`Claim::KINDS`] and then those of no kind.
pub fn by_kind<'a>(results: &[&'a ClaimResult]) -> Vec<(&'static str, Vec<&'a ClaimResult>)> {
    let of_kind = |kind| {
        (kind, results.iter().copied().filter(|it| it.claim.kind == kind).collect::<Vec<_>>())
    };
    let kinds = Claim::KINDS.into_iter().chain([""]);
    kinds.map(of_kind).filter(|(_, found)| !found.is_empty()).collect()
}

/// The verdicts counted, overall and by kind, then the table and the causes.
pub fn terminal(results: &[ClaimResult]) -> String {
    let tally = |some: &[&ClaimResult]| {
        let counted = |verdict: Verdict| format!("{} {}", count(some, verdict), verdict.name());
        verdicts(some).into_iter().map(counted).collect::<Vec<_>>().join(", ")
    };
    let all: Vec<_> = results.iter().collect();
    let mut text = format!("Claims on this machine: {}\n", tally(&all));
    for (kind, some) in by_kind(&all).iter().filter(|(kind, _)| !kind.is_empty()) {
        text += &format!("  {kind}: {}\n", tally(some));
    }
    text += &format!("{}\n", table(results).terminal());
    for ClaimResult { claim, verdict, cause, .. } in results {
        let line =
            |cause| one_line(&format!("{}, {}: {cause}", claim.figure, verdict.name())) + "\n";
        text.extend(cause.as_ref().map(line));
    }
    text
}

/// How many of the claims got this verdict.
pub fn count(results: &[&ClaimResult], verdict: Verdict) -> usize {
    results.iter().filter(|result| result.verdict == verdict).count()
}

/// The verdicts that some claim got.
pub fn verdicts(results: &[&ClaimResult]) -> Vec<Verdict> {
    Verdict::VARIANTS.iter().copied().filter(|&verdict| count(results, verdict) > 0).collect()
}

fn shortened(text: &str) -> String {
    const LONGEST: usize = 32;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

fn table(results: &[ClaimResult]) -> Table {
    let row = |result: &ClaimResult| {
        let ClaimResult { claim, measured, .. } = result;
        let notes = match result.verdict {
            Verdict::NotMeasurable | Verdict::NotComparable => result.reason.clone(),
            Verdict::Mixed => result.method.clone(),
            _ => result.caveats(),
        };
        let (unit, control) = (result.unit(), result.control);
        [
            ("figure", claim.figure.as_str().into()),
            ("paper's value", shortened(&claim.paper_value).into()),
            ("test", result.test().into()),
            ("measured", Entry::number(measured.map(|estimate| estimate.value), unit)),
            ("95% interval", measured.map(|it| unit.interval(&it)).unwrap_or_default().into()),
            ("control", Entry::number(control.map(|estimate| estimate.value), unit)),
            ("basis", measured.map_or("", |_| result.tags.basis()).into()),
            ("verdict", result.verdict.name().into()),
            ("notes", notes.into()),
        ]
    };
    Table::of_rows(results.iter().map(row)).without_empty_columns()
}

pub fn frame(results: &[ClaimResult], manifest: &Manifest) -> Frame {
    let machine = manifest.headline();
    FrameBuilder::new(results)
        .text("paper", |row| &row.claim.paper)
        .text("figure", |row| &row.claim.figure)
        .text("claim", |row| &row.claim.says)
        .text("paper_value", |row| &row.claim.paper_value)
        .estimate("measured", |row| row.measured)
        .text("unit", |row| row.unit().name())
        .text("basis", |row| row.tags.basis())
        .text("verdict", |row| row.verdict.name())
        .text("reason", |row| &row.reason)
        .text("caveats", ClaimResult::caveats)
        .text("expression", |row| row.claim.measure.as_ref().map_or("", |value| &value.source))
        .text("method", |row| &row.method)
        .number("at_least", |row| row.claim.at_least)
        .number("at_most", |row| row.claim.at_most)
        .number("no_effect", |row| row.claim.no_effect)
        .text("paper_conditions", |row| row.claim.conditions.to_string())
        .text("our_conditions", |row| format!("{machine}; {}", row.conditions))
        .text("experiment", |row| &row.experiment)
        .estimate("control", |row| row.control)
        .text("control_verdict", |row| row.control_verdict.map_or("", Verdict::name))
        .text("cells", ClaimResult::parts_in_words)
        .text("interval_covers", ClaimResult::covers)
        .text("kind", |row| row.claim.kind)
        .text("no_control", |row| row.claim.no_control.as_deref().unwrap_or(""))
        .text("ratios", |row| &row.ratios)
        .text("cause", |row| row.cause.as_deref().unwrap_or(""))
        .frame
}
