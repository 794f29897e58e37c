//! One number that stands for an answer, for programs that print no more.

use std::sync::Arc;

use cachewalk_engines::workload::{Answer, Job, Kind};

use super::{Rows, paths};

/// What can be printed in place of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    /// The source included.
    Reached,
    Components,
    /// Among the vertices that are reached.
    GreatestDistance,
    /// This one is the whole answer.
    Triangles,
}

impl Summary {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reached => "number of vertices reached",
            Self::Components => "number of components",
            Self::GreatestDistance => "greatest distance",
            Self::Triangles => "number of triangles",
        }
    }

    pub fn fits(self, kind: Kind) -> bool {
        match self {
            Self::Components => kind.answer() == Answer::Components,
            Self::Triangles => kind == Kind::Triangles,
            _ => kind.answer() == Answer::Distances,
        }
    }
}

/// The right summary of a job that it fits. `labels` gives each vertex's least connected vertex.
pub fn work_out(
    summary: Summary,
    rows: Rows,
    job: &Job,
    labels: impl FnOnce() -> Arc<Vec<f64>>,
    triangles: impl FnOnce() -> u64,
) -> f64 {
    let rows = if job.reads_weights() { rows } else { rows.unweighted() };
    let source = || job.sources[0] as usize;
    match summary {
        Summary::Triangles => triangles() as f64,
        Summary::Components => {
            labels().iter().enumerate().filter(|&(v, &label)| label == v as f64).count() as f64
        }
        Summary::Reached if rows.shape.directed => paths::levels(rows, source()).1.len() as f64,
        Summary::Reached => {
            let labels = labels();
            labels.iter().filter(|&&label| label == labels[source()]).count() as f64
        }
        Summary::GreatestDistance => {
            let (distances, order) = paths::dijkstra(rows, source());
            order.last().map_or(0.0, |&v| distances[v])
        }
    }
}
