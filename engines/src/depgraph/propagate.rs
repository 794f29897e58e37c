//! Any propagation as states on dependency chains, with the hub index's shortcuts.
//!
//! Under a min or max, a shortcut may simply repeat what the path will bring. Under a sum the
//! influence must count once. The paper lets it arrive twice and takes one copy back, which fails
//! when the second is held up below the threshold on the way. Here the path's copy is *carried*
//! apart from other changes: inner vertices take it in and pass it down their other arcs, and the
//! path's last arc drops it. A vertex that carries any stays active, so none is left on the way.

use std::ops::Range;

use super::carried::Carried;
use super::chain::{Context, States};
use super::hub_index::HubIndex;
use super::phases::Phase;
use super::priority::Priority;
use super::rounds::Schedule;
use crate::base::shared::{Shared, share};
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Buffer, Vertex};
use crate::workload::{Combine, Output, Propagation, Value, Visitor};
use crate::{Result, Work};

/// Arcs between the one being followed and the one whose target's state is asked for.
const LOOKAHEAD: usize = 16;

/// One job on one layout.
pub(super) struct Solver<'a> {
    pub source: Option<Vertex>,
    pub schedule: Schedule<'a>,
    pub prioritised: bool,
    pub work: &'a mut Work,
}

impl Visitor<'_> for Solver<'_> {
    type Made = Result<Output>;

    fn visit<P: Propagation>(self, rule: P) -> Self::Made {
        let (Self { source, mut schedule, prioritised, work }, rule) = (self, &rule);
        let (csr, team, sums) = (schedule.rules.csr, schedule.team, Changes::<P>::SUMS);
        schedule.rules.links = schedule.rules.links.filter(|_| P::LINEAR);
        if prioritised {
            schedule.rules.priority = Priority::of(P::COMBINE);
        }
        let index = schedule.rules.links.map(|links| HubIndex::new(rule, csr, links));
        let mut held =
            Buffer::from_fn_on(team, csr.vertices(), |v| rule.initial(v as Vertex, source));
        let mut passed = Buffer::from_fn_on(team, csr.vertices(), |_| P::IDENTITY);
        let links = schedule.rules.links.filter(|_| sums).map_or(0, |links| links.count());
        let mut carried = Buffer::filled(links, P::IDENTITY);
        let mut is_carrying = Buffer::zeroed(if links > 0 { csr.vertices() } else { 0 });
        let changes = Changes {
            rule,
            arcs: csr.arcs(),
            held: share(&mut held),
            passed: share(&mut passed),
            carried: Carried { changes: share(&mut carried), flags: share(&mut is_carrying) },
            index: index.as_ref(),
        };
        schedule.converge(&changes, source, work);
        if let Some(index) = index {
            work.count("index_entries", index.filled() as u64);
            let bytes = index.bytes() + size_of_val(&carried[..]) + is_carrying.len();
            work.count("index_bytes", bytes as u64);
        }
        rule.finish(if sums { passed } else { held }, source)
    }
}

struct Changes<'a, P: Propagation> {
    rule: &'a P,
    arcs: Arcs<'a, P::Weight>,
    /// What messages combine into: the values, or under a sum the pending changes.
    held: &'a [Shared<P::Value>],
    /// All that each vertex has passed on, combined.
    passed: &'a [Shared<P::Value>],
    /// Empty except under a sum.
    carried: Carried<'a, P::Value>,
    index: Option<&'a HubIndex<'a, P>>,
}

