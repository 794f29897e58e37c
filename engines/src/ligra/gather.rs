//! The densest edge map: every vertex combines the messages of all its in-neighbours.

use std::marker::PhantomData;

use crate::base::team::{Team, pieces};
use crate::base::vector::prefetch;
use crate::graph::{Csr, Vertex, Weight};
use crate::workload::pagerank::Rank;
use crate::workload::{Propagation, Value};

/// Arcs and vertices that one thread pulls at a time.
const GRAIN: usize = 1 << 16;
/// Independent totals in a long row, so that one arc's addition does not wait for the last's.
const CHAINS: usize = 4;
/// The shortest row that repays the branches of keeping several totals.
const LONG_ROW: usize = 16;
/// Ids asked for ahead of those in use. Among random reads, the hardware's prefetcher falls behind.
pub(crate) const AHEAD: usize = 512;

/// An edge function with an associative, commutative combine.
pub(crate) trait Fold {
    type Value: Value;
    type Weight: Weight;
    const IDENTITY: Self::Value;
    fn along(message: Self::Value, weight: Self::Weight) -> Self::Value;
    fn combine(a: Self::Value, b: Self::Value) -> Self::Value;
}

/// `gather(messages, totals)` sets each vertex's total to the [`Fold`] of its in-neighbours'
/// messages. It is how an engine with its own layout takes over the dense rounds.
pub(crate) type Gather<'a, V> = &'a mut dyn FnMut(&[V], &mut [V]);

/// PageRank's sum of shares.
pub(crate) struct Shares<R>(PhantomData<R>);

impl<R: Rank> Fold for Shares<R> {
    type Value = R;
    type Weight = ();
    const IDENTITY: R = R::ZERO;

    #[inline(always)]
    fn along(share: R, (): ()) -> R {
        share
    }

    #[inline(always)]
    fn combine(a: R, b: R) -> R {
        a + b
    }
}

/// A propagation's own functions.
pub(crate) struct Messages<P>(PhantomData<P>);

impl<P: Propagation> Fold for Messages<P> {
    type Value = P::Value;
    type Weight = P::Weight;
    const IDENTITY: P::Value = P::IDENTITY;

    #[inline(always)]
    fn along(message: P::Value, weight: P::Weight) -> P::Value {
        P::along(message, weight)
    }

    #[inline(always)]
    fn combine(a: P::Value, b: P::Value) -> P::Value {
        P::combine(a, b)
    }
}

/// Combines the messages that `read` gives for one row's sources.
#[inline(always)]
pub(crate) fn fold_row<F: Fold>(
    mut sources: &[Vertex],
    mut weights: &[F::Weight],
    read: impl Fn(Vertex) -> F::Value,
) -> F::Value {
    let mut total = F::IDENTITY;
    prefetch(sources, AHEAD);
    if sources.len() >= LONG_ROW {
        let (groups, weight_groups);
        (groups, sources) = sources.as_chunks::<CHAINS>();
        (weight_groups, weights) = weights.as_chunks::<CHAINS>();
        let mut chains = [F::IDENTITY; CHAINS];
        for (group, weights) in groups.iter().zip(weight_groups) {
            prefetch(group, AHEAD);
            let step = |i: usize| F::combine(chains[i], F::along(read(group[i]), weights[i]));
            chains = [step(0), step(1), step(2), step(3)];
        }
        total = F::combine(F::combine(chains[0], chains[1]), F::combine(chains[2], chains[3]));
    }
    let arcs = sources.iter().zip(weights);
    arcs.fold(total, |total, (&u, &weight)| F::combine(total, F::along(read(u), weight)))
}

/// A [`Gather`] over the rows of `inward`, with the work split by arcs.
pub(crate) fn pull<F: Fold>(
    team: Team,
    inward: &Csr,
    messages: &[F::Value],
    totals: &mut [F::Value],
) {
    assert_eq!(messages.len(), inward.vertices());
    // SAFETY: `pull_with` reads only the targets of `inward`, which a `Csr` keeps below its
    // number of vertices, and there is a message for each vertex.
    let read = move |u: Vertex| unsafe { *messages.get_unchecked(u as usize) };
    pull_with::<F>(team, inward, read, totals);
}

/// As [`pull`], with each in-neighbour's message given by `read`.
pub(crate) fn pull_with<F: Fold>(
    team: Team,
    inward: &Csr,
    read: impl Fn(Vertex) -> F::Value + Copy + Sync,
    totals: &mut [F::Value],
) {
    let tasks = inward.split(GRAIN);
    let slices = pieces(totals, tasks.iter().map(ExactSizeIterator::len));
    team.each(tasks.iter().zip(slices), |(task, totals)| {
        let (arcs, read) = (inward.arcs::<F::Weight>(), read);
        for (v, total) in (task.start as Vertex..).zip(totals) {
            *total = fold_row::<F>(arcs.neighbors(v), arcs.weights(v), read);
        }
    });
}
