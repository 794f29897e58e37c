//! A value and its sampling error, carried through formulas by the delta method.
//!
//! The error is kept as each heat's part in it. What a heat did to both sides of a ratio then
//! cancels, and what it did to one side only does not.

use std::collections::BTreeMap;

use super::student::critical_value;
use super::{Observation, Turn};

/// One unit in this many is trimmed from each end, so that a rare outlier does not hide an effect.
const TRIM_ONE_IN: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Uncertain {
    centre: f64,
    /// Whether it could be zero or less. If not, its interval is symmetric in logarithms.
    signed: bool,
    /// Each independent unit's part. Their squares add up to the variance.
    errors: BTreeMap<Turn, f64>,
    /// The degrees of freedom of each group's errors.
    freedom: BTreeMap<u64, f64>,
    /// What choosing among noisy values adds below and above. It is a bias, so it does not average out.
    allowance: [f64; 2],
}

impl Uncertain {
    pub fn exact(value: f64) -> Self {
        Self { centre: value, signed: value <= 0.0, ..Self::default() }
    }

    /// The trimmed mean of three or more independent values, with Tukey and McLaughlin's error.
    pub(super) fn of_units(units: &[Observation], signed: bool) -> Self {
        let scaled = |value: f64| if signed { value } else { value.ln() };
        let mut sorted: Vec<_> = units.iter().map(|unit| scaled(unit.value)).collect();
        sorted.sort_by(f64::total_cmp);
        let kept = &sorted[units.len() / TRIM_ONE_IN..units.len() - units.len() / TRIM_ONE_IN];
        let (count, least, most) = (kept.len() as f64, kept[0], kept[kept.len() - 1]);
        let mean = kept.iter().sum::<f64>() / count;
        let centre = if signed { mean } else { mean.exp() };

        let winsorised = |unit: &Observation| scaled(unit.value).clamp(least, most);
        let middle = units.iter().map(winsorised).sum::<f64>() / units.len() as f64;
        let weight = if signed { 1.0 } else { centre } / (count * (count - 1.0)).sqrt();
        let error = |unit: &Observation| (unit.turn, (winsorised(unit) - middle) * weight);
        Self {
            centre,
            signed,
            errors: units.iter().map(error).collect(),
            freedom: BTreeMap::from([(units[0].turn.group, count - 1.0)]),
            allowance: [0.0; 2],
        }
    }

    /// A smooth `function` of the parts. `None` if it is undefined, or has a pole, within the
    /// interval of one of them.
    pub fn smooth(
        parts: &[Self],
        signed: bool,
        risk: f64,
        function: impl Fn(&[f64]) -> f64,
    ) -> Option<Self> {
        let centres: Vec<_> = parts.iter().map(|part| part.centre).collect();
        let mut whole = Self::exact(Some(function(&centres)).filter(|value| value.is_finite())?);
        whole.signed |= signed || parts.iter().any(|part| part.signed && !part.errors.is_empty());
        for (place, part) in parts.iter().enumerate() {
            let change = |to: f64| {
                let mut moved = centres.clone();
                moved[place] = to;
                function(&moved) - whole.centre
            };
            let (low, high) = part.bounds(risk);
            if low == high {
                continue;
            }
            let step = 1e-6 * if part.signed { high - low } else { part.centre };
            let slope = (change(part.centre + step) - change(part.centre - step)) / (2.0 * step);
            let rounding = 1e-9 * slope.abs() * whole.centre.abs();
            let is_monotone = slope * change(low) <= rounding && slope * change(high) >= -rounding;
            if !(slope.is_finite() && is_monotone) {
                return None;
            }
            whole.add(part, slope);
        }
        Some(whole)
    }

    fn add(&mut self, part: &Self, slope: f64) {
        for (&unit, error) in &part.errors {
            *self.errors.entry(unit).or_default() += slope * error;
        }
        for (&group, &freedom) in &part.freedom {
            let least = self.freedom.entry(group).or_insert(freedom);
            *least = least.min(freedom);
        }
        for (side, allowance) in part.allowance.iter().enumerate() {
            self.allowance[side ^ usize::from(slope < 0.0)] += slope.abs() * allowance;
        }
    }

    /// The greatest of the parts, or with `sign` -1 the least. The one that looks greatest may only
    /// have been lucky, so the near bound is Bonferroni's over all that could be the greatest. The
    /// far bound is the farthest of any.
    pub fn extreme(parts: &[Self], sign: f64, risk: f64) -> Option<Self> {
        let near_and_far = |part: &Self, risk| {
            let (low, high) = part.bounds(risk);
            if sign > 0.0 { (low, high) } else { (-high, -low) }
        };
        let greatest = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::MIN, f64::max);
        let plain: Vec<_> = parts.iter().map(|part| near_and_far(part, risk)).collect();
        let surely = greatest(&mut plain.iter().map(|ends| ends.0));
        let rivals = plain.iter().filter(|(near, far)| near < far && *far >= surely).count().max(1);
        let near = greatest(&mut parts.iter().map(|p| near_and_far(p, risk / rivals as f64).0));
        let far = greatest(&mut plain.iter().map(|ends| ends.1));
        let (low, high) = if sign > 0.0 { (near, far) } else { (-far, -near) };

        let chosen = parts.iter().max_by(|a, b| (sign * a.centre).total_cmp(&(sign * b.centre)))?;
        let mut whole = Self { allowance: [0.0; 2], ..chosen.clone() };
        whole.signed = parts.iter().any(|part| part.signed) || low <= 0.0;
        let (centre, reach) = (whole.centre, whole.half_width(risk));
        let distance = |end: f64| match whole.signed {
            true => (end - centre).abs(),
            false => centre * (end / centre).ln().abs(),
        };
        whole.allowance = [low, high].map(|end| (distance(end) - reach).max(0.0));
        Some(whole)
    }

    /// The absolute value.
    pub fn magnitude(&self, risk: f64) -> Option<Self> {
        let negated = Self::smooth(std::slice::from_ref(self), true, risk, |value| -value[0])?;
        Self::extreme(&[self.clone(), negated, Self::exact(0.0)], 1.0, risk)
    }

    /// An interval that misses with the chance `risk`.
    pub fn bounds(&self, risk: f64) -> (f64, f64) {
        let (centre, reach) = (self.centre, self.half_width(risk));
        let [below, above] = self.allowance.map(|allowance| reach + allowance);
        match self.signed {
            true => (centre - below, centre + above),
            false => (centre * (-below / centre).exp(), centre * (above / centre).exp()),
        }
    }

    /// Student's t, with Welch and Satterthwaite's degrees of freedom over the groups.
    fn half_width(&self, risk: f64) -> f64 {
        let mut variances = BTreeMap::<u64, f64>::new();
        for (unit, error) in &self.errors {
            *variances.entry(unit.group).or_default() += error * error;
        }
        let variance: f64 = variances.values().sum();
        if variance == 0.0 {
            return 0.0;
        }
        let weight = |(group, own): (&u64, &f64)| (own / variance).powi(2) / self.freedom[group];
        critical_value(risk, 1.0 / variances.iter().map(weight).sum::<f64>()) * variance.sqrt()
    }
}
