//! Records how the harness was built, for the manifests of its runs.

#[path = "build/experiments.rs"]
mod experiments;

use std::env::var;
use std::path::Path;
use std::process::Command;

fn main() {
    let cargo = |name| var(name).unwrap_or_default();
    let compiler = output(&cargo("RUSTC"), &["--version"]).unwrap_or_default();
    let (commit, modified) = packaged_commit().or_else(checkout_commit).unwrap_or_default();
    for (name, value) in [
        ("COMMIT", commit),
        ("MODIFIED", modified.to_string()),
        ("COMPILER", compiler),
        ("TARGET", cargo("TARGET")),
        ("OPT_LEVEL", cargo("OPT_LEVEL")),
        ("FLAGS", cargo("CARGO_ENCODED_RUSTFLAGS").replace('\x1f', " ")),
    ] {
        println!("cargo::rustc-env=CACHEWALK_BUILD_{name}={value}");
    }
    watch("build.rs");
    experiments::embed();
}

/// The commit that `cargo package` wrote down, and whether the sources differed from it.
fn packaged_commit() -> Option<(String, bool)> {
    let info = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let commit = info.split_once("\"sha1\"")?.1.split('"').nth(1)?;
    Some((commit.to_owned(), info.contains("\"dirty\": true")))
}

/// The commit that is checked out, and whether the sources differ from it.
fn checkout_commit() -> Option<(String, bool)> {
    const SOURCES: [&str; 6] = [
        "src",
        "Cargo.toml",
        "../engines/src",
        "../engines/Cargo.toml",
        "../Cargo.toml",
        "../Cargo.lock",
    ];
    // Sources unpacked inside somebody else's repository must not take on its commit.
    output("git", &["ls-files", "--error-unmatch", "build.rs"])?;
    for file in ["HEAD", "logs/HEAD"] {
        watch(&output("git", &["rev-parse", "--git-path", file])?);
    }
    SOURCES.into_iter().for_each(watch);
    let status = [&["--no-optional-locks", "status", "--porcelain", "--"], &SOURCES[..]].concat();
    Some((output("git", &["rev-parse", "HEAD"])?, !output("git", &status)?.is_empty()))
}

fn watch(path: &str) {
    // Cargo takes a missing path as changed, and would rebuild every time.
    if Path::new(path).exists() {
        println!("cargo::rerun-if-changed={path}");
    }
}

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
