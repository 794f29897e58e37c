//! The fastest contender for each piece of work, with and without preparation.

use cachewalk_base::stats;

use super::cell::Cell;
use super::experiment::Experiment;
use super::quantity::Quantity;
use super::speedup;
use super::verdict::TIE;
use crate::format::group_by;
use crate::format::table::{Entry, Table};
use crate::format::unit::Unit;

type Time = fn(&Cell) -> Option<Quantity>;

/// How far one contender is ahead of the next.
pub struct Lead<'s> {
    /// The faster, then the slower.
    pub cells: [&'s Cell<'s>; 2],
    /// The faster one's.
    time: f64,
    /// The slower one's time over the faster one's.
    ratio: Quantity,
}

impl Lead<'_> {
    /// Why the order is not certain, by an interval that misses with the chance `risk`.
    fn doubt(&self, risk: f64) -> Option<&'static str> {
        let estimate = self.ratio.estimate_at(risk);
        let is_undefined = estimate.low.is_none() && self.ratio.varies();
        match estimate.ends() {
            _ if self.ratio.lacks_samples() || is_undefined => Some("no interval"),
            (low, _) if low > 1.0 => None,
            (low, high) if low >= 1.0 - TIE && high <= 1.0 + TIE => Some(A_TIE),
            _ => Some("within noise"),
        }
    }

    /// Whether more samples could change the order, or show a tie.
    pub fn is_open(&self) -> bool {
        self.doubt(stats::RISK_TO_STOP).is_some_and(|doubt| doubt != A_TIE)
    }

    pub fn is_sure(&self) -> bool {
        self.doubt(self.ratio.risk()).is_none()
    }

    pub fn factor(&self) -> f64 {
        self.ratio.value()
    }

    /// Who leads whom, by how much and how surely.
    pub fn in_words(&self) -> String {
        let [first, second] = self.cells.map(Cell::name);
        let interval =
            Some(Unit::Ratio.interval(&self.ratio.estimate())).filter(|it| !it.is_empty());
        let doubt = self.doubt(self.ratio.risk()).map(str::to_owned);
        let sureness: Vec<_> = interval.into_iter().chain(doubt).collect();
        let (time, lead) = (Unit::Seconds.show(self.time), Unit::Ratio.show(self.factor()));
        let words = format!("{first} in {time}, {lead} as fast as {second}");
        if sureness.is_empty() { words } else { format!("{words} ({})", sureness.join("; ")) }
    }

    /// The winner's name, its time, and its lead.
    fn entries(&self) -> [Entry; 3] {
        let [first, second] = self.cells.map(Cell::name);
        let doubt =
            self.doubt(self.ratio.risk()).map(|doubt| format!(" ({doubt})")).unwrap_or_default();
        let words = format!("{} over {second}{doubt}", Unit::Ratio.show(self.ratio.value()));
        [first.into(), Entry::number(Some(self.time), &Unit::Seconds), words.into()]
    }
}

const A_TIE: &str = "a tie";

/// The contenders for each piece of work. Bounds take no part.
fn rivals<'s>(experiment: &'s Experiment<'s>) -> Vec<Vec<&'s Cell<'s>>> {
    let ranked = experiment.cells.iter().filter(|cell| !cell.is_bound());
    group_by(ranked, |cell| &cell.setting).into_iter().map(|(_, cells)| cells).collect()
}

/// For each piece of work: every contender's lead over the next, and the winner's with preparation.
pub fn leads<'s>(experiment: &'s Experiment<'s>) -> Vec<Lead<'s>> {
    let of_work = |cells: Vec<&'s Cell<'s>>| {
        order(&cells, running).into_iter().chain(order(&cells, with_preparation).into_iter().next())
    };
    rivals(experiment).into_iter().flat_map(of_work).collect()
}

/// For the work that at least two contenders finished: the lead without preparation, and with it.
pub fn winners<'s>(experiment: &'s Experiment<'s>) -> Vec<(Lead<'s>, Option<Lead<'s>>)> {
    let of_work = |cells: Vec<&'s Cell<'s>>| {
        let first = |time| order(&cells, time).into_iter().next();
        Some((first(running)?, first(with_preparation)))
    };
    rivals(experiment).into_iter().filter_map(of_work).collect()
}

/// Rows for the work that at least two contenders finished.
pub fn table(experiments: &[Experiment]) -> Table {
    let rows = experiments.iter().flat_map(|experiment| {
        let swept = experiment.swept();
        winners(experiment).into_iter().map(move |(many, once)| {
            let (cell, head) = (many.cells[0], many.cells[0].head());
            let [fastest, time, lead] = many.entries();
            let [fastest_once, time_once, lead_once] =
                once.map(|it| it.entries()).unwrap_or_default();
            [
                ("experiment", if experiments.len() > 1 { &head.experiment } else { "" }.into()),
                ("graph", head.graph.as_str().into()),
                ("workload", head.workload.as_str().into()),
                ("setting", cell.describe_all(&swept).into()),
                ("threads", Entry::number(Some(head.threads.into()), &Unit::Plain)),
                ("fastest", fastest),
                ("time", time),
                ("lead", lead),
                ("fastest with preparation", fastest_once),
                ("time", time_once),
                ("lead", lead_once),
            ]
        })
    });
    Table::of_rows(rows).without_empty_columns()
}

fn running(cell: &Cell) -> Option<Quantity> {
    cell.number("seconds").ok()
}

fn with_preparation(cell: &Cell) -> Option<Quantity> {
    speedup::one_shot(cell).ok()
}

/// Each contender's lead over the next, from the fastest on.
fn order<'s>(cells: &[&'s Cell<'s>], time: Time) -> Vec<Lead<'s>> {
    let mut timed: Vec<_> = cells.iter().filter_map(|cell| Some((time(cell)?, *cell))).collect();
    timed.sort_by(|a, b| a.0.value().total_cmp(&b.0.value()));
    let lead = |[(fast, first), (slow, second)]: [&(Quantity, &'s Cell<'s>); 2]| {
        let ratio = slow.clone().over(fast.clone()).finite().ok()?;
        Some(Lead { cells: [first, second], time: fast.value(), ratio })
    };
    // Where the medians are close, the paired ratios know the order better.
    let paired = |pair: &[(Quantity, &'s Cell<'s>)]| {
        let by_medians = lead([&pair[0], &pair[1]]).filter(|lead| lead.ratio.value() >= 1.0);
        by_medians.or_else(|| lead([&pair[1], &pair[0]]))
    };
    timed.windows(2).filter_map(paired).collect()
}
