//! Parallel regions, with the time of each task and each thread (sections 2.2 and 4.5).

use std::time::Instant;

use super::replay::{self, Region};
use crate::Work;
use crate::team::Team;

/// The threads that a region runs on, however large the pool is.
#[derive(Clone, Copy)]
pub(super) enum Threads {
    All,
    /// The replay counts such a region as serial time.
    One,
}

/// The tasks of one run.
pub(super) struct Timeline {
    start: Instant,
    /// For each subgraph, the time of all its tasks.
    task_seconds: Vec<f64>,
    /// For each thread of the pool.
    busy_seconds: Vec<f64>,
    /// Every region on all threads, if the run is to be replayed.
    regions: Option<Vec<Region>>,
}

/// One thread's tasks in one region: the subgraph and the seconds of each.
struct Shift {
    thread: usize,
    tasks: Vec<(usize, f64)>,
}

impl Timeline {
    pub fn start(replayed: bool) -> Self {
        Self {
            start: Instant::now(),
            task_seconds: Vec::new(),
            busy_seconds: vec![0.0; rayon::current_num_threads()],
            regions: replayed.then(Vec::new),
        }
    }

    /// Runs one task for each subgraph listed, in ascending order, on whichever thread is free.
    /// `work` gets the thread's scratch state, the subgraph and its task.
    pub fn region<T: Send, S: Default + Send>(
        &mut self,
        threads: Threads,
        tasks: impl Iterator<Item = (usize, T)> + Send,
        work: impl Fn(&mut S, usize, T) + Sync,
    ) {
        let team = match threads {
            Threads::All => Team::all(),
            Threads::One => Team::of(1),
        };
        let opened = Instant::now();
        let start = || {
            let thread = rayon::current_thread_index().unwrap_or(0);
            (S::default(), Shift { thread, tasks: Vec::new() })
        };
        let states = team.fold(tasks, start, |(scratch, shift), (subgraph, task)| {
            let started = Instant::now();
            work(scratch, subgraph, task);
            shift.tasks.push((subgraph, started.elapsed().as_secs_f64()));
        });
        self.record(opened, threads, states.into_iter().map(|(_, shift)| shift).collect());
    }

    fn record(&mut self, opened: Instant, threads: Threads, shifts: Vec<Shift>) {
        for shift in &shifts {
            for &(subgraph, seconds) in &shift.tasks {
                self.task_seconds.resize(self.task_seconds.len().max(subgraph + 1), 0.0);
                self.task_seconds[subgraph] += seconds;
                self.busy_seconds[shift.thread] += seconds;
            }
        }
        if let (Some(regions), Threads::All) = (&mut self.regions, threads) {
            let seconds = opened.elapsed().as_secs_f64();
            let mut tasks: Vec<_> = shifts.into_iter().flat_map(|shift| shift.tasks).collect();
            tasks.sort_unstable_by_key(|&(subgraph, _)| subgraph);
            regions.push(Region { seconds, tasks: tasks.into_iter().map(|task| task.1).collect() });
        }
    }

    pub fn report(self, work: &mut Work) {
        let seconds = self.start.elapsed().as_secs_f64();
        let (busy, threads) = (self.busy_seconds.iter().sum::<f64>(), self.busy_seconds.len());
        work.set("parallel_efficiency", busy / (threads as f64 * seconds));
        work.set("longest_task_seconds", self.task_seconds.iter().copied().fold(0.0, f64::max));
        work.set("mean_task_seconds", busy / self.task_seconds.len().max(1) as f64);
        work.series.insert("task_seconds".into(), self.task_seconds);
        work.series.insert("thread_busy_seconds".into(), self.busy_seconds);
        if let Some(regions) = &self.regions {
            replay::report(regions, seconds, threads, work);
        }
    }
}
