use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use cachewalk_checks::verify::Checker;
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_graphs::{Cache, GraphRef, Stored};
use cachewalk_machine::{self as machine, Placement};
use tempfile::TempDir;

use super::input::{Format, Input};
use super::output;
use super::request::{Failure, Request, Timing};
use crate::results::Status;
use crate::spec::peer::External;

/// 0 -> 1 -> 2 -> 3 and 0 -> 2, by index.
const GRAPH: &str = "10 20 5\n10 30 7\n20 30 1\n30 40 2\n";

/// A graph, and a folder for a stand-in program. Its name would trip up a shell.
struct Bench {
    folder: TempDir,
    stored: Stored,
}

impl Bench {
    fn new(edges: &str) -> Self {
        Self::with(edges, false)
    }

    fn with(edges: &str, undirected: bool) -> Self {
        let folder = tempfile::Builder::new().prefix("it's {threads}; $x ").tempdir().unwrap();
        let file = folder.path().join("graph.wel");
        std::fs::write(&file, edges).unwrap();
        let graph = GraphRef { undirected, ..GraphRef::new(file.to_str().unwrap()) };
        let stored = Cache::at(folder.path().join("cache")).store(&graph, None).unwrap();
        Self { folder, stored }
    }

    /// Installs a shell script that first logs its arguments, one call a line.
    fn install(&self, program: &str, script: &str) {
        let path = self.folder.path().join(program);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let log = r#"(IFS='|'; echo "$*") >> "$0.log""#;
        // Written by another process: a file that this one holds open while a parallel test forks
        // could not be executed.
        let mut write = std::process::Command::new("sh");
        write.args(["-c", r#"printf '#!/bin/sh\n%s\n%s\n' "$1" "$2" > "$0""#]);
        assert!(write.arg(&path).args([log, script]).status().unwrap().success());
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
    }

    fn calls(&self, program: &str) -> Vec<Vec<String>> {
        let log = std::fs::read_to_string(self.folder.path().join(format!("{program}.log")));
        log.unwrap().lines().map(|call| call.split('|').map(String::from).collect()).collect()
    }

    /// One warm-up round and two repetitions on one thread, unless `change` says otherwise.
    fn run(
        &self,
        engine: &str,
        options: &str,
        jobs: &[Job],
        change: impl FnOnce(&mut Request),
    ) -> Result<Timing, Failure> {
        let engine =
            External::named(engine).unwrap_or_else(|| External::parse(engine.as_bytes()).unwrap());
        let mapped = self.stored.map().unwrap();
        let checker = Checker::new(self.stored.shape(), mapped.block());
        let mut options = Options::parse(engine.options(), options).unwrap();
        options.set("path", self.folder.path().to_str().unwrap()).unwrap();
        let mut request = Request {
            stored: &self.stored,
            jobs,
            options: &options,
            cpus: &machine::cpus(1, Placement::Cores).unwrap(),
            warmup: 1,
            repetitions: 2,
            timeout: None,
            memory_limit: None,
            checker: &checker,
        };
        change(&mut request);
        engine.run(&request)
    }
}

fn words(path: impl AsRef<Path>) -> Vec<u32> {
    bytemuck::pod_collect_to_vec(&std::fs::read(path).unwrap())
}

fn jobs(kind: Kind, sources: &[u32]) -> Vec<Job> {
    sources.iter().map(|&source| Job::new(kind, &[source])).collect()
}

#[test]
fn built_in_descriptions_carry_their_names() {
    for name in External::NAMES {
        assert_eq!(External::named(name).unwrap().name(), name);
    }
}

#[test]
fn a_batch_sums_a_process_for_each_source_and_drops_the_warm_up() {
    let bench = Bench::new(GRAPH);
    bench.install("sssp", r#"for time in 99 "$6.25" "$6.5"; do echo "Trial Time:  $time"; done"#);
    let timing = bench.run("gap", "delta=7", &jobs(Kind::Sssp, &[1, 2]), |_| ()).unwrap();
    assert_eq!(timing.seconds, [3.5, 4.0]);
    let graph = bench.stored.exported("wsg").unwrap();
    let call = |source| ["-f", graph.to_str().unwrap(), "-n", "3", "-r", source, "-d", "7", "-a"];
    assert_eq!(bench.calls("sssp"), [call("1"), call("2")]);
    assert!(timing.notes["program"].starts_with("sssp "));
}

#[test]
fn a_summary_is_checked_and_a_wrong_one_gives_no_time() {
    let bench = Bench::new(GRAPH);
    let run = |summary: &str| {
        bench.install(
            "bfs",
            &format!("for _ in 1 2 3; do echo Trial Time: 1; done; echo {summary}"),
        );
        bench.run("gap", "", &jobs(Kind::Bfs, &[1]), |_| ())
    };
    let right = run("BFS Tree has 3 nodes and 2 edges").unwrap();
    assert_eq!((right.verified, right.prepare_seconds), (true, Some(0.0)));
    assert_eq!(right.notes["verified_note"], "only a summary: number of vertices reached");
    assert!(!run("").unwrap().verified);
    let Failure { status, message } = run("BFS Tree has 4 nodes and 3 edges").unwrap_err();
    assert_eq!(status, Status::Wrong);
    assert!(message.contains("reached is 4, not 3"), "{message}");
}

/// A program that runs `script` for one round, with `{answer}` as `$1`.
fn described(kind: Kind, answer: &str, script: &str) -> Result<Timing, Failure> {
    let bench = Bench::new(GRAPH);
    bench.install("mine", &format!("echo 0.5 ms to prepare for 9; echo took 1; {script}"));
    let sources: &[u32] = if kind == Kind::Wcc { &[] } else { &[1] };
    let file = if script.contains("$1") { "'{answer}', " } else { "" };
    let source = if kind == Kind::Wcc { "" } else { "'{source}'" };
    let description = format!(
        "{{version: 2, name: mine, time: {{line: took}}, \
         prepare_time: {{line: to prepare, number: first, unit: ms}}, workloads: \
         {{{kind}: {{program: mine, input: wel, arguments: [{file}{source}], answer: {{{answer}}}}}}}}}"
    );
    bench.run(&description, "", &[Job::new(kind, sources)], |_| ())
}

#[test]
fn every_way_to_tell_an_answer_can_pass_and_fail() {
    let ways = [
        (Kind::Sssp, "unreached: '-1'", r#"printf -- '-1\n0\n1\n@\n' > "$1""#, ["3", "4"]),
        (Kind::Bfs, "", r#"printf '0 inf\n1 0\n2 1\n@ 2\n' > "$1""#, ["3", "4"]),
        (Kind::Wcc, "", r#"printf '7\n7\n7\n@\n' > "$1""#, ["7", "8"]),
        (Kind::Wcc, "", r#"printf '\357\273\2777\r\n7\r\n\r\n7\r\n@\r\n' > "$1""#, ["7", "8"]),
        (Kind::Wcc, "components: {line: parts}", "echo parts: @", ["1", "2"]),
        (Kind::Sssp, "greatest_distance: {line: far}", "echo far = @", ["3", "2"]),
        (Kind::Bfs, "verifier: {line: check, passes: PASS}", "echo check @", ["PASS", "FAIL"]),
    ];
    for (kind, answer, script, [right, wrong]) in ways {
        let timing = described(kind, answer, &script.replace('@', right)).unwrap();
        assert_eq!((timing.verified, timing.prepare_seconds), (true, Some(0.0005)), "{script}");
        assert_eq!(timing.notes["verified_note"] == "the whole answer", script.contains("$1"));
        let failure = described(kind, answer, &script.replace('@', wrong)).unwrap_err();
        assert_eq!(failure.status, Status::Wrong, "{script}");
    }
    let silent = described(Kind::Bfs, "", r#": "$1""#).unwrap_err();
    assert!(silent.message.contains("left no readable answer"), "{}", silent.message);
}

#[test]
fn a_program_is_pinned_and_given_huge_pages() {
    let bench = Bench::new(GRAPH);
    let settings =
        "$OMP_NUM_THREADS $OMP_PLACES $(grep Cpus_allowed_list /proc/$$/status | cut -f2)";
    bench.install("bfs", &format!("echo {settings} $GLIBC_TUNABLES; exit 1"));
    let message = bench.run("gap", "", &jobs(Kind::Bfs, &[0]), |_| ()).unwrap_err().message;
    let cpu = machine::cpus(1, Placement::Cores).unwrap()[0];
    assert!(message.contains(&format!("1 {{{cpu}}} {cpu} glibc.malloc.hugetlb=1")), "{message}");
}

#[test]
fn each_way_of_failing_has_its_status() {
    let bench = Bench::new(GRAPH);
    let status = |script: Option<&str>, change: fn(&mut Request)| {
        script.inspect(|script| bench.install("cc", script));
        bench.run("gap", "", &[Job::new(Kind::Wcc, &[])], change).unwrap_err().status
    };
    assert_eq!(status(None, |_| ()), Status::Unavailable, "the system's `cc` must not run");
    assert_eq!(status(Some("kill -KILL $$"), |_| ()), Status::Crashed);
    assert_eq!(status(Some("echo Trial Time: 1"), |_| ()), Status::Crashed, "too few rounds");
    assert_eq!(status(Some("yes Trial Time: 0.00 | head -3"), |_| ()), Status::Unsupported);
    let brief: fn(&mut Request) = |request| request.timeout = Some(Duration::from_millis(20));
    assert_eq!(status(Some("exec sleep 60"), brief), Status::Timeout);
    assert_eq!(status(None, |request| request.memory_limit = Some(1)), Status::OutOfMemory);
}

#[test]
fn nothing_that_a_wrapper_script_started_outlives_it() {
    let bench = Bench::new(GRAPH);
    for (ending, status) in [("wait", Status::Timeout), ("exit 1", Status::Crashed)] {
        bench.install("cc", &format!(r#"sleep 60 & echo $! > "$0.child"; {ending}"#));
        let brief = |request: &mut Request| request.timeout = Some(Duration::from_millis(400));
        let failure = bench.run("gap", "", &[Job::new(Kind::Wcc, &[])], brief).unwrap_err();
        assert_eq!(failure.status, status);
        let child = std::fs::read_to_string(bench.folder.path().join("cc.child")).unwrap();
        let has_ended = |_| {
            std::thread::sleep(Duration::from_millis(10));
            let state = std::fs::read_to_string(format!("/proc/{}/stat", child.trim()));
            state.map_or(true, |state| state.contains(") Z "))
        };
        assert!((0..500).any(has_ended), "the child survived `{ending}`");
    }
}

#[test]
fn work_that_a_program_would_do_differently_is_refused() {
    let bench = Bench::new("0 1 0.5\n");
    let with = |kind, key, value| {
        let mut job = Job::new(kind, &[]);
        job.set(key, value).unwrap();
        job
    };
    for (job, reason) in [
        (Job::new(Kind::PageRank, &[]), "`precision: f32`"),
        (with(Kind::PageRank, "damping", "0.5"), "`damping: 0.85`"),
        (with(Kind::Bc, "weighted", "true"), "ignores weights"),
        (Job::new(Kind::Sssp, &[0]), "whole weights"),
        (Job::new(Kind::Katz, &[]), "has no `katz`"),
    ] {
        let Failure { status, message } = bench.run("gap", "", &[job], |_| ()).unwrap_err();
        assert!(status == Status::Unsupported && message.contains(reason), "{message}");
    }
}

#[test]
fn a_distance_that_cannot_be_checked_does_not_make_a_program_wrong() {
    let bench = Bench::new("0 1 1.5e308\n1 2 1.5e308\n");
    bench.install("mine", "echo took 1; echo reached 3");
    let description = "{version: 2, name: mine, time: {line: took}, workloads: {sssp: \
        {program: mine, input: wel, arguments: ['{source}'], answer: {reached: {line: reached}}}}}";
    let failure = bench.run(description, "", &jobs(Kind::Sssp, &[0]), |_| ()).unwrap_err();
    assert_eq!(failure.status, Status::Unsupported, "{}", failure.message);
}

#[test]
fn ligra_warms_itself_and_gets_the_undirected_graph_for_components() {
    let bench = Bench::new(GRAPH);
    bench.install("apps/Components", "echo 'Running time : 0.5'; echo 'Running time : 2.5e-05'");
    let timing = bench.run("ligra-cpp", "", &[Job::new(Kind::Wcc, &[])], |_| ()).unwrap();
    assert_eq!(timing.seconds, [0.5, 2.5e-5]);
    let graph = bench.calls("apps/Components")[0].pop().unwrap();
    assert_eq!(std::fs::read_to_string(format!("{graph}.config")).unwrap(), "4\n");
    assert_eq!(words(format!("{graph}.idx")), [0, 2, 4, 7]);
    assert_eq!(words(format!("{graph}.adj")), [1, 2, 0, 2, 0, 1, 3, 2]);
}

#[test]
fn binary_inputs_hold_the_graph_by_index() {
    let bench = Bench::new(GRAPH);
    let written = |format, weighted| {
        let input = Input { format, weighted, symmetrised: false, parts: 0 };
        words(input.provide(&bench.stored).unwrap())
    };
    assert_eq!(written(Format::Csr32, false), [4, 4, 0, 2, 3, 4, 1, 2, 2, 3]);
    assert_eq!(written(Format::Csr32, true)[10..], [5, 7, 1, 2]);
    assert_eq!(written(Format::Pairs32, false), [0, 1, 0, 2, 1, 2, 2, 3]);
    assert_eq!(written(Format::Pairs32, true)[3..6], [0, 2, 7f32.to_bits()]);
}

#[test]
fn preparation_runs_once_for_each_setting_and_each_round_has_a_process() {
    let bench = Bench::new(GRAPH);
    bench.install("bin/preprocess", r#"echo "$8" > "$4""#);
    let report = r#"echo "20 iterations of pagerank took $(cat "$1").75 seconds.""#;
    bench.install("bin/pagerank", &format!("echo degree calculation used 0.25 seconds; {report}"));
    let mut job = Job::new(Kind::PageRank, &[]);
    job.set("precision", "f32").unwrap();
    for (options, seconds) in [("", 4.5), ("partitions=2", 2.5), ("memory_gib=1", 4.5)] {
        let timing = bench.run("gridgraph", options, std::slice::from_ref(&job), |_| ()).unwrap();
        assert_eq!(timing.seconds, [seconds; 2]);
    }
    assert_eq!((bench.calls("bin/preprocess").len(), bench.calls("bin/pagerank").len()), (2, 9));
}

#[test]
fn a_partitioned_input_keeps_every_arc_and_renumbers_the_sources() {
    // Two cliques, of the even and the odd vertices, and one arc of weight 9 from 1 to 0.
    let pairs = (0..12).flat_map(|u| (0..12).map(move |v| (u, v)));
    let cliques = pairs.filter(|(u, v)| u != v && u % 2 == v % 2);
    let edges: String = cliques.map(|(u, v)| format!("{u} {v} 1\n")).collect();
    let bench = Bench::new(&format!("{edges}1 0 9\n"));
    bench.install("build/sssp", r#"cp "$4" "$0.sources"; echo 'exuection time: 1500 ms'"#);
    let timing = bench.run("forkgraph-cpp", "partitions=2", &jobs(Kind::Sssp, &[0, 3]), |_| ());
    assert_eq!(timing.unwrap().seconds, [1.5; 2]);
    let [.., inside, across, parts] = &bench.calls("build/sssp")[0][..] else { panic!() };
    assert_eq!(std::fs::read_to_string(parts).unwrap(), "0\n".repeat(6) + &"1\n".repeat(6));
    assert_eq!(words(format!("{inside}.adj")).len(), 2 * 60);
    let [zero, 9] = words(format!("{across}.adj"))[..] else { panic!("one arc is across") };
    let sources = std::fs::read_to_string(bench.folder.path().join("build/sssp.sources"));
    assert_eq!(sources.unwrap(), format!("{zero}\n{}\n", 7 - zero));
}

#[test]
fn a_time_that_is_not_a_plain_number_is_refused() {
    let gap = External::named("gap").unwrap();
    let time = &gap.description.invocation(Kind::Bfs).unwrap().time;
    let read = |line| output::round_times(line, "took", time).ok();
    assert_eq!(read("round 3 took=0.25s.\r\nother 7"), Some(vec![0.25]));
    for line in ["took 0,25", "took 1,234.5", "took -1", "took nan", "took 1m30s"] {
        assert_eq!(read(line), None, "{line}");
    }
}

#[test]
fn a_mistake_in_a_description_is_named() {
    let sound = include_str!("../../../tests/fixtures/external/version-1.yaml");
    assert_eq!(External::parse(sound.as_bytes()).unwrap().kinds(), [Kind::Bfs]);
    for (right, wrong, line, words) in [
        ("version: 1", "version: 4", 1, "takes 1 to 3 in this release, not `4`"),
        ("{block}", "{blok}", 8, "did you mean `block`"),
        ("\"{source}\"", "0", 8, "need `{source}`"),
        ("  bfs:", "  bsf:", 8, "no such workload"),
        ("bin/bfs", "/usr/bin/bc", 9, "inside the engine's folder"),
        ("name: mine", "name: ../mine", 2, "a name takes"),
        ("input:", "inputs:", 10, "did you mean `input`"),
        ("input: el", "input: el\n    input: sg", 11, "duplicate key"),
        ("\"{graph}\"", "{graph}", 11, "quote text"),
        ("arguments: [", "arguments: -f {source} #", 11, "takes a list"),
        ("round took", "", 6, "is empty"),
        ("time:", "#", 8, "`time` is missing"),
        ("  block:", "  graph:", 5, "is taken"),
    ] {
        let mistake = External::parse(sound.replace(right, wrong).as_bytes()).unwrap_err();
        assert!(mistake.line == Some(line) && mistake.message.contains(words), "{mistake:?}");
    }
}

#[test]
fn a_description_of_version_2_still_reads() {
    let text = include_bytes!("../../../tests/fixtures/external/version-2.yaml");
    assert_eq!(External::parse(text).unwrap().kinds(), [Kind::Wcc]);
}

#[test]
fn a_count_of_triangles_is_the_whole_answer() {
    let run = |undirected, count| {
        let bench = Bench::with(GRAPH, undirected);
        bench.install("mine", &format!("echo took 1; echo found {count}"));
        let description = include_str!("../../../tests/fixtures/external/version-3.yaml");
        bench.run(description, "", &[Job::new(Kind::Triangles, &[])], |_| ())
    };
    assert_eq!(run(true, 1).unwrap().notes["verified_note"], "the whole answer");
    assert_eq!(run(true, 2).unwrap_err().status, Status::Wrong);
    assert_eq!(run(false, 1).unwrap_err().status, Status::Unsupported);
}

#[test]
fn a_description_asks_for_each_undirected_edge_once_or_twice() {
    let bench = Bench::with(GRAPH, true);
    bench.install("mine", r#"cp "$1" "$0.input"; echo took 1"#);
    let both = "0 1|0 2|1 0|1 2|2 0|2 1|2 3|3 2|";
    for (input, edges) in
        [("el", both), ("el-once", "0 1|0 2|1 2|2 3|"), ("wel-once", "0 1 5|0 2 7|1 2 1|2 3 2|")]
    {
        let description = format!(
            "{{version: 2, name: mine, time: {{line: took}}, workloads: {{wcc: \
             {{program: mine, input: {input}, arguments: ['{{graph}}', 0x10, 1.10, null]}}}}}}"
        );
        bench.run(&description, "", &[Job::new(Kind::Wcc, &[])], |_| ()).unwrap();
        let given = std::fs::read_to_string(bench.folder.path().join("mine.input")).unwrap();
        assert_eq!(given.replace('\n', "|"), edges);
    }
    assert_eq!(bench.calls("mine")[0][1..], ["0x10", "1.10", "null"]);
}
