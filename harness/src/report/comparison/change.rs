//! Whether a cell changed between two runs, or only the machine did.
//!
//! There are three yardsticks: the clock, the fixed reference that is timed beside each run, and
//! the baseline contender. A slower machine moves only the first, and a change that slows every
//! contender moves the first two. So a change counts once two of them show it.

use crate::report::cell::Cell;
use crate::report::quantity::{Quantity, Tag};
use crate::report::unit::Unit;
use crate::results::Status;
use crate::stats::Estimate;

/// What became of a cell. Less is taken to be better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// The whole interval is above the threshold.
    Worse,
    Better,
    /// The whole interval is within the threshold.
    Same,
    /// The interval reaches both sides of the threshold.
    Unclear,
    /// The clock shows a change, which the reference or the baseline shares.
    SlowerMachine,
    FasterMachine,
    TooFewSamples,
    /// It had a value, and now fails in this way.
    Broke(Status),
    /// One side has no value, for no fault of the new run.
    NotCompared,
}

impl Change {
    pub fn is_regression(self) -> bool {
        matches!(self, Self::Worse | Self::Broke(_))
    }

    /// `threshold` is a share: 0.05 calls 1.05 times as much worse, and 1 / 1.05 better.
    pub(super) fn of(ratio: &Quantity, threshold: f64) -> Self {
        let (worse, better, estimate) =
            (1.0 + threshold, 1.0 / (1.0 + threshold), ratio.estimate());
        match estimate.ends() {
            _ if lacks_samples(ratio) => Self::TooFewSamples,
            _ if estimate.low.is_none() && ratio.varies() => Self::Unclear,
            (low, _) if low > worse => Self::Worse,
            (_, high) if high < better => Self::Better,
            (low, high) if low >= better && high <= worse => Self::Same,
            _ => Self::Unclear,
        }
    }

    /// Where the old median is 0 there is no ratio, so a difference decides.
    pub(super) fn since_zero(new: &Quantity) -> Self {
        match new.estimate().ends() {
            _ if lacks_samples(new) => Self::TooFewSamples,
            (low, _) if low > 0.0 => Self::Worse,
            (_, high) if high <= 0.0 => Self::Same,
            _ => Self::Unclear,
        }
    }
}

fn lacks_samples(quantity: &Quantity) -> bool {
    quantity.tags.has(Tag::FewRepetitions) || quantity.tags.has(Tag::TimedOnce)
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Worse => "REGRESSION",
            Self::Better => "better",
            Self::Same => "same",
            Self::Unclear => "unclear",
            Self::SlowerMachine => "slower machine",
            Self::FasterMachine => "faster machine",
            Self::TooFewSamples => "too few samples",
            Self::Broke(status) => return write!(f, "REGRESSION: now {}", status.name()),
            Self::NotCompared => "not compared",
        })
    }
}

/// A cell in the old run and in the new.
pub type Sides<'s> = [&'s Cell<'s>; 2];

/// New over old, of one column.
pub fn growth(cells: Sides, column: &str) -> Option<Quantity> {
    let [old, new] = cells.map(|cell| cell.number(column).ok());
    new?.over(old?).finite().ok()
}

/// The same, where each run first sets the column against the yardstick's, turn by turn.
fn growth_against(cells: Sides, column: &str, yardstick: Sides, its: &str) -> Option<Quantity> {
    let [old, new] = [0, 1]
        .map(|side| Some(cells[side].number(column).ok()?.over(yardstick[side].number(its).ok()?)));
    new?.over(old?).finite().ok()
}

/// New over old, by each yardstick that both runs have.
pub struct Yardsticks {
    pub clock: Quantity,
    pub reference: Option<Quantity>,
    pub baseline: Option<Quantity>,
    /// Whether either run had to share its CPUs. The reference and the baseline are then in CPU time.
    pub contended: bool,
    /// Whether there is no CPU time to judge a contended run by.
    blind: bool,
}

impl Yardsticks {
    pub fn new(
        cells: Sides,
        baseline: Option<Sides>,
        column: &str,
        threshold: f64,
    ) -> Option<Self> {
        let clock = growth(cells, column)?;
        let is_time = Unit::of_column(column) == Unit::Seconds;
        let contended = is_time && cells.iter().any(|cell| cell.was_contended());
        // Waiting for a CPU slows a short reference, a serial engine and one with many barriers by
        // different factors, so their wall-clock times say nothing of each other.
        let in_cpu_time =
            contended && column == "seconds" && growth(cells, "cpu_seconds").is_some();
        let (column, reference) = match in_cpu_time {
            true => ("cpu_seconds", "reference_cpu_seconds"),
            false => (column, "reference_seconds"),
        };
        // A reference that has not moved would only add its own noise.
        let reference = growth(cells, reference).filter(|_| is_time).and_then(|machine| {
            match machine.value().ln().abs() <= threshold.ln_1p() {
                true => growth(cells, column),
                false => growth_against(cells, column, cells, reference),
            }
        });
        let baseline = baseline.filter(|_| is_time);
        let baseline =
            baseline.and_then(|baseline| growth_against(cells, column, baseline, column));
        Some(Self { clock, reference, baseline, contended, blind: contended && !in_cpu_time })
    }

    /// The ratio with the machine's part taken out, if that can be done.
    pub fn adjusted(&self) -> Option<Estimate> {
        self.reference.as_ref().or(self.baseline.as_ref()).map(Quantity::estimate)
    }

    pub fn change(&self, threshold: f64) -> Change {
        let by_clock = Change::of(&self.clock, threshold);
        let others = self.reference.iter().chain(&self.baseline);
        let others: Vec<_> = others.map(|ratio| Change::of(ratio, threshold)).collect();
        let shows = |change| {
            let votes = others.iter().chain([&by_clock]).filter(|vote| **vote == change).count();
            match () {
                () if self.blind => false,
                // Under load the clock shows anything, and the others do not know that they agree.
                () if self.contended => {
                    let opposite =
                        if change == Change::Worse { Change::Better } else { Change::Worse };
                    by_clock != opposite && others.iter().all(|vote| *vote == change) && votes > 0
                }
                () => votes >= (1 + others.len()).min(2),
            }
        };
        let is_explained = |sign: f64| {
            let adjusted = self.reference.iter().chain(&self.baseline).map(Quantity::value);
            self.contended
                || adjusted.into_iter().any(|ratio| sign * ratio.ln() <= threshold.ln_1p())
        };
        match by_clock {
            Change::TooFewSamples => by_clock,
            _ if shows(Change::Worse) => Change::Worse,
            _ if shows(Change::Better) => Change::Better,
            Change::Worse if is_explained(1.0) => Change::SlowerMachine,
            Change::Better if is_explained(-1.0) => Change::FasterMachine,
            _ if shows(Change::Same) => Change::Same,
            _ => Change::Unclear,
        }
    }
}
