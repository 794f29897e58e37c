//! `compare --strict`.

use crate::sandbox::Sandbox;

/// Two runs that pass without `--strict` and fail with it. Returns the last line.
#[track_caller]
fn slips_through(old: &str, new: &str, column: &str) -> String {
    let sandbox = Sandbox::new();
    for (keys, dir) in [(old, "old"), (new, "new")] {
        match keys.starts_with("graphs") {
            true => sandbox.write("s.yaml", keys),
            false => sandbox.write_spec(keys),
        }
        sandbox.expect(0, &format!("run s.yaml --out {dir}"));
    }
    let compare = format!("compare old new --column {column}");
    let printed = sandbox.expect(0, &compare).out;
    let json = sandbox.expect(3, &format!("{compare} --strict --format json")).out;
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["passed"], false);
    assert!(
        sandbox
            .expect(3, &format!("{compare} --strict --format markdown"))
            .out
            .starts_with("| cell |")
    );
    printed.lines().last().unwrap().to_owned()
}

#[test]
fn an_engine_whose_option_changed_is_a_lost_cell() {
    let keys =
        |order| format!("engines: [serial, {{engine: ligra, reorder: {order}}}]\nrepetitions: 1");
    let last = slips_through(&keys("none"), &keys("random"), "edges_visited,updates");
    assert_eq!(last, "regressions: 0 of 2 cells; not compared: 2 lost, 2 with no old value");
}

#[test]
fn an_engine_that_became_unsupported_is_a_lost_cell() {
    let keys =
        |engine| format!("engines: [serial, {{engine: {engine}, label: mine}}]\nrepetitions: 1");
    let on_wcc = |engine| format!("graphs: [g.wel]\nworkloads: [wcc]\n{}", keys(engine));
    let last = slips_through(&on_wcc("ligra"), &on_wcc("faulty"), "edges_visited");
    assert_eq!(last, "regressions: 0 of 1 cell; not compared: 1 lost");
}

#[test]
fn two_repetitions_are_too_little_evidence() {
    let keys = "engines: [serial]\nrepetitions: 2";
    assert_eq!(
        slips_through(keys, keys, "seconds"),
        "regressions: 0 of 0 cells; not compared: 1 with too little evidence"
    );
}

#[test]
fn a_claim_that_no_longer_holds_is_lost() {
    let keys = |least| {
        format!(
            "engines: [serial]\nrepetitions: 1\nclaims: [{{figure: f, value: vertices, at_least: {least}}}]"
        )
    };
    assert_eq!(
        slips_through(&keys(5), &keys(9), "edges_visited"),
        "regressions: 0 of 1 cell; 1 claim lost"
    );
}

#[test]
fn an_unchanged_build_passes_on_simulated_misses() {
    let sandbox = Sandbox::with_spec("engines: [serial, ligra]\nmachine: {cores: 2, llc: 64KiB}");
    sandbox.expect(0, "run s.yaml --out old");
    sandbox.expect(0, "run s.yaml --out new");
    let printed = sandbox.expect(0, "compare old new --strict --column llc_misses,l1_misses").out;
    assert!(printed.ends_with("regressions: 0 of 4 cells\n"), "{printed}");
}
