//! The partition-centric layout: a bin for each pair of subgraphs that an arc joins.
//!
//! All of one subgraph's outgoing bins lie together, so its scatter writes one stream, and only
//! bins that hold arcs exist, so meshes and small segments cost no table of all pairs.

use std::ops::Range;

use super::anchor::Subgraphs;
use super::compression::{AnyLists, Id, Lists};
use super::stream::BLOCK;
use crate::base::team::{Team, pieces};
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Buffer, Csr, Vertex, Weight, WeightKind, Weights};
use crate::with_weight;

/// The arcs from one subgraph to another.
#[derive(Clone)]
pub(super) struct Bin {
    pub source: u32,
    pub destination: u32,
    /// Its first message, counted from its source's first.
    pub first_message: usize,
    /// Its place among the receivers and weights.
    pub arcs: Range<usize>,
}

/// What leaves one subgraph.
#[derive(Clone, Default)]
pub(super) struct Outflow {
    /// Its place among the senders, padded to whole blocks.
    pub messages: Range<usize>,
    pub arcs: usize,
    /// The destination and index of each of its bins, by ascending destination.
    pub bins: Vec<(u32, usize)>,
}

pub(super) struct Bins {
    pub subgraphs: Subgraphs,
    /// By destination, then by source.
    pub bins: Vec<Bin>,
    /// For each subgraph.
    pub outflows: Vec<Outflow>,
    pub lists: AnyLists,
    pub weights: Weights,
    /// The messages of one dense round.
    pub inter_edges: usize,
}

/// A bin's size while counting, and its next free places while filling.
#[derive(Clone, Copy, Default)]
struct Tally {
    messages: usize,
    arcs: usize,
}

impl Bins {
    /// `weights` is the graph's kind, or none to leave them out.
    pub fn build(csr: &Csr, subgraphs: Subgraphs, weights: WeightKind) -> Self {
        let (mut bins, mut outflows, mut inter_edges) = (Vec::new(), Vec::new(), 0);
        let mut total = Tally::default();
        for (source, tallies) in (0..).zip(count(csr, &subgraphs)) {
            let start = total;
            for (destination, tally) in tallies {
                let first_message = total.messages - start.messages;
                let arcs = total.arcs..total.arcs + tally.arcs;
                bins.push(Bin { source, destination, first_message, arcs });
                total.messages += tally.messages;
                total.arcs += tally.arcs;
                inter_edges += tally.messages;
            }
            total.messages = total.messages.next_multiple_of(BLOCK);
            let (messages, arcs) = (start.messages..total.messages, total.arcs - start.arcs);
            outflows.push(Outflow { messages, arcs, bins: Vec::new() });
        }
        bins.sort_by_key(|bin| bin.destination);
        for (index, bin) in bins.iter().enumerate() {
            outflows[bin.source as usize].bins.push((bin.destination, index));
        }
        let plan = Plan { subgraphs: &subgraphs, bins: &bins, outflows: &outflows, total };
        let (lists, weights) = with_weight!(weights, W => {
            if subgraphs.segment_bits() <= u16::FREE_BITS {
                plan.fill::<u16, W>(csr)
            } else {
                plan.fill::<u32, W>(csr)
            }
        });
        Self { subgraphs, bins, outflows, lists, weights, inter_edges }
    }

    /// What a dense round streams, weights aside: both lists, and each message out and back.
    pub fn dense_round_bytes(&self, value_bytes: usize) -> u64 {
        let list_bytes = match &self.lists {
            AnyLists::Narrow(lists) => 2 * (lists.senders.len() + lists.receivers.len()),
            AnyLists::Wide(lists) => 4 * (lists.senders.len() + lists.receivers.len()),
        };
        (list_bytes + 2 * self.inter_edges * value_bytes) as u64
    }

