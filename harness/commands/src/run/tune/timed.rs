//! What a setting costs over a number of runs, and where another would cost less.

use cachewalk_base::stats::{self, Estimate, quantile};

use crate::results::Sample;
use crate::spec::Setting;

/// Another setting is worth naming only if it gains this much in the end.
const WORTH_A_CHANGE: f64 = 1.15;

/// A setting's times.
#[derive(Clone)]
pub struct Timed {
    pub setting: Setting,
    /// For each worker: preparing, and one run with its mapping back.
    pub workers: Vec<[f64; 2]>,
    /// What one worker took by the clock, with loading and checking.
    pub(super) wall: f64,
    /// A run, which shows what the engine chose for itself.
    pub(super) recorded: Sample,
}

impl Timed {
    /// From the samples of a cell, none of which failed.
    pub(super) fn new(setting: &Setting, rows: &[Sample], wall: f64) -> Self {
        let each = |row: &Sample| Some(row.seconds? + row.number(Sample::MAP_BACK).unwrap_or(0.0));
        let worker = |rows: &[Sample]| {
            let runs: Vec<_> = rows.iter().filter_map(each).collect();
            [rows[0].prepare_seconds.unwrap_or(0.0), quantile(&runs, 0.5)]
        };
        let workers = rows.chunk_by(|a, b| a.heat() == b.heat()).map(worker).collect();
        Self { setting: setting.clone(), workers, wall, recorded: rows[0].clone() }
    }

    /// Each worker's time to prepare and make so many runs; or for one run alone, with no number.
    fn totals(&self, runs: Option<u32>) -> Vec<f64> {
        let total = |[prepare, each]: &[f64; 2]| {
            runs.map_or(*each, |runs| prepare + f64::from(runs) * each)
        };
        self.workers.iter().map(total).collect()
    }

    pub fn total(&self, runs: Option<u32>) -> Estimate {
        stats::median(&self.totals(runs)).expect("it has a worker")
    }

    /// How many times as fast it is as another, whose workers took turns with its own.
    pub fn gain_over(&self, other: &Self, runs: Option<u32>) -> Option<Estimate> {
        stats::ratio(&other.totals(runs), &self.totals(runs))
    }

    /// The medians of preparing and of a run.
    pub fn parts(&self) -> [f64; 2] {
        [0, 1].map(|part| quantile(&Vec::from_iter(self.workers.iter().map(|it| it[part])), 0.5))
    }

    /// The nearest count below `runs` up to which another setting is the better, and the nearest above
    /// from which one is, each with that setting.
    pub fn changes<'t>(&self, runs: u32, others: &'t [Self]) -> [Option<(u32, &'t Self)>; 2] {
        let [prepare, each] = self.parts();
        let crossings = others.iter().map(|other| {
            let [its_prepare, its_each] = other.parts();
            let gains = [(prepare + each) / (its_prepare + its_each), each / its_each];
            (
                (its_prepare - prepare) / (each - its_each),
                gains.map(|gain| gain > WORTH_A_CHANGE),
                other,
            )
        });
        let fewer = crossings.clone().filter(|(at, [once, _], _)| *once && *at >= 1.0 && runs > 1);
        let more = crossings.filter(|(_, [_, in_the_end], _)| *in_the_end);
        [
            fewer
                .map(|(at, _, other)| ((at as u32).min(runs - 1), other))
                .max_by_key(|(at, _)| *at),
            more.map(|(at, _, other)| ((at.ceil() as u32).max(runs.saturating_add(1)), other))
                .min_by_key(|(at, _)| *at),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_advice_changes_where_the_lines_of_total_time_cross() {
        let timed = |prepare: f64, each: f64| {
            let setting = Setting {
                engine: format!("{prepare}"),
                external: None,
                options: [].into(),
                twin: 0,
            };
            Timed {
                setting,
                workers: vec![[prepare, each]],
                wall: 0.0,
                recorded: Sample::default(),
            }
        };
        let all = [
            timed(0.0, 10.0),
            timed(45.0, 4.0),
            timed(500.0, 1.0),
            timed(46.0, 3.9),
            timed(9e3, 0.1),
        ];
        let changes = |best: usize, runs| {
            all[best].changes(runs, &all).map(|it| it.map(|(at, it)| (at, it.parts()[0])))
        };
        assert_eq!(changes(1, 50), [Some((7, 0.0)), Some((152, 500.0))]);
        assert_eq!(changes(0, 1), [None, Some((8, 45.0))]);
    }
}
