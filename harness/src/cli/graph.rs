//! `cachewalk graph`.

use std::path::PathBuf;

use crate::dataset::write::{self, Target};
use crate::dataset::{self, GraphArgs};
use crate::error::{Error, Exit, Result};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Show a graph's size
    Info {
        #[command(flatten)]
        graph: GraphArgs,
    },
    /// Write a graph in the format that OUT's extension names
    Convert {
        #[command(flatten)]
        graph: GraphArgs,
        out: PathBuf,
    },
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        match self.command {
            Command::Info { graph } => {
                let stored = dataset::store(&graph.to_ref(), None)?;
                println!("{:?}\n{:?}", stored.load()?.shape(), stored.cleaning());
            }
            Command::Convert { graph, out } => {
                let target = Target::of_path(&out).map_err(|cause| Error::reading(&out, cause))?;
                let stored = dataset::store(&graph.to_ref(), None)?;
                for loss in write::save(&stored, &stored.ids()?, target, &out)? {
                    eprintln!("warning: {}: {loss}", out.display());
                }
            }
        }
        Ok(Exit::Fine)
    }
}