    /// The indices of the bins that reach a subgraph.
    pub fn inflow(&self, subgraph: usize) -> Range<usize> {
        let start = |of| self.bins.partition_point(|bin| (bin.destination as usize) < of);
        start(subgraph)..start(subgraph + 1)
    }
}

/// Calls `visit(u, v, weight, destination, starts_message)` for each arc that leaves a subgraph.
/// Rows ascend, so a vertex's arcs into one subgraph are adjacent.
#[inline(always)]
fn for_each_arc<W: Weight>(
    csr: &Csr,
    subgraphs: &Subgraphs,
    source: usize,
    mut visit: impl FnMut(Vertex, Vertex, W, usize, bool),
) {
    let (arcs, span): (Arcs<W>, _) = (csr.arcs(), &subgraphs.spans()[source]);
    let locate = subgraphs.locator();
    for u in span.start as Vertex..span.end.min(csr.vertices()) as Vertex {
        let mut previous = usize::MAX;
        for (v, weight) in arcs.of(u) {
            let destination = locate(v);
            visit(u, v, weight, destination, destination != previous);
            previous = destination;
        }
    }
}

/// For each subgraph, the destination and size of each of its bins.
fn count(csr: &Csr, subgraphs: &Subgraphs) -> Vec<Vec<(u32, Tally)>> {
    let mut counts = vec![Vec::new(); subgraphs.count()];
    let start = || (vec![Tally::default(); subgraphs.count()], Vec::new());
    Team::all().fold(counts.iter_mut().enumerate(), start, |(tallies, reached), (source, bins)| {
        for_each_arc(csr, subgraphs, source, |_, _, (), destination, starts_message| {
            let tally = &mut tallies[destination];
            if tally.arcs == 0 {
                reached.push(destination);
            }
            tally.arcs += 1;
            tally.messages += usize::from(starts_message);
        });
        reached.sort_unstable();
        bins.extend(reached.drain(..).map(|to| (to as u32, std::mem::take(&mut tallies[to]))));
    });
    counts
}

/// Where everything goes, before the lists exist.
struct Plan<'a> {
    subgraphs: &'a Subgraphs,
    bins: &'a [Bin],
    outflows: &'a [Outflow],
    total: Tally,
}

impl Plan<'_> {
    fn fill<I: Id, W: Weight>(&self, csr: &Csr) -> (AnyLists, Weights) {
        let mut senders = Buffer::<I>::zeroed(self.total.messages);
        let mut receivers = Buffer::<I>::zeroed(self.total.arcs);
        let mut weights = Buffer::<W>::zeroed(self.total.arcs);
        let arcs = || self.outflows.iter().map(|outflow| outflow.arcs);
        let tasks = pieces(&mut senders, self.outflows.iter().map(|out| out.messages.len()))
            .zip(pieces(&mut receivers, arcs()).zip(pieces(&mut weights, arcs())))
            .enumerate();
        let start = || vec![Tally::default(); self.subgraphs.count()];
        Team::all().fold(tasks, start, |cursors, (source, (senders, (receivers, weights)))| {
            let cursors = &mut cursors[..];
            let mut arcs = 0;
            for &(destination, bin) in &self.outflows[source].bins {
                let bin = &self.bins[bin];
                cursors[destination as usize] = Tally { messages: bin.first_message, arcs };
                arcs += bin.arcs.len();
            }
            for_each_arc(csr, self.subgraphs, source, |u, v, weight, destination, starts| {
                let Tally { messages, arcs } = cursors[destination];
                let messages = messages + usize::from(starts);
                cursors[destination] = Tally { messages, arcs: arcs + 1 };
                senders[messages - 1] = I::new(u, false);
                (receivers[arcs], weights[arcs]) = (I::new(v, starts), weight);
                // There are more streams than the hardware prefetcher follows.
                prefetch(senders, messages + 64 / size_of::<I>());
                prefetch(receivers, arcs + 64 / size_of::<I>());
            });
        });
        (I::wrap(Lists { senders, receivers }), W::wrap(weights))
    }
}
