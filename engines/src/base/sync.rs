//! What the hand-written protocols between threads are built from.
//!
//! `tests/protocols` compiles those protocols' source files against its own version of this
//! module, which has `loom`'s types, and so checks them under every interleaving.

pub use std::sync::OnceLock;
pub use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, fence};

/// [`std::cell::UnsafeCell`], with the interface that lets `loom` see each access.
pub struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

impl<T> UnsafeCell<T> {
    pub fn new(value: T) -> Self {
        Self(std::cell::UnsafeCell::new(value))
    }

    #[inline(always)]
    pub fn with_mut<R>(&self, access: impl FnOnce(*mut T) -> R) -> R {
        access(self.0.get())
    }
}
