//! The sparse path: only active vertices send, and each message carries its destination's id.

use std::ops::Range;

use super::bins::Bins;
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Csr, Vertex};
use crate::workload::{Propagation, Value};

/// Active vertices between the one being read and the one whose row is asked for.
const LOOKAHEAD: usize = 8;

/// A destination's id, in the low bytes of a value, and what reaches it.
pub(super) type SparseMessage<V> = [V; 2];

#[inline(always)]
fn addressed<V: Value>(v: Vertex, message: V) -> SparseMessage<V> {
    let mut address = V::ZERO;
    bytemuck::bytes_of_mut(&mut address)[..size_of::<Vertex>()].copy_from_slice(&v.to_ne_bytes());
    [address, message]
}

#[inline(always)]
pub(super) fn open<V: Value>([address, message]: SparseMessage<V>) -> (Vertex, V) {
    (bytemuck::pod_read_unaligned(&bytemuck::bytes_of(&address)[..size_of::<Vertex>()]), message)
}

/// Sorts the messages of a subgraph's active vertices by destination subgraph.
pub(super) struct Sorter<'a> {
    pub bins: &'a Bins,
    pub csr: &'a Csr,
    pub subgraph: usize,
    /// One for each subgraph; zero between scatters.
    pub cursors: &'a mut [usize],
}

impl Sorter<'_> {
    /// Writes a message for each arc of `active`, whose vertices send `outgoing(v)`, and calls
    /// `post(destination, bin, messages)` for each bin that got any.
    #[inline(always)]
    pub fn scatter<P: Propagation>(
        self,
        active: &[Vertex],
        outbox: &mut [SparseMessage<P::Value>],
        outgoing: impl Fn(Vertex) -> P::Value,
        mut post: impl FnMut(usize, usize, Range<usize>),
    ) {
        let Self { bins, csr, subgraph, cursors } = self;
        let (locate, arcs): (_, Arcs<P::Weight>) = (bins.subgraphs.locator(), csr.arcs());
        let ahead = |place: usize| active.get(place + LOOKAHEAD).map(|&u| arcs.range(u).start);
        for (place, &u) in active.iter().enumerate() {
            ahead(place).inspect(|&row| prefetch(csr.targets(), row));
            arcs.neighbors(u).iter().for_each(|&v| cursors[locate(v)] += 1);
        }
        let mut start = 0;
        for &(destination, bin) in &bins.outflows[subgraph].bins {
            let count = std::mem::replace(&mut cursors[destination as usize], start);
            if count > 0 {
                post(destination as usize, bin, start..start + count);
                start += count;
            }
        }
        for (place, &u) in active.iter().enumerate() {
            ahead(place).inspect(|&row| prefetch(csr.targets(), row));
            let message = outgoing(u);
            for (v, weight) in arcs.of(u) {
                let cursor = &mut cursors[locate(v)];
                let slot = std::mem::replace(cursor, *cursor + 1);
                outbox[slot] = addressed(v, P::along(message, weight));
                // There are more streams than the hardware prefetcher follows.
                prefetch(outbox, slot + 128 / size_of::<SparseMessage<P::Value>>());
            }
        }
        bins.outflows[subgraph].bins.iter().for_each(|&(to, _)| cursors[to as usize] = 0);
    }
}
