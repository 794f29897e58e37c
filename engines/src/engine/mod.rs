//! The one trait that every engine implements.

pub(crate) mod estimate;

use std::sync::Arc;

use crate::base::options::{OptionSpec, Options};
use crate::base::team::Team;
use crate::graph::{ArcSource, Graph, Order};
use crate::kernel::batch::run_each;
use crate::order::Registered;
use crate::workload::{Job, Kind, Output};
use crate::{Error, Resources, Result, Work};

use estimate::{Estimate, Scenario};

/// A way of laying out a graph and scheduling work on it.
pub trait Engine: Send + Sync {
    /// The engine's name, options and workloads.
    fn describe(&self) -> Description;

    /// Lays the graph out for jobs like `jobs`. Called on the pool of `resources`.
    ///
    /// The jobs are valid for the graph and of kinds that the engine listed. Their sources are
    /// blanked, because whatever depends on a source belongs in the timed run.
    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>>;

    /// What it expects to need, for `cachewalk run --dry-run`. By default there is no estimate.
    fn estimate(&self, _scenario: &Scenario, _options: &Options) -> Option<Estimate> {
        None
    }

    /// The options that may make these jobs faster, the likeliest first, for `cachewalk sweep`. Each
    /// is a name, or `name=value` for that value alone. By default it tries every option.
    fn worth_tuning(&self, _jobs: &[Job]) -> Option<Vec<&'static str>> {
        None
    }

    /// Option settings that the conformance suite tries beside the defaults, each written as
    /// `key=value` pairs separated by spaces.
    fn conformance_settings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A graph laid out by an engine.
pub trait Prepared: Send {
    /// Runs the jobs and returns one output for each, in order. This call is what gets timed, so
    /// nothing computed in one call may serve the next. Called on the engine's pool.
    ///
    /// Sources and outputs are in the numbering of [`order`](Self::order). `detail` is set only
    /// in untimed runs, and asks for series and counts that would slow a timed one.
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome>;

    /// The [`Graph::order`] of the graph it runs on, if the engine renumbered the vertices itself.
    fn order(&self) -> Option<Arc<Order>> {
        None
    }

    /// Facts about the layout, such as the block size chosen or the time of each preparing step.
    fn layout(&self) -> Work {
        Work::default()
    }

    /// Whether this set-up skips work on purpose to show a lower bound, so that its answers are
    /// wrong by design and it must never be ranked.
    fn is_bound(&self) -> bool {
        false
    }
}

/// What an engine says of itself.
///
/// ```
/// use cachewalk_engines::Description;
/// use cachewalk_engines::options::{Domain, OptionSpec};
/// use cachewalk_engines::workload::Kind;
///
/// let description = Description::new("mine", "blocked pulls", &[Kind::Bfs, Kind::Sssp, Kind::Wcc])
///     .option(OptionSpec::new("block", Domain::Bytes, "256KiB", "the size of a block"))
///     .reports(&["blocks"]);
/// assert_eq!(description.options.len(), 2, "every engine has `reorder`");
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The name used in specs and on the command line.
    pub name: &'static str,
    /// One line for listings.
    pub summary: &'static str,
    /// The kinds of job it runs.
    pub workloads: Vec<Kind>,
    /// Its options. Every engine has `reorder`.
    pub options: Vec<OptionSpec>,
    /// Whether it prepares from [`Input::Stream`], without the edges in memory.
    pub out_of_core: bool,
    /// Every value, series and note that it may put in a [`Work`], running or preparing, beside
    /// [`Work::COMMON_COLUMNS`]. `None` if it has not declared them.
    pub reports: Option<Vec<&'static str>>,
    /// Whether all its parallel loops are the kernel's. Only then can work and span be recorded.
    pub(crate) uses_kernel: bool,
    /// The orders that were registered beside it.
    pub(crate) orders: Vec<Registered>,
}

impl Description {
    /// An in-memory engine whose only option is `reorder`, off by default.
    pub fn new(name: &'static str, summary: &'static str, workloads: &[Kind]) -> Self {
        let options = vec![OptionSpec::reorder("none")];
        let workloads = workloads.to_vec();
        Self {
            name,
            summary,
            workloads,
            options,
            out_of_core: false,
            reports: None,
            uses_kernel: false,
            orders: Vec::new(),
        }
    }

    /// As [`new`](Self::new), for an engine of this crate.
    pub(crate) fn builtin(name: &'static str, summary: &'static str, workloads: &[Kind]) -> Self {
        Self::new(name, summary, workloads).on_kernel().reports(&["edges_visited", "updates"])
    }

    /// Says that all its parallel loops are those of [`parallel`](crate::parallel), so that its work
    /// and span can be recorded. Time on any other thread would be missing from them.
    #[must_use]
    pub fn on_kernel(mut self) -> Self {
        self.uses_kernel = true;
        self
    }

    /// Adds an option, or replaces the one of the same name.
    #[must_use]
    pub fn option(mut self, option: OptionSpec) -> Self {
        self.options.retain(|other| other.name != option.name);
        self.options.push(option);
        self
    }

    /// Adds each of these options, such as the `specs()` of [`options!`](crate::options!).
    #[must_use]
    pub fn with_options(self, options: impl IntoIterator<Item = OptionSpec>) -> Self {
        options.into_iter().fold(self, Self::option)
    }

    /// Declares columns that it reports, so that a spec which misspells one is refused at once.
    #[must_use]
    pub fn reports(mut self, names: &[&'static str]) -> Self {
        self.reports.get_or_insert_default().extend(names);
        self
    }

    /// Marks the engine as out of core.
    #[must_use]
    pub fn out_of_core(mut self) -> Self {
        self.out_of_core = true;
        self
    }

    /// Whether to hand it [`Input::Stream`] under these options. Reordering needs the edges in memory.
    #[doc(hidden)]
    pub fn wants_stream(&self, options: &Options) -> bool {
        self.out_of_core && options.text("reorder") == "none"
    }
}

/// The graph handed to an engine. An engine that builds its own layout should drop it.
#[derive(Clone)]
#[non_exhaustive]
pub enum Input {
    /// A graph in memory.
    Memory(Graph),
    /// A graph that stays on disk.
    Stream(Arc<dyn ArcSource>),
}

impl Input {
    /// The arcs, wherever they are.
    pub fn source(&self) -> &dyn ArcSource {
        match self {
            Self::Memory(graph) => graph,
            Self::Stream(source) => source.as_ref(),
        }
    }

    /// The graph in memory, for engines that are not out of core.
    pub fn into_graph(self) -> Result<Graph> {
        match self {
            Self::Memory(graph) => Ok(graph),
            Self::Stream(_) => Err(Error::Unsupported("the graph must be in memory".into())),
        }
    }
}

/// What a run returns.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// One answer for each job.
    pub outputs: Vec<Output>,
    /// The work done for all of them.
    pub work: Work,
}

impl Outcome {
    /// Pairs answers with the work that they took.
    pub fn new(outputs: Vec<Output>, work: Work) -> Self {
        Self { outputs, work }
    }

    /// Runs jobs that share nothing, each on a team of this size, as many at once as the pool holds.
    pub(crate) fn of_each(
        team: Team,
        jobs: &[Job],
        run: impl Fn(&Job, &mut Work) -> Result<Output> + Sync,
    ) -> Result<Self> {
        let mut work = Work::default();
        Ok(Self::new(run_each(team, jobs, &mut work, run)?, work))
    }
}
