//! The work and span of a fork-join computation, and its length on other numbers of threads.
//!
//! *Work* is all threads' CPU time. *Span* is the critical path: the serial stretches, and the
//! longest task of each loop. The *replay* is greedy list scheduling, which is what a real loop
//! does: each task, in order, goes to the first free worker, and keeps its measured time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The name of a phase.
pub type Phase = &'static str;

/// One phase's part of the work and of the critical path, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PhaseCost {
    pub phase: Phase,
    pub work: f64,
    pub span: f64,
}

/// The cost of a stretch of computation, with all the loops inside it.
#[derive(Clone, Debug, Default)]
pub struct Cost {
    pub phases: Vec<PhaseCost>,
    /// Its seconds on each of the numbers of workers that are replayed.
    pub replay: Vec<f64>,
}

/// One task of a loop.
pub struct Task {
    /// When it began, which gives the order in which tasks were handed out.
    pub started: f64,
    /// CPU time in the loop's own phase that `inner` does not cover.
    pub seconds: f64,
    /// What it spent in loops and phases of its own.
    pub inner: Option<Box<Cost>>,
}

impl Task {
    fn span(&self) -> f64 {
        self.seconds + self.inner.as_ref().map_or(0.0, |inner| inner.span())
    }

    fn replayed(&self, place: usize) -> f64 {
        self.seconds + self.inner.as_ref().map_or(0.0, |inner| inner.replay[place])
    }
}

/// A parallel loop as it ran.
pub struct Loop {
    pub phase: Phase,
    /// The most threads that it may use.
    pub most: usize,
    /// What each thread did before its first task.
    pub setups: Vec<Task>,
    pub tasks: Vec<Task>,
}

impl Cost {
    /// No cost yet, for a replay on these numbers of workers.
    pub fn new(workers: &[usize]) -> Self {
        Self { phases: Vec::new(), replay: vec![0.0; workers.len()] }
    }

    pub fn work(&self) -> f64 {
        self.phases.iter().map(|cost| cost.work).sum()
    }

    pub fn span(&self) -> f64 {
        self.phases.iter().map(|cost| cost.span).sum()
    }

    /// Appends a stretch on one thread.
    pub fn add_serial(&mut self, phase: Phase, seconds: f64) {
        self.add(phase, seconds, seconds);
        self.replay.iter_mut().for_each(|total| *total += seconds);
    }

    /// Appends a loop. `workers` ascend from 1, and are those that this cost was made for.
    pub fn add_loop(&mut self, Loop { phase, most, setups, mut tasks }: Loop, workers: &[usize]) {
        tasks.sort_by(|a, b| a.started.total_cmp(&b.started));
        setups.iter().chain(&tasks).for_each(|task| self.add_task(phase, task, 1.0, 0.0));
        for group in [&setups, &tasks] {
            if let Some(longest) = group.iter().max_by(|a, b| a.span().total_cmp(&b.span())) {
                self.add_task(phase, longest, 0.0, 1.0);
                // A team of fixed size cannot give each task a thread.
                self.add(phase, 0.0, makespan(group.iter().map(Task::span), most) - longest.span());
            }
        }
        for (total, &available) in self.replay.iter_mut().zip(workers) {
            let used = available.min(most).min(tasks.len()).max(1);
            // The workers that this loop leaves free are divided among the loops inside its tasks.
            let place = workers.partition_point(|&count| count <= available / used) - 1;
            let setup = setups.iter().map(|setup| setup.replayed(place)).fold(0.0, f64::max);
            *total += setup + makespan(tasks.iter().map(|task| task.replayed(place)), used);
        }
    }

    /// Adds these multiples of a task's work and span.
    fn add_task(&mut self, phase: Phase, task: &Task, work: f64, span: f64) {
        self.add(phase, work * task.seconds, span * task.seconds);
        for cost in task.inner.iter().flat_map(|inner| &inner.phases) {
            self.add(cost.phase, work * cost.work, span * cost.span);
        }
    }

    fn add(&mut self, phase: Phase, work: f64, span: f64) {
        match self.phases.iter_mut().find(|cost| cost.phase == phase) {
            Some(cost) => (cost.work, cost.span) = (cost.work + work, cost.span + span),
            None => self.phases.push(PhaseCost { phase, work, span }),
        }
    }
}

/// When the last of `workers` would finish.
fn makespan(tasks: impl ExactSizeIterator<Item = f64>, workers: usize) -> f64 {
    if tasks.len() <= workers {
        return tasks.fold(0.0, f64::max);
    }
    // No time is negative, so times order as their bits do.
    let mut finishes = BinaryHeap::from(vec![Reverse(0u64); workers]);
    for seconds in tasks {
        let mut first_free = finishes.peek_mut().expect("there is a worker");
        first_free.0 = (f64::from_bits(first_free.0) + seconds).to_bits();
    }
    finishes.into_iter().map(|finish| f64::from_bits(finish.0)).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WORKERS: [usize; 4] = [1, 2, 4, 8];

    fn tasks(seconds: &[f64]) -> Vec<Task> {
        let task = |(place, &seconds)| Task { started: f64::from(place), seconds, inner: None };
        (0..).zip(seconds).map(task).collect()
    }

    fn cost_of(most: usize, setups: &[f64], tasks: Vec<Task>) -> Cost {
        let mut cost = Cost::new(&WORKERS);
        cost.add_loop(Loop { phase: "loop", most, setups: self::tasks(setups), tasks }, &WORKERS);
        cost
    }

    #[test]
    fn tasks_go_in_order_to_the_first_free_worker() {
        let mut shuffled = tasks(&[1.0, 1.0, 1.0, 1.0, 4.0]);
        shuffled.reverse();
        let cost = cost_of(usize::MAX, &[], shuffled);
        assert_eq!((cost.work(), cost.span()), (8.0, 4.0));
        assert_eq!(cost.replay, [8.0, 6.0, 5.0, 4.0]);
    }

    #[test]
    fn serial_stretches_and_setting_up_lie_on_the_critical_path() {
        let mut cost = cost_of(usize::MAX, &[0.5, 0.25], tasks(&[3.0, 1.0]));
        cost.add_serial("merge", 2.0);
        assert_eq!((cost.work(), cost.span()), (6.75, 5.5));
        assert_eq!(cost.replay, [6.5, 5.5, 5.5, 5.5]);
        assert_eq!(cost.phases[1], PhaseCost { phase: "merge", work: 2.0, span: 2.0 });
    }

    #[test]
    fn a_team_of_fixed_size_does_not_grow_with_the_machine() {
        let cost = cost_of(2, &[], tasks(&[1.0; 8]));
        assert_eq!((cost.span(), cost.replay), (4.0, vec![8.0, 4.0, 4.0, 4.0]));
    }

    #[test]
    fn inner_loops_divide_the_workers_that_the_outer_leaves() {
        let inner = || Some(Box::new(cost_of(usize::MAX, &[], tasks(&[1.0; 4]))));
        let job = |started| Task { started, seconds: 1.0, inner: inner() };
        let cost = cost_of(usize::MAX, &[], vec![job(0.0), job(1.0)]);
        assert_eq!((cost.work(), cost.span()), (10.0, 2.0));
        assert_eq!(cost.replay, [10.0, 5.0, 3.0, 2.0]);
    }
}
