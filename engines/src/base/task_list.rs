//! Handing tasks to threads without a lock: an atomic cursor, and work stealing between several.

use std::sync::atomic::Ordering::Relaxed;

use super::sync::{AtomicU64, UnsafeCell};

/// A fixed list of tasks that any thread may take from either end, with one atomic addition.
/// Aligned so that two lists' cursors share no cache line.
#[repr(align(128))]
pub struct TaskList<T> {
    tasks: Vec<UnsafeCell<Option<T>>>,
    /// Claims made on the front, in the low half, and on the back, in the high half.
    claims: AtomicU64,
}

const FRONT: u64 = 1;
const BACK: u64 = 1 << 32;

// SAFETY: sharing a list only lets a thread move tasks out of it, each task once.
unsafe impl<T: Send> Sync for TaskList<T> {}

impl<T> FromIterator<T> for TaskList<T> {
    fn from_iter<I: IntoIterator<Item = T>>(tasks: I) -> Self {
        let tasks: Vec<_> = tasks.into_iter().map(|task| UnsafeCell::new(Some(task))).collect();
        assert!(tasks.len() <= i32::MAX as usize, "claims are counted in 32 bits");
        Self { tasks, claims: AtomicU64::new(0) }
    }
}

impl<T> TaskList<T> {
    /// The number of tasks that it began with.
    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    pub fn take_first(&self) -> Option<T> {
        self.take(FRONT)
    }

    pub fn take_last(&self) -> Option<T> {
        self.take(BACK)
    }

    #[inline]
    fn take(&self, end: u64) -> Option<T> {
        let unclaimed = |claims: u64| {
            let (front, back) = ((claims % BACK) as usize, (claims / BACK) as usize);
            (front + back < self.len()).then(|| front..self.len() - back)
        };
        // Looking first keeps the counts from growing once the list is empty.
        unclaimed(self.claims.load(Relaxed))?;
        let left = unclaimed(self.claims.fetch_add(end, Relaxed))?;
        let place = if end == FRONT { left.start } else { left.end - 1 };
        // SAFETY: the addition took `place` out of the unclaimed range, so no other call has it.
        // Each thread overshoots an empty list at most once, so neither count overflows.
        self.tasks[place].with_mut(|task| unsafe { (*task).take() })
    }
}

/// Work stealing, for tasks that run best on a certain thread: a list for each. A thread takes its
/// own tasks from the front, and then others' from the back.
pub struct StealingLists<T>(Vec<TaskList<T>>);

impl<T> FromIterator<TaskList<T>> for StealingLists<T> {
    fn from_iter<I: IntoIterator<Item = TaskList<T>>>(lists: I) -> Self {
        Self(lists.into_iter().collect())
    }
}

impl<T> StealingLists<T> {
    /// The next task for the thread whose list is `own`, and whether it was stolen.
    pub fn take(&self, own: usize) -> Option<(T, bool)> {
        let (before, after) = (&self.0[..own], &self.0[own + 1..]);
        let steal = || after.iter().chain(before).find_map(TaskList::take_last);
        self.0[own].take_first().map(|task| (task, false)).or_else(|| Some((steal()?, true)))
    }
}
