//! The cells that test a claim: those that meet its requirements, and its control's.

use super::aggregate::Aggregate;
use super::cell::Cell;
use super::experiment::{Experiment, without_bounds};
use super::quantity::{Gap, Quantity, Tag};
use super::verdict::{Leaning, Verdict};
use crate::format::unit::{Unit, counted};
use crate::results::columns::{Basis, Column};
use crate::spec::language::{Claim, Expression, Measure, Operator, Requirement};

/// The reason where an optimistic bound reaches the paper's value.
pub const NOT_RULED_OUT: &str = "the bound leaves room for the claim, but cannot show it";

pub struct ClaimTest<'s> {
    experiment: &'s Experiment<'s>,
    claim: &'s Claim,
    /// Those that meet the claim's requirements, or all of its cells if none does.
    pub cells: Vec<&'s Cell<'s>>,
    control_cells: Vec<&'s Cell<'s>>,
    /// Why no cell meets the requirements.
    unmet: Option<String>,
    pub aggregate: Result<Aggregate<'s>, Gap>,
    /// If the claim has one, and it has a value.
    pub control: Option<Aggregate<'s>>,
}

impl<'s> ClaimTest<'s> {
    pub fn new(experiment: &'s Experiment<'s>, claim: &'s Claim) -> Self {
        let select = |filter| experiment.select(filter).map(without_bounds);
        let selected = select(&claim.filter);
        let mut cells = selected.clone().unwrap_or_default();
        let control_cells = claim.control.as_ref().and_then(|control| select(&control.filter).ok());
        let control_cells = control_cells.unwrap_or_default();
        let is_control =
            |cell: &&Cell| control_cells.iter().any(|other| std::ptr::eq(*other, *cell));
        if !cells.iter().all(is_control) {
            cells.retain(|cell| !is_control(cell));
        }

        let lack = |cell: &Cell| lack(experiment, claim, &claim.requires, cell);
        let (all, fit) = (cells.len(), cells.iter().filter(|cell| lack(cell).is_none()).count());
        let unmet = cells.last().filter(|_| fit == 0).and_then(|cell| lack(cell));
        cells.retain(|cell| fit == 0 || lack(cell).is_none());

        let measure = claim.measure.as_ref().map_err(Gap::absent);
        let mut aggregate = measure.clone().and_then(|measure| {
            selected.and_then(|_| Aggregate::new(experiment, &cells, measure, claim))
        });
        if let Some(aggregate) = aggregate.as_mut().ok().filter(|_| cells.len() < all) {
            aggregate.method += &format!("; {} more do not meet `requires`", all - fit);
        }
        let control = Self::control_measure(claim)
            .and_then(|measure| Aggregate::new(experiment, &control_cells, measure, claim).ok());
        Self { experiment, claim, cells, control_cells, unmet, aggregate, control }
    }

    fn control_measure(claim: &Claim) -> Option<&Measure> {
        claim.control.as_ref()?.measure.as_ref().or(claim.measure.as_ref().ok())
    }

    /// The control's verdict, which should be anything but the claim's. Where any gain at all
    /// would confirm the claim, a control that only ties does not, unless the claim ties too.
    pub fn control_verdict(&self) -> Option<Verdict> {
        let control = self.control.as_ref()?;
        let ties =
            |aggregate: &Aggregate| Verdict::is_tie(self.claim, aggregate.value.estimate().ends());
        let verdict = Verdict::of(self.claim, &control.value, control.value.risk()).0;
        let only_ties = ties(control) && self.aggregate.as_ref().is_ok_and(|own| !ties(own));
        Some(if verdict.confirms() && only_ties { Verdict::NoEffect } else { verdict })
    }

    /// Whether the control is too noisy for a verdict, yet looks just like the claim's own cells.
    fn resembles_control(&self, own: &Aggregate) -> bool {
        let Some(control) = self.control.as_ref().map(|it| it.value.estimate()) else {
            return false;
        };
        let ((low, high), (own_low, own_high)) = (control.ends(), own.value.estimate().ends());
        self.control_verdict() == Some(Verdict::Inconclusive)
            && Verdict::of_interval(self.claim, (control.value, control.value)).0.confirms()
            && low <= own_high
            && own_low <= high
    }

    pub fn verdict(&self) -> (Verdict, String) {
        let aggregate = match &self.aggregate {
            Ok(aggregate) => aggregate,
            Err(gap) => return (Verdict::NotMeasurable, gap.reason.clone()),
        };
        if let Some(unmet) = &self.unmet {
            return (Verdict::NotComparable, unmet.clone());
        }
        let (verdict, reason) = match aggregate.verdict() {
            _ if aggregate.value.tags.has(Tag::StandIn) => {
                (Verdict::NotComparable, "this processor has only a stand-in for the event")
            }
            _ if self.experiment.unfinished => {
                (Verdict::Inconclusive, "some cells failed or have not run")
            }
            (own, _) if own.confirms() && self.control_verdict().is_some_and(Verdict::confirms) => {
                (Verdict::NotComparable, "it also holds on its control, where it should fail")
            }
            (own, _) if own.confirms() && self.resembles_control(aggregate) => (
                Verdict::NotComparable,
                "its control, where it should fail, cannot be told from it",
            ),
            (own, _)
                if self.claim.optimistic
                    && (own.confirms() || aggregate.leaning() == Some(Leaning::Near)) =>
            {
                (Verdict::NotComparable, NOT_RULED_OUT)
            }
            ruling => ruling,
        };
        (verdict, reason.to_owned())
    }

