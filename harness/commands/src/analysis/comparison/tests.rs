use super::*;
use crate::results::{ExperimentRecord, GraphRecord, Sample};

const STEADY: [f64; 5] = [1.0, 1.01, 0.99, 1.005, 0.995];

/// A folder with a cell for each contender and its times.
fn folder(contenders: &[(&str, &[f64])]) -> Folder {
    let mut folder = Folder::default();
    folder.manifest.experiments =
        vec![ExperimentRecord { baseline: Some("base".into()), ..ExperimentRecord::default() }];
    for (&(contender, times), cell) in contenders.iter().zip(0..) {
        let contender = contender.to_owned();
        let sample = Sample { cell, contender: contender.clone(), ..Sample::default() };
        let row =
            |(&time, repetition)| Sample { seconds: Some(time), repetition, ..sample.clone() };
        folder.samples.extend(times.iter().zip(0..).map(row));
        folder.manifest.cells.push(PlannedCell { cell, contender, ..PlannedCell::default() });
    }
    folder
}

fn change(old: &Folder, new: &Folder) -> Change {
    Comparison::new(old, new, &["seconds"], 0.05).pairs[0].change
}

#[test]
fn only_an_interval_wholly_past_the_threshold_is_a_change() {
    let old = folder(&[("a", &STEADY)]);
    for (factor, expected) in
        [(1.2, Change::Worse), (1.05, Change::Unclear), (1.02, Change::Same), (0.8, Change::Better)]
    {
        assert_eq!(change(&old, &folder(&[("a", &STEADY.map(|t| t * factor))])), expected);
    }
    assert_eq!(change(&old, &folder(&[("a", &[0.9, 1.4, 1.5, 1.6, 2.0])])), Change::Unclear);
    assert_eq!(change(&old, &folder(&[("a", &[9.0])])), Change::TooFewSamples);
}

#[test]
fn a_rise_from_zero_is_a_regression() {
    let (zero, some) = (folder(&[("a", &[0.0; 5])]), folder(&[("a", &STEADY)]));
    assert_eq!(change(&zero, &some), Change::Worse);
    assert_eq!(change(&some, &zero), Change::Better);
    assert_eq!(change(&zero, &zero), Change::Same);
    assert_eq!(change(&zero, &folder(&[("a", &[0.0, 0.0, 1.0, 1.0, 1.0])])), Change::Unclear);
    assert_eq!(change(&zero, &folder(&[("a", &[9.0])])), Change::TooFewSamples);
}

#[test]
fn a_wrong_answer_is_a_regression_however_fast_its_earlier_repetitions() {
    let (good, mut bad) = (folder(&[("a", &STEADY)]), folder(&[("a", &[0.1; 5])]));
    bad.samples[4].status = Status::Wrong;
    assert_eq!(change(&good, &bad), Change::Broke(Status::Wrong));
    assert_eq!(change(&bad, &good), Change::NotCompared);
}

#[test]
fn cells_match_by_name_and_swept_setting_not_by_place() {
    let old = folder(&[("a", &STEADY), ("b", &[2.0; 5]), ("c", &STEADY)]);
    let mut new = folder(&[("b", &[6.0; 5]), ("a", &STEADY), ("c", &STEADY)]);
    new.manifest.cells[2].swept = "llc=1MiB".into();
    let comparison = Comparison::new(&old, &new, &["seconds"], 0.05);
    let ratios: Vec<_> =
        comparison.pairs.iter().filter_map(|pair| Some(pair.ratio?.value)).collect();
    assert_eq!(ratios, [3.0, 1.0]);
    let alone = [2, 3].map(|place| comparison.pairs[place].change);
    assert_eq!(alone, [Change::NotCompared, Change::Lost("no such cell")]);
}

