//! Sampling a run on every pool thread with `perf_event_open`. This part runs in the worker.
//!
//! Each sample carries the thread's registers and the top of its stack, which are unwound after
//! the run. The kernel also records each time that a thread leaves or regains its CPU.

mod ring;
mod unwind;

use std::collections::HashMap;
use std::io;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use perf_event::{Clock, Counter, SampleSkid};
use rayon::ThreadPool;
use ring::{Record, Ring};
use serde::{Deserialize, Serialize};
use unwind::Unwinder;
pub use unwind::map_file;

use crate::counters::events::{self, Event};

const CPU_CLOCK: Event = Event::new(events::SOFTWARE, "cpu-clock", 0);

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
    /// Whether samples were taken inside the kernel too.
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

/// An event that is open on every thread of a pool.
pub struct Sampler {
    threads: Vec<(Counter, Ring)>,
    trace: Trace,
    /// How long the rings may be left alone.
    patience: Duration,
}

impl Sampler {
    /// Opens the best event that this machine allows, or says why none can be opened. `hardware`
    /// gives the event of a column for each thread.
    pub fn open(
        pool: &ThreadPool,
        sampled: Sampled,
        hardware: impl Fn(&str) -> Result<Vec<Event>, String>,
    ) -> Result<Self, String> {
        match sampled {
            Sampled::Misses(_) => Self::of_events(pool, &hardware("llc_misses")?, sampled),
            Sampled::Time(_) => hardware("cycles")
                .and_then(|cycles| Self::of_events(pool, &cycles, sampled))
                .or_else(|_| Self::of_events(pool, &[CPU_CLOCK], sampled)),
        }
    }

    /// With an event for each thread, or one for all.
    fn of_events(pool: &ThreadPool, events: &[Event], sampled: Sampled) -> Result<Self, String> {
        let open = |sees_kernel: bool, skid: SampleSkid| {
            let counters = pool.broadcast(|thread| {
                counter(&events[thread.index() % events.len()], sampled, sees_kernel, skid)
            });
            counters.into_iter().collect::<io::Result<Vec<_>>>().map(|all| (all, sees_kernel))
        };
        let (period, first_choice, seconds_apart) = match sampled {
            Sampled::Time(seconds) => {
                (seconds, open(ring::HAS_STACKS, SampleSkid::Arbitrary), seconds)
            }
            Sampled::Misses(count) => {
                (count as f64, open(false, SampleSkid::RequestZero), count as f64 * 2e-9)
            }
        };
        let (counters, sees_kernel) = first_choice
            .or_else(|_| open(false, SampleSkid::Arbitrary))
            .map_err(|cause| events[0].refusal(&cause))?;
        let rings = Ring::for_all(&counters).map_err(|cause| {
            format!("no memory for samples ({cause}); raise kernel.perf_event_mlock_kb")
        })?;
        let filling = rings[0].samples_held() as f64 * seconds_apart;
        Ok(Self {
            threads: counters.into_iter().zip(rings).collect(),
            trace: Trace {
                event: events[0].name.to_string(),
                period,
                sees_kernel,
                ..Trace::default()
            },
            patience: Duration::from_secs_f64((filling / 4.0).clamp(0.001, 0.05)),
        })
    }

    /// Samples `region`.
    pub fn watch<T>(self, region: impl FnOnce() -> T) -> (T, Result<Trace, String>) {
        let (mut counters, mut rings): (Vec<_>, Vec<_>) = self.threads.into_iter().unzip();
        let (running, ended) = mpsc::channel::<()>();
        let (result, seconds, zero, switched, rings) = std::thread::scope(|scope| {
            let collector = scope.spawn(move || {
                while ended.recv_timeout(self.patience) == Err(mpsc::RecvTimeoutError::Timeout) {
                    rings.iter_mut().for_each(Ring::collect);
                }
                rings.iter_mut().for_each(Ring::collect);
                rings
            });
            let enabled = counters.iter_mut().try_for_each(Counter::enable);
            let (zero, start) = (monotonic_nanoseconds(), Instant::now());
            let result = region();
            let seconds = start.elapsed().as_secs_f64();
            let switched = enabled.and(counters.iter_mut().try_for_each(Counter::disable));
            drop(running);
            (result, seconds, zero, switched, collector.join().expect("it does not panic"))
        });
        let trace = switched
            .and_then(|()| read(&rings, zero, Trace { seconds, ..self.trace }))
            .map_err(|cause| format!("the samples cannot be read: {cause}"));
        (result, trace)
    }
}

