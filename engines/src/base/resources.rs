//! What an engine may use. Engines are told these things and never look them up.

use std::path::PathBuf;
use std::sync::Arc;

/// Cache sizes in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caches {
    /// One core's first-level data cache.
    pub l1: usize,
    /// One core's second-level cache.
    pub l2: usize,
    /// The part of one last-level cache that really serves random reads. On shared machines this is
    /// far less than the advertised size. [`Resources::cache_domains`] says which threads share it.
    pub llc: usize,
    /// The associativity of the last-level cache.
    pub ways: usize,
    /// A cache line.
    pub line: usize,
}

impl Caches {
    /// Caches of the given sizes, with 16 ways and 64-byte lines.
    pub fn new(l1: usize, l2: usize, llc: usize) -> Self {
        Self { l1, l2, llc, ways: 16, line: 64 }
    }
}

/// The threads, caches, memory and disk that an engine is given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resources {
    /// The only threads an engine may compute on: they are the ones pinned and counted.
    pub pool: Arc<rayon::ThreadPool>,
    /// A pool of the same size for preparing, so that `pool` is unused when a simulation begins.
    #[doc(hidden)]
    pub preparing_pool: Option<Arc<rayon::ThreadPool>>,
    /// The caches to size blocks for.
    pub caches: Caches,
    /// For each thread of the pool, a number from 0 that is the same for the threads that share a
    /// last-level cache. An EPYC has such a cache for every eight cores or so.
    pub cache_domains: Vec<usize>,
    /// Bytes that the whole process may hold, graph and answers included.
    pub memory_budget: Option<u64>,
    /// Bytes of that budget which the process already holds, beside the engine and its input: code,
    /// stacks and heap. Absent where the caller has not measured them.
    pub process_bytes: Option<u64>,
    /// A folder on disk for temporary files. The system's own when absent.
    pub scratch: Option<PathBuf>,
    /// A folder that lasts as long as the stored graph, for costly results that depend on the
    /// graph alone, such as a partitioning or a vertex order.
    pub keep: Option<PathBuf>,
    /// Bytes a second that all the machine's cores can read together. It caps projected speed-ups.
    pub memory_bandwidth: Option<f64>,
    /// Seconds between one thread's independent random reads, while all threads read: in an array
    /// that fits its second-level cache, and in one far beyond the last level.
    pub read_seconds: Option<[f64; 2]>,
    /// False under an emulator, where no cost is worth keeping.
    #[doc(hidden)]
    pub runs_natively: bool,
}

impl Resources {
    /// Resources with one last-level cache, no memory budget and no folders.
    pub fn new(pool: Arc<rayon::ThreadPool>, caches: Caches) -> Self {
        Self {
            cache_domains: vec![0; pool.current_num_threads()],
            pool,
            preparing_pool: None,
            caches,
            memory_budget: None,
            process_bytes: None,
            scratch: None,
            keep: None,
            memory_bandwidth: None,
            read_seconds: None,
            runs_natively: true,
        }
    }

    /// For tests: from now on, the built-in engines cut work into tiny tasks on this pool, so that a
    /// small graph takes the parallel paths of a large one.
    #[doc(hidden)]
    pub fn shrink_grains(&self) {
        super::grain::shrink_on(&self.pool);
    }

    /// The number of threads in the pool.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// The most threads that share one last-level cache.
    pub fn threads_per_llc(&self) -> usize {
        let sharing = |domain| self.cache_domains.iter().filter(|other| *other == domain).count();
        self.cache_domains.iter().map(sharing).max().unwrap_or_else(|| self.threads())
    }
}
