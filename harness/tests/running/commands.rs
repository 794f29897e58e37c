//! `solve`, `sweep`, `list`, `new` and `schema`.

use serde_json::Value;

use crate::sandbox::Sandbox;

#[test]
fn solve_prints_answers_by_the_users_ids() {
    let sandbox = Sandbox::new();
    for (arguments, answer) in [
        ("bfs --param source=10", "10 0|20 1|30 1|40 2|50 inf|"),
        ("bfs --param sources=max-degree", "10 0|20 1|30 1|40 2|50 inf|"),
        ("sssp --param sources=[10,30]", "10 0 inf|20 1 inf|30 3 0|40 4 1|50 inf inf|"),
        (
            "sssp --param source=40 --undirected --option reorder=degree",
            "10 4|20 3|30 1|40 0|50 5|",
        ),
        ("wcc --threads 1", "10 10|20 10|30 10|40 10|50 10|"),
        ("pagerank --param iterations=0", "10 0.2|20 0.2|30 0.2|40 0.2|50 0.2|"),
        ("dfs --param source=20", "10 inf|20 0|30 1|40 2|50 inf|"),
        ("walk --param source=20", "0 20|1 30|2 40|"),
        ("ppr --param source=40", "10 0|20 0|30 0|40 1|50 0|"),
        ("triangles", "1|"),
        ("lcc", "10 0.16666666666666666|20 0.5|30 0.16666666666666666|40 0|50 0|"),
        ("cdlp --param iterations=1 --option reorder=random", "10 20|20 10|30 10|40 30|50 10|"),
        ("mix --param jobs=[wcc,kcore]", "10 10 2|20 10 2|30 10 2|40 10 1|50 10 1|"),
    ] {
        let printed = sandbox.expect(0, &format!("solve g.wel --workload {arguments}")).out;
        assert_eq!(printed.replace('\n', "|"), answer, "{arguments}");
    }
}

#[test]
fn solve_refuses_bad_requests_and_prints_no_wrong_answer() {
    let sandbox = Sandbox::new();
    for (arguments, words) in [
        ("bfs", "needs a source"),
        ("bfs --param source=11", "`11` is not in the graph"),
        ("bfs --param source", "expected KEY=VALUE"),
        ("pagerank --param iterations=[1,2]", "sweeps belong in a spec"),
        ("pagerank --param dampin=0.5", "did you mean `damping`?"),
        ("wcc --engine faulty", "does not run `wcc`"),
        ("wcc --engine gap", "another program"),
    ] {
        sandbox.refuses(&format!("solve g.wel --workload {arguments}"), words);
    }
    let wrong = sandbox.expect(
        1,
        "solve g.wel --workload bfs --param source=10 --engine faulty --option fault=wrong",
    );
    assert!(wrong.out.is_empty() && wrong.err.contains("wrong answer to bfs from 10"), "{wrong:?}");
}

#[test]
fn list_knows_a_users_engine() {
    let sandbox = Sandbox::new();
    let listing: Value = serde_json::from_str(&sandbox.expect(0, "list --json").out).unwrap();
    let added = listing["engines"].as_array().unwrap().last().unwrap();
    assert_eq!((&added["name"], &added["workloads"]), (&"faulty".into(), &["bfs"].into()));
    assert!(sandbox.expect(0, "list").out.contains("fault=none"));
}

#[test]
fn new_writes_a_spec_that_runs_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("odd,#:name.wel", sandbox.read("g.wel"));
    sandbox.write("specs/.keep", "");
    sandbox.expect(0, "new odd,#:name.wel --undirected --out specs/mine.yaml");
    sandbox.expect(0, "run specs/mine.yaml --out r");
    assert!(
        sandbox.samples("r").iter().all(|row| row["verified"] == "true" && row["arcs"] == "10")
    );
    sandbox.refuses("new g.wel --out specs/mine.yaml", "exists");
}

