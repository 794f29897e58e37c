//! A claim's verdict with its evidence, as the terminal, `claims.csv` and the page show it.

use cachewalk_base::stats::Estimate;

use super::aggregate::Aggregate;
use super::cell::{Cell, modelled};
use super::claim_test::{ClaimTest, NOT_RULED_OUT, condition, lack};
use super::experiment::Experiment;
use super::quantity::{Quantity, Tag, Tags};
use super::verdict::{Leaning, Verdict};
use crate::format::distinct;
use crate::format::unit::{Unit, counted};
use crate::results::frame::{Frame, FrameBuilder};
use crate::results::{Manifest, Sample};
use crate::spec::language::{Cause, Claim, Function, Measure};

pub struct ClaimResult {
    pub experiment: String,
    /// In a combined folder, unless the claim itself speaks of origins.
    pub origin: Option<String>,
    pub claim: Claim,
    pub measured: Option<Estimate>,
    pub tags: Tags,
    pub verdict: Verdict,
    pub leaning: Option<Leaning>,
    pub reason: String,
    /// Which of the claim's cells gave the value, and how they were combined.
    pub method: String,
    /// The cells that the value is made of.
    pub parts: Vec<Part>,
    /// The value where the claim should fail.
    pub control: Option<Estimate>,
    pub control_verdict: Option<Verdict>,
    /// Our threads and graphs.
    pub conditions: String,
    /// Our proportions beside the paper's.
    pub ratios: String,
    /// If the claim fell short, those of its causes that the cells bear out.
    pub cause: Option<String>,
    most_threads: Option<u32>,
}

pub struct Part {
    /// What sets the cell apart from the others.
    pub name: String,
    pub graph: String,
    pub workload: String,
    pub value: Estimate,
    pub verdict: Option<Verdict>,
}

impl ClaimResult {
    pub fn new(experiment: &Experiment, claim: Claim) -> Self {
        let test = ClaimTest::new(experiment, &claim);
        let (aggregate, (verdict, reason)) = (test.aggregate.as_ref().ok(), test.verdict());
        let mut tags = aggregate.map(|aggregate| aggregate.value.tags.clone()).unwrap_or_default();
        tags.add_if(aggregate.is_some() && experiment.unfinished, Tag::Partial);
        tags.add_if(claim.optimistic, Tag::Projected);
        let leaning = test.leaning();
        let short = aggregate.filter(|_| verdict.falls_short() || leaning == Some(Leaning::Short));
        let causes = claim.causes.iter().filter_map(|it| cause(experiment, short?, &claim, it));
        let causes: Vec<_> = causes.collect();
        Self {
            experiment: experiment.record.name.clone(),
            origin: None,
            measured: aggregate.map(|aggregate| aggregate.value.estimate()),
            conditions: conditions(&test.cells, tags.has(Tag::Simulated)),
            tags,
            verdict,
            leaning,
            reason,
            method: aggregate.map(|aggregate| aggregate.method.clone()).unwrap_or_default(),
            parts: aggregate.map(|aggregate| parts(experiment, aggregate)).unwrap_or_default(),
            control: test.control.as_ref().map(|control| control.value.estimate()),
            control_verdict: test.control_verdict(),
            ratios: ratios(experiment, &test.cells, &claim),
            cause: (!causes.is_empty()).then(|| causes.join(" ")),
            most_threads: test.cells.iter().map(|cell| cell.head().threads).max(),
            claim: claim.clone(),
        }
    }

    /// Every claim of the experiment that can be read. Machines are never pooled unasked, so each
    /// origin is judged alone.
    pub fn all(experiment: &Experiment) -> Vec<Self> {
        let parts = experiment.by_origin();
        let judge = |claim: Claim| {
            let brackets = claim.measures().flat_map(|measure| measure.value.filters());
            if brackets.chain([&claim.filter]).any(|it| it.names(|column| column == Sample::ORIGIN))
            {
                return vec![Self::new(experiment, claim)];
            }
            let within = |(origin, part): &(Option<String>, Experiment)| Self {
                origin: origin.clone(),
                ..Self::new(part, claim.clone())
            };
            parts.iter().map(within).collect()
        };
        experiment.claims().flat_map(judge).collect()
    }

