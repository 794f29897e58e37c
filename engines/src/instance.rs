//! The way to use an engine: validate, reorder, prepare, run, map back.

use std::sync::Arc;
use std::time::Instant;

use crate::base::cost::Cost;
use crate::base::options::Options;
use crate::base::recorder::{Record, phase, record};
use crate::graph::{Graph, Order, Shape, Vertex};
use crate::kernel::phases::{self, Machine};
use crate::order::{self, Found};
use crate::workload::{Job, Output};
use crate::{Engine, Error, Input, Outcome, Prepared, Resources, Result, Work};

/// An engine that has prepared one graph for one list of jobs. The [crate's page](crate) shows one at work.
pub struct Instance {
    prepared: Box<dyn Prepared>,
    resources: Resources,
    shape: Shape,
    order: Option<Arc<Order>>,
    /// The jobs that run together, trial by trial.
    trials: Vec<Vec<Job>>,
    layout: Work,
    /// The cost of preparing, if the engine's loops can be recorded.
    preparing: Option<Cost>,
}

impl Instance {
    /// Checks the jobs, applies the `reorder` option and lets the engine prepare.
    ///
    /// Pass the only handle to the graph, so that an engine with its own layout can free it.
    pub fn prepare(
        engine: &dyn Engine,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Self> {
        Self::prepare_in(None, engine, input, jobs, options, resources)
    }

    /// As [`prepare`](Self::prepare), where the caller may have read the order that `reorder` names.
    #[doc(hidden)]
    pub fn prepare_in(
        given: Option<Found>,
        engine: &dyn Engine,
        mut input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Self> {
        let (description, shape) = (engine.describe(), input.source().shape());
        let reordering = Some(options.text("reorder")).filter(|name| *name != "none");
        for job in jobs {
            job.validate(&shape)?;
            if !description.workloads.contains(&job.kind) {
                let reason = format!("`{}` does not run `{}`", description.name, job.kind);
                return Err(Error::Unsupported(reason));
            }
            if reordering.is_some() && job.kind.follows_ids() {
                let reason =
                    format!("`{}` follows ids in order, so it takes no `reorder`", job.kind);
                return Err(Error::Unsupported(reason));
            }
        }
        let registered = &description.orders;
        let prepare = move || {
            let mut layout = Work::default();
            if let Some(name) = reordering {
                let find = |graph: &Graph| {
                    given.map_or_else(|| order::find(name, registered, graph, resources), Ok)
                };
                let graph = input.into_graph()?;
                input = Input::Memory(phase("reorder", || reorder(graph, find, &mut layout))?);
            }
            let given_order = input.source().order();
            let blanked = trials(jobs, |_| 0).into_iter().next().unwrap_or_default();
            let prepared = engine.prepare(input, &blanked, options, resources)?;
            layout.merge(prepared.layout());
            Ok((prepared.order().or(given_order), prepared, layout))
        };
        // Whether a run will ask for detail is not known yet. Preparing has few tasks, all long.
        let pool = resources.preparing_pool.as_ref().unwrap_or(&resources.pool);
        let (prepared, Record { mut cost, .. }) = pool.install(|| record(&[], prepare));
        let (order, prepared, layout) = prepared?;
        if let Some(&seconds) = layout.values.get(Work::PREPARE_SAVED_SECONDS) {
            cost.add_serial("kept from an earlier run", seconds);
        }
        let renumber = |v| order.as_ref().map_or(v, |order| order.new_id(v));
        let trials = trials(jobs, renumber);
        let (resources, preparing) = (resources.clone(), description.uses_kernel.then_some(cost));
        Ok(Self { prepared, resources, shape, order, trials, layout, preparing })
    }

    /// Runs the jobs. Time this call, then pass each output through [`restore`](Self::restore).
    ///
    /// See [`Prepared::run`] for `detail`. For an engine on the kernel's loops it also reports the work
    /// and span of running and of preparing, a timeline, and a projected speed-up.
    pub fn run(&mut self, detail: bool) -> Result<Outcome> {
        let mut run = || run_in_turn(self.prepared.as_mut(), &self.trials, detail);
        let Some(preparing) = self.preparing.as_ref().filter(|_| detail) else {
            return self.resources.pool.install(run);
        };
        let (threads, memory_bandwidth) =
            (self.resources.threads(), self.resources.memory_bandwidth);
        let workers = phases::replayed_workers(threads);
        let (outcome, record) = self.resources.pool.install(|| record(&workers, &mut run));
        let Outcome { outputs, mut work } = outcome?;
        let bytes = self.streamed_bytes(&record, &work);
        phases::report_run(&record, bytes, &Machine { threads, memory_bandwidth }, &mut work);
        phases::report_cost(preparing, "prepare_", &mut work);
        Ok(Outcome::new(outputs, work))
    }

    /// The least that a run moved through memory. Unless the engine declared otherwise, an arc that
    /// it visited cost its entry in the CSR. A graph that fits the cache costs nothing.
    fn streamed_bytes(&self, record: &Record, work: &Work) -> f64 {
        if self.shape.csr_bytes() <= self.resources.caches.llc as u64 {
            return 0.0;
        }
        let (declared_arcs, declared_bytes) = record.traffic;
        let visited = work.values.get("edges_visited").copied().unwrap_or(0.0);
        let weighted = self.trials.iter().flatten().all(Job::reads_weights);
        let arc_bytes = if weighted { self.shape.arc_bytes() } else { size_of::<Vertex>() as u64 };
        declared_bytes as f64 + (visited - declared_arcs as f64).max(0.0) * arc_bytes as f64
    }

    /// Maps an output back to the graph's own numbering, and labels components by their least vertex.
    pub fn restore(&self, output: Output) -> Output {
        self.restore_timed(output).0
    }

    /// As [`restore`](Self::restore), with the seconds that mapping back took: 0 if nothing was
    /// renumbered. Relabelling components, which only a check needs, is not among them.
    pub fn restore_timed(&self, output: Output) -> (Output, f64) {
        let order = self.order.as_deref();
        self.resources.pool.install(|| {
            let Some(order) = order else { return (output.canonical(), 0.0) };
            let start = Instant::now();
            let output = output.mapped_back(order);
            let seconds = start.elapsed().as_secs_f64();
            (output.canonical(), seconds)
        })
    }

    /// Runs the jobs and restores their outputs, for callers that time nothing.
    pub fn solve(&mut self, detail: bool) -> Result<Outcome> {
        let Outcome { outputs, work } = self.run(detail)?;
        Ok(Outcome::new(outputs.into_iter().map(|output| self.restore(output)).collect(), work))
    }

    /// See [`Prepared::layout`]. Includes `reorder_seconds`.
    pub fn layout(&self) -> &Work {
        &self.layout
    }

    /// What preparing would have taken longer without anything kept from an earlier run, such as a
    /// partitioning or an order. Add it to the measured time. See [`Work::PREPARE_SAVED_SECONDS`].
    pub fn prepare_saved_seconds(&self) -> f64 {
        self.layout.values.get(Work::PREPARE_SAVED_SECONDS).copied().unwrap_or(0.0)
    }

    /// How the engine's numbering differs from the graph's own, if it does.
    #[doc(hidden)]
    pub fn order(&self) -> Option<&Order> {
        self.order.as_deref()
    }

    /// See [`Prepared::is_bound`].
    pub fn is_bound(&self) -> bool {
        self.prepared.is_bound()
    }
}

/// The jobs of each trial, with their sources mapped.
fn trials(jobs: &[Job], map: impl Fn(Vertex) -> Vertex) -> Vec<Vec<Job>> {
    let mapped = |job: &Job| Job { trial: 0, ..job.map_sources(&map) };
    jobs.chunk_by(|a, b| a.trial == b.trial).map(|jobs| jobs.iter().map(mapped).collect()).collect()
}

/// Of several trials, only the counts that add up in every engine are reported.
fn run_in_turn(prepared: &mut dyn Prepared, trials: &[Vec<Job>], detail: bool) -> Result<Outcome> {
    if let [jobs] = trials {
        return prepared.run(jobs, detail);
    }
    let mut all = Outcome::new(Vec::new(), Work::default());
    for jobs in trials {
        let Outcome { outputs, work } = prepared.run(jobs, detail)?;
        all.outputs.extend(outputs);
        for name in ["edges_visited", "updates", "rounds", "bytes_read"] {
            work.values.get(name).into_iter().for_each(|&count| all.work.add(name, count));
        }
    }
    Ok(all)
}

/// Renumbers the graph by the order that `find` gives, and reports what both cost.
fn reorder(
    graph: Graph,
    find: impl FnOnce(&Graph) -> Result<Found>,
    layout: &mut Work,
) -> Result<Graph> {
    let start = Instant::now();
    let found = find(&graph)?;
    found.report_saving(start, layout);
    let Found { order, seconds, origin } = found;
    let graph = layout.time("renumber_seconds", move || graph.renumbered(&order));
    if let Some(seconds) = seconds {
        layout.set("reorder_seconds", seconds + layout.values["renumber_seconds"]);
    }
    layout.note("reorder_origin", origin);
    Ok(graph)
}
