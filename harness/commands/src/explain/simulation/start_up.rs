//! Taking out what scaling down adds, by Richardson extrapolation.
//!
//! An engine that cuts the graph into blocks keeps their number when graph and caches shrink
//! together. Starting a block costs instructions, a mispredicted branch and a first miss, and scaling
//! the counts back up multiplies those costs too. They grow in proportion to the factor, so a second,
//! smaller simulation tells them from the rest.

use crate::results::explanation::Function;

/// A count that grows less than this may differ only because the graphs and sources do.
const CLEAR_GROWTH: f64 = 1.25;
/// The most of a function's instructions or branches that are put down to starting blocks.
const MOST_SHARE: f64 = 0.75;

/// How many times two simulations were scaled down.
#[derive(Clone, Copy)]
pub struct Factors {
    pub own: f64,
    pub smaller: f64,
}

impl Factors {
    /// The part of a count that would not be there at full size.
    fn excess(self, own: f64, smaller: f64) -> f64 {
        let slope = (smaller - own) / (self.smaller - self.own);
        if smaller > CLEAR_GROWTH * own { slope * (self.own - 1.0) } else { 0.0 }
    }

    /// Corrects a function's counts by those of the smaller simulation, which has one cache size:
    /// the function's `size`th. Returns the share of the random misses at that size that remain.
    pub fn discount(self, own: &mut Function, smaller: &Function, size: usize) -> f64 {
        for (count, other) in [
            (&mut own.instructions, smaller.instructions),
            (&mut own.branch_misses, smaller.branch_misses),
        ] {
            *count -= self.excess(*count, other).min(MOST_SHARE * *count);
        }
        // The smaller one does not tell prefetched reads apart.
        let before = own.random_misses[size];
        let all = before + own.prefetched_misses[size];
        let excess = self.excess(all, smaller.random_misses[0]) * before / all.max(1.0);
        // A block's first line is missed in a cache of any size. At full size it is in a stream.
        let excess = own.random_misses.iter().copied().fold(excess, f64::min);
        own.random_misses.iter_mut().for_each(|misses| *misses -= excess);
        own.streamed_misses.iter_mut().for_each(|misses| *misses += excess);
        1.0 - excess / before.max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn function(instructions: f64, random: &[f64]) -> Function {
        let zeros = vec![0.0; random.len()];
        let (random_misses, streamed_misses) = (random.to_vec(), zeros.clone());
        Function {
            instructions,
            random_misses,
            streamed_misses,
            prefetched_misses: zeros,
            ..Function::default()
        }
    }

    #[test]
    fn only_costs_that_grow_with_the_factor_are_taken_out() {
        let factors = Factors { own: 16.0, smaller: 64.0 };
        // At full size: 1,000 instructions and 50 misses, and 10 of each to start its blocks.
        let mut blocked = function(1160.0, &[900.0, 210.0, 160.0]);
        let kept = factors.discount(&mut blocked, &function(1640.0, &[690.0]), 1);
        assert_eq!(
            (blocked.instructions, &blocked.random_misses[..]),
            (1010.0, &[750.0, 60.0, 10.0][..])
        );
        assert_eq!((blocked.streamed_misses[1], (kept * 210.0).round()), (150.0, 60.0));

        // Misses that a larger cache would save are not those of starting a block.
        let mut gather = function(1000.0, &[900.0, 500.0, 0.0]);
        assert_eq!(factors.discount(&mut gather, &function(1100.0, &[800.0]), 1), 1.0);
        assert_eq!((gather.instructions, gather.random_misses[1]), (1000.0, 500.0));
    }
}
