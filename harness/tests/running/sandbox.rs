//! A temporary folder to run commands in.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::faulty::AS_COMMAND;

/// Ids with gaps, a vertex that 10 cannot reach, and weights that favour the longer path.
const GRAPH: &str = "10 20 1\n20 30 2\n10 30 7\n30 40 1\n50 10 1\n";

/// The folder, and variables for its commands.
pub struct Sandbox(tempfile::TempDir, Vec<(&'static str, PathBuf)>);

#[derive(Debug)]
pub struct Ended {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

/// A row of a CSV file, by column.
pub type Row = BTreeMap<String, String>;

impl Sandbox {
    /// Holds the graph `g.wel`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap(), Vec::new());
        sandbox.write("g.wel", GRAPH);
        sandbox
    }

    /// Also holds `s.yaml`: a search of that graph, and these further keys.
    pub fn with_spec(keys: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write_spec(keys);
        sandbox
    }

    /// Sets a variable of every command to a path in the folder.
    pub fn with_variable(mut self, name: &'static str, path: &str) -> Self {
        self.1.push((name, self.path(path)));
        self
    }

    pub fn write_spec(&self, keys: &str) {
        self.write(
            "s.yaml",
            format!("graphs: [g.wel]\nworkloads: [{{kind: bfs, source: 10}}]\n{keys}\n"),
        );
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `cachewalk` with these arguments, which are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        // One cache for all tests, so that the machine is measured once.
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("running");
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
            .env(AS_COMMAND, "1")
            .env("CACHEWALK_CACHE", cache)
            .env("CACHEWALK_PEERS", self.path("peers"))
            .envs(self.1.clone());
        command
    }

    /// Runs a command, and checks its exit status.
    #[track_caller]
    pub fn expect(&self, code: i32, arguments: &str) -> Ended {
        let ended = Ended::from(self.command(arguments).output().unwrap());
        assert_eq!(ended.code, Some(code), "{arguments}: {}", ended.err);
        ended
    }

    /// Runs a command that must be refused as bad input, with a message that holds `words`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &str) {
        let message = self.expect(2, arguments).err;
        assert!(message.contains(words), "`{words}` is not in: {message}");
    }

    pub fn samples(&self, dir: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path(dir).join("samples.csv")).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    pub fn manifest(&self, dir: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(&format!("{dir}/manifest.json"))).unwrap()
    }

    /// Changes one value of a manifest.
    pub fn forge(&self, dir: &str, key: &str, value: impl Into<serde_json::Value>) {
        let mut manifest = self.manifest(dir);
        manifest[key] = value.into();
        manifest.as_object_mut().unwrap().remove("checksum");
        self.write(&format!("{dir}/manifest.json"), manifest.to_string());
    }
}

impl From<std::process::Output> for Ended {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

/// These columns of each row, joined by spaces.
pub fn columns(rows: &[Row], names: &[&str]) -> Vec<String> {
    rows.iter()
        .map(|row| names.iter().map(|&name| row[name].as_str()).collect::<Vec<_>>().join(" "))
        .collect()
}

#[track_caller]
pub fn wait_until(happened: impl Fn() -> bool) {
    let patient = (0..12_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        happened()
    });
    assert!(patient, "it never happened");
}
