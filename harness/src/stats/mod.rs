//! Medians, ratios and their 95% bootstrap intervals. Every result is a pure function of the
//! samples, whatever their order.

pub mod comparison;
#[cfg(test)]
mod tests;

use cachewalk_engines::random;

const RESAMPLES: usize = 2000;
/// The resamples left out at each end of a 95% interval.
const TAIL: usize = RESAMPLES / 40;
/// Fewer samples than this give no interval.
pub const FEWEST_SAMPLES: usize = 3;
/// A cell whose [`spread`] is above this is noisy.
pub const NOISY_SPREAD: f64 = 0.1;

/// A value with its 95% interval. The bounds are absent when there are too few samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Estimate {
    /// A value with no interval.
    pub fn point(value: f64) -> Self {
        Self { value, low: None, high: None }
    }

    /// `value`, with the middle 95% of what `resample` gives for each resample's number.
    fn bootstrapped(value: f64, resample: impl FnMut(usize) -> f64) -> Self {
        let mut values: Vec<f64> = (0..RESAMPLES).map(resample).collect();
        let mut bound = |rank| {
            let bound = *values.select_nth_unstable_by(rank, f64::total_cmp).1;
            bound.is_finite().then_some(bound)
        };
        match (bound(TAIL), bound(RESAMPLES - 1 - TAIL)) {
            (Some(low), Some(high)) => {
                Self { value, low: Some(low.min(value)), high: Some(high.max(value)) }
            }
            _ => Self::point(value),
        }
    }
}

/// Any function of the medians of several groups of samples, which it is given in order. Each
/// group is resampled by itself. A group of one value is a constant; one of two gives no interval.
/// `None` if a group is empty or the function's value is not finite.
pub fn of_medians(groups: &[&[f64]], function: impl Fn(&[f64]) -> f64) -> Option<Estimate> {
    let groups: Vec<Sorted> = groups.iter().copied().map(Sorted::new).collect::<Option<_>>()?;
    let mut medians: Vec<f64> = groups.iter().map(Sorted::median).collect();
    let value = Some(function(&medians)).filter(|value| value.is_finite())?;
    let fewest = groups.iter().map(|group| group.0.len()).filter(|&count| count > 1).min();
    if fewest.is_none_or(|count| count < FEWEST_SAMPLES) {
        return Some(Estimate::point(value));
    }
    let groups: Vec<Sorted> = groups.into_iter().map(Sorted::widened).collect();
    Some(Estimate::bootstrapped(value, |resample| {
        for (stream, group) in groups.iter().enumerate() {
            medians[stream] = group.resampled_median(stream, resample);
        }
        function(&medians)
    }))
}

/// The median, or `None` of no samples.
pub fn median(samples: &[f64]) -> Option<Estimate> {
    of_medians(&[samples], |medians| medians[0])
}

/// The median of `above` over that of `below`; `None` if a side is empty or the divisor is 0.
pub fn ratio(above: &[f64], below: &[f64]) -> Option<Estimate> {
    geometric_mean(&[(above, below)])
}

/// The geometric mean of the [`ratio`]s of these pairs; `None` if there is none or one has no
/// ratio. The interval covers the noise within each pair, not the choice of pairs.
pub fn geometric_mean(pairs: &[(impl AsRef<[f64]>, impl AsRef<[f64]>)]) -> Option<Estimate> {
    let sides = pairs.iter().flat_map(|(above, below)| [above.as_ref(), below.as_ref()]);
    let root = 1.0 / pairs.len() as f64;
    let mean = |medians: &[f64]| medians.chunks(2).map(|m| (m[0] / m[1]).powf(root)).product();
    of_medians(&sides.collect::<Vec<_>>(), mean).filter(|_| !pairs.is_empty())
}

/// The interpolated quantile of one or more values.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + (above - below) * place.fract()
}

/// The interquartile range as a share of the median; `None` for one sample or a median of 0.
pub fn spread(samples: &[f64]) -> Option<f64> {
    let samples = Sorted::new(samples).filter(|samples| samples.0.len() > 1)?;
    let spread = (samples.quantile(0.75) - samples.quantile(0.25)) / samples.median().abs();
    spread.is_finite().then_some(spread)
}

/// Whether the samples vary too much for small differences to mean anything.
pub fn is_noisy(samples: &[f64]) -> bool {
    spread(samples).is_some_and(|spread| spread > NOISY_SPREAD)
}

/// Whether the median's interval lies within `precision`, a share of the median, on both sides.
pub fn is_precise(samples: &[f64], precision: f64) -> bool {
    // Below five samples even the whole range misses the true median too often to stop on.
    let estimate = median(samples).filter(|_| samples.len() >= 5);
    matches!(estimate, Some(Estimate { value, low: Some(low), high: Some(high) })
        if (value - low).max(high - value) <= precision * value.abs())
}

/// At least one finite sample, in ascending order.
struct Sorted(Vec<f64>);

impl Sorted {
    fn new(samples: &[f64]) -> Option<Self> {
        let mut samples: Vec<f64> = samples.iter().copied().filter(|x| x.is_finite()).collect();
        samples.sort_by(f64::total_cmp);
        (!samples.is_empty()).then_some(Self(samples))
    }

    fn quantile(&self, share: f64) -> f64 {
        quantile(&self.0, share)
    }

    fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// A resample never leaves the range of its samples, so a ratio of three or four would be
    /// covered only 90% to 93% of the time. Stretching them about their median restores 95%.
    fn widened(self) -> Self {
        let stretch = match self.0.len() {
            3 => 1.5,
            4 => 1.15,
            _ => return self,
        };
        if self.0[0] <= 0.0 {
            return self;
        }
        let median = self.median();
        Self(self.0.iter().map(|x| median * (x / median).powf(stretch)).collect())
    }

    /// The median of as many draws, with replacement, as there are samples.
    fn resampled_median(&self, stream: usize, resample: usize) -> f64 {
        let count = self.0.len();
        let draw = |i| random::below(stream as u64, (resample * count + i) as u64, count as u64);
        let mut ranks: Vec<u64> = (0..count).map(draw).collect();
        ranks.sort_unstable();
        f64::midpoint(self.0[ranks[(count - 1) / 2] as usize], self.0[ranks[count / 2] as usize])
    }
}
