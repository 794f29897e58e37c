//! How often a cell is run, and by how many worker processes.

use std::time::Duration;

use cachewalk_base::stats::{self, Observation, Samples};
use serde_json::json;

use super::decode::{Decoder, Keys, choice, duration, mapping, parsed, whole};
use super::node::Node;
use crate::results::{self, Sample};

const MOST_REPETITIONS: u32 = 100_000;
/// Stops very short runs, which would otherwise fill a [`Goal`]'s budget with thousands of rows.
const MOST_AUTOMATIC: usize = 200;
const USUAL_WORKERS: u32 = 5;
/// Three workers give an interval, but one that is too wide to settle much.
const WORKERS_BEFORE_SETTLING: u32 = 4;
const USUAL_PRECISION: f64 = 0.02;
const USUAL_BUDGET: Duration = Duration::from_secs(30);

/// When a cell has been repeated enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repetitions {
    pub least: u32,
    /// The fresh processes that `least` is divided among. Never more than it.
    pub workers: u32,
    pub goal: Option<Goal>,
    /// Repeat while a claim or ranking that reads the cell is open, within this wall-clock time.
    pub until_settled: Option<Duration>,
    /// Whether rankings count for that, or only claims.
    pub settles_rankings: bool,
}

/// Repeat until the median is known well enough, or the time is spent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// Half the width of the median's interval, as a share of the median.
    pub precision: f64,
    /// The sum of one cell's timed runs.
    pub budget: Duration,
}

impl Repetitions {
    pub fn exactly(count: u32) -> Self {
        let workers = count.min(USUAL_WORKERS);
        Self { least: count, workers, goal: None, until_settled: None, settles_rankings: false }
    }

    fn until_settled(budget: Duration, settles_rankings: bool) -> Self {
        let first = Self::exactly(WORKERS_BEFORE_SETTLING);
        Self { until_settled: Some(budget), settles_rankings, ..first }
    }

    fn until_precise(precision: f64, budget: Duration) -> Self {
        Self { goal: Some(Goal { precision, budget }), ..Self::exactly(5) }
    }

    /// A spec's `repetitions` and `workers`.
    pub(super) fn declare(keys: &mut Keys) -> Self {
        let rule = keys.optional("repetitions", Self::decoder()).unwrap_or(Self::exactly(5));
        let workers = match rule.until_settled {
            Some(_) => whole(stats::FEWEST_SAMPLES as u32, stats::MOST_WORKERS as u32),
            None => whole(1, MOST_REPETITIONS),
        };
        let workers = workers.help("Fresh processes that share the repetitions (default: up to 5)");
        let workers = keys.optional("workers", workers).unwrap_or(rule.workers);
        let least = if rule.until_settled.is_some() { workers } else { rule.least };
        Self { least, workers: workers.min(least), ..rule }
    }

    fn decoder<'a>() -> Decoder<'a, Self> {
        (whole(1, MOST_REPETITIONS).map(Self::exactly))
            .or_word("settled", Self::until_settled(USUAL_BUDGET, true))
            .or_word("auto", Self::until_precise(USUAL_PRECISION, USUAL_BUDGET))
            .expecting("a count from 1 to 100000, `settled`, `auto`, or a `precision` and `budget`")
            .or_if(Node::is_map, mapping(Self::declare_goal))
            .help("Timed runs of each cell (default: 5)")
    }

