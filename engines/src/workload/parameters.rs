//! The parameters that each kind of job takes, with their defaults.

use super::{Job, Kind, Precision};
use crate::base::options::{Domain, OptionSpec, SettingError};
use crate::graph::Vertex;

impl Kind {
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
}
