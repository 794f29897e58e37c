//! Whether a cell changed between two runs, or only the machine did.
//!
//! The baseline contender is the best witness of the machine, since it took turns with the cell and
//! does the same kind of work. Where there is none, or it changed too, the fixed reference that is
//! timed beside each run says how much of the clock's change may be the machine's.

use cachewalk_base::stats::{self, Estimate};

use crate::analysis::cell::Cell;
use crate::analysis::quantity::Quantity;
use crate::format::unit::Unit;
use crate::results::Status;
use crate::results::columns::Column;

/// A machine drifts more between runs than within one, so verdicts rest on 99% intervals at least.
const RISK: f64 = 0.01;
/// An engine that leans on the shared cache can feel a neighbour twice as much as the reference.
const SENSITIVITY: i32 = 2;
/// How far sharing the CPUs may move a cell's CPU time against that of a baseline that keeps as many
/// threads busy, and against anything else. A serial engine moves by a fifth against a parallel one.
const LOAD_ON_LIKE: f64 = 1.05;
const LOAD_ON_UNLIKE: f64 = 1.25;

/// What a change must pass.
#[derive(Clone, Copy)]
pub struct Margin {
    /// A share: 0.05 calls 1.05 times as much worse, and 1 / 1.05 better.
    pub threshold: f64,
    /// The chance that one interval misses.
    pub risk: f64,
}

impl Margin {
    /// Any one of the `rows` fails a comparison, so they share its risk, by Bonferroni's rule.
    pub fn new(threshold: f64, rows: usize) -> Self {
        Self { threshold, risk: RISK.min(stats::RISK / rows as f64) }
    }
}

/// What became of a cell. Less is taken to be better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Change {
    /// The whole interval is above the threshold.
    #[strum(to_string = "REGRESSION")]
    Worse,
    Better,
    /// The whole interval is within the threshold.
    Same,
    /// The interval reaches both sides of the threshold.
    Unclear,
    /// The clock shows a change, which the reference or the baseline shares.
    #[strum(to_string = "slower machine")]
    SlowerMachine,
    #[strum(to_string = "faster machine")]
    FasterMachine,
    #[strum(to_string = "too few samples")]
    TooFewSamples,
    /// It had a value, and now fails in this way.
    #[strum(to_string = "REGRESSION: now {0}")]
    Broke(Status),
    /// One side has no value, for no fault of the new run.
    #[strum(to_string = "not compared")]
    NotCompared,
    /// It had a value, and now has none that counts.
    #[strum(to_string = "lost: {0}")]
    Lost(&'static str),
    /// It skips work on purpose, so costing less is no gain.
    #[strum(to_string = "a bound")]
    Bound,
}

impl Change {
    pub fn is_regression(self) -> bool {
        matches!(self, Self::Worse | Self::Broke(_))
    }

    pub(super) fn of(ratio: &Quantity, margin: Margin) -> Self {
        Self::beyond(ratio, margin, 1.0)
    }

    /// The same, where the machine may account for any factor between 1 and `machine`.
    fn beyond(ratio: &Quantity, Margin { threshold, risk }: Margin, machine: f64) -> Self {
        let (worse, better) = (1.0 + threshold, 1.0 / (1.0 + threshold));
        let estimate = ratio.estimate_at(risk);
        match estimate.ends() {
            _ if ratio.lacks_samples() => Self::TooFewSamples,
            _ if estimate.low.is_none() && ratio.varies() => Self::Unclear,
            (low, _) if low > worse * machine.max(1.0) => Self::Worse,
            (_, high) if high < better * machine.min(1.0) => Self::Better,
            (low, high) if low >= better && high <= worse => Self::Same,
            _ => Self::Unclear,
        }
    }

