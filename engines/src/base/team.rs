//! Parallel loops with dynamic scheduling, on some or all of the pool's threads.
//!
//! Every parallel loop of every engine goes through [`Team`], which is what lets the
//! [`recorder`](super::recorder) see all the work and the whole critical path.

use std::ops::Range;

use super::grain::Grain;
use super::recorder::{Fork, Lane};
use super::task_list::TaskList;

/// The fewest tasks for each thread that let dynamic scheduling even a loop out.
const TASKS_PER_THREAD: usize = 4;
/// How far a grain may be cut to make that many.
const FINEST_CUT: usize = 16;

/// A number of the current pool's threads that work on one job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Team {
    threads: usize,
    /// The threads that it would have in a pool of any size.
    most: usize,
}

impl Team {
    /// A team of at most `most` threads.
    pub fn of(most: usize) -> Self {
        Self { threads: most.clamp(1, rayon::current_num_threads()), most: most.max(1) }
    }

    /// The whole pool.
    pub fn all() -> Self {
        Self::of(usize::MAX)
    }

    /// This team if `is_worth_sharing`, and otherwise the calling thread alone.
    pub fn when(self, is_worth_sharing: bool) -> Self {
        if is_worth_sharing { self } else { Self { threads: 1, most: 1 } }
    }

    /// This team, or as many of its threads as there is work for.
    pub fn at_most(self, most: usize) -> Self {
        Self::of(self.most.min(most))
    }

    /// One leader for each team of this size that the pool holds.
    pub fn side_by_side(self) -> Self {
        let threads = rayon::current_num_threads() / self.threads;
        Self { threads, most: if self.most == usize::MAX { 1 } else { usize::MAX } }
    }

    pub fn threads(self) -> usize {
        self.threads
    }

    /// Whether it is so small that its threads seldom get in each other's way, and that a serial
    /// step costs less than the atomics that would replace it.
    pub fn is_small(self) -> bool {
        self.threads <= 4
    }

    /// The size of a task in a loop over `total` items: the grain, or less where that would leave
    /// threads without tasks.
    pub fn step(self, grain: Grain, total: usize) -> usize {
        let grain = grain.get();
        total.div_ceil(TASKS_PER_THREAD * self.threads).clamp(grain.div_ceil(FINEST_CUT), grain)
    }

    /// `0..len` in tasks of one [`step`](Self::step).
    pub fn ranges(self, grain: Grain, len: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
        ranges(len, self.step(grain, len))
    }

