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

impl Kind {
    /// Every built-in kind.
    pub const ALL: &[Self] = &[
        Self::Bfs,
        Self::Sssp,
        Self::Wcc,
        Self::PageRank,
        Self::PageRankDelta,
        Self::Adsorption,
        Self::Katz,
        Self::Sswp,
        Self::KCore,
        Self::Bc,
        Self::Ppr,
        Self::Cf,
        Self::Walk,
        Self::Dfs,
        Self::Landmarks,
        Self::Ncp,
    ];

    /// The kinds that are defined as a [`Propagation`](super::Propagation).
    pub const PROPAGATIONS: &[Self] = &[
        Self::Bfs,
        Self::Sssp,
        Self::Wcc,
        Self::PageRankDelta,
        Self::Adsorption,
        Self::Katz,
        Self::Sswp,
    ];

    /// The name in specs and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bfs => "bfs",
            Self::Sssp => "sssp",
            Self::Wcc => "wcc",
            Self::PageRank => "pagerank",
            Self::PageRankDelta => "pagerank-delta",
            Self::Adsorption => "adsorption",
            Self::Katz => "katz",
            Self::Sswp => "sswp",
            Self::KCore => "kcore",
            Self::Bc => "bc",
            Self::Ppr => "ppr",
            Self::Cf => "cf",
            Self::Walk => "walk",
            Self::Dfs => "dfs",
            Self::Landmarks => "landmarks",
            Self::Ncp => "ncp",
            Self::Custom(custom) => custom.name,
        }
    }

    /// The built-in kind called `name`.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// How many sources its jobs take.
    pub fn sources(self) -> Sources {
        match self {
            Self::Bfs | Self::Sssp | Self::Sswp | Self::Ppr | Self::Walk | Self::Dfs => {
                Sources::One
            }
            Self::Bc | Self::Landmarks | Self::Ncp => Sources::Many,
            Self::Custom(custom) => custom.sources,
            _ => Sources::None,
        }
    }

    /// Whether it runs on [`Graph::undirected`](crate::graph::Graph::undirected).
    pub fn ignores_direction(self) -> bool {
        matches!(self, Self::Wcc | Self::KCore | Self::Cf | Self::Ncp)
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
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
    /// Steps of `pagerank` and `cf`.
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
}

impl Job {
    /// The source of a job that takes one.
    pub fn source(&self) -> Option<Vertex> {
        self.sources.first().copied().filter(|_| self.kind.sources() == Sources::One)
    }

    /// Whether the answer depends on the graph's weights.
    pub fn reads_weights(&self) -> bool {
        use Kind::{Adsorption, Cf, Custom, Landmarks, Sssp, Sswp};
        self.weighted || matches!(self.kind, Sssp | Sswp | Landmarks | Adsorption | Cf | Custom(_))
    }

    pub(crate) fn map_sources(&self, map: impl Fn(Vertex) -> Vertex) -> Self {
        Self { sources: self.sources.iter().map(|&source| map(source)).collect(), ..self.clone() }
    }

    /// The `sssp` jobs behind `landmarks`, or the `ppr` jobs behind `ncp`, one for each source.
    /// Those of `ncp` run on the graph ignoring direction.
    pub(crate) fn queries(&self) -> Vec<Self> {
        let kind = if self.kind == Kind::Ncp { Kind::Ppr } else { Kind::Sssp };
        let template = Self { kind, sources: Vec::new(), ..self.clone() };
        self.sources.iter().map(|&s| Self { sources: vec![s], ..template.clone() }).collect()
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
