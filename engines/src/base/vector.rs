//! Vector instructions, chosen at run time.

use super::options::{Domain, OptionSpec, Options};
use super::typed_options::OptionValue;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Portable,
    Avx2,
    Avx512,
}

/// A set of vector instructions. Holding one proves that this CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VectorPath(Level);

impl VectorPath {
    pub(crate) const PORTABLE: Self = Self(Level::Portable);

    /// The paths that this CPU has, widest first.
    pub fn available() -> Vec<Self> {
        let mut paths = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") && has!("popcnt") {
                if has!("avx512f") && has!("avx512vl") && has!("avx512bw") && has!("avx512dq") {
                    paths.push(Self(Level::Avx512));
                }
                paths.push(Self(Level::Avx2));
            }
        }
        paths.push(Self(Level::Portable));
        paths
    }

    /// The path that the [`vector`](crate::base::options::OptionSpec::vector) option asks for.
    pub fn chosen(options: &Options) -> Result<Self> {
        VectorChoice(options.text("vector").to_owned()).path()
    }

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            Level::Avx2 => "avx2",
            Level::Avx512 => "avx512",
        }
    }

    /// Which path this is, for kernels written with intrinsics.
    pub(crate) fn level(self) -> Level {
        self.0
    }

    /// Runs `kernel` compiled for this path. Only code inlined into it is affected, so mark the
    /// closure and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
            fn avx2<T>(kernel: impl FnOnce() -> T) -> T {
                kernel()
            }
            #[target_feature(enable = "avx512f,avx512vl,avx512bw,avx512dq,bmi1,bmi2,popcnt")]
            fn avx512<T>(kernel: impl FnOnce() -> T) -> T {
                kernel()
            }
            match self.0 {
                // SAFETY: only `available` makes a path, after detecting these features.
                Level::Avx512 => return unsafe { avx512(kernel) },
                // SAFETY: as above.
                Level::Avx2 => return unsafe { avx2(kernel) },
                Level::Portable => {}
            }
        }
        kernel()
    }
}

/// The value of the `vector` option.
pub(crate) struct VectorChoice(String);

impl VectorChoice {
    pub fn is_auto(&self) -> bool {
        self.0 == "auto"
    }

    pub fn path(&self) -> Result<VectorPath> {
        let wanted = &self.0;
        let found =
            VectorPath::available().into_iter().find(|p| wanted == "auto" || p.name() == wanted);
        found.ok_or_else(|| Error::Unsupported(format!("this CPU does not have {wanted}")))
    }
}

impl OptionValue for VectorChoice {
    const DOMAIN: Domain = Domain::Word;
    const WORDS: &[&str] = OptionSpec::vector().words;

    fn parse(text: &str, _: &str) -> Option<Self> {
        Some(Self(text.to_owned()))
    }
}

/// Asks for the cache line of `slice[index]`. The index may be out of range.
#[inline(always)]
pub(crate) fn prefetch<T>(slice: &[T], index: usize) {
    ask_for(slice.as_ptr().wrapping_add(index).cast(), true);
}

/// Asks for every cache line of a slice.
pub(crate) fn prefetch_all<T>(slice: &[T]) {
    let start = slice.as_ptr().cast::<i8>();
    (0..size_of_val(slice)).step_by(64).for_each(|byte| ask_for(start.wrapping_add(byte), true));
}

/// As [`prefetch`], for a line that will be read once and should displace little.
#[inline(always)]
pub(crate) fn prefetch_once<T>(slice: &[T], index: usize) {
    ask_for(slice.as_ptr().wrapping_add(index).cast(), false);
}

#[inline(always)]
fn ask_for(address: *const i8, to_keep: bool) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_NTA, _MM_HINT_T0, _mm_prefetch};
        if to_keep {
            _mm_prefetch(address, _MM_HINT_T0)
        } else {
            _mm_prefetch(address, _MM_HINT_NTA)
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (address, to_keep);
}
