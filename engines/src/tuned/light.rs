//! Putting heavy arcs off while the bulk of a graph is being reached.
//!
//! In a small-world graph most arcs join vertices whose distances differ by less than the arc
//! weighs, so relaxing them is wasted. For a *window* as wide as the lightest heavy arc, only light
//! arcs can settle anything, and only they are read. By its end few vertices may be left, which then
//! pull from all their in-arcs. Otherwise the arcs that were put off are pushed after all.
//! For widest paths, the wide arcs are the light ones.

use std::ops::Range;

use super::sampling::{mean_over_arcs, sampled_arcs};
use crate::base::shared::Shared;
use crate::graph::{Arcs, Csr, Graph, Vertex, Weight};
use crate::workload::Propagation;
use crate::workload::selective::{key, of_arc};

/// A window opens once this share of the arcs has been reached,
const OPENS_AT: f64 = 0.002;
/// and only until this one has.
const POINTLESS_AT: f64 = 0.75;
/// Vertices between asking for a row and pulling from it.
const AHEAD: Vertex = 8;

/// The share of arcs that count as light by default. Light arcs must reach most of the graph, which
/// takes a few of them at the end of a typical arc.
pub(super) fn default_share(graph: &Graph) -> f64 {
    let csr = graph.csr();
    let typical_degree = mean_over_arcs(csr, |u, _| (csr.degree(u) as f64).ln()).exp();
    if typical_degree < 16.0 { 0.0 } else { (8.0 / typical_degree).clamp(0.125, 0.25) }
}

pub(super) struct Light<P: Propagation> {
    /// The out-arcs that are better than `heavy`.
    arcs: Csr,
    heavy: P::Weight,
    incoming: Graph,
}

impl<P: Propagation> Light<P> {
    /// Keeps at most about `share` of the arcs. `None` if that is none, as when all weigh the same.
    pub fn new(graph: &Graph, share: f64, incoming: impl FnOnce() -> Graph) -> Option<Self> {
        let csr = graph.csr();
        let weights = P::Weight::view(csr.weights().as_slice());
        let mut sample: Vec<_> = sampled_arcs(csr).map(|arc| weights[arc]).collect();
        sample.sort_by_key(|&weight| key::<P>(of_arc::<P>(weight)));
        let heavy = *sample.get((sample.len() as f64 * share) as usize)?;
        let is_light = |weight| P::improves(of_arc::<P>(weight), of_arc::<P>(heavy));
        let count =
            |v| csr.arcs::<P::Weight>().weights(v).iter().filter(|&&it| is_light(it)).count();
        let fill = |v, (): &mut (), targets: &mut [Vertex], weights: &mut [P::Weight]| {
            // Every arc is written, and only some are kept, which takes no branch.
            let mut kept = 0;
            for arc in csr.arcs::<P::Weight>().of(v) {
                let Some(target) = targets.get_mut(kept) else { break };
                (*target, weights[kept]) = arc;
                kept += usize::from(is_light(arc.1));
            }
        };
        is_light(sample[0]).then(|| Self {
            arcs: Csr::from_rows(csr.vertices(), count, fill),
            heavy,
            incoming: incoming(),
        })
    }

    pub fn name_arrays(&self) {
        self.arcs.name_arrays();
        self.incoming.csr().name_arrays();
    }

    /// An empty window, if one is likely to pay after `reached` arcs.
    pub fn open(&self, reached: u64) -> Option<Window<P::Value>> {
        let share = reached as f64 / self.incoming.csr().arc_count() as f64;
        let window = Window { end: P::IDENTITY, deferred: Vec::new(), arcs: 0 };
        (OPENS_AT..POINTLESS_AT).contains(&share).then_some(window)
    }

    /// Puts off the heavy arcs of a frontier that has `volume` arcs, and returns the light ones.
    pub fn defer(
        &self,
        window: &mut Window<P::Value>,
        frontier: &[(Vertex, P::Value)],
        volume: u64,
    ) -> Arcs<'_, P::Weight> {
        let reaches = frontier.iter().map(|&(_, distance)| P::along(distance, self.heavy));
        window.end = reaches.fold(window.end, P::combine);
        window.deferred.extend(frontier);
        window.arcs += volume;
        self.arcs.arcs()
    }

    /// Whether pulling to what is left, after `reached` arcs, beats pushing what was put off.
    pub fn pulls(&self, window: &Window<P::Value>, reached: u64) -> bool {
        let csr = self.incoming.csr();
        csr.arc_count().saturating_sub(reached) + csr.vertices() as u64 / 4 < window.arcs
    }

    /// Gives those of `vertices` that lie beyond `end` the best offer of their in-arcs, and reports
    /// each that improves. No other thread may write to them. Returns the arcs read.
    pub fn pull(
        &self,
        vertices: Range<usize>,
        end: P::Value,
        distances: &[Shared<P::Value>],
        mut improved: impl FnMut(Vertex, P::Value),
    ) -> u64 {
        let (arcs, mut read) = (self.incoming.csr().arcs::<P::Weight>(), 0);
        let (first, last) = (vertices.start as Vertex, vertices.end as Vertex - 1);
        for v in first..=last {
            let later = v.saturating_add(AHEAD).min(last);
            if P::improves(end, distances[later as usize].get()) {
                arcs.prefetch_row(later);
            }
            let held = distances[v as usize].get();
            if P::improves(end, held) {
                let offer = |(u, weight)| P::along(distances[u as usize].get(), weight);
                let best = arcs.of(v).map(offer).fold(held, P::combine);
                if P::improves(best, held) {
                    distances[v as usize].set(best);
                    improved(v, best);
                }
                read += arcs.degree(v) as u64;
            }
        }
        read
    }
}

/// The vertices that have relaxed only their light arcs.
pub(super) struct Window<V> {
    /// None of their heavy arcs offers better than this.
    pub end: V,
    pub deferred: Vec<(Vertex, V)>,
    /// All their arcs.
    pub arcs: u64,
}