/// Opens the event, disabled, on the calling thread.
fn counter(event: &Event, sampled: Sampled, kernel: bool, skid: SampleSkid) -> io::Result<Counter> {
    let mut builder = event.builder();
    match sampled {
        Sampled::Time(seconds) => builder.sample_frequency((1.0 / seconds).ceil() as u64),
        Sampled::Misses(count) => builder.sample_period(count),
    };
    builder.exclude_kernel(!kernel).precise_ip(skid).clockid(Clock::MONOTONIC);
    ring::ask_for_records(&mut builder);
    builder.build()
}

/// Fills `trace` from the records. `zero` is the clock at the start of the run.
fn read(rings: &[Ring], zero: u64, mut trace: Trace) -> io::Result<Trace> {
    let mut unwinder = Unwinder::of_this_process()?;
    let mut places = HashMap::new();
    for ring in rings {
        let mut happenings = Vec::new();
        for (time, record) in ring.records() {
            let happening = match record {
                Record::Switch(happening) => happening,
                Record::Sample(sample) => {
                    let place = places.entry(unwinder.stack(&sample)).or_insert_with_key(|stack| {
                        trace.stacks.push(stack.clone());
                        trace.stacks.len() - 1
                    });
                    Happening::Sample(*place)
                }
                Record::Lost(count) => {
                    trace.lost += count;
                    continue;
                }
            };
            let at = time.saturating_sub(zero) as f64 / 1e9;
            if at <= trace.seconds {
                happenings.push((at, happening));
            }
        }
        trace.threads.push(happenings);
    }
    Ok(trace)
}

/// The clock that stamps the records.
fn monotonic_nanoseconds() -> u64 {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only `now`, which outlives it.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &raw mut now) };
    now.tv_sec as u64 * 1_000_000_000 + now.tv_nsec as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explain::symbols::Symbols;

    #[inline(never)]
    fn touch_pages(pages: usize) {
        let mut memory = memmap2::MmapMut::map_anon(pages << 12).unwrap();
        let _ = memory.advise(memmap2::Advice::NoHugePage);
        memory.chunks_mut(1 << 12).for_each(|page| page.fill(1));
    }

    /// Page faults stand in for the hardware's misses, since every machine has them. They happen
    /// in the C library, so the function is found only by unwinding.
    #[test]
    fn counted_events_are_traced_to_the_function_that_caused_them() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let sampler = match Sampler::of_events(&pool, &[events::PAGE_FAULTS], Sampled::Misses(100))
        {
            Ok(sampler) => sampler,
            Err(reason) => return eprintln!("skipped: {reason}"),
        };
        let work = || pool.broadcast(|thread| touch_pages(1000 * (thread.index() + 1)));
        let trace = sampler.watch(work).1.unwrap();
        let mut symbols = Symbols::of_this_executable().unwrap();
        let mut is_planted = |(_, happening): &&(f64, Happening)| {
            let Happening::Sample(place) = happening else { return false };
            let frames = symbols.resolve(&trace.stacks[*place]).own;
            !ring::HAS_STACKS || frames.iter().any(|frame| frame.function.ends_with("touch_pages"))
        };
        let mut count =
            |thread: usize| trace.threads[thread].iter().filter(&mut is_planted).count();
        assert_eq!([count(0), count(1)], [10, 20]);
    }
}
