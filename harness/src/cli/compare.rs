//! `cachewalk compare`.

use crate::error::{Error, Exit, Result};

#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub fn run(self) -> Result<Exit> {
        Err(Error::failed("this command is not built yet"))
    }
}
