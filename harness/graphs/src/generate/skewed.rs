//! Graphs whose edges are drawn independently: Kronecker, uniform and power-law.

use std::ops::Range;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::options::Options;

use super::sampling::{Alias, Scramble, Stream, Zipf};
use super::{Emit, Generator, Size, number};

/// Graph500's chances that an edge falls in each quarter of the adjacency matrix.
const QUARTERS: [f64; 4] = [0.57, 0.19, 0.19, 0.05];
/// The levels of the recursion that one draw settles.
const LEVELS: u32 = Alias::SLOTS.ilog2() / 2;

/// `degree` edges for each of `2^scale` vertices, where `draw` gives the ends of edge `i`.
struct Independent<F> {
    vertices: u64,
    degree: u64,
    directed: bool,
    scramble: Option<Scramble>,
    draw: F,
}

impl<F: Fn(u64) -> [u64; 2] + Sync> Generator for Independent<F> {
    fn size(&self) -> Size {
        Size::by_edge(self.vertices, self.directed, self.degree)
    }

    fn edges(&self, units: Range<u64>, emit: Emit) {
        let rename = |v| self.scramble.map_or(v, |scramble| scramble.apply(v)) as Vertex;
        units.map(&self.draw).for_each(|[source, target]| emit(rename(source), rename(target)));
    }
}

fn independent(
    options: &Options,
    scramble: bool,
    draw: impl Fn(u64) -> [u64; 2] + Sync + 'static,
) -> Box<dyn Generator> {
    let (vertices, degree) = (1 << number(options, "scale"), number(options, "degree"));
    let scramble = scramble.then(|| Scramble::new(vertices, stream(options, 0)));
    Box::new(Independent { vertices, degree, directed: options.flag("directed"), scramble, draw })
}

fn stream(options: &Options, purpose: u64) -> Stream {
    Stream::new(number(options, "seed"), purpose)
}

/// Each level of the recursion picks a quarter, which gives one bit of each end.
pub fn kron(options: &Options) -> Box<dyn Generator> {
    let chance = |outcome: usize| {
        let quarter = |level| 2 * (outcome >> (LEVELS + level) & 1) + (outcome >> level & 1);
        (0..LEVELS).map(|level| QUARTERS[quarter(level)]).product()
    };
    let paths = Alias::new(&(0..Alias::SLOTS).map(chance).collect::<Vec<f64>>());
    let (scale, random) = (number(options, "scale"), stream(options, 1));
    let (words, mask) = (scale.div_ceil(2 * u64::from(LEVELS)), (1 << scale) - 1);
    independent(options, options.flag("scramble"), move |edge| {
        let (mut source, mut target) = (0, 0);
        for word in 0..words {
            let bits = random.bits(edge * words + word);
            for path in [paths.draw(bits as u32), paths.draw((bits >> 32) as u32)] {
                source = source << LEVELS | u64::from(path >> LEVELS);
                target = target << LEVELS | u64::from(path & ((1 << LEVELS) - 1));
            }
        }
        [source & mask, target & mask]
    })
}

pub fn urand(options: &Options) -> Box<dyn Generator> {
    let (mask, random) = ((1 << number(options, "scale")) - 1, stream(options, 1));
    independent(options, false, move |edge| {
        let bits = random.bits(edge);
        [bits & mask, bits >> 32 & mask]
    })
}

/// Sources are skewed so that the share of vertices with out-degree `d` falls as `d^-alpha`, up to
/// a quarter of the vertices. Targets are uniform, so few edges repeat whatever the exponent.
pub fn power_law(options: &Options) -> Box<dyn Generator> {
    let (vertices, degree) = (1 << number(options, "scale"), number(options, "degree"));
    let alpha = options.real("alpha").expect("`alpha` takes only numbers");
    let sources = Zipf::new(vertices, 1.0 / (alpha - 1.0), 0.25 / degree as f64);
    let (from, to) = (stream(options, 1), stream(options, 2));
    independent(options, options.flag("scramble"), move |edge| {
        [sources.draw(from.bits(edge)), to.below(edge, vertices)]
    })
}
