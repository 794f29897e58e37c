//! `run --extend`.

use crate::resuming::stuck_run_in;
use crate::sandbox::{Row, Sandbox, columns};

const FIVE: &str = "serial, ligra, segmented, syze, tuned";
const EXTEND: &str = "run s.yaml --out r --extend";

fn keys(engines: &str) -> String {
    format!("engines: [{engines}]\nbaseline: ligra\nrepetitions: 3\nwarmup: 0\nworkers: 1")
}

fn finished() -> (Sandbox, Vec<Row>) {
    let sandbox = Sandbox::with_spec(&keys(FIVE));
    sandbox.expect(0, "run s.yaml --out r");
    let stored = sandbox.samples("r");
    (sandbox, stored)
}

/// The contender and heat of each row that was added, once all that were stored are found unchanged.
fn added(sandbox: &Sandbox, stored: &[Row]) -> Vec<String> {
    let mut rows = sandbox.samples("r");
    for old in stored {
        let mut same = rows.extract_if(.., |row| old.iter().all(|(column, it)| row[column] == *it));
        assert!(same.next().is_some(), "{old:?} has changed");
    }
    columns(&rows, &["contender", "heat"])
}

#[test]
fn a_sixth_engine_is_measured_beside_the_baseline_alone() {
    let (sandbox, stored) = finished();
    sandbox.write_spec(&keys(&format!("depgraph, {FIVE}")));
    sandbox.refuses("run s.yaml --out r", "--extend");
    assert_eq!(sandbox.expect(0, &format!("{EXTEND} --dry-run")).out.lines().count(), 2);
    for command in [EXTEND, EXTEND, "run s.yaml --out r"] {
        sandbox.expect(0, command);
        assert_eq!(added(&sandbox, &stored), [["depgraph 1"; 3], ["ligra 1"; 3]].concat());
    }

    let stored = sandbox.samples("r");
    let claim = "claims: [{figure: f, where: {engine: forkgraph}, value: 'seconds[syze] / seconds', at_least: 1}]";
    sandbox.write_spec(&format!("{}\n{claim}", keys(&format!("depgraph, {FIVE}, forkgraph"))));
    sandbox.expect(0, EXTEND);
    assert_eq!(
        added(&sandbox, &stored),
        [["ligra 2"; 3], ["syze 2"; 3], ["forkgraph 2"; 3]].concat()
    );
}

#[test]
fn a_new_graph_and_a_longer_sweep_leave_the_old_cells_alone() {
    let sandbox = Sandbox::new();
    let run = |graphs: &str, iterations: &str, flag: &str| {
        let work = format!(
            "graphs: [{graphs}]\nworkloads: [{{kind: pagerank, iterations: {iterations}}}]"
        );
        sandbox.write("s.yaml", format!("{work}\nengines: [ligra]\nrepetitions: 1"));
        sandbox.expect(0, &format!("run s.yaml --out r{flag}"));
        sandbox.samples("r")
    };
    let stored = run("g.wel", "2", "");
    let rows = run("{name: k, source: kron, scale: [3, 4]}, g.wel", "[1, 2]", " --extend");
    assert_eq!(added(&sandbox, &stored).len(), 5);
    assert_eq!(columns(&rows, &["graph", "vertices"])[1..3], ["k scale=3 8", "k scale=4 16"]);
}

#[test]
fn a_kill_in_the_middle_loses_nothing_and_the_run_resumes() {
    let (sandbox, stored) = finished();
    let engines = format!("{FIVE}, {{engine: faulty, label: sixth, fault: gate, after: 2}}");
    let (sandbox, mut run, _) = stuck_run_in(sandbox, &keys(&engines), EXTEND);
    run.kill().unwrap();
    run.wait().unwrap();
    sandbox.write("open", "");
    sandbox.expect(0, EXTEND);
    let added = added(&sandbox, &stored);
    assert_eq!(added.iter().filter(|it| *it == "sixth 1").count(), 2, "{added:?}");
    for name in ["ligra", "sixth"] {
        assert!(added.iter().filter(|it| it.starts_with(name)).count() >= 3, "{added:?}");
    }
    assert!(added.contains(&"ligra 2".into()) && added.iter().all(|it| !it.starts_with("se")));
}

#[test]
fn anything_but_a_gain_of_cells_is_refused() {
    let (sandbox, stored) = finished();
    let gained = keys(&format!("{FIVE}, depgraph"));
    for (spec, cause) in [
        (keys("ligra, depgraph"), "has dropped or changed bfs on g by serial"),
        (
            gained.replace("tuned", "{engine: tuned, label: tuned, runs: 1}"),
            "changed bfs on g by tuned",
        ),
        (gained.replace("warmup: 0", "warmup: 2"), "has changed how it measures"),
    ] {
        sandbox.write_spec(&spec);
        sandbox.refuses(EXTEND, cause);
    }
    sandbox.write_spec(&gained);
    sandbox.write("g.wel", sandbox.read("g.wel") + "60 10 1\n");
    sandbox.refuses(EXTEND, "the graph `g`");
    for (key, what) in [("build_identity", "build"), ("machine_identity", "machine")] {
        sandbox.forge("r", key, "another");
        sandbox.refuses(EXTEND, &format!("the {what} has changed"));
        sandbox.refuses(EXTEND, "`cachewalk combine`");
    }
    assert_eq!(sandbox.samples("r"), stored);
}
