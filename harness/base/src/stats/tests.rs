use cachewalk_engines::random;

use super::*;

/// A seeded draw from the standard normal distribution.
pub fn normal(seed: u64, draw: u64) -> f64 {
    let [radius, angle] = [0, 1].map(|half| random::unit(seed, 2 * draw + half));
    (-2.0 * (1.0 - radius).ln()).sqrt() * (std::f64::consts::TAU * angle).cos()
}

/// Times of about `seconds`, two from each worker. The machine drifts by 20% from turn to turn,
/// alike for all cells of a trial. A worker's luck is worth 5%, and a run's own 4%.
fn times(trial: u64, cell: u64, seconds: f64, workers: u32) -> Samples {
    let own = random::hash(trial, cell + 1);
    let time = |run: u32| {
        let (heat, draw) = (run / 2, u64::from(run));
        let luck = 0.05 * normal(own, heat.into()) + 0.04 * normal(!own, draw);
        let value = seconds * (0.2 * normal(trial, draw) + luck).exp();
        Observation { turn: Turn { group: 0, heat, round: run % 2 }, value }
    };
    Samples::new((0..2 * workers).map(time)).unwrap()
}

fn ratio_in(trial: u64, slowdown: f64, workers: u32) -> Samples {
    let (slow, fast) = (times(trial, 0, slowdown, workers), times(trial, 1, 1.0, workers));
    slow.paired(&fast, false, |a, b| a / b).unwrap()
}

fn excludes(estimate: Estimate, value: f64) -> bool {
    !(estimate.low.unwrap()..=estimate.high.unwrap()).contains(&value)
}

fn share(trials: u64, happens: impl Fn(u64) -> bool) -> f64 {
    (0..trials).filter(|&trial| happens(trial)).count() as f64 / trials as f64
}

#[test]
fn an_engine_differs_from_itself_in_5_of_100_trials() {
    for workers in [3, 4, 9, 24] {
        let wrong =
            share(1000, |trial| excludes(ratio_in(trial, 1.0, workers).estimate(RISK), 1.0));
        assert!((0.03..=0.07).contains(&wrong), "{wrong} with {workers} workers");
    }
}

#[test]
fn looking_after_every_heat_keeps_that_rate() {
    let stops_wrongly = |trial, risk| {
        let mut looks = 4..=MOST_WORKERS as u32;
        looks.any(|workers| excludes(ratio_in(trial, 1.0, workers).estimate(risk), 1.0))
    };
    let ends_wrongly = |trial| {
        excludes(ratio_in(trial, 1.0, MOST_WORKERS as u32).estimate(RISK_AFTER_STOPPING), 1.0)
    };
    let wrong = share(400, |trial| stops_wrongly(trial, RISK_TO_STOP) || ends_wrongly(trial));
    assert!(wrong <= 0.07, "{wrong}");
    let naive = share(100, |trial| stops_wrongly(trial, RISK));
    assert!(naive > 0.15, "{naive}");
}

#[test]
fn pairing_finds_a_slowdown_that_drift_would_hide() {
    let paired = share(100, |trial| ratio_in(trial, 1.15, 8).estimate(RISK).low.unwrap() > 1.0);
    let apart = share(100, |trial| {
        let sides = [times(trial, 0, 1.15, 8), times(!trial, 1, 1.0, 8)];
        let sides = sides.map(|side| side.uncertain().unwrap());
        Uncertain::smooth(&sides, false, RISK, |x| x[0] / x[1]).unwrap().bounds(RISK).0 > 1.0
    });
    assert!(paired >= 0.9 && apart <= 0.5, "{paired} and {apart}");
}

#[test]
fn many_runs_of_a_few_workers_do_not_narrow_the_interval() {
    let width = |runs: u32| {
        let run = |run: u32| Observation {
            turn: Turn { group: 0, heat: run % 3, round: run / 3 },
            value: [0.9, 1.0, 1.1][run as usize % 3],
        };
        Samples::new((0..runs).map(run)).unwrap().estimate(RISK)
    };
    assert_eq!(width(300), width(3));
}

#[test]
fn the_luckiest_of_equals_is_not_called_better() {
    let wrong = share(300, |trial| {
        let ratio = |cell| ratio_in(random::hash(trial, cell), 1.0, 6).uncertain().unwrap();
        let best = Uncertain::extreme(&(0..8).map(ratio).collect::<Vec<_>>(), 1.0, RISK);
        let (low, high) = best.unwrap().bounds(RISK);
        !(low..=high).contains(&1.0)
    });
    assert!(wrong <= 0.05, "{wrong}");
}

#[test]
fn a_median_ignores_order_and_an_outlier() {
    let estimate = median(&[1.0, 1.01, 900.0, 0.99, 1.02, 0.98, 1.0, 1.0]).unwrap();
    assert!(estimate.value == 1.0 && estimate.high.unwrap() < 1.05, "{estimate:?}");
    let reordered = median(&[900.0, 1.0, 1.0, 1.0, 1.02, 1.01, 0.99, 0.98]).unwrap();
    assert!((estimate.low.unwrap() - reordered.low.unwrap()).abs() < 1e-12);
}

#[test]
fn too_few_samples_give_no_interval_and_none_give_no_value() {
    assert_eq!(median(&[1.0, 2.0]), Some(Estimate::point(1.5)));
    assert_eq!(median(&[]), None);
    assert_eq!(ratio(&[1.0], &[]), None);
    assert_eq!(ratio(&[1.0], &[0.0]), None);
    assert_eq!(ratio(&[0.0], &[1.0]), Some(Estimate::point(0.0)));
}

#[test]
fn a_divisor_that_may_be_zero_leaves_no_interval() {
    let near_zero = Samples::in_turns(&[-1.0, 0.5, 2.0]).unwrap().uncertain().unwrap();
    assert!(Uncertain::smooth(&[near_zero], false, RISK, |x| 1.0 / x[0]).is_none());
}

#[test]
fn noise_follows_the_spread() {
    let (steady, wild) = ([1.0, 1.01, 0.99, 1.0, 1.02], [1.0, 1.5, 0.5, 1.25, 0.75]);
    assert_eq!(spread(&wild), Some(0.5));
    assert!(is_noisy(&wild) && !is_noisy(&steady) && !is_noisy(&[1.0]));
}
