//! Repeated measurements of one value, each with the turn in which it was taken.

use super::{Estimate, FEWEST_SAMPLES, Observation, Turn, Uncertain, quantile};

/// At least one finite value, in the order of their turns, all from one group.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    observations: Vec<Observation>,
    /// Whether the value could be zero or less. If not, its noise is taken to be a factor.
    signed: bool,
}

impl Samples {
    /// `None` if no value is finite.
    pub fn new(observations: impl IntoIterator<Item = Observation>) -> Option<Self> {
        let mut observations: Vec<_> =
            observations.into_iter().filter(|seen| seen.value.is_finite()).collect();
        observations.sort_by(|a, b| a.turn.cmp(&b.turn).then(a.value.total_cmp(&b.value)));
        let signed = observations.iter().any(|seen| seen.value <= 0.0);
        (!observations.is_empty()).then_some(Self { observations, signed })
    }

    /// Values of one worker, a turn each.
    pub fn in_turns(values: &[f64]) -> Option<Self> {
        let seen = |(&value, round)| Observation { turn: Turn { round, ..Turn::default() }, value };
        Self::new(values.iter().zip(0..).map(seen))
    }

    pub fn values(&self) -> Vec<f64> {
        self.observations.iter().map(|seen| seen.value).collect()
    }

    pub fn median(&self) -> f64 {
        quantile(&self.values(), 0.5)
    }

    pub fn varies(&self) -> bool {
        self.observations.iter().any(|seen| seen.value != self.observations[0].value)
    }

    pub fn workers(&self) -> usize {
        self.by_worker().count()
    }

    /// Whether some worker gave more than one value.
    pub fn varies_within_a_worker(&self) -> bool {
        self.by_worker().any(|own| own.iter().any(|seen| seen.value != own[0].value))
    }

    fn by_worker(&self) -> impl Iterator<Item = &[Observation]> {
        self.observations.chunk_by(|a, b| a.turn.heat == b.turn.heat)
    }

    /// `function` of each value, unless that is not finite for some.
    pub fn map(&self, signed: bool, function: impl Fn(f64) -> f64) -> Option<Self> {
        self.paired(self, signed, |value, _| function(value))
    }

    /// `function` of the two values of each turn. `None` if the two share too few turns to stand
    /// for both, or a result is not finite. `signed` says that it could be negative.
    pub fn paired(
        &self,
        other: &Self,
        signed: bool,
        function: impl Fn(f64, f64) -> f64,
    ) -> Option<Self> {
        let pair = |ours: &Observation| {
            let place = other.observations.binary_search_by_key(&ours.turn, |seen| seen.turn);
            let value = function(ours.value, other.observations[place.ok()?].value);
            Some(Observation { value, ..*ours })
        };
        let pairs: Vec<_> = self.observations.iter().filter_map(pair).collect();
        let mut paired = Self::new(pairs.iter().copied())?;
        paired.signed |= signed || self.signed || other.signed;
        let keeps_enough = |count: fn(&Self) -> usize| {
            let fewer = count(self).min(count(other));
            count(&paired) >= fewer.div_ceil(2).max(fewer.min(FEWEST_SAMPLES))
        };
        let is_sound = paired.observations.len() == pairs.len()
            && keeps_enough(Self::workers)
            && keeps_enough(|samples| samples.observations.len());
        is_sound.then_some(paired)
    }

    /// The variation between the workers' medians. With too few workers, single values stand in for
    /// them. `None` with too few of those.
    pub fn uncertain(&self) -> Option<Uncertain> {
        let of_worker = |own: &[Observation]| Observation {
            turn: Turn { round: u32::MAX, ..own[0].turn },
            value: quantile(&own.iter().map(|seen| seen.value).collect::<Vec<_>>(), 0.5),
        };
        let units = match self.workers() {
            FEWEST_SAMPLES.. => self.by_worker().map(of_worker).collect(),
            _ => self.observations.clone(),
        };
        (units.len() >= FEWEST_SAMPLES).then(|| Uncertain::of_units(&units, self.signed))
    }

    /// The median, with an interval that misses with the chance `risk`.
    pub fn estimate(&self, risk: f64) -> Estimate {
        Estimate::within(self.median(), self.uncertain().map(|value| value.bounds(risk)))
    }
}