#[test]
fn the_schema_has_the_keys_that_specs_take() {
    let sandbox = Sandbox::with_spec("zzzz: 1");
    let text = sandbox.expect(0, "schema").out;
    let schema: Value = serde_json::from_str(&text).unwrap();
    let refusal = sandbox.expect(2, "run s.yaml").err;
    let mut taken: Vec<_> =
        refusal.trim().split_once("the keys here are ").unwrap().1.split(", ").collect();
    taken.sort_unstable();
    assert_eq!(schema["properties"].as_object().unwrap().keys().collect::<Vec<_>>(), taken);
    for reference in text.split("#/definitions/").skip(1) {
        assert!(schema["definitions"][reference.split_once('"').unwrap().0].is_object());
    }
    assert!(schema["definitions"]["faulty.fault"].to_string().contains("hang"));
}

#[test]
fn sweep_finds_the_honest_gain_and_passes_over_bounds_and_wrong_answers() {
    let fixed =
        ["nap=60", "fault=none", "after=0", "trace=false", "reorder=none"].join(" --option ");
    let arguments =
        format!("sweep g.wel --workload bfs --engine faulty --budget 1h --option {fixed}");
    let ended = Sandbox::new().expect(1, &arguments);
    assert_eq!(ended.out, "- {engine: faulty, nap: 60, shortcut: honest}\n");
    let (_, last) = ended.err.split_once("error: ").unwrap();
    assert!(
        last.contains(" failed:\n  shortcut=wrong") && last.contains("wrong: bfs from"),
        "{last}"
    );
}

#[test]
fn every_command_says_once_that_self_loops_were_dropped_where_that_bears_on_the_answer() {
    const NOTE: &str = "2 self-loops were dropped";
    let sandbox = Sandbox::new();
    sandbox.write("loops.csv", "source,target\n1,2\n2,3\n3,1\n3,3\n3,4\n4,4\n");
    sandbox.write(
        "s.yaml",
        "graphs: [loops.csv]\nworkloads: [wcc, pagerank]\nengines: [serial]\nrepetitions: 2",
    );
    for (arguments, times) in [
        ("solve loops.csv --workload pagerank", 1),
        ("solve loops.csv --workload wcc", 0),
        ("sweep loops.csv --workload pagerank --engine serial --budget 1ns", 1),
        ("explain loops.csv --workload pagerank --engine serial --simulate-up-to 0 --out e", 1),
        ("run s.yaml --out r", 1),
        ("run s.yaml --out split --shard 1/2", 1),
    ] {
        let said = sandbox.expect(0, arguments).err;
        assert_eq!(said.matches(NOTE).count(), times, "{arguments}: {said}");
    }
    for file in ["e/explain.json", "e/explain.html", "r/report.html", "split/report.html"] {
        assert!(sandbox.read(file).contains(NOTE), "{file}");
    }
}

#[test]
fn distances_that_floating_point_cannot_hold_are_refused_and_blame_no_engine() {
    let sandbox = Sandbox::new();
    sandbox.write("far.csv", "source,target,weight\n1,2,9007199254740992\n2,3,1\n3,4,1\n4,5,1\n");
    sandbox.refuses("solve far.csv --workload sssp --param source=1", "past 2^53");

    sandbox.write("huge.csv", "source,target,weight\n1,2,1e308\n2,3,1e308\n3,4,0.5\n");
    sandbox.write(
        "s.yaml",
        "graphs: [huge.csv]\nworkloads: [{kind: sssp, source: 1}]\nengines: [serial]",
    );
    sandbox.expect(0, "run s.yaml --out r");
    assert_eq!(sandbox.samples("r")[0]["status"], "unsupported");
}