    /// Hands tasks, in order, to whichever thread is free, and returns each thread's state.
    /// A lone task or a lone thread runs on the caller.
    pub fn fold<T: Send, S: Send>(
        self,
        tasks: impl Iterator<Item = T>,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) + Sync,
    ) -> Vec<S> {
        let tasks: TaskList<T> = tasks.collect();
        let mut states = Vec::new();
        states.resize_with(self.threads.min(tasks.len()).max(1), || None);
        self.when(tasks.len() > 1).fork(&mut states, |_, finished, lane| {
            let mut state = start();
            lane.end_setup();
            while let Some(task) = tasks.take_first() {
                work(&mut state, task);
                lane.end_task();
            }
            *finished = Some(state);
        });
        states.into_iter().flatten().collect()
    }

    /// As [`fold`](Self::fold), with states that last from loop to loop: one for each thread.
    pub fn fold_into<T: Send, S: Send>(
        self,
        states: &mut [S],
        tasks: impl Iterator<Item = T>,
        work: impl Fn(&mut S, T) + Sync,
    ) {
        let tasks: TaskList<T> = tasks.collect();
        let threads = states.len().min(tasks.len().max(1));
        self.when(tasks.len() > 1).drain(&mut states[..threads], |_| tasks.take_first(), work);
    }

    /// Runs tasks until `next` has none. It is given the place of the asking thread's state.
    pub fn drain<T, S: Send>(
        self,
        states: &mut [S],
        next: impl Fn(usize) -> Option<T> + Sync,
        work: impl Fn(&mut S, T) + Sync,
    ) {
        let threads = states.len().min(self.threads);
        self.fork(&mut states[..threads], |place, state, lane| {
            while let Some(task) = next(place) {
                work(state, task);
                lane.end_task();
            }
        });
    }

    /// Runs every task.
    pub fn each<T: Send>(self, tasks: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
        self.fold_into(&mut vec![(); self.threads], tasks, |(), task| work(task));
    }

    /// Shows `work` the slice one [`step`](Self::step) at a time, with each chunk's first index.
    pub fn each_chunk<T: Send>(
        self,
        grain: Grain,
        slice: &mut [T],
        work: impl Fn(usize, &mut [T]) + Sync,
    ) {
        let step = self.step(grain, slice.len());
        self.each(slice.chunks_mut(step).enumerate(), |(task, chunk)| work(task * step, chunk));
    }

    /// Runs every task and adds up the results.
    pub fn sum<T: Send, N: Send + Default + std::ops::AddAssign + std::iter::Sum>(
        self,
        tasks: impl Iterator<Item = T>,
        work: impl Fn(T) -> N + Sync,
    ) -> N {
        self.fold(tasks, N::default, |sum, task| *sum += work(task)).into_iter().sum()
    }

    /// Runs every task and returns the results in the tasks' order.
    pub fn map<T: Send, U: Send>(
        self,
        tasks: impl Iterator<Item = T>,
        work: impl Fn(T) -> U + Sync,
    ) -> Vec<U> {
        let mut slots: Vec<_> = tasks.map(|task| (Some(task), None)).collect();
        self.each(slots.iter_mut(), |(task, result)| *result = task.take().map(&work));
        slots.into_iter().filter_map(|(_, result)| result).collect()
    }

    /// Runs `body` once for each state, each on a thread of its own if one is free.
    fn fork<S: Send>(self, states: &mut [S], body: impl Fn(usize, &mut S, &mut Lane) + Sync) {
        let fork = if self.most > 1 { Fork::open(self.most) } else { None };
        match states {
            [state] => body(0, state, &mut Lane::open(fork.as_ref())),
            _ => {
                let states: TaskList<_> = states.iter_mut().enumerate().collect();
                on_threads(states.len(), &|| {
                    let (place, state) = states.take_first().expect("a state for each thread");
                    body(place, state, &mut Lane::open(fork.as_ref()));
                });
            }
        }
        if let Some(fork) = fork {
            fork.join();
        }
    }
}

/// A thread's state, on cache lines of its own so that there is no false sharing.
#[derive(Default)]
#[repr(align(128))]
pub(crate) struct Padded<T>(pub T);

/// Not generic, so that each kernel does not compile its own copy of rayon's machinery.
fn on_threads(threads: usize, body: &(dyn Fn() + Sync)) {
    if threads > 1 {
        rayon::join(|| on_threads(threads / 2, body), || on_threads(threads - threads / 2, body));
    } else {
        body();
    }
}

/// How many vertices a thread in lockstep visits before it [gives way](give_way).
pub(crate) const LOCKSTEP: usize = 64;

/// Lets the next thread have the core, if `now`. More threads than cores then advance together
/// and read each other's values as stale as they would on a core each. Left to the scheduler,
/// one would run for milliseconds while the others stood still.
#[inline]
pub(crate) fn give_way(now: bool) {
    if now {
        std::thread::yield_now();
    }
}

/// `0..len` in steps of `step`.
pub(crate) fn ranges(len: usize, step: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    (0..len).step_by(step).map(move |start| start..len.min(start + step))
}

/// Cuts consecutive pieces of the given lengths off a slice.
pub(crate) fn pieces<T>(
    mut slice: &mut [T],
    lengths: impl Iterator<Item = usize>,
) -> impl Iterator<Item = &mut [T]> {
    lengths.map(move |len| slice.split_off_mut(..len).expect("the lengths fit the slice"))
}

/// Runs a test on a pool of this many threads, with tiny grains.
#[cfg(test)]
pub(crate) fn on_test_pool<T: Send>(threads: usize, test: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    super::grain::shrink_on(&pool);
    pool.install(test)
}
