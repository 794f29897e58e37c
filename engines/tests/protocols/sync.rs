//! Stands in for `base/sync.rs`, with the types that `loom` can see into.

use std::sync::atomic::Ordering::{Acquire, Release};

pub use loom::cell::UnsafeCell;
pub use loom::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, fence};

/// What the standard library's promises where one thread sets it: whoever gets the value sees all
/// that was written before.
pub struct OnceLock<T> {
    is_set: AtomicU8,
    value: std::sync::OnceLock<T>,
}

impl<T> OnceLock<T> {
    pub fn new() -> Self {
        Self { is_set: AtomicU8::new(0), value: std::sync::OnceLock::new() }
    }

    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        let value = self.value.get_or_init(make);
        self.is_set.store(1, Release);
        value
    }

    pub fn get(&self) -> Option<&T> {
        (self.is_set.load(Acquire) == 1).then(|| self.value.get())?
    }
}
