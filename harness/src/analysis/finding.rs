//! A claim's verdict with its evidence, as the terminal, `claims.csv` and the page show it.

use cachewalk_base::stats::Estimate;

use super::cell::Cell;
use super::pool::Pool;
use super::quantity::{Quantity, Tag, Tags};
use super::study::Study;
use super::trial::Trial;
use super::verdict::Verdict;
use crate::format::distinct;
use crate::format::table::{Entry, Table, one_line};
use crate::format::unit::{Unit, counted};
use crate::results::Manifest;
use crate::results::frame::{Frame, FrameBuilder};
use crate::spec::language::{Claim, Function, Measure};

pub struct Finding {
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

impl Finding {
    pub fn new(study: &Study, claim: Claim) -> Self {
        let trial = Trial::new(study, &claim);
        let (pool, (verdict, reason)) = (trial.pool.as_ref().ok(), trial.verdict());
        let mut tags = pool.map(|pool| pool.value.tags.clone()).unwrap_or_default();
        tags.add_if(pool.is_some() && study.unfinished, Tag::Partial);
        Self {
            experiment: study.experiment.name.clone(),
            measured: pool.map(|pool| pool.value.estimate()),
            tags,
            verdict,
            reason,
            method: pool.map(|pool| pool.method.clone()).unwrap_or_default(),
            parts: pool.map(|pool| parts(study, pool, &claim)).unwrap_or_default(),
            control: trial.control.iter().flatten().next().map(|pool| pool.value.estimate()),
            control_verdict: trial.control_verdict(),
            conditions: conditions(&trial.cells),
            ratios: ratios(study, &trial.cells, &claim),
            cause: cause(study, &trial.cells, &claim).filter(|_| verdict.falls_short()),
            most_threads: trial.cells.iter().map(|cell| cell.head().threads).max(),
            claim: claim.clone(),
        }
    }

