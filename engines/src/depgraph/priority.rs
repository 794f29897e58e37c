//! Which active vertices a turn takes, and how often.
//!
//! The paper follows every chain, and visits a vertex once a round. Depth first, that carries
//! distances far ahead of the shorter ones that will replace them, and spends as much on a tiny
//! change as on a large one. The `priority` option, which the paper does not have, guards both.

use crate::workload::Combine;

pub(super) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}
static BAR: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| knob("BAR", 0.5));
static REP: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| knob("REP", 4.0));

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
            Self::LargestChange => *BAR * urgencies.sum::<f64>() / roots,
            _ => f64::NEG_INFINITY,
        }
    }

    /// How many updates a turn at this many vertices may spend on those it has visited. The limit
    /// keeps the worst case polynomial.
    pub fn repeats(self, vertices: usize) -> usize {
        if self == Self::None { 0 } else { (*REP * vertices as f64) as usize }
    }

    #[inline(always)]
    pub fn orders_roots(self) -> bool {
        self == Self::BestValue
    }
}
