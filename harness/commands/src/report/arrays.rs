//! Misses by array, as a table and a picture, for `explain`'s page and for the report.

use std::collections::BTreeMap;

use cachewalk_base::stats::Estimate;
use minijinja::{Value, context};

use super::chart::{Chart, Mark};
use super::draw::{self, Palette};
use super::template::{fill, list};
use crate::format::group_by;
use crate::format::table::{Entry, Table, wrap};
use crate::format::unit::Unit;
use crate::results::explanation::{Array, Contender, Explanation};
use crate::spec::language::{Figure, Kind, Measure};

/// An array has a row if it has this share of some count of its contender's.
const SHOWN_SHARE: f64 = 0.02;
/// Arrays beyond this many share the last colour.
const COLOURED: usize = 7;

/// A chart of parts with these labels, on a linear axis.
pub fn chart(kind: Kind, labels: &[&str], unit: &Unit, marks: Vec<Mark>) -> Chart {
    let mut figure = Figure { kind, title: String::new(), ..Figure::default_for("") };
    let measure = |label: &&str| Measure {
        label: (*label).to_owned(),
        unit: unit.clone(),
        ..figure.measures[0].clone()
    };
    figure.measures = labels.iter().map(measure).collect();
    figure.log = Some(false);
    Chart::of_marks(figure, marks)
}

/// The chart as SVG with `footer` below it, unless it has no marks.
pub fn svg(chart: &Chart, footer: &str) -> Option<String> {
    chart.marks.first()?;
    draw::render::svg(&draw::scene(chart, &Palette::new([].into_iter()), footer)).ok()
}

/// Stacks the marks of each panel and place, each of which comes with its array's name. The arrays
/// that take the greatest shares of their bars have colours of their own.
pub fn stacked(parts: Vec<(String, Mark)>) -> Chart {
    let bars = group_by(parts, |(_, mark)| (mark.panel.clone(), mark.x.clone()));
    let sum = |parts: &mut dyn Iterator<Item = &(String, Mark)>| -> f64 {
        parts.filter_map(|(_, mark)| mark.number()).sum()
    };
    let mut weights = BTreeMap::<&str, f64>::new();
    for (_, parts) in &bars {
        let total = sum(&mut parts.iter()).max(f64::MIN_POSITIVE);
        for (name, mark) in parts {
            *weights.entry(name).or_default() += mark.number().unwrap_or(0.0) / total;
        }
    }
    let mut labels = Vec::from_iter(weights.keys().copied());
    labels.sort_by(|a, b| weights[b].total_cmp(&weights[a]));
    labels.truncate(COLOURED);
    let mut marks = Vec::new();
    for (_, parts) in &bars {
        let mut groups =
            group_by(parts, |(name, _)| labels.iter().take_while(|it| *it != name).count());
        groups.sort_by_key(|(measure, _)| *measure);
        marks.extend(groups.into_iter().map(|(measure, parts)| {
            let value = Ok(Estimate::point(sum(&mut parts.iter().copied())));
            Mark { measure, value, ..parts[0].1.clone() }
        }));
    }
    labels.push("the rest");
    chart(Kind::Stacked, &labels, &Unit::Plain, marks)
}

/// A stacked bar for each contender: its LLC misses by array, and beside them the random ones.
pub fn picture(explanation: &Explanation) -> Option<String> {
    type Misses = fn(&Array) -> f64;
    let panels: [(_, Misses); 2] = [
        ("LLC misses per edge (simulated)", |array| array.llc_misses),
        ("Of those, the random ones", |array| array.random_misses),
    ];
    let mut parts = Vec::new();
    for (panel, misses) in panels {
        for Contender { name, arrays, .. } in &explanation.contenders {
            parts.extend(arrays.iter().filter(|array| array.llc_misses > 0.0).map(|array| {
                let rate = Estimate::point(misses(array) / explanation.edge_passes.max(1) as f64);
                (
                    array.name.clone(),
                    Mark { panel: panel.into(), x: name.clone(), ..Mark::new(Ok(rate)) },
                )
            }));
        }
    }
    svg(&stacked(parts), &explanation.simulated_on()?)
}

/// The arrays that matter, each with its contender.
fn shown(explanation: &Explanation) -> impl Iterator<Item = (&Contender, &Array)> {
    let counts: [fn(&Array) -> f64; 4] =
        [|it| it.l1_misses, |it| it.l2_misses, |it| it.llc_misses, |it| it.random_misses];
    explanation.contenders.iter().flat_map(move |contender| {
        let matters = move |array: &&Array| {
            let total = |count| contender.arrays.iter().map(count).sum::<f64>();
            counts.into_iter().any(|count| count(array) > SHOWN_SHARE * total(count))
        };
        contender.arrays.iter().filter(matters).map(move |array| (contender, array))
    })
}

fn size(array: &Array) -> Entry {
    Entry::number(array.bytes.map(|bytes| bytes as f64), &Unit::Bytes)
}

fn used(share: Option<f64>) -> Entry {
    Entry::sorted_by(share, share.map(percent).unwrap_or_default())
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share.max(0.0))
}

/// Misses by array and level, if there are any, in lines that fit a terminal.
pub fn terminal(explanation: &Explanation) -> String {
    let rate = |count| Entry::sorted_by(Some(count), explanation.per_edge(count));
    let table = Table::of_rows(shown(explanation).map(|(contender, array)| {
        [
            ("contender", Entry::from(&contender.name)),
            ("array", Entry::from(&array.name)),
            ("size", size(array)),
            ("L1", rate(array.l1_misses)),
            ("L2", rate(array.l2_misses)),
            ("LLC random", rate(array.random_misses)),
            ("LLC streamed", rate(array.streamed_misses)),
            ("line used", used(array.levels[2].line_use)),
            ("TLB", rate(array.dtlb_misses)),
        ]
    }));
    match explanation.simulated_on().filter(|_| !table.rows.is_empty()) {
        Some(basis) => wrap(&format!("Misses per edge, by array. {basis}")) + &table.terminal(),
        None => String::new(),
    }
}

/// The picture and the table with every level's parts, if there are any arrays.
pub fn html(explanation: &Explanation) -> Value {
    let row = |(contender, array): (&Contender, &Array)| {
        let rate = |count| explanation.per_edge(count);
        let levels = array.levels.iter().map(|level| {
            list([
                rate(level.random_misses),
                rate(level.streamed_misses),
                used(level.line_use).text,
            ])
        });
        context! {
            contender => &contender.name,
            name => &array.name,
            size => size(array).text,
            levels => list(levels),
            others => list([array.write_backs, array.dtlb_misses, array.coherence_misses].map(rate)),
        }
    };
    let values = context! {
        // The renderer has escaped the text in it.
        picture => picture(explanation).map(Value::from_safe_string),
        rows => list(shown(explanation).map(row)),
        basis => explanation.simulated_on(),
    };
    let html = fill(include_str!("page/arrays.html"), values).expect("the template is valid");
    Value::from_safe_string(html)
}
