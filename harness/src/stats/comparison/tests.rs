use super::*;
use crate::results::GraphRecord;

const STEADY: [f64; 5] = [1.0, 1.01, 0.99, 1.005, 0.995];

/// A folder with a cell for each contender and its times.
fn folder(contenders: &[(&str, &[f64])]) -> Folder {
    let mut folder = Folder::default();
    for (&(contender, times), cell) in contenders.iter().zip(0..) {
        let contender = contender.to_owned();
        let sample = Sample { cell, contender: contender.clone(), ..Sample::default() };
        folder.samples.extend(times.iter().map(|&t| Sample { seconds: Some(t), ..sample.clone() }));
        folder.manifest.cells.push(PlannedCell { cell, contender, ..PlannedCell::default() });
    }
    folder
}

fn change(old: &Folder, new: &Folder) -> Change {
    Comparison::new(old, new, "seconds", 0.05).pairs[0].change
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
    let comparison = Comparison::new(&old, &new, "seconds", 0.05);
    let ratios: Vec<_> = comparison.pairs.iter().map(|pair| pair.ratio.unwrap().value).collect();
    assert_eq!(ratios, [3.0, 1.0]);
    assert_eq!(comparison.warnings.len(), 2, "{:?}", comparison.warnings);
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
    assert!(Comparison::new(&old, &old, "seconds", 0.05).warnings.is_empty());
    let warnings = Comparison::new(&old, &new, "seconds", 0.05).warnings.join("\n");
    for difference in ["Linux 6.1, then Linux 6.8", "aa, then bb", "20, then 5"] {
        assert!(warnings.contains(difference), "{warnings}");
    }
}

#[test]
fn one_simulated_count_on_each_side_is_enough() {
    let simulated = |misses: f64| {
        let mut folder = folder(&[("a", &[0.0])]);
        folder.manifest.cells[0].simulated = true;
        folder.samples[0].values.insert("llc_misses".into(), misses);
        folder
    };
    let (old, new) = (simulated(100.0), simulated(110.0));
    assert_eq!(Comparison::new(&old, &new, "llc_misses", 0.05).pairs[0].change, Change::Worse);
}
