//! What the kernel's scheduler has counted: who ran, who waited, and what the hypervisor took.
//! The fields are those of `Documentation/scheduler/sched-stats.rst` and `proc_stat(5)`.

use std::path::Path;
use std::time::Instant;

use super::system::setting;

/// `/proc/stat` counts hundredths of a second on every architecture that we run on.
const TICK: f64 = 0.01;
/// A shorter stretch counts as this long, so that waking a thread is not taken for waiting.
const SHORTEST_STRETCH: f64 = 0.01;

/// The seconds that a thread has run, and those that it has waited for a CPU.
pub(super) fn thread_times(thread: &Path) -> Option<[f64; 2]> {
    let text = setting(thread.join("schedstat"))?;
    let mut seconds = text.split(' ').map(|count| count.parse().ok().map(|ns: f64| ns * 1e-9));
    Some([seconds.next()??, seconds.next()??])
}

/// The counts at one moment, for a process and the CPUs that it is pinned to.
pub struct Usage {
    at: Instant,
    /// Running and waiting, over the process's threads.
    own: Option<[f64; 2]>,
    /// Busy and stolen, over the CPUs.
    cpus: Option<[f64; 2]>,
    cpu_count: usize,
}

/// What held a process up between two moments.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contention {
    /// Of the time that its threads wanted a CPU, the share that went to other programs or guests.
    pub waiting_share: Option<f64>,
    pub steal_seconds: Option<f64>,
    /// The share of the CPUs' time that other programs had.
    pub others_share: Option<f64>,
}

impl Usage {
    /// The greatest `waiting_share` of a run that had its CPUs to itself.
    pub const MOST_WAITING: f64 = 0.1;

    pub fn now(process: u32, cpus: &[usize]) -> Self {
        let add = |sum: [f64; 2], next: [f64; 2]| [sum[0] + next[0], sum[1] + next[1]];
        let threads = std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten();
        let own = threads.flatten().filter_map(|thread| thread_times(&thread.path())).reduce(add);
        let of_cpu = |line: &str| {
            let mut fields = line.strip_prefix("cpu")?.split(' ');
            fields.next()?.parse().ok().filter(|cpu| cpus.contains(cpu))?;
            let ticks: Vec<f64> = fields.map(|count| count.parse().ok()).collect::<Option<_>>()?;
            let [user, nice, system, _, _, _, _, steal, ..] = ticks[..] else { return None };
            Some([(user + nice + system) * TICK, steal * TICK])
        };
        let stat = setting("/proc/stat").unwrap_or_default();
        let lines: Vec<_> = stat.lines().filter_map(of_cpu).collect();
        Self {
            at: Instant::now(),
            own,
            cpu_count: lines.len(),
            cpus: lines.into_iter().reduce(add),
        }
    }

    pub fn since(&self, earlier: &Self) -> Contention {
        let grown = |now: Option<[f64; 2]>, then: Option<[f64; 2]>| {
            now.zip(then).map(|(now, then)| [0, 1].map(|at| (now[at] - then[at]).max(0.0)))
        };
        let (own, cpus) = (grown(self.own, earlier.own), grown(self.cpus, earlier.cpus));
        let Some([busy, stolen]) = cpus else { return Contention::default() };
        let (count, elapsed) = (self.cpu_count as f64, (self.at - earlier.at).as_secs_f64());
        let waiting_share = own.map(|[ran, waited]| {
            // Threads that wait for each other's CPUs are not disturbed, and ticks are rounded.
            let for_others = waited.min((busy - ran + count * TICK).max(0.0));
            let lost = for_others + (stolen - count * TICK).max(0.0);
            (lost / (ran + for_others).max(elapsed).max(count * SHORTEST_STRETCH)).min(1.0)
        });
        let others = busy + stolen - own.map_or(0.0, |[ran, _]| ran);
        let others_share = Some((others / (count * elapsed)).clamp(0.0, 1.0));
        Contention { waiting_share, steal_seconds: Some(stolen), others_share }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Over one second on two CPUs.
    fn contention(own: [f64; 2], cpus: [f64; 2]) -> Contention {
        let start =
            Usage { at: Instant::now(), own: Some([0.0; 2]), cpus: Some([0.0; 2]), cpu_count: 2 };
        let at = start.at + Duration::from_secs(1);
        Usage { at, own: Some(own), cpus: Some(cpus), cpu_count: 2 }.since(&start)
    }

    #[test]
    fn only_waiting_for_others_is_contention() {
        let waiting = |own, cpus| (contention(own, cpus).waiting_share.unwrap() * 10.0).round();
        assert_eq!(waiting([2.0, 0.0], [2.0, 0.0]), 0.0);
        assert_eq!(waiting([1.0, 1.0], [2.0, 0.0]), 5.0);
        assert_eq!(waiting([2.0, 6.0], [2.0, 0.0]), 0.0, "more threads than CPUs");
        assert_eq!(waiting([0.01, 0.01], [2.0, 0.0]), 0.0, "asleep nearly all the time");
        assert_eq!(waiting([2.0, 0.0], [1.4, 0.6]), 3.0, "stolen time");
        assert_eq!(contention([1.0, 1.0], [2.0, 0.0]).others_share, Some(0.5));
    }
}
