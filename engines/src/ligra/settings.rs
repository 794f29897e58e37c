//! The engine's options.

use crate::base::options::Domain;
use crate::base::typed_options::options;
use crate::base::vector::VectorChoice;

options! {
    pub(super) struct Settings {
        /// threads on one job or source; the rest take other jobs meanwhile
        threads_per_job: Option<usize> = "all",
        /// the share of all arcs beyond which a frontier, with its arcs, is dense
        threshold: f64 = "0.05" in Domain::Real(0.0, 2.0),
        /// pass a change on within the round that made it
        asynchronous: bool = "false",
        /// make more threads than cores advance together, to count updates; times mean nothing
        lockstep: bool = "false",
        /// the vector instructions to use
        vector: VectorChoice = "auto",
    }
}
