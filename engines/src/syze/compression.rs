//! Edge compression (section 3.3): a vertex sends one message to each subgraph that it reaches,
//! and the top bit of a destination's id marks the first arc of each message.
//!
//! Ids are stored relative to their subgraph. The top bit therefore limits a subgraph, not the
//! graph, and subgraphs of up to 2^15 vertices need only 16 bits an arc.

use bytemuck::Pod;

use crate::graph::{Buffer, Vertex};

/// The largest subgraph whose ids leave a top bit free has 2 to this power vertices.
pub(super) const MAX_SEGMENT_BITS: u32 = <u32 as Id>::FREE_BITS;
/// Arcs that [`expand`] takes at a time.
const UNROLL: usize = 8;
/// [`expand`] needs this many readable values after a bin's messages.
pub(super) const SLACK: usize = 2 * UNROLL;

/// A vertex's place in its subgraph, under the compress bit.
pub(super) trait Id: Pod + Send + Sync {
    /// The bits below the compress bit.
    const FREE_BITS: u32 = 8 * size_of::<Self>() as u32 - 1;

    /// Keeps the low bits of `v`, which include its place in any subgraph that this type serves.
    fn new(v: Vertex, starts_message: bool) -> Self;
    fn bits(self) -> usize;
    fn wrap(lists: Lists<Self>) -> AnyLists;
}

macro_rules! id {
    ($($id:ty => $variant:ident),*) => {$(
        impl Id for $id {
            #[inline(always)]
            fn new(v: Vertex, starts_message: bool) -> Self {
                (v as $id) & (<$id>::MAX >> 1) | <$id>::from(starts_message) << Self::FREE_BITS
            }
            #[inline(always)]
            fn bits(self) -> usize {
                self as usize
            }
            fn wrap(lists: Lists<Self>) -> AnyLists {
                AnyLists::$variant(lists)
            }
        }
    )*};
}
id!(u16 => Narrow, u32 => Wide);

/// The prebuilt lists of the dense path, bin after bin.
pub(super) struct Lists<I> {
    /// For each message, the vertex that sends it.
    pub senders: Buffer<I>,
    /// For each arc, the vertex that it reaches.
    pub receivers: Buffer<I>,
}

/// [`Lists`] of the narrowest ids that serve.
pub(super) enum AnyLists {
    Narrow(Lists<u16>),
    Wide(Lists<u32>),
}

/// Calls `receive(value, message, weight)` for each arc of a bin, on the value that it reaches.
///
/// `values` is the whole subgraph, a power of two long. `messages` starts one before the bin's
/// first, because the first arc's compress bit steps onto it.
#[inline(always)]
pub(super) fn expand<I: Id, V: Copy, W: Copy>(
    receivers: &[I],
    weights: &[W],
    messages: &[V],
    values: &mut [V],
    receive: impl Fn(&mut V, V, W),
) {
    // Masks and fixed windows let the compiler drop the bounds checks on each arc.
    let mask = values.len() - 1;
    let values = &mut values[..=mask];
    let (groups, last_receivers) = receivers.as_chunks::<UNROLL>();
    let (weight_groups, last_weights) = weights[..receivers.len()].as_chunks::<UNROLL>();
    let mut message = 0;
    for (ids, weights) in groups.iter().zip(weight_groups) {
        let window = &messages[message..][..SLACK];
        let mut step = 0;
        for (id, &weight) in ids.iter().zip(weights) {
            step += id.bits() >> I::FREE_BITS;
            receive(&mut values[id.bits() & mask], window[step], weight);
        }
        message += step;
    }
    for (id, &weight) in last_receivers.iter().zip(last_weights) {
        message += id.bits() >> I::FREE_BITS;
        receive(&mut values[id.bits() & mask], messages[message], weight);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_vertex_of_a_full_subgraph_does_not_start_a_message() {
        let last = (1 << u16::FREE_BITS) - 1;
        let receivers = [(0, true), (last, false), (last + 1 + last, true)];
        let receivers = receivers.map(|(v, starts)| u16::new(v, starts));
        let mut values = vec![0; last as usize + 1];
        expand(&receivers, &[(); 3], &[0, 1, 10], &mut values, |sum, message, ()| *sum += message);
        assert_eq!((values[0], values[last as usize]), (1, 11));
    }
}
