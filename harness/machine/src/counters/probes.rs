//! Small loops whose behaviour is known, on which events are proved.

use std::hint::black_box;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::random;
use memmap2::{Advice, MmapMut};

use crate::Topology;
use crate::topology::pin;

const STEPS: usize = 1 << 17;
const LINE_WORDS: usize = 8;
/// Well within any first-level cache.
const NEAR_LINES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    /// Dependent reads of a few lines: no misses, and next to no stalls.
    InCache,
    /// The same through memory, in small pages: each read misses the caches and the TLB, and stalls.
    Chase,
    /// A sequential read of memory: every line is fetched, mostly by prefetchers.
    Stream,
    /// A sequential write of memory.
    Fill,
    /// Branches on random bits, of which half are mispredicted.
    Branches,
}

impl Probe {
    /// Also the name of the thread that runs it.
    pub fn name(self) -> &'static str {
        match self {
            Self::InCache => "loop in cache",
            Self::Chase => "pointer chase",
            Self::Stream => "stream",
            Self::Fill => "fill",
            Self::Branches => "random branches",
        }
    }
}

/// An array of four times the last-level cache, for the probes to work in.
pub struct Probes {
    memory: MmapMut,
    /// Where the next chase goes on, so that it meets no line that the last one left in cache.
    line: usize,
    runs: u64,
}

impl Probes {
    pub fn new() -> Result<Self> {
        let bytes = (4 * Topology::detect()?.llc).clamp(64 << 20, 1 << 30).next_power_of_two();
        let mut memory = MmapMut::map_anon(bytes).map_err(Error::failed)?;
        let _ = memory.advise(Advice::NoHugePage);
        memory.chunks_mut(4096).for_each(|page| page[4095] = 1);
        Ok(Self { memory, line: 0, runs: 0 })
    }

    /// The reads, lines or branches of one run.
    pub fn steps(&self, probe: Probe) -> f64 {
        match probe {
            Probe::Stream | Probe::Fill => (self.memory.len() / 8 / LINE_WORDS) as f64,
            _ => STEPS as f64,
        }
    }

    /// Calls `observe` on a new thread on `cpu`, with a function that runs the probe once.
    pub fn on_thread<T: Send>(
        &mut self,
        probe: Probe,
        cpu: usize,
        observe: impl FnOnce(&mut dyn FnMut()) -> Result<T, String> + Send,
    ) -> Result<T, String> {
        std::thread::scope(|scope| {
            let body = || {
                pin(cpu).map_err(|error| error.message)?;
                observe(&mut || self.run(probe))
            };
            let thread = std::thread::Builder::new().name(probe.name().to_owned());
            let thread = thread.spawn_scoped(scope, body).map_err(|cause| cause.to_string())?;
            thread.join().expect("a probe does not panic")
        })
    }

    fn run(&mut self, probe: Probe) {
        let words: &mut [u64] = bytemuck::cast_slice_mut(&mut self.memory);
        self.runs += 1;
        match probe {
            Probe::InCache => _ = black_box(chase(&words[..NEAR_LINES * LINE_WORDS], 0)),
            Probe::Chase => self.line = chase(words, self.line),
            Probe::Stream => {
                black_box(words.iter().step_by(LINE_WORDS).fold(0, |sum, word| sum ^ word));
            }
            Probe::Fill => words.chunks_exact_mut(LINE_WORDS).for_each(|line| line[1] = self.runs),
            Probe::Branches => {
                for step in 0..STEPS as u64 {
                    if random::hash(self.runs, step) & 1 == 0 {
                        black_box(step);
                    }
                }
            }
        }
    }
}

/// Visits lines in the order of a linear congruential generator of full period. Each address waits
/// for the word that was read last, though that is always 0.
fn chase(words: &[u64], mut line: usize) -> usize {
    let mask = words.len() / LINE_WORDS - 1;
    for _ in 0..STEPS {
        let read = black_box(words)[line * LINE_WORDS] as usize;
        line = (line + read).wrapping_mul(1_664_525).wrapping_add(1_013_904_223) & mask;
    }
    line
}