    pub fn leaning(&self) -> Option<Leaning> {
        let is_open = !self.experiment.unfinished && self.verdict().0 == Verdict::Inconclusive;
        self.aggregate.as_ref().ok().filter(|_| is_open)?.leaning()
    }

    /// Whether more samples could change the verdict.
    pub fn is_open(&self) -> bool {
        let spoilt = [Tag::Partial, Tag::StandIn, Tag::PartlyCounted];
        let can_move = |Aggregate { value, .. }: &&Aggregate| {
            value.varies() && !spoilt.iter().any(|&tag| value.tags.has(tag))
        };
        let Some(aggregate) = self.aggregate.as_ref().ok().filter(|_| self.unmet.is_none()) else {
            return false;
        };
        let control =
            self.control.iter().filter(|_| aggregate.verdict().0.confirms()).find(can_move);
        let could_hold = |control: &Aggregate| {
            let (low, high) = control.value.estimate_at(cachewalk_base::stats::RISK_TO_STOP).ends();
            let (least, most) = self.claim.range();
            low <= most && least <= high && !control.is_settled()
        };
        can_move(&aggregate) && !aggregate.is_settled() || control.is_some_and(could_hold)
    }

    /// Every cell whose samples the verdict rests on.
    pub fn cells_read(&self) -> Vec<&'s Cell<'s>> {
        let sides = [
            (&self.cells, self.claim.measure.as_ref().ok()),
            (&self.control_cells, Self::control_measure(self.claim)),
        ];
        let mut read = Vec::new();
        for (cells, measure) in sides {
            for (cell, measure) in cells.iter().filter_map(|cell| Some((*cell, measure?))) {
                read.extend(self.experiment.cells_read(&measure.value, cell));
            }
        }
        read
    }
}

/// A value that describes a claim's conditions. Beside a time, the cache is the machine's own: a
/// smaller one that the engines were told of made nothing miss.
pub fn condition(
    experiment: &Experiment,
    claim: &Claim,
    measure: &Measure,
    cell: &Cell,
) -> Result<Quantity, Gap> {
    let mut value = measure.value.clone();
    if let Some(bytes) = cell.usable_llc.filter(|_| is_by_the_clock(claim)) {
        let operands = ["vertex_data_bytes", "cache_llc"].map(Expression::column);
        let ratio = Expression::Binary(Operator::Divide, Box::new(operands));
        value.replace("vertex_data_over_cache", &ratio);
        value.replace("cache_llc", &Expression::Number(bytes));
    }
    experiment.number(&value, cell)
}

/// The first of the requirements that a cell does not meet, in words.
pub fn lack(
    experiment: &Experiment,
    claim: &Claim,
    requirements: &[Requirement],
    cell: &Cell,
) -> Option<String> {
    requirements.iter().find_map(|requirement| shortfall(experiment, claim, requirement, cell))
}

/// How a cell falls short of a requirement, if it does. One that failed is kept, to be reported.
fn shortfall(
    experiment: &Experiment,
    claim: &Claim,
    requirement: &Requirement,
    cell: &Cell,
) -> Option<String> {
    let (measure, least, most) = match requirement {
        Requirement::Absent(thing) => return Some(format!("it needs {thing}")),
        Requirement::Range { .. } if cell.failure(false).is_some() => return None,
        Requirement::Range { measure, least, most } => (measure, *least, *most),
    };
    let (name, show) = (&measure.source, |value| Unit::Plain.show(value));
    match condition(experiment, claim, measure, cell).map(|quantity| quantity.value()) {
        Ok(value) if value < least => {
            Some(format!("it needs `{name}` of at least {}, and has {}", show(least), show(value)))
        }
        Ok(value) if value > most => {
            Some(format!("it needs `{name}` of at most {}, and has {}", show(most), show(value)))
        }
        // Threads that take turns on one CPU show nothing of what a time would be on several.
        Ok(_) if name == "threads" && is_by_the_clock(claim) => {
            let cpus = cell.shared_cpus().filter(|&cpus| f64::from(cpus) < least)?;
            let shared = counted(cpus, "CPU");
            Some(format!("it needs {} threads side by side, and they shared {shared}", show(least)))
        }
        Ok(_) => None,
        Err(gap) => Some(format!("it needs `{name}`, but {}", gap.reason)),
    }
}

/// Whether the claim's value reads a time that was measured by the wall clock.
fn is_by_the_clock(claim: &Claim) -> bool {
    let mut columns = claim.measure.iter().flat_map(|it| it.value.columns()).map(Column::of);
    columns.any(|column| {
        column.is_timed() && !matches!(column.basis, Basis::Projected | Basis::CpuTime)
    })
}
