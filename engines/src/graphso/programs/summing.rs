//! Propagations whose messages add up. What each vertex sends is fixed when an iteration begins, so
//! every chunk passes on the same, however long it was delayed.

use super::program::{GRAIN, Kernel, Piece, Program, Start};
use crate::Result;
use crate::base::shared::{Shared, share};
use crate::base::team::Team;
use crate::graph::{Buffer, Vertex, Weight};
use crate::graphso::frontier::Frontier;
use crate::kernel::bit_set::{Bits, WORD};
use crate::workload::{Output, Propagation, Value};

pub(super) struct Summing<P: Propagation> {
    propagation: P,
    source: Option<Vertex>,
    values: Buffer<P::Value>,
    pending: Buffer<P::Value>,
    /// The identity at idle vertices.
    messages: Buffer<P::Value>,
}

impl<P: Propagation> Summing<P> {
    pub fn new(propagation: P, &Start { vertices, source, .. }: &Start) -> Self {
        let pending = Buffer::from_fn(vertices, |v| propagation.initial(v as Vertex, source));
        let (values, messages) = (Buffer::zeroed(vertices), Buffer::zeroed(vertices));
        Self { propagation, source, values, pending, messages }
    }
}

impl<P: Propagation> Program for Summing<P> {
    fn advance(&mut self, frontier: &mut Frontier) -> bool {
        let Self { propagation, values, pending, messages, .. } = self;
        let step = Team::all().step(GRAIN, values.len()).next_multiple_of(WORD);
        frontier.rewrite(|bits| {
            let state = values.chunks_mut(step).zip(pending.chunks_mut(step));
            let results = messages.chunks_mut(step).zip(bits.chunks_mut(step / WORD));
            let tasks = state.zip(results).enumerate();
            Team::all().each(tasks, |(task, ((values, pending), (messages, bits)))| {
                bits.fill(0);
                for (i, change) in pending.iter_mut().enumerate() {
                    let v = (task * step + i) as Vertex;
                    messages[i] = P::IDENTITY;
                    if propagation.is_significant(v, *change) {
                        let change = std::mem::replace(change, P::IDENTITY);
                        values[i] = P::combine(values[i], change);
                        messages[i] = propagation.emit(v, change);
                        bits.insert(i as Vertex);
                    }
                }
            });
        });
        frontier.len() > 0
    }

    fn kernel(&mut self) -> Kernel<'_> {
        let (messages, pending) = (&self.messages[..], share(&mut self.pending));
        Box::new(move |piece| scatter(piece, messages, pending, P::along))
    }

    fn finish(self: Box<Self>) -> Result<Output> {
        self.propagation.finish(self.values, self.source)
    }
}

/// Adds each source's message, changed by `along`, to its targets' sums.
pub(super) fn scatter<V: Value, W: Weight>(
    piece: &Piece<'_>,
    messages: &[V],
    sums: &[Shared<V>],
    along: impl Fn(V, W) -> V,
) -> usize {
    if piece.exclusive {
        send(piece, messages, sums, along, |sum, message| {
            sum.set(sum.get().plus(message));
        })
    } else {
        send(piece, messages, sums, along, |sum, message| {
            sum.update(|sum| Some(sum.plus(message)));
        })
    }
}

#[inline(always)]
fn send<V: Value, W: Weight>(
    piece: &Piece<'_>,
    messages: &[V],
    sums: &[Shared<V>],
    along: impl Fn(V, W) -> V,
    add: impl Fn(&Shared<V>, V),
) -> usize {
    let add = |target: Vertex, message| add(&sums[target as usize], message);
    if piece.dense {
        piece.all().sweep(sums, |source, target, weight| {
            add(target, along(messages[source as usize], weight));
        });
        return piece.range.len();
    }
    piece.each_active_run(|source, edges| {
        let message = messages[source as usize];
        edges.iter().for_each(|(_, target, weight)| add(target, along(message, weight)));
    })
}
