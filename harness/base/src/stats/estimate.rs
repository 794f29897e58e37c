//! A value with its interval, the risks that intervals are taken at, and quantiles.

/// Fewer samples than this give no interval, and fewer workers none that covers workers.
pub const FEWEST_SAMPLES: usize = 3;
/// A cell whose [`spread`] is above this is noisy.
pub const NOISY_SPREAD: f64 = 0.1;

/// The chance that an interval misses the true value.
pub const RISK: f64 = 0.05;
/// The same for the interval on which a run may stop early. It is looked at after every heat, so it
/// must be strict: over [`MOST_WORKERS`] looks, these chances add up to about 1%. This is the
/// Haybittle-Peto boundary.
pub const RISK_TO_STOP: f64 = 0.001;
/// What stopping early leaves of [`RISK`] for the interval that is reported.
pub const RISK_AFTER_STOPPING: f64 = 0.04;
/// Bounds the looks of a run that repeats until settled.
pub const MOST_WORKERS: usize = 40;

/// A value with its interval. The bounds are absent when there are too few samples.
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

    /// `value`, with bounds that reach at least as far as it.
    pub fn within(value: f64, bounds: Option<(f64, f64)>) -> Self {
        match bounds.filter(|(low, high)| low.is_finite() && high.is_finite()) {
            Some((low, high)) => {
                Self { value, low: Some(low.min(value)), high: Some(high.max(value)) }
            }
            None => Self::point(value),
        }
    }

    /// The bounds, which are the value itself if there are none.
    pub fn ends(&self) -> (f64, f64) {
        (self.low.unwrap_or(self.value), self.high.unwrap_or(self.value))
    }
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
    let at = |share| quantile(samples, share);
    let spread = (samples.len() > 1).then(|| (at(0.75) - at(0.25)) / at(0.5).abs());
    spread.filter(|spread| spread.is_finite())
}

/// Whether the samples vary too much for small differences to mean anything.
pub fn is_noisy(samples: &[f64]) -> bool {
    spread(samples).is_some_and(|spread| spread > NOISY_SPREAD)
}
