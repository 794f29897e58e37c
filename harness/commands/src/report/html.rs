//! `report.html`: one file that needs no network. The template escapes every text.

use cachewalk_base::error::Result;
use minijinja::{Value, context};

use super::answer::Answer;
use super::contents::Report;
use super::gallery::Exhibit;
use super::template::{fill, list};
use super::{arrays, papers, provenance, repeat};
use crate::analysis::cell::modelled;
use crate::analysis::claim_result::{ClaimResult, Part};
use crate::analysis::summary;
use crate::analysis::verdict::Verdict;
use crate::format::distinct;
use crate::format::table::{Entry, Table};
use crate::format::unit::Unit;
use crate::results::Status;
use crate::spec::language::{Claim, Kind};

const TEMPLATE: &str = include_str!("page/report.html");
pub const STYLE: &str = include_str!("page/report.css");
const SCRIPT: &str = include_str!("page/sort.js");

pub fn page(report: &Report) -> Result<String> {
    let manifest = &report.folder.manifest;
    let experiments = report.experiments.iter().zip(&report.summaries).map(|(experiment, rows)| {
        context! {
            name => &experiment.record.name,
            description => experiment.record.description.clone(),
            source => experiment.record.source.clone(),
            bundled => experiment.record.bundled,
            baseline => experiment.record.baseline.clone(),
            modelled => modelled(&experiment.cells),
            table => table(&summary::table(rows)),
        }
    });
    let claims = |some: &[&ClaimResult]| list(some.iter().map(|it| claim(it, &report.exhibits)));
    let (papers, others) = papers::papers(&report.results);
    // Only the gravest warnings come before the papers' answers.
    let first = if papers.is_empty() { report.warnings.len() } else { report.grave_warnings };
    let papers = papers.iter().map(|paper| {
        context! {
            name => &paper.name,
            opening => paper.opening(),
            leading => claims(paper.leading()),
            sentences => paper.sentences(),
            claims => claims(&paper.claims),
        }
    });
    let answers = report.experiments.iter().map(|it| (&it.record.name, Answer::new(it).table()));
    let answers = answers.filter(|(_, answer)| !answer.rows.is_empty());
    let answers = answers.map(|(name, answer)| context! { name, table => table(&answer) });
    let figures = |opens| list(report.exhibits.iter().filter(|it| it.opens == opens).map(figure));
    let names = manifest.experiments.iter().map(|experiment| &*experiment.name);
    let values = context! {
        title => if names.len() > 3 { "results".to_owned() } else { distinct(names).join(", ") },
        machine => manifest.headline(),
        warnings => list(&report.warnings[..first]),
        later_warnings => list(&report.warnings[first..]),
        remarks => list(&report.remarks),
        answers => list(answers),
        machines => report.machines.as_ref().map(|it| context! {
            finding => &it.finding,
            winners => table(&it.winners),
            details => table(&it.details),
            counters => &it.counters,
            differences => table(&it.differences),
        }),
        others => claims(&others),
        citation => repeat::citation(manifest),
        papers => list(papers),
        explanations => list(report.explanations.iter().map(|link| context! { title => &link.title, arrays => arrays::html(&link.explanation), page => &link.page, finding => link.finding.clone() })),
        opening => figures(true),
        figures => figures(false),
        experiments => list(experiments),
        failures => table(&failures(report)),
        missing => list(report.folder.missing().iter().map(|cell| format!("{}: {cell}", cell.experiment))),
        noise => list(provenance::noise(manifest)),
        facts => table(&provenance::facts(manifest)),
        graphs => table(&provenance::graphs(manifest)),
        style => Value::from_safe_string(STYLE.to_owned()),
        script => Value::from_safe_string(SCRIPT.to_owned()),
    };
    fill(TEMPLATE, values)
}

fn table(table: &Table) -> Value {
    let numeric: Vec<_> = (0..table.header.len()).map(|column| table.is_numeric(column)).collect();
    let entry = |entry: &Entry| context! { text => &entry.text, value => entry.value };
    context! {
        header => list(&table.header),
        numeric => list(numeric),
        rows => list(table.rows.iter().map(|row| list(row.iter().map(entry)))),
    }
}

