//! What a spec is allowed to say but probably does not mean. It would otherwise show only after
//! the run, as an empty figure or a claim without a verdict.

use std::collections::BTreeSet;

use cachewalk_base::error::suggestion;

use super::experiment::Spec;
use super::language::{Choice, Filter};
use super::mentions::{self, line_of};
use super::node::{Mistake, shortened};
use super::plan::Plan;
use crate::format::unit::Unit;
use crate::results::Sample;
use crate::results::columns::{Basis, Column, is_setting};

const MOST_WARNINGS: usize = 20;
/// No worker starts in less.
const LEAST_MEMORY: u64 = 1 << 20;
/// A bound of this many whole parts was surely meant as a percentage.
const LEAST_PERCENTAGE: f64 = 10.0;
/// The columns that a plan fixes, beside options and parameters.
const PLANNED: &str =
    "experiment graph workload kind engine options contender threads placement memory_limit";

/// A figure may name cells that only another size has, or graphs that `--graph` has replaced.
/// `others` gives the plans that have those.
pub fn all(spec: &Spec, plan: &Plan, others: impl Fn() -> Vec<Plan>) -> Vec<String> {
    let mut rows: Vec<_> = samples(spec, plan).collect();
    if unmatched(spec, &rows).next().is_some() {
        others().iter().for_each(|plan| rows.extend(samples(spec, plan)));
    }
    let all = slips(spec).into_iter().chain(unmatched(spec, &rows));
    all.take(MOST_WARNINGS).map(|mistake| mistake.in_file(&spec.origin).message).collect()
}

fn slips(spec: &Spec) -> Vec<Mistake> {
    let mut slips = Vec::new();
    for limit in spec.settings.memory_limits.iter().flatten().filter(|it| **it < LEAST_MEMORY) {
        let cause = format!("`memory_limit` is {limit} bytes; give a unit, as in 4GiB");
        slips.push(spec.tree.at("memory_limit").mistake(cause));
    }
    for (mentions, node) in mentions::all(spec).filter(|_| spec.record.baseline.is_none()) {
        let is_relative = |name: &&str| Column::of(name).basis == Basis::Summary;
        if let Some(column) = mentions.columns.into_iter().find(is_relative) {
            let cause = format!("`{column}` is relative to a baseline; set the key `baseline`");
            slips.push(Mistake::new(line_of(column, node), cause));
        }
    }
    let ids: BTreeSet<_> = spec.figures.iter().map(|figure| figure.id.as_str()).collect();
    for (claim, node) in spec.claims.iter().zip(spec.tree.at("claims").items()) {
        let Ok(measure) = &claim.measure else { continue };
        if !ids.is_empty() && !ids.contains(&*claim.figure) && slips.len() < MOST_WARNINGS {
            let (id, nearest) = (&claim.figure, suggestion(&claim.figure, ids.iter().copied()));
            slips.push(node.at("figure").mistake(format!("no figure has the id `{id}`{nearest}")));
        }
        for (key, bound) in [("at_least", claim.at_least), ("at_most", claim.at_most)] {
            if let Some(bound @ LEAST_PERCENTAGE..) =
                bound.filter(|_| measure.unit == Unit::Percent)
            {
                let cause = format!("`{key}` is a fraction; write {bound}% as {}", bound / 100.0);
                slips.push(node.at(key).mistake(cause));
            }
        }
    }
    slips
}

/// A sample of each of the spec's cells, with the columns that are known before it runs.
fn samples(spec: &Spec, plan: &Plan) -> impl Iterator<Item = Sample> {
    let all = plan.cells().flat_map(|cell| cell.rows.iter().map(move |row| (cell, row)));
    all.filter(|(_, row)| row.experiment == spec.record.name).map(|(cell, row)| {
        let (mut row, limit) = (row.clone(), cell.conditions.memory_limit);
        row.values.extend(limit.map(|bytes| ("memory_limit".to_owned(), bytes as f64)));
        row
    })
}

/// Each `where` or bracket that names something which no cell has.
fn unmatched(spec: &Spec, rows: &[Sample]) -> impl Iterator<Item = Mistake> {
    mentions::all(spec).flat_map(move |(mentions, node)| {
        let mut seen = BTreeSet::new();
        let causes = mentions.filters.into_iter().filter_map(move |it| check(it, spec, rows));
        let causes = causes.filter(move |cause| seen.insert(cause.clone()));
        causes.map(|(words, cause)| Mistake::new(line_of(&words, node), cause))
    })
}

/// What is wrong with the filter, after the words by which to find its line.
fn check(filter: &Filter, spec: &Spec, rows: &[Sample]) -> Option<(String, String)> {
    let is_planned = |column: &str| is_setting(column) || PLANNED.split(' ').any(|it| it == column);
    let planned: Vec<_> = filter.0.iter().filter(|(column, _)| is_planned(column)).collect();
    for (column, choices) in &planned {
        let absent = choices.iter().find(|it| !rows.iter().any(|row| has(spec, row, column, it)));
        let Some(Choice::Is(wanted)) = absent else { continue };
        let values =
            Vec::from_iter(BTreeSet::from_iter(rows.iter().flat_map(|it| it.text(column))));
        let short = shortened(wanted, 80);
        let hint = match suggestion(&short, values.iter().map(String::as_str)) {
            _ if column == "contender" && wanted == "baseline" => "; set the key `baseline`".into(),
            none if none.is_empty() && !values.is_empty() => {
                format!(", only {}", values.join(", "))
            }
            nearest => nearest,
        };
        return Some((wanted.clone(), format!("no cell has the {column} `{short}`{hint}")));
    }
    let passes =
        |row| planned.iter().all(|(key, all)| all.iter().any(|it| has(spec, row, key, it)));
    let (column, _) = planned.first().filter(|_| !rows.iter().any(passes))?;
    Some((column.clone(), format!("no cell has {filter}")))
}

/// Whether the report could match the row. Any row may be the least or greatest at some size.
fn has(spec: &Spec, row: &Sample, column: &str, choice: &Choice) -> bool {
    let Some(text) = row.text(column) else { return false };
    choice.takes((column, &text), std::iter::once(text.clone()), spec.record.baseline.as_deref())
}