    /// The cells, if there are several.
    pub fn pooled(&self) -> &[Part] {
        if self.parts.len() > 1 { &self.parts } else { &[] }
    }

    pub fn falls_short(&self) -> bool {
        self.verdict.falls_short() || self.leaning == Some(Leaning::Short)
    }

    pub fn share(&self) -> Option<f64> {
        self.claim.share(self.measured?.value)
    }

    /// The verdict in plain words, or the leaning where there is one.
    pub fn answer(&self) -> String {
        match self.leaning {
            Some(Leaning::Near) => "about as claimed".to_owned(),
            Some(Leaning::Short) => "short of the claim".to_owned(),
            None if self.reason == NOT_RULED_OUT => "not ruled out".to_owned(),
            None => self.verdict.name().replace('_', " "),
        }
    }

    /// How much of the claimed effect was seen, where that is some but not all.
    pub fn share_in_words(&self) -> Option<String> {
        let share =
            self.share().filter(|share| self.falls_short() && (0.0..1.0).contains(share))?;
        Some(format!("{:.0}% of the effect", (100.0 * share).floor()))
    }

    /// How our baseline differs from the paper's, where that may be why the claim falls short.
    pub fn baseline_note(&self) -> Option<&str> {
        self.claim.conditions.baseline.as_deref().filter(|_| self.falls_short())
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
        format!("{noise}{}", if self.pooled().is_empty() { "" } else { choice })
    }

    /// A value and its interval, in the claim's unit.
    pub fn show(&self, estimate: &Estimate) -> String {
        self.unit().with_interval(self.unit().show(estimate.value), estimate)
    }

    /// The pooled cells on one line.
    fn parts_in_words(&self) -> String {
        let words =
            self.pooled().iter().map(|part| format!("{}: {}", part.name, self.show(&part.value)));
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
            _ if self.falls_short() && self.loses_to_control() => {
                Some("its control does better".to_owned())
            }
            _ if !self.verdict.confirms() => None,
            None => Some("its control has no value".to_owned()),
            Some(Verdict::Inconclusive) => Some("its control is inconclusive".to_owned()),
            Some(_) => None,
        });
        let bound = self.claim.optimistic.then(|| "an optimistic bound".to_owned());
        let all = bound.into_iter().chain(threads).chain(tags).chain(control);
        all.collect::<Vec<_>>().join("; ")
    }

    /// Whether the control shows clearly more of the effect than the claim's own cells do.
    fn loses_to_control(&self) -> bool {
        let shares = |value: Option<Estimate>| {
            let (low, high) = value?.ends();
            self.claim.share(low).zip(self.claim.share(high))
        };
        let both = shares(self.measured).zip(shares(self.control));
        both.is_some_and(|(own, control)| control.0.min(control.1) > own.0.max(own.1).max(0.0))
    }
}

fn parts(experiment: &Experiment, aggregate: &Aggregate) -> Vec<Part> {
    let differs = |column: &&str| {
        distinct(aggregate.parts.iter().map(|(cell, _)| cell.text(column))).len() > 1
    };
    let columns =
        ["graph", "workload", "contender", "threads"].into_iter().chain(experiment.swept());
    let columns: Vec<_> = columns.filter(differs).collect();
    let part = |(cell, value): &(&Cell, Quantity)| Part {
        name: cell.describe_all(&columns),
        graph: cell.head().graph.clone(),
        workload: cell.head().workload.clone(),
        value: value.estimate(),
        verdict: aggregate.verdict_of(value, value.risk()),
    };
    aggregate.parts.iter().map(part).collect()
}

