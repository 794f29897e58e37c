//! Progress on standard error: a bar on a terminal, and a line now and then elsewhere.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use cachewalk_base::say;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::schedule::{ELAPSED, Pass};
use crate::results::{self, Sample};
use crate::spec::Cell;

/// Without a bar, passes are announced no more often than this.
const BETWEEN_LINES: Duration = Duration::from_secs(30);

/// Estimates the time left from what each cell's workers have taken. It draws only between runs, and
/// starts no thread that could disturb one.
pub struct Progress {
    bar: ProgressBar,
    start: Instant,
    /// When time was last charged to a cell, and when a line was last written.
    charged: Instant,
    written: Instant,
    cells: HashMap<u32, Account>,
    is_settling: bool,
    said: HashSet<String>,
}

/// One cell's workers, and the seconds that they took.
#[derive(Clone, Copy, Default)]
struct Account {
    had: f64,
    owed: f64,
    spent: f64,
    /// What it may spend in all while a question is open.
    budget: f64,
}

impl Progress {
    /// Takes each cell with the rows that it has.
    pub fn new<'c>(cells: impl Iterator<Item = (&'c Cell, &'c [&'c Sample])>) -> Self {
        let account = |(cell, rows): (&Cell, &[&Sample])| {
            let (rule, had) = (cell.method.repetitions, results::workers(rows) as f64);
            let budget =
                rule.until_settled.or(rule.goal.map(|goal| goal.budget)).unwrap_or_default();
            let account = Account {
                owed: if rule.need_more(rows) {
                    (f64::from(rule.workers) - had).max(1.0)
                } else {
                    0.0
                },
                had,
                spent: rows.iter().filter_map(|row| row.number(ELAPSED)).sum(),
                budget: budget.as_secs_f64(),
            };
            (cell.id, account)
        };
        let style = ProgressStyle::with_template("{bar:16} {prefix} {wide_msg}");
        let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
        let (cells, now, said) = (cells.map(account).collect(), Instant::now(), HashSet::new());
        Self { bar, start: now, charged: now, written: now, cells, is_settling: false, said }
    }

    /// Announces a group, where no bar shows it.
    pub fn group(&self, place: usize, count: usize, name: &str) {
        if self.bar.is_hidden() {
            let left = self.time_left().map(|(_, words)| format!("; {words}")).unwrap_or_default();
            say!("[{place}/{count}] {name}{left}");
        }
    }

    /// Takes note of a pass after the first.
    pub fn pass(&mut self, pass: &Pass<'_>) {
        self.is_settling = pass.is_settling;
        if pass.is_settling {
            self.cells
                .iter_mut()
                .filter(|(id, _)| !pass.due.contains_key(id))
                .for_each(|(_, it)| it.budget = 0.0);
        }
        if self.bar.is_hidden() && self.written.elapsed() >= BETWEEN_LINES {
            self.written = Instant::now();
            self.time_left()
                .into_iter()
                .for_each(|(_, words)| say!("repeating in fresh workers; {words}"));
        }
    }

    pub fn show(&self, activity: String) {
        if self.bar.is_hidden() {
            return;
        }
        let (left, words) = self.time_left().unzip();
        let done = left.map_or(0, |_| self.start.elapsed().as_secs());
        self.bar.set_length(done + left.map_or(1, |left| left.as_secs()));
        self.bar.set_position(done);
        self.bar.set_prefix(words.map(|words| words + ":").unwrap_or_default());
        self.bar.set_message(activity);
    }

    pub fn say(&self, line: &str) {
        self.bar.suspend(|| say!("{line}"));
    }

    pub fn say_once(&mut self, line: String) {
        if self.said.insert(line.clone()) {
            self.say(&line);
        }
    }

    pub fn prepared(&mut self, cell: &Cell) {
        self.charge(cell);
        self.cells
            .entry(cell.id)
            .and_modify(|it| (it.had, it.owed) = (it.had + 1.0, (it.owed - 1.0).max(0.0)));
    }

    /// Puts the time since the last charge down to this cell.
    pub fn charge(&mut self, cell: &Cell) {
        let seconds = std::mem::replace(&mut self.charged, Instant::now()).elapsed().as_secs_f64();
        self.cells.entry(cell.id).and_modify(|account| account.spent += seconds);
    }

    pub fn abandoned(&mut self, cell: &Cell) {
        self.cells.remove(&cell.id);
    }

    fn time_left(&self) -> Option<(Duration, String)> {
        time_left(&Vec::from_iter(self.cells.values().copied()), self.is_settling)
    }
}

/// What the workers that are owed will take, up to every budget being spent too. A cell that has not
/// run may take any time, so while there is one this is only the least.
fn time_left(accounts: &[Account], is_settling: bool) -> Option<(Duration, String)> {
    let (mut owed, mut most) = (0.0, 0.0);
    for it in accounts.iter().filter(|it| it.had > 0.0) {
        let workers = it.owed * it.spent / it.had;
        (owed, most) = (owed + workers, most + workers.max(it.budget - it.spent));
    }
    let [owed, most] = [owed, most].map(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let (least, most) = (HumanDuration(owed?), HumanDuration(most?));
    let (left, words) = match () {
        () if is_settling => (most.0, format!("at most about {most}")),
        () if least.0.is_zero() => return None,
        () if accounts.iter().any(|it| it.had == 0.0 && it.owed > 0.0) => {
            (most.0, format!("over {least}"))
        }
        () if most.0 > least.0.mul_f64(1.5) => (most.0, format!("{least} to {most}")),
        () => (least.0, format!("about {least}")),
    };
    Some((left, words + " left"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_claims_no_more_than_the_workers_so_far_have_shown() {
        let words =
            |accounts: &[Account], is_settling| time_left(accounts, is_settling).map(|it| it.1);
        let unseen = Account { owed: 3.0, ..Account::default() };
        let seen = Account { had: 1.0, owed: 2.0, spent: 5.0, budget: 0.0 };
        let open = Account { budget: 30.0, ..seen };
        assert_eq!(words(&[unseen], false), None);
        assert_eq!(words(&[seen, unseen], false).unwrap(), "over 10 seconds left");
        assert_eq!(words(&[seen, seen], false).unwrap(), "about 20 seconds left");
        assert_eq!(words(&[open], false).unwrap(), "10 seconds to 25 seconds left");
        assert_eq!(words(&[open], true).unwrap(), "at most about 25 seconds left");
    }
}
