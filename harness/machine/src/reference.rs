//! A small fixed piece of work whose time shows how fast the machine is just now.
//!
//! `cachewalk compare` sets its times in one release against those in another. Other work here
//! therefore needs other column names.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use super::scheduler::thread_times;

const BYTES: usize = 64 << 20;
/// An unoptimised build's times mean nothing, and need not be slow as well.
const SCALE: usize = if cfg!(debug_assertions) { 64 } else { 1024 };

/// About two milliseconds of what engines do: arithmetic, reads that wait for each other, and reads
/// that overlap.
pub struct Reference {
    bytes: Vec<u8>,
    /// Goes on from call to call, so that no call finds the last one's lines in cache.
    state: u64,
}

#[derive(Clone, Copy)]
pub struct ReferenceTime {
    pub seconds: f64,
    /// Without any wait for a CPU.
    pub cpu_seconds: Option<f64>,
}

impl Default for Reference {
    fn default() -> Self {
        Self { bytes: vec![1; BYTES], state: 1 }
    }
}

impl Reference {
    pub fn time(&mut self) -> ReferenceTime {
        let waited = || thread_times(Path::new("/proc/thread-self")).map(|[_, waited]| waited);
        let (before, start) = (waited(), Instant::now());
        self.work();
        let seconds = start.elapsed().as_secs_f64();
        let cpu_seconds = waited().zip(before).map(|(after, before)| seconds - (after - before));
        ReferenceTime { seconds, cpu_seconds: cpu_seconds.filter(|seconds| *seconds > 0.0) }
    }

    fn work(&mut self) {
        // Marsaglia's xorshift.
        let next = |mut state: u64| {
            state ^= state << 13;
            state ^= state >> 7;
            state ^ (state << 17)
        };
        let bytes = black_box(&self.bytes[..BYTES]);
        let read = |state: u64| u64::from(bytes[state as usize % BYTES]);
        let mut state = (0..256 * SCALE).fold(self.state, |state, _| next(state));
        state = (0..4 * SCALE).fold(state, |state, _| next(state) * read(state));
        let mut sum = 0;
        for _ in 0..32 * SCALE {
            state = next(state);
            sum += read(state);
        }
        black_box(sum);
        self.state = state;
    }
}
