//! What a sampled run is asked for, and what it gives back.

use serde::{Deserialize, Serialize};

/// What to take samples of.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Sampled {
    /// One sample for this many seconds of a thread's running time.
    Time(f64),
    /// One sample for this many misses of the last-level cache, as the hardware counts them.
    Misses(u64),
}

/// What the threads did during one run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trace {
    /// The event that was sampled.
    pub event: String,
    /// Seconds or events between two samples.
    pub period: f64,
    /// Whether samples were taken inside the kernel too. If not, a period in seconds is exact.
    pub sees_kernel: bool,
    pub seconds: f64,
    /// For each thread, what happened to it and how many seconds into the run.
    pub threads: Vec<Vec<(f64, Happening)>>,
    pub stacks: Vec<Stack>,
    /// Records that the kernel dropped because they were not collected in time.
    pub lost: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Happening {
    /// A sample, with its place in [`Trace::stacks`].
    Sample(usize),
    Slept,
    /// The thread could have gone on, but another took its CPU.
    Preempted,
    Resumed,
}

/// Where a thread was.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stack {
    pub in_kernel: bool,
    /// The function or file of a shared library, if the thread was in one.
    pub library: Option<String>,
    /// Instructions of the executable, by their addresses in its file, innermost first.
    pub addresses: Vec<u64>,
}
