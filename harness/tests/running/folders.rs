//! Result folders that also hold the user's own files.

use std::process::Command;

use crate::sandbox::Sandbox;

const KEYS: &str = "engines: [serial, ligra]\nrepetitions: 1";

#[test]
fn a_clash_with_a_users_file_is_refused_before_measuring() {
    for name in ["summary.csv", "claims.csv", "report.html", "samples.csv", "figures/s-times.svg"] {
        let sandbox = Sandbox::with_spec(KEYS);
        sandbox.write(name, "mine");
        for flags in ["", " --replace", " --shard 1/2"] {
            sandbox.refuses(&format!("run s.yaml --out .{flags}"), name);
        }
        assert_eq!(sandbox.read(name), "mine");
        assert!(!sandbox.path("manifest.json").exists());
    }
    let sandbox = Sandbox::new();
    for name in ["explain.html", "explain.json", "serial.svg"] {
        sandbox.write(name, "{}");
        sandbox.refuses("explain g.wel --workload wcc --engine serial --out .", name);
        assert_eq!(sandbox.read(name), "{}");
    }
}

#[test]
fn only_our_own_files_are_moved_removed_or_packed() {
    let sandbox = Sandbox::with_spec(&format!("{KEYS}\nfigures: [{{id: kept}}, {{id: dropped}}]"));
    let mine =
        [".env", "paper.tex", "figures/time-by-runs.tex", "figures/later.svg", "parts/a.txt"];
    mine.iter().for_each(|name| sandbox.write(&format!("real/{name}"), "mine"));
    std::os::unix::fs::symlink("real", sandbox.path("r")).unwrap();
    sandbox.expect(0, "run s.yaml --out r");
    assert!(sandbox.path("r/figures/dropped.svg").exists());

    sandbox.write_spec(&format!("{KEYS}\nfigures: [{{id: later}}]"));
    sandbox.refuses("run s.yaml --out r", "figures/later.svg");
    sandbox.write_spec(&format!("{KEYS}\nfigures: [{{id: kept}}]"));
    sandbox.expect(0, "run s.yaml --out r");
    assert!(!sandbox.path("r/figures/dropped.svg").exists());

    sandbox.expect(0, "pack r --out r.tar.gz");
    let listing = Command::new("tar").arg("tf").arg(sandbox.path("r.tar.gz")).output().unwrap();
    let listing = String::from_utf8(listing.stdout).unwrap();
    assert!(listing.contains("real/figures/kept.svg") && listing.contains("real/samples.parquet"));
    assert!(!mine.iter().any(|name| listing.contains(name)), "{listing}");

    let first = sandbox.samples("r");
    sandbox.write_spec(&format!("{KEYS}\nwarmup: 3"));
    sandbox.expect(0, "run s.yaml --out r --replace");
    assert!(sandbox.path("r").is_symlink() && sandbox.path("real.old/figures/kept.svg").exists());
    assert!(sandbox.samples("real.old") == first && sandbox.samples("r") != first);
    for name in mine {
        assert_eq!(sandbox.read(&format!("r/{name}")), "mine");
        assert!(!sandbox.path("real.old").join(name).exists());
    }
}

#[test]
fn a_split_run_is_replaced_whole() {
    let sandbox = Sandbox::with_spec(KEYS);
    sandbox.expect(0, "run s.yaml --out r --shard 1/1");
    sandbox.expect(0, "run s.yaml --out r --replace");
    assert!(!sandbox.path("r/parts").exists());
    assert_eq!(sandbox.samples("r.old/parts/1-of-1"), sandbox.samples("r.old"));
}
