//! Small loops whose behaviour is known, on which events are proved.

use std::hint::black_box;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::random;
use memmap2::{Advice, MmapMut};

use super::events::Sum;
use super::group::Group;
use super::scaling;
use crate::memory_speed;
use crate::system::{memory_bytes, page_bytes};
use crate::topology::{Topology, pin};

const STEPS: usize = 1 << 17;
/// Several times the entries of any TLB.
const LEAST_PAGES: usize = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Probe {
    /// Dependent reads at random, of a few lines: no misses, and next to no stalls.
    InL1,
    /// The same in three times the first level: most miss it, and hit the second.
    InL2,
    /// The same in three times the second level: most miss it, and hit the last.
    InLlc,
    /// The same through memory, in small pages: most miss the caches and the TLB, and stall.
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
            Self::InL1 => "loop in cache",
            Self::InL2 => "chase in L2",
            Self::InLlc => "chase in LLC",
            Self::Chase => "pointer chase",
            Self::Stream => "stream",
            Self::Fill => "fill",
            Self::Branches => "random branches",
        }
    }

    /// The bytes that it works in. `None` where no set surely misses one level and hits the next.
    fn working_set(self, topology: &Topology, page: usize) -> Option<usize> {
        let Topology { l1, l2, llc, caches_known, .. } = *topology;
        let between = |nearer: usize, farther: usize| {
            (caches_known && farther >= 6 * nearer).then_some(3 * nearer)
        };
        match self {
            Self::InL1 | Self::Branches => Some(4 << 10),
            Self::InL2 => between(l1, l2),
            Self::InLlc => between(l2, llc),
            _ => Some(memory_speed::beyond(llc).max(LEAST_PAGES * page)),
        }
    }
}

/// An array for the probes to work in.
pub struct Probes {
    memory: MmapMut,
    topology: Topology,
    /// Seeds each run, so that none repeats the last one's path.
    runs: u64,
}

impl Probes {
    pub fn new() -> Result<Self> {
        let (topology, page) = (Topology::detect()?, page_bytes());
        let wanted = Probe::Chase.working_set(&topology, page).expect("memory has no next level");
        let pages = wanted.min(memory_bytes()? as usize / 4) / page;
        let mut memory = MmapMut::map_anon(pages * page).map_err(Error::failed)?;
        let _ = memory.advise(Advice::NoHugePage);
        memory.chunks_mut(page).for_each(|bytes| bytes[page - 1] = 1);
        Ok(Self { memory, topology, runs: 0 })
    }

    /// The bytes that a probe works in, if this machine's caches allow it.
    pub fn bytes(&self, probe: Probe) -> Option<usize> {
        Some(probe.working_set(&self.topology, page_bytes())?.min(self.memory.len()))
    }

    /// The reads, lines or branches of one run.
    pub fn steps(&self, probe: Probe) -> f64 {
        match probe {
            Probe::Stream | Probe::Fill => (self.memory.len() / self.topology.line) as f64,
            _ => STEPS as f64,
        }
    }

    /// What the events count for each step of a probe on one CPU.
    pub fn per_step(&mut self, sum: &Sum, probe: Probe, cpu: usize) -> Result<f64, String> {
        let count = |run: &mut dyn FnMut()| {
            let mut group = Group::open(&sum.events)?;
            // Where another program holds counters too, a short probe can miss its turn.
            for _ in 0..50 {
                let counts = group.count(&mut *run)?;
                let totals = counts.iter().map(|count| Some(scaling::scale(&[*count])?.total));
                if let Some(total) = totals.sum::<Option<f64>>() {
                    return Ok(total);
                }
            }
            Err(scaling::never_counted(sum))
        };
        Ok(self.on_thread(probe, cpu, count)? / self.steps(probe))
    }

    /// Calls `observe` on a new thread on `cpu`, with a function that runs the probe once.
    pub fn on_thread<T: Send>(
        &mut self,
        probe: Probe,
        cpu: usize,
        observe: impl FnOnce(&mut dyn FnMut()) -> Result<T, String> + Send,
    ) -> Result<T, String> {
        let bytes = self.bytes(probe).ok_or("this machine's caches leave no room for the probe")?;
        std::thread::scope(|scope| {
            let body = || {
                pin(cpu).map_err(|error| error.message)?;
                if matches!(probe, Probe::InL2 | Probe::InLlc) {
                    // Four reads a line bring in 98% of the set.
                    (0..=4 * bytes / self.topology.line / STEPS)
                        .for_each(|_| self.run(probe, bytes));
                }
                observe(&mut || self.run(probe, bytes))
            };
            let thread = std::thread::Builder::new().name(probe.name().to_owned());
            let thread = thread.spawn_scoped(scope, body).map_err(|cause| cause.to_string())?;
            thread.join().expect("a probe does not panic")
        })
    }

    fn run(&mut self, probe: Probe, bytes: usize) {
        let (memory, line) = (&mut self.memory[..bytes], self.topology.line);
        self.runs += 1;
        match probe {
            Probe::Stream => _ = black_box(memory.iter().step_by(line).fold(0, |sum, it| sum ^ it)),
            Probe::Fill => memory.chunks_mut(line).for_each(|bytes| bytes[1] = self.runs as u8),
            Probe::Branches => {
                for step in 0..STEPS as u64 {
                    if random::hash(self.runs, step) & 1 == 0 {
                        black_box(step);
                    }
                }
            }
            // Each address waits for the byte that was read last, though that is always 0. Lines
            // are drawn afresh, so no prefetcher or replacement policy can learn their order.
            Probe::InL1 | Probe::InL2 | Probe::InLlc | Probe::Chase => {
                let (memory, lines) = (black_box(&*memory), (bytes / line) as u64);
                black_box((0..STEPS as u64).fold(0, |read, step| {
                    memory
                        [random::below(self.runs, step, lines) as usize * line + usize::from(read)]
                }));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The KiB of the sets in L2, in the last level and in memory.
    fn sets([l1, l2, llc]: [usize; 3], page: usize) -> [Option<usize>; 3] {
        let [l1, l2, llc] = [l1, l2, llc].map(|kibibytes| kibibytes << 10);
        let topology = Topology { l1, l2, llc, caches_known: true, ..Topology::default() };
        let set = |probe: Probe| Some(probe.working_set(&topology, page << 10)? >> 10);
        [Probe::InL2, Probe::InLlc, Probe::Chase].map(set)
    }

    #[test]
    fn working_sets_follow_the_caches_and_the_page_size() {
        assert_eq!(sets([32, 256, 8 << 10], 4), [96, 768, 64 << 10].map(Some));
        assert_eq!(sets([48, 2048, 504 << 10], 4), [144, 6144, 2016 << 10].map(Some));
        assert_eq!(sets([64, 1024, 1024], 64), [Some(192), None, Some(1 << 20)]);
    }

    #[test]
    fn every_probe_runs_on_this_machine() {
        let (mut probes, cpu) =
            (Probes::new().unwrap(), crate::cpus(1, Default::default()).unwrap());
        use Probe::*;
        for probe in [Fill, Stream, Branches, InL1, InL2, InLlc, Chase] {
            let ran = probes.on_thread(probe, cpu[0], |run| {
                run();
                Ok(())
            });
            assert_eq!(ran.is_ok(), probes.bytes(probe).is_some(), "{probe:?}");
        }
        assert!(probes.memory.iter().step_by(probes.topology.line).all(|first| *first == 0));
    }
}
