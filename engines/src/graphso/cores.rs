//! Tasks that belong on a certain core, but may move to one that has nothing left to do.
//!
//! A column's vertex values stay in the caches of the core that last wrote them. Handing each task to
//! whichever core is free would drag them from core to core at every step.

use std::collections::VecDeque;
use std::sync::Mutex;

use crate::base::team::Team;

/// A list of tasks for each thread of the current pool.
pub(super) struct Cores<T>(Mutex<Vec<VecDeque<T>>>);

impl<T: Send> Cores<T> {
    /// Takes tasks with their cores' numbers, which wrap around, the longest tasks first.
    pub fn assign(tasks: impl Iterator<Item = (usize, T)>) -> Self {
        let cores = Team::all().threads();
        let mut lists: Vec<_> = (0..cores).map(|_| VecDeque::new()).collect();
        tasks.for_each(|(core, task)| lists[core % cores].push_back(task));
        Self(Mutex::new(lists))
    }

    /// As [`Team::fold`].
    pub fn fold<S: Send>(
        self,
        team: Team,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) + Sync,
    ) -> Vec<S> {
        team.fold(0..team.threads(), start, |state, _| {
            let core = rayon::current_thread_index().unwrap_or(0);
            while let Some(task) = self.next(core) {
                work(state, task);
            }
        })
    }

    /// The core's own longest task, or else the shortest of the longest list.
    fn next(&self, core: usize) -> Option<T> {
        let mut lists = self.0.lock().expect("no thread panics while taking a task");
        let own = lists[core].pop_front();
        own.or_else(|| lists.iter_mut().max_by_key(|list| list.len())?.pop_back())
    }
}
