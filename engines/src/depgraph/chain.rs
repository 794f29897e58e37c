//! Dependency chains (the paper's HDTL): one thread's turn at one partition.
//!
//! The partition's active vertices go into a circular queue. From each root the walk goes depth
//! first through the successors that are active, updating each on arrival. A chain ends at the
//! partition's edge, and at a full stack, a hub or a core vertex, where its last vertex becomes a
//! new root. The paper stays "until the local circular queue is empty, which means that there are no
//! more active vertices in the partition": with `until_empty`, the turn starts over until it finds none.

use std::collections::VecDeque;
use std::ops::Range;

use super::links::Links;
use super::partitions::Partitions;
use super::phases::{Marker, Phase};
use super::priority::{Priority, Waiting};
use crate::base::shared::Shared;
use crate::base::team::{LOCKSTEP, give_way};
use crate::base::vector::prefetch;
use crate::graph::{Csr, Vertex};

/// Roots between the next one and the one whose row is asked for.
const ROOTS_AHEAD: usize = 4;
/// Below this mean degree, reading a root's row twice costs more than its prefetches save.
const PREFETCHED_DEGREE: u64 = 8;

/// There, a partition is asked for as a whole once one in so many of its vertices is a root.
const DENSE: usize = 16;

/// An algorithm's state, as the walk sees it. Only a vertex's owner calls these for it.
pub(super) trait States: Sync {
    /// Whether `v` has something to pass on.
    fn is_active(&self, v: Vertex) -> bool;

    /// How much `v` has to pass on, or how good its value is. Greater goes first.
    fn urgency(&self, v: Vertex) -> f64;

    /// Updates `v` and tells its successors, waking each that may have become active.
    fn update(&self, v: Vertex, context: &mut Context);

    /// Asks for the state that updating a vertex with these successors starts on.
    fn prefetch(&self, successors: &[Vertex]);

    /// Asks for all that updating these vertices reads of their own.
    fn prefetch_span(&self, span: Range<usize>);
}

/// What an update is given, and what it leaves for the walk.
pub(super) struct Context<'a> {
    pub partitions: &'a Partitions,
    pub marker: &'a Marker,
    /// Whether other threads run in this round.
    pub is_shared: bool,
    /// See [`Horizon`](super::priority::Horizon).
    pub horizon: f64,
    /// The tails of the shortcuts that the update took.
    pub tails: Vec<Vertex>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub updates: u64,
    /// Vertices that were updated, once a round.
    pub active: u64,
    pub arcs: u64,
    pub roots: u64,
    pub shortcuts: u64,
    pub steals: u64,
    pub waiting: Waiting,
}

/// What a thread knows of a vertex in the partition that it is walking.
#[derive(Clone, Copy, Default)]
struct Mark {
    is_queued: bool,
    is_visited: bool,
}

/// One thread's memory, kept from turn to turn.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Walker {
    queue: VecDeque<Vertex>,
    /// For each vertex on the chain, its arcs into the partition that are still to be tried.
    stack: Vec<Range<usize>>,
    marks: Vec<Mark>,
    visited: Vec<Vertex>,
    /// Room for the active vertices of a partition, with their urgencies.
    found: Vec<(Vertex, f64)>,
    pub counts: Counts,
}

impl Walker {
    /// Lists a partition's active vertices and counts them. No branch depends on which they are.
    #[inline(always)]
    fn scan(&mut self, states: &impl States, partitions: &Partitions, partition: usize) -> usize {
        self.found.resize(partitions.size(), (0, 0.0));
        let (found, mut count) = (&mut self.found[..], 0);
        for block in partitions.woken(partition) {
            for v in block {
                found[count] = (v, states.urgency(v));
                count += usize::from(states.is_active(v));
            }
        }
        count
    }
}

/// What stays the same through a job.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub csr: &'a Csr,
    /// Where chains end. None without the hub index.
    pub links: Option<&'a Links>,
    pub stack_depth: usize,
    pub priority: Priority,
    pub until_empty: bool,
    pub lockstep: bool,
    /// Each vertex's updates. Empty in a timed run.
    pub update_counts: &'a [Shared<u32>],
}

pub(super) struct Turn<'a, 'c, S> {
    states: &'a S,
    rules: Rules<'a>,
    walker: &'a mut Walker,
    context: &'a mut Context<'c>,
    span: Range<Vertex>,
    /// Vertices less urgent than this wait for a later round.
    bar: f64,
    /// How many more updates may go to vertices that this turn has already visited.
    repeats: usize,
}

impl<'a, 'c, S: States> Turn<'a, 'c, S> {
    pub fn take(
        states: &'a S,
        rules: Rules<'a>,
        walker: &'a mut Walker,
        context: &'a mut Context<'c>,
        partition: usize,
    ) {
        let span = context.partitions.span(partition);
        walker.marks.resize(context.partitions.size(), Mark::default());
        let mut turn = Self { states, rules, walker, context, span, bar: 0.0, repeats: 0 };
        let mut has_updated = turn.pass(partition);
        let active = turn.walker.counts.active;
        while has_updated && rules.until_empty {
            has_updated = turn.pass(partition);
        }
        turn.walker.counts.active = active;
    }

    /// Walks from each vertex that is active now. Returns whether any was updated.
    fn pass(&mut self, partition: usize) -> bool {
        let found = self.walker.scan(self.states, self.context.partitions, partition);
        let urgencies = self.walker.found[..found].iter().map(|root| root.1);
        self.bar = self.rules.priority.bar(self.context.horizon, urgencies);
        self.repeats = self.rules.priority.repeats(self.span.len());
        self.admit_roots(found);
        if !self.has_long_rows() && self.walker.queue.len() * DENSE >= self.span.len() {
            self.states.prefetch_span(self.span.start as usize..self.span.end as usize);
        }
        while let Some(root) = self.next_root() {
            self.walk_from(root);
        }
        let has_updated = !self.walker.visited.is_empty();
        while let Some(v) = self.walker.visited.pop() {
            self.mark(v).is_visited = false;
        }
        has_updated
    }

