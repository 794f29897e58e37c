//! Totals from counters that the kernel ran for only part of the time.

/// The share of the threads' time that may go wholly uncounted: an idle thread can wake too
/// briefly to get its turn on a counter.
const NEGLIGIBLE: f64 = 0.01;

/// A count, and the nanoseconds for which its counter was wanted and was really counting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    pub count: u64,
    pub enabled: u64,
    pub running: u64,
}

impl Count {
    /// Of events in one group, which share their times.
    pub fn sum(counts: impl Iterator<Item = Self>) -> Self {
        counts.fold(Self::default(), |sum, it| Self { count: sum.count + it.count, ..it })
    }

    pub fn since(self, start: Self) -> Self {
        Self {
            count: self.count.saturating_sub(start.count),
            enabled: self.enabled.saturating_sub(start.enabled),
            running: self.running.saturating_sub(start.running),
        }
    }
}

/// An event's estimated total over all threads, and the share of their time that was counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaled {
    pub total: f64,
    pub share: f64,
}

/// Scales each thread by its own times. `None` if a thread worked and was never counted.
pub fn scale(threads: &[Count]) -> Option<Scaled> {
    let sum = |part: fn(&Count) -> f64| threads.iter().map(part).fold(0.0, |sum, x| sum + x);
    let enabled = sum(|t| t.enabled as f64);
    if sum(|t| if t.running == 0 { t.enabled as f64 } else { 0.0 }) > NEGLIGIBLE * enabled {
        return None;
    }
    let total = sum(|t| t.count as f64 * (t.enabled as f64 / t.running.max(1) as f64)).round();
    let share = if enabled > 0.0 { sum(|t| t.running as f64) / enabled } else { 1.0 };
    Some(Scaled { total, share })
}

/// Why [`scale`] gave nothing.
pub fn never_counted(events: impl std::fmt::Display) -> String {
    format!("{events} never got a counter: another program or kernel.nmi_watchdog holds them")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(count: u64, enabled: u64, running: u64) -> Count {
        Count { count, enabled, running }
    }

    #[test]
    fn each_thread_is_scaled_by_its_own_times_within_the_region() {
        let multiplexed = count(1100, 5400, 5100).since(count(1000, 5000, 5000));
        let scaled = scale(&[multiplexed, count(50, 400, 400)]);
        assert_eq!(scaled, Some(Scaled { total: 450.0, share: 0.625 }));
    }

    #[test]
    fn a_worker_that_was_never_counted_leaves_no_value_but_a_sleeper_does() {
        let counted = count(70, 1000, 1000);
        assert_eq!(scale(&[counted, count(0, 1000, 0)]), None);
        assert_eq!(scale(&[counted, count(0, 0, 0), count(0, 2, 0)]).unwrap().total, 70.0);
    }
}
