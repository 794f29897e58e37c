//! A declared figure's numbers: a mark for each bar, point or box.

mod export;
mod roles;

use roles::{Roles, is_about_contender};

use super::cell::{Cell, Reading};
use super::language::{Expression, Figure, Function, INDEX, Kind, MEASURE, Measure};
use super::quantity::{Gap, Quantity, Tag, Tags, quantile};
use super::study::{Study, drop_bounds};
use super::unit::{Unit, column_label};
use super::{distinct, group_by};
use crate::results::Status;
use crate::stats::Estimate;

/// The place on the axis of a figure's geometric means.
const GEOMEAN: &str = "geomean";

/// The caveats that a value wears as a sign, and what each sign means.
const SIGNS: [(Tag, &str, &str); 3] = [
    (Tag::Noisy, "*", "from noisy times"),
    (Tag::Unverified, "†", "from an answer that could not be verified"),
    (Tag::Partial, "‡", "cells that failed are left out"),
];

#[derive(Clone)]
pub struct Mark {
    pub panel: String,
    pub series: String,
    /// The engine, where the series stands for one.
    pub engine: Option<String>,
    /// Empty for a contender that lacks the swept option.
    pub x: String,
    pub position: Option<f64>,
    /// Its place among the figure's measures.
    pub measure: usize,
    pub value: Result<Estimate, Gap>,
    /// The least value, the three quartiles and the greatest.
    pub quartiles: Option<[f64; 5]>,
    pub tags: Tags,
    /// Whether it shows a bound itself, rather than a comparison with one.
    pub bound: bool,
}

pub struct Chart {
    /// Its measures' labels say where they are simulated or projected.
    pub figure: Figure,
    pub marks: Vec<Mark>,
    pub x_label: String,
    pub x_unit: Unit,
    /// The columns that are the same for every mark, such as the only graph.
    pub subject: String,
    pub notes: Vec<String>,
}

impl Chart {
    /// Fails, with the reason, if no mark has a value.
    pub fn new(study: &Study, declared: &Figure) -> Result<Self, String> {
        let cells = study.select(&declared.filter).map_err(|gap| gap.reason)?;
        let mut figure = declared.clone();
        for measure in &mut figure.measures {
            let readings = cells.iter().flat_map(|cell| study.evaluate(&measure.value, cell));
            let basis =
                Tags::union(&readings.map(|r| r.tags().clone()).collect::<Vec<_>>()).basis();
            if basis != "measured" && !measure.label.to_lowercase().contains(basis) {
                measure.label += &format!(" ({basis})");
            }
        }
        let plotter = Plotter { study, figure: &figure, roles: Roles::new(declared, &cells) };
        let mut marks = plotter.marks(&cells);
        let left_out = drop_empty_measures(&mut marks, &figure);
        if marks.is_empty() {
            return Err(distinct(left_out.into_iter().map(|(_, why)| why)).join("; "));
        }
        let left_out = left_out.iter().map(|(label, why)| format!("Not shown: {label}, as {why}."));
        let mut notes = notes(&figure, &marks);
        notes.extend(left_out);
        let x = &plotter.roles.x;
        let x_names: Vec<_> = x.iter().map(|column| column_label(column)).collect();
        let is_size = cells.iter().filter_map(|cell| cell.text(x[0])).any(|x| x.ends_with("iB"));
        Ok(Self {
            x_label: figure.x_label.clone().unwrap_or(x_names.join(", ")),
            x_unit: if is_size { Unit::Bytes } else { Unit::of_column(x[0]) },
            subject: subject(&cells, &plotter.roles),
            figure,
            marks,
            notes,
        })
    }

    pub fn measure(&self, mark: &Mark) -> &Measure {
        &self.figure.measures[mark.measure]
    }

    /// A mark's value with the signs of its caveats, or the word for why it has none.
    pub fn show(&self, mark: &Mark) -> String {
        match &mark.value {
            Ok(estimate) => self.measure(mark).unit.show(estimate.value) + &signs(&mark.tags),
            Err(gap) => gap.word(),
        }
    }
}

pub fn signs(tags: &Tags) -> String {
    SIGNS.iter().filter(|(tag, ..)| tags.has(*tag)).map(|(_, sign, _)| *sign).collect()
}

struct Plotter<'a> {
    study: &'a Study<'a>,
    figure: &'a Figure,
    roles: Roles<'a>,
}

