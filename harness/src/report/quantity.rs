//! A number derived from samples. It keeps its derivation, so that its interval comes from
//! resampling the repetitions, and its caveats, so that they reach wherever it is shown.

use std::collections::BTreeSet;

use super::language::{Function, Operator};
use crate::results::Status;
use crate::stats::{self, Estimate};

/// Something that a reader of a value must know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag {
    Simulated,
    Projected,
    Unoptimised,
    Unverified,
    Bound,
    Noisy,
    /// Varies from run to run, and has too few repetitions for an interval.
    FewRepetitions,
    /// A time that was taken once for all of a cell's repetitions.
    TimedOnce,
    /// Pools or chooses among cells, some of which have no value.
    Partial,
}

impl Tag {
    pub fn name(self) -> &'static str {
        match self {
            Self::Simulated => "simulated",
            Self::Projected => "projected",
            Self::Unoptimised => "unoptimised build",
            Self::Unverified => "unverified",
            Self::Bound => "bound",
            Self::Noisy => "noisy",
            Self::FewRepetitions => "too few repetitions",
            Self::TimedOnce => "partly timed once",
            Self::Partial => "some cells left out",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tags(BTreeSet<Tag>);

impl Tags {
    pub fn has(&self, tag: Tag) -> bool {
        self.0.contains(&tag)
    }

    pub fn add_if(&mut self, condition: bool, tag: Tag) {
        self.0.extend(condition.then_some(tag));
    }

    pub fn union<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        Self(all.into_iter().flat_map(|tags| tags.0.iter().copied()).collect())
    }

    /// `measured`, `simulated` or `projected`.
    pub fn basis(&self) -> &'static str {
        let weakest = [Tag::Projected, Tag::Simulated].into_iter().find(|tag| self.has(*tag));
        weakest.map_or("measured", Tag::name)
    }

    /// The names of all but the basis.
    pub fn caveats(&self) -> String {
        let names = self.0.range(Tag::Unoptimised..).map(|tag| tag.name());
        names.collect::<Vec<_>>().join(", ")
    }
}

/// Why there is no value.
#[derive(Clone, Debug, PartialEq)]
pub struct Gap {
    /// Of the cell that should have given it; `Ok` if that cell ran.
    pub status: Status,
    pub reason: String,
}

impl Gap {
    pub fn absent(reason: impl ToString) -> Self {
        Self { status: Status::Ok, reason: reason.to_string() }
    }

    /// Whether the cell would have a value, had it not failed or lacked its program.
    fn hides_a_value(&self) -> bool {
        self.status.is_failure() || self.status == Status::Unavailable
    }

    /// What stands in the value's place.
    pub fn word(&self) -> String {
        match self.status {
            Status::Ok => "no value".to_owned(),
            status => status.name().replace('_', " "),
        }
    }
}

#[derive(Clone, Debug)]
enum Term {
    Median(Vec<f64>),
    Binary(Operator, Box<[Term; 2]>),
    Call(Function, Vec<Term>),
}

#[derive(Clone, Debug)]
pub struct Quantity {
    term: Term,
    pub tags: Tags,
}

impl Quantity {
    /// The median of one or more repetitions.
    pub fn median(mut repetitions: Vec<f64>, mut tags: Tags) -> Self {
        if repetitions.iter().all(|value| *value == repetitions[0]) {
            repetitions.truncate(1);
        }
        tags.add_if((2..stats::FEWEST_SAMPLES).contains(&repetitions.len()), Tag::FewRepetitions);
        Self { term: Term::Median(repetitions), tags }
    }

    pub fn constant(value: f64) -> Self {
        Self::median(vec![value], Tags::default())
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        let tags = Tags::union([&left.tags, &right.tags]);
        Self { term: Term::Binary(operator, Box::new([left.term, right.term])), tags }
    }

    pub fn over(self, divisor: Self) -> Self {
        Self::binary(Operator::Divide, self, divisor)
    }

    /// The least or greatest has the caveats of the part that it is, and is partial if any part is.
    /// Anything else has them all.
    pub fn call(function: Function, parts: Vec<Self>) -> Self {
        let values: Vec<_> = parts.iter().map(Self::value).collect();
        let (result, picks) = (function.apply(&values), function.picks_one());
        let used = parts.iter().zip(&values).filter(|(_, value)| !picks || **value == result);
        let mut tags = Tags::union(used.map(|(part, _)| &part.tags));
        tags.add_if(parts.iter().any(|part| part.tags.has(Tag::Partial)), Tag::Partial);
        Self { term: Term::Call(function, parts.into_iter().map(|part| part.term).collect()), tags }
    }

    /// Pools those that have a value. If none has, gives the gravest reason.
    pub fn pool(function: Function, parts: Vec<Result<Self, Gap>>) -> Result<Self, Gap> {
        let gaps = parts.iter().filter_map(|part| part.as_ref().err());
        let gap = gaps.min_by_key(|gap| (!gap.status.is_failure(), !gap.hides_a_value())).cloned();
        let present: Vec<_> = parts.into_iter().flatten().collect();
        if present.is_empty() {
            return Err(gap.unwrap_or(Gap::absent("no cell matches")));
        }
        let mut pooled = Self::call(function, present);
        pooled.tags.add_if(gap.is_some_and(|gap| gap.hides_a_value()), Tag::Partial);
        pooled.finite()
    }

    pub fn finite(self) -> Result<Self, Gap> {
        match self.value().is_finite() {
            true => Ok(self),
            false => Err(Gap::absent("the value is undefined, as after a division by zero")),
        }
    }

    pub fn value(&self) -> f64 {
        self.term.compute(&mut |repetitions| stats::quantile(repetitions, 0.5))
    }

    /// The repetitions, if it is a plain median of them.
    pub fn repetitions(&self) -> Option<&[f64]> {
        if let Term::Median(repetitions) = &self.term { Some(repetitions) } else { None }
    }

    /// Whether it depends on repetitions that differ, and so needs an interval.
    pub fn varies(&self) -> bool {
        let mut varies = false;
        self.term.compute(&mut |repetitions| {
            varies |= repetitions.len() > 1;
            0.0
        });
        varies
    }

    pub fn estimate(&self) -> Estimate {
        // Equal repetitions are one measurement named twice, and must move together.
        let (mut groups, mut places) = (Vec::<&[f64]>::new(), Vec::new());
        self.term.compute(&mut |repetitions| {
            let known = groups.iter().position(|group| *group == repetitions);
            places.push(known.unwrap_or(groups.len()));
            groups.extend(known.is_none().then_some(repetitions));
            0.0
        });
        let estimate = stats::of_medians(&groups, |medians| {
            let mut next = places.iter().map(|&place| medians[place]);
            self.term.compute(&mut |_| next.next().unwrap_or(f64::NAN))
        });
        estimate.unwrap_or(Estimate::point(self.value()))
    }
}

impl Term {
    /// Visits the medians in the same order each time.
    fn compute<'a>(&'a self, median: &mut dyn FnMut(&'a [f64]) -> f64) -> f64 {
        match self {
            Self::Median(repetitions) => median(repetitions),
            Self::Binary(operator, terms) => {
                operator.apply(terms[0].compute(median), terms[1].compute(median))
            }
            Self::Call(function, terms) => {
                function.apply(&terms.iter().map(|term| term.compute(median)).collect::<Vec<_>>())
            }
        }
    }
}
