//! Plain arrays viewed as atomics while threads share them.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use bytemuck::{Pod, cast};

use super::sync::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, fence};

/// A number that has an atomic of the same size.
pub trait Word: Pod + Send + Sync {
    /// The atomic that holds its bits.
    #[doc(hidden)]
    type Atomic: Send + Sync;
    #[doc(hidden)]
    fn into_atomic(self) -> Self::Atomic;
    #[doc(hidden)]
    fn load(atomic: &Self::Atomic) -> Self;
    #[doc(hidden)]
    fn store(self, atomic: &Self::Atomic);
    #[doc(hidden)]
    fn swap(self, atomic: &Self::Atomic) -> Self;
    #[doc(hidden)]
    fn exchange(self, old: Self, atomic: &Self::Atomic) -> Result<Self, Self>;
}

macro_rules! word {
    ($($word:ty => $atomic:ty),*) => {$(
        impl Word for $word {
            type Atomic = $atomic;
            fn into_atomic(self) -> $atomic {
                <$atomic>::new(cast(self))
            }
            #[inline(always)]
            fn load(atomic: &$atomic) -> Self {
                cast(atomic.load(Relaxed))
            }
            #[inline(always)]
            fn store(self, atomic: &$atomic) {
                atomic.store(cast(self), Relaxed);
            }
            #[inline(always)]
            fn swap(self, atomic: &$atomic) -> Self {
                cast(atomic.swap(cast(self), Relaxed))
            }
            #[inline(always)]
            fn exchange(self, old: Self, atomic: &$atomic) -> Result<Self, Self> {
                let result = atomic.compare_exchange(cast(old), cast(self), Relaxed, Relaxed);
                result.map(cast).map_err(cast)
            }
        }
    )*};
}
word!(u8 => AtomicU8, u16 => AtomicU16, u32 => AtomicU32, u64 => AtomicU64);
word!(f32 => AtomicU32, f64 => AtomicU64);

/// A number that several threads read and write. All accesses are relaxed, so `get` and `set`
/// compile to plain loads and stores; ordering comes from the joins between phases.
#[repr(transparent)]
pub(crate) struct Shared<T: Word>(T::Atomic);

/// Views an array as shared for as long as it is borrowed.
pub(crate) fn share<T: Word>(values: &mut [T]) -> &[Shared<T>] {
    const { assert!(size_of::<T>() == size_of::<Shared<T>>()) };
    let start = values.as_mut_ptr().cast::<Shared<T>>();
    assert!(start.is_aligned());
    // SAFETY: `Word` cannot be named outside this crate, and each `Atomic` above is an integer
    // atomic. Size and alignment are checked, every bit pattern is valid for both types, and the
    // exclusive borrow keeps plain accesses away while the view lives.
    unsafe { std::slice::from_raw_parts(start, values.len()) }
}

impl<T: Word> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(value.into_atomic())
    }

    #[inline(always)]
    pub fn get(&self) -> T {
        T::load(&self.0)
    }

    #[inline(always)]
    pub fn set(&self, value: T) {
        value.store(&self.0);
    }

    #[inline(always)]
    pub fn swap(&self, value: T) -> T {
        value.swap(&self.0)
    }

    /// Replaces the value atomically by what `change` makes of it, unless that is `None`.
    /// Returns the old value if it was replaced.
    #[inline(always)]
    pub fn update(&self, change: impl Fn(T) -> Option<T>) -> Option<T> {
        let mut old = self.get();
        loop {
            match change(old)?.exchange(old, &self.0) {
                Ok(_) => return Some(old),
                Err(current) => old = current,
            }
        }
    }

    /// As [`update`](Self::update), but a thread that is `alone` spares itself the atomic instruction.
    #[inline(always)]
    pub fn update_unless(&self, alone: bool, change: impl Fn(T) -> Option<T>) -> Option<T> {
        if !alone {
            return self.update(change);
        }
        let old = self.get();
        self.set(change(old)?);
        Some(old)
    }
}

/// A flag that says "there is news". Whoever lowers it sees all that was written before each raising
/// that it undoes, and a later raising finds it lowered. So no news goes unnoticed.
impl Shared<u8> {
    /// Returns whether it was lowered.
    #[inline(always)]
    pub fn raise(&self) -> bool {
        fence(Release);
        self.swap(1) == 0
    }

    #[inline(always)]
    pub fn lower(&self) {
        self.swap(0);
        fence(Acquire);
    }
}

impl Shared<u32> {
    /// Adds atomically, wrapping round, and returns the old value.
    #[inline(always)]
    pub fn add(&self, amount: u32) -> u32 {
        self.0.fetch_add(amount, Relaxed)
    }
}

impl Shared<u64> {
    /// Adds atomically, wrapping round, and returns the old value.
    #[inline(always)]
    pub fn add(&self, amount: u64) -> u64 {
        self.0.fetch_add(amount, Relaxed)
    }

    /// Sets the bits of `mask` atomically and returns the old value.
    #[inline(always)]
    pub fn or(&self, mask: u64) -> u64 {
        self.0.fetch_or(mask, Relaxed)
    }
}
