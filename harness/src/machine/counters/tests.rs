use std::hint::black_box;

use memmap2::{Advice, MmapMut};

use super::*;
use crate::machine::{Placement, pinned_pool};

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
        counters.start();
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
    let mut counters = Counters::open(&pool, &[RawEvent::new("retired", "0xc0").unwrap()]);
    counters.start();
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
fn a_refusal_names_the_setting_at_fault() {
    let reason = |event, code, level| refusal(event, &io::Error::from_raw_os_error(code), level);
    let (instructions, switches) = (events::INSTRUCTIONS, events::SOFTWARE[2].1);
    assert!(reason(instructions, libc::EACCES, Some(3)).contains("perf_event_paranoid=2"));
    assert!(reason(switches, libc::EACCES, Some(2)).contains("perf_event_paranoid=1"));
    assert!(reason(instructions, libc::EPERM, Some(2)).contains("seccomp"));
    assert!(reason(instructions, libc::ENOENT, Some(2)).contains("no hardware counters"));
}

#[test]
#[ignore = "needs hardware counters"]
fn needs_counters_instructions_follow_the_work_of_all_threads() {
    hardware_counters().unwrap();
    let pool = pinned_pool(2, Placement::Cores).unwrap();
    let mut counters = Counters::open(&pool, &[]);
    let mut instructions = |threads: usize| {
        counters.start();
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
