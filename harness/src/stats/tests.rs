use super::*;

/// Times around 1 s with log-normal noise of about 8%, and one in ten slowed by up to a half.
fn noisy_times(seed: u64, count: usize) -> Vec<f64> {
    let time = |sample: u64| {
        let unit = |draw| random::unit(seed, 8 * sample + draw);
        let bell = (0..6).map(unit).sum::<f64>() - 3.0;
        let disturbance = if unit(6) < 0.1 { 1.0 + unit(7) / 2.0 } else { 1.0 };
        (0.11 * bell).exp() * disturbance
    };
    (0..count as u64).map(time).collect()
}

#[test]
fn an_engine_compared_with_itself_covers_one_in_95_of_100_trials() {
    const TRIALS: u64 = 250;
    let coverage = |count: usize| {
        let covers = |trial: &u64| {
            let seed = 2 * (trial + TRIALS * count as u64);
            let ratio = ratio(&noisy_times(seed, count), &noisy_times(seed + 1, count)).unwrap();
            (ratio.low.unwrap()..=ratio.high.unwrap()).contains(&1.0)
        };
        (0..TRIALS).filter(covers).count() as f64 / TRIALS as f64
    };
    for count in [3, 4, 5, 9] {
        let coverage = coverage(count);
        assert!((0.92..=0.99).contains(&coverage), "{coverage} with {count} samples");
    }
}

#[test]
fn a_real_difference_is_told_from_noise() {
    let slower: Vec<f64> = noisy_times(1, 15).iter().map(|time| 1.5 * time).collect();
    let ratio = ratio(&slower, &noisy_times(2, 15)).unwrap();
    assert!((1.2..1.5).contains(&ratio.low.unwrap()) && ratio.high.unwrap() > 1.5, "{ratio:?}");
}

#[test]
fn a_median_ignores_order_and_an_outlier() {
    let estimate = median(&[3.0, 1.0, 900.0, 2.0, 4.0]).unwrap();
    assert_eq!(estimate, Estimate { value: 3.0, low: Some(1.0), high: Some(900.0) });
    assert_eq!(Some(estimate), median(&[900.0, 4.0, 3.0, 2.0, 1.0]));
}

#[test]
fn too_few_samples_give_no_interval_and_none_give_no_value() {
    assert_eq!(median(&[1.0, 2.0]), Some(Estimate::point(1.5)));
    assert_eq!(ratio(&[6.0, 6.0], &[1.0, 2.0, 3.0]), Some(Estimate::point(3.0)));
    assert_eq!(median(&[]), None);
    assert_eq!(ratio(&[1.0], &[]), None);
    assert_eq!(ratio(&[1.0], &[0.0]), None);
    assert_eq!(ratio(&[0.0], &[1.0]), Some(Estimate::point(0.0)));
}

#[test]
fn a_single_value_is_a_constant_beside_noisy_ones() {
    let sum = of_medians(&[&[10.0], &[1.0, 2.0, 3.0, 4.0, 5.0]], |m| m[0] + m[1]);
    assert_eq!(sum, Some(Estimate { value: 13.0, low: Some(11.0), high: Some(15.0) }));
}

#[test]
fn a_gain_and_an_equal_loss_cancel_in_the_geometric_mean() {
    let mean = geometric_mean(&[([8.0; 3], [2.0; 3]), ([1.0; 3], [4.0; 3])]).unwrap();
    assert_eq!(mean, Estimate { value: 1.0, low: Some(1.0), high: Some(1.0) });
}

#[test]
fn noise_and_precision_follow_the_spread() {
    let (steady, wild) = ([1.0, 1.01, 0.99, 1.0, 1.02], [1.0, 1.5, 0.5, 1.25, 0.75]);
    assert_eq!(spread(&wild), Some(0.5));
    assert!(is_noisy(&wild) && !is_noisy(&steady) && !is_noisy(&[1.0]));
    assert!(is_precise(&steady, 0.03) && !is_precise(&steady, 0.01));
    assert!(!is_precise(&steady[..4], 0.5));
}
