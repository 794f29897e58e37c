//! Whether a job has an answer on a graph.

use super::{Job, Kind, Sources};
use crate::graph::Shape;
use crate::{Error, Result};

impl Job {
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
}
