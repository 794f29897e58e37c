//! Dividing the pool's threads among jobs, and a job's work among its threads.

use std::ops::Range;
use std::sync::Mutex;

use crate::workload::{Job, Output};
use crate::{Outcome, Result, Work};

/// A number of the current pool's threads that work on one job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Team {
    threads: usize,
}

impl Team {
    /// A team of at most `threads` threads.
    pub fn of(threads: usize) -> Self {
        Self { threads: threads.clamp(1, rayon::current_num_threads()) }
    }

    /// The whole pool.
    pub fn all() -> Self {
        Self::of(usize::MAX)
    }

    pub fn threads(self) -> usize {
        self.threads
    }

    /// Hands tasks, in order, to whichever thread is free, and returns each thread's state.
    /// A lone task or a lone thread runs on the caller.
    pub fn fold<T: Send, S: Send>(
        self,
        mut tasks: impl Iterator<Item = T> + Send,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) + Sync,
    ) -> Vec<S> {
        let threads = self.threads.min(tasks.size_hint().1.unwrap_or(usize::MAX)).max(1);
        let tasks: Mutex<&mut (dyn Iterator<Item = T> + Send)> = Mutex::new(&mut tasks);
        let next = || tasks.lock().expect("no thread panics while taking a task").next();
        let states = Mutex::new(Vec::with_capacity(threads));
        on_threads(threads, &|| {
            let mut state = start();
            while let Some(task) = next() {
                work(&mut state, task);
            }
            states.lock().expect("no thread panics while pushing").push(state);
        });
        states.into_inner().expect("no thread panics while pushing")
    }

    /// Runs every task.
    pub fn each<T: Send>(self, tasks: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        self.fold(tasks, || (), |(), task| work(task));
    }

    /// Runs every task and adds up the results.
    pub fn sum<T: Send, N: Send + Default + std::ops::AddAssign + std::iter::Sum>(
        self,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> N + Sync,
    ) -> N {
        self.fold(tasks, N::default, |sum, task| *sum += work(task)).into_iter().sum()
    }

    /// Runs jobs that share nothing, each on a team of this size, as many at once as the pool holds.
    pub fn run_jobs(
        self,
        jobs: &[Job],
        run: impl Fn(&Job, &mut Work) -> Result<Output> + Sync,
    ) -> Result<Outcome> {
        let mut work = Work::default();
        let outputs = self.run_each(jobs, &mut work, run)?;
        Ok(Outcome::new(outputs, work))
    }

    /// As [`run_jobs`](Self::run_jobs), for any list of independent queries.
    pub fn run_each<Q: Sync, A: Send>(
        self,
        queries: &[Q],
        work: &mut Work,
        run: impl Fn(&Q, &mut Work) -> Result<A> + Sync,
    ) -> Result<Vec<A>> {
        let states = self.side_by_side().fold(
            queries.iter().enumerate(),
            <(Vec<_>, Work)>::default,
            |(answers, total), (index, query)| {
                let mut work = Work::default();
                answers.push((index, run(query, &mut work)));
                total.merge(work);
            },
        );
        let mut answers = Vec::with_capacity(queries.len());
        for (theirs, their_work) in states {
            answers.extend(theirs);
            work.merge(their_work);
        }
        answers.sort_by_key(|(index, _)| *index);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }

    /// One leader for each team of this size that the pool holds.
    pub fn side_by_side(self) -> Self {
        Self::of(rayon::current_num_threads() / self.threads)
    }
}

/// Not generic, so that each kernel does not compile its own copy of rayon's machinery.
fn on_threads(threads: usize, body: &(dyn Fn() + Sync)) {
    if threads == 1 {
        body();
    } else {
        rayon::join(|| on_threads(threads / 2, body), || on_threads(threads - threads / 2, body));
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
