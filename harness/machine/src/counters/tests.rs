use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering};

use cachewalk_base::stats::quantile;
use memmap2::{Advice, MmapMut};

use rayon::ThreadPool;

use super::*;
use crate::system::clock_nanoseconds;
use crate::{Placement, cpus, pinned_pool};

fn open(pool: &ThreadPool, extras: &[ExtraEvent]) -> Counters {
    let cpus = cpus(pool.current_num_threads(), Placement::Cores).unwrap();
    Counters::open(pool, &cpus, &Proven::take().unwrap().clone().with(extras))
}

/// Takes one page fault for each of `pages` fresh pages.
fn fault(pages: usize) {
    // No page is larger than this, so no two writes share one.
    const STRIDE: usize = 64 << 10;
    let mut map = MmapMut::map_anon(pages * STRIDE).unwrap();
    let _ = map.advise(Advice::NoHugePage);
    (0..pages).for_each(|page| map[page * STRIDE] = 1);
    black_box(&map);
}

#[test]
fn page_faults_are_counted_on_every_worker_and_only_within_the_region() {
    let pool = pinned_pool(3, Placement::Cores).unwrap();
    let mut counters = Counters::software(&pool);
    for _ in 0..2 {
        pool.broadcast(|_| fault(300));
        counters.start(0);
        pool.broadcast(|thread| fault(200 << thread.index()));
        let reading = counters.stop();
        let note = &reading.notes["page_faults_note"];
        match reading.values.get("page_faults") {
            Some(faults) => assert!((1400.0..1450.0).contains(faults), "{faults}"),
            // Some systems forbid even software events, and must then say what forbids them.
            None => return assert!(note.contains("perf_event") || note.contains("PERF"), "{note}"),
        }
        assert!(reading.values["cpu_seconds"] > 0.0);
    }
}

#[test]
fn every_column_has_its_event_or_its_reason() {
    let pool = pinned_pool(1, Placement::Cores).unwrap();
    let mut counters = open(&pool, &[ExtraEvent::new("retired", "0xc0").unwrap()]);
    counters.start(0);
    pool.broadcast(|_| fault(10));
    let reading = counters.stop();
    for column in ["cycles", "llc_misses", "memory_stall_cycles", "event_retired"] {
        let note = &reading.notes[&format!("{column}_note")];
        if let Err(reason) = hardware_counters() {
            assert_eq!((reading.values.get(column), note), (None, &reason));
        }
    }
}

#[test]
#[ignore = "needs libpfm4 and perf"]
fn needs_perf_names_are_found_and_cpu_time_agrees_with_perf_stat() {
    let minor_faults = (events::SOFTWARE, [5, 0, 0]);
    let by_libpfm = libpfm::encode("minor-faults").unwrap();
    assert_eq!((by_libpfm.kind, by_libpfm.config), minor_faults);
    let find = |name| ExtraEvent::new("x", name).unwrap().find(&Pmu::of_cores()[0]);
    let by_terms = find("software/config=5/").unwrap();
    assert_eq!((by_terms.kind, by_terms.config), minor_faults);
    assert!(find("no.such_event").unwrap_err().contains("is not known"));

    let comparisons = check::against_perf(Proven::take().unwrap()).unwrap();
    let clock = comparisons.iter().find(|it| it.column == "cpu_seconds").unwrap();
    let (ours, perfs, _) = clock.counts.as_ref().unwrap();
    // Other tests are running, so this only tells a wrong unit or thread.
    assert!((0.1..10.0).contains(&(ours / perfs)), "{ours} and {perfs}");
}

#[test]
#[ignore = "needs hardware counters"]
fn needs_counters_instructions_follow_the_work_of_all_threads() {
    hardware_counters().unwrap();
    let pool = pinned_pool(2, Placement::Cores).unwrap();
    let mut counters = open(&pool, &[]);
    let mut instructions = |threads: usize| {
        counters.start(0);
        pool.broadcast(|thread| {
            let steps = if thread.index() < threads { 30_000_000u64 } else { 0 };
            black_box((0..steps).map(black_box).sum::<u64>())
        });
        let reading = counters.stop();
        assert!(reading.values["cycles"] > 0.0 && reading.values["counted_share"] > 0.0);
        reading.values["instructions"]
    };
    let (one, two) = (instructions(1), instructions(2));
    assert!(one > 3e7 && (1.7..2.3).contains(&(two / one)), "{one} and {two}");
}

/// The clock of the calling thread's CPU time, for any thread to read.
fn own_cpu_clock() -> libc::clockid_t {
    let mut clock = 0;
    // SAFETY: the call writes only `clock`, and the thread is alive.
    assert_eq!(unsafe { libc::pthread_getcpuclockid(libc::pthread_self(), &raw mut clock) }, 0);
    clock
}

fn wait_a_millisecond_of(clock: libc::clockid_t) {
    let end = clock_nanoseconds(clock) + 1_000_000;
    while clock_nanoseconds(clock) < end {}
}

/// `cpu_seconds` over the sum of the clocks, in each of many regions. Both are CPU time, so load
/// changes nothing.
fn over_clocks(counters: &mut Counters, clocks: &[libc::clockid_t], region: impl Fn()) -> Vec<f64> {
    let now = || clocks.iter().map(|&clock| clock_nanoseconds(clock)).sum::<u64>();
    let ratio = |_| {
        counters.start(0);
        let start = now();
        region();
        let (nanoseconds, reading) = (now() - start, counters.stop());
        Some(reading.values.get("cpu_seconds")? * 1e9 / nanoseconds as f64)
    };
    (0..101).filter_map(ratio).collect()
}

/// The median leaves out what a hypervisor steals, which the event counts and the clocks do not.
fn assert_within_two_percent(ratios: &[f64]) {
    if ratios.is_empty() {
        return eprintln!("skipped: software events are forbidden");
    }
    let median = quantile(ratios, 0.5);
    assert!((0.98..=1.02).contains(&median), "{median} of {ratios:.3?}");
    assert!(ratios.iter().all(|ratio| *ratio > 0.5), "some runs were missed: {ratios:.3?}");
}

#[test]
fn cpu_seconds_of_a_millisecond_agree_with_the_threads_own_clocks() {
    let pool = pinned_pool(2, Placement::Cores).unwrap();
    let (mut counters, clocks) = (Counters::software(&pool), pool.broadcast(|_| own_cpu_clock()));
    let work = || _ = pool.broadcast(|thread| wait_a_millisecond_of(clocks[thread.index()]));
    assert_within_two_percent(&over_clocks(&mut counters, &clocks, work));
}

/// A member that is enabled after its leader, on a thread that runs on another CPU, may not start
/// counting until that thread is next scheduled.
#[test]
fn a_thread_that_is_running_already_is_counted_from_every_start() {
    let (pool, stop) = (pinned_pool(1, Placement::Cores).unwrap(), AtomicBool::new(false));
    let (mut counters, clocks) = (Counters::software(&pool), pool.broadcast(|_| own_cpu_clock()));
    let ratios = std::thread::scope(|scope| {
        scope.spawn(|| {
            pool.install(|| {
                while !stop.load(Ordering::Relaxed) {
                    std::hint::spin_loop()
                }
            })
        });
        let watcher = scope.spawn(|| {
            crate::topology::pin(cpus(2, Placement::Cores).unwrap()[1]).unwrap();
            over_clocks(&mut counters, &clocks, || wait_a_millisecond_of(clocks[0]))
        });
        let ratios = watcher.join();
        stop.store(true, Ordering::Relaxed);
        ratios.unwrap()
    });
    assert_within_two_percent(&ratios);
}
