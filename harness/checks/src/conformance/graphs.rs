//! The graphs of the suite.

use cachewalk_engines::graph::{Graph, Vertex, Weight};
use cachewalk_engines::random;

pub fn build<W: Weight>(
    vertices: u32,
    directed: bool,
    edges: impl IntoIterator<Item = (Vertex, Vertex, W)>,
) -> Graph {
    let edges: Vec<_> = edges.into_iter().collect();
    Graph::from_edges(vertices as usize, directed, &edges).expect("the edges are in range").0
}

/// A skewed random graph whose low vertices are hubs, and whose last three are isolated.
pub fn random<W: Weight>(
    seed: u64,
    vertices: u32,
    edges: u64,
    directed: bool,
    weight: impl Fn(u32) -> W,
) -> Graph {
    let end = |i| (random::unit(seed, i).powi(2) * f64::from(vertices - 3)) as Vertex;
    let edge = |i| (end(3 * i), end(3 * i + 1), weight(random::hash(seed, 3 * i + 2) as u32));
    build(vertices, directed, (0..edges).map(edge))
}

pub fn grid(side: u32, weight: impl Fn(u32) -> u32) -> Graph {
    let cells = 0..side * side;
    let right = cells.clone().filter(|v| v % side + 1 < side).map(|v| (v, v + 1));
    let down = cells.filter(|v| v / side + 1 < side).map(|v| (v, v + side));
    let weigh = |(u, v): (u32, u32)| (u, v, weight(random::hash(u.into(), v.into()) as u32));
    build(side * side, false, right.chain(down).map(weigh))
}

/// A path through the vertices in a shuffled order, and the vertex at its middle. In id order,
/// synchronous label propagation would rightly take quadratic time.
pub fn long_path(vertices: u32) -> (Graph, Vertex) {
    let mut order: Vec<Vertex> = (0..vertices).collect();
    order.sort_by_cached_key(|&v| random::hash(5, v.into()));
    let edges = order.windows(2).map(|ends| (ends[0], ends[1], 1 + ends[0] % 3));
    (build(vertices, false, edges), order[order.len() / 2])
}

/// Seeded random graphs of every direction and kind of weight, then the awkward ones.
pub fn small() -> Vec<(&'static str, Graph)> {
    let real = |draw: u32| 0.01 + f64::from(draw % 1000) / 37.0;
    let star = |directed| build(300, directed, (1..300).map(|v| (0, v, ())));
    let heavy_path = (0..40).map(|v| (v, v + 1, u32::MAX - v));
    vec![
        ("random, directed, whole weights", random(1, 700, 4000, true, |draw| 1 + draw % 19)),
        ("random, undirected, unweighted", random(2, 600, 2500, false, |_| ())),
        ("random, undirected, real weights", random(3, 257, 900, false, real)),
        ("sparse, directed, real weights", random(4, 500, 600, true, real)),
        ("sparse, undirected, wide weights", random(5, 400, 350, false, |draw| 1 + draw % 70_000)),
        ("a grid", grid(19, |draw| 1 + draw % 19)),
        ("zero weights", random(6, 200, 700, true, |draw| draw % 3)),
        ("only zero weights", grid(5, |_| 0)),
        ("distances past 2^32", build(41, false, heavy_path)),
        ("no edges", build::<()>(70, true, [])),
        ("one vertex", build::<()>(1, false, [])),
        ("a star", star(false)),
        ("a star of sinks", star(true)),
    ]
}
