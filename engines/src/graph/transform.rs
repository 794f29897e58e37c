//! New rows from old: transposing, symmetrising and renumbering.

use super::csr::{accumulate, split_by_arcs};
use super::{Buffer, Csr, Order, Vertex, Weight};
use crate::team::{Team, pieces, ranges};
use crate::with_weight;

pub(super) fn transpose(csr: &Csr) -> Csr {
    with_weight!(csr.weights().kind(), W => transpose_as::<W>(csr))
}

pub(super) fn symmetrize(csr: &Csr) -> Csr {
    with_weight!(csr.weights().kind(), W => symmetrize_as::<W>(csr))
}

pub(super) fn renumber(csr: &Csr, order: &Order) -> Csr {
    with_weight!(csr.weights().kind(), W => renumber_as::<W>(csr, order))
}

/// Each thread owns a range of targets and picks its arcs out of every row, so no write is shared
/// and the new rows come out sorted.
fn transpose_as<W: Weight>(csr: &Csr) -> Csr {
    let (team, vertices, arcs) = (Team::all(), csr.vertices(), csr.arcs::<W>());
    let arcs_into = |owned: std::ops::Range<usize>| {
        (0..vertices as Vertex).flat_map(move |u| {
            let (row, weights) = (arcs.neighbors(u), arcs.weights(u));
            let first = row.partition_point(|&v| (v as usize) < owned.start);
            let last = row.partition_point(|&v| (v as usize) < owned.end);
            (first..last).map(move |i| (u, row[i] as usize - owned.start, weights[i]))
        })
    };
    let mut offsets = Buffer::<u64>::zeroed(vertices + 1);
    let step = vertices.div_ceil(team.threads()).max(1);
    team.each(ranges(vertices, step).zip(offsets[1..].chunks_mut(step)), |(owned, counts)| {
        arcs_into(owned).for_each(|(_, v, _)| counts[v] += 1);
    });
    let total = accumulate(&mut offsets) as usize;

    let (mut targets, mut weights) = (Buffer::zeroed(total), Buffer::zeroed(total));
    let tasks = split_by_arcs(&offsets, (total + vertices).div_ceil(team.threads()));
    let lengths = || tasks.iter().map(|task| (offsets[task.end] - offsets[task.start]) as usize);
    let slices = pieces(&mut targets, lengths()).zip(pieces(&mut weights, lengths()));
    team.each(tasks.iter().zip(slices), |(owned, (targets, weights))| {
        let mut cursors = Buffer::from(&offsets[owned.clone()]);
        arcs_into(owned.clone()).for_each(|(u, v, weight)| {
            let slot = (cursors[v] - offsets[owned.start]) as usize;
            (targets[slot], weights[slot]) = (u, weight);
            cursors[v] += 1;
        });
    });
    Csr { offsets, targets, weights: W::wrap(weights) }
}

fn symmetrize_as<W: Weight>(csr: &Csr) -> Csr {
    let reversed = transpose_as::<W>(csr);
    let union = |v| {
        let mut ours = csr.arcs::<W>().of(v).peekable();
        let mut theirs = reversed.arcs::<W>().of(v).peekable();
        std::iter::from_fn(move || match (ours.peek().copied(), theirs.peek().copied()) {
            (Some(a), Some(b)) if a.0 == b.0 => {
                ours.next();
                theirs.next().map(|_| (a.0, a.1.least(b.1)))
            }
            (Some(a), Some(b)) if b.0 < a.0 => theirs.next(),
            (Some(_), _) => ours.next(),
            (None, _) => theirs.next(),
        })
    };
    let fill = |v, _: &mut _, targets: &mut _, weights: &mut _| unzip(union(v), targets, weights);
    Csr::from_rows(csr.vertices(), |v| union(v).count(), fill)
}

fn renumber_as<W: Weight>(csr: &Csr, order: &Order) -> Csr {
    let arcs = csr.arcs::<W>();
    let degree = |v| arcs.degree(order.old_id(v));
    Csr::from_rows::<W>(csr.vertices(), degree, |v, scratch, targets, weights| {
        let row = arcs.of(order.old_id(v)).map(|(target, weight)| (order.new_id(target), weight));
        if size_of::<W>() == 0 {
            unzip(row, targets, weights);
            targets.sort_unstable();
        } else {
            scratch.extend(row);
            scratch.sort_unstable_by_key(|&(target, _)| target);
            unzip(scratch.drain(..), targets, weights);
        }
    })
}

fn unzip<W>(arcs: impl Iterator<Item = (Vertex, W)>, targets: &mut [Vertex], weights: &mut [W]) {
    for (arc, (target, weight)) in arcs.zip(targets.iter_mut().zip(weights)) {
        (*target, *weight) = arc;
    }
}

#[cfg(test)]
mod tests {
    use crate::graph::{Graph, Order};
    use crate::random;

    fn edges(seed: u64) -> Vec<(u32, u32, u32)> {
        let draw = |i, bound| random::below(seed, i, bound) as u32;
        (0..seed * 9).map(|i| (draw(3 * i, 20), draw(3 * i + 1, 20), draw(3 * i + 2, 9))).collect()
    }

    fn build(edges: impl Iterator<Item = (u32, u32, u32)>, directed: bool) -> Graph {
        Graph::from_edges(20, directed, &edges.collect::<Vec<_>>()).unwrap().0
    }

    #[test]
    fn each_transform_equals_building_from_the_changed_edges() {
        let order = Order::from_old_ids((0..20).map(|v| v * 7 % 20).collect::<Vec<_>>().into());
        for seed in 0..30 {
            let edges = || edges(seed).into_iter();
            let graph = build(edges(), true);
            let reversed = build(edges().map(|(u, v, w)| (v, u, w)), true);
            assert_eq!(graph.transposed().csr(), reversed.csr());
            assert_eq!(graph.undirected().csr(), build(edges(), false).csr());
            let renamed = edges().map(|(u, v, w)| (order.new_id(u), order.new_id(v), w));
            assert_eq!(graph.renumbered(&order).csr(), build(renamed, true).csr());
        }
    }
}
