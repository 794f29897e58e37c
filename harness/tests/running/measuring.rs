//! `compare`, `doctor`, `completions` and external engines, from the outside.

use crate::sandbox::{Sandbox, columns};

/// An external engine that claims the time which its option gives. `echo` is its program.
const ECHO: &str = "version: 1
name: echo
options: {claim: {default: 1.5}}
time: {line: took}
workloads:
  bfs: {program: echo, input: el, arguments: ['from {source} it took', '{claim}']}
";

pub fn run_echo(sandbox: &Sandbox, claim: f64, out: &str) {
    sandbox.write("echo.yaml", ECHO);
    if !sandbox.path("peers").exists() {
        std::fs::create_dir_all(sandbox.path("peers/echo")).unwrap();
        std::os::unix::fs::symlink("/bin/echo", sandbox.path("peers/echo/echo")).unwrap();
    }
    let engine = format!("{{external: echo.yaml, label: mine, claim: {claim}}}");
    sandbox.write_spec(&format!("engines: [{engine}, gap]\nrepetitions: 3"));
    sandbox.expect(0, &format!("run s.yaml --out {out}"));
}

#[test]
fn an_external_engine_is_unverified_and_a_missing_one_unavailable() {
    let sandbox = Sandbox::new();
    run_echo(&sandbox, 0.25, "r");
    let rows = columns(&sandbox.samples("r"), &["contender", "status", "verified", "seconds"]);
    assert_eq!(rows, [["mine ok false 0.25"; 3].as_slice(), &["gap unavailable false "]].concat());
}

#[test]
fn a_changed_external_program_or_description_is_refused() {
    const RUN: &str = "run s.yaml --out r";
    let sandbox = Sandbox::new();
    run_echo(&sandbox, 0.25, "r");
    sandbox.write("echo.yaml", ECHO.replace("{line: took}", "{line: took, unit: ms}"));
    sandbox.refuses(RUN, "the description of `echo` has changed");
    sandbox.write("echo.yaml", format!("# A comment changes nothing.\n{ECHO}"));
    sandbox.expect(0, RUN);

    let program = sandbox.path("peers/echo/echo");
    std::fs::remove_file(&program).unwrap();
    sandbox.expect(0, RUN);
    std::os::unix::fs::symlink("/bin/sh", &program).unwrap();
    sandbox.refuses(RUN, "the program `echo` of `echo` has changed");
}

#[test]
fn compare_exits_with_3_only_on_a_regression_past_the_threshold() {
    let sandbox = Sandbox::new();
    run_echo(&sandbox, 2.0, "old");
    run_echo(&sandbox, 2.5, "new");
    let worse = sandbox.expect(3, "compare old new");
    assert!(worse.out.contains("1.250 [1.250, 1.250]") && worse.out.contains("REGRESSION"));
    assert!(worse.err.contains("`option_claim` differs: 2, then 2.5"), "{worse:?}");
    assert!(sandbox.expect(0, "compare new old").out.contains("better"));
    assert!(sandbox.expect(0, "compare old new --threshold 30%").out.contains("same"));
    assert_eq!(sandbox.expect(0, "compare old old").err, "");
    sandbox.refuses("compare old new --threshold 5", "such as 5%");
    sandbox.refuses("compare old new --column second", "did you mean `seconds`");
    sandbox.refuses("compare old nowhere", "nowhere");
}

#[test]
fn doctor_agrees_with_its_own_check_of_counters() {
    let sandbox = Sandbox::new();
    let report = sandbox.expect(0, "doctor").out;
    let line = |label| report.lines().find(|line| line.trim_start().starts_with(label)).unwrap();
    assert!(line("gap").contains("no program"), "{report}");
    assert!(line("usable LLC").contains("iB"), "{report}");
    let counts = line("instructions").contains("yes");
    sandbox.expect(i32::from(!counts), "doctor --has-counters");
}

#[test]
fn completions_offer_commands_and_flags_but_not_the_worker() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.expect(0, &format!("completions {shell}")).out;
        assert!(script.contains("compare") && script.contains("dry-run"), "{shell}");
        assert!(!script.contains("worker"), "{shell}");
    }
}
