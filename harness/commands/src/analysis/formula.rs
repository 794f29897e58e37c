//! The formula behind a value, with the samples that it reads.
//!
//! Arithmetic on samples that took turns is done turn by turn, so that drift cancels. It is also
//! moved inside a `min` or `max`: `a / min(b, c)` is `max(a / b, a / c)`, whose ratios are paired.

use cachewalk_base::stats::{Samples, Uncertain};

use crate::spec::language::{Function, Operator};

/// Choices within choices multiply, so arithmetic moves inside only while they stay this few.
const MOST_LEAVES: usize = 256;

#[derive(Clone, Debug)]
pub enum Formula {
    Exact(f64),
    /// What follows from setting samples against themselves, and so is no evidence.
    Tautology(f64),
    /// Of values that differ.
    Median(Samples),
    Binary(Operator, Box<[Formula; 2]>),
    Call(Function, Vec<Formula>),
}

impl Formula {
    pub fn median(samples: Samples) -> Self {
        if samples.varies() { Self::Median(samples) } else { Self::Exact(samples.median()) }
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        if let Some(choice) = Self::inside_choice(operator, &left, &right) {
            return choice;
        }
        let (signed, apply) = (operator == Operator::Subtract, |a, b| operator.apply(a, b));
        let compares = matches!(operator, Operator::Divide | Operator::Subtract);
        let by_turn = match (&left, &right) {
            (Self::Exact(a), Self::Exact(b)) => return Self::Exact(apply(*a, *b)),
            (Self::Exact(a) | Self::Tautology(a), Self::Exact(b) | Self::Tautology(b)) => {
                return Self::Tautology(apply(*a, *b));
            }
            (Self::Median(a), Self::Median(b)) if compares && a == b => {
                return Self::Tautology(apply(a.median(), b.median()));
            }
            (Self::Median(a), Self::Median(b)) => a.paired(b, signed, apply),
            (Self::Median(a), Self::Exact(b)) => a.map(signed || *b < 0.0, |a| apply(a, *b)),
            (Self::Exact(a), Self::Median(b)) => b.map(signed || *a < 0.0, |b| apply(*a, b)),
            _ => None,
        };
        by_turn.map_or_else(|| Self::Binary(operator, Box::new([left, right])), Self::median)
    }

    /// The same arithmetic on each part of a `min` or `max`, where that gives the same value.
    fn inside_choice(operator: Operator, left: &Self, right: &Self) -> Option<Self> {
        let (function, parts, is_left) = match (left, right) {
            (Self::Call(function, parts), _) if function.picks_one() => (*function, parts, true),
            (_, Self::Call(function, parts)) if function.picks_one() => (*function, parts, false),
            _ => return None,
        };
        let scales = matches!(operator, Operator::Multiply | Operator::Divide);
        let all_positive =
            || parts.iter().chain([left, right]).all(|formula| formula.value() > 0.0);
        if left.leaves() * right.leaves() > MOST_LEAVES || scales && !all_positive() {
            return None;
        }
        let turns_round = !is_left && matches!(operator, Operator::Divide | Operator::Subtract);
        let takes_greatest = (function == Function::Max) != turns_round;
        let apply = |part: &Self| match is_left {
            true => Self::binary(operator, part.clone(), right.clone()),
            false => Self::binary(operator, left.clone(), part.clone()),
        };
        let function = if takes_greatest { Function::Max } else { Function::Min };
        Some(Self::Call(function, parts.iter().map(apply).collect()))
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Binary(_, parts) => &parts[..],
            Self::Call(_, parts) => parts,
            _ => &[],
        }
    }

    fn leaves(&self) -> usize {
        self.parts().iter().map(Self::leaves).sum::<usize>().max(1)
    }

    /// Sets a cell against the best of the *others*, where the best of all includes the cell itself.
    /// Returns whether it did.
    pub fn drop_tautologies(&mut self) -> bool {
        let Self::Call(function, parts) = self else { return false };
        let (before, is_evidence) =
            (parts.len(), |part: &Self| !matches!(part, Self::Tautology(_)));
        if function.picks_one() && parts.iter().any(is_evidence) {
            parts.retain(is_evidence);
        }
        parts.len() < before
    }

    pub fn value(&self) -> f64 {
        match self {
            Self::Exact(value) | Self::Tautology(value) => *value,
            Self::Median(samples) => samples.median(),
            Self::Binary(operator, parts) => operator.apply(parts[0].value(), parts[1].value()),
            Self::Call(function, parts) => {
                function.apply(&parts.iter().map(Self::value).collect::<Vec<_>>())
            }
        }
    }

    /// Whether it depends on repetitions that differ, and so needs an interval.
    pub fn varies(&self) -> bool {
        matches!(self, Self::Median(_)) || self.parts().iter().any(Self::varies)
    }

    /// `None` where no interval can be given.
    pub fn uncertain(&self, risk: f64) -> Option<Uncertain> {
        let parts = self.parts().iter().map(|part| part.uncertain(risk));
        let parts: Vec<_> = parts.collect::<Option<_>>()?;
        match self {
            Self::Exact(value) | Self::Tautology(value) => Some(Uncertain::exact(*value)),
            Self::Median(samples) => samples.uncertain(),
            Self::Binary(operator, _) => {
                let signed = *operator == Operator::Subtract;
                Uncertain::smooth(&parts, signed, risk, |x| operator.apply(x[0], x[1]))
            }
            Self::Call(Function::Max, _) => Uncertain::extreme(&parts, 1.0, risk),
            Self::Call(Function::Min, _) => Uncertain::extreme(&parts, -1.0, risk),
            Self::Call(Function::Abs, _) => parts[0].magnitude(risk),
            Self::Call(function, _) => {
                Uncertain::smooth(&parts, false, risk, |x| function.apply(x))
            }
        }
    }
}