fn conditions(cells: &[&Cell], is_simulated: bool) -> String {
    let graph = |cell: &&Cell| match cell.position("edges") {
        Some(edges) => format!("{} ({} edges)", cell.head().graph, Unit::Plain.show(edges)),
        None => cell.head().graph.clone(),
    };
    let threads = distinct(cells.iter().map(|cell| cell.head().threads.to_string()));
    let caches = distinct(cells.iter().filter_map(|cell| cell.describe("cache_llc")));
    let threads = (!threads.is_empty()).then(|| counted(threads.join(" and "), "thread"));
    let machine = modelled(cells.iter().copied()).filter(|_| is_simulated);
    let graphs = distinct(cells.iter().map(graph)).join(", ");
    let parts = [graphs, machine.unwrap_or(caches.join(", "))];
    threads.into_iter().chain(parts).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")
}

fn ratios(experiment: &Experiment, cells: &[&Cell], claim: &Claim) -> String {
    let beside = |(measure, theirs): &(Measure, String)| {
        let values = cells.iter().flat_map(|cell| condition(experiment, claim, measure, cell));
        let values: Vec<_> = values.map(|value| value.value()).collect();
        let ends = [Function::Min, Function::Max].map(|end| measure.unit.show(end.apply(&values)));
        let ours = distinct(ends).join(" to ");
        (!values.is_empty())
            .then(|| format!("{}: {ours} here, {theirs} in the paper", measure.label))
    };
    claim.conditions.ratios.iter().filter_map(beside).collect::<Vec<_>>().join("; ")
}

/// A cause that has evidence is about the cells that fall short and show it. Each number is the
/// geometric mean over those cells. Without one of them there is no sentence.
fn cause(experiment: &Experiment, of: &Aggregate, claim: &Claim, cause: &Cause) -> Option<String> {
    let bears_out = |(cell, value): &&(&Cell, Quantity)| {
        cause.evidence.is_empty()
            || !of.verdict_of(value, value.risk()).is_some_and(Verdict::confirms)
                && lack(experiment, claim, &cause.evidence, cell).is_none()
    };
    let cells: Vec<_> = of.parts.iter().filter(bears_out).map(|(cell, _)| *cell).collect();
    let sentence = cause.says.fill(|measure| {
        let values = cells.iter().map(|cell| condition(experiment, claim, measure, cell));
        let values: Vec<_> = values.collect();
        let is_positive = values.iter().flatten().all(|value| value.value() > 0.0);
        let mean = if is_positive { Function::Geomean } else { Function::Mean };
        let pooled = Quantity::pool(mean, values).ok()?;
        Some(match (measure.unit.show(pooled.value()), pooled.tags.basis()) {
            (value, "measured") => value,
            (value, basis) => format!("{value} ({basis})"),
        })
    })?;
    match (cells.len(), of.parts.len()) {
        (0, _) => None,
        (some, all) if some < all => Some(format!("In {some} of {all} cells: {sentence}")),
        _ => Some(sentence),
    }
}

pub fn frame(results: &[ClaimResult], manifest: &Manifest) -> Frame {
    let machine = |row: &ClaimResult| manifest.of_origin(row.origin.as_deref()).headline();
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
        .text("our_conditions", |row| format!("{}; {}", machine(row), row.conditions))
        .text("experiment", |row| &row.experiment)
        .estimate("control", |row| row.control)
        .text("control_verdict", |row| row.control_verdict.map_or("", Verdict::name))
        .text("cells", ClaimResult::parts_in_words)
        .text("interval_covers", ClaimResult::covers)
        .text("kind", |row| row.claim.kind)
        .text("no_control", |row| row.claim.no_control.as_deref().unwrap_or(""))
        .text("ratios", |row| &row.ratios)
        .text("cause", |row| row.cause.as_deref().unwrap_or(""))
        .flag("headline", |row| Some(row.claim.headline))
        .number("share", ClaimResult::share)
        .text("leaning", |row| row.leaning.map_or("", Into::into))
        .text("baseline_note", |row| row.baseline_note().unwrap_or(""))
        .text_if_any(Sample::ORIGIN, |row| row.origin.clone())
        .frame
}
