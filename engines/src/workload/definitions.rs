//! The set of propagations that engines are compiled for, which a library user can extend.

use super::{Facts, Job, Kind, Output, Sources, Visitor, visit};
use crate::graph::ArcBlock;

/// The propagations that engines run. Engines are generic over this, so a propagation that is
/// added here is compiled into their loops just as the built-in ones are. Pass it to
/// [`Registry::with`](crate::Registry::with).
pub trait Definitions: Send + Sync + 'static {
    /// The kinds that [`visit`](Self::visit) defines beside [`Kind::PROPAGATIONS`].
    const ADDED: &'static [Kind];

    /// As [`visit`], to which it should hand every job that is not of an added kind.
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

/// Judges an answer on the whole graph, and says what is wrong with it.
pub type Check = fn(graph: ArcBlock<'_>, job: &Job, answer: &Output) -> Result<(), String>;

/// What the harness must know of a propagation that a library user adds. It follows arcs in their
/// direction, and its weights must be finite and at least 0. Two are equal if their names are.
#[derive(Debug)]
#[non_exhaustive]
pub struct Custom {
    /// The `kind` in specs and on the command line.
    pub name: &'static str,
    /// [`Sources::One`] or [`Sources::None`].
    pub sources: Sources,
    /// The check of its answers.
    pub check: Check,
}

impl Custom {
    /// Declares a kind. Its name must differ from those of the built-in kinds.
    ///
    /// # Panics
    /// If `sources` is [`Sources::Many`].
    pub const fn new(name: &'static str, sources: Sources, check: Check) -> Self {
        assert!(!matches!(sources, Sources::Many), "an added propagation takes one source or none");
        Self { name, sources, check }
    }
}

impl PartialEq for Custom {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Custom {}

impl PartialOrd for Custom {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Custom {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.name.cmp(other.name)
    }
}

impl std::hash::Hash for Custom {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
