//! From a workload's description to jobs on one graph.

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::Registry;
use cachewalk_engines::workload::{Job, Sources};
use cachewalk_graphs::Stored;

use super::protocol::SourcedBatch;
use crate::spec::{Batch, Origin};

/// Finds the batches' sources in the graph.
pub fn find_sources(batches: &[Batch], stored: &Stored) -> Result<Vec<SourcedBatch>> {
    let sourced = |batch: &Batch| {
        let sources = match &batch.origin {
            Origin::None => Vec::new(),
            Origin::Random { count, seed } => stored.random_sources(*count, *seed)?,
            Origin::MaxDegree => vec![stored.max_degree_vertex()?],
            Origin::Named(names) => {
                let ids = stored.ids()?;
                let absent =
                    |name| Error::input(format!("the source `{name}` is not in the graph"));
                let index = |name: &String| ids.index_of(name).ok_or_else(|| absent(name.clone()));
                names.iter().map(index).collect::<Result<_>>()?
            }
        };
        let parameters =
            batch.parameters.iter().map(|(key, value)| (key.to_string(), value.clone()));
        Ok(SourcedBatch {
            kind: batch.kind.name().to_owned(),
            parameters: parameters.collect(),
            sources,
            trials: batch.trials,
        })
    };
    batches.iter().map(sourced).collect()
}

/// The jobs of these batches, each checked to have an answer on the graph.
pub fn jobs(batches: &[SourcedBatch], registry: &Registry, stored: &Stored) -> Result<Vec<Job>> {
    let mut jobs = Vec::new();
    for batch in batches {
        let kind = registry.kinds().into_iter().find(|kind| kind.name() == batch.kind);
        let kind =
            kind.ok_or_else(|| Error::failed(format!("unknown workload `{}`", batch.kind)))?;
        let mut template = Job::new(kind, &[]);
        batch.parameters.iter().try_for_each(|(k, v)| template.set(k, v)).map_err(Error::input)?;
        let trials = batch.trials as usize;
        let sources_by_job: Vec<_> = match kind.sources() {
            Sources::None => vec![&[][..]; trials],
            Sources::One => batch.sources.chunks(1).collect(),
            Sources::Many => batch.sources.chunks((batch.sources.len() / trials).max(1)).collect(),
        };
        for (place, sources) in sources_by_job.iter().enumerate() {
            let mut job = template.clone();
            job.sources = sources.to_vec();
            job.trial = (place * trials / sources_by_job.len()) as u32;
            job.validate(&stored.shape()).map_err(|cause| match stored.unfit_weight() {
                Some(place) => Error::input(format!("{}: {place}: {cause}", stored.source())),
                None => cause.into(),
            })?;
            jobs.push(job);
        }
    }
    Ok(jobs)
}

/// A job as a message names it, with the user's own id for its source.
pub fn describe(job: &Job, stored: &Stored) -> String {
    match (job.source(), stored.ids()) {
        (Some(source), Ok(ids)) => format!("{} from {}", job.kind, ids.name(source)),
        _ => job.kind.to_string(),
    }
}
