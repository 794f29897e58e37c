//! Jobs: an algorithm with its sources and parameters.
//!
//! A [`Job`] has a [`Kind`], which may be a [`Custom`] one, whose check takes a job. So the three
//! are defined together.

use super::Output;
use crate::graph::{ArcBlock, Vertex};

/// An algorithm. `docs/workloads.md` defines each answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// Depth from a source.
    Bfs,
    /// Distance from a source.
    Sssp,
    /// Components, ignoring direction.
    Wcc,
    /// A fixed number of synchronous PageRank steps.
    PageRank,
    /// PageRank's fixed point, by passing on changes.
    PageRankDelta,
    /// A label spread along weighted in-arcs.
    Adsorption,
    /// Katz centrality.
    Katz,
    /// The width of the widest path from a source.
    Sswp,
    /// Core numbers, ignoring direction.
    KCore,
    /// Betweenness summed over sources.
    Bc,
    /// Personalised PageRank by local push.
    Ppr,
    /// Collaborative filtering.
    Cf,
    /// A seeded random walk.
    Walk,
    /// Depth-first preorder.
    Dfs,
    /// Distances from each of several sources.
    Landmarks,
    /// The network community profile.
    Ncp,
    /// The number of triangles, ignoring direction.
    Triangles,
    /// Local clustering coefficients.
    Lcc,
    /// Communities by synchronous label propagation.
    Cdlp,
    /// A propagation that a library user added through [`Definitions`](super::Definitions).
    Custom(&'static Custom),
}

/// How many sources a job takes. No case will be added, so a match may list all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sources {
    /// None: the job covers the graph.
    None,
    /// One: several sources make a batch of jobs.
    One,
    /// One or more, all in one job with one answer.
    Many,
}

/// The type that `pagerank` computes in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// Single precision.
    F32,
    /// Double precision.
    F64,
}

/// One algorithm with its sources and parameters. Only the fields that [`Kind::parameters`] names
/// have meaning; [`set`](Self::set) changes them with their ranges checked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Job {
    /// The algorithm.
    pub kind: Kind,
    /// As many vertices as [`Kind::sources`] asks for.
    pub sources: Vec<Vertex>,
    /// Steps of `pagerank`, `cf` and `cdlp`.
    pub iterations: u32,
    /// For `pagerank`, `pagerank-delta` and `adsorption`.
    pub damping: f64,
    /// For `pagerank`.
    pub precision: Precision,
    /// For `pagerank-delta`, `adsorption` and `katz`.
    pub tolerance: f64,
    /// For `ppr` and `ncp`; for `katz`, where `None` means `auto`.
    pub alpha: Option<f64>,
    /// For `ppr` and `ncp`.
    pub epsilon: f64,
    /// For `bc`.
    pub weighted: bool,
    /// For `adsorption`, `cf` and `walk`.
    pub seed: u64,
    /// For `walk`.
    pub steps: u32,
    /// For `cf`.
    pub factors: usize,
    /// For `cf`.
    pub step: f64,
    /// For `cf`.
    pub regularization: f64,
    /// An [`Instance`](crate::Instance) runs neighbouring jobs together only if they are of one trial.
    /// It prepares for the first trial, so all must be alike but for their sources.
    #[doc(hidden)]
    pub trial: u32,
}

impl Job {
    /// A job whose parameters have yet to be given their defaults.
    pub(super) fn blank(kind: Kind, sources: &[Vertex]) -> Self {
        Self {
            kind,
            sources: sources.to_vec(),
            iterations: 0,
            damping: 0.0,
            precision: Precision::F64,
            tolerance: 0.0,
            alpha: None,
            epsilon: 0.0,
            weighted: false,
            seed: 0,
            steps: 0,
            factors: 0,
            step: 0.0,
            regularization: 0.0,
            trial: 0,
        }
    }

    pub(crate) fn map_sources(&self, map: impl Fn(Vertex) -> Vertex) -> Self {
        Self { sources: self.sources.iter().map(|&source| map(source)).collect(), ..self.clone() }
    }
}

/// Checks an answer on the whole graph, and says what is wrong with it.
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
