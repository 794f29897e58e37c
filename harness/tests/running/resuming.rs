//! Nothing is lost, doubled or mixed, however a run ends.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Stdio};

use crate::sandbox::{Ended, Sandbox, columns, wait_until};

const RUN: &str = "run s.yaml --out r";
const STUCK: &str = "engines: [{engine: faulty, fault: gate, after: 2}]\nwarmup: 0\nworkers: 1";

/// A run that has two of its five samples and is stuck in the third, with its worker's id.
fn stuck_run(arguments: &str) -> (Sandbox, Child, u32) {
    stuck_run_in(Sandbox::new(), STUCK, arguments)
}

pub fn stuck_run_in(sandbox: Sandbox, keys: &str, arguments: &str) -> (Sandbox, Child, u32) {
    sandbox.write_spec(keys);
    let run =
        sandbox.command(arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| sandbox.path("waiting").exists());
    let worker = sandbox.read("waiting").parse().unwrap();
    (sandbox, run, worker)
}

pub fn signal(process: u32, signal: i32) {
    // SAFETY: the call takes no pointers, and the process is one that this test started.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}

pub fn is_dead(process: u32) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{process}/status"));
    status.ok().is_none_or(|status| status.contains("zombie"))
}

/// The time of each whole line of the journal.
fn journalled(sandbox: &Sandbox) -> Vec<f64> {
    let time = |line| serde_json::from_str::<serde_json::Value>(line).ok()?[0]["seconds"].as_f64();
    sandbox.read("r/journal.jsonl").lines().filter_map(time).collect()
}

fn times(sandbox: &Sandbox, dir: &str) -> Vec<f64> {
    sandbox.samples(dir).iter().map(|row| row["seconds"].parse().unwrap()).collect()
}

#[track_caller]
fn resumes_after(sandbox: &Sandbox, kept: &[f64], total: usize) {
    sandbox.write("open", "");
    sandbox.expect(0, RUN);
    let expected: Vec<_> = (0..total).map(|repetition| format!("{repetition} ok")).collect();
    assert_eq!(columns(&sandbox.samples("r"), &["repetition", "status"]), expected);
    assert_eq!(times(sandbox, "r")[..kept.len()], *kept);
}

#[test]
fn a_killed_run_takes_its_worker_along_and_resumes() {
    let (sandbox, mut run, worker) = stuck_run(RUN);
    sandbox.refuses(RUN, "another run is using this folder");
    run.kill().unwrap();
    run.wait().unwrap();
    wait_until(|| is_dead(worker));
    let kept = journalled(&sandbox);
    assert_eq!(kept.len(), 2);
    resumes_after(&sandbox, &kept, 5);
    assert_eq!(columns(&sandbox.samples("r"), &["heat"]), ["0", "0", "1", "1", "1"]);
}

#[test]
fn without_flock_a_second_writer_is_refused_and_a_killed_run_resumes() {
    let (sandbox, mut run, _) =
        stuck_run_in(Sandbox::new().with_variable("FAKE_NO_FLOCK", "yes"), STUCK, RUN);
    sandbox.refuses(RUN, "another run is using this folder");
    run.kill().unwrap();
    run.wait().unwrap();
    resumes_after(&sandbox, &journalled(&sandbox), 5);
    assert!(sandbox.read("r/.leases/.lock/2").starts_with("done"));

    let parts = [1, 2]
        .map(|part| sandbox.command(&format!("run s.yaml --out split --shard {part}/2")).spawn());
    assert!(parts.into_iter().all(|part| part.unwrap().wait().unwrap().success()));
    assert_eq!(sandbox.samples("split").len(), 5);
}

#[test]
fn ctrl_c_writes_the_tables_and_records_no_crash() {
    let (sandbox, mut run, worker) = stuck_run(RUN);
    signal(worker, libc::SIGINT);
    signal(run.id(), libc::SIGINT);
    assert_eq!(run.wait().unwrap().code(), Some(1));
    assert!(is_dead(worker));
    let kept = times(&sandbox, "r");
    assert_eq!(kept.len(), 2);
    resumes_after(&sandbox, &kept, 5);
}

#[test]
fn a_full_disk_loses_no_finished_sample() {
    let sandbox = Sandbox::with_spec("engines: [serial]\nrepetitions: 40");
    sandbox.expect(0, "solve g.wel --workload wcc");
    let mut command = sandbox.command(RUN);
    let limit_files = || {
        let limit = libc::rlimit { rlim_cur: 8000, rlim_max: 8000 };
        // SAFETY: `limit` outlives the call.
        unsafe {
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
            libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
        }
        Ok(())
    };
    // SAFETY: the closure neither allocates nor takes locks.
    let ended = Ended::from(unsafe { command.pre_exec(limit_files) }.output().unwrap());
    assert!(ended.code == Some(1) && ended.err.contains("the same command resumes"), "{ended:?}");
    let kept = journalled(&sandbox);
    assert!((1..40).contains(&kept.len()));
    resumes_after(&sandbox, &kept, 40);
}