#[test]
fn each_difference_of_set_up_is_named() {
    let set_up = |kernel: &str, checksum: &str, iterations: f64| {
        let mut folder = folder(&[("a", &STEADY)]);
        folder.manifest.machine_identity = format!("one CPU; Linux {kernel}");
        folder.manifest.graphs =
            vec![GraphRecord { checksum: checksum.into(), ..Default::default() }];
        folder.samples[0].values.insert("param_iterations".into(), iterations);
        folder
    };
    let (old, new) = (set_up("6.1", "aa", 20.0), set_up("6.8", "bb", 5.0));
    assert!(Comparison::new(&old, &old, &["seconds"], 0.05).warnings.is_empty());
    let warnings = Comparison::new(&old, &new, &["seconds"], 0.05).warnings;
    let warnings = Vec::from_iter(warnings).join("\n");
    for difference in ["Linux 6.1, then Linux 6.8", "aa, then bb", "20, then 5"] {
        assert!(warnings.contains(difference), "{warnings}");
    }
}

#[test]
fn one_simulated_count_on_each_side_is_enough() {
    let simulated = |misses: f64| {
        let mut folder = folder(&[("a", &[0.0])]);
        folder.manifest.cells[0].simulated = true;
        folder.samples[0].counter_source = crate::results::CounterSource::Simulated;
        folder.samples[0].values.insert("llc_misses".into(), misses);
        folder
    };
    let (old, new) = (simulated(100.0), simulated(110.0));
    assert_eq!(Comparison::new(&old, &new, &["llc_misses"], 0.05).pairs[0].change, Change::Worse);
}

/// The changes of `base` and `a` where they and the reference take this many times as long.
fn changes(base: f64, a: f64, reference: f64, also: fn(&mut Sample)) -> Vec<Change> {
    let run = |base: f64, a: f64, reference: f64| {
        let mut folder =
            folder(&[("base", &STEADY.map(|t| t * base)), ("a", &STEADY.map(|t| t * a))]);
        for row in &mut folder.samples {
            row.values.extend(
                ["reference_seconds", "reference_cpu_seconds"]
                    .map(|name| (name.into(), reference * STEADY[4 - row.repetition as usize])),
            );
            row.values.insert("cpu_seconds".into(), row.seconds.unwrap());
        }
        folder
    };
    let (old, mut new) = (run(1.0, 1.0, 1.0), run(base, a, reference));
    new.samples.iter_mut().for_each(also);
    Comparison::new(&old, &new, &["seconds"], 0.05).pairs.iter().map(|pair| pair.change).collect()
}

#[test]
fn a_change_is_judged_against_what_did_not_change() {
    use Change::*;
    assert_eq!(changes(1.5, 1.5, 1.5, |_| ()), [SlowerMachine, SlowerMachine]);
    assert_eq!(changes(1.5, 1.5, 1.0, |_| ()), [Worse, Worse]);
    assert_eq!(changes(1.5, 1.8, 1.5, |_| ()), [SlowerMachine, Worse]);
    assert_eq!(changes(0.5, 1.0, 0.5, |_| ()), [FasterMachine, Worse]);
    assert_eq!(changes(0.5, 1.0, 1.0, |_| ()), [Better, Same]);
    // The engines feel a calmer machine more than the reference does.
    assert_eq!(changes(0.78, 0.9, 0.86, |_| ()), [FasterMachine, Worse]);
}

#[test]
fn cells_that_waited_for_their_cpus_are_judged_by_cpu_time() {
    let load = |row: &mut Sample| {
        row.seconds =
            row.seconds.map(|seconds| seconds * if row.contender == "a" { 5.0 } else { 2.0 });
        row.values.insert("waiting_share".into(), 0.5);
    };
    assert_eq!(changes(1.0, 1.0, 1.0, load), [Change::SlowerMachine; 2]);
    assert_eq!(changes(1.0, 1.2, 1.0, load), [Change::SlowerMachine, Change::Worse]);
    // With no like baseline to go by, load alone could do as much. It could not do a half.
    assert_eq!(changes(1.2, 1.2, 1.0, load), [Change::SlowerMachine; 2]);
    assert_eq!(changes(1.5, 1.5, 1.0, load)[0], Change::Worse);
}

