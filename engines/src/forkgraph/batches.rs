//! From a list of jobs to batches of like queries, and from their answers to the applications'.

use std::sync::Arc;

use super::buffer::Counts;
use super::fork::Fork;
use super::query::{self, KeyScale, Pattern, Totals};
use super::scheduling::Priority;
use super::settings::Settings;
use super::waves::Waves;
use super::yielding::Yielding;
use crate::base::team::Team;
use crate::graph::{Buffer, Order, Vertex};
use crate::kernel::partition::ranges::Partitions;
use crate::workload::{Facts, Job, Kind, Output, Sources, Views, sweep};
use crate::{Outcome, Prepared, Result, Work};

/// Runs a batch of a propagation.
pub(super) type Propagate = fn(Pattern<'_>) -> Result<Vec<Output>>;

/// A partitioned graph, and the rules for running queries on it.
pub(super) struct Layout {
    pub views: Views,
    pub facts: Facts,
    pub order: Option<Arc<Order>>,
    /// See [`query::rows_by_original_id`]. Only for walks and preorders on a renumbered graph.
    pub rows_by_id: Option<Buffer<Vertex>>,
    pub partitions: Partitions,
    pub scale: KeyScale,
    pub priority: Arc<dyn Priority>,
    pub yielding: Arc<dyn Yielding>,
    /// The rule for `ppr` and `ncp`.
    pub push_yielding: Arc<dyn Yielding>,
    pub settings: Settings,
    pub waves: Waves,
    pub propagate: Propagate,
    pub report: Work,
}

impl Prepared for Layout {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        let counts = Counts::default();
        let mut totals =
            Totals { waves: self.waves, wave_count: 0, counts, sequential_edges: Some(0) };
        let mut outputs: Vec<_> = jobs.iter().map(|_| None).collect();
        let (batches, mut work) = (batches(jobs), Work::default());
        for Batch { job, sources, places } in &batches {
            let answers = self.solve(job, sources, detail, &mut totals)?;
            places.iter().zip(answers).for_each(|(&place, answer)| outputs[place] = Some(answer));
        }
        let outputs: Vec<_> = outputs.into_iter().flatten().collect();

        totals.counts.report(&mut work);
        work.count("waves", totals.wave_count);
        work.count("queries", batches.iter().map(|batch| batch.sources.len().max(1) as u64).sum());
        if let Some(sequential) = totals.sequential_edges.filter(|&edges| edges > 0) {
            work.count("sequential_edges", sequential);
            work.set("work_ratio", totals.counts.edges as f64 / sequential as f64);
        }
        if let [batch] = &batches[..]
            && self.delta(&batch.job).is_finite()
        {
            work.set("delta", self.delta(&batch.job));
        }
        if let (true, [Output::Profile { clusters, .. }]) = (detail, &outputs[..]) {
            for cluster in clusters {
                work.push("ncp_size", cluster.size.into());
                work.push("ncp_conductance", cluster.conductance);
            }
        }
        Ok(Outcome::new(outputs, work))
    }

    fn order(&self) -> Option<Arc<Order>> {
        self.order.clone()
    }

    fn layout(&self) -> Work {
        self.report.clone()
    }
}

impl Layout {
    fn delta(&self, job: &Job) -> f64 {
        self.settings.delta.unwrap_or_else(|| self.scale.delta(job))
    }

    /// The outputs of the jobs of one batch.
    fn solve(
        &self,
        job: &Job,
        sources: &[Vertex],
        detail: bool,
        totals: &mut Totals,
    ) -> Result<Vec<Output>> {
        let csr = self.views.forward(job.kind);
        let is_push = matches!(job.kind, Kind::Ppr | Kind::Ncp);
        let fork = Fork {
            csr,
            partitions: &self.partitions,
            priority: self.priority.as_ref(),
            yielding: if is_push { &self.push_yielding } else { &self.yielding }.as_ref(),
            delta: self.delta(job),
            consolidate: self.settings.consolidate,
            write_across: self.settings.write_across,
        };
        let (facts, scale) = (&self.facts, &self.scale);
        let pattern = Pattern { fork, job, sources, facts, scale, detail, totals };
        let rows_by_id = self.rows_by_id.as_deref().unwrap_or(csr.targets());
        Ok(match job.kind {
            Kind::Ppr => query::pushes(pattern)?.into_iter().map(Output::Push).collect(),
            Kind::Walk => query::walks(pattern, rows_by_id)?,
            Kind::Dfs => query::preorders(pattern, rows_by_id)?,
            Kind::Bc => vec![query::betweenness(pattern, self.views.reversed(job.kind))?],
            Kind::Ncp => vec![sweep::profile(query::pushes(pattern)?, csr, facts, Team::all())],
            Kind::Landmarks => {
                let labels =
                    (self.propagate)(Pattern { job: &Job::new(Kind::Sssp, &[]), ..pattern })?;
                vec![Output::Landmarks(labels.into_iter().map(Output::into_distances).collect())]
            }
            _ => (self.propagate)(pattern)?,
        })
    }
}

/// Queries that differ only in their sources.
struct Batch {
    /// Their parameters, with no source.
    job: Job,
    sources: Vec<Vertex>,
    /// The places of their jobs in the list.
    places: Vec<usize>,
}

/// Jobs of one source join others like them. Every other job is a batch by itself.
fn batches(jobs: &[Job]) -> Vec<Batch> {
    let mut batches: Vec<Batch> = Vec::new();
    for (place, job) in jobs.iter().enumerate() {
        let blank = Job { sources: Vec::new(), ..job.clone() };
        let joins = |batch: &Batch| job.kind.sources() == Sources::One && batch.job == blank;
        let at = batches.iter().position(joins).unwrap_or(batches.len());
        if at == batches.len() {
            batches.push(Batch { job: blank, sources: Vec::new(), places: Vec::new() });
        }
        batches[at].sources.extend(&job.sources);
        batches[at].places.push(place);
    }
    batches
}
