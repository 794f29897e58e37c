//! One algorithm with its sources and parameters.

use super::{Kind, Sources};
use crate::base::options::{OptionSpec, SettingError};
use crate::graph::{Shape, Vertex};
use crate::{Error, Result};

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
    /// A job with default parameters.
    pub fn new(kind: Kind, sources: &[Vertex]) -> Self {
        let mut job = Self {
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
        };
        for parameter in kind.parameters() {
            job.set(parameter.name, parameter.default).expect("a default is in its domain");
        }
        job
    }

    /// Sets one parameter from text.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        fn read<T: std::str::FromStr>(text: &str) -> T {
            text.parse().unwrap_or_else(|_| unreachable!("`{text}` was checked against its domain"))
        }
        let text = &OptionSpec::find(&self.kind.parameters(), key)?.check(value)?;
        match key {
            "iterations" => self.iterations = read(text),
            "damping" => self.damping = read(text),
            "precision" if text == "f32" => self.precision = Precision::F32,
            "precision" => self.precision = Precision::F64,
            "tolerance" => self.tolerance = read(text),
            "alpha" => self.alpha = text.parse().ok(),
            "epsilon" => self.epsilon = read(text),
            "weighted" => self.weighted = read(text),
            "seed" => self.seed = read(text),
            "steps" => self.steps = read(text),
            "factors" => self.factors = read(text),
            "step" => self.step = read(text),
            "regularization" => self.regularization = read(text),
            _ => unreachable!("`{key}` is declared, so it has a field"),
        }
        Ok(())
    }

    /// The source of a job that takes one.
    pub fn source(&self) -> Option<Vertex> {
        self.sources.first().copied().filter(|_| self.kind.sources() == Sources::One)
    }

    /// Whether the answer depends on the graph's weights.
    pub fn reads_weights(&self) -> bool {
        use Kind::{Adsorption, Cf, Custom, Landmarks, Sssp, Sswp};
        self.weighted || matches!(self.kind, Sssp | Sswp | Landmarks | Adsorption | Cf | Custom(_))
    }

    /// Checks that the job has an answer on such a graph.
    #[doc(hidden)]
    pub fn validate(&self, shape: &Shape) -> Result<()> {
        let bad = |cause: &str| Err(Error::BadInput(format!("`{}` {cause}", self.kind)));
        match (self.kind.sources(), self.sources.len()) {
            (Sources::None, 1..) => return bad("takes no source"),
            (Sources::One, 0 | 2..) => return bad("takes one source a job"),
            (Sources::Many, 0) => return bad("needs at least one source"),
            _ => {}
        }
        if shape.vertices == 0 {
            return bad("needs a graph with at least one vertex");
        }
        if self.sources.iter().any(|&source| source as usize >= shape.vertices) {
            return bad("was given a source that is not in the graph");
        }
        // An undirected graph's greatest eigenvalue is at least its mean degree. Where `alpha` is
        // just its inverse, as on a ring, changes neither fade nor grow and a run would never end.
        let is_too_large = |alpha: f64| alpha * shape.arcs as f64 >= shape.vertices as f64;
        if self.kind == Kind::Katz && !shape.directed && self.alpha.is_some_and(is_too_large) {
            return bad("diverges with an `alpha` of 1 over the mean degree or more: lower it");
        }
        if !self.reads_weights() {
            return Ok(());
        }
        let (min, max) = (shape.min_weight, shape.max_weight);
        if !(min.is_finite() && max.is_finite()) {
            let found = if min.is_finite() { max } else { min };
            bad(&format!("needs finite weights, and the graph has {found}"))
        } else if min <= 0.0 && self.kind == Kind::Bc {
            bad(&format!("by weight needs weights above 0, and the graph has {min}"))
        } else if min < 0.0 && self.kind != Kind::Cf {
            bad(&format!(
                "needs weights of at least 0, and the graph has the negative weight {min}"
            ))
        } else {
            Ok(())
        }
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
