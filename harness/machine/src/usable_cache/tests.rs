//! The policy, on scripted curves.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::*;
use crate::Topology;
use crate::memory_speed::ReadCost;

const MIB: f64 = (1 << 20) as f64;
/// In a script, a curve that was taken while other programs ran, and one that is flat.
const BUSY: f64 = -1.0;
const FLAT: f64 = 0.0;

fn topology() -> Topology {
    Topology { l2: 1 << 20, llc: 32 << 20, ..Topology::default() }
}

fn memo(folder: &Path) -> Memo {
    Memo { path: Ok(folder.join("machine/size")), topology: topology() }
}

/// A cache that holds a fixed number of bytes of any set, such that the knee is at this many MiB.
fn curve(knee: f64) -> Vec<ReadCost> {
    let cost = |mebibytes: f64| ReadCost {
        working_set: (mebibytes * MIB) as usize,
        nanoseconds: 1.0 + 8.0 * (1.0 - 0.7 * knee / mebibytes).max(0.0),
    };
    (0..10).flat_map(|power| [1.0, 1.5].map(|step| cost(step * f64::from(1 << power)))).collect()
}

/// One run's start, where the curves show these knees in a cycle. Returns the MiB that it uses, the
/// curves that it took, and what it said.
fn start(memo: &Memo, knees: &[f64]) -> (usize, usize, String) {
    let (known, mut taken) = (memo.recall(), 0);
    let survey = CacheSurvey::of_curves(&topology(), known, || {
        let knee = knees[taken % knees.len()];
        taken += 1;
        (curve(if knee == BUSY { 3.0 } else { knee }), knee == BUSY)
    });
    (survey.usable.bytes >> 20, taken, memo.update(known, &survey).unwrap_or_default())
}

/// The same where this many MiB are remembered. What the run uses must be remembered after it.
fn start_with(remembered: usize, knees: &[f64]) -> (usize, usize, String) {
    let folder = tempfile::tempdir().unwrap();
    let memo = memo(folder.path());
    memo.write(UsableCache { bytes: remembered << 20, measured: true }).unwrap();
    let outcome = start(&memo, knees);
    assert_eq!(memo.recall(), UsableCache { bytes: outcome.0 << 20, measured: true });
    outcome
}

#[test]
fn the_knee_is_where_the_cost_leaves_its_plateau_for_good() {
    let knee = |nanoseconds: [f64; 8]| {
        let cost = |i: usize| ReadCost { working_set: 1 << (20 + i), nanoseconds: nanoseconds[i] };
        let knee = survey::knee(&(0..8).map(cost).collect::<Vec<_>>(), &topology());
        knee.map(|knee| (knee / MIB).round())
    };
    assert_eq!(knee([0.3, 0.5, 0.6, 0.8, 1.5, 2.8, 3.0, 3.1]), Some(13.0));
    assert_eq!(knee([0.3, 9.0, 2.5, 0.8, 1.8, 2.8, 3.0, 3.1]), Some(14.0), "disturbed timings");
    assert_eq!(knee([2.0; 8]), None);
}

#[test]
fn the_first_run_remembers_the_median_curve_and_later_ones_only_confirm_it() {
    let folder = tempfile::tempdir().unwrap();
    let memo = memo(folder.path());
    let knees = [3.0, 3.0, 3.0, 3.0, 11.0, 20.0, 12.0, BUSY, 10.0, 12.0];
    assert_eq!(start(&memo, &knees), (8, 10, "the usable cache is now 8MiB measured".into()));
    assert_eq!(start(&memo, &[11.0]), (8, 3, String::new()));
    assert_eq!(start_with(8, &[100.0]).0, 32, "never more than is advertised");
}

#[test]
fn a_size_that_is_four_times_off_is_put_right_by_the_next_run() {
    for knees in [&[8.5][..], &[15.0], &[3.0, 30.0, 9.0, 12.0, BUSY, 10.0, 11.0, 9.0, 14.0, 12.0]] {
        for wrong in [2, 32] {
            let (size, _, said) = start_with(wrong, knees);
            let news = format!("the usable cache is now 8MiB measured, where it was {wrong}MiB");
            assert!(size == 8 && said.starts_with(&news), "{knees:?}: {size}, {said}");
        }
    }
}

#[test]
fn a_remembered_size_outlasts_near_misses_bursts_and_load() {
    let burst = [3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 11.0, 11.0, 11.0];
    for knees in [&[7.0][..], &[18.0], &burst, &[3.0, 40.0], &[BUSY], &[3.0, BUSY, BUSY], &[FLAT]] {
        let (size, _, said) = start_with(8, knees);
        assert_eq!((size, &*said), (8, ""), "{knees:?}");
    }
}

#[test]
fn what_cannot_be_measured_is_assumed_aloud_and_not_remembered() {
    let folder = tempfile::tempdir().unwrap();
    let memo = memo(folder.path());
    let said = "the usable cache is 8MiB assumed, since other programs are running";
    assert_eq!(start(&memo, &[BUSY]), (8, 2, said.into()));
    assert!(start(&memo, &[FLAT]).2.contains("8MiB assumed, since reads cost about the same"));
    assert!(!memo.recall().measured);
}

#[test]
fn a_damaged_file_is_not_believed() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let memo = Memo { path: Ok(file.path().into()), topology: topology() };
    for (text, measured) in [("4194304\n", true), ("41", false), ("", false), ("x", false)] {
        std::fs::write(&file, text).unwrap();
        assert_eq!(memo.recall().measured, measured, "{text}");
    }
}

#[test]
fn the_file_follows_the_umask_and_a_folder_that_cannot_be_written_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (plain, memo_here) = (folder.path().join("plain"), memo(folder.path()));
    start(&memo_here, &[5.0]);
    std::fs::write(&plain, "").unwrap();
    let mode = |path: &Path| path.metadata().unwrap().permissions().mode();
    assert_eq!(mode(&memo_here.path.unwrap()), mode(&plain));

    // Not even root can make a folder inside a file.
    let (size, _, said) = start(&memo(&plain), &[5.0]);
    assert!(size == 4 && said.contains("cannot be saved"), "{said}");
}
