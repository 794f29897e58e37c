//! The parallel loops, frontiers and edge maps of the built-in engines, for engines of your own.
//!
//! They run on the current pool. An engine whose only parallel code is this and [`Buffer::from_fn`]
//! may say so with [`Description::on_kernel`](crate::Description::on_kernel). It then gets work, span, a
//! projected speed-up and a timeline in `cachewalk explain`.
//!
//! A breadth-first search:
//!
//! ```
//! use cachewalk_engines::graph::Graph;
//! use cachewalk_engines::parallel::{Atomics, EdgeMap};
//!
//! let (graph, _) = Graph::from_edges(4, true, &[(0, 1, ()), (1, 2, ()), (0, 2, ())])?;
//! let mut depths = [0, u32::MAX, u32::MAX, u32::MAX];
//! let (shared, mut map) = (Atomics::new(&mut depths), EdgeMap::new(graph.csr()));
//! let mut frontier = map.frontier_where(|v| v == 0);
//! while !frontier.is_empty() {
//!     frontier = map.push(
//!         frontier,
//!         |source| shared.get(source) + 1,
//!         |depth, (), to| shared.update(to, |old| (old == u32::MAX).then_some(depth)).is_some(),
//!     );
//! }
//! assert_eq!(map.edges_visited(), 3);
//! assert_eq!(depths, [0, 1, 1, u32::MAX]);
//! # Ok::<(), cachewalk_engines::Error>(())
//! ```

use std::marker::PhantomData;
use std::ops::Range;

use crate::base::grain::Grain;
use crate::base::recorder;
use crate::base::shared::{Shared, share};
use crate::base::team::Team;
#[cfg(doc)]
use crate::graph::Buffer;
use crate::graph::{Csr, Vertex, Weight};
use crate::kernel::edge_map::{self, Policy};
use crate::kernel::frontier::{Encoding, VertexSubset, vertex_map};
use crate::kernel::gather;
use crate::workload::Value;

pub use crate::kernel::edge_map::{PullFunction, PushFunction};
pub use crate::kernel::gather::Fold;

/// Items that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 12);

/// Divides `0..len` among the threads, and returns each range's result in order.
///
/// ```
/// let sums = cachewalk_engines::parallel::map_ranges(100_000, |range| range.sum::<usize>());
/// assert_eq!(sums.iter().sum::<usize>(), 4_999_950_000);
/// ```
pub fn map_ranges<T: Send>(len: usize, work: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    Team::all().map(Team::all().ranges(GRAIN, len), work)
}

/// Divides a slice among the threads. `work` gets each chunk after the index of its first item.
///
/// ```
/// let mut squares = vec![0; 10_000];
/// cachewalk_engines::parallel::for_each_chunk(&mut squares, |first, chunk| {
///     (first..).zip(chunk).for_each(|(index, square)| *square = index * index);
/// });
/// assert_eq!(squares[9_000], 81_000_000);
/// ```
pub fn for_each_chunk<T: Send>(slice: &mut [T], work: impl Fn(usize, &mut [T]) + Sync) {
    Team::all().each_chunk(GRAIN, slice, work);
}

/// Sets each vertex's total to the [`Fold`] of all its in-neighbours' messages: a sparse
/// matrix-vector product, as in a step of PageRank. `incoming` is the transposed graph.
///
/// # Panics
/// Unless there is a message and a total for each vertex.
pub fn pull<F: Fold>(incoming: &Csr, messages: &[F::Value], totals: &mut [F::Value]) {
    gather::pull::<F>(Team::all(), incoming, messages, totals);
}

/// Runs `code` under a name, by which work, span and the timeline are broken down.
pub fn phase<T>(name: &'static str, code: impl FnOnce() -> T) -> T {
    recorder::phase(name, code)
}

/// A value for each vertex that threads read and write at once, for as long as it is borrowed.
/// Accesses are relaxed: the end of a loop or an edge map orders them.
#[derive(Clone, Copy)]
pub struct Atomics<'a, V: Value>(&'a [Shared<V>]);

impl<'a, V: Value> Atomics<'a, V> {
    /// Views the values as atomic.
    pub fn new(values: &'a mut [V]) -> Self {
        Self(share(values))
    }

    /// A vertex's value.
    #[inline(always)]
    pub fn get(self, v: Vertex) -> V {
        self.0[v as usize].get()
    }

