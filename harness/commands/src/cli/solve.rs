//! `cachewalk solve`.

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_engines::Registry;
use cachewalk_engines::workload::Kind;
use cachewalk_machine::Machine;

use super::common::WorkArgs;
use crate::run::{Orders, Problem, Workload, graph_note};
use crate::spec::{Origin, file_stem, one_engine, one_workload};

#[derive(clap::Args)]
pub struct Args {
    /// The engine that computes the answer
    #[arg(long, default_value = "serial")]
    engine: String,
    #[command(flatten)]
    problem: ProblemArgs,
}

/// The work, and the options of the one engine that does it.
#[derive(clap::Args)]
pub(super) struct ProblemArgs {
    /// An option of the engine
    #[arg(long, value_name = "KEY=VALUE")]
    option: Vec<String>,
    #[command(flatten)]
    work: WorkArgs,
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
        let WorkArgs { workload, param, threads, memory_limit, graph } = &self.work;
        let batches = one_workload(registry, workload, param)?;
        let sourced = keys(param).iter().any(|key| ["source", "sources", "jobs"].contains(key));
        if !(any_source || sourced || batches[0].origin == Origin::None) {
            let forms = "source=ID, sources=[ID,ID], or sources=COUNT for random ones";
            return Err(Error::input(format!("`{workload}` needs a source: --param {forms}")));
        }
        let mut setting = one_engine(registry, engine, &self.option)?;
        if let Some(runs) = setting
            .options
            .get_mut("runs")
            .filter(|_| !any_source && !self.option_keys().contains(&"runs"))
        {
            *runs = "1".to_owned();
        }
        let (threads, memory_limit) = (threads.map(usize::from), *memory_limit);
        let mut graph = graph.to_ref();
        if batches.iter().all(|batch| batch.kind == Kind::Sswp) {
            graph.prefer_greatest_weights();
        }
        cachewalk_graphs::clean_up_on_signal()?;
        let stored = cachewalk_graphs::store(&graph, memory_limit)?;
        let mut workload = Workload::new(&batches, registry, &stored)?;
        let on_threads =
            threads.map_or_else(|| Machine::detect().map(|it| it.max_threads()), Ok)?;
        workload.orders =
            Orders::read([(&setting, on_threads)], &stored, file_stem(&graph.source))?;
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