impl<P: Propagation> Changes<'_, P> {
    const SUMS: bool = matches!(P::COMBINE, Combine::Sum);

    /// The links that an update of `v` must attend to.
    #[inline(always)]
    fn links(&self, v: Vertex) -> Range<usize> {
        match self.index {
            Some(index) if Self::SUMS || index.links.is_end(v) => index.links.of(v),
            _ => 0..0,
        }
    }

    /// Combines a message into `slot`, which belongs to `v`, and returns whether that changed it.
    #[inline(always)]
    fn deliver(slot: &Shared<P::Value>, v: Vertex, message: P::Value, context: &Context) -> bool {
        let combined =
            |old| (Self::SUMS || P::improves(message, old)).then(|| P::combine(old, message));
        let is_changed = slot.update_unless(!context.is_shared, combined).is_some();
        if is_changed {
            context.partitions.wake(v);
        }
        is_changed
    }

    /// Sends a message down some places of the row of `v`.
    #[inline(always)]
    fn send(&self, v: Vertex, places: Range<usize>, message: P::Value, context: &Context) {
        let (row, weights) = (self.arcs.neighbors(v), &self.arcs.weights(v)[places.clone()]);
        let ahead = row.get(places.start + LOOKAHEAD..).unwrap_or(&[]);
        for (step, (&target, &weight)) in row[places].iter().zip(weights).enumerate() {
            if let Some(&later) = ahead.get(step) {
                prefetch(self.held, later as usize);
            }
            Self::deliver(&self.held[target as usize], target, P::along(message, weight), context);
        }
    }

    fn take_shortcuts(
        &self,
        head: Vertex,
        change: P::Value,
        index: &HubIndex<P>,
        context: &mut Context,
    ) {
        for entry in index.links.of(head).filter_map(|link| index.entry(head, link)) {
            let influence = P::extend(change, entry.coefficient);
            if Self::deliver(&self.held[entry.tail as usize], entry.tail, influence, context) {
                context.tails.push(entry.tail);
            }
        }
    }

    /// Updates a vertex that heads core paths or lies inside one.
    #[inline(never)]
    fn update_linked(&self, v: Vertex, own: P::Value, index: &HubIndex<P>, context: &mut Context) {
        context.marker.enter(Phase::Index);
        let (is_head, mut carried) = (index.links.is_end(v), [P::IDENTITY; 2]);
        if is_head {
            self.take_shortcuts(v, own, index, context);
        } else {
            carried = self.carried.take(v, index.links.of(v), !context.is_shared, P::IDENTITY);
        }
        let change = carried.into_iter().fold(own, P::combine);
        let links = if Self::SUMS { index.links.of(v) } else { 0..0 };
        for (nth, link) in links.clone().map(|link| index.links.get(link)).enumerate() {
            let (target, weight) =
                (self.arcs.neighbors(v)[link.place()], self.arcs.weights(v)[link.place()]);
            let over_link = |change| P::along(self.rule.emit(v, change), weight);
            if !is_head {
                let fresh = over_link(P::combine(own, carried[1 - nth]));
                Self::deliver(&self.held[target as usize], target, fresh, context);
            }
            let delivered = if is_head { change } else { carried[nth] };
            if let Some(next) = link.next().filter(|_| delivered != P::IDENTITY) {
                let add = |change| P::combine(change, over_link(delivered));
                self.carried.add(target, next, !context.is_shared, add);
                context.partitions.wake(target);
            }
        }
        context.marker.enter(Phase::Processing);
        let (message, mut start) = (self.pass_on(v, change), 0);
        for end in links.map(|link| index.links.get(link).place()).chain([self.arcs.degree(v)]) {
            self.send(v, start..end, message, context);
            start = end + 1;
        }
    }

    /// Records that `v` passes a change on, and returns its message.
    #[inline(always)]
    fn pass_on(&self, v: Vertex, change: P::Value) -> P::Value {
        let passed = &self.passed[v as usize];
        passed.set(P::combine(passed.get(), change));
        self.rule.emit(v, change)
    }
}

impl<P: Propagation> States for Changes<'_, P> {
    #[inline(always)]
    fn is_active(&self, v: Vertex) -> bool {
        let held = self.held[v as usize].get();
        if Self::SUMS {
            self.rule.is_significant(v, held) | self.carried.any_at(v)
        } else {
            P::improves(held, self.passed[v as usize].get())
        }
    }

    #[inline(always)]
    fn urgency(&self, v: Vertex) -> f64 {
        let held = self.held[v as usize].get().real();
        match P::COMBINE {
            Combine::Min => -held,
            Combine::Max => held,
            // Left out, a carried change would wait until all else had converged, and then undo that.
            Combine::Sum if self.carried.any_at(v) => {
                let carried =
                    self.carried.changes[self.links(v)].iter().map(|slot| slot.get().real());
                carried.fold(held.abs(), |sum, change| sum + change.abs())
            }
            Combine::Sum => held.abs(),
        }
    }

    #[inline(always)]
    fn update(&self, v: Vertex, context: &mut Context) {
        let held = &self.held[v as usize];
        let change =
            if Self::SUMS { held.swap_unless(!context.is_shared, P::IDENTITY) } else { held.get() };
        match self.index {
            Some(index) if !self.links(v).is_empty() => {
                self.update_linked(v, change, index, context)
            }
            _ => self.send(v, 0..self.arcs.degree(v), self.pass_on(v, change), context),
        }
    }

    #[inline(always)]
    fn prefetch(&self, successors: &[Vertex]) {
        successors.iter().take(LOOKAHEAD).for_each(|&v| prefetch(self.held, v as usize));
    }
}
