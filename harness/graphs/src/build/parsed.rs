//! What a reader returns.

use super::numbering::{Naming, Vertices};

/// What a reader learnt besides the edges.
pub struct Parsed {
    pub vertices: Vertices,
    pub directed: bool,
    pub weighted: bool,
    /// What it had to assume, and how to say otherwise.
    pub notes: Vec<String>,
}

impl Parsed {
    pub fn new(naming: Naming, directed: bool, weighted: bool) -> Self {
        Self { vertices: Vertices::Shared(naming), directed, weighted, notes: Vec::new() }
    }

    /// An undirected graph whose sources and targets are different vertices, whatever their ids.
    pub fn bipartite(sides: [(&'static str, Naming); 2], weighted: bool) -> Self {
        Self { vertices: Vertices::Bipartite(sides), directed: false, weighted, notes: Vec::new() }
    }
}