impl<'a> Plotter<'a> {
    fn marks(&self, cells: &[&'a Cell<'a>]) -> Vec<Mark> {
        let mut groups = self.roles.group(cells);
        groups.iter_mut().for_each(drop_bounds);
        let mut marks = Vec::new();
        for (place, measure) in self.figure.measures.iter().enumerate() {
            let mut pooled = Vec::new();
            for cells in &groups {
                let blank = self.blank(cells, place);
                match (self.figure.kind, self.read(measure, cells)) {
                    (Kind::Lines, Ok(series @ Reading::Series(_))) => {
                        marks.extend(self.points(blank, &series, cells[0]));
                    }
                    (Kind::Distribution, Ok(reading)) => marks.push(blank.boxed(&reading)),
                    (_, reading) => {
                        let quantity = reading.and_then(Reading::number);
                        marks.push(blank.clone().with(&quantity));
                        pooled.push((blank, quantity));
                    }
                }
            }
            if self.figure.geomean {
                marks.extend(geometric_means(pooled));
            }
        }
        marks
    }

    fn read(&self, measure: &Measure, cells: &[&Cell]) -> Result<Reading, Gap> {
        match (cells, self.figure.combine) {
            ([_, _, ..], Some(function)) => {
                let parts = cells.iter().map(|cell| self.study.number(&measure.value, cell));
                Quantity::pool(function, parts.collect()).map(Reading::Number)
            }
            _ => self.study.evaluate(&measure.value, cells[0]),
        }
    }

    /// A mark with its labels, and no value yet.
    fn blank(&self, cells: &[&Cell], measure: usize) -> Mark {
        let (cell, Roles { x, series, panels }) = (cells[0], &self.roles);
        let label = |columns: &[&str], bare: bool| {
            let part = |column: &&str| match *column {
                MEASURE => Some(self.figure.measures[measure].label.clone()),
                "contender" => Some(cell.name()),
                "engine" if columns.contains(&"contender") => None,
                "engine" if cell.is_bound() => Some(format!("{} (bound)", cell.head().engine)),
                _ if bare => cell.label(column),
                _ => cell.describe(column),
            };
            columns.iter().filter_map(part).collect::<Vec<_>>().join(", ")
        };
        let one_engine = cells.iter().all(|other| other.head().engine == cell.head().engine);
        let colours = if series.is_empty() && self.figure.kind != Kind::Lines { x } else { series };
        let by_engine = colours.iter().any(|column| is_about_contender(column));
        Mark {
            panel: label(panels, false),
            series: label(series, false),
            engine: (one_engine && by_engine).then(|| cell.head().engine.clone()),
            x: label(x, self.figure.kind == Kind::Lines && x.len() == 1),
            position: cell.position(x[0]).filter(|_| x.len() == 1),
            measure,
            value: Err(Gap::absent("the series is empty")),
            quartiles: None,
            tags: Tags::default(),
            bound: cell.is_bound(),
        }
    }

    /// A mark for each position of a series.
    fn points(&self, blank: Mark, reading: &Reading, cell: &Cell) -> Vec<Mark> {
        let Reading::Series(series) = reading else { return vec![blank] };
        let (run, column) = (series.typical(), self.roles.x[0]);
        let along = match self.study.evaluate(&Expression::column(column), cell) {
            _ if column == INDEX => None,
            Ok(along @ Reading::Series(_)) => Some(along),
            _ => {
                let reason = format!("a series needs `x: {INDEX}` or another series as `x`");
                return vec![Mark { value: Err(Gap::absent(reason)), ..blank }];
            }
        };
        let point = |(place, &value): (usize, &f64)| {
            let x = along.as_ref().map_or((place + 1) as f64, |along| along.at(run, place));
            (x.is_finite() && value.is_finite()).then(|| Mark {
                x: x.to_string(),
                position: Some(x),
                value: Ok(Estimate::point(value)),
                tags: series.tags.clone(),
                ..blank.clone()
            })
        };
        let points: Vec<_> = series.repetition(run).iter().enumerate().filter_map(point).collect();
        if points.is_empty() { vec![blank] } else { points }
    }
}

impl Mark {
    fn with(self, quantity: &Result<Quantity, Gap>) -> Self {
        let tags = quantity.as_ref().map(|quantity| quantity.tags.clone()).unwrap_or_default();
        Self { value: quantity.as_ref().map(Quantity::estimate).map_err(Gap::clone), tags, ..self }
    }