/// Where a value lies on a logarithmic scale from 0 to 100: at 50 if it just meets the claim, and at
/// the ends if it falls short or goes beyond tenfold. In a range, the nearer end counts.
fn place(claim: &Claim, value: f64) -> Option<i32> {
    let margins =
        [claim.at_least.map(|least| value / least), claim.at_most.map(|most| most / value)];
    let margin = margins.into_iter().flatten().reduce(f64::min).filter(|margin| *margin > 0.0)?;
    Some((50.0 + 50.0 * margin.log10().clamp(-1.0, 1.0)).round() as i32)
}

/// All that the page says of a claim.
fn claim(result: &ClaimResult, exhibits: &[Exhibit]) -> Value {
    let ClaimResult { claim, measured, .. } = result;
    let part = |part: &Part| {
        context! {
            name => &part.name,
            value => result.show(&part.value),
            verdict => part.verdict.map(Verdict::name),
        }
    };
    context! {
        figure => &claim.figure,
        linked => exhibits.iter().any(|exhibit| exhibit.id == claim.figure),
        says => &claim.says,
        origin => result.origin.clone(),
        whose => if claim.paper_value.is_empty() { "Claimed" } else { "Paper" },
        paper_value => if claim.paper_value.is_empty() { result.test() } else { claim.paper_value.clone() },
        measured => measured.map(|estimate| result.unit().show(estimate.value)),
        interval => measured.map(|estimate| result.unit().interval(&estimate)),
        basis => result.tags.basis(),
        place => measured.and_then(|estimate| place(claim, estimate.value)),
        value => papers::value(result),
        verdict => result.leaning.map_or(result.verdict.name(), Into::into),
        answer => result.answer(),
        share => result.share_in_words(),
        headline => claim.headline,
        baseline_note => result.baseline_note(),
        reason => &result.reason,
        caveats => result.caveats(),
        expression => claim.measure.as_ref().ok().map(|measure| &measure.source),
        test => result.test(),
        method => &result.method,
        parts => list(result.pooled().iter().map(part)),
        covers => result.covers(),
        control => result.control.map(|estimate| result.show(&estimate)),
        control_verdict => result.control_verdict.map(Verdict::name),
        theirs => claim.conditions.to_string(),
        ours => &result.conditions,
        kind => claim.kind,
        no_control => claim.no_control.clone(),
        ratios => &result.ratios,
        cause => result.cause.clone(),
        cause_is_tested => claim.causes.iter().all(|cause| !cause.evidence.is_empty()),
    }
}

fn figure(exhibit: &Exhibit) -> Value {
    let drawing = exhibit.drawing.as_ref().ok();
    let chart = drawing.map(|drawing| &drawing.chart);
    let tabular = chart.filter(|chart| chart.figure.kind == Kind::Table);
    context! {
        id => &exhibit.id,
        title => &exhibit.title,
        experiment => &exhibit.experiment,
        caption => chart.and_then(|chart| chart.figure.caption.clone()),
        problem => exhibit.drawing.as_ref().err(),
        // plotters has escaped the text in it.
        svg => drawing.map(|drawing| Value::from_safe_string(drawing.svg.clone())),
        table => tabular.map(|chart| table(&chart.table())),
        notes => tabular.map(|chart| chart.table_notes().join(" ")),
    }
}

/// The rows that are not `ok`, real failures first.
fn failures(report: &Report) -> Table {
    let samples = report.folder.samples.iter();
    let mut failed: Vec<_> = samples.filter(|sample| sample.status != Status::Ok).collect();
    failed.sort_by_key(|sample| !sample.status.is_failure());
    Table::of_rows(failed.into_iter().map(|sample| {
        let simulated = if sample.is_simulated() { " (simulated)" } else { "" };
        let named = |column| (column, sample.text(column).unwrap_or_default().into());
        [
            ("status", format!("{}{simulated}", sample.status).into()),
            named("experiment"),
            named("graph"),
            named("workload"),
            named("contender"),
            named("message"),
            ("threads", Entry::number(Some(sample.threads.into()), &Unit::Plain)),
        ]
    }))
}
