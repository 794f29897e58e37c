//! Personalised PageRank by local push, after Andersen, Chung and Lang, "Local Graph Partitioning
//! using PageRank Vectors".
//!
//! The source starts with a residual of 1. Any schedule may push any vertex that is due, until none is.

use super::declaration::{Answer, Cost, Declaration, parameter};
use super::{Job, Sources};
use crate::base::options::Domain::Real;

pub(super) const PPR: Declaration = Declaration {
    parameters: &[
        parameter!(alpha, Real(1e-4, 1.0), "0.15", "the chance of returning to the source"),
        parameter!(epsilon, Real(1e-12, 1.0), "1e-6", "the residual left for each out-arc"),
    ],
    cost: |job, shape, _| {
        Cost::new(0.0, 24.0, (2.0 / job.epsilon / shape.arcs.max(1) as f64).min(20.0))
    },
    ..Declaration::new("ppr", Sources::One, Answer::Other)
};

/// When a vertex pushes, and what.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PushRule {
    alpha: f64,
    epsilon: f64,
}

impl PushRule {
    /// The rule of a `ppr` or `ncp` job.
    pub fn of(job: &Job) -> Self {
        Self { alpha: job.alpha.expect("`ppr` and `ncp` have an alpha"), epsilon: job.epsilon }
    }

    /// The least residual that a vertex of this out-degree must push.
    #[inline(always)]
    pub fn threshold(self, degree: usize) -> f64 {
        if degree == 0 { f64::MIN_POSITIVE } else { self.epsilon * degree as f64 }
    }

    /// Whether a vertex of this out-degree must push this residual.
    #[inline(always)]
    pub fn is_due(self, residual: f64, degree: usize) -> bool {
        residual >= self.threshold(degree)
    }

    /// What a pushed residual adds to the vertex's estimate, and to each out-neighbour's residual.
    #[inline(always)]
    pub fn split(self, residual: f64, degree: usize) -> (f64, f64) {
        if degree == 0 {
            return (residual, 0.0);
        }
        (self.alpha * residual, (1.0 - self.alpha) * residual / degree as f64)
    }
}
