//! Seeded random walks and depth-first search, which take the same steps under any schedule.

use super::Sources;
use super::declaration::{Answer, Cost, Declaration, parameter};
use crate::base::options::Domain::Integer;
use crate::graph::Vertex;
use crate::random;

pub(super) const WALK: Declaration = Declaration {
    parameters: &[
        parameter!(steps, Integer(0, 1 << 28), "80", "steps, unless a sink ends the walk"),
        parameter!(seed, Integer(0, u64::MAX), "1", "seeds each step's choice"),
    ],
    follows_ids: true,
    cost: |_, _, _| Cost::new(0.0, 0.0, 0.5),
    ..Declaration::new("walk", Sources::One, Answer::Other)
};

pub(super) const DFS: Declaration = Declaration {
    follows_ids: true,
    cost: |_, _, sources| Cost::new(4.0 * sources, 5.0, 0.5),
    ..Declaration::new("dfs", Sources::One, Answer::Other)
};

/// The place, among `degree` out-neighbours by ascending original id, that a walk takes at `step`
/// (from 0). `source` is the original id of the walk's first vertex.
#[inline]
pub(crate) fn choice(seed: u64, source: Vertex, step: u32, degree: usize) -> usize {
    random::below(random::hash(seed, source.into()), step.into(), degree as u64) as usize
}
