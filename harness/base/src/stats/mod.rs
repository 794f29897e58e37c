//! Medians, paired ratios and their intervals. Every result is a pure function of the samples,
//! whatever their order.
//!
//! A worker process, not a repetition, is the independent unit, as in Kalibera and Jones, "Rigorous
//! Benchmarking in Reasonable Time". [`Samples`] knows which worker and turn each value is from,
//! and [`Uncertain`] carries the variation between workers through any formula.

mod estimate;
mod samples;
mod student;
#[cfg(test)]
mod tests;
mod turn;
mod uncertain;

pub use estimate::{
    Estimate, FEWEST_SAMPLES, MOST_WORKERS, NOISY_SPREAD, RISK, RISK_AFTER_STOPPING, RISK_TO_STOP,
    is_noisy, quantile, spread,
};
pub use samples::Samples;
pub use turn::{Observation, Turn};
pub use uncertain::Uncertain;

/// The median of independent values, or `None` of none.
pub fn median(samples: &[f64]) -> Option<Estimate> {
    Samples::in_turns(samples).map(|samples| samples.estimate(RISK))
}

/// The median ratio of values that were taken in turns, and so pair up by position. `None` if there
/// is no pair or a divisor is 0.
pub fn ratio(above: &[f64], below: &[f64]) -> Option<Estimate> {
    let ratios: Vec<_> = above.iter().zip(below).map(|(above, below)| above / below).collect();
    median(&ratios).filter(|_| ratios.iter().all(|ratio| ratio.is_finite()))
}
