//! Every workload's [`Declaration`], and what kinds and jobs know through it.

use super::declaration::{Answer, Cost, Declaration};
use super::{
    Job, Kind, Sources, betweenness, cf, communities, cores, linear, pagerank, ppr, selective,
    sweep, triangles, walk,
};
use crate::base::options::{OptionSpec, SettingError};
use crate::graph::{Shape, Vertex};

macro_rules! catalogue {
    ($($kind:ident => $declaration:expr,)*) => {
        impl Kind {
            /// Every built-in kind.
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            #[inline]
            pub(super) fn declaration(self) -> Declaration {
                match self {
                    $(Self::$kind => $declaration,)*
                    Self::Custom(custom) => Declaration {
                        reads_weights: |_| true,
                        ..Declaration::new(custom.name, custom.sources, Answer::Numbers)
                    },
                }
            }
        }
    };
}

catalogue! {
    Bfs => selective::BFS,
    Sssp => selective::SSSP,
    Wcc => selective::WCC,
    PageRank => pagerank::PAGERANK,
    PageRankDelta => linear::PAGERANK_DELTA,
    Adsorption => linear::ADSORPTION,
    Katz => linear::KATZ,
    Sswp => selective::SSWP,
    KCore => cores::KCORE,
    Bc => betweenness::BC,
    Ppr => ppr::PPR,
    Cf => cf::CF,
    Walk => walk::WALK,
    Dfs => walk::DFS,
    Landmarks => selective::LANDMARKS,
    Ncp => sweep::NCP,
    Triangles => triangles::TRIANGLES,
    Lcc => triangles::LCC,
    Cdlp => communities::CDLP,
}

impl Kind {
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
        self.declaration().name
    }

    /// What its values by vertex are called, for [`name_array`](crate::name_array).
    pub fn values_name(self) -> &'static str {
        match self {
            Self::Bfs => "depths",
            Self::Sssp | Self::Landmarks => "distances",
            Self::Wcc | Self::Adsorption | Self::Cdlp => "labels",
            Self::PageRank | Self::PageRankDelta | Self::Ppr | Self::Ncp => "ranks",
            Self::Katz | Self::Bc => "scores",
            Self::Sswp => "widths",
            Self::KCore => "core numbers",
            Self::Cf => "factors",
            Self::Lcc => "coefficients",
            _ => "values",
        }
    }

    /// The built-in kind called `name`.
    #[doc(hidden)]
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// How many sources its jobs take.
    pub fn sources(self) -> Sources {
        self.declaration().sources
    }

    /// Its parameters beside the sources, with their defaults.
    pub fn parameters(self) -> Vec<OptionSpec> {
        self.declaration().parameters.iter().map(|parameter| parameter.spec.clone()).collect()
    }

    /// Whether it runs on [`Graph::undirected`](crate::graph::Graph::undirected).
    pub fn ignores_direction(self) -> bool {
        self.declaration().ignores_direction
    }

    /// Whether its answer depends on the order of ids, so that it takes no `reorder`.
    #[doc(hidden)]
    pub fn follows_ids(self) -> bool {
        self.declaration().follows_ids
    }

    /// What its answer says of each vertex.
    #[doc(hidden)]
    pub fn answer(self) -> Answer {
        self.declaration().answer
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

impl Job {
    /// A job with default parameters.
    pub fn new(kind: Kind, sources: &[Vertex]) -> Self {
        let mut job = Self::blank(kind, sources);
        for parameter in kind.declaration().parameters {
            (parameter.set)(&mut job, parameter.spec.default);
        }
        job
    }

    /// Sets one parameter from text.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        let text = OptionSpec::find(&self.kind.parameters(), key)?.check(value)?;
        let named = self.kind.declaration().parameters.iter().filter(|it| it.spec.name == key);
        named.for_each(|parameter| (parameter.set)(self, &text));
        Ok(())
    }

    /// One parameter as text. `None` if the kind has no such parameter, or it is `auto`.
    #[doc(hidden)]
    pub fn get(&self, key: &str) -> Option<String> {
        (self.kind.declaration().parameters.iter().find(|it| it.spec.name == key)?.get)(self)
    }

    /// The source of a job that takes one.
    pub fn source(&self) -> Option<Vertex> {
        self.sources.first().copied().filter(|_| self.kind.sources() == Sources::One)
    }

    /// Whether only some vertices are active in a round.
    pub(crate) fn has_frontier(&self) -> bool {
        !matches!(self.kind, Kind::PageRank | Kind::Cf | Kind::Triangles | Kind::Lcc | Kind::Cdlp)
    }

    /// Whether the answer depends on the graph's weights.
    pub fn reads_weights(&self) -> bool {
        (self.kind.declaration().reads_weights)(self)
    }

    /// The jobs that this one is made of, one for each source, such as the `sssp` jobs behind
    /// `landmarks`. They run on the same form of the graph as this one.
    pub(crate) fn queries(&self) -> Vec<Self> {
        let kind = self.kind.declaration().query.expect("the kind is made of queries");
        let template = Self { kind, sources: Vec::new(), ..self.clone() };
        self.sources.iter().map(|&s| Self { sources: vec![s], ..template.clone() }).collect()
    }

    /// What jobs like this one roughly take, from this many sources in all.
    pub(crate) fn cost(&self, shape: &Shape, sources: f64) -> Cost {
        (self.kind.declaration().cost)(self, shape, sources)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_in_its_domain_and_reads_back() {
        for &kind in Kind::ALL {
            assert_eq!(Kind::named(kind.name()), Some(kind));
            for spec in kind.parameters() {
                let default = Some(spec.check(spec.default).unwrap()).filter(|text| text != "auto");
                assert_eq!(Job::new(kind, &[]).get(spec.name), default, "{kind} {}", spec.name);
            }
        }
    }
}
