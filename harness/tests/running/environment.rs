//! A run among things that go wrong around it: it says the cause, and loses no cell for good.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::faulty::BALLAST;
use crate::resuming::{is_dead, signal, stuck_run_in};
use crate::sandbox::{Ended, Sandbox, columns, wait_until};

const RUN: &str = "run s.yaml --out r";

/// The real executable in the sandbox, started by a shell that first runs `setting`.
fn after(sandbox: &Sandbox, setting: &str, arguments: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!(r#"{setting}; exec "$0" {arguments}"#),
        env!("CARGO_BIN_EXE_cachewalk"),
    ]);
    shell.current_dir(sandbox.path("")).env("CACHEWALK_CACHE", sandbox.path("cache"));
    shell
}

/// The run failed, its last line names the cause, and the same command then finishes every cell.
#[track_caller]
fn fails_then_resumes(sandbox: &Sandbox, failed: Ended, cause: &str) {
    let last = failed.err.lines().last().unwrap();
    assert!(failed.code == Some(1) && last.contains(cause), "{failed:?}");
    assert!(last.ends_with("the same command tries again"), "{last}");
    let (before, kept): (Vec<_>, Vec<_>) =
        sandbox.samples("r").into_iter().partition(|row| row["status"] != "ok");
    assert!(before.iter().any(|row| row["message"].contains(cause)), "{before:?}");

    sandbox.expect(0, RUN);
    let rows = sandbox.samples("r");
    assert!(rows.iter().all(|row| row["status"] == "ok"), "{rows:?}");
    let cell = ["cell", "repetition", "seconds"];
    assert!(columns(&kept, &cell).iter().all(|old| columns(&rows, &cell).contains(old)));
    let planned = sandbox.manifest("r")["cells"].as_array().unwrap().clone();
    let wanted: u64 = planned.iter().map(|cell| cell["repetitions"].as_u64().unwrap()).sum();
    assert_eq!(rows.len() as u64, wanted);
}

#[test]
fn a_missing_temporary_folder_is_named_and_its_cells_are_tried_again() {
    let sandbox = Sandbox::with_spec("engines: [serial]\nrepetitions: 2");
    let failed = sandbox.command(RUN).env("TMPDIR", "/no/such/folder").output().unwrap();
    fails_then_resumes(&sandbox, failed.into(), "/no/such/folder");
}

#[test]
fn a_cell_that_met_a_full_disk_is_tried_again() {
    let sandbox = Sandbox::with_spec(
        "engines: [serial, {engine: faulty, fault: spill, after: 2}]\nrepetitions: 3\nworkers: 1",
    );
    symlink("/dev/full", sandbox.path("spilt")).unwrap();
    let failed = sandbox.expect(1, RUN);
    std::fs::remove_file(sandbox.path("spilt")).unwrap();
    fails_then_resumes(&sandbox, failed, "No space left on device");
}

#[test]
fn cells_that_found_too_few_file_descriptors_are_tried_again() {
    let engines = "engines: [{engine: faulty, after: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}]";
    let sandbox = Sandbox::with_spec(&format!("{engines}\nrepetitions: 1\nwarmup: 0\nthreads: 1"));
    let inner = sandbox.command(RUN);
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -n 24; exec "$0" "$@""#]).arg(inner.get_program());
    shell.args(inner.get_args()).current_dir(sandbox.path(""));
    shell.envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
    fails_then_resumes(&sandbox, shell.output().unwrap().into(), "ulimit -n");
}

#[test]
fn cells_whose_graph_was_removed_during_the_run_are_tried_again() {
    let sandbox = Sandbox::new().with_variable("CACHEWALK_CACHE", "cache");
    let keys = "engines: [{engine: faulty, fault: gate}]\nwarmup: 0\nrepetitions: 2";
    let (sandbox, run, _) = stuck_run_in(sandbox, keys, RUN);
    std::fs::remove_dir_all(sandbox.path("cache/graphs")).unwrap();
    sandbox.write("open", "");
    let failed = run.wait_with_output().unwrap().into();
    fails_then_resumes(&sandbox, failed, "removed during the run");
}

#[test]
fn a_command_finishes_though_nobody_reads_what_it_prints() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.yaml",
        "graphs: ['kron:scale=8']\nworkloads: [wcc]\nengines: [serial, ligra]\nbaseline: serial\nrepetitions: 3",
    );
    for (arguments, code) in [
        (RUN, 0),
        ("run s.yaml --dry-run", 0),
        ("report r", 0),
        ("compare r r", 0),
        ("solve g.wel --workload bfs --param sources=1", 0),
        ("sweep g.wel --workload wcc --engine ligra --budget 1ns", 0),
        ("explain g.wel --workload wcc --engine serial --simulate-up-to 0", 0),
        ("graph info g.wel", 0),
        ("--help", 0),
        ("run", 2),
        ("run absent.yaml", 2),
    ] {
        let (_, pipe) = std::io::pipe().unwrap();
        let mut command = after(&sandbox, ":", arguments);
        let status = command.stdout(pipe.try_clone().unwrap()).stderr(pipe).status().unwrap();
        assert_eq!(status.code(), Some(code), "{arguments}");
    }
    assert!(sandbox.samples("r").len() == 6 && sandbox.path("r/report.html").exists());
}

