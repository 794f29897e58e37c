//! The way to use an engine: validate, reorder, prepare, run, map back.

use std::sync::Arc;

use crate::graph::{Order, Reordering};
use crate::options::Options;
use crate::workload::{Job, Kind, Output};
use crate::{Engine, Error, Input, Outcome, Prepared, Resources, Result, Work};

/// An engine that has prepared one graph for one list of jobs.
pub struct Instance {
    prepared: Box<dyn Prepared>,
    pool: Arc<rayon::ThreadPool>,
    order: Option<Arc<Order>>,
    jobs: Vec<Job>,
    layout: Work,
}

impl Instance {
    /// Checks the jobs, applies the `reorder` option and lets the engine prepare.
    ///
    /// Pass the only handle to the graph, so that an engine with its own layout can free it.
    pub fn prepare(
        engine: &dyn Engine,
        mut input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Self> {
        let description = engine.describe();
        let reordering = Reordering::named(options.text("reorder"));
        for job in jobs {
            job.validate(&input.source().shape())?;
            if !description.workloads.contains(&job.kind) {
                let reason = format!("`{}` does not run `{}`", description.name, job.kind);
                return Err(Error::Unsupported(reason));
            }
            if reordering.is_some() && matches!(job.kind, Kind::Walk | Kind::Dfs) {
                let reason =
                    format!("`{}` follows ids in order, so it takes no `reorder`", job.kind);
                return Err(Error::Unsupported(reason));
            }
        }
        resources.pool.install(move || {
            let mut layout = Work::default();
            if let Some(reordering) = reordering {
                let graph = input.into_graph()?;
                let reorder = move || graph.renumbered(&reordering.order(&graph));
                input = Input::Memory(layout.time("reorder_seconds", reorder));
            }
            let given_order = input.source().order();
            let blanked: Vec<_> = jobs.iter().map(|job| job.map_sources(|_| 0)).collect();
            let prepared = engine.prepare(input, &blanked, options, resources)?;
            layout.merge(prepared.layout());
            let order = prepared.order().or(given_order);
            let renumber = |v| order.as_ref().map_or(v, |order| order.new_id(v));
            let jobs = jobs.iter().map(|job| job.map_sources(renumber)).collect();
            Ok(Self { prepared, pool: resources.pool.clone(), order, jobs, layout })
        })
    }

    /// Runs the jobs. Time this call, then pass each output through [`restore`](Self::restore).
    /// See [`Prepared::run`] for `detail`.
    pub fn run(&mut self, detail: bool) -> Result<Outcome> {
        self.pool.install(|| self.prepared.run(&self.jobs, detail))
    }

    /// Maps an output back to the graph's own numbering, and labels components by their least vertex.
    pub fn restore(&self, output: Output) -> Output {
        let order = self.order.as_deref();
        self.pool.install(|| output.restored(order))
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

    /// See [`Prepared::is_bound`].
    pub fn is_bound(&self) -> bool {
        self.prepared.is_bound()
    }
}
