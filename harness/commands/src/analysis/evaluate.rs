//! The value of an expression for a cell.

use cachewalk_base::error::suggestion;

use super::cell::{Cell, Reading, Series};
use super::experiment::Experiment;
use super::quantity::{Gap, Quantity, Tag, Tags};
use super::speedup;
use crate::results::Status;
use crate::results::columns::{Basis, Column};
use crate::spec::language::{Expression, Filter, Function, Measure, Operator};

impl Experiment<'_> {
    pub fn number(&self, expression: &Expression, cell: &Cell) -> Result<Quantity, Gap> {
        self.evaluate(expression, cell)?.number()
    }

    /// A measure's number for each cell.
    pub fn numbers(&self, measure: &Measure, cells: &[&Cell]) -> Vec<Result<Quantity, Gap>> {
        cells.iter().map(|cell| self.number(&measure.value, cell)).collect()
    }

    pub fn evaluate(&self, expression: &Expression, cell: &Cell) -> Result<Reading, Gap> {
        // Whatever the expression reads, a cell that failed has no value.
        if let Some(failure) = cell.failure(false) {
            return Err(failure);
        }
        match expression {
            Expression::Number(number) => Ok(Reading::Number(Quantity::constant(*number))),
            Expression::Column(column) => self.read(column, cell),
            Expression::Elsewhere(inner, filter) => match self.matches(cell, filter, false)?[..] {
                [other] => self.evaluate(inner, other),
                _ => Err(Gap::absent(format!(
                    "several cells have {filter}; name one, or take their `min` or `max`"
                ))),
            },
            Expression::Binary(operator, operands) => {
                let [left, right] = [0, 1].map(|side| self.evaluate(&operands[side], cell));
                let (left, right) = (left?, right?);
                let left = self.of_same_run(&operands[0], cell, &right).unwrap_or(left);
                let right = self.of_same_run(&operands[1], cell, &left).unwrap_or(right);
                Ok(binary(*operator, left, right))
            }
            Expression::Call(function, arguments) => self.call(*function, arguments, cell),
            Expression::At(arguments) => {
                let [values, keys] = [0, 1].map(|place| self.evaluate(&arguments[place], cell));
                look_up(&values?, keys?, self.number(&arguments[2], cell)?.value())
            }
        }
    }

    /// A count that stands beside a simulated value, from the run that was simulated. The edges that
    /// a search visits differ from run to run.
    fn of_same_run(&self, operand: &Expression, cell: &Cell, other: &Reading) -> Option<Reading> {
        let (Expression::Column(column), cell) = self.follow(operand, cell) else { return None };
        let declared = Column::of(column);
        let is_count = declared.basis == Basis::Measured && !declared.is_timed();
        (is_count && other.tags().has(Tag::Simulated))
            .then(|| cell.read_rows(&[true], column).ok())?
    }

    /// Whether the expression sets a value against itself, as `seconds[threads=1] / seconds` does
    /// in a cell of one thread. The best of a sweep may be the cell itself, so calls do not count.
    pub fn compares_with_itself(&self, expression: &Expression, cell: &Cell) -> bool {
        let (expression, cell) = self.follow(expression, cell);
        let (operator, operands) = match expression {
            Expression::Binary(operator, operands) => (operator, operands),
            Expression::Column(column) if Column::of(column).basis == Basis::Summary => {
                return self.baseline_of(cell).is_some_and(|other| std::ptr::eq(other, cell));
            }
            _ => return false,
        };
        let (left, here) = self.follow(&operands[0], cell);
        let (right, there) = self.follow(&operands[1], cell);
        let compares = matches!(operator, Operator::Divide | Operator::Subtract)
            && !matches!(left, Expression::Number(_));
        (compares && left == right && std::ptr::eq(here, there))
            || operands.iter().any(|operand| self.compares_with_itself(operand, cell))
    }

    /// The cells whose columns the expression reads, starting from this one.
    pub fn cells_read<'s>(
        &'s self,
        expression: &Expression,
        cell: &'s Cell<'s>,
    ) -> Vec<&'s Cell<'s>> {
        let through = |inner: &Expression, filter: &Filter, sweep| -> Vec<_> {
            let others = self.related(cell, filter, sweep).into_iter();
            others.flat_map(|other| self.cells_read(inner, other)).collect()
        };
        let of_operand = |operand: &Expression| match (expression, operand) {
            (Expression::Call(..), Expression::Elsewhere(inner, filter)) => {
                through(inner, filter, true)
            }
            _ => self.cells_read(operand, cell),
        };
        match expression {
            Expression::Column(column) if Column::of(column).basis == Basis::Summary => {
                self.baseline_of(cell).into_iter().chain([cell]).collect()
            }
            Expression::Column(_) => vec![cell],
            Expression::Elsewhere(inner, filter) => through(inner, filter, false),
            _ => expression.operands().iter().flat_map(of_operand).collect(),
        }
    }

    /// The expression without its brackets, and the cell that they lead to.
    fn follow<'s>(
        &'s self,
        expression: &'s Expression,
        cell: &'s Cell<'s>,
    ) -> (&'s Expression, &'s Cell<'s>) {
        let Expression::Elsewhere(inner, filter) = expression else { return (expression, cell) };
        let others = self.related(cell, filter, false);
        match others[..] {
            [other] => self.follow(inner, other),
            _ => (expression, cell),
        }
    }

    fn call(&self, function: Function, of: &[Expression], cell: &Cell) -> Result<Reading, Gap> {
        let reduced = |reading| match reading {
            Reading::Series(series) => reduce(function, series),
            number => number.number(),
        };
        let argument = |expression: &Expression| match expression {
            Expression::Elsewhere(inner, filter) => {
                let others = self.matches(cell, filter, true)?.into_iter();
                let parts = others.map(|other| self.evaluate(inner, other).and_then(reduced));
                match parts.collect::<Vec<_>>() {
                    parts if parts.len() == 1 => Quantity::pool(Function::First, parts),
                    parts => Quantity::pool(function, parts),
                }
            }
            _ => self.evaluate(expression, cell).and_then(reduced),
        };
        Ok(match (function, of) {
            (Function::Abs, [only]) => match self.evaluate(only, cell)? {
                Reading::Number(number) => Reading::Number(Quantity::call(function, vec![number])),
                Reading::Series(mut series) => {
                    series.repetitions.iter_mut().flatten().for_each(|value| *value = value.abs());
                    Reading::Series(series)
                }
            },
            (_, [only]) => Reading::Number(argument(only)?),
            _ => {
                let parts = of.iter().map(argument).collect::<Result<_, _>>()?;
                Reading::Number(Quantity::call(function, parts))
            }
        })
    }

    fn matches(&self, from: &Cell, filter: &Filter, sweep: bool) -> Result<Vec<&Cell<'_>>, Gap> {
        match self.related(from, filter, sweep) {
            cells if cells.is_empty() => {
                Err(Gap::absent(format!("no cell with {filter} did the same work")))
            }
            cells => Ok(cells),
        }
    }

    /// A cell's column; where it is absent, the likely cause.
    fn read(&self, column: &str, cell: &Cell) -> Result<Reading, Gap> {
        let basis = Column::of(column).basis;
        if matches!(basis, Basis::Summary | Basis::Derived)
            && cell.columns().all(|own| own != column)
        {
            return speedup::by_name(self, cell, column).map(Reading::Number);
        }
        cell.read(column).map_err(|gap| {
            let known = || self.cells.iter().flat_map(Cell::columns);
            let cause = if gap.status != Status::Ok || known().any(|name| name == column) {
                String::new()
            } else if basis == Basis::Hardware {
                let note = cell.text(&format!("{column}_note"));
                let note = note.filter(|note| !gap.reason.contains(&**note));
                let note = note.map(|note| format!(" ({note})")).unwrap_or_default();
                format!(": it needs a hardware counter that this run did not have{note}")
            } else if basis == Basis::HardwareOrSimulated {
                ": it needs hardware counters, or `counters: simulated`".to_owned()
            } else {
                let times = ["seconds", "prepare_seconds"];
                suggestion(column, known().chain(times).filter(|name| *name != column))
            };
            Gap { reason: gap.reason + &cause, ..gap }
        })
    }
}

