//! Which active vertices a turn takes, and how often.
//!
//! The paper follows every chain, and visits a vertex once a round. Depth first, that carries
//! distances far ahead of the shorter ones that will replace them, and spends as much on a tiny
//! change as on a large one. The `priority` option, which the paper does not have, guards both.

use crate::workload::Combine;

/// Under a sum, a change below this share of its partition's mean waits.
const BAR: f64 = 0.5;
/// A turn may spend this many updates for each of its vertices on those it has visited.
const REPEATS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Priority {
    /// The paper's rule.
    None,
    /// Under a min or max: a chain goes on only while it is ahead of the next root.
    BestValue,
    /// Under a sum: changes that are small for their partition wait, and grow.
    LargestChange,
}

impl Priority {
    pub fn of(combine: Combine) -> Self {
        if combine == Combine::Sum { Self::LargestChange } else { Self::BestValue }
    }

    /// The least urgency that a turn with these roots takes. The greatest always clears it.
    #[inline]
    pub fn bar(self, urgencies: impl ExactSizeIterator<Item = f64>) -> f64 {
        let roots = urgencies.len() as f64;
        match self {
            Self::LargestChange => BAR * urgencies.sum::<f64>() / roots,
            _ => f64::NEG_INFINITY,
        }
    }

    /// How many updates a turn at this many vertices may spend on those it has visited. The limit
    /// keeps the worst case polynomial.
    pub fn repeats(self, vertices: usize) -> usize {
        if self == Self::None { 0 } else { REPEATS * vertices }
    }

    #[inline(always)]
    pub fn orders_roots(self) -> bool {
        self == Self::BestValue
    }
}
