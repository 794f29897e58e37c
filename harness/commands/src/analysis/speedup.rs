//! What is worked out for a whole cell: its cost with mapping back, its misses per edge, how much
//! faster it is than the baseline, and when its preparation pays off.

use super::cell::Cell;
use super::experiment::Experiment;
use super::quantity::{Gap, NEVER_REPAYS, Quantity};
use crate::results::Sample;
use crate::spec::language::{Function, Operator};

/// Something of which less is better.
pub type Cost = fn(&Cell) -> Result<Quantity, Gap>;

/// The summary's column of this name.
pub fn by_name(experiment: &Experiment, cell: &Cell, column: &str) -> Result<Quantity, Gap> {
    match column {
        "each_run_seconds" => each_run(cell),
        "llc_misses_per_edge" => per_edge(cell, cell.number("llc_misses")?),
        "speedup" => gain(baseline(experiment, cell)?, cell, running),
        "one_shot_speedup" => gain(baseline(experiment, cell)?, cell, one_shot),
        _ => runs_to_repay(cell, baseline(experiment, cell)?),
    }
}

fn baseline<'e>(experiment: &'e Experiment, cell: &Cell) -> Result<&'e Cell<'e>, Gap> {
    experiment.baseline_of(cell).ok_or(Gap::absent("no baseline did this work"))
}

/// How many times less the cell costs than the other.
pub fn gain(other: &Cell, cell: &Cell, cost: Cost) -> Result<Quantity, Gap> {
    cost(other)?.over(cost(cell)?).finite()
}

fn running(cell: &Cell) -> Result<Quantity, Gap> {
    cell.number("seconds")
}

/// One run, and mapping its answers back.
pub fn each_run(cell: &Cell) -> Result<Quantity, Gap> {
    let add = |run, mapping| Quantity::binary(Operator::Add, run, mapping);
    Ok(cell.number(Sample::MAP_BACK).into_iter().fold(running(cell)?, add))
}

/// Preparing, one run, and mapping back.
pub fn one_shot(cell: &Cell) -> Result<Quantity, Gap> {
    let run = each_run(cell)?;
    Ok(Quantity::binary(Operator::Add, cell.number("prepare_seconds")?, run))
}

/// A count over the graph's arcs, taken once for each job and iteration. That is the same for every
/// contender, so one that visits fewer edges gains by it.
pub fn per_edge(cell: &Cell, count: Quantity) -> Result<Quantity, Gap> {
    let arcs = cell.position("arcs").ok_or(Gap::absent("the graph's size was not recorded"))?;
    let times = |column| cell.position(column).unwrap_or(1.0).max(1.0);
    count.over(Quantity::constant(arcs * times("jobs") * times("param_iterations"))).finite()
}

/// The runs after which the time saved has paid for preparing longer than the baseline does. It is
/// worked out from medians, and gives way wherever a paired speed-up says otherwise.
pub fn runs_to_repay(cell: &Cell, baseline: &Cell) -> Result<Quantity, Gap> {
    let less = |a, b| Quantity::of_medians(Operator::Subtract, a, b);
    let saved = less(each_run(baseline)?, each_run(cell)?);
    let cost = less(cell.number("prepare_seconds")?, baseline.number("prepare_seconds")?);
    let gains = |cost: Cost| gain(baseline, cell, cost).is_ok_and(|ratio| ratio.value() > 1.0);
    if std::ptr::eq(cell, baseline) {
        return Err(Gap::absent("it is the baseline"));
    } else if saved.value() <= 0.0 || !gains(running) || !gains(each_run) || cell.is_bound() {
        return Err(Gap::absent(format!("{} {NEVER_REPAYS}", cell.name())));
    }
    let runs = Quantity::of_medians(Operator::Divide, cost, saved);
    let whole = runs.value().ceil();
    let whole = match gain(baseline, cell, one_shot)?.value() >= 1.0 {
        true => whole.clamp(0.0, 1.0),
        false => whole.max(2.0),
    };
    let runs = Quantity::call(Function::Max, vec![runs, Quantity::constant(0.0)]);
    let rounding = Quantity::constant(whole - runs.value());
    let runs = Quantity::of_medians(Operator::Add, runs, rounding);
    Ok(runs.never_negative())
}
