//! The dense path: every vertex of a subgraph sends, so only values travel, and the prebuilt lists
//! say where they go.

use super::bins::Bins;
use super::compression::{AnyLists, Delivery, Id, decode};
use super::mail::{HEADROOM, Sent};
use super::stream::{self, BLOCK};
use crate::graph::Weight;
use crate::vector::prefetch;
use crate::workload::Value;

/// Cache lines of the next bin to ask for, which cover the hardware prefetcher's start.
const HEAD_START: usize = 4;

/// Writes a subgraph's messages from what each of its vertices sends. `outgoing` covers its span.
pub(super) fn scatter<V: Value>(
    bins: &Bins,
    subgraph: usize,
    outgoing: &[V],
    room: &mut [V],
    bypass_cache: bool,
) {
    fn copy<I: Id, V: Value>(senders: &[I], outgoing: &[V], outbox: &mut [V], bypass: bool) {
        let mask = outgoing.len() - 1;
        let outgoing = &outgoing[..=mask];
        let (slots, senders) = (outbox.as_chunks_mut().0, senders.as_chunks::<BLOCK>().0);
        stream::fill(
            slots,
            senders,
            bypass,
            #[inline(always)]
            |id| outgoing[id.bits() & mask],
        );
    }
    let messages = bins.outflows[subgraph].messages.clone();
    match &bins.lists {
        AnyLists::Narrow(lists) => copy(&lists.senders[messages], outgoing, room, bypass_cache),
        AnyLists::Wide(lists) => copy(&lists.senders[messages], outgoing, room, bypass_cache),
    }
}

/// Combines the messages of bin `index`, passed along its arcs, into `values`, which covers the
/// span of its destination. The bin's outbox must have been published.
#[inline(never)]
pub(super) fn gather<V: Value, W: Weight>(
    bins: &Bins,
    sent: &Sent<V>,
    index: usize,
    values: &mut [V],
    along_and_combine: (impl Fn(V, W) -> V, impl Fn(V, V) -> V),
) {
    let (bin, weights) = (&bins.bins[index], W::view(bins.weights.as_slice()));
    let next = bins.bins.get(index + 1).unwrap_or(bin);
    prefetch_head(sent.outbox(next).unwrap_or(&[]), HEADROOM + next.first_message);
    prefetch_head(weights, next.arcs.start);
    let outbox = sent.outbox(bin).expect("a bin is gathered after its scatter");
    let messages = &outbox[HEADROOM + bin.first_message - 1..];
    let weights = &weights[bin.arcs.clone()];
    match &bins.lists {
        AnyLists::Narrow(lists) => {
            prefetch_head(&lists.receivers, next.arcs.start);
            let delivery =
                Delivery { receivers: &lists.receivers[bin.arcs.clone()], weights, messages };
            #[cfg(target_arch = "x86_64")]
            if let Some(shuffler) = super::shuffle::Shuffler::new(sent.handling.vector) {
                return sent.handling.vector.run(
                    #[inline(always)]
                    || {
                        delivery.expand::<true>(
                            values,
                            #[inline(always)]
                            |ids, window| shuffler.decode(ids, window),
                            along_and_combine,
                        );
                    },
                );
            }
            delivery.expand::<false>(values, decode, along_and_combine);
        }
        AnyLists::Wide(lists) => {
            prefetch_head(&lists.receivers, next.arcs.start);
            let delivery =
                Delivery { receivers: &lists.receivers[bin.arcs.clone()], weights, messages };
            delivery.expand::<false>(values, decode, along_and_combine);
        }
    }
}

#[inline(always)]
fn prefetch_head<T>(slice: &[T], start: usize) {
    if let Some(per_line) = 64usize.checked_div(size_of::<T>()) {
        (0..HEAD_START).for_each(|line| prefetch(slice, start + line * per_line));
    }
}
