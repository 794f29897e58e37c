//! A road-like graph: connected, planar, of low degree and long diameter.

use std::ops::Range;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::options::Options;

use super::sampling::Stream;
use super::{Emit, Generator, Size, number};

/// Every so many rows and columns, a main road runs unbroken.
const MAIN_ROAD_SPACING: u64 = 32;
/// The share of junctions with a second street, which gives about the 1.27 edges a vertex of the
/// DIMACS roads of the north-eastern United States.
const SECOND_STREET: f64 = 0.25;

/// Junctions on a grid, numbered row by row. Each joins its western or northern neighbour, which
/// makes a spanning tree, and some join both.
struct Road {
    vertices: u64,
    width: u64,
    random: Stream,
}

pub fn create(options: &Options) -> Box<dyn Generator> {
    let (scale, random) = (number(options, "scale"), Stream::new(number(options, "seed"), 0));
    Box::new(Road { vertices: 1 << scale, width: 1 << scale.div_ceil(2), random })
}

impl Generator for Road {
    fn size(&self) -> Size {
        Size { vertices: self.vertices, directed: false, units: self.vertices, edges_per_unit: 2 }
    }

    fn edges(&self, junctions: Range<u64>, emit: Emit) {
        for v in junctions {
            let (row, column) = (v / self.width, v % self.width);
            let both = self.random.unit(2 * v) < SECOND_STREET;
            let west = self.random.unit(2 * v + 1) < 0.5;
            if column > 0 && (both || west || row.is_multiple_of(MAIN_ROAD_SPACING)) {
                emit(v as Vertex, (v - 1) as Vertex);
            }
            if row > 0 && (both || !west || column.is_multiple_of(MAIN_ROAD_SPACING)) {
                emit(v as Vertex, (v - self.width) as Vertex);
            }
        }
    }
}