#[test]
fn without_out_an_unfinished_run_resumes_and_a_finished_one_is_left_alone() {
    let (sandbox, mut run, _) = stuck_run("run s.yaml");
    run.kill().unwrap();
    run.wait().unwrap();
    sandbox.write("open", "");
    sandbox.expect(0, "run s.yaml");
    assert!(!sandbox.path("results/s-2").exists());
    let first = times(&sandbox, "results/s");
    sandbox.expect(0, "run s.yaml");
    assert_eq!(times(&sandbox, "results/s"), first);
    assert_ne!(times(&sandbox, "results/s-2"), first);
}

#[test]
fn a_changed_spec_graph_build_or_machine_is_refused() {
    const KEYS: &str = "engines: [serial]\nrepetitions: 2";
    let sandbox = Sandbox::with_spec(KEYS);
    sandbox.expect(0, RUN);
    let (samples, manifest, graph) =
        (sandbox.samples("r"), sandbox.read("r/manifest.json"), sandbox.read("g.wel"));
    for (key, words) in
        [("build_identity", "build has changed"), ("machine_identity", "machine has changed")]
    {
        sandbox.forge("r", key, "another");
        sandbox.refuses(RUN, words);
        sandbox.write("r/manifest.json", &manifest);
    }
    sandbox.write("g.wel", graph.replace("10 30 7", "10 30 8"));
    sandbox.refuses(RUN, "the graph `g` has changed");
    sandbox.refuses("run r/manifest.json --out again", "the graph `g` has changed");
    sandbox.write("g.wel", graph);

    // A new figure shows the same samples.
    sandbox.write_spec(&format!("{KEYS}\nfigures: [{{id: added}}]"));
    sandbox.expect(0, RUN);
    assert_eq!(sandbox.manifest("r")["experiments"][0]["figures"][0]["id"], "added");

    sandbox.write_spec(&format!("{KEYS}\nwarmup: 3"));
    sandbox.refuses(RUN, "the spec has changed");
    sandbox.expect(0, &format!("{RUN} --replace"));
    assert_eq!(sandbox.samples("r.old"), samples);
    assert_ne!(sandbox.samples("r"), samples);
}

#[test]
fn a_manifest_repeats_its_run_from_anywhere() {
    let sandbox = Sandbox::new();
    let workloads = "workloads: [{kind: pagerank, iterations: {smoke: 2, small: 9}}]";
    sandbox.write(
        "s.yaml",
        format!("graphs: [absent]\n{workloads}\nengines: [serial]\nrepetitions: 1"),
    );
    sandbox.expect(0, "run s.yaml --out r --size smoke --graph g.wel --undirected");
    std::fs::remove_file(sandbox.path("s.yaml")).unwrap();
    let again =
        sandbox.command("run manifest.json --out ../again").current_dir(sandbox.path("r")).output();
    assert!(again.as_ref().unwrap().status.success(), "{again:?}");
    let names = ["experiment", "graph", "param_iterations", "arcs"];
    assert_eq!(columns(&sandbox.samples("again"), &names), ["s g 2 10"]);
    assert_eq!(sandbox.manifest("again")["size"], "smoke");
}

#[test]
fn a_folder_of_the_first_format_still_opens() {
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/results/v1");
    for name in ["manifest.json", "samples.parquet", "journal.jsonl"] {
        sandbox.write(&format!("old/{name}"), std::fs::read(fixture.join(name)).unwrap());
    }
    sandbox.expect(0, "report old");
    assert!(sandbox.read("old/summary.csv").contains("plain"));
    sandbox.expect(0, "run old --dry-run");

    let later = sandbox
        .read("old/manifest.json")
        .replace("\"format_version\": 1", "\"format_version\": 99");
    sandbox.write("old/manifest.json", later);
    sandbox.refuses("report old", "needs a later release");
}

#[test]
fn a_repeat_says_before_its_first_sample_if_its_usable_cache_is_not_the_originals() {
    const WARNING: &str = "in the run that is repeated";
    let sandbox = Sandbox::with_spec("engines: [serial]\nrepetitions: 1");
    sandbox.expect(0, RUN);
    let mut machine = sandbox.manifest("r")["machine"].clone();
    let same = sandbox.expect(0, "run r --out same").err;
    let is_same = sandbox.manifest("same")["machine"]["usable_llc"]["bytes"]
        == machine["usable_llc"]["bytes"];
    assert_eq!(same.contains(WARNING), !is_same, "{same}");

    machine["usable_llc"] = serde_json::json!({"bytes": 3072, "measured": true});
    sandbox.forge("r", "machine", machine);
    let said = sandbox.expect(0, "run r --out again").err;
    let (before, _) = said.split_once("bfs on g").unwrap();
    assert!(before.contains(&format!("was 3KiB measured {WARNING}")), "{said}");
}
