//! The standard suites: trials, Graphalytics' data sets, and the libraries beside them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use crate::sandbox::{Ended, Sandbox, columns};

fn with_data() -> Sandbox {
    let (sandbox, data) = (Sandbox::new(), std::env::var_os("CACHEWALK_DATA").unwrap());
    std::os::unix::fs::symlink(PathBuf::from(data), sandbox.path("data")).unwrap();
    sandbox
}

#[test]
fn trials_share_nothing() {
    let sandbox = Sandbox::new();
    let workloads =
        "[{kind: bfs, sources: 32}, {kind: bfs, trials: 32}, {kind: bc, sources: 2, trials: 3}]";
    let spec = format!(
        "{{graphs: ['kron:scale=9'], workloads: {workloads}, engines: tuned, repetitions: 1}}"
    );
    sandbox.write("s.yaml", spec);
    sandbox.expect(0, "run s.yaml --out r");
    let rows = sandbox.samples("r");
    assert_eq!(
        columns(&rows, &["param_trials", "jobs", "verified"]),
        [" 32 true", "32 32 true", "3 3 true"]
    );
    let arcs_read = |row: usize| rows[row]["edges_visited"].parse::<f64>().unwrap();
    assert!(rows[0]["grouped_searches"] != "0" && arcs_read(0) != arcs_read(1), "{rows:?}");
    sandbox.refuses(
        "solve g.wel --workload bfs --param source=10 --param trials=2",
        "needs random sources",
    );
}

const PROPERTIES: &str = "graph.g.directed = true\ngraph.g.algorithms = bfs, cdlp, wcc\n\
                          graph.g.bfs.source-vertex = 7\ngraph.g.cdlp.max-iterations = 1\n";
const RUN: &str = "run s.yaml --graph g.properties --out r --replace";

fn data_set() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in [
        ("g.e", "5 7\n7 9\n"),
        ("g.v", "5\n7\n9\n11\n"),
        ("g.properties", PROPERTIES),
        ("g-BFS", "\u{feff}7 0\r\n9 1\r\n5 9223372036854775807\r\n11 9223372036854775807\r\n"),
        ("g-CDLP", "5 7\n7 5\n9 7\n11 11\n"),
        ("g-WCC", "5 3\n7 3\n9 3\n11 1\n"),
    ] {
        sandbox.write(name, text);
    }
    let spec = "{graphs: g.wel, workloads: [bfs, cdlp, wcc, lcc], engines: serial, repetitions: 1";
    sandbox.write("s.yaml", format!("{spec}, from_properties: true}}"));
    sandbox
}

#[test]
fn a_data_set_gives_the_parameters_and_the_expected_outputs() {
    let sandbox = data_set();
    sandbox.expect(0, RUN);
    let shown = ["kind", "param_source", "param_iterations", "expected_output"];
    assert_eq!(
        columns(&sandbox.samples("r"), &shown),
        ["bfs 7  g-BFS", "cdlp  1 g-CDLP", "wcc   g-WCC"]
    );
    sandbox.expect(0, &format!("{RUN} --undirected"));
    assert!(!sandbox.samples("r")[0].contains_key("expected_output"));

    sandbox.write("g-CDLP", "5 7\n7 9\n9 7\n11 11\n");
    let failure = sandbox.expect(1, RUN).err;
    assert!(failure.contains("against g-CDLP, the value at index 1 is 0, not 2"), "{failure}");
}

#[test]
fn a_damaged_data_set_is_refused_with_the_place() {
    for (name, text, words) in [
        ("g-WCC", "5 3\n7 3\n9 3\n", "g-WCC: vertex 11 has no value"),
        ("g-WCC", "5 3\n6 3\n", "line 2: the graph has no vertex `6`"),
        ("g-WCC", "5 3\n5 3\n", "line 2: vertex 5 has a value already"),
        ("g-BFS", "5 far\n", "line 1: `far` is not a number"),
        (
            "g.properties",
            &*PROPERTIES.replace("= 1", "= many"),
            "g.properties: `cdlp.max-iterations`",
        ),
        ("g.properties", &*PROPERTIES.replace("bfs.", "bsf."), "`bfs.source-vertex` is missing"),
    ] {
        let sandbox = data_set();
        sandbox.write(name, text);
        sandbox.refuses(RUN, words);
    }
}

#[test]
fn each_suite_ends_with_one_table_by_kernel() {
    for (suite, kernels) in
        [("gap", "bfs sssp pr cc bc tc"), ("graphalytics", "bfs pr wcc cdlp lcc sssp")]
    {
        let printed =
            Sandbox::new().expect(0, &format!("run {suite} --size smoke --graph g.wel")).out;
        let rows = printed.lines().filter(|line| line.split_whitespace().nth(1) == Some("g"));
        let found: Vec<_> = rows.flat_map(|row| row.split_whitespace().next()).collect();
        assert_eq!(found.join(" "), kernels, "{printed}");
    }
}