    fn boxed(self, reading: &Reading) -> Self {
        let mut values = match reading {
            Reading::Series(series) => series.repetition(series.typical()).to_vec(),
            Reading::Number(number) => number.repetitions().map_or(vec![number.value()], Vec::from),
        };
        values.retain(|value| value.is_finite());
        if values.is_empty() {
            return self;
        }
        let quartiles = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile(&values, share));
        let (value, tags) = (Ok(Estimate::point(quartiles[2])), reading.tags().clone());
        Self { value, quartiles: Some(quartiles), tags, ..self }
    }

    pub fn number(&self) -> Option<f64> {
        self.value.as_ref().ok().map(|estimate| estimate.value)
    }
}

/// A series that lacks a value gets no mean: it would be a mean over easier work than the others'.
fn geometric_means(marks: Vec<(Mark, Result<Quantity, Gap>)>) -> Vec<Mark> {
    let mut means = Vec::new();
    for (_, panel) in group_by(marks, |(mark, _)| mark.panel.clone()) {
        let places = distinct(panel.iter().map(|(mark, _)| &mark.x)).len();
        for (_, series) in group_by(panel, |(mark, _)| mark.series.clone()) {
            let blank = Mark { x: GEOMEAN.to_owned(), position: None, ..series[0].0.clone() };
            let parts: Vec<_> = series.into_iter().flat_map(|(_, quantity)| quantity).collect();
            if parts.len() == places && places > 1 {
                means.push(blank.with(&Quantity::call(Function::Geomean, parts).finite()));
            }
        }
    }
    means
}

/// Removes the measures that have no value at all, and gives their labels with the reasons.
fn drop_empty_measures(marks: &mut Vec<Mark>, figure: &Figure) -> Vec<(String, String)> {
    let mut dropped = Vec::new();
    for (place, measure) in figure.measures.iter().enumerate() {
        let own = marks.iter().filter(|mark| mark.measure == place);
        let gaps: Option<Vec<_>> = own.map(|mark| mark.value.as_ref().err()).collect();
        if let Some(gap) = gaps.into_iter().flatten().min_by_key(|gap| gap.status != Status::Ok) {
            dropped.push((measure.label.clone(), gap.reason.clone()));
            marks.retain(|mark| mark.measure != place);
        }
    }
    dropped
}

fn subject(cells: &[&Cell], roles: &Roles) -> String {
    let is_fixed = |column: &&str| {
        let is_shown = [&roles.x, &roles.panels].iter().any(|role| role.contains(column));
        !is_shown && distinct(cells.iter().map(|cell| cell.text(column))).len() == 1
    };
    let columns = ["workload", "graph", "contender", "threads"].into_iter().filter(is_fixed);
    cells[0].describe_all(&columns.collect::<Vec<_>>())
}

fn notes(figure: &Figure, marks: &[Mark]) -> Vec<String> {
    let tags = Tags::union(marks.iter().map(|mark| &mark.tags));
    let has_interval = |mark: &Mark| mark.value.as_ref().is_ok_and(|value| value.low != value.high);
    let intervals = match figure.kind {
        Kind::Distribution => Some("Boxes show quartiles and whiskers the extremes."),
        _ if !marks.iter().any(has_interval) => None,
        Kind::Stacked => Some("Medians; a whisker is the 95% interval of the part that it ends."),
        _ => Some("Medians, with 95% intervals."),
    };
    let remarks = [
        (Tag::Unoptimised, "Unoptimised build: these values say nothing of the engines."),
        (Tag::Bound, "A bound skips work on purpose: it is not a result."),
        (Tag::FewRepetitions, "Too few repetitions for intervals."),
    ];
    let remarks = remarks.into_iter().filter(|(tag, _)| tags.has(*tag)).map(|(_, text)| text);
    let mut notes: Vec<_> = intervals.into_iter().chain(remarks).map(str::to_owned).collect();
    notes.extend(figure.combine.map(|how| format!("Cells are combined by {}.", how.name())));
    let used = SIGNS.iter().filter(|(tag, ..)| tags.has(*tag));
    notes.extend(used.map(|(_, sign, meaning)| format!("{sign} {meaning}.")));
    notes
}
