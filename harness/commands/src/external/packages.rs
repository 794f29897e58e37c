//! Python packages as peers: finding an interpreter that has one, and our drivers for it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

const DRIVERS: [(&str, &str); 3] = [
    ("driver.py", include_str!("drivers/driver.py")),
    ("run_igraph.py", include_str!("drivers/run_igraph.py")),
    ("run_networkit.py", include_str!("drivers/run_networkit.py")),
];

/// Where a virtual environment has its interpreter.
pub const INTERPRETER: &str = "bin/python3";

pub fn write_drivers(folder: &Path) -> std::io::Result<()> {
    DRIVERS.iter().try_for_each(|(name, text)| std::fs::write(folder.join(name), text))
}

/// The version of the package that this interpreter has, if any. It is asked once.
pub fn version(python: &Path, package: &str) -> Option<String> {
    static KNOWN: Mutex<BTreeMap<(PathBuf, String), Option<String>>> = Mutex::new(BTreeMap::new());
    let ask = || {
        let script =
            "import importlib.metadata, sys; print(importlib.metadata.version(sys.argv[1]))";
        // Python would import the current folder's files before its own.
        let output = Command::new(python).args(["-c", script, package]).current_dir("/").output();
        let output = output.ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    KNOWN.lock().ok()?.entry((python.to_owned(), package.to_owned())).or_insert_with(ask).clone()
}
