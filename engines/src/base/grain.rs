//! Grain sizes: how much work one task takes, and how little is left to a single thread.

use std::cell::Cell;

/// Under test, every grain is this many times smaller.
const SHRINKING: usize = 1 << 10;

thread_local!(static IS_SHRUNK: Cell<bool> = const { Cell::new(false) });

/// An amount of work, in vertices or arcs, that shapes the schedule and never the answer.
#[derive(Clone, Copy, Debug)]
pub struct Grain(pub usize);

impl Grain {
    /// The amount, which is at least 1.
    #[inline]
    pub fn get(self) -> usize {
        if IS_SHRUNK.get() { self.0.div_ceil(SHRINKING) } else { self.0 }
    }
}

/// Makes all grains tiny on this pool, so that a small graph takes the paths of a large one.
pub fn shrink_on(pool: &rayon::ThreadPool) {
    pool.broadcast(|_| IS_SHRUNK.set(true));
}
