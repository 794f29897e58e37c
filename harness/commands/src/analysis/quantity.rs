//! A number derived from samples. It keeps its derivation, so that its interval comes from
//! the workers' samples, and its caveats, so that they reach wherever it is shown.

use std::collections::BTreeSet;

use cachewalk_base::stats::{self, Estimate, Samples};

use super::formula::Formula;
use crate::results::Status;
use crate::spec::language::{Function, Operator};

/// Something that a reader of a value must know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tag {
    Simulated,
    Projected,
    /// From a run that could stop early, which its interval allows for.
    Sequential,
    /// A time with [`FewWorkers`](Self::FewWorkers), which no verdict may rest on.
    TimedByFewWorkers,
    /// A column of counts and what counted them, each by a hash of its name.
    Counted(u64, u64),
    Unoptimised,
    Unverified,
    Bound,
    /// Counted by an event that means something else, since the processor has none for it.
    StandIn,
    /// One column, as different events or as hardware and a simulator counted it.
    UnlikeCounts,
    /// Scaled up from a count over part of the run.
    PartlyCounted,
    Noisy,
    /// Other programs or guests held up most of its runs.
    Disturbed,
    /// A time so short that the clock and the scheduler are a large part of it.
    TooShort,
    /// Its interval is over repetitions, and leaves out the variation between worker processes.
    FewWorkers,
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
            Self::Sequential => "repeated until settled",
            Self::Unoptimised => "unoptimised build",
            Self::Unverified => "unverified",
            Self::Bound => "bound",
            Self::Counted(..) => "counted",
            Self::StandIn => "stand-in event",
            Self::UnlikeCounts => "counts from unlike sources",
            Self::PartlyCounted => "partly counted",
            Self::Noisy => "noisy",
            Self::Disturbed => "disturbed",
            Self::TooShort => "too short to time",
            Self::FewWorkers | Self::TimedByFewWorkers => "under three workers",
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

    pub fn remove(&mut self, tag: Tag) {
        self.0.remove(&tag);
    }

    pub fn union<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut tags = Self(all.into_iter().flat_map(|tags| tags.0.iter().copied()).collect());
        let mut neighbours = tags.0.iter().zip(tags.0.iter().skip(1));
        let are_unlike = neighbours.any(
            |pair| matches!(pair, (Tag::Counted(one, _), Tag::Counted(other, _)) if one == other),
        );
        tags.add_if(are_unlike, Tag::UnlikeCounts);
        tags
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

/// The end of the reason why a contender that saves no time has no `runs_to_repay`.
pub const NEVER_REPAYS: &str = "never repays its preparation";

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
            Status::Ok if self.reason.ends_with(NEVER_REPAYS) => "never".to_owned(),
            Status::Ok => "no value".to_owned(),
            status => status.name().replace('_', " "),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Quantity {
    formula: Formula,
    /// Whether a difference or a negative number went into it. If not, its interval ends at 0.
    signed: bool,
    pub tags: Tags,
}

impl Quantity {
    pub fn median(samples: Samples, mut tags: Tags) -> Self {
        let is_few = |count| samples.varies() && count < stats::FEWEST_SAMPLES;
        let few_repetitions = is_few(samples.values().len());
        tags.add_if(few_repetitions, Tag::FewRepetitions);
        tags.add_if(!few_repetitions && is_few(samples.workers()), Tag::FewWorkers);
        let signed = samples.values().iter().any(|value| *value < 0.0);
        Self { formula: Formula::median(samples), signed, tags }
    }

    pub fn constant(value: f64) -> Self {
        Self { formula: Formula::Exact(value), signed: value < 0.0, tags: Tags::default() }
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::join(operator, left, right, Formula::binary)
    }

    /// As [`binary`](Self::binary), but of the two values as they stand, and not turn by turn.
    pub fn of_medians(operator: Operator, left: Self, right: Self) -> Self {
        Self::join(operator, left, right, |operator, a, b| {
            Formula::Binary(operator, Box::new([a, b]))
        })
    }

    fn join(
        operator: Operator,
        left: Self,
        right: Self,
        how: fn(Operator, Formula, Formula) -> Formula,
    ) -> Self {
        Self {
            tags: Tags::union([&left.tags, &right.tags]),
            signed: operator == Operator::Subtract || left.signed || right.signed,
            formula: how(operator, left.formula, right.formula),
        }
    }

    pub fn never_negative(self) -> Self {
        Self { signed: false, ..self }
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
        let signed = match function {
            Function::Abs | Function::Count => false,
            Function::Max => parts.iter().all(|part| part.signed),
            _ => parts.iter().any(|part| part.signed),
        };
        let mut parts: Vec<_> = parts.into_iter().map(|part| part.formula).collect();
        let is_identity = parts.len() == 1 && !matches!(function, Function::Abs | Function::Count);
        let formula = if is_identity { parts.remove(0) } else { Formula::Call(function, parts) };
        Self { formula, signed, tags }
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
        self.formula.value()
    }

    /// The value in each turn, if it is a plain median of those.
    pub fn repetitions(&self) -> Option<Vec<f64>> {
        if let Formula::Median(samples) = &self.formula { Some(samples.values()) } else { None }
    }

    /// Whether it depends on repetitions that differ, and so needs an interval.
    pub fn varies(&self) -> bool {
        self.formula.varies()
    }

    /// Whether it rests on too few measurements for an interval.
    pub fn lacks_samples(&self) -> bool {
        self.tags.has(Tag::FewRepetitions) || self.tags.has(Tag::TimedOnce)
    }

    /// Where this sets a cell against the best of several that include it, takes the best of the
    /// others instead. Returns whether it did.
    pub fn against_others(&mut self) -> bool {
        self.formula.drop_tautologies()
    }

    /// The chance of a miss that is left for a 95% interval.
    pub fn risk(&self) -> f64 {
        if self.tags.has(Tag::Sequential) { stats::RISK_AFTER_STOPPING } else { stats::RISK }
    }

    /// The value with its 95% interval.
    pub fn estimate(&self) -> Estimate {
        self.estimate_at(self.risk())
    }

    /// The value with an interval that misses with the chance `risk`.
    pub fn estimate_at(&self, risk: f64) -> Estimate {
        let is_sampled = self.varies() || matches!(self.formula, Formula::Tautology(_));
        let uncertain =
            self.formula.uncertain(risk).filter(|_| is_sampled && !self.lacks_samples());
        let floor = if self.signed { f64::NEG_INFINITY } else { 0.0 };
        let bounds = uncertain.map(|value| value.bounds(risk));
        Estimate::within(self.value(), bounds.map(|(low, high)| (low.max(floor), high)))
    }
}
