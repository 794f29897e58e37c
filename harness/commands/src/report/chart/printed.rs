//! A chart as a table for a paper: units in the heading, and the best value in bold.

use cachewalk_base::stats::quantile;

use super::{Chart, Mark, signs};
use crate::format::table::{Entry, Table};
use crate::format::unit::{Unit, digits};
use crate::results::columns::{Better, Column};
use crate::spec::language::{Expression, Operator};

impl Chart {
    pub fn printed_table(&self, intervals: bool) -> Table {
        let multiple = |measure: usize| {
            let values =
                self.marks.iter().filter(|mark| mark.measure == measure).filter_map(Mark::number);
            let values = Vec::from_iter(values);
            self.figure.measures[measure].unit.multiple(if values.is_empty() {
                1.0
            } else {
                quantile(&values, 0.5)
            })
        };
        let multiples = Vec::from_iter((0..self.figure.measures.len()).map(multiple));
        let suffix = |mark: &Mark| {
            let name = if let Unit::Other(name) = &self.measure(mark).unit { name } else { "" };
            match format!("{} {name}", multiples[mark.measure].1).trim() {
                "" => String::new(),
                unit => format!(" ({unit})"),
            }
        };
        self.table_with(suffix, |mark| {
            let Ok(estimate) = &mark.value else { return Entry::from(self.show(mark)) };
            let ((low, high), size) = (estimate.ends(), multiples[mark.measure].0);
            let number = |value: f64| match self.measure(mark).unit {
                Unit::Ratio => Unit::Ratio.show(value).replace('×', ""),
                _ => digits(value / size),
            };
            let interval =
                (intervals && low < high).then(|| format!(" ({}–{})", number(low), number(high)));
            let text = number(estimate.value) + &signs(&mark.tags) + &interval.unwrap_or_default();
            Entry { is_best: self.is_best(mark), ..Entry::sorted_by(mark.number(), text) }
        })
    }

    /// Whether a mark beats those of all the other contenders on its work.
    fn is_best(&self, mark: &Mark) -> bool {
        let sign = f64::from(merit(&self.measure(mark).value));
        let is_rival = |other: &&Mark| {
            let place = |it: &Mark| {
                (it.measure, it.panel.clone(), (!it.series.is_empty()).then(|| it.x.clone()))
            };
            !std::ptr::eq(*other, mark) && !other.bound && place(other) == place(mark)
        };
        let rivals = Vec::from_iter(self.marks.iter().filter(is_rival).filter_map(Mark::number));
        let beats = |value: f64| rivals.iter().all(|other| sign * value > sign * other);
        mark.engine.is_some()
            && !mark.bound
            && !rivals.is_empty()
            && mark.number().is_some_and(beats)
    }
}

/// 1 if more of it is better for the cell, -1 if less is, and 0 if that is not known.
fn merit(expression: &Expression) -> i8 {
    match expression {
        Expression::Column(name) => match Column::of(name) {
            column if column.names.is_empty() && column.unit() == Unit::Plain => 0,
            Column { better: Better::More, .. } => 1,
            Column { better: Better::Less, .. } => -1,
            _ => 0,
        },
        Expression::Binary(Operator::Divide | Operator::Subtract, sides) => {
            (merit(&sides[0]) - merit(&sides[1])).signum()
        }
        Expression::Binary(_, sides) => (merit(&sides[0]) + merit(&sides[1])).signum(),
        _ => 0,
    }
}
