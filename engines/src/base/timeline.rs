//! When each thread was busy, and in which phase, in bounded memory.

use std::collections::BTreeMap;

use super::cost::Phase;

/// The stretches that may pile up during a run, and those that are kept at its end.
const MOST_HELD: usize = 1 << 15;
const MOST_KEPT: usize = 1 << 11;

/// A stretch of wall-clock time that one thread spent in one phase.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub thread: usize,
    pub phase: Phase,
    pub start: f64,
    pub end: f64,
}

#[derive(Debug, Default)]
pub struct Timeline {
    pub stretches: Vec<Stretch>,
    /// 0 while the stretches are exact, and then the length of the bins that they are summed in.
    pub resolution: f64,
}

impl Timeline {
    pub fn extend(&mut self, stretches: impl Iterator<Item = Stretch>) {
        self.stretches.extend(stretches);
        if self.stretches.len() > MOST_HELD {
            self.coarsen(MOST_HELD / 4);
        }
    }

    /// Bounds the stretches, and sorts them by thread and then by time.
    pub fn finish(&mut self) {
        self.coarsen(MOST_KEPT);
        self.stretches.sort_by(|a, b| a.thread.cmp(&b.thread).then(a.start.total_cmp(&b.start)));
    }

    /// Doubles the bins until at most `most` stretches are left, or one bin holds the whole run.
    /// Bins are powers of two long, so that each is made of whole earlier ones.
    fn coarsen(&mut self, most: usize) {
        let end = self.stretches.iter().map(|stretch| stretch.end).fold(1e-9, f64::max);
        while self.stretches.len() > most && self.resolution < end {
            let finest = (end / most as f64).log2().ceil().exp2();
            self.resolution = finest.max(2.0 * self.resolution);
            self.stretches = binned(&self.stretches, self.resolution);
        }
    }
}

/// Lays each thread's phases side by side in each bin, with the time that it spent in them there.
fn binned(stretches: &[Stretch], length: f64) -> Vec<Stretch> {
    let mut totals = BTreeMap::<(usize, u64, Phase), f64>::new();
    for &Stretch { thread, phase, start, end } in stretches {
        for bin in (start / length) as u64..(end / length).ceil() as u64 {
            let overlap = end.min((bin + 1) as f64 * length) - start.max(bin as f64 * length);
            *totals.entry((thread, bin, phase)).or_default() += overlap;
        }
    }
    let mut binned: Vec<Stretch> = Vec::with_capacity(totals.len());
    for ((thread, bin, phase), seconds) in totals {
        let free = binned.last().filter(|last| last.thread == thread).map_or(0.0, |last| last.end);
        let start = free.max(bin as f64 * length);
        let end = (start + seconds).min((bin + 1) as f64 * length);
        binned.push(Stretch { thread, phase, start, end });
    }
    binned
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_each_total_in_few_stretches_that_do_not_overlap() {
        let mut timeline = Timeline::default();
        for round in 0..50_000 {
            let at = |share: f64| (f64::from(round) + share) * 1e-5;
            let parts = [(0, "push", 0.0, 0.5), (0, "pull", 0.5, 0.75), (1, "push", 0.1, 0.2)];
            let stretch =
                |(thread, phase, from, to)| Stretch { thread, phase, start: at(from), end: at(to) };
            timeline.extend(parts.map(stretch).into_iter());
        }
        timeline.finish();
        let stretches = &timeline.stretches;
        assert!(
            timeline.resolution > 0.0 && (MOST_KEPT / 4..=MOST_KEPT).contains(&stretches.len())
        );
        for (thread, phase, expected) in [(0, "push", 0.25), (0, "pull", 0.125), (1, "push", 0.05)]
        {
            let ours = stretches.iter().filter(|s| (s.thread, s.phase) == (thread, phase));
            assert!((ours.map(|s| s.end - s.start).sum::<f64>() - expected).abs() < 1e-9);
        }
        assert!(stretches.windows(2).all(|s| s[0].thread < s[1].thread || s[0].end <= s[1].start));
    }
}
