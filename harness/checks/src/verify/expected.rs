//! Answers that came with a graph, compared by the rules of LDBC Graphalytics.

use std::collections::HashMap;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::workload::{Job, Kind, Output};

use super::verdict::{Verdict, compare};

/// What one job's answer must be.
pub struct Expected {
    pub(super) job: Job,
    /// Where it is from.
    pub name: String,
    values: Vec<f64>,
}

impl Expected {
    /// `values` are by index, and so are the labels of `cdlp`. Components may have any labels.
    pub fn new(job: Job, name: String, mut values: Vec<f64>) -> Self {
        match job.kind {
            Kind::Wcc => values = least_labels(&values).into_iter().map(f64::from).collect(),
            Kind::Bfs => values
                .iter_mut()
                .filter(|it| **it >= i64::MAX as f64)
                .for_each(|it| *it = f64::INFINITY),
            _ => {}
        }
        Self { job, name, values }
    }

    /// For an output that has a value for each vertex.
    pub(crate) fn check(&self, output: &Output) -> Verdict {
        let is_exact = matches!(self.job.kind, Kind::Bfs | Kind::Wcc | Kind::Cdlp);
        let allowed = |value: f64| if is_exact { 0.0 } else { 1e-4 * value.abs() };
        let verdict = compare(|v| value_at(output, v), &self.values, allowed);
        verdict.map_err(|cause| format!("against {}, {cause}", self.name))
    }
}

/// Labels of any kind, each renamed to the first vertex that bears it.
pub fn least_labels(labels: &[f64]) -> Vec<Vertex> {
    let mut first = HashMap::new();
    (0..).zip(labels).map(|(v, label)| *first.entry(label.to_bits()).or_insert(v)).collect()
}

/// A vertex's value or label. A count stands for every vertex.
pub fn value_at(output: &Output, v: usize) -> f64 {
    match output {
        Output::PerVertex(values) => values.real(v),
        Output::Components(labels) | Output::Labels(labels) => labels[v].into(),
        Output::Count(count) => *count as f64,
        _ => f64::NAN,
    }
}
