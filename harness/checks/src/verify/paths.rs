//! `bfs`, `sssp` and `sswp`, by certificate: no arc offers a vertex a better value, and every value
//! can be traced back to the source along arcs that offer exactly it.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use cachewalk_engines::graph::{Buffer, Vertex, WeightKind};
use cachewalk_engines::workload::Values;
use rayon::prelude::*;

use super::{Rows, Verdict, compare};

/// Beyond this, an `f64` does not hold every whole number.
const EXACT: f64 = (1u64 << 53) as f64;

pub fn distances(rows: Rows, source: Vertex, found: &Values) -> Verdict {
    let source = source as usize;
    let widen = |d: u32, none: u32| if d == none { u64::MAX } else { d.into() };
    match found {
        _ if rows.shape.weights == WeightKind::Real => real_distances(rows, source, found),
        // A byte a vertex stays in cache, which matters to a batch of many searches.
        Values::U32(found) if found.iter().all(|&d| d < 255 || d == u32::MAX) => {
            let bytes = &Buffer::from_fn(found.len(), |v| found[v] as u8)[..];
            whole_distances(rows, source, |v| widen(bytes[v].into(), 255))
        }
        Values::U32(found) => whole_distances(rows, source, |v| widen(found[v], u32::MAX)),
        Values::U64(found) => whole_distances(rows, source, |v| found[v]),
        _ => Err("whole weights must give whole distances".into()),
    }
}

fn whole_distances(rows: Rows, source: usize, value: impl Fn(usize) -> u64 + Sync) -> Verdict {
    let offer = |distance: u64, weight: f64| distance.saturating_add(u64::from(weight as u32));
    certify(rows, source, (0, u64::MAX), value, offer, |a, b| a < b)
}

/// Sums of real weights may be rounded differently, so where the exact certificate fails, Dijkstra's
/// distances decide. Whole weights too large for 32 bits are held as reals, and stay exact.
fn real_distances(rows: Rows, source: usize, found: &Values) -> Verdict {
    let value = |v| found.real(v);
    certify(rows, source, (0.0, f64::INFINITY), value, |d, w| d + w, |a, b| a < b).or_else(|_| {
        let tolerance = if has_whole_weights(rows) { 0.0 } else { 1e-4 };
        compare(value, &dijkstra(rows, source).0, |distance| tolerance * distance)
    })
}

fn has_whole_weights(rows: Rows) -> bool {
    (0..rows.vertices()).all(|u| rows.arcs(u).all(|(_, weight)| weight.fract() == 0.0))
}

pub fn widths(rows: Rows, source: Vertex, found: &Values) -> Verdict {
    certify(rows, source as usize, (f64::INFINITY, 0.0), |v| found.real(v), f64::min, |a, b| a > b)
}

fn certify<T: Copy + PartialEq + Sync + std::fmt::Display>(
    rows: Rows,
    source: usize,
    (at_source, unreached): (T, T),
    value: impl Fn(usize) -> T + Sync,
    offer: impl Fn(T, f64) -> T + Sync,
    is_better: impl Fn(T, T) -> bool + Sync,
) -> Verdict {
    if value(source) != at_source {
        return Err(format!("the source holds {}, not {at_source}", value(source)));
    }
    // A vertex is traced once a strictly better one offers it its value; no cycle can do that.
    let is_settled = |v| AtomicBool::new(v == source || value(v) == unreached);
    let traced: Vec<_> = (0..rows.vertices()).map(is_settled).collect();
    (0..rows.vertices()).into_par_iter().with_min_len(1024).try_for_each(|u| {
        let held = value(u);
        let mut is_traced = false;
        for (v, weight) in rows.arcs(u) {
            // Arcs of an undirected graph are read backwards, which spares a random write.
            let (from, to) = if rows.shape.directed { (held, value(v)) } else { (value(v), held) };
            let offered = offer(from, weight);
            if is_better(offered, to) {
                let v = if rows.shape.directed { v } else { u };
                return Err(format!("the value at index {v} is {to}, but a path gives {offered}"));
            }
            let traces = (offered == to) & is_better(from, to);
            is_traced |= traces;
            if rows.shape.directed && traces {
                traced[v].store(true, Relaxed);
            }
        }
        if is_traced && !rows.shape.directed {
            traced[u].store(true, Relaxed);
        }
        Ok(())
    })?;

    // The rest must hang from traced vertices by arcs that leave the value as it is.
    let mut traced: Vec<bool> = traced.into_iter().map(AtomicBool::into_inner).collect();
    if traced.contains(&false) {
        let mut stack: Vec<_> = (0..rows.vertices()).filter(|&v| traced[v]).collect();
        while let Some(u) = stack.pop() {
            for (v, weight) in rows.arcs(u) {
                if !traced[v] && offer(value(u), weight) == value(v) {
                    traced[v] = true;
                    stack.push(v);
                }
            }
        }
    }
    match traced.iter().position(|&is_traced| !is_traced) {
        Some(v) => Err(format!("the value at index {v} is {}, which no path gives", value(v))),
        None => Ok(()),
    }
}

