//! A cell's misses of the last-level cache, per edge and by array.

use super::cell::Cell;
use super::quantity::Quantity;
use super::speedup::per_edge;
use crate::format::distinct;

/// From the processor's counters, or else from the simulator.
pub fn counted(cell: &Cell) -> Option<Quantity> {
    per_edge(cell, cell.read_rows(&[false, true], "llc_misses").ok()?.number().ok()?).ok()
}

/// The simulated misses of reads and writes on each array, the most first.
pub fn by_array(cell: &Cell) -> Vec<(String, Quantity)> {
    let of_column = |column: &str| {
        let name = column.strip_prefix("simulated_misses_on_")?.replace('_', " ");
        Some((name, per_edge(cell, cell.number(column).ok()?).ok()?))
    };
    let mut arrays: Vec<_> = distinct(cell.columns()).into_iter().filter_map(of_column).collect();
    arrays.retain(|(_, misses)| misses.value() > 0.0);
    arrays.sort_by(|a, b| b.1.value().total_cmp(&a.1.value()));
    arrays
}
