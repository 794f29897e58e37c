//! Random numbers that are a pure function of a seed and a position, so that no result depends on
//! threads, schedule or platform. Stored results rely on these values: they must never change.

/// The `index`-th output of the SplitMix64 generator whose state starts at the scrambled `seed`.
#[inline]
pub fn hash(seed: u64, index: u64) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    scramble(scramble(seed).wrapping_add(index.wrapping_add(1).wrapping_mul(GOLDEN)))
}

/// A number in `0..bound`.
#[inline]
pub fn below(seed: u64, index: u64, bound: u64) -> u64 {
    ((u128::from(hash(seed, index)) * u128::from(bound)) >> 64) as u64
}

/// A number in `[0, 1)`.
#[inline]
pub fn unit(seed: u64, index: u64) -> f64 {
    (hash(seed, index) >> 11) as f64 / (1u64 << 53) as f64
}

#[inline]
fn scramble(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

#[cfg(test)]
mod tests {
    #[test]
    fn seed_zero_gives_the_splitmix64_sequence() {
        assert_eq!(super::hash(0, 0), 0xe220_a839_7b1d_cdaf);
        assert_eq!(super::hash(0, 1), 0x6e78_9e6a_a1b9_65f4);
    }
}
