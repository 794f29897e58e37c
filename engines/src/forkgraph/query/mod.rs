//! The sequential algorithms that queries run inside a partition (section 4.1).

mod additive;
mod best_first;
mod betweenness;
mod interface;
mod keys;
mod pattern;
mod push;
mod selective;
mod token;

pub(super) use betweenness::betweenness;
pub(super) use interface::Query;
pub(super) use keys::KeyScale;
pub(super) use pattern::{Pattern, Totals};
pub(super) use push::pushes;
pub(super) use token::{preorders, rows_by_original_id, walks};

use crate::Result;
use crate::workload::{Combine, Definitions, Output, Propagation, Visitor};

/// Runs a batch of any propagation that `D` defines.
pub(super) fn propagate<D: Definitions>(pattern: Pattern) -> Result<Vec<Output>> {
    D::visit(pattern.job, pattern.facts, pattern).expect("every other kind is a propagation")
}

impl<'f> Visitor<'f> for Pattern<'_> {
    type Made = Result<Vec<Output>>;

    fn visit<P: Propagation + 'f>(self, propagation: P) -> Self::Made {
        if const { matches!(P::COMBINE, Combine::Sum) } {
            additive::run(self, &propagation)
        } else {
            selective::run(self, &propagation)
        }
    }
}
