//! `combine`.

use crate::sandbox::{Sandbox, columns};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/results");

#[test]
fn a_folder_and_a_pack_become_one_folder_with_an_origin_in_every_table() {
    let sandbox = Sandbox::with_spec(
        "engines: [serial, ligra]\nbaseline: ligra\nrepetitions: 1\nclaims: [{figure: f, value: vertices, at_least: 5}]",
    );
    sandbox.expect(0, "run s.yaml --out one");
    sandbox.write("other.yaml", sandbox.read("s.yaml"));
    sandbox.expect(0, "run other.yaml --out two");
    sandbox.expect(0, "pack two");
    sandbox.expect(0, "combine a=one <b>=two.tar.gz --out both");
    let rows = columns(&sandbox.samples("both"), &["experiment", "origin", "cell"]);
    assert_eq!(rows, ["s a 0", "s a 1", "s <b> 2", "s <b> 3"]);
    for table in ["summary.csv", "claims.csv"] {
        let text = sandbox.read(&format!("both/{table}"));
        assert!(
            text.contains(",origin\n") && text.contains(",a\n") && text.contains(",<b>\n"),
            "{text}"
        );
    }
    assert!(sandbox.read("both/report.html").contains("&lt;b&gt;"));

    sandbox.refuses("combine a=one b=two --out both", "holds results already");
    sandbox.refuses("combine a=one two --out r", "expected NAME=DIR");
    sandbox.refuses("combine a=one a=two --out r", "has this name too");
    sandbox.refuses("combine a=one b=both --out r", "combined already");
    sandbox.refuses("combine a=one b=g.wel --out r", "g.wel: not a sound pack");
}

#[test]
fn folders_of_earlier_releases_combine_and_a_combined_one_opens() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(FIXTURES, sandbox.path("old")).unwrap();
    let printed = sandbox.expect(0, "combine a=old/v1 b=old/sealed --out both").out;
    assert!(printed.starts_with("Does the winner hold"), "{printed}");
    let stored = cachewalk::Results::open(format!("{FIXTURES}/combined")).unwrap();
    assert_eq!(stored.summary().unwrap().column("origin").unwrap().n_unique().unwrap(), 2);
}
