//! A road-like graph: connected, planar, of low degree and long diameter.

use std::ops::Range;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::options::Options;

use super::sampling::{Scramble, Stream};
use super::{Emit, Generator, Size, number};

/// Every so many rows and columns, a main road runs unbroken.
const MAIN_ROAD_SPACING: u64 = 32;
/// The share of junctions with a second street, which gives about the 1.27 edges a vertex of the
/// DIMACS roads of the north-eastern United States.
const SECOND_STREET: f64 = 0.25;

/// A district of `streets` is 2 to this power junctions wide.
const DISTRICT_BITS: u32 = 4;

/// Junctions on a grid, numbered row by row. Each joins its western or northern neighbour, which
/// makes a spanning tree, and some join both.
struct Road {
    vertices: u64,
    width: u64,
    random: Stream,
}

pub fn create(options: &Options) -> Box<dyn Generator> {
    Box::new(Road::new(options))
}

impl Road {
    fn new(options: &Options) -> Self {
        let (scale, random) = (number(options, "scale"), Stream::new(number(options, "seed"), 0));
        Self { vertices: 1 << scale, width: 1 << scale.div_ceil(2), random }
    }
}

/// The same roads, numbered as a survey numbers them: district by district, with the districts in
/// no useful order. Neighbours mostly have near ids, yet a range of ids is not a region.
struct Streets {
    road: Road,
    side: u64,
    places: Scramble,
}

pub fn streets(options: &Options) -> Box<dyn Generator> {
    let road = Road::new(options);
    let side = (road.vertices / road.width).min(1 << DISTRICT_BITS);
    let places =
        Scramble::new(road.vertices / (side * side), Stream::new(number(options, "seed"), 1));
    Box::new(Streets { road, side, places })
}

impl Generator for Streets {
    fn size(&self) -> Size {
        self.road.size()
    }

    fn edges(&self, junctions: Range<u64>, emit: Emit) {
        let (width, side) = (self.road.width, self.side);
        let rename = |v: Vertex| {
            let (row, column) = (u64::from(v) / width, u64::from(v) % width);
            let district = self.places.apply(row / side * (width / side) + column / side);
            ((district * side + row % side) * side + column % side) as Vertex
        };
        self.road.edges(junctions, &mut |u, v| emit(rename(u), rename(v)));
    }
}

impl Generator for Road {
    fn size(&self) -> Size {
        Size::by_vertex(self.vertices, false, 2)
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