    fn declare_goal(keys: &mut Keys) -> Self {
        let schema = || json!({"type": ["number", "string"], "pattern": "^[0-9.eE-]+ ?%?$"});
        let share = parsed("a share such as 2%", schema, |text| {
            let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |n| (n.trim(), 100.0));
            number.parse().ok().map(|x: f64| x / whole).filter(|x| *x > 0.0 && *x < 1.0)
        });
        let precision = keys.optional("precision", share.help("The interval's half-width"));
        let budget = keys.optional("budget", duration().help("The most time for a cell"));
        let aims = choice(&[("settled", true), ("judged", false)]);
        let aims = aims.help("Repeat until claims and rankings are settled, or claims are judged");
        let (until, budget) = (keys.optional("until", aims), budget.unwrap_or(USUAL_BUDGET));
        if until.is_some() && precision.is_some() {
            keys.refuse("give `until` or `precision`, not both");
        }
        match until {
            Some(settles_rankings) => Self::until_settled(budget, settles_rankings),
            None => Self::until_precise(precision.unwrap_or(USUAL_PRECISION), budget),
        }
    }

    /// The more thorough of the two in every respect.
    pub fn or_more(self, other: Self) -> Self {
        let both = self.goal.zip(other.goal).map(|(a, b)| Goal {
            precision: a.precision.min(b.precision),
            budget: a.budget.max(b.budget),
        });
        Self {
            least: self.least.max(other.least),
            workers: self.workers.max(other.workers),
            goal: both.or(self.goal).or(other.goal),
            until_settled: self.until_settled.max(other.until_settled),
            settles_rankings: self.settles_rankings || other.settles_rankings,
        }
    }

    fn lack_the_least(&self, rows: &[&Sample]) -> bool {
        rows.len() < self.least as usize
            || self.until_settled.is_some() && results::workers(rows) < self.workers as usize
    }

    /// Whether a cell with these repetitions may run again, whatever claims are open.
    pub fn allow_more(&self, rows: &[&Sample]) -> bool {
        self.lack_the_least(rows) || self.affordable(rows) > 0
    }

    /// Whether it must.
    pub fn need_more(&self, rows: &[&Sample]) -> bool {
        let imprecise = |goal: Goal| {
            let seen = |row: &&Sample| Some(Observation { turn: row.turn(0), value: row.seconds? });
            let median =
                Samples::new(rows.iter().filter_map(seen)).map(|all| all.estimate(stats::RISK));
            median.is_some_and(|median| {
                let (low, high) = median.ends();
                (median.value - low).max(high - median.value) > goal.precision * median.value
            })
        };
        self.lack_the_least(rows) || self.affordable(rows) > 0 && self.goal.is_some_and(imprecise)
    }

    /// The further runs that the goal's budget allows.
    fn affordable(&self, rows: &[&Sample]) -> usize {
        let spent: f64 = rows.iter().filter_map(|row| row.seconds).sum();
        let left = self.goal.map_or(0.0, |goal| goal.budget.as_secs_f64() - spent);
        ((left / spent * rows.len() as f64).ceil() as usize)
            .min(MOST_AUTOMATIC.saturating_sub(rows.len()))
    }

    /// The repetitions that the cell's next worker owes.
    pub fn quota(&self, rows: &[&Sample]) -> usize {
        let workers_left = (self.workers as usize).saturating_sub(results::workers(rows));
        match (self.least as usize).saturating_sub(rows.len()) {
            // A goal's budget leaves out preparing, so its workers grow long rather than many.
            0 => self.affordable(rows).min(rows.len() / 2).max(1),
            left => left.div_ceil(workers_left.max(1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(keys: serde_json::Value) -> Repetitions {
        mapping(Repetitions::declare).read(&Node::from_json(&keys)).unwrap()
    }

    /// Asks of a cell that has had a worker for each of these times.
    fn ask<T>(times: &[f64], question: impl Fn(&[&Sample]) -> T) -> T {
        let row = |(&seconds, heat): (&f64, u32)| Sample {
            seconds: Some(seconds),
            values: [("heat".to_owned(), heat.into())].into(),
            ..Sample::default()
        };
        let rows: Vec<_> = times.iter().zip(0..).map(row).collect();
        question(&rows.iter().collect::<Vec<_>>())
    }

    #[test]
    fn automatic_repetitions_go_on_until_precise_or_spent() {
        let auto = read(json!({"repetitions": "auto"}));
        let (steady, noisy) = ([1.0, 1.001, 1.002, 0.999, 0.998], [1.0, 1.3, 0.8, 1.1, 0.9]);
        assert!(ask(&steady[..4], |rows| auto.need_more(rows)));
        assert!(ask(&steady, |rows| !auto.need_more(rows) && auto.allow_more(rows)));
        assert!(ask(&noisy, |rows| auto.need_more(rows)));
        assert!(!ask(&noisy.map(|seconds| seconds * 6.0), |rows| auto.allow_more(rows)));
        assert!(!ask(&noisy, |rows| Repetitions::exactly(5).need_more(rows)));
    }

    #[test]
    fn a_count_is_divided_among_the_workers() {
        let first_quota = |keys| read(keys).quota(&[]);
        assert_eq!(first_quota(json!({"repetitions": 3})), 1);
        assert_eq!(first_quota(json!({"repetitions": 12})), 3);
        assert_eq!(first_quota(json!({"repetitions": 12, "workers": 1})), 12);
        assert_eq!(first_quota(json!({"repetitions": 2, "workers": 9})), 1);
    }
}
