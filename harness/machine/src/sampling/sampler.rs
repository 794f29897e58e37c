//! Opening a sampled event on every thread, and turning its records into a trace.

use std::collections::HashMap;
use std::io;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use perf_event::{Clock, Counter, SampleSkid};
use rayon::ThreadPool;

use super::ring::{self, Record, Ring};
use super::trace::{Happening, Sampled, Trace};
use super::unwind::Unwinder;
use crate::counters::events::{self, Event};
use crate::system::clock_nanoseconds;

const CPU_CLOCK: Event = Event::new(events::SOFTWARE, "cpu-clock", 0);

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
        let mut refusal = String::new();
        for (column, sees_kernel, skid) in choices(sampled) {
            let events = column.map_or(Ok(vec![CPU_CLOCK]), &hardware);
            match events.and_then(|events| Self::of(pool, &events, sampled, sees_kernel, skid)) {
                Ok(sampler) => return Ok(sampler),
                Err(reason) => refusal = reason,
            }
        }
        Err(refusal)
    }

    /// With an event for each thread, or one for all.
    fn of(
        pool: &ThreadPool,
        events: &[Event],
        sampled: Sampled,
        sees_kernel: bool,
        skid: SampleSkid,
    ) -> Result<Self, String> {
        let counters = pool.broadcast(|thread| {
            let event = &events[thread.index() % events.len()];
            counter(event, sampled, sees_kernel, skid).map_err(|cause| event.refusal(&cause))
        });
        let counters = counters.into_iter().collect::<Result<Vec<_>, _>>()?;
        let (period, seconds_apart) = match sampled {
            Sampled::Time(seconds) => (seconds, seconds),
            Sampled::Misses(count) => (count as f64, count as f64 * 2e-9),
        };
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
            let (zero, start) = (clock_nanoseconds(libc::CLOCK_MONOTONIC), Instant::now());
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

/// The ways to sample, best first: the hardware column, or else the software clock; whether inside
/// the kernel too; and how exact the instruction must be.
///
/// Cycles are never sampled in user code alone. Time in the kernel then shows only as samples that
/// are missing, which needs the clock's fixed period. For cycles, Linux keeps adjusting the period
/// to reach the frequency, which both fills such gaps and makes others.
fn choices(sampled: Sampled) -> Vec<(Option<&'static str>, bool, SampleSkid)> {
    let (cycles, misses, any) = (Some("cycles"), Some("llc_misses"), SampleSkid::Arbitrary);
    match sampled {
        Sampled::Misses(_) => vec![(misses, false, SampleSkid::RequestZero), (misses, false, any)],
        Sampled::Time(_) if ring::HAS_STACKS => {
            vec![(cycles, true, any), (None, true, any), (None, false, any)]
        }
        Sampled::Time(_) => vec![(None, false, any)],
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

#[cfg(test)]
mod tests {
    use object::Object;

    use super::*;
    use crate::sampling::map_file;
    use crate::system::page_bytes;

    #[inline(never)]
    fn touch_pages(pages: usize) {
        let mut memory = memmap2::MmapMut::map_anon(pages * page_bytes()).unwrap();
        let _ = memory.advise(memmap2::Advice::NoHugePage);
        memory.chunks_mut(page_bytes()).for_each(|page| page.fill(1));
    }

    /// Page faults stand in for the hardware's misses, since every machine has them. They happen
    /// in the C library, so the function is found only by unwinding.
    #[test]
    fn counted_events_are_traced_to_the_function_that_caused_them() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let faults = |_: &str| Ok(vec![events::PAGE_FAULTS]);
        let sampler = match Sampler::open(&pool, Sampled::Misses(100), faults) {
            Ok(sampler) => sampler,
            Err(reason) => return eprintln!("skipped: {reason}"),
        };
        let work = || pool.broadcast(|thread| touch_pages(1000 * (thread.index() + 1)));
        let trace = sampler.watch(work).1.unwrap();
        let executable = map_file("/proc/self/exe".as_ref()).unwrap();
        let symbols = object::File::parse(&*executable).unwrap().symbol_map();
        let is_planted = |(_, happening): &&(f64, Happening)| {
            let Happening::Sample(place) = happening else { return false };
            let mut callers =
                trace.stacks[*place].addresses.iter().flat_map(|&at| symbols.containing(at));
            !ring::HAS_STACKS || callers.any(|caller| caller.name().contains("touch_pages"))
        };
        let count = |thread: usize| trace.threads[thread].iter().filter(is_planted).count();
        assert_eq!([count(0), count(1)], [10, 20]);
    }

    #[test]
    fn time_in_user_code_alone_is_sampled_only_by_the_clock_whose_period_is_fixed() {
        let choices = choices(Sampled::Time(1e-3)).into_iter();
        let blind = choices.filter(|(_, sees_kernel, _)| !sees_kernel);
        assert_eq!(blind.map(|(column, ..)| column).collect::<Vec<_>>(), [None]);
    }
}
