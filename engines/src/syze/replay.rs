//! Measured tasks replayed on more workers than the machine has.
//!
//! A few threads rarely wait on one hot segment, which hides what subdividing gains. The replay
//! hands each region's tasks, in order, to the first free worker. A task keeps its measured time,
//! so the projection shows imbalance alone: not shared bandwidth, caches or SMT.

use crate::Work;

/// The paper's 20 and 36 threads, and some on either side.
const WORKERS: [usize; 6] = [1, 2, 8, 20, 36, 64];

/// One parallel region as it ran.
pub(super) struct Region {
    pub seconds: f64,
    /// Each task's seconds, in the order handed out.
    pub tasks: Vec<f64>,
}

/// When the last of `workers` would finish.
fn makespan(tasks: &[f64], workers: usize) -> f64 {
    let mut finishes = vec![0.0; workers];
    for seconds in tasks {
        let first_free = finishes.iter_mut().min_by(|a: &&mut f64, b| a.total_cmp(b));
        *first_free.expect("there is a worker") += seconds;
    }
    finishes.into_iter().fold(0.0, f64::max)
}

/// Projects a run that took `seconds` on `threads`. The time between regions stays serial.
pub(super) fn report(regions: &[Region], seconds: f64, threads: usize, work: &mut Work) {
    let serial = seconds - regions.iter().map(|region| region.seconds).sum::<f64>();
    let projected = |workers| {
        serial + regions.iter().map(|region| makespan(&region.tasks, workers)).sum::<f64>()
    };
    let alone = projected(1);
    for workers in WORKERS {
        let seconds = projected(workers);
        work.push("projected_workers", workers as f64);
        work.push("projected_seconds", seconds);
        work.push("projected_speedup", alone / seconds);
        work.push("projected_efficiency", alone / seconds / workers as f64);
    }
    work.set("replay_over_real", projected(threads) / seconds);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_go_in_order_to_the_first_free_worker() {
        let tasks = [1.0, 1.0, 1.0, 1.0, 4.0];
        assert_eq!([1, 2, 4, 8].map(|workers| makespan(&tasks, workers)), [8.0, 6.0, 5.0, 4.0]);
    }

    #[test]
    fn regions_do_not_overlap_and_the_time_between_them_is_serial() {
        let regions = [(3.0, vec![3.0, 1.0]), (2.0, vec![1.0, 2.0])];
        let mut work = Work::default();
        report(&regions.map(|(seconds, tasks)| Region { seconds, tasks }), 6.0, 2, &mut work);
        assert_eq!(work.series["projected_seconds"], [8.0, 6.0, 6.0, 6.0, 6.0, 6.0]);
        assert_eq!(work.values["replay_over_real"], 1.0);
    }
}