fn binary(operator: Operator, left: Reading, right: Reading) -> Reading {
    if let (Reading::Number(left), Reading::Number(right)) = (&left, &right) {
        return Reading::Number(Quantity::binary(operator, left.clone(), right.clone()));
    }
    let series = || {
        [&left, &right].into_iter().filter_map(|reading| match reading {
            Reading::Series(series) => Some(series),
            Reading::Number(_) => None,
        })
    };
    let repetition = |run: usize| {
        let length = series().map(|series| series.repetition(run).len()).min().unwrap_or(0);
        (0..length).map(|at| operator.apply(left.at(run, at), right.at(run, at))).collect()
    };
    let turns = series().map(|series| &series.turns).max_by_key(|turns| turns.len());
    let turns = turns.cloned().unwrap_or_default();
    let tags = Tags::union([left.tags(), right.tags()]);
    Reading::Series(Series { repetitions: (0..turns.len()).map(repetition).collect(), turns, tags })
}

/// One number for each repetition, over the positions that have a value.
fn reduce(function: Function, mut series: Series) -> Result<Quantity, Gap> {
    series.repetitions.iter_mut().for_each(|values| values.retain(|value| value.is_finite()));
    let reduced: Vec<_> = series.repetitions.iter().map(|values| function.apply(values)).collect();
    let undefined = || Gap::absent(format!("the series has no `{}`", function.name()));
    series.median_of(&reduced).ok_or_else(undefined)
}

fn look_up(values: &Reading, keys: Reading, wanted: f64) -> Result<Reading, Gap> {
    let (Reading::Series(series), Reading::Series(keys)) = (values, keys) else {
        return Err(Gap::absent("`at` takes two series and a number"));
    };
    let found = |run| {
        let place = keys.repetition(run).iter().position(|key| *key == wanted);
        place.map_or(f64::NAN, |place| values.at(run, place))
    };
    let found = series.median_of(&(0..series.turns.len()).map(found).collect::<Vec<_>>());
    let mut found =
        found.ok_or_else(|| Gap::absent(format!("the series has no value at {wanted}")))?;
    found.tags = Tags::union([&found.tags, &keys.tags]);
    Ok(Reading::Number(found))
}
