//! How often a cell is run, and by how many worker processes.

use std::time::Duration;

use cachewalk_base::stats::{self, Observation, Samples};

use super::node::{Node, Parsed};
use crate::results::{self, Sample};

const MOST_REPETITIONS: u32 = 100_000;
/// Stops very short runs, which would otherwise fill a [`Goal`]'s budget with thousands of rows.
const MOST_AUTOMATIC: usize = 200;
const USUAL_WORKERS: u32 = 5;
/// Three workers give an interval, but one that is too wide to settle much.
const WORKERS_BEFORE_SETTLING: u32 = 4;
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

    /// Reads a spec's `repetitions` and `workers`.
    pub(super) fn read(root: &Node) -> Parsed<Self> {
        let mut read = root.optional("repetitions", Self::read_rule)?.unwrap_or(Self::exactly(5));
        if read.until_settled.is_some() {
            let (least, most) = (stats::FEWEST_SAMPLES as u32, stats::MOST_WORKERS as u32);
            read.workers =
                root.optional("workers", |node| node.whole(least, most))?.unwrap_or(read.workers);
            read.least = read.workers;
        } else if let Some(workers) =
            root.optional("workers", |node| node.whole(1, MOST_REPETITIONS))?
        {
            read.workers = workers.min(read.least);
        }
        Ok(read)
    }

    fn read_rule(node: &Node) -> Parsed<Self> {
        let budget = || Ok(node.optional("budget", Node::duration)?.unwrap_or(USUAL_BUDGET));
        if node.is("settled") || node.get("until").is_some() {
            let mut settles_rankings = true;
            if node.is_map() {
                node.allow_keys(&["until", "budget"])?;
                let aims = [("settled", true), ("judged", false)];
                settles_rankings = node.require("until")?.choice(&aims)?;
            }
            return Ok(Self {
                settles_rankings,
                until_settled: Some(budget()?),
                ..Self::exactly(WORKERS_BEFORE_SETTLING)
            });
        }
        if node.is_map() {
            node.allow_keys(&["precision", "budget", "until"])?;
        } else if !node.is("auto") {
            let expected =
                "a count from 1 to 100000, `settled`, `auto`, or a `precision` and `budget`";
            return node
                .whole(1, MOST_REPETITIONS)
                .map(Self::exactly)
                .map_err(|_| node.unexpected(expected));
        }
        let share = |text: &str| {
            let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |n| (n.trim(), 100.0));
            number.parse().ok().map(|x: f64| x / whole).filter(|x| *x > 0.0 && *x < 1.0)
        };
        let precision =
            node.optional("precision", |node| node.read("a share such as 2%", share))?;
        let goal = Goal { precision: precision.unwrap_or(0.02), budget: budget()? };
        Ok(Self { goal: Some(goal), ..Self::exactly(5) })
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
    use serde_json::json;

    use super::*;

    fn read(keys: serde_json::Value) -> Repetitions {
        Repetitions::read(&Node::from_json(keys)).unwrap()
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