    /// Where the old median is 0 there is no ratio, so a difference decides.
    pub(super) fn since_zero(new: &Quantity) -> Self {
        match new.estimate().ends() {
            _ if new.lacks_samples() => Self::TooFewSamples,
            (low, _) if low > 0.0 => Self::Worse,
            (_, high) if high <= 0.0 => Self::Same,
            _ => Self::Unclear,
        }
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

/// Whether a cell keeps about as many threads busy as its baseline, by a run that had its CPUs to
/// itself if there is one.
fn are_alike(cells: Sides, baseline: Sides) -> bool {
    let busy = |cell: &Cell| Some(cell.median("cpu_seconds")? / cell.median("seconds")?);
    let side = usize::from(cells[0].was_contended());
    let ratio = busy(cells[side]).zip(busy(baseline[side])).map(|(ours, its)| ours / its);
    ratio.is_some_and(|ratio| ratio.max(1.0 / ratio) < LOAD_ON_UNLIKE)
}

/// New over old, by each yardstick that both runs have.
pub struct Yardsticks {
    pub clock: Quantity,
    /// Set against the reference, and against the baseline.
    reference: Option<Quantity>,
    baseline: Option<Quantity>,
    /// The baseline's own clock.
    baseline_clock: Option<Quantity>,
    /// The reference's own, or 1.
    machine: f64,
    /// Whether either run had to share its CPUs. The reference and the baseline are then in CPU time.
    pub contended: bool,
    /// Whether there is no CPU time to judge a contended run by.
    blind: bool,
    /// In a contended run, the cell's own CPU time, if the baseline [is like it](are_alike).
    beside_like: Option<Quantity>,
}

impl Yardsticks {
    pub fn new(
        cells: Sides,
        baseline: Option<Sides>,
        column: &str,
        threshold: f64,
    ) -> Option<Self> {
        let clock = growth(cells, column)?;
        let is_time = Column::of(column).unit() == Unit::Seconds;
        let contended = is_time && cells.iter().any(|cell| cell.was_contended());
        // Waiting for a CPU slows a short reference, a serial engine and one with many barriers by
        // different factors, so their wall-clock times say nothing of each other.
        let in_cpu_time =
            contended && column == "seconds" && growth(cells, "cpu_seconds").is_some();
        let (column, reference) = match in_cpu_time {
            true => ("cpu_seconds", "reference_cpu_seconds"),
            false => (column, "reference_seconds"),
        };
        let machine = growth(cells, reference).filter(|_| is_time).map(|ratio| ratio.value());
        // A reference that has not moved would only add its own noise.
        let reference = machine.and_then(|machine| match machine.ln().abs() <= threshold.ln_1p() {
            true => growth(cells, column),
            false => growth_against(cells, column, cells, reference),
        });
        let baseline = baseline.filter(|_| is_time);
        Some(Self {
            clock,
            reference,
            baseline: baseline.and_then(|baseline| growth_against(cells, column, baseline, column)),
            baseline_clock: baseline.and_then(|baseline| growth(baseline, column)),
            machine: machine.unwrap_or(1.0),
            contended,
            blind: contended && !in_cpu_time,
            beside_like: baseline
                .filter(|&baseline| in_cpu_time && are_alike(cells, baseline))
                .and(growth(cells, column)),
        })
    }

    /// The ratio with the machine's part taken out, if that can be done.
    pub fn adjusted(&self) -> Option<Estimate> {
        self.baseline.as_ref().or(self.reference.as_ref()).map(Quantity::estimate)
    }

    /// Whether the ratio that decides leaves room for a regression. `sign` is -1 where more is better.
    pub fn may_be_worse(&self, margin: Margin, sign: f64) -> bool {
        let ratio = self.baseline.as_ref().or(self.reference.as_ref()).unwrap_or(&self.clock);
        let estimate = ratio.estimate_at(margin.risk);
        let (low, high) = estimate.ends();
        estimate.low.is_none() && ratio.varies()
            || [low, high].iter().any(|end| sign * end.max(0.0).ln() > margin.threshold.ln_1p())
    }

    pub fn change(&self, margin: Margin) -> Change {
        let threshold = margin.threshold;
        let by_clock = Change::of(&self.clock, margin);
        let own = if self.contended { self.under_load(margin) } else { self.when_idle(margin) };
        let machine_moved = |sign: f64| {
            let mut adjusted = self.reference.iter().chain(&self.baseline).map(Quantity::value);
            self.contended
                || sign * self.machine.ln() > threshold.ln_1p()
                || adjusted.any(|ratio| sign * ratio.ln() <= threshold.ln_1p())
        };
        match (own, by_clock) {
            (_, Change::TooFewSamples) => by_clock,
            (Change::Worse, Change::Better) | (Change::Better, Change::Worse) if self.contended => {
                Change::Unclear
            }
            (Change::Worse | Change::Better, _) => own,
            (_, Change::Worse) if machine_moved(1.0) => Change::SlowerMachine,
            (_, Change::Better) if machine_moved(-1.0) => Change::FasterMachine,
            (Change::Same, _) => own,
            _ => Change::Unclear,
        }
    }

    fn when_idle(&self, margin: Margin) -> Change {
        let machine = self.machine.powi(SENSITIVITY);
        let by_clock = |clock| Change::beyond(clock, margin, machine);
        // With no reference, nothing says whether the baseline changed or the machine did.
        let has_changed = |clock| {
            self.reference.is_some() && matches!(by_clock(clock), Change::Worse | Change::Better)
        };
        let is_steady = !self.baseline_clock.as_ref().is_some_and(has_changed);
        let Some(baseline) = self.baseline.as_ref().filter(|_| is_steady) else {
            return by_clock(&self.clock);
        };
        // A cell that is as fast as on the kindest reading of the machine has not got worse.
        let (clock, factor) = (self.clock.value(), 1.0 + margin.threshold);
        match Change::of(baseline, margin) {
            Change::Worse if clock <= factor * machine.min(1.0) => Change::Unclear,
            Change::Better if clock >= machine.max(1.0) / factor => Change::Unclear,
            change => change,
        }
    }

    /// The clock shows anything then. A like baseline decides, if the cell's own CPU time agrees.
    /// Otherwise the reference and the baseline must both show a large change.
    fn under_load(&self, margin: Margin) -> Change {
        let threshold = margin.threshold;
        let vote = |ratio: &Quantity, allowance: f64| match Change::of(
            ratio,
            Margin { threshold: (1.0 + threshold) * allowance - 1.0, ..margin },
        ) {
            Change::Same if Change::of(ratio, margin) != Change::Same => Change::Unclear,
            change => change,
        };
        if let Some((own, baseline)) = self.beside_like.as_ref().zip(self.baseline.as_ref()) {
            match (vote(baseline, LOAD_ON_LIKE), own.value()) {
                (Change::Worse, own) if own > 1.0 + threshold => return Change::Worse,
                (Change::Better, own) if own < 1.0 / (1.0 + threshold) => return Change::Better,
                _ => {}
            }
        }
        let mut votes =
            self.reference.iter().chain(&self.baseline).map(|ratio| vote(ratio, LOAD_ON_UNLIKE));
        let first = votes.next().filter(|_| !self.blind);
        first.filter(|first| votes.all(|vote| vote == *first)).unwrap_or(Change::Unclear)
    }
}
