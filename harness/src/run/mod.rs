//! Running a plan.

use crate::error::{Error, Exit, Result};

#[derive(clap::Args)]
pub struct WorkerArgs {}

impl WorkerArgs {
    pub fn run(self, _: &cachewalk_engines::Registry) -> Result<Exit> {
        Err(Error::failed("this command is not built yet"))
    }
}
