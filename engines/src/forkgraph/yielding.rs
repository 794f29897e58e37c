//! Heuristic-based yielding (section 5.1): when a query leaves a partition with work still to do.

use crate::base::typed_options::words;

/// Where a query stands as a visit to a partition begins.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The least key of its operations in this partition: the paper's α.
    pub first: f64,
    /// The least key of its operations in any partition: the paper's `dist_min`.
    pub frontier: f64,
    /// The number of its operations in this partition.
    pub operations: usize,
    /// The partition's arcs over the number of queries in flight: the paper's μ.
    pub mu: f64,
    /// A range of keys that suits this graph and kind of query: the paper's Δ.
    pub delta: f64,
}

/// How far one turn may go. Operations beyond it stay in the partition's buffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub(super) edges: u64,
    pub(super) key: f64,
}

impl Limit {
    /// The query runs until it has nothing left to do in the partition.
    pub const NONE: Self = Self { edges: u64::MAX, key: f64::INFINITY };

    /// Yields once this many edges are processed. A vertex's arcs are never split, and a turn
    /// always processes one vertex.
    #[must_use]
    pub fn edges(self, edges: u64) -> Self {
        Self { edges: edges.max(1), ..self }
    }

    /// Runs only operations with keys up to this. A query with none sits the visit out.
    #[must_use]
    pub fn key(self, key: f64) -> Self {
        Self { key, ..self }
    }
}

/// When queries yield. Any rule gives the right answers.
pub trait Yielding: Send + Sync {
    /// Asked once for each query with operations in the partition that is being visited.
    fn limit(&self, progress: &Progress) -> Limit;
}

words! {
    /// The values of the `yield` option.
    pub(super) enum Yield {
        Range = "range",
        LocalRange = "local-range",
        Edges = "edges",
        Never = "none",
    }
}

/// The built-in rules, each with its multiple of μ or Δ.
#[derive(Clone, Copy, Debug)]
pub(super) enum Heuristic {
    Never,
    Edges(f64),
    Range(f64),
    LocalRange(f64),
}

impl Heuristic {
    /// Pushes yield after 100 μ edges, as in the paper's NCP runs, and other queries by range.
    pub fn chosen(rule: Option<Yield>, threshold: Option<f64>, is_push: bool) -> Self {
        let times = |usual| threshold.unwrap_or(usual);
        match rule {
            Some(Yield::Never) => Self::Never,
            None | Some(Yield::Edges) if is_push => Self::Edges(times(100.0)),
            Some(Yield::Edges) => Self::Edges(times(1.0)),
            Some(Yield::LocalRange) => Self::LocalRange(times(1.0)),
            None | Some(Yield::Range) => Self::Range(times(1.0)),
        }
    }
}

impl Yielding for Heuristic {
    fn limit(&self, progress: &Progress) -> Limit {
        match *self {
            Self::Never => Limit::NONE,
            Self::Edges(times) => Limit::NONE.edges((times * progress.mu) as u64),
            Self::Range(times) => Limit::NONE.key(progress.frontier + times * progress.delta),
            Self::LocalRange(times) => Limit::NONE.key(progress.first + times * progress.delta),
        }
    }
}

/// The limit of each waiting query, or `None` if it sits the visit out.
///
/// If all would, the one with the least key runs as though its frontier were here. So every visit
/// gets something done, and the run ends under any schedule and rule.
pub(super) fn admit(rule: &dyn Yielding, waiting: &[Progress]) -> Vec<Option<Limit>> {
    let ask = |progress: &Progress| Some(rule.limit(progress)).filter(|l| progress.first <= l.key);
    let mut limits: Vec<_> = waiting.iter().map(ask).collect();
    if limits.iter().all(Option::is_none)
        && let Some((place, leader)) =
            waiting.iter().enumerate().min_by(|a, b| a.1.first.total_cmp(&b.1.first))
    {
        let limit = rule.limit(&Progress { frontier: leader.first, ..*leader });
        limits[place] = Some(limit.key(limit.key.max(leader.first)));
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(first: f64, frontier: f64) -> Progress {
        Progress { first, frontier, operations: 1, mu: 50.0, delta: 10.0 }
    }

    #[test]
    fn a_query_far_from_its_frontier_sits_out_unless_all_do() {
        let up_to = |key| Some(Limit::NONE.key(key));
        let (near, far, farther) = (at(25.0, 20.0), at(40.0, 20.0), at(90.0, 0.0));
        assert_eq!(admit(&Heuristic::Range(1.0), &[far, near]), [None, up_to(30.0)]);
        assert_eq!(admit(&Heuristic::Range(1.0), &[farther, far]), [None, up_to(50.0)]);
        assert_eq!(admit(&Heuristic::LocalRange(2.0), &[far, near]), [up_to(60.0), up_to(45.0)]);
        assert_eq!(admit(&Heuristic::Edges(0.5), &[far]), [Some(Limit::NONE.edges(25))]);
    }
}
