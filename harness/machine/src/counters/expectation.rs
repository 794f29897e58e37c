//! What each hardware column must count on the probes, and what it must not.

use std::ops::RangeInclusive;

use super::probes::Probe::{self, Branches, Chase, InL1, InL2, InLlc, Stream};

/// Part of the reason of an event that reads 0.
pub const FILTERED: &str = "as a hypervisor's filter makes it";

pub struct Expectation {
    pub column: &'static str,
    /// The probes on each of whose steps it must count an amount in `range`.
    pub counts: &'static [Probe],
    range: RangeInclusive<f64>,
    /// Those on which it may count at most a share of what it does on the first of `counts`.
    ignores: &'static [(Probe, f64)],
}

const fn expect(
    column: &'static str,
    counts: &'static [Probe],
    range: RangeInclusive<f64>,
    ignores: &'static [(Probe, f64)],
) -> Expectation {
    Expectation { column, counts, range, ignores }
}

/// The hardware columns. A miss of one level is told from a miss of the next by the chase that
/// lies between them. The numbers leave room for a cache that keeps part of a larger set or loses
/// part of a smaller one, for the reads of page walks, and for an unoptimised build.
pub const EXPECTATIONS: [Expectation; 10] = [
    expect("cycles", &[Chase], 20.0..=1e5, &[]),
    expect("instructions", &[Chase], 3.0..=1e3, &[]),
    expect("memory_stall_cycles", &[Chase], 20.0..=1e5, &[(InL1, 0.2)]),
    expect("l1_misses", &[Chase, InL2], 0.4..=4.0, &[(InL1, 0.05)]),
    expect("l2_misses", &[Chase, InLlc], 0.4..=4.0, &[(InL1, 0.05), (InL2, 0.25)]),
    expect("llc_loads", &[Chase, InLlc], 0.4..=4.0, &[(InL1, 0.05), (InL2, 0.25)]),
    expect("llc_misses", &[Chase], 0.4..=3.0, &[(InL1, 0.05), (InL2, 0.25), (InLlc, 0.45)]),
    expect("llc_fills", &[Stream], 0.5..=1.6, &[(InL1, 0.05), (InL2, 0.25), (InLlc, 0.45)]),
    expect("dtlb_misses", &[Chase], 0.1..=4.0, &[(InL1, 0.05)]),
    expect("branch_misses", &[Branches], 0.25..=1.0, &[(InL1, 0.05)]),
];

impl Expectation {
    /// Every probe that it is tried on.
    pub fn probes(&self) -> impl Iterator<Item = Probe> {
        self.counts.iter().copied().chain(self.ignores.iter().map(|(probe, _)| *probe))
    }

    /// What is wrong with these counts per step, which are in the order of [`Self::probes`].
    pub fn fault(&self, found: &[(Probe, f64)]) -> Option<String> {
        let (first, full) = (found[0].0.name(), found[0].1);
        if full == 0.0 {
            return Some(format!("it stays at 0 on a {first}, {FILTERED}"));
        }
        let (low, high) = (self.range.start(), self.range.end());
        found.iter().find_map(|&(probe, count)| {
            let counts = format!("it counts {count:.2} per step of a {}", probe.name());
            match self.ignores.iter().find(|(ignored, _)| *ignored == probe) {
                Some((_, share)) => {
                    (count > share * full).then(|| format!("{counts}, and {full:.2} of a {first}"))
                }
                None => {
                    (!self.range.contains(&count)).then(|| format!("{counts}, not {low} to {high}"))
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Why a column refuses an event with these counts in L1, L2, the last level and memory.
    fn fault(column: &str, counts: [f64; 4]) -> Option<String> {
        let expected = EXPECTATIONS.iter().find(|it| it.column == column).unwrap();
        let level = |probe| [InL1, InL2, InLlc].iter().position(|it| *it == probe).unwrap_or(3);
        expected.fault(&Vec::from_iter(expected.probes().map(|it| (it, counts[level(it)]))))
    }

    #[test]
    fn a_miss_of_one_level_passes_as_that_and_as_no_other() {
        let columns = ["l1_misses", "l2_misses", "llc_loads", "llc_misses", "llc_fills"];
        let passes =
            |counts| Vec::from_iter(columns.into_iter().filter(|it| fault(it, counts).is_none()));
        assert_eq!(passes([0.001, 0.67, 0.95, 1.0]), ["l1_misses"]);
        assert_eq!(passes([0.001, 0.02, 0.67, 1.0]), ["l2_misses", "llc_loads"]);
        assert_eq!(passes([0.001, 0.001, 0.3, 0.8]), ["llc_misses", "llc_fills"]);
        assert_eq!(passes([1.0; 4]), [""; 0]);
    }

    #[test]
    fn a_fault_names_its_probe() {
        let fault = |counts| fault("llc_misses", counts).unwrap();
        assert!(fault([0.0; 4]).contains(FILTERED));
        assert!(fault([0.0, 0.0, 0.0, 0.01]).contains("pointer chase, not 0.4 to 3"));
        assert!(fault([0.0, 0.0, 0.75, 1.0]).contains("0.75 per step of a chase in LLC"));
    }
}
