//! The kinds of job and the parameters that each takes.

use super::Custom;
use crate::base::options::{Domain, OptionSpec};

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

    /// Its parameters beside the sources, with their defaults.
    pub fn parameters(self) -> Vec<OptionSpec> {
        use Domain::{Flag, Integer, Real, Word};
        let new = OptionSpec::new;
        let count = Integer(0, u32::MAX as u64);
        let damping = |help| new("damping", Real(0.0, 0.999), "0.85", help);
        let follow = damping("the chance of following an arc");
        let tolerance = |help| new("tolerance", Real(1e-12, 1.0), "1e-6", help);
        let residual = tolerance("the greatest residual left at any vertex");
        let seed = |help| new("seed", Integer(0, u64::MAX), "1", help);
        match self {
            Self::PageRank => vec![
                new("iterations", count, "20", "synchronous steps"),
                OptionSpec { domain: Real(0.0, 1.0), ..follow },
                new("precision", Word, "f64", "the type of a rank").words(&["f64", "f32"]),
            ],
            Self::PageRankDelta => {
                vec![follow, tolerance("the greatest L1 distance from the fixed point")]
            }
            Self::Adsorption => vec![
                damping("the share of a value that comes from neighbours"),
                residual,
                seed("seeds each vertex's injected value"),
            ],
            Self::Katz => vec![
                new("alpha", Real(0.0, 1.0), "auto", "attenuation; auto is 0.85 / max in-degree")
                    .words(&["auto"]),
                residual,
            ],
            Self::Bc => vec![new("weighted", Flag, "false", "measure paths by weight, not hops")],
            Self::Ppr | Self::Ncp => vec![
                new("alpha", Real(1e-4, 1.0), "0.15", "the chance of returning to the source"),
                new("epsilon", Real(1e-12, 1.0), "1e-6", "the residual left for each out-arc"),
            ],
            Self::Cf => vec![
                new("iterations", count, "5", "gradient steps"),
                new("factors", Integer(1, 256), "16", "latent factors for each vertex"),
                new("step", Real(0.0, 1.0), "0.25", "the step, relative to the greatest rating"),
                new("regularization", Real(0.0, 1.0), "0.01", "the pull of factors towards 0"),
                seed("seeds the starting factors"),
            ],
            Self::Walk => vec![
                new("steps", Integer(0, 1 << 28), "80", "steps, unless a sink ends the walk"),
                seed("seeds each step's choice"),
            ],
            _ => Vec::new(),
        }
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
