//! A graph's size, as far as it can be known without building or downloading the graph.

use cachewalk_engines::graph::{Shape, WeightKind};

use super::catalogue::Entry;
use super::generate::Generator;
use super::reference::Origin;
use super::{Cache, GraphRef};

/// The units of a generator whose edges are counted.
const SAMPLE: u64 = 1 << 12;

pub struct Outline {
    /// A generator's arcs are those drawn, of which some will be dropped as repeats.
    pub shape: Shape,
    /// Whether it is known to have no hubs and no locality.
    pub uniform: bool,
    /// The catalogue's entry, if its file is not here.
    pub download: Option<&'static Entry>,
}

impl Outline {
    /// `None` for a file that has not been stored. `gains_weights` says that it gets weights if it
    /// has none.
    pub fn of(graph: &GraphRef, gains_weights: bool, cache: &Cache) -> Option<Self> {
        let shape = |vertices: u64, edges: u64, directed: bool, weighted: bool| {
            let directed = directed && !graph.undirected;
            let arcs = if directed { edges } else { edges.saturating_mul(2) };
            let shape = Shape::new(vertices as usize, arcs, directed);
            let weighted = weighted || gains_weights || graph.weights.is_some();
            if weighted { shape.weighted(WeightKind::Integer, 1.0, 1.0) } else { shape }
        };
        let mut download = None;
        let shape = match graph.origin().ok()? {
            Origin::Generator(recipe) => {
                let generator = recipe.generator();
                let (size, weighted) = (generator.size(), generator.weigh().is_some());
                shape(size.vertices, drawn_edges(&*generator), size.directed, weighted)
            }
            Origin::Catalogue(entry) => {
                download = Some(entry).filter(|entry| cache.file_of(entry).is_none());
                shape(entry.vertices, entry.edges, !entry.undirected, entry.weighted)
            }
            Origin::File(_) => cache.without_building().store(graph, None).ok()?.shape(),
            Origin::StandardInput => return None,
        };
        Some(Self { shape, uniform: graph.source.starts_with("urand:"), download })
    }
}

/// From a sample of the units, spread by an odd step so that it follows no pattern of the graph.
fn drawn_edges(generator: &dyn Generator) -> u64 {
    let units = generator.size().units;
    let sample = (0..units).step_by((units / SAMPLE) as usize | 1);
    let (mut taken, mut edges) = (0u64, 0u64);
    for unit in sample {
        taken += 1;
        generator.edges(unit..unit + 1, &mut |_, _| edges += 1);
    }
    // A count that no disk could hold need not be exact, but must leave room to be multiplied.
    (edges as f64 / taken.max(1) as f64 * units as f64).min(1e16) as u64
}
