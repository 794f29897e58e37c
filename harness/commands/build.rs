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

/// The commit that is checked out, and whether the sources of any crate differ from it.
fn checkout_commit() -> Option<(String, bool)> {
    // Sources unpacked inside somebody else's repository must not take on its commit.
    output("git", &["ls-files", "--error-unmatch", "build.rs"])?;
    for file in ["HEAD", "logs/HEAD"] {
        watch(&output("git", &["rev-parse", "--git-path", file])?);
    }
    let mut sources = ["../../Cargo.lock", "../../experiments"].map(String::from).to_vec();
    for manifest in output("git", &["ls-files", "../../*Cargo.toml"])?.lines() {
        let parts = ["Cargo.toml", "src", "examples", "build.rs", "build"];
        sources.extend(parts.map(|part| manifest.replace("Cargo.toml", part)));
    }
    sources.iter().for_each(|path| watch(path));
    let mut status = vec!["--no-optional-locks", "status", "--porcelain", "--"];
    status.extend(sources.iter().map(String::as_str));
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
