//! The time of each subgraph's tasks and of each thread (sections 2.2 and 4.5), which show the
//! load imbalance that subdividing removes.

use std::time::Instant;

use crate::Work;
use crate::base::cost::Phase;
use crate::base::recorder::phase;
use crate::base::team::{Padded, Team};

/// The tasks of one run.
pub(super) struct TaskTimes {
    start: Instant,
    /// For each subgraph, the time of all its tasks.
    task_seconds: Vec<f64>,
    /// For each thread of the pool.
    busy_seconds: Vec<f64>,
}

/// A task's thread, subgraph and seconds.
type Timed = (usize, usize, f64);

/// One job's parallel regions.
pub(super) struct Regions<'t, S> {
    times: &'t mut TaskTimes,
    /// Each thread's scratch state, and the tasks that it has timed. It lasts from region to region:
    /// freeing it after each would be a serial step that grows with the threads.
    threads: Vec<Padded<(S, Vec<Timed>)>>,
}

impl<'t, S: Default + Send> Regions<'t, S> {
    pub fn new(times: &'t mut TaskTimes) -> Self {
        Self { times, threads: (0..Team::all().threads()).map(|_| Padded::default()).collect() }
    }

    /// A parallel region: one task for each subgraph listed, in ascending order, on whichever
    /// thread is free. `work` gets the thread's scratch state, the subgraph and its task.
    pub fn run<T: Send>(
        &mut self,
        name: Phase,
        team: Team,
        tasks: impl Iterator<Item = (usize, T)>,
        work: impl Fn(&mut S, usize, T) + Sync,
    ) {
        let Self { times: TaskTimes { task_seconds, busy_seconds, .. }, threads } = self;
        phase(name, || {
            team.fold_into(threads, tasks, |Padded((scratch, times)), (subgraph, task)| {
                let started = Instant::now();
                work(scratch, subgraph, task);
                let thread = rayon::current_thread_index().unwrap_or(0);
                times.push((thread, subgraph, started.elapsed().as_secs_f64()));
            })
        });
        for Padded((_, times)) in threads {
            for (thread, subgraph, seconds) in times.drain(..) {
                task_seconds.resize(task_seconds.len().max(subgraph + 1), 0.0);
                task_seconds[subgraph] += seconds;
                busy_seconds[thread] += seconds;
            }
        }
    }
}

impl TaskTimes {
    pub fn start() -> Self {
        let busy_seconds = vec![0.0; Team::all().threads()];
        Self { start: Instant::now(), task_seconds: Vec::new(), busy_seconds }
    }

    pub fn report(self, work: &mut Work) {
        let seconds = self.start.elapsed().as_secs_f64();
        let (busy, threads) = (self.busy_seconds.iter().sum::<f64>(), self.busy_seconds.len());
        work.set("parallel_efficiency", busy / (threads as f64 * seconds));
        work.set("longest_task_seconds", self.task_seconds.iter().copied().fold(0.0, f64::max));
        work.set("mean_task_seconds", busy / self.task_seconds.len().max(1) as f64);
        work.series.insert("task_seconds".into(), self.task_seconds);
        work.series.insert("thread_busy_seconds".into(), self.busy_seconds);
    }
}
