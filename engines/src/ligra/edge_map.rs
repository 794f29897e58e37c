//! `edge_map`: applying a function to the arcs that leave a frontier, by pushing from a small
//! frontier or pulling from a large one. It returns the vertices that the function chose.

use super::subset::{Encoding, Flags, VertexSubset, WORD, degree_sum, ones, word_of};
use super::tally::Tally;
use crate::base::team::Team;
use crate::base::vector::prefetch;
use crate::graph::{Csr, Vertex, Weight};

/// A frontier with fewer members and arcs than this is not worth waking other threads for.
const PARALLEL_PUSH: u64 = 1 << 11;
/// Tasks for each thread in a push, since members' degrees differ widely.
const TASKS_PER_THREAD: usize = 8;
/// The most members in one task of a push.
const PUSH_GRAIN: usize = 1 << 10;
/// How many members ahead a push asks for the arcs.
const LOOKAHEAD: usize = 6;

/// What to do with an arc, seen from its source.
pub(crate) trait PushFunction: Sync {
    type Weight: Weight;
    type Message: Copy;

    /// What `u` sends down all its arcs. Called once for each member of the frontier.
    fn message(&self, u: Vertex) -> Self::Message;

    /// Delivers a message to `v`, atomically unless this thread is `alone`. Returns whether `v`
    /// joins the next frontier, which it may do once a round.
    fn push(&self, message: Self::Message, weight: Self::Weight, v: Vertex, alone: bool) -> bool;
}

/// The same function, seen from the arc's target.
pub(crate) trait PullFunction: PushFunction {
    /// Whether `v` can still change.
    fn wants(&self, v: Vertex) -> bool;

    /// Reads as many of the arcs into `v` as it needs, and applies those whose source `is_member`
    /// of the frontier. No other thread writes to `v` meanwhile. Returns whether `v` joins the
    /// next frontier.
    fn pull(
        &self,
        v: Vertex,
        arcs: impl Iterator<Item = (Vertex, Self::Weight)>,
        is_member: impl Fn(Vertex) -> bool,
    ) -> bool;
}

/// How one job traverses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub team: Team,
    /// A frontier is dense when its members and their arcs exceed this share of all arcs.
    pub threshold: f64,
    pub encoding: Encoding,
    /// Whether a change is passed on within the round that made it.
    pub asynchronous: bool,
    /// Whether to keep series.
    pub detail: bool,
}

/// One job's traversal of a graph.
pub(crate) struct EdgeMap<'g> {
    pub outward: &'g Csr,
    /// The same arcs by target. Without them every round pushes.
    pub inward: Option<&'g Csr>,
    pub settings: Settings,
    pub tally: Tally,
}

impl<'g> EdgeMap<'g> {
    pub fn new(outward: &'g Csr, inward: Option<&'g Csr>, settings: Settings) -> Self {
        Self { outward, inward, settings, tally: Tally::new(settings.detail) }
    }

    pub fn vertices(&self) -> usize {
        self.outward.vertices()
    }

    /// Goes on against the direction of the arcs.
    pub fn reverse(&mut self) {
        std::mem::swap(&mut self.outward, self.inward.as_mut().expect("the in-arcs were given"));
    }

    pub fn is_dense(&self, frontier: &VertexSubset) -> bool {
        let size = frontier.len() as u64 + frontier.arcs();
        size as f64 > self.settings.threshold * self.outward.arc_count() as f64
    }

    /// The subset of these distinct vertices.
    pub fn subset(&self, list: Vec<Vertex>) -> VertexSubset {
        VertexSubset::of(list, self.outward)
    }

    /// The vertices that pass `test`, which sees each vertex once.
    pub fn filter(&self, test: impl Fn(Vertex) -> bool + Sync) -> VertexSubset {
        let Settings { team, encoding, .. } = self.settings;
        let swept = self.inward.unwrap_or(self.outward);
        let choose = |span, _: &mut u64| word_of(span, &test);
        VertexSubset::sweep(team, encoding, (self.outward, swept), &choose).0
    }

    /// Pushes or pulls, by the size of the frontier.
    pub fn apply(
        &mut self,
        frontier: &mut VertexSubset,
        function: &impl PullFunction,
    ) -> VertexSubset {
        match self.inward {
            Some(inward) if self.is_dense(frontier) => self.pull(inward, frontier, function),
            _ => self.push(frontier, function),
        }
    }

