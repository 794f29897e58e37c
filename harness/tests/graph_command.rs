//! `cachewalk graph`, and other commands' use of graph files, as a user runs them.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

fn graph(folder: &TempDir, arguments: &str, input: &str) -> (i32, String, String) {
    cachewalk(folder, &format!("graph {arguments}"), input)
}

/// Runs a command in the folder, and returns its exit status, output and messages.
fn cachewalk(folder: &TempDir, arguments: &str, input: &str) -> (i32, String, String) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_cachewalk"))
        .args(arguments.split(' '))
        .current_dir(folder)
        .env("CACHEWALK_CACHE", folder.path().join("cache"))
        .env("CACHEWALK_DATA", folder.path().join("data"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let ended = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (ended.status.code().unwrap(), text(ended.stdout), text(ended.stderr))
}

#[test]
fn info_describes_a_graph_from_standard_input() {
    let (folder, edges) = (tempfile::tempdir().unwrap(), "1 2 5\n2 1 3\n1 3 4\n8 9 1\n7 7 1\n");
    let info: Value =
        serde_json::from_str(&graph(&folder, "info - --json --undirected", edges).1).unwrap();
    let expected = json!({
        "vertices": 6, "edges": 3, "directed": false, "weighted": true, "self_loops": 1,
        "duplicates": 1, "components": 3, "largest_component": 3, "isolated": 1, "max_weight": 4.0,
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&info[key], value, "{key}"));
    assert_eq!(info["out_degree"]["max"], 2);
    let (status, text, _) = graph(&folder, "info /dev/stdin", edges);
    assert!(status == 0 && text.contains("4, directed") && text.contains("usable LLC"), "{text}");
}

#[test]
fn convert_writes_all_or_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (status, _, message) = graph(&folder, "convert - out.gr", "1 2\n2 x\n3 4\n");
    assert!(status == 2 && message.contains("standard input: line 2"), "{message}");
    assert!(!folder.path().join("out.gr").exists());
    let (status, _, message) = graph(&folder, "convert - out.gr --weights 7..7", "10 20\n");
    assert!(status == 0 && message.contains("renumbered from 1"), "{message}");
    assert_eq!(graph(&folder, "convert out.gr /dev/stdout --to wel", "").1, "1 2 7\n");
    assert_eq!(graph(&folder, "convert out.gr out.gr", "").0, 2);
    assert_eq!(graph(&folder, "convert out.gr out.xyz", "").0, 2);
}

#[test]
fn convert_replaces_no_file_of_the_graph_it_reads() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("g.v", "3\n2\n1\n"), ("g.e", "2 1\n1 2\n"), ("h.v", "1 2\n2 3\n")];
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for arguments in ["g.v g.e", "g g.e", ". g.e", "g.e g.v --to el", "h.v h.e"] {
        let (status, _, message) = graph(&folder, &format!("convert {arguments}"), "");
        assert!(status == 2 && message.contains("being read"), "{arguments}: {message}");
    }
    for (name, text) in files {
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
    assert_eq!(graph(&folder, "convert g.v copy.e", "").0, 0);
}

#[test]
fn store_prints_a_folder_that_works_as_a_source() {
    let folder = tempfile::tempdir().unwrap();
    let (status, stored, message) = graph(&folder, "store -", "7 9\n7 8\n");
    assert_eq!(status, 0, "{message}");
    let stored = std::path::Path::new(stored.trim_end()).strip_prefix(&folder).unwrap();
    let arguments = format!("convert {} /dev/stdout --to el", stored.display());
    assert_eq!(graph(&folder, &arguments, "").1, "7 8\n7 9\n");
}

#[test]
fn stored_graphs_are_listed_and_cleared() {
    let folder = tempfile::tempdir().unwrap();
    let listed = || {
        serde_json::from_str::<Value>(&graph(&folder, "list --json", "").1).unwrap()["graphs"]
            .clone()
    };
    for recipe in ["road:scale=4", "urand:scale=4"] {
        assert_eq!(graph(&folder, &format!("convert {recipe} out.sg"), "").0, 0);
    }
    assert!(graph(&folder, "list", "").1.contains("road:scale=4,seed=1"));
    assert_eq!(graph(&folder, "clear zz", "").0, 2);
    graph(&folder, &format!("clear {}", &listed()[0]["key"].as_str().unwrap()[..8]), "");
    assert!(listed()[0]["source"].as_str().unwrap().starts_with("urand") && listed()[1].is_null());
    let bystander = folder.path().join("cache/graphs/mine");
    std::fs::create_dir(&bystander).unwrap();
    graph(&folder, "clear", "");
    assert!(listed() == json!([]) && bystander.exists());
}

#[test]
fn a_catalogue_graph_is_looked_for_locally_and_checked() {
    let folder = tempfile::tempdir().unwrap();
    assert!(graph(&folder, "fetch", "").1.contains("road-ny"));
    assert!(graph(&folder, "fetch orkutt", "").2.contains("did you mean `orkut`"));
    let (status, _, message) = graph(&folder, "info road-ny", "");
    assert!(status == 2 && message.contains("graph fetch road-ny") && message.contains("NY.gr.xz"));
    std::fs::create_dir(folder.path().join("data")).unwrap();
    std::fs::write(folder.path().join("data/NY.gr.xz"), "p tw 2 1\n1 2\n").unwrap();
    let (status, _, message) = graph(&folder, "info road-ny", "");
    assert!(status == 2 && message.contains("but road-ny has 264346"), "{message}");
}

