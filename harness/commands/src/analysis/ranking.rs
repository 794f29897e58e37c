//! Who is ahead on each piece of work, and how surely.
//!
//! Contenders are ordered by the very speed-ups that are shown for them. A table has many rows, and
//! any of them could name a winner by luck, so they share one risk of 5%, by Bonferroni's rule.

use cachewalk_base::stats;

use super::cell::Cell;
use super::experiment::Experiment;
use super::quantity::Quantity;
use super::speedup::{self, Cost};
use super::verdict::TIE;
use crate::format::group_by;

/// How far one contender is ahead of the next.
pub struct Lead<'s> {
    /// The better, then the worse.
    pub cells: [&'s Cell<'s>; 2],
    /// The worse one's cost over the better one's.
    ratio: Quantity,
    /// The rows that share its risk.
    rows: usize,
}

/// The ends of a ratio's interval that misses with the chance `risk`, if it has the samples for one.
fn ends(ratio: &Quantity, risk: f64) -> Option<(f64, f64)> {
    let estimate = ratio.estimate_at(risk);
    let is_undefined = estimate.low.is_none() && ratio.varies();
    (!ratio.lacks_samples() && !is_undefined).then(|| estimate.ends())
}

/// Whether a ratio is surely not 1, where it is one of `rows` that are tested.
pub fn differs(ratio: &Quantity, rows: usize) -> bool {
    ends(ratio, ratio.risk() / rows as f64).is_some_and(|(low, high)| low > 1.0 || high < 1.0)
}

impl Lead<'_> {
    /// Whether more samples could change the order, or show a tie.
    pub fn is_open(&self) -> bool {
        let risk = stats::RISK_TO_STOP.min(self.ratio.risk() / self.rows as f64);
        let is_settled = |(low, high): (f64, f64)| {
            low > 1.0 || high < 1.0 || low >= 1.0 - TIE && high <= 1.0 + TIE
        };
        !ends(&self.ratio, risk).is_some_and(is_settled)
    }

    pub fn is_sure(&self) -> bool {
        self.ratio.value() > 1.0 + TIE && differs(&self.ratio, self.rows)
    }

    /// The leader, or both if they are not told apart.
    pub fn names(&self) -> String {
        let [first, second] = self.cells.map(Cell::name);
        if self.is_sure() { first } else { format!("{first} ≈ {second}") }
    }
}

/// One piece of work. Bounds and the spec's yardsticks take no part.
pub struct Contest<'s> {
    /// The leader among all.
    pub winner: Lead<'s>,
    /// The same for one run with its preparation.
    pub once: Option<Lead<'s>>,
    /// The best but for the baseline, and its lead over the next such.
    pub best: &'s Cell<'s>,
    pub lead: Option<Lead<'s>>,
    /// The baseline, or else the runner-up.
    pub against: &'s Cell<'s>,
}

/// The contenders of each piece of work.
pub fn by_work<'s>(experiment: &'s Experiment<'s>) -> Vec<Vec<&'s Cell<'s>>> {
    group_by(&experiment.cells, |cell| &cell.setting).into_iter().map(|(_, cells)| cells).collect()
}

fn fields<'s>(experiment: &'s Experiment<'s>) -> Vec<Field<'s>> {
    let (works, yardsticks) = (by_work(experiment), experiment.record.yardsticks());
    let rows = works.len();
    let field = |mut cells: Vec<&'s Cell<'s>>| {
        let baseline = experiment.baseline_of(cells[0]);
        let is_yardstick = |cell: &Cell| yardsticks.contains(&cell.head().contender);
        cells.retain(|cell| !cell.is_bound() && !is_yardstick(cell));
        Field { cells, baseline, rows }
    };
    works.into_iter().map(field).collect()
}

/// A contest for each piece of work on which at least two contenders have this cost.
pub fn contests<'s>(experiment: &'s Experiment<'s>, cost: Cost) -> Vec<Contest<'s>> {
    let contest = |field: Field<'s>| {
        let winner = field.order(cost).into_iter().next()?;
        let baseline = field.baseline.filter(|cell| cost(cell).is_ok());
        let is_challenger = |cell: &&Cell| !baseline.is_some_and(|it| std::ptr::eq(it, *cell));
        Some(Contest {
            once: field.order(speedup::one_shot).into_iter().next(),
            best: winner.cells.into_iter().find(is_challenger)?,
            lead: field.challengers().order(cost).into_iter().next(),
            against: baseline.unwrap_or(winner.cells[1]),
            winner,
        })
    };
    fields(experiment).into_iter().filter_map(contest).collect()
}

/// For each piece of work: every contender's lead over the next, the lead among all but the baseline,
/// and the winner's with preparation.
pub fn leads<'s>(experiment: &'s Experiment<'s>) -> Vec<Lead<'s>> {
    let of_work = |field: Field<'s>| {
        let firsts = [field.challengers().order(speedup::each_run), field.order(speedup::one_shot)];
        let firsts = firsts.into_iter().filter_map(|leads| leads.into_iter().next());
        field.order(speedup::each_run).into_iter().chain(firsts)
    };
    fields(experiment).into_iter().flat_map(of_work).collect()
}

/// The cells that are ranked on one piece of work.
struct Field<'s> {
    cells: Vec<&'s Cell<'s>>,
    baseline: Option<&'s Cell<'s>>,
    rows: usize,
}

impl<'s> Field<'s> {
    fn challengers(&self) -> Self {
        let is_other = |cell: &&Cell| !self.baseline.is_some_and(|it| std::ptr::eq(it, *cell));
        Self { cells: self.cells.iter().copied().filter(is_other).collect(), ..*self }
    }

    /// Each contender's lead over the next, from the best on.
    fn order(&self, cost: Cost) -> Vec<Lead<'s>> {
        let baseline = self.baseline.filter(|cell| cost(cell).is_ok());
        let merit = |cell: &Cell| match baseline {
            Some(baseline) => speedup::gain(baseline, cell, cost).map(|gain| gain.value()),
            None => cost(cell).map(|cost| -cost.value()),
        };
        let ranked = self.cells.iter().filter_map(|&cell| Some((merit(cell).ok()?, cell)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let lead = |pair: &[(f64, &'s Cell<'s>)]| {
            let cells @ [better, worse] = [pair[0].1, pair[1].1];
            // Where the two never met, the machine's drift between their runs cancels in their gains.
            let ratio = match baseline
                .filter(|it| !better.took_turns_with(worse) && better.took_turns_with(it))
            {
                Some(baseline) => {
                    let [ours, theirs] = cells.map(|cell| speedup::gain(baseline, cell, cost).ok());
                    ours?.over(theirs?).finite()
                }
                None => speedup::gain(worse, better, cost),
            };
            Some(Lead { cells, ratio: ratio.ok()?, rows: self.rows })
        };
        ranked.windows(2).map_while(lead).collect()
    }
}
