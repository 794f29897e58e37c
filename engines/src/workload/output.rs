//! Answers.

use bytemuck::Pod;

use crate::graph::{Buffer, Order, Vertex};

/// One number for each vertex. The greatest value of an integer type means infinity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Depths, core numbers, and distances that cannot reach 2^32.
    U32(Buffer<u32>),
    /// Longer whole distances.
    U64(Buffer<u64>),
    /// Single-precision ranks.
    F32(Buffer<f32>),
    /// Everything else.
    F64(Buffer<f64>),
}

/// The estimates in which a local push ended. Vertices that are not listed hold zero.
///
/// Residuals follow from the estimates and are left out: on a skewed graph, most of the vertices
/// that a push touches never push.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Push {
    /// The vertices that pushed, each once.
    pub vertices: Vec<Vertex>,
    /// Their personalised PageRank so far.
    pub estimates: Vec<f64>,
}

/// The best cluster of one size.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// Its number of vertices.
    pub size: u32,
    /// Its cut edges over the lesser of its volume and the rest's.
    pub conductance: f64,
}

/// One job's answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Output {
    /// The answer of every kind that is not named below.
    PerVertex(Values),
    /// For `wcc`: any one vertex of each vertex's component, the same throughout the component.
    /// [`Instance::restore`](crate::Instance::restore) makes it the least one.
    Components(Buffer<Vertex>),
    /// For `ppr`.
    Push(Push),
    /// For `walk` and `dfs`: vertices in the order visited, the source first.
    Visits(Vec<Vertex>),
    /// For `cf`.
    Factors {
        /// Factors for each vertex.
        width: usize,
        /// The factors, vertex after vertex.
        values: Buffer<f32>,
    },
    /// For `landmarks`: the distances from each source.
    Landmarks(Vec<Values>),
    /// For `ncp`.
    Profile {
        /// The push from each source.
        pushes: Vec<Push>,
        /// The best sweep cut of each size that any sweep reached, by ascending size.
        clusters: Vec<Cluster>,
    },
    /// For `triangles`.
    Count(u64),
    /// For `cdlp`: each vertex's label, which is a vertex by its
    /// [original id](super::Facts::original_id).
    Labels(Buffer<Vertex>),
}

impl Values {
    /// The number of vertices.
    pub fn len(&self) -> usize {
        match self {
            Self::U32(values) => values.len(),
            Self::U64(values) => values.len(),
            Self::F32(values) => values.len(),
            Self::F64(values) => values.len(),
        }
    }

    /// Whether there are no vertices.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One vertex's value. Whole numbers above 2^53 are rounded.
    #[inline]
    pub fn real(&self, v: usize) -> f64 {
        match self {
            Self::U32(values) if values[v] == u32::MAX => f64::INFINITY,
            Self::U64(values) if values[v] == u64::MAX => f64::INFINITY,
            Self::U32(values) => values[v].into(),
            Self::U64(values) => values[v] as f64,
            Self::F32(values) => values[v].into(),
            Self::F64(values) => values[v],
        }
    }

    fn mapped_back(self, order: &Order) -> Self {
        match self {
            Self::U32(values) => Self::U32(restore_rows(&values, 1, order)),
            Self::U64(values) => Self::U64(restore_rows(&values, 1, order)),
            Self::F32(values) => Self::F32(restore_rows(&values, 1, order)),
            Self::F64(values) => Self::F64(restore_rows(&values, 1, order)),
        }
    }
}

impl Cluster {
    /// A cluster of this size and conductance.
    pub fn new(size: u32, conductance: f64) -> Self {
        Self { size, conductance }
    }
}

impl Push {
    /// The answer from the vertices that pushed and an estimate for each.
    pub fn new(vertices: Vec<Vertex>, estimates: Vec<f64>) -> Self {
        Self { vertices, estimates }
    }

    /// The answer from every touched vertex with its estimate.
    pub(crate) fn of_touched(touched: impl Iterator<Item = (Vertex, f64)>) -> Self {
        let (mut vertices, mut estimates): (Vec<_>, Vec<_>) =
            touched.filter(|&(_, estimate)| estimate > 0.0).unzip();
        vertices.shrink_to_fit();
        estimates.shrink_to_fit();
        Self { vertices, estimates }
    }

    fn mapped_back(self, order: &Order) -> Self {
        Self { vertices: self.vertices.into_iter().map(|v| order.old_id(v)).collect(), ..self }
    }

