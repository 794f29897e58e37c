//! `cachewalk solve`.

use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use cachewalk_engines::Registry;
use cachewalk_engines::workload::Kind;
use cachewalk_machine::Machine;

use super::common::WorkArgs;
use crate::results::files;
use crate::run::{Orders, Problem, RUNS, Workload, graph_note};
use crate::spec::{Batch, Origin, Setting, file_stem, one_engine, one_workload, split_engine};

#[derive(clap::Args)]
pub struct Args {
    /// The engine that computes the answer, with any options: tuned or tuned:strategy=degree
    #[arg(long, value_name = "ENGINE[:KEY=VALUE,...]", default_value = "serial")]
    engine: String,
    /// Write the answer as a table with named columns: FILE.csv or FILE.parquet
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemArgs,
}

/// The work, and options for whichever engine does it.
#[derive(clap::Args)]
pub(super) struct ProblemArgs {
    /// An option of the engine
    #[arg(long, value_name = "KEY=VALUE")]
    option: Vec<String>,
    #[command(flatten)]
    pub work: WorkArgs,
}

impl Args {
    pub fn run(self, registry: &Registry) -> Result<Exit> {
        let is_csv = self.out.as_deref().map(|out| self.is_csv(out)).transpose()?;
        let batches = self.problem.batches(registry)?;
        if self.problem.lacks_source(&batches) {
            let (workload, forms) = (
                &self.problem.work.workload,
                "source=ID, sources=[ID,ID], or sources=COUNT for random ones",
            );
            return Err(Error::input(format!("`{workload}` needs a source: --param {forms}")));
        }
        let (setting, _) = self.problem.setting(registry, &self.engine, Some(1))?;
        let problem = self.problem.store(registry, &batches, std::slice::from_ref(&setting))?;
        let solution = problem.solve(registry, &setting)?;
        if batches.iter().any(|batch| matches!(batch.origin, Origin::Random { .. })) {
            say!("sources: {}", solution.sources().join(" "));
        }
        let Some(out) = &self.out else { return super::print(solution).map(|()| Exit::Fine) };
        let (frame, note) = (solution.frame()?, ("workload", &*self.problem.work.workload));
        let bytes = if is_csv == Some(true) { Ok(frame.csv()) } else { frame.parquet(note) };
        files::replace(out, &bytes.map_err(|cause| Error::writing(out, cause))?)
            .map(|()| Exit::Fine)
    }

    /// Checks the file's name, before any work is done.
    fn is_csv(&self, out: &Path) -> Result<bool> {
        let is_out = |path: &PathBuf| {
            path.canonicalize().is_ok_and(|it| Some(it) == out.canonicalize().ok())
        };
        let has = |ending| out.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
        match () {
            () if !has("csv") && !has("parquet") => {
                Err(Error::reading(out, "--out takes FILE.csv or FILE.parquet"))
            }
            () if self.problem.work.graph.to_ref().paths().iter().any(is_out) => {
                Err(Error::reading(out, "this is the graph itself; choose another --out"))
            }
            () => Ok(has("csv")),
        }
    }
}

impl ProblemArgs {
    pub fn batches(&self, registry: &Registry) -> Result<Vec<Batch>> {
        one_workload(registry, &self.work.workload, &self.work.param)
    }

    /// Whether the workload takes sources, and was given none.
    pub fn lacks_source(&self, batches: &[Batch]) -> bool {
        let is_source = |key: &String| ["source", "sources", "jobs"].contains(&key.as_str());
        batches[0].origin != Origin::None && !keys(&self.work.param).iter().any(is_source)
    }

    /// The setting that `NAME:KEY=VALUE,...` and `--option` give, and the keys that they name. An
    /// engine that asks how often it will run is told `runs`, unless the user says.
    pub fn setting(
        &self,
        registry: &Registry,
        engine: &str,
        runs: Option<u32>,
    ) -> Result<(Setting, Vec<String>)> {
        let (name, own) = split_engine(engine);
        let options = [&own[..], &self.option].concat();
        let (mut setting, given) = (one_engine(registry, name, &options)?, keys(&options));
        if let Some((option, runs)) = setting.options.get_mut(RUNS).zip(runs)
            && !given.iter().any(|key| key == RUNS)
        {
            *option = runs.to_string();
        }
        Ok((setting, given))
    }

    /// Stores the graph, and reads the orders that the settings name.
    pub fn store(
        &self,
        registry: &Registry,
        batches: &[Batch],
        settings: &[Setting],
    ) -> Result<Problem> {
        let (threads, memory_limit) = (self.work.threads.map(usize::from), self.work.memory_limit);
        let mut graph = self.work.graph.to_ref();
        if batches.iter().all(|batch| batch.kind == Kind::Sswp) {
            graph.prefer_greatest_weights();
        }
        cachewalk_graphs::clean_up_on_signal()?;
        let stored = cachewalk_graphs::store(&graph, memory_limit)?;
        let mut workload = Workload::new(batches, registry, &stored)?;
        let on_threads =
            threads.map_or_else(|| Machine::detect().map(|it| it.max_threads()), Ok)?;
        let settings = settings.iter().map(|setting| (setting, on_threads));
        workload.orders = Orders::read(settings, &stored, file_stem(&graph.source))?;
        graph_note(&graph.source, &stored, [&workload])?;
        Ok(Problem { stored, workload, threads, memory_limit })
    }
}

fn keys(pairs: &[String]) -> Vec<String> {
    pairs.iter().filter_map(|pair| Some(pair.split_once('=')?.0.trim().to_owned())).collect()
}
