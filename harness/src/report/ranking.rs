//! The fastest contender for each piece of work, with and without preparation.

use super::cell::Cell;
use super::group_by;
use super::language::Operator;
use super::quantity::{Quantity, Tag};
use super::study::Study;
use super::table::{Entry, Table};
use super::unit::Unit;

/// Rows for the work that at least two contenders finished. Bounds take no part.
pub fn table(studies: &[Study]) -> Table {
    let mut table = Table::new([
        "experiment",
        "graph",
        "workload",
        "setting",
        "threads",
        "fastest",
        "time",
        "lead",
        "fastest with preparation",
        "time",
        "lead",
    ]);
    for study in studies {
        let swept = study.swept();
        let ranked = study.cells.iter().filter(|cell| !cell.is_bound());
        for (_, cells) in group_by(ranked, |cell| &cell.setting) {
            let Some(alone) = winner(&cells, |cell| cell.number("seconds").ok()) else { continue };
            let head = cells[0].head();
            let experiment = if studies.len() > 1 { &head.experiment } else { "" };
            let names = [experiment, &head.graph, &head.workload, &cells[0].describe_all(&swept)];
            let threads = Entry::number(Some(head.threads.into()), &Unit::Plain);
            let prepared = winner(&cells, with_preparation).unwrap_or_default();
            let names = names.into_iter().map(Entry::from);
            table.push(names.chain([threads]).chain(alone).chain(prepared));
        }
    }
    table.without_empty_columns()
}

fn with_preparation(cell: &Cell) -> Option<Quantity> {
    let [preparing, running] = ["prepare_seconds", "seconds"].map(|name| cell.number(name).ok());
    Some(Quantity::binary(Operator::Add, preparing?, running?))
}

/// The winner's name, its time, and its lead over the second.
fn winner(cells: &[&Cell], time: fn(&Cell) -> Option<Quantity>) -> Option<[Entry; 3]> {
    let mut timed: Vec<_> = cells.iter().filter_map(|cell| Some((time(cell)?, cell))).collect();
    timed.sort_by(|a, b| a.0.value().total_cmp(&b.0.value()));
    let [(best, first), (next, second), ..] = &timed[..] else { return None };
    let lead = next.clone().over(best.clone()).finite().ok()?;
    let estimate = lead.estimate();
    let doubt = match estimate.low {
        _ if lead.tags.has(Tag::FewRepetitions) => " (no interval)",
        Some(low) if low <= 1.0 => " (within noise)",
        _ => "",
    };
    let words = format!("{} over {}{doubt}", Unit::Ratio.show(estimate.value), second.name());
    let time = Entry::number(Some(best.value()), &Unit::Seconds);
    Some([first.name().into(), time, words.into()])
}
