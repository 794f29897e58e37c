//! The propagations that solve `x = b + Mx` by passing on changes: `pagerank-delta`, `katz` and
//! `adsorption`. At every moment a vertex's pending change is its residual, `(b + Mx - x)[v]`.

use std::marker::PhantomData;

use super::declaration::{Answer, Cost, Declaration, Fact, Parameter, parameter};
use super::{Combine, Facts, Job, Kind, Output, Propagation, Sources, Values};
use crate::base::options::Domain::{Integer, Real};
use crate::graph::{Buffer, Shape, Vertex, Weight};
use crate::{Error, Result, random};

pub(super) const PAGERANK_DELTA: Declaration = Declaration {
    parameters: &[
        parameter!(damping, Real(0.0, 0.999), "0.85", "the chance of following an arc"),
        parameter!(
            tolerance,
            Real(1e-12, 1.0),
            "1e-6",
            "the greatest L1 distance from the fixed point"
        ),
    ],
    needs: Some(Fact::OutDegrees),
    cost,
    ..Declaration::new("pagerank-delta", Sources::None, Answer::Numbers)
};

pub(super) const ADSORPTION: Declaration = Declaration {
    parameters: &[
        parameter!(
            damping,
            Real(0.0, 0.999),
            "0.85",
            "the share of a value that comes from neighbours"
        ),
        RESIDUAL,
        parameter!(seed, Integer(0, u64::MAX), "1", "seeds each vertex's injected value"),
    ],
    reads_weights: |_| true,
    needs: Some(Fact::InWeights),
    cost,
    ..Declaration::new("adsorption", Sources::None, Answer::Numbers)
};

pub(super) const KATZ: Declaration = Declaration {
    parameters: &[
        parameter!(
            alpha,
            Real(0.0, 1.0),
            "auto",
            "attenuation; auto is 0.85 / max in-degree",
            "auto"
        ),
        RESIDUAL,
    ],
    refusal: katz_divergence,
    needs: Some(Fact::InDegrees),
    cost,
    ..Declaration::new("katz", Sources::None, Answer::Numbers)
};

const RESIDUAL: Parameter =
    parameter!(tolerance, Real(1e-12, 1.0), "1e-6", "the greatest residual left at any vertex");

fn cost(job: &Job, _: &Shape, _: f64) -> Cost {
    Cost::new(8.0, 32.0, -15.0 * job.tolerance.log10())
}

/// An undirected graph's greatest eigenvalue is at least its mean degree. Where `alpha` is just its
/// inverse, as on a ring, changes neither fade nor grow and a run would never end.
fn katz_divergence(job: &Job, shape: &Shape) -> Option<String> {
    (!shape.directed && job.alpha? * shape.arcs as f64 >= shape.vertices as f64)
        .then(|| "diverges with an `alpha` of 1 over the mean degree or more: lower it".into())
}

/// A Katz change beyond this has diverged. It is held back, so that the run ends and says so.
const DIVERGED: f64 = 1e100;

enum System {
    /// `b = (1 - d) / n`, and `u` shares `d` among its out-arcs. Sinks leak; spreading their rank
    /// evenly would only scale the solution, so normalising it gives Graphalytics' fixed point.
    PageRank { start: f64 },
    /// `b = 1`, and every arc carries `alpha`.
    Katz,
    /// `x[v] = (1 - d) I[v] + d Σ w(u, v) x[u] / W[v]`, where `W[v]` sums the weights into `v`.
    /// The vertices hold `W[v] x[v]`, so that a message does not depend on where it is going.
    Adsorption { seed: u64 },
}

pub(super) struct Linear<'f, W> {
    system: System,
    /// `d` or `alpha`.
    factor: f64,
    /// The greatest change that may stay pending.
    threshold: f64,
    facts: &'f Facts,
    weight: PhantomData<W>,
}

impl<'f, W> Linear<'f, W> {
    pub fn new(job: &Job, facts: &'f Facts) -> Self {
        let (system, factor, threshold) = match job.kind {
            Kind::Katz => {
                let safe = 0.85 / f64::from(facts.max_in_degree.max(1));
                (System::Katz, job.alpha.unwrap_or(safe), job.tolerance)
            }
            Kind::Adsorption => (System::Adsorption { seed: job.seed }, job.damping, job.tolerance),
            _ => {
                // With residuals r, the normalised answer is within 2|r| / ((1 - d)|x|) of the
                // fixed point in L1, and |x| is at least 1 - d.
                let start = (1.0 - job.damping) / facts.shape.vertices as f64;
                let threshold = job.tolerance * (1.0 - job.damping) * start / 2.0;
                (System::PageRank { start }, job.damping, threshold)
            }
        };
        Self { system, factor, threshold, facts, weight: PhantomData }
    }

    /// `W[v]`, or 1 where nothing arrives.
    #[inline(always)]
    fn in_weight(&self, v: Vertex) -> f64 {
        let sum = self.facts.in_weights[v as usize];
        if sum > 0.0 { sum } else { 1.0 }
    }
}

impl<W: Weight> Propagation for Linear<'_, W> {
    type Value = f64;
    type Weight = W;
    const COMBINE: Combine = Combine::Sum;
    const IDENTITY: f64 = 0.0;
    const LINEAR: bool = true;
    const EMPTY_PATH: f64 = 1.0;

    #[inline(always)]
    fn initial(&self, v: Vertex, _: Option<Vertex>) -> f64 {
        match self.system {
            System::PageRank { start } => start,
            System::Katz => 1.0,
            System::Adsorption { seed } => {
                let injected = random::unit(seed, self.facts.original_id(v).into());
                (1.0 - self.factor) * injected * self.in_weight(v)
            }
        }
    }

    #[inline(always)]
    fn emit(&self, v: Vertex, change: f64) -> f64 {
        let change = change * self.factor;
        match self.system {
            System::PageRank { .. } => {
                change / f64::from(self.facts.out_degrees[v as usize].max(1))
            }
            System::Katz => change,
            System::Adsorption { .. } => change / self.in_weight(v),
        }
    }

    #[inline(always)]
    fn along(message: f64, weight: W) -> f64 {
        message * weight.real()
    }

    #[inline(always)]
    fn extend(change: f64, coefficient: f64) -> f64 {
        change * coefficient
    }

    #[inline(always)]
    fn is_significant(&self, v: Vertex, change: f64) -> bool {
        match self.system {
            System::PageRank { .. } => change.abs() > self.threshold,
            System::Katz => change.abs() > self.threshold && change.abs() < DIVERGED,
            System::Adsorption { .. } => change.abs() > self.threshold * self.in_weight(v),
        }
    }

    fn finish(&self, mut values: Buffer<f64>, _: Option<Vertex>) -> Result<Output> {
        match self.system {
            System::PageRank { .. } => {
                let total: f64 = values.chunks(4096).map(|chunk| chunk.iter().sum::<f64>()).sum();
                values.iter_mut().for_each(|value| *value /= total);
            }
            // A held-back change came from at most 2^32 neighbours, so one of them is this large.
            System::Katz if values.iter().any(|value| value.abs() > DIVERGED * 1e-20) => {
                let cause = format!("`katz` diverges with alpha {}: lower it", self.factor);
                return Err(Error::BadInput(cause));
            }
            System::Katz => {}
            System::Adsorption { .. } => {
                (0..).zip(values.iter_mut()).for_each(|(v, value)| *value /= self.in_weight(v));
            }
        }
        Ok(Output::PerVertex(Values::F64(values)))
    }
}