#[test]
fn a_peer_is_named_without_its_folder_and_is_watched_for_disturbance() {
    let sandbox =
        Sandbox::with_spec("engines: [{engine: gap, path: here}]\nbaseline: gap path=here");
    sandbox.write("here/.keep", "");
    let script = r#"printf '#!/bin/sh\nsleep 0.5; echo Trial Time: 1; echo Trial Time: 1' >"$0"; chmod +x "$0""#;
    assert!(
        Command::new("sh")
            .args(["-c", script])
            .arg(sandbox.path("here/bfs"))
            .status()
            .unwrap()
            .success()
    );
    sandbox.write("s.yaml", sandbox.read("s.yaml") + "repetitions: 1\nfigures: [{id: f, where: {contender: gap path=here}, y: 'seconds[gap path=here]'}]");
    sandbox.expect(0, "run s.yaml --out r");
    assert!(sandbox.read("r/figures/f.csv").contains("gap"));
    let row = &sandbox.samples("r")[0];
    assert_eq!(row["contender"], "gap");
    assert!(
        ["disturbed", "reference_seconds", "waiting_share"].iter().all(|&it| !row[it].is_empty())
    );
}

#[test]
#[ignore = "needs the real graphs in CACHEWALK_DATA"]
fn needs_data_the_examples_of_graphalytics_meet_their_outputs() {
    let sandbox = with_data();
    let graphs = ["directed", "undirected"]
        .map(|it| format!("--graph data/graphalytics/example/example-{it}.properties"));
    sandbox.expect(0, &format!("run graphalytics --size smoke {} --out r", graphs.join(" ")));
    let rows = sandbox.samples("r");
    let tuned = rows.iter().filter(|row| row["engine"] == "tuned" && row["verified"] == "true");
    assert_eq!(tuned.filter(|row| row["expected_output"].starts_with("example-")).count(), 12);
}

#[test]
#[ignore = "needs NetworKit and igraph"]
fn needs_python_the_libraries_give_whole_answers_that_pass() {
    let sandbox = Sandbox::new();
    let spec = "graphs:
  - {name: undirected, source: 'kron:scale=7,degree=4', weights: 1..9}
  - {name: directed, source: g.wel}
workloads: [bfs, sssp, wcc, pagerank, kcore, lcc, triangles]
engines: [networkit, igraph]
repetitions: 1";
    sandbox.write("s.yaml", spec);
    sandbox.expect(0, "run s.yaml --out r");
    let (passed, others): (Vec<_>, Vec<_>) = sandbox
        .samples("r")
        .into_iter()
        .partition(|row| row["verified_note"] == "the whole answer");
    let mut others = columns(&others, &["graph", "kind", "contender", "status"]);
    others.sort();
    let unsupported = [
        "directed lcc igraph",
        "directed lcc networkit",
        "directed pagerank igraph",
        "undirected pagerank igraph",
    ];
    assert_eq!(others, unsupported.map(|cell| format!("{cell} unsupported")));
    assert_eq!(passed.len(), 24);
}

/// `CACHEWALK_GRAPHS` may list others, of which NetworkX takes minutes for the largest.
#[test]
#[ignore = "needs NetworkX, and the real graphs in CACHEWALK_DATA"]
fn needs_networkx_it_agrees_on_the_real_graphs() {
    let usual = "wiki-Vote.txt out.opsahl-usairport rome99.gr Erdos991.mtx astro-ph.graph";
    for name in std::env::var("CACHEWALK_GRAPHS").unwrap_or(usual.into()).split(' ') {
        let sandbox = with_data();
        sandbox.expect(0, &format!("graph convert data/{name} g.el"));
        let info = sandbox.expect(0, &format!("graph info data/{name} --json")).out;
        let directed =
            serde_json::from_str::<serde_json::Value>(&info).unwrap()["directed"] == true;
        let mut python = Command::new("python3");
        python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/running/by_networkx.py"));
        python.arg(sandbox.path("g.el")).arg(if directed { "directed" } else { "undirected" });
        let theirs = Ended::from(python.output().unwrap());
        let (triangles, theirs) = theirs.out.split_once('\n').expect(&theirs.err);
        let solve = format!(
            "solve data/{name} --engine tuned --workload mix --param jobs=[lcc,cdlp,triangles]"
        );
        let ours = sandbox.expect(0, &solve).out;
        let (ours, count) = ours.split_once("\n\n").unwrap();
        assert_eq!(count.trim(), triangles, "{name}");
        let by_vertex = |text: &str| -> HashMap<String, (f64, String)> {
            let rows = text.lines().map(|line| line.split(' ').collect::<Vec<_>>());
            rows.map(|row| (row[0].into(), (row[1].parse().unwrap(), row[2].into()))).collect()
        };
        let theirs = by_vertex(theirs);
        for (vertex, (share, label)) in by_vertex(ours) {
            let isolated = (0.0, vertex.clone());
            let (their_share, their_label) = theirs.get(&vertex).unwrap_or(&isolated);
            assert!(
                (share - their_share).abs() < 1e-12 && label == *their_label,
                "{name} at {vertex}"
            );
        }
    }
}
