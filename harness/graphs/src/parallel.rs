//! A pipeline that works in parallel and finishes in order.

use std::sync::{Condvar, Mutex, PoisonError};

use cachewalk_base::error::{Error, Result};

/// Whose turn it is to finish, and what has gone wrong so far.
struct Turn<F> {
    next: usize,
    finish: F,
    error: Option<Error>,
    stopped: bool,
}

/// Runs `work` on every task, on up to `threads` threads, then `finish` on each result in the order
/// of the tasks. Each thread has one scratch state and holds one task at a time, which bounds
/// memory. The error returned is that of the earliest task, whatever the schedule.
pub fn in_order<T, S: Default, R>(
    threads: usize,
    tasks: impl Iterator<Item = Result<T>> + Send,
    work: impl Fn(&mut S, T) -> Result<R> + Sync,
    finish: impl FnMut(&mut S, R) -> Result<()> + Send,
) -> Result<()> {
    let threads = threads.min(tasks.size_hint().1.unwrap_or(usize::MAX));
    let tasks = Mutex::new(tasks.fuse().enumerate());
    let turn = Mutex::new(Turn { next: 0, finish, error: None, stopped: false });
    let changed = Condvar::new();
    let lock = || turn.lock().unwrap_or_else(PoisonError::into_inner);
    let take = || tasks.lock().ok()?.next();
    let body = || {
        // A thread that panics never takes its turn, so it must release those waiting behind it.
        let _release = OnPanic(|| {
            lock().stopped = true;
            changed.notify_all();
        });
        let mut state = S::default();
        while let Some((index, task)) = take() {
            let result = task.and_then(|task| work(&mut state, task));
            let waited = changed.wait_while(lock(), |turn| turn.next != index && !turn.stopped);
            let mut turn = waited.unwrap_or_else(PoisonError::into_inner);
            if turn.stopped {
                return;
            }
            turn.error = result.and_then(|result| (turn.finish)(&mut state, result)).err();
            turn.stopped = turn.error.is_some();
            turn.next += 1;
            changed.notify_all();
            if turn.stopped {
                return;
            }
        }
    };
    // Threads of their own, because these block on each other, which rayon's must not.
    std::thread::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(body);
        }
        body();
    });
    lock().error.take().map_or(Ok(()), Err)
}

struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            (self.0)();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_arrive_in_order_up_to_the_earliest_error() {
        let mut seen = Vec::new();
        let work = |(): &mut (), n| if n < 70 { Ok(n) } else { Err(Error::input(n)) };
        let result = in_order(4, (0..100).map(Ok), work, |(), n| {
            seen.push(n);
            Ok(())
        });
        assert_eq!(result.unwrap_err().message, "70");
        assert!(seen.into_iter().eq(0..70));
    }
}