    /// Every claim of the study that can be read.
    pub fn all(study: &Study) -> Vec<Self> {
        study.claims().map(|claim| Self::new(study, claim)).collect()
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
        match (self.unit().show(estimate.value), self.unit().interval(estimate)) {
            (value, interval) if interval.is_empty() => value,
            (value, interval) => format!("{value} ({interval})"),
        }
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

fn parts(study: &Study, pool: &Pool, claim: &Claim) -> Vec<Part> {
    let differs =
        |column: &&str| distinct(pool.parts.iter().map(|(cell, _)| cell.text(column))).len() > 1;
    let columns = ["graph", "workload", "contender", "threads"].into_iter().chain(study.swept());
    let columns: Vec<_> = columns.filter(differs).collect();
    let shown = pool.parts.iter().filter(|_| pool.parts.len() > 1);
    shown
        .map(|(cell, value)| Part {
            name: cell.describe_all(&columns),
            value: value.estimate(),
            verdict: pool
                .has_comparable_parts()
                .then(|| pool.verdict_of(claim, value, value.risk())),
        })
        .collect()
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

fn ratios(study: &Study, cells: &[&Cell], claim: &Claim) -> String {
    let beside = |(measure, theirs): &(Measure, String)| {
        let values = cells.iter().flat_map(|cell| study.number(&measure.value, cell));
        let values: Vec<_> = values.map(|value| value.value()).collect();
        let ends = [Function::Min, Function::Max].map(|end| measure.unit.show(end.apply(&values)));
        let ours = distinct(ends).join(" to ");
        (!values.is_empty())
            .then(|| format!("{}: {ours} here, {theirs} in the paper", measure.label))
    };
    claim.conditions.ratios.iter().filter_map(beside).collect::<Vec<_>>().join("; ")
}

/// Each number is the geometric mean over the claim's cells. Without one of them there is no sentence.
fn cause(study: &Study, cells: &[&Cell], claim: &Claim) -> Option<String> {
    claim.cause.as_ref()?.fill(|measure| {
        let values: Vec<_> = cells.iter().map(|cell| study.number(&measure.value, cell)).collect();
        let is_positive = values.iter().flatten().all(|value| value.value() > 0.0);
        let pooled =
            Quantity::pool(if is_positive { Function::Geomean } else { Function::Mean }, values)
                .ok()?;
        Some(match (measure.unit.show(pooled.value()), pooled.tags.basis()) {
            (value, "measured") => value,
            (value, basis) => format!("{value} ({basis})"),
        })
    })
}

/// The findings of each kind of claim, in the order of [`Claim::KINDS`] and then those of no kind.
pub fn by_kind<'a>(findings: &[&'a Finding]) -> Vec<(&'static str, Vec<&'a Finding>)> {
    let of_kind = |kind| {
        (kind, findings.iter().copied().filter(|it| it.claim.kind == kind).collect::<Vec<_>>())
    };
    Claim::KINDS
        .into_iter()
        .chain([""])
        .map(of_kind)
        .filter(|(_, found)| !found.is_empty())
        .collect()
}

/// The verdicts counted, overall and by kind, then the table and the causes.
pub fn terminal(findings: &[Finding]) -> String {
    let tally = |some: &[&Finding]| {
        let counts =
            Verdict::ALL.map(|verdict| (count(some.iter().copied(), verdict), verdict.name()));
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        counts.map(|(count, name)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
    };
    let all: Vec<_> = findings.iter().collect();
    let mut text = format!("Claims on this machine: {}\n", tally(&all));
    for (kind, some) in by_kind(&all).iter().filter(|(kind, _)| !kind.is_empty()) {
        text += &format!("  {kind}: {}\n", tally(some));
    }
    text += &format!("{}\n", table(findings).terminal());
    for Finding { claim, verdict, cause, .. } in findings {
        let line =
            |cause| one_line(&format!("{}, {}: {cause}", claim.figure, verdict.name())) + "\n";
        text.extend(cause.as_ref().map(line));
    }
    text
}

/// How many of the claims got this verdict.
pub fn count<'a>(findings: impl IntoIterator<Item = &'a Finding>, verdict: Verdict) -> usize {
    findings.into_iter().filter(|found| found.verdict == verdict).count()
}

/// The verdicts that some claim got.
pub fn verdicts(findings: &[Finding]) -> Vec<Verdict> {
    Verdict::ALL.into_iter().filter(|&verdict| count(findings, verdict) > 0).collect()
}

fn shortened(text: &str) -> String {
    const LONGEST: usize = 32;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

fn table(findings: &[Finding]) -> Table {
    let mut table = Table::new([
        "figure",
        "paper's value",
        "test",
        "measured",
        "95% interval",
        "control",
        "basis",
        "verdict",
        "notes",
    ]);
    for finding in findings {
        let Finding { claim, measured, .. } = finding;
        let notes = match finding.verdict {
            Verdict::NotMeasurable | Verdict::NotComparable => finding.reason.clone(),
            Verdict::Mixed => finding.method.clone(),
            _ => finding.caveats(),
        };
        table.push([
            claim.figure.as_str().into(),
            shortened(&claim.paper_value).into(),
            finding.test().into(),
            Entry::number(measured.map(|estimate| estimate.value), finding.unit()),
            measured.map(|estimate| finding.unit().interval(&estimate)).unwrap_or_default().into(),
            Entry::number(finding.control.map(|estimate| estimate.value), finding.unit()),
            measured.map_or("", |_| finding.tags.basis()).into(),
            finding.verdict.name().into(),
            notes.into(),
        ]);
    }
    table.without_empty_columns()
}

pub fn frame(findings: &[Finding], manifest: &Manifest) -> Frame {
    let machine = manifest.headline();
    FrameBuilder::new(findings)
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
        .estimate("control", |row| row.control)
        .text("control_verdict", |row| row.control_verdict.map_or("", Verdict::name))
        .text("cells", Finding::parts_in_words)
        .text("interval_covers", Finding::covers)
        .text("kind", |row| row.claim.kind)
        .text("no_control", |row| row.claim.no_control.as_deref().unwrap_or(""))
        .text("ratios", |row| &row.ratios)
        .text("cause", |row| row.cause.as_deref().unwrap_or(""))
        .frame
}
