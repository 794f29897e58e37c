//! A comparison of two runs: for a terminal, a pull request or a script.

use cachewalk_base::stats::Estimate;
use serde_json::{Value, json};

use crate::analysis::comparison::{Change, Comparison, Pair};
use crate::format::distinct;
use crate::format::table::{Entry, Table};
use crate::format::unit::counted;

/// The rows of a comparison, by what they mean for a gate.
pub struct Tally {
    pub regressions: usize,
    pub compared: usize,
    pub lost: usize,
    pub lacking_evidence: usize,
    pub lost_claims: usize,
    new: usize,
}

impl Tally {
    pub fn of(comparison: &Comparison) -> Self {
        let count = |test: fn(&Pair) -> bool| comparison.pairs.iter().filter(|it| test(it)).count();
        let lost = count(|pair| matches!(pair.change, Change::Lost(_)));
        let new = count(|pair| pair.change == Change::NotCompared);
        let lacking_evidence = count(|pair| pair.lacks_evidence);
        Self {
            regressions: count(|pair| pair.change.is_regression()),
            compared: comparison.pairs.len() - lost - new - lacking_evidence,
            lost_claims: comparison.claims.iter().filter(|claim| claim.is_lost).count(),
            lost,
            lacking_evidence,
            new,
        }
    }

    fn line(&self) -> String {
        let mut line =
            format!("regressions: {} of {}", self.regressions, counted(self.compared, "cell"));
        let others = [
            (self.lost, "lost"),
            (self.lacking_evidence, "with too little evidence"),
            (self.new, "with no old value"),
        ];
        let others = others
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}"));
        let others = Vec::from_iter(others).join(", ");
        line.extend((!others.is_empty()).then(|| format!("; not compared: {others}")));
        line.extend(
            (self.lost_claims > 0)
                .then(|| format!("; {} lost", counted(self.lost_claims, "claim"))),
        );
        line
    }
}

fn table(comparison: &Comparison) -> Table {
    let names_experiments =
        distinct(comparison.pairs.iter().map(|it| &it.cell.experiment)).len() > 1;
    let mut table = Table::new([
        "cell",
        "column",
        "old",
        "new",
        "new / old [95%]",
        "machine's part removed",
        "",
    ]);
    for pair in &comparison.pairs {
        let cell = match names_experiments {
            true => format!("{}: {}", pair.cell.experiment, pair.cell),
            false => pair.cell.to_string(),
        };
        let [old, new] = [pair.old, pair.new].map(|median| median.map_or("-".into(), number));
        let row = [
            cell,
            pair.column.into(),
            old,
            new,
            ratio(pair.ratio),
            ratio(pair.adjusted),
            pair.change.to_string(),
        ];
        table.push(row.map(Entry::from));
    }
    for (column, mean) in &comparison.overall {
        table
            .push(["geometric mean", column, "", "", &ratio(Some(*mean)), "", ""].map(Entry::from));
    }
    table
}

/// What follows the table. The tally is last.
fn notes(comparison: &Comparison) -> Vec<String> {
    let machine = comparison.machine.iter().map(|line| format!("note: {line}"));
    let claims = comparison.claims.iter().map(|claim| format!("claim {}", claim.words));
    machine.chain(claims).chain([Tally::of(comparison).line()]).collect()
}

pub fn text(comparison: &Comparison) -> String {
    format!("{}\n{}\n", table(comparison).terminal(), notes(comparison).join("\n"))
}

/// Its reader sees no standard error, so it has the warnings too.
pub fn markdown(comparison: &Comparison) -> String {
    let warnings = comparison.warnings.iter().map(|warning| format!("warning: {warning}"));
    table(comparison).markdown(&Vec::from_iter(warnings.chain(notes(comparison))))
}

pub fn json(comparison: &Comparison, passed: bool) -> Value {
    let estimate = |it: Option<Estimate>| {
        it.map(|it| json!({"value": it.value, "low": it.low, "high": it.high}))
    };
    let cells = comparison.pairs.iter().map(|pair| {
        let cell = pair.cell;
        json!({
            "experiment": cell.experiment, "graph": cell.graph, "workload": cell.workload,
            "contender": cell.contender, "threads": cell.threads, "simulated": cell.simulated,
            "swept": cell.swept, "origin": cell.origin, "column": pair.column, "old": pair.old, "new": pair.new,
            "ratio": estimate(pair.ratio), "adjusted": estimate(pair.adjusted),
            "verdict": pair.change.to_string(), "lacks_evidence": pair.lacks_evidence,
        })
    });
    let claims = comparison.claims.iter().map(|it| json!({"change": it.words, "lost": it.is_lost}));
    let tally = Tally::of(comparison);
    json!({
        "passed": passed, "regressions": tally.regressions, "compared": tally.compared,
        "lost": tally.lost, "lacking_evidence": tally.lacking_evidence, "lost_claims": tally.lost_claims,
        "cells": Value::from_iter(cells), "claims": Value::from_iter(claims),
        "warnings": Vec::from_iter(comparison.warnings.iter().chain(&comparison.machine)),
    })
}

fn ratio(ratio: Option<Estimate>) -> String {
    match ratio {
        Some(Estimate { value, low: Some(low), high: Some(high) }) => {
            format!("{value:.3} [{low:.3}, {high:.3}]")
        }
        Some(Estimate { value, .. }) => format!("{value:.3}"),
        None => "-".into(),
    }
}

/// At least four significant digits.
fn number(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 3.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 12.0) as usize)
}
