//! Breadth-first search, and any propagation in which the first message to arrive is final.

use crate::base::shared::{Shared, share};
use crate::graph::{Buffer, Vertex};
use crate::kernel::edge_map::{EdgeMap, PullFunction, PushFunction};
use crate::workload::Propagation;

/// Returns each vertex's final value.
pub(super) fn run<P: Propagation>(
    propagation: &P,
    source: Vertex,
    map: &mut EdgeMap<'_>,
) -> Buffer<P::Value> {
    let mut values = Buffer::from_fn_on(map.policy.team, map.vertices(), |_| P::IDENTITY);
    values[source as usize] = propagation.initial(source, Some(source));
    let shared = share(&mut values);
    let mut frontier = map.subset(vec![source]);
    let mut message = propagation.emit(source, shared[source as usize].get());
    while !frontier.is_empty() {
        map.tally.round(frontier.len());
        let visit = Visit::<P> { values: shared, message };
        frontier = map.apply(&mut frontier, &visit);
        message = P::along(message, bytemuck::Zeroable::zeroed());
    }
    values
}

/// One level. All its vertices hold the same value, so nothing is read from them.
struct Visit<'a, P: Propagation> {
    values: &'a [Shared<P::Value>],
    message: P::Value,
}

impl<P: Propagation> PushFunction for Visit<'_, P> {
    type Weight = P::Weight;
    type Message = P::Value;

    #[inline(always)]
    fn message(&self, _: Vertex) -> P::Value {
        self.message
    }

    #[inline(always)]
    fn push(&self, message: P::Value, weight: P::Weight, v: Vertex, alone: bool) -> bool {
        let claim = |held| (held == P::IDENTITY).then(|| P::along(message, weight));
        self.values[v as usize].update_unless(alone, claim).is_some()
    }
}

impl<P: Propagation> PullFunction for Visit<'_, P> {
    #[inline(always)]
    fn wants(&self, v: Vertex) -> bool {
        self.values[v as usize].get() == P::IDENTITY
    }

    #[inline(always)]
    fn pull(
        &self,
        v: Vertex,
        mut arcs: impl Iterator<Item = (Vertex, P::Weight)>,
        is_member: impl Fn(Vertex) -> bool,
    ) -> bool {
        let reach = |(_, weight)| self.values[v as usize].set(P::along(self.message, weight));
        arcs.find(|&(u, _)| is_member(u)).map(reach).is_some()
    }
}
