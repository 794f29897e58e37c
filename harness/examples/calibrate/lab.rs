//! A temporary folder to run commands in, and a load to run them under.

use std::collections::HashMap;
use std::hint::black_box;
use std::process::{Command, Output};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// With this variable set, the program is the `cachewalk` command.
pub const AS_COMMAND: &str = "CACHEWALK_CALIBRATING";

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
/// A row of a CSV file, by column.
pub type Row = HashMap<String, String>;

pub struct Lab(tempfile::TempDir);

impl Lab {
    pub fn new() -> Result<Self> {
        Ok(Self(tempfile::tempdir()?))
    }

    /// `cachewalk` with these arguments, which are separated by spaces.
    pub fn command(&self, arguments: &str) -> Result<Command> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(arguments.split(' ')).current_dir(&self.0).env(AS_COMMAND, "1");
        Ok(command)
    }

    /// Runs a spec into the folder `name`.
    pub fn run(&self, name: &str, spec: &str) -> Result<()> {
        std::fs::write(self.0.path().join("spec.yaml"), spec)?;
        succeed(&mut self.command(&format!("run spec.yaml --out {name}"))?).map(drop)
    }

    pub fn claims(&self, name: &str) -> Result<Vec<Row>> {
        let mut reader = csv::Reader::from_path(self.0.path().join(name).join("claims.csv"))?;
        Ok(reader.deserialize().collect::<csv::Result<_>>()?)
    }
}

/// What a command printed. Finding a regression is no failure.
pub fn succeed(command: &mut Command) -> Result<String> {
    let Output { status, stdout, stderr } = command.output()?;
    match status.code() {
        Some(0 | 3) => Ok(String::from_utf8(stdout)?),
        _ => Err(String::from_utf8_lossy(&stderr).into()),
    }
}

/// Does something while a thread for each CPU rewrites `bytes` of memory over and over.
pub fn under_load<T>(bytes: usize, action: impl FnOnce() -> Result<T>) -> Result<T> {
    let (is_over, cpus) = (AtomicBool::new(false), std::thread::available_parallelism()?.get());
    let load = || {
        let mut memory = vec![0u8; bytes];
        while !is_over.load(Relaxed) {
            black_box(&mut memory).iter_mut().for_each(|byte| *byte ^= 1);
        }
    };
    std::thread::scope(|scope| {
        (0..cpus).for_each(|_| drop(scope.spawn(load)));
        let outcome = action();
        is_over.store(true, Relaxed);
        outcome
    })
}