#[test]
fn a_weight_unfit_for_paths_stops_sssp_but_not_bfs() {
    let folder = tempfile::tempdir().unwrap();
    let solve = |kind: &str| {
        cachewalk(&folder, &format!("solve g.wel --workload {kind} --param source=1"), "")
    };
    for (weight, cause) in [("-2", "needs weights of at least 0"), ("NaN", "needs finite weights")]
    {
        let edges = format!("1 2 1\n\n2 3 {weight}\n3 4 1\n");
        std::fs::write(folder.path().join("g.wel"), edges).unwrap();
        let (status, output, message) = solve("sssp");
        assert_eq!((status, output.as_str()), (2, ""), "{message}");
        let place = format!("g.wel: line 3: the weight is {weight}");
        assert!(message.contains(&place) && message.contains(cause), "{message}");
        let (status, output, message) = solve("bfs");
        assert_eq!((status, output.lines().count()), (0, 4), "{message}");
    }
}

#[test]
fn info_and_convert_say_how_the_graph_differs_from_its_file() {
    let (folder, edges) = (tempfile::tempdir().unwrap(), "1 2 10\n1 2 400\n2 2 1\n");
    for command in ["info -", "convert - out.csv"] {
        let (status, _, said) = graph(&folder, command, edges);
        let parts = ["--parallel", "1 self-loop was dropped", "--undirected"];
        assert!(status == 0 && said.lines().count() == 1, "{said}");
        assert!(parts.iter().all(|part| said.contains(part)), "{said}");
    }
    assert_eq!(
        graph(&folder, "convert - /dev/stdout --to wel --parallel sum", edges).1,
        "1 2 410\n"
    );
}

#[test]
fn convert_refuses_a_users_side_file_before_it_reads() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("adder.v"), "module adder;").unwrap();
    let (status, _, message) = graph(&folder, "convert kron:scale=4 adder.e", "");
    assert!(status == 2 && message.contains("adder.v: this would be replaced"), "{message}");
    assert_eq!(files_in(folder.path()), [folder.path().join("adder.v")]);
}

/// Every file and folder below this one.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| files_in(&path).into_iter().chain([path])).collect()
}

#[test]
fn an_interrupted_convert_leaves_nothing() {
    for (signal, sign) in [(libc::SIGINT, ".partial-"), (libc::SIGTERM, "out.csv.xz")] {
        let folder = tempfile::tempdir().unwrap();
        let mut child = Command::new(env!("CARGO_BIN_EXE_cachewalk"))
            .args(["graph", "convert", "urand:scale=15", "out.csv.xz"])
            .current_dir(&folder)
            .env("CACHEWALK_CACHE", "cache")
            .spawn()
            .unwrap();
        let has = |part| files_in(folder.path()).iter().any(|p| p.to_string_lossy().contains(part));
        while !has(sign) {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        // SAFETY: the child has not been waited for, so the id is still its own.
        unsafe { libc::kill(child.id() as i32, signal) };
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!([".partial-", ".lock", ".cachewalk-", "out.csv"].map(has), [false; 4]);
    }
}

#[test]
fn the_cache_follows_the_umask_and_needs_no_tmpdir() {
    let folder = tempfile::tempdir().unwrap();
    let script = "umask 002; echo 1 2 | gzip | \"$0\" graph convert - out.csv";
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_cachewalk")]).current_dir(&folder);
    assert!(
        command.env("CACHEWALK_CACHE", "cache").env("TMPDIR", "absent").status().unwrap().success()
    );
    for path in files_in(folder.path()) {
        let expected = if path.is_dir() { 0o775 } else { 0o664 };
        assert_eq!(path.metadata().unwrap().mode() & 0o777, expected, "{}", path.display());
    }
}

#[test]
fn an_answer_that_cleaning_changes_comes_with_a_note() {
    let folder = tempfile::tempdir().unwrap();
    let solve = |flags: &str, edges| cachewalk(&folder, &format!("solve - {flags}"), edges);
    let capacities = "source,target,capacity\n1,2,10\n1,2,400\n2,3,250\n1,3,40\n";
    let widest = "--workload sswp --param source=1";
    let (_, widths, said) = solve(widest, capacities);
    assert!(widths == "1 inf\n2 400\n3 250\n" && !said.contains("--parallel"), "{widths}{said}");
    let (_, widths, said) = solve(&format!("{widest} --parallel least"), capacities);
    assert!(widths == "1 inf\n2 10\n3 40\n" && said.contains("--parallel"), "{widths}{said}");
    let loops = "source,target\n1,2\n2,3\n3,1\n3,3\n3,4\n4,4\n";
    assert!(solve("--workload pagerank", loops).2.contains("2 self-loops were dropped"));
}