#[test]
fn a_renamed_graph_still_compares_and_changed_verdicts_are_listed() {
    let run = |name: &str, seconds: f64| {
        let mut folder = folder(&[("a", &STEADY.map(|t| t * seconds))]);
        for row in &mut folder.samples {
            row.graph = name.into();
            row.values.insert("heat".into(), row.repetition.into());
        }
        folder.manifest.cells[0].graph = name.into();
        folder.manifest.graphs =
            vec![GraphRecord { name: name.into(), checksum: "aa".into(), ..Default::default() }];
        folder.manifest.experiments[0].claims = serde_json::json!([{"figure": "f", "paper_value": 2, "value": "seconds", "at_most": 2}]);
        folder
    };
    let (old, new) = (run("here", 1.0), run("there", 3.0));
    let comparison = Comparison::new(&old, &new, &["seconds"], 0.05);
    assert_eq!((comparison.pairs[0].change, comparison.warnings.len()), (Change::Worse, 0));
    assert!(
        matches!(&comparison.claims[..], [line] if line.words.starts_with("f: holds at 1") && line.words.contains("then weaker") && line.is_lost)
    );
}

#[test]
fn a_bound_is_never_better() {
    let run = |factor: f64, bound: bool| {
        let mut folder = folder(&[("a", &STEADY.map(|t| t * factor))]);
        folder.samples.iter_mut().for_each(|row| row.bound = bound);
        folder
    };
    assert_eq!(change(&run(1.0, false), &run(0.5, true)), Change::Lost("now a bound"));
    assert_eq!(change(&run(1.0, true), &run(0.5, true)), Change::Bound);
    assert!(
        Comparison::new(&run(1.0, false), &run(0.5, true), &["seconds"], 0.05).overall.is_empty()
    );
}

#[test]
fn only_an_interval_that_leaves_room_for_a_regression_lacks_evidence() {
    let lacks = |factor: f64| {
        let (old, new) = (folder(&[("a", &STEADY)]), folder(&[("a", &STEADY.map(|t| t * factor))]));
        let pair = Comparison::new(&old, &new, &["seconds"], 0.05).pairs.remove(0);
        assert_eq!(pair.change, Change::Unclear);
        pair.lacks_evidence
    };
    assert_eq!([1.05, 0.95].map(lacks), [true, false]);
}

#[test]
fn many_unchanged_cells_seldom_fail_together() {
    let names: Vec<_> = (0..60).map(|number| format!("c{number}")).collect();
    let run = |seed: u64| {
        let time =
            |at: u64| 1.0 + cachewalk_engines::random::hash(seed, at) as f64 / u64::MAX as f64;
        let times: Vec<_> =
            (0..60).map(|cell| [0, 1, 2, 3, 4].map(|at| time(5 * cell + at))).collect();
        folder(&Vec::from_iter(names.iter().zip(&times).map(|(name, times)| (&**name, &times[..]))))
    };
    let fails = |seed: &u64| {
        let (old, new) = (run(2 * seed), run(2 * seed + 1));
        Comparison::new(&old, &new, &["seconds"], 0.0)
            .pairs
            .iter()
            .any(|pair| pair.change.is_regression())
    };
    // At 99% for each cell, a quarter of them would.
    assert!((0..20).filter(fails).count() <= 2);
}

#[test]
fn max_threads_match_and_unlike_counts_are_named() {
    let run = |cpus: u32, event: &str| {
        let mut folder = folder(&[("a", &STEADY)]);
        folder.manifest.machine = serde_json::json!({"topology": {"threads": cpus}});
        folder.manifest.cells[0].threads = cpus;
        for row in &mut folder.samples {
            row.threads = cpus;
            row.set("llc_misses", Some(100.0));
            row.set_text("llc_misses_note", event);
        }
        folder
    };
    let (old, new) = (run(2, "one event"), run(8, "another"));
    let comparison = Comparison::new(&old, &new, &["llc_misses"], 0.05);
    assert_eq!(Vec::from_iter(comparison.pairs.iter().map(|pair| pair.change)), [Change::Same]);
    assert!(comparison.warnings.contains("`llc_misses` was counted by one event, then by another"));
}
