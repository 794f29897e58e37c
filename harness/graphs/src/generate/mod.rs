//! Seeded graph generators. Every edge is a pure function of the seed and its position, worked out
//! with whole numbers and exactly rounded arithmetic, so no thread count or platform changes it.

mod crawl;
mod ratings;
mod recipe;
mod road;
mod sampling;
mod skewed;
mod social;
mod web;

use std::ops::Range;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::options::Options;
pub use recipe::Recipe;

/// How large a generator's graph is. Work is shared out in units: an edge, or a vertex's edges.
pub struct Size {
    pub vertices: u64,
    pub directed: bool,
    pub units: u64,
    /// About how many edges a unit gives; at least 1.
    pub edges_per_unit: u64,
}

impl Size {
    /// Of a graph that is made a vertex at a time.
    fn by_vertex(vertices: u64, directed: bool, degree: u64) -> Self {
        Self { vertices, directed, units: vertices, edges_per_unit: degree }
    }

    /// Of a graph that is made an edge at a time.
    fn by_edge(vertices: u64, directed: bool, degree: u64) -> Self {
        Self { vertices, directed, units: vertices * degree, edges_per_unit: 1 }
    }
}

/// Takes a source and a target.
pub type Emit<'a> = &'a mut dyn FnMut(Vertex, Vertex);
type Weights<'a> = Box<dyn Fn(Vertex, Vertex) -> u32 + Sync + 'a>;

pub trait Generator: Sync {
    fn size(&self) -> Size;

    /// Gives the edges of these units. Self-loops and repeats are cleaned away later.
    fn edges(&self, units: Range<u64>, emit: Emit);

    /// The weight of each arc, if the graph has weights of its own.
    fn weigh(&self) -> Option<Weights<'_>> {
        None
    }
}

/// The value of a key that takes only whole numbers.
fn number(options: &Options, key: &str) -> u64 {
    options.integer(key).expect("the key's domain is whole numbers")
}
