//! The sequential algorithms that queries run inside a partition (section 4.1).

mod additive;
mod best_first;
mod betweenness;
mod keys;
mod push;
mod selective;
mod token;

pub(super) use betweenness::betweenness;
pub(super) use keys::Terrain;
pub(super) use push::pushes;
pub(super) use token::{preorders, rows_by_original_id, walks};

use super::Fork;
use super::buffer::{Buckets, Counts, Outbox, Turn};
use super::waves::{Footprint, Waves};
use crate::Result;
use crate::base::recorder::unrecorded;
use crate::base::team::Team;
use crate::graph::Vertex;
use crate::workload::{Combine, Definitions, Facts, Job, Output, Propagation, Visitor};

/// A kind of query. One value serves a whole batch.
pub(super) trait Query: Sync {
    /// What waits in a buffer.
    type Operation: Send;
    /// What one query holds.
    type State: Send;
    /// What one thread holds.
    type Scratch: Send;

    fn scratch(&self) -> Self::Scratch;

    /// Sends a query's first operations.
    fn seed(&self, state: &mut Self::State, outbox: &mut Outbox<Self::Operation>);

    /// Begins a turn.
    fn enter(&self, _: &mut Self::State, _: &Turn<Self::Operation>, _: &mut Self::Scratch) {}

    /// Runs operations on the turn's partition, and those that they cause there, as far as the
    /// turn's limit. Every other operation is sent.
    fn compute(
        &self,
        state: &mut Self::State,
        operations: &[Self::Operation],
        turn: &mut Turn<Self::Operation>,
        scratch: &mut Self::Scratch,
    );
}

/// What a run has used and done so far.
pub(super) struct Ledger {
    pub waves: Waves,
    pub wave_count: u64,
    pub counts: Counts,
    /// The edges that sequential algorithms would process, while that is known of every query.
    pub sequential_edges: Option<u64>,
}

/// A batch of queries that differ only in their sources: the paper's fork-processing pattern.
pub(super) struct Pattern<'a> {
    pub fork: Fork<'a>,
    /// Their parameters.
    pub job: &'a Job,
    /// One for each query, or none for the one query of a job without a source.
    pub sources: &'a [Vertex],
    pub facts: &'a Facts,
    pub terrain: &'a Terrain,
    /// Whether to spend time on counts that need a second run.
    pub detail: bool,
    pub ledger: &'a mut Ledger,
}

impl Pattern<'_> {
    /// Calls `run` with the sources of each wave, and gathers what it returns. `each` leaves out
    /// empty buckets of operations of type `O`.
    fn in_waves<O, A>(
        &mut self,
        mut each: Footprint,
        mut run: impl FnMut(&mut Self, Vec<Option<Vertex>>) -> Result<Vec<A>>,
    ) -> Result<Vec<A>> {
        each.working += Buckets::<O>::EMPTY_BYTES * self.fork.partitions.count() as u64;
        let (total, mut done, mut answers) = (self.sources.len().max(1), 0, Vec::new());
        while done < total {
            let size = self.ledger.waves.next(total - done, each)?;
            let sources = (done..done + size).map(|i| self.sources.get(i).copied()).collect();
            answers.extend(run(self, sources)?);
            self.ledger.waves.hold(each.answer * size as u64);
            self.ledger.wave_count += 1;
            done += size;
        }
        Ok(answers)
    }

    fn run<Q: Query>(&mut self, query: &Q, states: &mut [Q::State]) {
        self.fork.run(query, states, &mut self.ledger.counts);
    }

    fn count_sequential(&mut self, edges: Option<u64>) {
        self.ledger.sequential_edges = self.ledger.sequential_edges.zip(edges).map(|(a, b)| a + b);
    }

    /// For algorithms whose work depends on the order: runs them again with the graph as one
    /// partition and no yielding, which is the sequential algorithm.
    fn rerun_sequentially<Q: Query>(
        &mut self,
        query: &Q,
        sources: &[Option<Vertex>],
        start: impl Fn(Option<Vertex>) -> Q::State,
    ) {
        let rerun = || {
            let partitions = &super::partition::Partitions::whole(self.fork.csr.vertices());
            let yielding = &super::yielding::Heuristic::Never;
            let fork = Fork { partitions, yielding, consolidate: true, ..self.fork };
            let mut counts = Counts::default();
            for sources in sources.chunks(16) {
                let mut states: Vec<_> = sources.iter().map(|&source| start(source)).collect();
                fork.run(query, &mut states, &mut counts);
            }
            counts.edges
        };
        self.count_sequential(self.detail.then(|| unrecorded(rerun)));
    }

    /// Bytes for the operations of a query that offers values along arcs. About one waits for each
    /// arc that leaves a partition, and few for one vertex.
    fn operation_bytes<O>(&self) -> u64 {
        let vertices = self.fork.csr.vertices() as u64;
        let seeds = if self.sources.is_empty() { vertices } else { 0 };
        (seeds + (4 * self.terrain.cut_arcs).min(2 * vertices) + 1024) * size_of::<O>() as u64
    }
}

/// Runs a batch of any propagation that `D` defines.
pub(super) fn propagate<D: Definitions>(pattern: Pattern) -> Result<Vec<Output>> {
    D::visit(pattern.job, pattern.facts, pattern).expect("every other kind is a propagation")
}

impl<'f> Visitor<'f> for Pattern<'_> {
    type Made = Result<Vec<Output>>;

    fn visit<P: Propagation + 'f>(self, propagation: P) -> Self::Made {
        if const { matches!(P::COMBINE, Combine::Sum) } {
            additive::run(self, &propagation)
        } else {
            selective::run(self, &propagation)
        }
    }
}

/// Maps items on the pool, in order.
fn map_each<T: Send, U: Send>(items: Vec<T>, map: impl Fn(T) -> U + Sync) -> Vec<U> {
    let mut mapped: Vec<_> = items.iter().map(|_| None).collect();
    Team::all().each(items.into_iter().zip(&mut mapped), |(item, slot)| *slot = Some(map(item)));
    mapped.into_iter().flatten().collect()
}

/// A bit for each vertex.
struct Marks(Vec<u64>);

impl Marks {
    fn new(vertices: usize) -> Self {
        Self(vec![0; vertices.div_ceil(64)])
    }

    #[inline(always)]
    fn has(&self, v: Vertex) -> bool {
        self.0[v as usize / 64] >> (v % 64) & 1 == 1
    }

    /// Returns whether `v` was unmarked.
    #[inline(always)]
    fn mark(&mut self, v: Vertex) -> bool {
        let is_new = !self.has(v);
        self.0[v as usize / 64] |= 1 << (v % 64);
        is_new
    }

    #[inline(always)]
    fn unmark(&mut self, v: Vertex) {
        self.0[v as usize / 64] &= !(1 << (v % 64));
    }
}
