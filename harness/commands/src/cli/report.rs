//! `cachewalk report`.

use std::io::Write;
use std::path::PathBuf;

use cachewalk_base::error::{Exit, Result};

use crate::{report, results};

#[derive(clap::Args)]
pub struct Args {
    /// Result folders, or folders of them. The parts of a sharded run are merged first
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// Also write each figure as a vector PDF, with LaTeX to include it, under DIR/print
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    printing: report::Printing,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let dirs: Vec<_> = self.dirs.into_iter().flat_map(result_folders).collect();
        for dir in results::gather(&dirs)? {
            let summary = report::write_with(&dir, self.print.then_some(self.printing))?;
            // The files are the product: a reader that closes the pipe early loses nothing.
            let _ = std::io::stdout().write_all(summary.as_bytes());
        }
        Ok(Exit::Fine)
    }
}

/// The result folders directly inside `dir`, if it is none itself and holds some; or else `dir`.
fn result_folders(dir: PathBuf) -> Vec<PathBuf> {
    let is_result = |dir: &PathBuf| dir.join(results::MANIFEST).exists();
    let entries = std::fs::read_dir(&dir).into_iter().flatten().flatten();
    let mut inside: Vec<_> = entries.map(|entry| entry.path()).filter(is_result).collect();
    inside.sort();
    if is_result(&dir) || results::Parts::exist_in(&dir) || inside.is_empty() {
        vec![dir]
    } else {
        inside
    }
}
