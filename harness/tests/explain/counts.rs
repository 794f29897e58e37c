//! Simulated counts against arithmetic, and samples against where the work was put.

use serde_json::Value;

use crate::command::{Explained, PATH_SEARCH, number, planted_site, top_site};

/// The planted array is 1 MiB, eight times the cache, and is read at this many random places.
const SIZES: &str = "words=131072,reads=131072";
const READS: f64 = 131_072.0;
const LINES: f64 = 16_384.0;

fn planted(engine: &str) -> Value {
    Explained::new(&format!("{PATH_SEARCH} --llc 128KiB --engine {engine}:{SIZES}"))
        .contender(engine)
}

#[track_caller]
fn assert_near(of: &Value, key: &str, expected: f64, tolerance: f64) {
    let found = number(of, key);
    assert!((found / expected - 1.0).abs() <= tolerance, "`{key}` is {found}, not {expected}");
}

#[test]
#[ignore = "needs Valgrind"]
fn needs_valgrind_a_gather_misses_at_random_as_often_as_its_array_overflows_the_cache() {
    let gather = planted("gather");
    let site = planted_site(&gather, "random_misses", "gather");
    assert_near(site, "random_misses", READS * 7.0 / 8.0, 0.03);
    // Each read uses a place and a word, and fetches a sixteenth and seven eighths of a line.
    assert_near(&gather, "line_use", (4.0 + 8.0) / (64.0 * 15.0 / 16.0), 0.1);
    assert!(site["text"].as_str().unwrap().starts_with("sum ^= words[place as usize];"));
    // The list of places is a stream, though sixteen random reads come between two of its lines.
    assert_near(&gather, "streamed_misses", READS / 16.0, 0.1);

    let curve = gather["miss_curve"].as_array().unwrap();
    assert!(curve.len() >= 5);
    // The machine's own sizes are points too. In one that barely holds the array, the places evict it.
    let barely_holds =
        |point: &&Value| (LINES..2.0 * LINES).contains(&(number(point, "llc_bytes") / 64.0));
    for point in curve.iter().filter(|point| !barely_holds(point)) {
        // Each line misses once in any case.
        let held = (number(point, "llc_bytes") / 64.0).min(LINES);
        let expected =
            READS / 16.0 + (READS * (1.0 - held / LINES)).max(0.0) + held * held / LINES / 2.0;
        let expected = if held < LINES { expected } else { READS / 16.0 + LINES };
        assert_near(point, "llc_misses", expected, 0.1);
    }
}

#[test]
#[ignore = "needs Valgrind"]
fn needs_valgrind_streams_miss_once_a_line_however_many_there_are() {
    let stream = planted("stream");
    let site = planted_site(&stream, "streamed_misses", "stream");
    assert_near(site, "streamed_misses", LINES, 0.02);
    assert_near(site, "line_use", 1.0, 0.02);
    assert!(number(&stream, "random_misses") < LINES / 20.0, "{}", stream["random_misses"]);

    let streams = planted("streams");
    let site = planted_site(&streams, "streamed_misses", "streams");
    assert_near(site, "streamed_misses", LINES, 0.1);
    assert_near(top_site(&streams, "random_misses"), "random_misses", LINES / 2.0 * 7.0 / 8.0, 0.1);
}

#[test]
#[ignore = "needs Valgrind"]
#[cfg(target_arch = "x86_64")]
fn needs_valgrind_a_read_that_software_prefetches_is_not_a_random_miss() {
    let prefetch = planted("prefetch");
    let site = planted_site(&prefetch, "prefetched_misses", "prefetch");
    assert_near(site, "prefetched_misses", READS * 7.0 / 8.0, 0.03);
    assert!(number(&prefetch, "random_misses") < READS / 50.0, "{}", prefetch["random_misses"]);
}

#[test]
#[ignore = "needs Valgrind"]
fn needs_valgrind_a_loop_in_cache_has_instructions_and_no_misses() {
    let [both, one] = ["compute", "lopsided"].map(planted);
    assert!(number(&both, "random_misses") + number(&both, "streamed_misses") < LINES / 20.0);
    assert!(number(&both, "instructions") > 4.0 * READS * 5.0);
    assert_near(&one, "instructions", number(&both, "instructions") / 2.0, 0.05);
}

/// Each thread's half fits in the cache, and the two together do not.
#[test]
#[ignore = "needs Valgrind"]
fn needs_valgrind_threads_evict_each_other_or_a_note_says_that_they_do_not() {
    let explained =
        Explained::new(&format!("{PATH_SEARCH} --llc 128KiB --engine revisit:words=24576"));
    let share = number(&explained.contender("revisit"), "streamed_misses") / (200.0 * 3072.0);
    let is_fine = explained.json()["simulation"]["threads_finely_interleaved"] == true;
    assert_eq!(explained.out.contains("--scheduling-quantum"), !is_fine);
    assert!(!is_fine || share > 0.5, "{share} of the reads missed");
}

/// Ranks of 256 KiB in a cache of 32 KiB.
#[test]
#[ignore = "needs Valgrind"]
fn needs_valgrind_pulling_pagerank_misses_for_seven_arcs_in_eight_at_one_line() {
    let explained = Explained::new(
        "urand:scale=15,degree=8 --workload pagerank --param iterations=2 --engine ligra --llc 32KiB",
    );
    let (ligra, read) = (explained.contender("ligra"), number(&explained.json(), "edge_passes"));
    let random = number(&ligra, "random_misses");
    assert!((0.8..=1.05).contains(&(random / read)), "{}", random / read);
    assert!(number(top_site(&ligra, "random_misses"), "random_misses") > random / 2.0);
    assert!(explained.read("ligra.callgrind").starts_with("# callgrind format"));
}

#[test]
#[ignore = "needs Valgrind"]
fn needs_valgrind_a_scaled_down_simulation_says_so_and_gives_the_real_runs_counts() {
    let explained = Explained::new(
        "urand:scale=16,degree=4 --workload pagerank --param iterations=4 --engine ligra --llc 128KiB --simulate-up-to 500000",
    );
    let json = explained.json();
    assert_eq!([&json["simulation"]["scaled_down_by"], &json["simulation"]["iterations"]], [4, 3]);
    assert!(explained.read("explain.html").contains("4 times smaller"));
    // The ranks are four times the cache, and streams take some of it.
    assert_near(
        &explained.contender("ligra"),
        "random_misses",
        0.8 * number(&json, "edge_passes"),
        0.1,
    );
}

#[test]
fn samples_find_the_line_and_the_thread_that_do_the_work() {
    let explained = Explained::new(&format!(
        "{PATH_SEARCH} --simulate-up-to 0 --engine lopsided:reads=4000000,words=2"
    ));
    if !explained.was_sampled() {
        return eprintln!("skipped: perf_event_open is not allowed");
    }
    let lopsided = explained.contender("lopsided");
    planted_site(&lopsided, "time_share", "compute");
    assert_eq!(lopsided["bound_by"], "imbalance");
    let idle = |thread: usize| number(&lopsided["timeline"]["threads"][thread], "idle_share");
    assert!(idle(1) > idle(0) + 0.3, "{} and {}", idle(0), idle(1));
    assert!(
        explained
            .read("lopsided.folded")
            .contains("planted::lopsided;explain::planted::compute;planted.rs:")
    );
}