#[test]
fn sigterm_does_not_wait_for_another_program() {
    let sandbox = Sandbox::with_spec("engines: [{external: slow.yaml, path: .}]\nthreads: 1");
    let (script, pid) = (sandbox.path("slow.sh"), sandbox.path("pid"));
    let arguments = format!("['{}', '{}', '{{source}}']", script.display(), pid.display());
    let workloads = format!("{{bfs: {{program: sh, input: el, arguments: {arguments}}}}}");
    sandbox.write(
        "slow.yaml",
        format!("version: 2\nname: slow\ntime: {{line: took}}\nworkloads: {workloads}"),
    );
    sandbox.write("slow.sh", r#"echo $$ >"$1.new"; mv "$1.new" "$1"; exec sleep 600"#);
    symlink("/bin/sh", sandbox.path("sh")).unwrap();
    let run = sandbox.command(RUN).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| pid.exists());
    signal(run.id(), libc::SIGTERM);
    let (start, ended) = (Instant::now(), Ended::from(run.wait_with_output().unwrap()));
    // It takes a fraction of a second, but a loaded machine must not fail the test.
    assert!(start.elapsed() < Duration::from_secs(60));
    assert!(
        ended.code == Some(1) && ended.err.ends_with("the same command resumes\n"),
        "{ended:?}"
    );
    assert!(is_dead(sandbox.read("pid").trim().parse().unwrap()));
    assert!(sandbox.samples("r").is_empty(), "the program's end is no result");
}

#[test]
fn a_run_works_and_repeats_in_a_folder_whose_name_is_not_utf8() {
    let sandbox = Sandbox::new();
    let folder = sandbox.path("").join(OsStr::from_bytes(b"caf\xe9"));
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("g.el"), "1 2\n2 3\n").unwrap();
    let spec = "graphs: [{source: g.el, missing_weights: 1..9}]\nworkloads: [sssp]\nengines: [serial]\nrepetitions: 1";
    std::fs::write(folder.join("s.yaml"), spec).unwrap();
    for arguments in [RUN, "run r --out again", "run s.yaml --graph g.el --out other"] {
        let mut command = sandbox.command(arguments);
        let ended = command.current_dir(&folder).env("CACHEWALK_CACHE", "cache").output().unwrap();
        assert!(ended.status.success(), "{arguments}: {}", String::from_utf8_lossy(&ended.stderr));
    }
}

/// What is in or under `folder` that its group cannot write.
fn closed_to_the_group(folder: &Path) -> Vec<String> {
    let closed = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let mut found = if path.is_dir() { closed_to_the_group(&path) } else { Vec::new() };
        let mode = path.metadata().unwrap().permissions().mode();
        found.extend((mode & 0o060 != 0o060).then(|| format!("{mode:o} {}", path.display())));
        found
    };
    std::fs::read_dir(folder).unwrap().flat_map(closed).collect()
}

#[test]
fn a_cache_and_the_locks_of_a_result_folder_follow_the_umask() {
    let sandbox = Sandbox::with_spec("engines: [serial, graphso]\nrepetitions: 1");
    let mut run = after(&sandbox, "umask 002", &format!("{RUN} --shard 1/1"));
    assert!(run.output().unwrap().status.success());
    assert!(sandbox.path("r/parts/.lock").exists());
    for folder in ["cache", "r"] {
        assert_eq!(closed_to_the_group(&sandbox.path(folder)), [""; 0]);
    }
}

#[test]
fn graphso_keeps_to_a_tight_limit_in_a_worker_that_holds_more_from_its_start() {
    const GRAPH: &str = "urand:scale=14,degree=16";
    let sandbox = Sandbox::new();
    // `explain` does not enforce the limit, so the engine gets to say what it would need.
    let needed = |ballast: Option<&str>| {
        let refused = format!(
            "explain {GRAPH} --workload wcc --engine graphso --threads 2 --memory-limit 8MiB"
        );
        let output = sandbox.command(&refused).envs(ballast.map(|name| (name, "1"))).output();
        let said = Ended::from(output.unwrap()).err;
        let (before, _) = said.rsplit_once(" bytes are needed").expect(&said);
        before.rsplit(' ').next().unwrap().parse::<u64>().unwrap()
    };
    let (plain, heavier) = (needed(None), needed(Some(BALLAST)));
    assert!((plain + (8 << 20)..plain + (12 << 20)).contains(&heavier), "{plain}, {heavier}");

    let (work, limit) = ("workloads: [wcc]\nengines: [graphso]\nthreads: 2", heavier + (2 << 20));
    sandbox.write(
        "s.yaml",
        format!("graphs: ['{GRAPH}']\n{work}\nrepetitions: 1\nmemory_limit: {limit}"),
    );
    let ended = Ended::from(sandbox.command(RUN).env(BALLAST, "1").output().unwrap());
    assert_eq!(ended.code, Some(0), "{}", ended.err);
}