    /// Overwrites a vertex's value, as a pull may.
    #[inline(always)]
    pub fn set(self, v: Vertex, value: V) {
        self.0[v as usize].set(value);
    }

    /// Replaces a vertex's value by what `change` makes of it, unless that is `None`, and returns
    /// the value replaced. `change` is called again if another thread got there first.
    #[inline(always)]
    pub fn update(self, v: Vertex, change: impl Fn(V) -> Option<V>) -> Option<V> {
        self.0[v as usize].update(change)
    }

    /// As [`update`](Self::update), with no atomic instruction if this thread is `alone`.
    #[inline(always)]
    pub fn update_unless(
        self,
        alone: bool,
        v: Vertex,
        change: impl Fn(V) -> Option<V>,
    ) -> Option<V> {
        self.0[v as usize].update_unless(alone, change)
    }
}

/// The vertices that are active in one round.
pub struct Frontier(VertexSubset);

impl Frontier {
    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether no vertex is active.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Ligra's `vertexMap`: shows `action` every vertex, in parallel.
    pub fn for_each(&mut self, action: impl Fn(Vertex) + Sync) {
        vertex_map(Team::all(), self.0.list(Team::all()), action);
    }
}

/// Ligra's `edgeMap` over one graph. A push divides the row of a hub among the threads.
pub struct EdgeMap<'g>(edge_map::EdgeMap<'g>);

impl<'g> EdgeMap<'g> {
    /// An edge map that has visited nothing yet.
    pub fn new(outgoing: &'g Csr) -> Self {
        Self(edge_map::EdgeMap::new(outgoing, None, Policy::new(1.0, Encoding::Bits)))
    }

    /// Lets [`apply`](Self::apply) pull over `incoming`, the transposed graph, whenever a frontier
    /// and its arcs exceed `threshold` times all arcs. Ligra's threshold is 0.05.
    ///
    /// # Panics
    /// If the two graphs differ in their number of vertices.
    #[must_use]
    pub fn pulling(mut self, incoming: &'g Csr, threshold: f64) -> Self {
        assert_eq!(incoming.vertices(), self.0.vertices(), "the in-arcs are of another graph");
        (self.0.inward, self.0.policy.threshold) = (Some(incoming), threshold);
        self
    }

    /// The frontier of these distinct vertices.
    pub fn frontier_of(&self, vertices: Vec<Vertex>) -> Frontier {
        Frontier(self.0.subset(vertices))
    }

    /// Applies `function` to the arcs that leave the frontier, and returns the vertices that it
    /// chose. It pushes from a small frontier, and [pulls](Self::pulling) from a large one.
    pub fn apply(&mut self, mut frontier: Frontier, function: &impl PullFunction) -> Frontier {
        Frontier(self.0.apply(&mut frontier.0, function))
    }

    /// The frontier of the vertices that pass `test`, which sees each vertex once.
    pub fn frontier_where(&self, test: impl Fn(Vertex) -> bool + Sync) -> Frontier {
        Frontier(self.0.filter(test))
    }

    /// Asks each vertex of the frontier for its `message`, and has `deliver` bring that down each of
    /// its arcs, with the arc's weight and target. `W` is the graph's type of weight, or `()`.
    ///
    /// Returns the targets for which `deliver` returned true, which it should do once at most for each.
    pub fn push<M: Copy + Send, W: Weight>(
        &mut self,
        mut frontier: Frontier,
        message: impl Fn(Vertex) -> M + Sync,
        deliver: impl Fn(M, W, Vertex) -> bool + Sync,
    ) -> Frontier {
        Frontier(self.0.push(&mut frontier.0, &Closures { message, deliver, types: PhantomData }))
    }

    /// The arcs that it has followed so far.
    pub fn edges_visited(&self) -> u64 {
        self.0.tally.edges_visited
    }
}

struct Closures<F, G, M, W> {
    message: F,
    deliver: G,
    types: PhantomData<fn(M, W)>,
}

impl<F, G, M: Copy + Send, W: Weight> PushFunction for Closures<F, G, M, W>
where
    F: Fn(Vertex) -> M + Sync,
    G: Fn(M, W, Vertex) -> bool + Sync,
{
    type Weight = W;
    type Message = M;

    #[inline(always)]
    fn message(&self, u: Vertex) -> M {
        (self.message)(u)
    }

    #[inline(always)]
    fn push(&self, message: M, weight: W, v: Vertex, _alone: bool) -> bool {
        (self.deliver)(message, weight, v)
    }
}