#[test]
fn solve_writes_named_columns_and_quotes_labels_with_white_space() {
    let sandbox = Sandbox::new();
    sandbox.write("c.csv", "source,target\nNew York,Los Angeles\nLos Angeles,Reno\n");
    let printed = sandbox.expect(0, "solve c.csv --workload wcc --engine ligra:reorder=degree").out;
    assert_eq!(
        printed,
        "\"Los Angeles\" \"Los Angeles\"\n\"New York\" \"Los Angeles\"\nReno \"Los Angeles\"\n"
    );
    for (work, table) in [
        ("c.csv --workload kcore", "vertex,value|Los Angeles,1|New York,1|Reno,1|"),
        (
            "g.wel --workload bfs --param sources=[50,30]",
            "vertex,from_50,from_30|10,1,inf|20,2,inf|30,2,0.0|40,3,1.0|50,0,inf|",
        ),
        ("g.wel --workload walk --param source=30", "step,vertex|0,30|1,40|"),
        ("g.wel --workload triangles", "value|1|"),
    ] {
        assert_eq!(sandbox.expect(0, &format!("solve {work} --out a.csv")).out, "");
        assert_eq!(sandbox.read("a.csv").replace('\n', "|"), table);
    }
    sandbox.expect(0, "solve g.wel --workload wcc --out a.parquet");
    assert!(std::fs::read(sandbox.path("a.parquet")).unwrap().starts_with(b"PAR1"));
    sandbox.refuses("solve g.wel --workload wcc --out a.txt", "FILE.csv or FILE.parquet");
    sandbox.refuses("solve c.csv --workload wcc --out ./c.csv", "the graph itself");
    sandbox.refuses(
        "solve g.wel --workload walk --param sources=[10,20] --out a.csv",
        "several tables",
    );
}

#[test]
fn a_second_solve_reuses_a_costly_order_partition_or_contraction() {
    let sandbox = Sandbox::new().with_variable("CACHEWALK_CACHE", "cache");
    // A file that is written again has another inode.
    let kept = || {
        let mut find = std::process::Command::new("find");
        find.arg(sandbox.path("")).args(["-type", "f", "-path", "*/kept/*", "-printf", "%p %i\n"]);
        String::from_utf8(find.output().unwrap().stdout).unwrap()
    };
    for engine in [
        "ligra:reorder=gorder",
        "forkgraph:partition=metis,partitions=4",
        "tuned:strategy=contraction",
    ] {
        let solve = format!(
            "solve road:scale=8 --weights 1..9 --workload sssp --param sources=20 --engine {engine}"
        );
        let before = kept();
        let (first, made) = (sandbox.expect(0, &solve), kept());
        let second = sandbox.expect(0, &solve);
        assert!(
            made.lines().count() > before.lines().count() && kept() == made,
            "{engine}: {made}"
        );
        assert!(!first.err.contains("reused"));
        assert!(second.err.contains("reused") || !engine.contains("metis"), "{second:?}");
        assert_eq!(first.out, second.out);
    }
}

#[test]
fn advice_finds_a_gain_and_its_command_gives_the_answer() {
    let sandbox = Sandbox::new();
    sandbox.write("it's.wel", sandbox.read("g.wel"));
    let work = "it's.wel --undirected --header false --workload bfs --param source=40";
    let ended = sandbox
        .expect(0, &format!("sweep {work} --runs 50 --json --budget 2s --option vector=portable"));
    let advice: Value = serde_json::from_str(&ended.out).unwrap();
    assert!(advice["total_seconds"].as_f64().unwrap() > 0.0 && advice["options"].is_object());
    let command = advice["command"].as_str().unwrap();
    assert!(command.contains(advice["engine"].as_str().unwrap()), "{command}");
    let mut shell = sandbox.command("");
    let script = format!("cachewalk() {{ \"$0\" \"$@\"; }}; {command}");
    let variables = Vec::from_iter(
        shell.get_envs().map(|(key, value)| (key.to_owned(), value.unwrap().to_owned())),
    );
    shell = std::process::Command::new("sh");
    shell
        .args(["-c", &script])
        .arg(std::env::current_exe().unwrap())
        .envs(variables)
        .current_dir(sandbox.path(""));
    assert_eq!(shell.output().unwrap().stdout, b"10 2\n20 2\n30 1\n40 0\n50 3\n");

    let slow = "faulty:nap=60,fault=none,after=0,trace=false,reorder=none";
    let ended = sandbox
        .expect(1, &format!("sweep g.wel --workload bfs --runs 3 --budget 1h --engine {slow}"));
    assert!(ended.out.starts_with("For 3 runs, use faulty:nap=60,shortcut=honest,"), "{ended:?}");
    assert!(ended.out.contains("--param 'sources=1'"), "{ended:?}");
}

#[test]
fn sweep_tries_only_the_options_that_apply() {
    let said = Sandbox::new().expect(0, "sweep g.wel --workload pagerank --budget 1ns").err;
    assert!(said.contains("tile_targets") && !said.contains("contraction"), "{said}");
}
