//! A numeric axis: its range, its ticks and where a value falls on it.

use super::scene::{Align, NOTE, Scene};
use crate::format::unit::Unit;

/// Values that differ by more than this factor get a logarithmic axis.
const LOG_RANGE: f64 = 50.0;
const TICKS: f64 = 6.0;

pub struct Axis {
    low: f64,
    high: f64,
    pub log: bool,
    pub ticks: Vec<(f64, String)>,
}

/// The least and the greatest.
pub fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Axis {
    pub fn needs_log(values: &[f64]) -> bool {
        extent(values.iter().copied())
            .is_some_and(|(least, most)| least > 0.0 && most > least * LOG_RANGE)
    }

    /// An axis for measured values. A linear one includes zero, so that lengths compare.
    pub fn of_values(values: &[f64], log: Option<bool>, unit: &Unit) -> Self {
        let (least, most) = extent(values.iter().copied()).unwrap_or((0.0, 1.0));
        let positive = extent(values.iter().copied().filter(|value| *value > 0.0));
        let mut axis = match positive.filter(|_| log.unwrap_or_else(|| Self::needs_log(values))) {
            Some((least, most)) => Self::logarithmic(least, most, unit),
            None => Self::linear(least.min(0.0), most.max(0.0), unit),
        };
        // A last tick far beyond the values would only waste room.
        if let [_, _, .., (before, _), _] = axis.ticks[..]
            && most > 0.0
            && axis.share(most) < axis.share(before).midpoint(1.0)
        {
            axis.ticks.pop();
            axis.high = most;
        }
        axis
    }

    /// An axis with a tick at each value of a sweep. Values that grow by factors are spread evenly.
    pub fn of_sweep(mut ticks: Vec<(f64, String)>, log: Option<bool>) -> Self {
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (low, high) = extent(ticks.iter().map(|tick| tick.0)).unwrap_or((0.0, 1.0));
        Self { low, high, log: low > 0.0 && log.unwrap_or(high >= 8.0 * low), ticks }
    }

    fn linear(least: f64, most: f64, unit: &Unit) -> Self {
        let most = if most > least { most } else { least + 1.0 };
        let (size, _) = unit.multiple(most.max(-least));
        let rough = (most - least) / size / TICKS;
        let power = 10f64.powf(rough.log10().floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough);
        let step = match unit {
            Unit::Bytes => (rough * size).log2().ceil().exp2(),
            _ => factor.unwrap_or(10.0) * power * size,
        };
        let (first, last) = ((least / step).floor() as i64, (most / step - 1e-9).ceil() as i64);
        let label = |value: f64| if value == 0.0 { "0".to_owned() } else { unit.tick(value) };
        let ticks = (first..=last).map(|n| n as f64 * step).map(|value| (value, label(value)));
        Self {
            low: first as f64 * step,
            high: last as f64 * step,
            log: false,
            ticks: ticks.collect(),
        }
    }

    fn logarithmic(least: f64, most: f64, unit: &Unit) -> Self {
        let base: f64 = if *unit == Unit::Bytes { 4.0 } else { 10.0 };
        let first = (least.log(base) + 1e-9).floor() as i32;
        let last = ((most.log(base) - 1e-9).ceil() as i32).max(first + 1);
        let ticks = (first..=last).map(|n| base.powi(n)).map(|value| (value, unit.tick(value)));
        Self { low: base.powi(first), high: base.powi(last), log: true, ticks: ticks.collect() }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.log { value.max(self.low).ln() } else { value };
        let share = (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low));
        if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.5 }
    }

    pub fn caption(&self, label: &str, unit: &Unit) -> String {
        let unit = if let Unit::Other(name) = unit { format!(" ({name})") } else { String::new() };
        format!("{label}{unit}{}", if self.log { ", log scale" } else { "" })
    }

    /// Writes the ticks' labels along a line, skipping any that would touch the one before.
    pub fn label_across(&self, scene: &mut Scene, place: impl Fn(f64) -> f64, y: f64) {
        let mut free = f64::NEG_INFINITY;
        for (value, label) in &self.ticks {
            let (x, half) = (place(*value), NOTE.width(label) / 2.0);
            if x - half >= free {
                scene.text(label, NOTE, Align::Centre, (x, y));
                free = x + half + 6.0;
            }
        }
    }
}
