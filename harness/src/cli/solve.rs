//! `cachewalk solve`.

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_engines::Registry;
use cachewalk_graphs::GraphArgs;

use crate::run::{Problem, Workload, graph_note};
use crate::spec::{Origin, one_engine, one_workload};

#[derive(clap::Args)]
pub struct Args {
    /// The engine that computes the answer
    #[arg(long, default_value = "serial")]
    engine: String,
    #[command(flatten)]
    problem: ProblemArgs,
}

/// One workload on one graph, and what an engine is given for it.
#[derive(clap::Args)]
pub(super) struct ProblemArgs {
    /// The kind of workload; `cachewalk list` names them
    #[arg(long, value_name = "KIND")]
    workload: String,
    /// A key of the workload, written as in a spec, such as source=1 or iterations=10
    #[arg(long, value_name = "KEY=VALUE")]
    param: Vec<String>,
    /// An option of the engine
    #[arg(long, value_name = "KEY=VALUE")]
    option: Vec<String>,
    /// How many threads to use; all by default
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// The memory budget for storing the graph, and for an out-of-core engine
    #[arg(long, value_name = "SIZE", value_parser = super::parse_size)]
    memory_limit: Option<u64>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    pub fn run(self, registry: &Registry) -> Result<Exit> {
        let (problem, has_random_sources) = self.problem.read(registry, &self.engine, false)?;
        let solution = problem.solve(registry)?;
        if has_random_sources {
            say!("sources: {}", solution.sources().join(" "));
        }
        super::print(solution).map(|()| Exit::Fine)
    }
}

impl ProblemArgs {
    /// Checks the arguments, then stores the graph. Unless `any_source` will do, a workload that
    /// takes sources must be given them. Also returns whether any sources are random.
    pub fn read(
        &self,
        registry: &Registry,
        engine: &str,
        any_source: bool,
    ) -> Result<(Problem, bool)> {
        let batches = one_workload(registry, &self.workload, &self.param)?;
        let sourced =
            keys(&self.param).iter().any(|key| ["source", "sources", "jobs"].contains(key));
        if !(any_source || sourced || batches[0].origin == Origin::None) {
            let forms = "source=ID, sources=[ID,ID], or sources=COUNT for random ones";
            return Err(Error::input(format!(
                "`{}` needs a source: --param {forms}",
                self.workload
            )));
        }
        let setting = one_engine(registry, engine, &self.option)?;
        let (threads, memory_limit) = (self.threads.map(usize::from), self.memory_limit);
        let graph = self.graph.to_ref();
        cachewalk_graphs::clean_up_on_signal()?;
        let stored = cachewalk_graphs::store(&graph, memory_limit)?;
        let workload = Workload::new(&batches, registry, &stored)?;
        graph_note(&graph.source, &stored, [&workload])?;
        let is_random = batches.iter().any(|batch| matches!(batch.origin, Origin::Random { .. }));
        Ok((Problem { stored, workload, setting, threads, memory_limit }, is_random))
    }

    pub fn option_keys(&self) -> Vec<&str> {
        keys(&self.option)
    }
}

fn keys(pairs: &[String]) -> Vec<&str> {
    pairs.iter().filter_map(|pair| Some(pair.split_once('=')?.0.trim())).collect()
}