/// Each vertex's depth from 1, or 0 if unreached, and the reached vertices by depth.
pub fn levels(rows: Rows, source: usize) -> (Buffer<u32>, Vec<usize>) {
    let (mut depths, mut order) = (Buffer::zeroed(rows.vertices()), vec![source]);
    depths[source] = 1;
    for next in 0.. {
        let Some(&u) = order.get(next) else { break };
        for &v in rows.neighbors(u) {
            if depths[v as usize] == 0 {
                depths[v as usize] = depths[u] + 1;
                order.push(v as usize);
            }
        }
    }
    (depths, order)
}

/// Each vertex's distance, and the reached vertices by ascending distance.
pub fn dijkstra(rows: Rows, source: usize) -> (Vec<f64>, Vec<usize>) {
    let (mut distances, mut order) = (vec![f64::INFINITY; rows.vertices()], Vec::new());
    distances[source] = 0.0;
    let mut heap = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((bits, u))) = heap.pop() {
        if bits == distances[u].to_bits() {
            order.push(u);
            for (v, weight) in rows.arcs(u) {
                if distances[u] + weight < distances[v] {
                    distances[v] = distances[u] + weight;
                    heap.push(Reverse((distances[v].to_bits(), v)));
                }
            }
        }
    }
    (distances, order)
}

/// Whether engines add weights up in floating point, and a path might reach 2^53.
pub fn may_lose_distances(rows: Rows) -> bool {
    rows.shape.weights == WeightKind::Real
        && rows.shape.max_weight * rows.vertices() as f64 >= EXACT
}

/// As [`dijkstra`], unless a distance overflows, or one that whole weights make exact is rounded.
pub fn exact_dijkstra(rows: Rows, source: usize) -> Result<(Vec<f64>, Vec<usize>), String> {
    let (distances, order) = dijkstra(rows, source);
    let is_whole = LazyCell::new(|| has_whole_weights(rows));
    for (_, v, from, weight) in tight_arcs(rows, &distances, &order) {
        let sum = distances[v];
        let limit = if sum == f64::INFINITY {
            "is beyond the greatest floating-point number, 1.8e308: scale the weights down"
        } else if sum >= EXACT && sum - from.max(weight) != from.min(weight) && *is_whole {
            "is past 2^53, where floating point skips whole numbers: scale the weights down"
        } else {
            continue;
        };
        return Err(format!(
            "has no exact answer: the distance from index {source} to index {v} {limit}"
        ));
    }
    Ok((distances, order))
}

/// An arc too light to change a sum makes a longer path tie with a shorter one, or go in circles.
pub fn every_arc_lengthens(rows: Rows, distances: &[f64], order: &[usize]) -> Verdict {
    match tight_arcs(rows, distances, order).find(|&(_, v, from, _)| distances[v] == from) {
        Some((u, v, from, weight)) => Err(format!(
            "cannot tell which paths are shortest: in floating point, the weight {weight:e} from \
             index {u} to index {v} does not lengthen a path of {from:e}"
        )),
        None => Ok(()),
    }
}

/// The arcs that end a shortest path: their tail and head, the tail's distance, and their weight.
fn tight_arcs(
    rows: Rows,
    distances: &[f64],
    reached: &[usize],
) -> impl Iterator<Item = (usize, usize, f64, f64)> {
    let from = move |&u: &usize| rows.arcs(u).map(move |(v, weight)| (u, v, distances[u], weight));
    reached.iter().flat_map(from).filter(|&(_, v, from, weight)| from + weight == distances[v])
}
