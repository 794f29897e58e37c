//! `cachewalk report`.

use std::io::Write;
use std::path::PathBuf;

use crate::error::{Exit, Result};
use crate::{report, results};

#[derive(clap::Args)]
pub struct Args {
    /// Result folders. The parts of a sharded run are merged first
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        for dir in results::gather(&self.dirs)? {
            let written = report::write(&dir)?;
            // The files are the product: a reader that closes the pipe early loses nothing.
            let _ = std::io::stdout().write_all(written.terminal().as_bytes());
        }
        Ok(Exit::Fine)
    }
}