    /// By ascending vertex.
    fn sorted(self) -> Self {
        let mut rows: Vec<_> = self.vertices.into_iter().zip(self.estimates).collect();
        rows.sort_unstable_by_key(|(vertex, _)| *vertex);
        let (vertices, estimates) = rows.into_iter().unzip();
        Self { vertices, estimates }
    }
}

impl Output {
    /// The values of a search's answer.
    pub(crate) fn into_distances(self) -> Values {
        let Self::PerVertex(values) = self else { unreachable!("a search gives distances") };
        values
    }

    /// For a [`Landmarks`](Self::Landmarks) answer, a lower and an upper bound on the distance from
    /// `from` to `to`, by the triangle inequality. Labels hold distances *from* the landmarks, so on
    /// a `directed` graph they give no upper bound.
    pub fn distance_bounds(&self, from: Vertex, to: Vertex, directed: bool) -> Option<(f64, f64)> {
        let Self::Landmarks(labels) = self else { return None };
        let (mut low, mut high) = (0.0f64, if from == to { 0.0 } else { f64::INFINITY });
        for label in labels {
            if from.max(to) as usize >= label.len() {
                return None;
            }
            let (a, b) = (label.real(from as usize), label.real(to as usize));
            // Two infinities give NaN, which `max` passes over.
            low = low.max(if directed { b - a } else { (b - a).abs() });
            high = if directed { high } else { high.min(a + b) };
        }
        Some((low, high))
    }

    /// The answer in the numbering from before `order`. Components keep their labels.
    pub(crate) fn mapped_back(self, order: &Order) -> Self {
        match self {
            Self::Components(labels) => Self::Components(restore_rows(&labels, 1, order)),
            Self::Labels(labels) => Self::Labels(restore_rows(&labels, 1, order)),
            Self::Count(_) => self,
            Self::Push(push) => Self::Push(push.mapped_back(order)),
            Self::Profile { pushes, clusters } => {
                let pushes = pushes.into_iter().map(|push| push.mapped_back(order)).collect();
                Self::Profile { pushes, clusters }
            }
            Self::PerVertex(values) => Self::PerVertex(values.mapped_back(order)),
            Self::Visits(visits) => {
                Self::Visits(visits.into_iter().map(|v| order.old_id(v)).collect())
            }
            Self::Factors { width, values } => {
                Self::Factors { width, values: restore_rows(&values, width, order) }
            }
            Self::Landmarks(labels) => {
                Self::Landmarks(labels.into_iter().map(|label| label.mapped_back(order)).collect())
            }
        }
    }

    /// The one form that equal answers share: least vertices as labels, and pushes in order.
    pub(crate) fn canonical(self) -> Self {
        match self {
            Self::Components(labels) => Self::Components(least_labels(labels)),
            Self::Push(push) => Self::Push(push.sorted()),
            Self::Profile { pushes, clusters } => {
                Self::Profile { pushes: pushes.into_iter().map(Push::sorted).collect(), clusters }
            }
            output => output,
        }
    }
}

fn restore_rows<T: Pod + Send + Sync>(values: &[T], width: usize, order: &Order) -> Buffer<T> {
    let new_row = |row: usize| order.new_id(row as Vertex) as usize;
    match width {
        1 => Buffer::from_fn(values.len(), |v| values[new_row(v)]),
        _ => Buffer::from_fn(values.len(), |i| values[new_row(i / width) * width + i % width]),
    }
}

/// Renames each label to the first vertex that bears it. A label that is no vertex is left for the
/// check to find.
fn least_labels(mut labels: Buffer<Vertex>) -> Buffer<Vertex> {
    let mut least = Buffer::filled(labels.len(), Vertex::MAX);
    for (v, label) in (0..).zip(labels.iter_mut()) {
        if let Some(least) = least.get_mut(*label as usize) {
            *least = v.min(*least);
            *label = *least;
        }
    }
    labels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn landmarks_bound_a_distance_from_both_sides() {
        let label = |distances: [u32; 3]| Values::U32(Buffer::from(distances.to_vec()));
        let answer = Output::Landmarks(vec![label([2, 7, u32::MAX]), label([4, 3, u32::MAX])]);
        assert_eq!(answer.distance_bounds(0, 1, false), Some((5.0, 7.0)));
        assert_eq!(answer.distance_bounds(1, 0, true), Some((1.0, f64::INFINITY)));
        assert_eq!(answer.distance_bounds(0, 2, false), Some((f64::INFINITY, f64::INFINITY)));
        assert_eq!(answer.distance_bounds(2, 2, false), Some((0.0, 0.0)));
        assert_eq!(answer.distance_bounds(0, 3, false), None);
    }
}
