//! The set of propagations that engines are compiled for, which a library user can extend.

use super::linear::Linear;
use super::selective::{Components, Shortest, Widest};
use super::{Combine, Facts, Job, Kind, Precision, Propagation, Visitor};
use crate::graph::WeightKind;
use crate::with_weight;

/// The propagations that engines run. Engines are generic over this, so a propagation that is
/// added here is compiled into their loops just as the built-in ones are. Pass it to
/// [`Registry::with`](crate::Registry::with).
pub trait Definitions: Send + Sync + 'static {
    /// The kinds that [`visit`](Self::visit) defines beside [`Kind::PROPAGATIONS`].
    const ADDED: &'static [Kind];

    /// As [`visit`](fn@visit), to which it should hand every job that is not of an added kind.
    fn visit<'f, V: Visitor<'f>>(job: &Job, facts: &'f Facts, visitor: V) -> Option<V::Made>;

    /// Every kind that it defines.
    fn propagations() -> Vec<Kind> {
        [Kind::PROPAGATIONS, Self::ADDED].concat()
    }
}

/// The built-in propagations alone.
pub(crate) struct Builtin;

impl Definitions for Builtin {
    const ADDED: &'static [Kind] = &[];

    fn visit<'f, V: Visitor<'f>>(job: &Job, facts: &'f Facts, visitor: V) -> Option<V::Made> {
        visit(job, facts, visitor)
    }
}

/// Calls `visitor` with the definition of `job` for this graph's weights, or returns `None` if the
/// job is not a propagation. Where [`Kind::ignores_direction`], run it on the undirected graph.
pub fn visit<'f, V: Visitor<'f>>(job: &Job, facts: &'f Facts, visitor: V) -> Option<V::Made> {
    let shape = &facts.shape;
    Some(match (job.kind, shape.weights) {
        (Kind::Bfs, _) | (Kind::Sssp, WeightKind::None) => {
            visitor.visit(Shortest::<u32, ()>::default())
        }
        (Kind::Sssp, WeightKind::Integer) if shape.has_short_paths() => {
            visitor.visit(Shortest::<u32, u32>::default())
        }
        (Kind::Sssp, WeightKind::Integer) => visitor.visit(Shortest::<u64, u32>::default()),
        (Kind::Sssp, WeightKind::Real) => visitor.visit(Shortest::<f64, f64>::default()),
        (Kind::Wcc, _) => visitor.visit(Components),
        (Kind::Sswp, WeightKind::None) => visitor.visit(Widest::<u32, ()>::default()),
        (Kind::Sswp, WeightKind::Integer) => visitor.visit(Widest::<u32, u32>::default()),
        (Kind::Sswp, WeightKind::Real) => visitor.visit(Widest::<f64, f64>::default()),
        (Kind::PageRankDelta | Kind::Katz, _) => visitor.visit(Linear::<()>::new(job, facts)),
        (Kind::Adsorption, weights) => {
            with_weight!(weights, W => visitor.visit(Linear::<W>::new(job, facts)))
        }
        _ => return None,
    })
}

/// What an engine needs to know of `pagerank` or of a propagation to choose a layout.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    /// The size of one vertex's value.
    pub value_bytes: usize,
    pub sums: bool,
    pub by_level: bool,
    pub reads_weights: bool,
}

impl Outline {
    /// `None` for any other kind. Reads only the shape from `facts`.
    pub fn of<D: Definitions>(job: &Job, facts: &Facts) -> Option<Self> {
        if job.kind != Kind::PageRank {
            return D::visit(job, facts, Outliner);
        }
        let value_bytes = if job.precision == Precision::F32 { 4 } else { 8 };
        Some(Self { value_bytes, sums: true, by_level: false, reads_weights: false })
    }
}

struct Outliner;

impl Visitor<'_> for Outliner {
    type Made = Outline;

    fn visit<P: Propagation>(self, _: P) -> Outline {
        let (value_bytes, reads_weights) = (size_of::<P::Value>(), size_of::<P::Weight>() > 0);
        Outline {
            value_bytes,
            sums: P::COMBINE == Combine::Sum,
            by_level: P::BY_LEVEL,
            reads_weights,
        }
    }
}
