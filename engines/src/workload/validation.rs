//! Whether a job has an answer on a graph.

use super::{Job, Sources};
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
        let (declared, min, max) = (self.kind.declaration(), shape.min_weight, shape.max_weight);
        if self.reads_weights() && !(min.is_finite() && max.is_finite()) {
            let found = if min.is_finite() { max } else { min };
            bad(&format!("needs finite weights, and the graph has {found}"))
        } else if let Some(cause) = (declared.refusal)(self, shape) {
            bad(&cause)
        } else if self.reads_weights() && min < 0.0 && !declared.allows_negative_weights {
            bad(&format!(
                "needs weights of at least 0, and the graph has the negative weight {min}"
            ))
        } else {
            Ok(())
        }
    }
}