    /// Visits the out-arcs of the frontier.
    pub fn push(
        &mut self,
        frontier: &mut VertexSubset,
        function: &impl PushFunction,
    ) -> VertexSubset {
        let outward = self.outward;
        self.push_tasks(frontier, &|members, alone, next| {
            push_from(outward, members, function, alone, next);
        })
    }

    fn push_tasks(&mut self, frontier: &mut VertexSubset, task: &PushTask<'_>) -> VertexSubset {
        self.tally.edges_visited += frontier.arcs();
        let (team, outward) = (self.settings.team, self.outward);
        let is_small = frontier.len() as u64 + frontier.arcs() < PARALLEL_PUSH;
        let members = frontier.list();
        if is_small || team.threads() == 1 || members.len() == 1 {
            let mut next = Vec::with_capacity(2 * members.len());
            task(members, true, &mut next);
            return self.subset(next);
        }
        let grain = members.len().div_ceil(team.threads() * TASKS_PER_THREAD).min(PUSH_GRAIN);
        let parts = team.fold(members.chunks(grain), <(Vec<_>, u64)>::default, |part, members| {
            let known = part.0.len();
            task(members, false, &mut part.0);
            part.1 += degree_sum(&part.0[known..], outward);
        });
        let join = |(mut list, arcs): (Vec<_>, u64), (more, more_arcs)| {
            list.extend(more);
            (list, arcs + more_arcs)
        };
        let (list, arcs) = parts.into_iter().reduce(join).unwrap_or_default();
        VertexSubset::counted(list, arcs)
    }

    /// Visits the in-arcs of every vertex that wants them, keeping those from the frontier.
    pub fn pull(
        &mut self,
        inward: &Csr,
        frontier: &mut VertexSubset,
        function: &impl PullFunction,
    ) -> VertexSubset {
        match frontier.flags(self.settings.team, self.settings.encoding, self.vertices()) {
            Flags::Bytes(bytes) => {
                let bytes = &bytes[..];
                self.pull_where(inward, function, move |u| bytes[u as usize] != 0)
            }
            Flags::Bits(words) => {
                let words = &words[..];
                let is_set = move |u| words[u as usize / WORD] >> (u as usize % WORD) & 1 != 0;
                self.pull_where(inward, function, is_set)
            }
        }
    }

    /// As [`pull`](Self::pull), from the vertices that pass `is_member`.
    pub fn pull_where<F: PullFunction>(
        &mut self,
        inward: &Csr,
        function: &F,
        is_member: impl Fn(Vertex) -> bool + Copy + Sync,
    ) -> VertexSubset {
        let choose = |span: std::ops::Range<usize>, visited: &mut u64| {
            let (arcs, first) = (inward.arcs::<F::Weight>(), span.start);
            // Testing a word's vertices together spares an unpredictable branch for each.
            let wanted = word_of(span, |v| function.wants(v) & (arcs.degree(v) > 0));
            // Rows that are skipped or left early defeat the hardware's prefetcher.
            ones(first, wanted).for_each(|v| prefetch(arcs.neighbors(v), 0));
            ones(first, wanted).fold(0, |chosen, v| {
                let mut row = arcs.of(v);
                let joins = function.pull(v, &mut row, is_member);
                *visited += (arcs.degree(v) - row.len()) as u64;
                chosen | u64::from(joins) << (v as usize - first)
            })
        };
        let Settings { team, encoding, .. } = self.settings;
        let (next, visited) = VertexSubset::sweep(team, encoding, (self.outward, inward), &choose);
        self.tally.edges_visited += visited;
        next
    }
}

/// Pushes from some members, alone or not, and lists the vertices chosen.
type PushTask<'a> = dyn Fn(&[Vertex], bool, &mut Vec<Vertex>) + Sync + 'a;

#[inline(always)]
fn push_from<F: PushFunction>(
    outward: &Csr,
    members: &[Vertex],
    function: &F,
    alone: bool,
    next: &mut Vec<Vertex>,
) {
    let arcs = outward.arcs::<F::Weight>();
    for (place, &u) in members.iter().enumerate() {
        if let Some(&soon) = members.get(place + LOOKAHEAD) {
            prefetch(arcs.neighbors(soon), 0);
            if size_of::<F::Weight>() > 0 {
                prefetch(arcs.weights(soon), 0);
            }
        }
        let message = function.message(u);
        for (v, weight) in arcs.of(u) {
            if function.push(message, weight, v, alone) {
                next.push(v);
            }
        }
    }
}
