//! Personalised PageRank by local push, after Andersen, Chung and Lang, "Local Graph Partitioning
//! using PageRank Vectors".
//!
//! The source starts with a residual of 1. Any schedule may push any vertex that is due, until none is.

use super::Job;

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
