//! The same cells and claims in two result folders, and whether they changed.

mod change;
mod claims;
mod matching;
mod set_up;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use cachewalk_base::stats::Estimate;
pub use change::Change;
use change::{Margin, Sides, Yardsticks, growth};
use claims::ChangedClaim;
use matching::Entry;

use super::experiment::Experiment;
use super::quantity::{Quantity, Tag};
use crate::format::unit::Unit;
use crate::results::columns::{Better, Column};
use crate::results::{Folder, PlannedCell, Status};
use crate::spec::language::Function;

/// A cell that has a column in either folder.
pub struct Pair<'a> {
    pub cell: &'a PlannedCell,
    pub column: &'a str,
    /// The medians.
    pub old: Option<f64>,
    pub new: Option<f64>,
    /// New over old.
    pub ratio: Option<Estimate>,
    /// The same, with the machine's change taken out.
    pub adjusted: Option<Estimate>,
    pub change: Change,
    /// Whether the samples neither show a regression nor rule one out.
    pub lacks_evidence: bool,
}

#[derive(Default)]
pub struct Comparison<'a> {
    pub pairs: Vec<Pair<'a>>,
    /// For each column, the geometric mean of the cells' ratios.
    pub overall: Vec<(&'a str, Estimate)>,
    /// How the machine differed, if it did.
    pub machine: BTreeSet<String>,
    pub claims: Vec<ChangedClaim>,
    /// How the two set-ups differ.
    pub warnings: BTreeSet<String>,
}

impl<'a> Comparison<'a> {
    pub fn new(old: &'a Folder, new: &'a Folder, columns: &[&'a str], threshold: f64) -> Self {
        let [before, after] = [old, new].map(Experiment::all);
        // A spec is named after its file, so two single specs match whatever they are called.
        let by_experiment = before.len().max(after.len()) > 1;
        let matched = matching::matched([old, new], [&before, &after], by_experiment);
        let both = || matched.iter().filter_map(|[then, now]| then.as_ref().zip(now.as_ref()));
        let tests =
            |column: &&str| both().filter(|(_, now)| now.cell.number(column).is_ok()).count();
        let margin = Margin::new(threshold, columns.iter().map(tests).sum());
        let mut comparison = Self {
            claims: claims::changed(&before, &after, by_experiment),
            warnings: set_up::changed_set_up(old, new).into_iter().collect(),
            ..Self::default()
        };
        let settings =
            both().map(|(then, now)| set_up::changed_settings(then.cell.head(), now.cell.head()));
        comparison.warnings.extend(settings.flatten());
        columns.iter().for_each(|column| comparison.add(&matched, column, margin));
        comparison
    }

    fn add(&mut self, matched: &[[Option<Entry<'a, '_>>; 2]], column: &'a str, margin: Margin) {
        let (mut yardsticks, mut references) = (Vec::new(), Vec::new());
        for entries in matched {
            let mut measured = None;
            if let [Some(then), Some(now)] = entries {
                let cells = [&then.cell, &now.cell];
                let baseline = then.baseline.as_ref().zip(now.baseline.as_ref()).map(Sides::from);
                measured = Yardsticks::new(cells, baseline, column, margin.threshold);
                references.extend(measured.as_ref().and(growth(cells, "reference_seconds")));
                if measured.as_ref().is_some_and(|by| by.clock.tags.has(Tag::UnlikeCounts)) {
                    let [old, new] = cells.map(|cell| cell.head().counter_of(column));
                    self.warnings.insert(format!("`{column}` was counted by {old}, then by {new}"));
                }
            }
            // A cell has timed and simulated rows, and only one kind has this column.
            self.pairs.extend(Pair::new(entries, measured.as_ref(), column, margin));
            yardsticks.extend(
                measured.filter(|_| entries.iter().flatten().all(|it| !it.cell.is_bound())),
            );
        }
        let reference =
            geometric_mean(references).filter(|_| Column::of(column).unit() == Unit::Seconds);
        self.machine.extend(machine(reference, &yardsticks, margin));
        let mean = geometric_mean(yardsticks.into_iter().map(|by| by.clock));
        self.overall.extend(mean.map(|mean| (column, mean.estimate())));
    }
}

impl<'a> Pair<'a> {
    /// `None` if neither side has the column.
    fn new(
        entries: &[Option<Entry<'a, '_>>; 2],
        yardsticks: Option<&Yardsticks>,
        column: &'a str,
        margin: Margin,
    ) -> Option<Self> {
        let cell = entries.iter().flatten().last()?.planned;
        let [old, new] = entries.each_ref().map(|it| it.as_ref().map(|it| it.cell.number(column)));
        let change = match (yardsticks, &old, &new) {
            (Some(yardsticks), ..) => yardsticks.change(margin),
            (_, Some(Ok(_)), Some(Ok(new))) => Change::since_zero(new),
            (_, Some(Ok(_)), Some(Err(gap))) => match gap.status {
                Status::Ok => Change::Lost("not measured"),
                status if status.is_failure() => Change::Broke(status),
                status => Change::Lost(status.name()),
            },
            (_, Some(Ok(_)), None) => Change::Lost("no such cell"),
            (_, _, Some(Ok(_))) => Change::NotCompared,
            _ => return None,
        };
        let sign = if Column::of(column).better == Better::More { -1.0 } else { 1.0 };
        let change = match change {
            Change::Worse if sign < 0.0 => Change::Better,
            Change::Better if sign < 0.0 => Change::Worse,
            change => change,
        };
        let change = match entries.each_ref().map(|it| it.as_ref().map(|it| it.cell.is_bound())) {
            [Some(false), Some(true)] if old.as_ref()?.is_ok() && !change.is_regression() => {
                Change::Lost("now a bound")
            }
            [_, Some(true)] if change == Change::Better => Change::Bound,
            _ => change,
        };
        let [old, new] =
            [old, new].map(|side| side.and_then(Result::ok).map(|median| median.value()));
        let ratio = yardsticks.map(|by| match by.clock.estimate() {
            // Repetitions that all agree have an interval, of no width.
            same if !by.clock.varies() && !cell.simulated && change != Change::TooFewSamples => {
                Estimate::within(same.value, Some(same.ends()))
            }
            estimate => estimate,
        });
        let lacks_evidence = match change {
            Change::Unclear | Change::SlowerMachine | Change::FasterMachine => {
                yardsticks.is_none_or(|by| by.may_be_worse(margin, sign))
            }
            change => change == Change::TooFewSamples,
        };
        let adjusted = yardsticks.and_then(Yardsticks::adjusted);
        Some(Self { cell, column, old, new, ratio, adjusted, change, lacks_evidence })
    }
}

fn geometric_mean(ratios: impl IntoIterator<Item = Quantity>) -> Option<Quantity> {
    Quantity::pool(Function::Geomean, ratios.into_iter().map(Ok).collect()).ok()
}

fn machine(reference: Option<Quantity>, yardsticks: &[Yardsticks], margin: Margin) -> Vec<String> {
    let speed = reference.and_then(|reference| {
        let word = match Change::of(&reference, margin) {
            Change::Worse => "slower",
            Change::Better => "faster",
            _ => return None,
        };
        let ratio = Unit::Ratio.show(reference.value());
        Some(format!(
            "the machine was {word} in the new run: the fixed reference took {ratio} as long"
        ))
    });
    let contended = yardsticks.iter().filter(|by| by.contended).count();
    let load = (contended > 0).then(|| {
        format!(
            "{contended} cells shared their CPUs with other programs, and are judged by CPU time"
        )
    });
    speed.into_iter().chain(load).collect()
}
