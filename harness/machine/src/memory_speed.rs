//! What memory costs on this machine: random reads by working set, and streaming.

use std::hint::black_box;
use std::ops::Range;
use std::sync::{Arc, Barrier};
use std::time::Instant;

use cachewalk_base::error::Result;
use cachewalk_base::stats;
use cachewalk_engines::graph::Buffer;
use cachewalk_engines::random;
use rayon::ThreadPool;

use crate::topology::{Placement, Topology, pinned_pool};

/// How far the crates whose code is timed were optimised.
pub const OPT_LEVEL: &str = env!("OPT_LEVEL");
/// Whether this build's loops are fast enough to reach the limits of memory.
pub const OPTIMISED: bool = matches!(OPT_LEVEL.as_bytes(), b"2" | b"3") && !cfg!(debug_assertions);

/// Each size is timed once a round, so that one disturbance cannot spoil all of its timings.
const ROUNDS: usize = 7;
/// The reads of one timing: few enough to fit between two preemptions.
const LIST_LENGTH: usize = 1 << 12;
const TIMED_LISTS: usize = 24;
/// As many words as a list's 32-bit indices can reach.
const LARGEST_ARRAY: usize = 32 << 30;

/// A loop over the words at a list of indices. An engine's indices come from a list too: computing
/// each on the way would leave fewer reads in flight.
pub type Loop = fn(&[u64], &[u32]) -> u64;

/// The time between two random reads of one thread, which keeps many in flight.
#[derive(Clone, Copy, Debug)]
pub struct ReadCost {
    pub working_set: usize,
    pub nanoseconds: f64,
}

/// An array of random words, and pinned threads that read it at the same time.
pub struct Probe {
    pool: Arc<ThreadPool>,
    words: Buffer<u64>,
    topology: Topology,
}

impl Probe {
    pub fn new(topology: &Topology, pool: Arc<ThreadPool>, bytes: usize) -> Self {
        let length = bytes.min(LARGEST_ARRAY) / 8;
        let words = pool.install(|| Buffer::from_fn(length, |i| random::hash(0, i as u64)));
        Self { pool, words, topology: *topology }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    /// Costs from half the second-level cache up to the whole array, two sizes to a doubling.
    pub(crate) fn random_reads(&self) -> Vec<ReadCost> {
        let sizes = (16..usize::BITS - 1).flat_map(|power| [1 << power, 3 << (power - 1)]);
        let wanted = self.topology.l2 / 2..=self.bytes();
        let sizes: Vec<usize> = sizes.filter(|size| wanted.contains(size)).collect();
        let mut timings = vec![Vec::new(); sizes.len()];
        for round in 0..ROUNDS {
            for (size, timings) in sizes.iter().zip(&mut timings) {
                // Each round reads other pages. Some are dearer throughout: they are small pages,
                // here or on the host, or they crowd the same sets of the cache.
                let start = (round * self.bytes() / ROUNDS).min(self.bytes() - size);
                timings.extend(self.time(start..start + size, read_all));
            }
        }
        // Noise only adds time, so the quicker timings are the truer ones.
        let cost = |(working_set, timings): (usize, Vec<f64>)| ReadCost {
            working_set,
            nanoseconds: 1e9 * stats::quantile(&timings, 0.25),
        };
        sizes.into_iter().zip(timings).map(cost).collect()
    }

    /// Timings, in seconds a step, of a loop over random words in these bytes of the array, once
    /// the caches hold what they can of them.
    pub fn time(&self, bytes: Range<usize>, timed: Loop) -> Vec<f64> {
        let (words, threads) =
            (&self.words[bytes.start / 8..][..bytes.len() / 8], self.pool.current_num_threads());
        // Three reads a line bring in 95% of a set that may fit.
        let warming = 3 * bytes.len().min(self.topology.llc) / self.topology.line / threads;
        let together = Barrier::new(threads);
        let timings = self.pool.broadcast(|thread| {
            let seed = random::hash((bytes.start + bytes.end) as u64, thread.index() as u64);
            let (mut indices, mut draws) = (vec![0; LIST_LENGTH], 0..);
            let mut time_list = |work: Loop| {
                for (index, draw) in indices.iter_mut().zip(&mut draws) {
                    *index = random::below(seed, draw, words.len() as u64) as u32;
                }
                let start = Instant::now();
                black_box(work(words, black_box(&indices)));
                start.elapsed().as_secs_f64() / LIST_LENGTH as f64
            };
            together.wait();
            (0..=warming / LIST_LENGTH).for_each(|_| _ = time_list(read_all));
            [(); TIMED_LISTS].map(|()| time_list(timed))
        });
        timings.into_flattened()
    }

    /// Bytes a second when the first `threads` threads each stream through a part of the array.
    pub fn stream(&self, threads: usize) -> f64 {
        let parts: Vec<_> = self.words.chunks(self.words.len().div_ceil(threads)).collect();
        stream(&self.pool, &parts)
    }
}

fn read_all(words: &[u64], indices: &[u32]) -> u64 {
    indices.iter().fold(0, |sum, &index| sum ^ words[index as usize])
}

/// Bytes a second when each of the first threads reads its part in sequence.
fn stream(pool: &ThreadPool, parts: &[&[u64]]) -> f64 {
    let read = |part: &&[u64]| black_box(part.iter().fold(0, |sum, word| sum ^ word));
    let start = Instant::now();
    pool.broadcast(|thread| parts.get(thread.index()).map(read));
    let seconds = start.elapsed().as_secs_f64();
    parts.iter().map(|part| size_of_val(*part)).sum::<usize>() as f64 / seconds
}

/// The size of an array that is mostly outside caches of this many bytes.
pub fn beyond(cache_bytes: usize) -> usize {
    (4 * cache_bytes).max(64 << 20)
}

/// Bytes a second when every allowed thread streams through its own part of an array several times
/// all the last-level caches: the best round. `None` if such an array would crowd `memory_bytes`.
pub(crate) fn bandwidth(topology: &Topology, memory_bytes: u64) -> Result<Option<u64>> {
    let bytes = beyond(topology.all_llcs());
    if bytes as u64 > memory_bytes / 4 {
        return Ok(None);
    }
    let pool = pinned_pool(topology.threads, Placement::Cores)?;
    // Each thread writes its own part, which puts it in that thread's NUMA node.
    let parts = pool.broadcast(|_| Buffer::filled(bytes / 8 / topology.threads, 1u64));
    let parts: Vec<_> = parts.iter().map(|part| &part[..]).collect();
    Ok((0..ROUNDS).map(|_| stream(&pool, &parts) as u64).max())
}

/// Seconds between a thread's random reads while all threads read: in half its second-level cache, and
/// in an array as large as [`bandwidth`]'s.
pub(crate) fn near_and_far(topology: &Topology, memory_bytes: u64) -> Result<Option<[f64; 2]>> {
    let bytes = beyond(topology.all_llcs());
    if bytes as u64 > memory_bytes / 4 {
        return Ok(None);
    }
    let probe = Probe::new(topology, pinned_pool(topology.threads, Placement::Cores)?, bytes);
    let time = |bytes| stats::quantile(&probe.time(0..bytes, read_all), 0.25);
    Ok(Some([topology.l2 / 2, probe.bytes()].map(time)))
}
