//! Personalised PageRank by local push, with sparse state.
//!
//! A query keeps a list of the vertices it has touched in each partition. During a turn, one
//! partition-sized array for each thread says where a vertex is in that list. Mass for another
//! partition travels in the operation, so a turn reads nothing outside its own.

use std::collections::VecDeque;

use super::{Pattern, Query};
use crate::Result;
use crate::base::team::Team;
use crate::base::vector::prefetch;
use crate::forkgraph::buffer::{Outbox, Turn};
use crate::forkgraph::waves::Footprint;
use crate::graph::{Arcs, Vertex};
use crate::workload::Push;
use crate::workload::ppr::PushRule;

pub(in crate::forkgraph) fn pushes(mut pattern: Pattern) -> Result<Vec<Push>> {
    let (csr, partitions) = (pattern.fork.csr, pattern.fork.partitions.count());
    let query =
        Pushing { rule: PushRule::of(pattern.job), arcs: csr.arcs(), offsets: csr.offsets() };
    // The mass is 1 in all, and each operation or touched vertex holds about epsilon or more.
    let items = pattern.job.epsilon.recip() as u64;
    let entries = items.min(csr.vertices() as u64) * size_of::<Entry>() as u64;
    let operations = items.min(2 * csr.arc_count()) * size_of::<Mass>() as u64;
    let working = entries + operations + (partitions * size_of::<Vec<Entry>>()) as u64;
    let start = |source: Option<Vertex>| State {
        source: source.expect("a push has a source"),
        touched: vec![Vec::new(); partitions],
    };
    pattern.in_waves::<Mass, _>(Footprint { working, answer: 0 }, |pattern, sources| {
        pattern.rerun_sequentially(&query, &sources, start);
        let mut states: Vec<_> = sources.into_iter().map(start).collect();
        pattern.run(&query, &mut states);
        let pushes = Team::all().map(states.into_iter(), State::finish);
        let listed: usize = pushes.iter().map(|push| push.vertices.len()).sum();
        pattern.totals.waves.hold(listed as u64 * ANSWER_BYTES);
        Ok(pushes)
    })
}

/// How many operations early a vertex's place and degree are asked for.
const LOOK_AHEAD: usize = 12;
/// For each vertex of a [`Push`].
const ANSWER_BYTES: u64 = 12;

/// Mass for a vertex's residual. With none, it marks a vertex that was due when its query yielded.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Mass {
    vertex: Vertex,
    amount: f64,
}

#[derive(Clone, Copy)]
struct Entry {
    vertex: Vertex,
    degree: u32,
    residual: f64,
    estimate: f64,
}

struct State {
    source: Vertex,
    /// By partition.
    touched: Vec<Vec<Entry>>,
}

impl State {
    fn finish(self) -> Push {
        Push::of_touched(self.touched.iter().flatten().map(|entry| (entry.vertex, entry.estimate)))
    }
}

#[derive(Default)]
struct Scratch {
    /// Where each of the partition's vertices is among the entries. Never cleared: a place counts
    /// only if the entry there is the vertex's own.
    places: Vec<u32>,
    /// The places of the vertices that are due.
    due: VecDeque<u32>,
}

struct Pushing<'a> {
    rule: PushRule,
    arcs: Arcs<'a, ()>,
    offsets: &'a [u64],
}

impl Pushing<'_> {
    /// Adds to the residual of a vertex in the partition that starts at `first`.
    #[inline(always)]
    fn receive(&self, mass: Mass, first: Vertex, entries: &mut Vec<Entry>, scratch: &mut Scratch) {
        let Mass { vertex, amount } = mass;
        let place = &mut scratch.places[(vertex - first) as usize];
        if entries.get(*place as usize).is_none_or(|entry| entry.vertex != vertex) {
            *place = entries.len() as u32;
            let degree = self.arcs.degree(vertex) as u32;
            entries.push(Entry { vertex, degree, residual: 0.0, estimate: 0.0 });
        }
        let entry = &mut entries[*place as usize];
        let (before, threshold) = (entry.residual, self.rule.threshold(entry.degree as usize));
        entry.residual += amount;
        if entry.residual >= threshold && (before < threshold || amount == 0.0) {
            scratch.due.push_back(*place);
        }
    }
}

impl Query for Pushing<'_> {
    type Operation = Mass;
    type State = State;
    type Scratch = Scratch;

    fn scratch(&self) -> Scratch {
        Scratch::default()
    }

    fn seed(&self, state: &mut State, outbox: &mut Outbox<Mass>) {
        outbox.send(state.source, 0.0, Mass { vertex: state.source, amount: 1.0 });
    }

    fn enter(&self, state: &mut State, turn: &Turn<Mass>, scratch: &mut Scratch) {
        scratch.places.resize(scratch.places.len().max(turn.vertices.len()), u32::MAX);
        for (place, entry) in (0..).zip(&state.touched[turn.partition]) {
            scratch.places[(entry.vertex - turn.vertices.start) as usize] = place;
        }
    }

    fn compute(
        &self,
        state: &mut State,
        operations: &[Mass],
        turn: &mut Turn<Mass>,
        scratch: &mut Scratch,
    ) {
        let (entries, (first, end)) =
            (&mut state.touched[turn.partition], (turn.vertices.start, turn.vertices.end));
        entries.reserve(operations.len().min(turn.vertices.len() - entries.len()));
        for (place, &mass) in operations.iter().enumerate() {
            if let Some(&Mass { vertex, .. }) = operations.get(place + LOOK_AHEAD) {
                prefetch(&scratch.places, (vertex - first) as usize);
                prefetch(self.offsets, vertex as usize);
            }
            self.receive(mass, first, entries, scratch);
        }
        while let Some(place) = scratch.due.pop_front() {
            let entry = &mut entries[place as usize];
            let (u, degree) = (entry.vertex, entry.degree as usize);
            if !self.rule.is_due(entry.residual, degree) {
                continue;
            }
            let urgency = key(entry.residual / degree.max(1) as f64);
            if turn.yields_at(urgency) {
                turn.outbox.send(u, urgency, Mass { vertex: u, amount: 0.0 });
                continue;
            }
            let (kept, amount) = self.rule.split(std::mem::take(&mut entry.residual), degree);
            entry.estimate += kept;
            turn.update(degree);

            let row = self.arcs.neighbors(u);
            let (below, row) = row.split_at(row.iter().take_while(|&&v| v < first).count());
            let mut row = row.iter();
            let mut above = row.as_slice();
            while let Some(&vertex) = row.next().filter(|&&v| v < end) {
                self.receive(Mass { vertex, amount }, first, entries, scratch);
                above = row.as_slice();
            }
            for others in [below, above] {
                turn.outbox.send_to_each(others, key(amount), |vertex| Mass { vertex, amount });
            }
        }
    }
}

/// `-log2(mass)`, exact at powers of two and linear between them.
#[inline(always)]
fn key(mass: f64) -> f64 {
    (1f64.to_bits() as i64 - mass.to_bits() as i64) as f64 / (1u64 << 52) as f64
}
