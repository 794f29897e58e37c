//! The flags of `run --slurm`.

use std::num::NonZeroUsize;

#[derive(clap::Args)]
#[group(id = "cluster")]
#[command(next_help_heading = "Slurm")]
pub struct Args {
    /// Submit the run as a job array on exclusive nodes; again, submit only what is missing
    #[arg(long, conflicts_with = "replace")]
    pub slurm: bool,
    /// The parts to split the run into [default: one for each graph and workload, up to 32]
    #[arg(long, requires = "slurm", value_name = "N")]
    pub(super) tasks: Option<NonZeroUsize>,
    /// Run at most this many parts at a time
    #[arg(long, requires = "slurm", value_name = "N")]
    pub(super) at_once: Option<NonZeroUsize>,
    /// Ask for neither a whole node nor all its memory; give --sbatch=--cpus-per-task=N and --sbatch=--mem=SIZE
    #[arg(long, requires = "slurm")]
    pub(super) shared_nodes: bool,
    /// An option for sbatch, such as --sbatch=--time=4:00:00; repeat it for several
    #[arg(long, requires = "slurm", value_name = "OPTION", allow_hyphen_values = true)]
    pub(super) sbatch: Vec<String>,
}
