//! Student's t distribution.

use std::f64::consts::FRAC_PI_2;

/// Beyond this many degrees of freedom the quantiles hardly change.
const MOST_FREEDOM: f64 = 400.0;

/// The value that |t| exceeds with the chance `risk`. The degrees of freedom are rounded down, which
/// errs on the wide side.
pub fn critical_value(risk: f64, freedom: f64) -> f64 {
    let freedom = (freedom + 1e-9).clamp(1.0, MOST_FREEDOM) as u32;
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..40 {
        let angle = f64::midpoint(low, high);
        *if chance_within(angle, freedom) < 1.0 - risk { &mut low } else { &mut high } = angle;
    }
    f64::from(freedom).sqrt() * high.tan()
}

/// The chance that |t| is below `sqrt(freedom) * tan(angle)`, by the finite series that whole degrees
/// of freedom have.
fn chance_within(angle: f64, freedom: u32) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut term, mut sum) = (if is_odd { cosine } else { 1.0 }, 0.0);
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * f64::from(power + 1) / f64::from(power + 2);
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

#[cfg(test)]
mod tests {
    #[test]
    fn critical_values_are_those_of_the_tables() {
        let table =
            [(0.05, 1.0, 12.706), (0.05, 2.9, 4.303), (0.05, 9.0, 2.262), (0.001, 30.0, 3.646)];
        for (risk, freedom, expected) in table {
            let found = super::critical_value(risk, freedom);
            assert!((found - expected).abs() < 1e-3, "{found} for {freedom}");
        }
    }
}
