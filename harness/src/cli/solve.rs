//! `cachewalk solve`.

use cachewalk_engines::Registry;
use cachewalk_engines::options::parse_bytes;

use crate::dataset::{self, GraphArgs};
use crate::error::{Exit, Result};
use crate::run::Problem;
use crate::spec::{Origin, one_engine, one_workload};

#[derive(clap::Args)]
pub struct Args {
    /// The kind of workload; `cachewalk list` names them
    #[arg(long, value_name = "KIND")]
    workload: String,
    /// The engine that computes the answer
    #[arg(long, default_value = "serial")]
    engine: String,
    /// A key of the workload, written as in a spec: source=1, sources=[1,5], iterations=10
    #[arg(long, value_name = "KEY=VALUE")]
    param: Vec<String>,
    /// An option of the engine
    #[arg(long, value_name = "KEY=VALUE")]
    option: Vec<String>,
    /// How many threads to use [default: all]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// The memory budget for storing the graph, and for an out-of-core engine
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_budget: Option<u64>,
    #[command(flatten)]
    graph: GraphArgs,
}

fn size(text: &str) -> Result<u64, &'static str> {
    parse_bytes(text).ok_or("expected a size such as 1GiB")
}

impl Args {
    pub fn run(self, registry: &Registry) -> Result<Exit> {
        let batches = &one_workload(registry, &self.workload, &self.param)?;
        let setting = &one_engine(registry, &self.engine, &self.option)?;
        let (threads, memory_limit) = (self.threads.map(usize::from), self.memory_budget);
        let stored = &dataset::store(&self.graph.to_ref(), memory_limit)?;
        let solution =
            Problem { stored, batches, setting, threads, memory_limit }.solve(registry)?;
        if batches.iter().any(|batch| matches!(batch.origin, Origin::Random { .. })) {
            eprintln!("sources: {}", solution.sources().join(" "));
        }
        super::print(solution).map(|()| Exit::Fine)
    }
}
