//! Seeded random walks, which take the same steps under any schedule.

use crate::graph::Vertex;
use crate::random;

/// The place, among `degree` out-neighbours by ascending original id, that a walk takes at `step`
/// (from 0). `source` is the original id of the walk's first vertex.
#[inline]
pub(crate) fn choice(seed: u64, source: Vertex, step: u32, degree: usize) -> usize {
    random::below(random::hash(seed, source.into()), step.into(), degree as u64) as usize
}