    #[inline(always)]
    fn mark(&mut self, v: Vertex) -> &mut Mark {
        &mut self.walker.marks[(v - self.span.start) as usize]
    }

    /// Keeps the roots that clear the bar, and leaves the others to the next round.
    fn admit_roots(&mut self, found: usize) {
        let Walker { queue, marks, counts, found: roots, .. } = &mut *self.walker;
        let (roots, bar, mut admitted) = (&mut roots[..found], self.bar, 0);
        let mut waiting = counts.waiting;
        for place in 0..found {
            let (v, urgency) = roots[place];
            roots[admitted].0 = v;
            admitted += usize::from(urgency >= bar);
            waiting.add_if(urgency < bar, urgency);
            self.context.partitions.wake(v);
        }
        counts.waiting = waiting;
        for &(v, _) in &roots[..admitted] {
            marks[(v - self.span.start) as usize].is_queued = true;
            queue.push_back(v);
        }
    }

    /// A vertex that is refused here is active through a message of this round, which woke it.
    #[inline(always)]
    fn is_due(&mut self, v: Vertex) -> bool {
        let is_allowed = self.repeats > 0 || !self.mark(v).is_visited;
        let (is_active, urgency) = (is_allowed & self.states.is_active(v), self.states.urgency(v));
        if self.rules.priority.orders_roots() {
            self.walker.counts.waiting.add_if(is_active & (urgency < self.bar), urgency);
        }
        is_active & (urgency >= self.bar)
    }

    #[inline(always)]
    fn next_root(&mut self) -> Option<Vertex> {
        loop {
            let root = self.walker.queue.pop_front()?;
            self.mark(root).is_queued = false;
            if self.is_due(root) {
                self.prefetch_roots();
                return Some(root);
            }
        }
    }

    #[inline(always)]
    fn has_long_rows(&self) -> bool {
        self.rules.csr.arc_count() >= PREFETCHED_DEGREE * self.rules.csr.vertices() as u64
    }

    /// The paper's pipeline: a later root's row, then a nearer one's successors.
    #[inline(always)]
    fn prefetch_roots(&self) {
        let (csr, queue) = (self.rules.csr, &self.walker.queue);
        if self.has_long_rows()
            && let Some(&later) = queue.get(ROOTS_AHEAD)
        {
            prefetch(csr.targets(), csr.offsets()[later as usize] as usize);
            self.states.prefetch(csr.neighbors(queue[0]));
        }
    }

    #[inline(always)]
    fn walk_from(&mut self, root: Vertex) {
        self.walker.counts.roots += 1;
        let mut next = Some(root);
        while let Some(v) = next {
            self.visit(v);
            next = self.next_on_chain();
        }
    }

    #[inline(always)]
    fn next_on_chain(&mut self) -> Option<Vertex> {
        loop {
            let Some(arc) = self.walker.stack.last_mut()?.next() else {
                self.walker.stack.pop();
                continue;
            };
            let v = self.rules.csr.targets()[arc];
            if !self.is_due(v) {
                continue;
            }
            let is_last = self.walker.stack.len() >= self.rules.stack_depth
                || self.rules.links.is_some_and(|links| links.is_end(v));
            match self.overtakes(v) {
                None | Some(true) if !is_last => return Some(v),
                Some(true) => self.walker.queue.push_front(v),
                _ => self.enqueue(v),
            }
        }
    }

    /// Whether `v` goes before the next root, if values decide that.
    #[inline(always)]
    fn overtakes(&self, v: Vertex) -> Option<bool> {
        let root = *self.walker.queue.front().filter(|_| self.rules.priority.orders_roots())?;
        Some(self.states.urgency(v) >= self.states.urgency(root))
    }

    #[inline(always)]
    fn enqueue(&mut self, v: Vertex) {
        if !std::mem::replace(&mut self.mark(v).is_queued, true) {
            self.walker.queue.push_back(v);
        }
    }

    #[inline(always)]
    fn visit(&mut self, v: Vertex) {
        let Rules { csr, lockstep, update_counts, .. } = self.rules;
        give_way(lockstep && self.walker.counts.updates.is_multiple_of(LOCKSTEP as u64));
        self.context.marker.enter(Phase::Processing);
        self.states.update(v, self.context);
        self.context.marker.enter(Phase::Fetching);

        let (row, start) = (csr.neighbors(v), csr.offsets()[v as usize] as usize);
        self.walker.stack.push(within(row, &self.span, start));
        while let Some(tail) = self.context.tails.pop() {
            self.walker.counts.shortcuts += 1;
            if self.span.contains(&tail) {
                self.enqueue(tail);
            }
        }
        if std::mem::replace(&mut self.mark(v).is_visited, true) {
            self.repeats -= 1;
        } else {
            self.walker.visited.push(v);
            self.walker.counts.active += 1;
        }
        self.walker.counts.updates += 1;
        self.walker.counts.arcs += row.len() as u64;
        if let Some(updates) = update_counts.get(v as usize) {
            updates.set(updates.get() + 1);
        }
    }
}

/// The arcs of a row, which starts at arc `start`, whose targets lie in `span`.
#[inline(always)]
fn within(row: &[Vertex], span: &Range<Vertex>, start: usize) -> Range<usize> {
    if row.first() >= Some(&span.start) && row.last() < Some(&span.end) {
        return start..start + row.len();
    }
    let before = |bound| start + row.partition_point(|&v| v < bound);
    before(span.start)..before(span.end)
}
