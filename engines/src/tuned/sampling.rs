//! Estimating a graph's shape from a uniform sample of its arcs.

use crate::graph::{Csr, Vertex};
use crate::random;

/// Arcs looked at to estimate a share.
const SAMPLES: u64 = 4096;

/// The places of a fixed sample of arcs.
pub(super) fn sampled_arcs(csr: &Csr) -> impl Iterator<Item = usize> {
    let samples = if csr.arc_count() == 0 { 0 } else { SAMPLES };
    (0..samples).map(|i| random::below(1, i, csr.arc_count()) as usize)
}

/// The mean of `value(tail, place)` over that sample; 0 if there are no arcs.
pub(super) fn mean_over_arcs(csr: &Csr, value: impl Fn(Vertex, usize) -> f64) -> f64 {
    let tail = |arc: usize| csr.offsets().partition_point(|&offset| offset <= arc as u64) - 1;
    sampled_arcs(csr).map(|arc| value(tail(arc) as Vertex, arc)).sum::<f64>() / SAMPLES as f64
}

/// The share of that sample that `has(tail, head)` holds for.
pub(super) fn share_of_arcs(csr: &Csr, has: impl Fn(Vertex, Vertex) -> bool) -> f64 {
    mean_over_arcs(csr, |u, arc| f64::from(u8::from(has(u, csr.targets()[arc]))))
}
