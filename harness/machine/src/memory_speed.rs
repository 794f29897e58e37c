//! What memory costs on this machine: random reads by working set, and streaming.

use std::hint::black_box;
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

use cachewalk_base::error::Result;
use cachewalk_base::stats;
use cachewalk_engines::graph::Buffer;
use cachewalk_engines::random;
use rayon::ThreadPool;

use super::{Placement, Topology, pinned_pool};

/// Each size is timed once a round, so that one disturbance cannot spoil all of its timings.
const ROUNDS: usize = 7;
/// Short enough to fit between two preemptions.
const TIMED_READS: usize = 1 << 16;
const LIST_LENGTH: usize = 1 << 13;
const MOST_WARMING_READS: usize = 1 << 21;
const SMALLEST_ARRAY: usize = 64 << 20;
const LARGEST_WORKING_SET: usize = 1 << 30;

/// The time between two random reads of one thread, which keeps many in flight.
#[derive(Clone, Copy, Debug)]
pub struct ReadCost {
    pub working_set: usize,
    pub nanoseconds: f64,
}

/// An array several times the last-level cache, read by the cores that share that cache.
pub struct Probe {
    pool: Arc<ThreadPool>,
    words: Buffer<u64>,
    topology: Topology,
}

impl Probe {
    pub fn new(topology: &Topology) -> Result<Self> {
        let pool = pinned_pool(topology.cores_per_llc, Placement::Cores)?;
        let bytes = (4 * topology.llc).clamp(SMALLEST_ARRAY, LARGEST_WORKING_SET);
        let words = pool.install(|| Buffer::from_fn(bytes / 8, |i| i as u64));
        Ok(Self { pool, words, topology: *topology })
    }

    /// The threads that read at once.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Costs from half the second-level cache up to the whole array, two sizes to a doubling.
    pub fn random_reads(&self) -> Vec<ReadCost> {
        let sizes = (16..usize::BITS - 1).flat_map(|power| [1 << power, 3 << (power - 1)]);
        let wanted = self.topology.l2 / 2..=size_of_val(&self.words[..]);
        let sizes: Vec<usize> = sizes.filter(|size| wanted.contains(size)).collect();
        let mut timings = vec![Vec::new(); sizes.len()];
        for round in 0..ROUNDS {
            for (size, timings) in sizes.iter().zip(&mut timings) {
                timings.extend(self.time_random_reads(&self.words[..size / 8], round));
            }
        }
        // Noise only adds time, so the quicker timings are the truer ones.
        let cost = |(working_set, timings): (usize, Vec<f64>)| ReadCost {
            working_set,
            nanoseconds: stats::quantile(&timings, 0.25),
        };
        sizes.into_iter().zip(timings).map(cost).collect()
    }

    /// Each thread's nanoseconds a read, once the caches hold what they can of `words`.
    fn time_random_reads(&self, words: &[u64], round: usize) -> Vec<f64> {
        // Three reads a line touch 95% of a set that may fit; a larger one need only fill the cache.
        let (bytes, Topology { llc, line, .. }) = (size_of_val(words), self.topology);
        let warming_bytes = if bytes <= llc { 3 * bytes } else { llc };
        let warming = (warming_bytes / line / self.threads()).min(MOST_WARMING_READS);
        let together = Barrier::new(self.threads());
        self.pool.broadcast(|thread| {
            let seed = random::hash(round as u64, thread.index() as u64);
            together.wait();
            read_at_random(words, warming, seed);
            read_at_random(words, TIMED_READS, !seed).as_secs_f64() * 1e9 / TIMED_READS as f64
        })
    }
}

/// Bytes a second when every allowed thread streams through its own part of an array several times
/// all the last-level caches: the best round. `None` if such an array would crowd `memory_bytes`.
pub fn bandwidth(topology: &Topology, memory_bytes: u64) -> Result<Option<u64>> {
    let caches = topology.cores.div_ceil(topology.cores_per_llc);
    let bytes = (4 * caches * topology.llc).max(SMALLEST_ARRAY);
    if bytes as u64 > memory_bytes / 4 {
        return Ok(None);
    }
    let pool = pinned_pool(topology.threads, Placement::Cores)?;
    let share = bytes / 8 / topology.threads;
    // Each thread writes its own part, which puts it in that thread's NUMA node.
    let parts = pool.broadcast(|_| Buffer::filled(share, 1u64));
    let round = |_| {
        let start = Instant::now();
        pool.broadcast(|thread| black_box(parts[thread.index()].iter().fold(0, |sum, w| sum ^ w)));
        ((8 * share * parts.len()) as f64 / start.elapsed().as_secs_f64()) as u64
    };
    Ok((0..ROUNDS).map(round).max())
}

/// The time of the reads alone. Their places come from a list, as an engine's do: computing each
/// on the way would leave fewer reads in flight.
fn read_at_random(words: &[u64], reads: usize, seed: u64) -> Duration {
    let mut places = vec![0u32; LIST_LENGTH];
    let time_list = |list: usize| {
        for (place, draw) in places.iter_mut().zip((list * LIST_LENGTH) as u64..) {
            *place = random::below(seed, draw, words.len() as u64) as u32;
        }
        let start = Instant::now();
        black_box(black_box(&places).iter().fold(0, |sum, &place| sum ^ words[place as usize]));
        start.elapsed()
    };
    (0..reads.div_ceil(LIST_LENGTH)).map(time_list).sum()
}
