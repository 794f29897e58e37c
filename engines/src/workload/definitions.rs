//! The set of propagations that engines are compiled for, which a library user can extend.

use super::linear::Linear;
use super::selective::{Components, Shortest, Widest};
use super::{Facts, Job, Kind, Visitor};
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
            visitor.visit(Shortest::<u32, ()>::new())
        }
        (Kind::Sssp, WeightKind::Integer) => {
            if shape.has_short_paths() {
                visitor.visit(Shortest::<u32, u32>::new())
            } else {
                visitor.visit(Shortest::<u64, u32>::new())
            }
        }
        (Kind::Sssp, WeightKind::Real) => visitor.visit(Shortest::<f64, f64>::new()),
        (Kind::Wcc, _) => visitor.visit(Components),
        (Kind::Sswp, WeightKind::None) => visitor.visit(Widest::<u32, ()>::new()),
        (Kind::Sswp, WeightKind::Integer) => visitor.visit(Widest::<u32, u32>::new()),
        (Kind::Sswp, WeightKind::Real) => visitor.visit(Widest::<f64, f64>::new()),
        (Kind::PageRankDelta | Kind::Katz, _) => visitor.visit(Linear::<()>::new(job, facts)),
        (Kind::Adsorption, weights) => {
            with_weight!(weights, W => visitor.visit(Linear::<W>::new(job, facts)))
        }
        _ => return None,
    })
}
