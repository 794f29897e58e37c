//! Community detection by label propagation, as LDBC Graphalytics defines it.
//!
//! Labels start as the vertices' own ids. In each synchronous step a vertex takes the label that is
//! most frequent among its in- and out-neighbours, and the least of several. It counts them again only
//! once they have changed enough to matter. An engine supplies the count.

use std::ops::Range;

use super::declaration::{Answer, Cost, Declaration, parameter};
use super::{Facts, Job, Kind, Output, Sources, Views};
use crate::base::grain::Grain;
use crate::base::options::Domain::Integer;
use crate::base::shared::share;
use crate::base::team::{Padded, Team, pieces};
use crate::graph::{Buffer, Csr, Vertex};
use crate::{VectorPath, Work};

pub(super) const CDLP: Declaration = Declaration {
    parameters: &[parameter!(iterations, Integer(0, u32::MAX as u64), "10", "synchronous steps")],
    cost: |job, _, _| Cost::new(4.0, 8.0, job.iterations.into()),
    ..Declaration::new("cdlp", Sources::None, Answer::Labels)
};

/// Arcs and vertices that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 15);
/// Where over one arc in this many leaves a vertex that changed, every vertex counts again.
const DENSE: usize = 4;

/// A vertex's out-neighbours, and in a directed graph its in-neighbours.
pub(crate) type Voters<'a> = [&'a [Vertex]; 2];

/// A label and how often it occurs. The winner is the greatest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score(u64);

impl Score {
    #[inline(always)]
    pub fn new(label: Vertex, count: u32) -> Self {
        Self(u64::from(count) << 32 | u64::from(!label))
    }

    #[inline(always)]
    pub fn label(self) -> Vertex {
        !(self.0 as Vertex)
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// Where a table of `size` slots, a power of two, first looks for a label.
#[inline(always)]
pub(crate) fn first_slot(label: Vertex, size: usize) -> usize {
    (u64::from(label).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & (size - 1)
}

/// One thread's way of counting votes.
pub(crate) trait Tally: Default + Send {
    /// The winner among the labels of at least one voter, and its *margin*: the fewest of them, or any
    /// less down to 1, that must change for it to lose.
    fn count(&mut self, voters: Voters, labels: &[Vertex]) -> (Vertex, u32);
}

/// The plain way: a hash table with linear probing, cleared for each vertex.
#[derive(Default)]
struct Hashing {
    votes: Vec<Vertex>,
    table: Vec<Score>,
}

impl Tally for Hashing {
    #[inline(always)]
    fn count(&mut self, voters: Voters, labels: &[Vertex]) -> (Vertex, u32) {
        // The labels are read before any is counted, so that their cache misses overlap.
        self.votes.clear();
        for row in voters {
            self.votes.extend(row.iter().map(|&u| labels[u as usize]));
        }
        (winner(&mut self.table, self.votes.iter().map(|&label| Score::new(label, 1))), 1)
    }
}

/// Adds up the scores of each label in `table`, and returns the best label.
#[inline(always)]
fn winner(table: &mut Vec<Score>, scores: impl ExactSizeIterator<Item = Score>) -> Vertex {
    let size = (2 * scores.len()).next_power_of_two();
    table.clear();
    table.resize(size, Score::default());
    let (slots, mut best) = (&mut table[..size], Score::default());
    for score in scores {
        let mut slot = first_slot(score.label(), size);
        while (slots[slot].count() > 0) & (slots[slot].label() != score.label()) {
            slot = (slot + 1) & (size - 1);
        }
        slots[slot] = Score::new(score.label(), slots[slot].count() + score.count());
        best = best.max(slots[slot]);
    }
    best.label()
}

/// One job's graph and threads.
pub(crate) struct Poll<'a> {
    pub outward: &'a Csr,
    pub inward: &'a Csr,
    pub facts: &'a Facts,
    pub team: Team,
    pub path: VectorPath,
}

/// What one thread keeps from vertex to vertex.
#[derive(Default)]
struct Counter<T> {
    tally: T,
    places: Vec<u32>,
    arcs_read: usize,
    /// Of the vertices that changed in this step: how many, and their arcs.
    changed: [usize; 2],
}

impl<'a> Poll<'a> {
    pub fn new(views: &'a Views, facts: &'a Facts, team: Team) -> Self {
        let (outward, inward) = (views.forward(Kind::Cdlp), views.reversed(Kind::Cdlp));
        Self { outward, inward, facts, team, path: VectorPath::PORTABLE }
    }

    #[inline(always)]
    pub fn voters(&self, v: Vertex) -> Voters<'a> {
        let inward = if self.facts.shape.directed { self.inward.neighbors(v) } else { &[] };
        [self.outward.neighbors(v), inward]
    }

    /// The plain schedule: a hash table for each vertex of the frontier.
    pub fn by_hashing(&self, job: &Job, work: &mut Work) -> Output {
        let own = |v| self.facts.original_id(v as Vertex);
        let labels = Buffer::from_fn_on(self.team, self.outward.vertices(), own);
        self.iterate::<Hashing>(labels, job.iterations, work)
    }

    /// Takes `steps` more.
    pub fn iterate<T: Tally>(&self, labels: Buffer<Vertex>, steps: u32, work: &mut Work) -> Output {
        let (team, vertices) = (self.team, labels.len());
        [self.outward, self.inward].into_iter().for_each(Csr::name_arrays);
        let mut labels = labels.named("labels");
        let mut next = Buffer::zeroed_for(team, vertices).named("labels");
        let mut margins = Buffer::<u32>::zeroed_for(team, vertices).named("margins");
        let arcs = self.outward.targets().len() << u8::from(self.facts.shape.directed);
        let longest_alone = (arcs / (4 * team.threads())).max(GRAIN.get());
        let tasks = self.outward.tasks(team, GRAIN);
        let mut counters =
            Vec::from_iter((0..team.threads()).map(|_| Padded(Counter::<T>::default())));
        let mut is_dense = true;
        for left in (0..steps).rev() {
            let lengths = || tasks.iter().map(ExactSizeIterator::len);
            let slices = pieces(&mut next, lengths()).zip(pieces(&mut margins, lengths()));
            let all = tasks.iter().zip(slices);
            team.fold_into(&mut counters, all, |Padded(counter), (rows, (next, margins))| {
                let labels = &labels[..];
                self.path.run(
                    #[inline(always)]
                    || {
                        next.copy_from_slice(&labels[rows.clone()]);
                        for place in unsettled(margins, is_dense, &mut counter.places) {
                            let (v, next, margin) =
                                (rows.start + place, &mut next[place], &mut margins[place]);
                            let voters = self.voters(v as Vertex);
                            let degree = voters[0].len() + voters[1].len();
                            (*next, *margin) = match degree {
                                0 => (*next, 1),
                                _ if degree > longest_alone => (self.of_hub(voters, labels), 1),
                                _ => counter.tally.count(voters, labels),
                            };
                            counter.arcs_read += degree;
                            let changed = usize::from(*next != labels[v]);
                            counter.changed[0] += changed;
                            counter.changed[1] += changed * degree;
                        }
                    },
                );
            });
            std::mem::swap(&mut labels, &mut next);
            let [changed, their_arcs] = [0, 1].map(|at| {
                counters.iter_mut().map(|it| std::mem::take(&mut it.0.changed[at])).sum::<usize>()
            });
            work.count("rounds", 1);
            work.count("updates", changed as u64);
            is_dense = their_arcs * DENSE > arcs;
            if changed == 0 {
                break;
            } else if left > 0 && !is_dense {
                self.lower_margins(&tasks, &next, &labels, &mut margins);
                work.count("edges_visited", their_arcs as u64);
            }
        }
        work.count("edges_visited", counters.iter().map(|it| it.0.arcs_read as u64).sum());
        Output::Labels(labels)
    }

    /// A row that would hold up the other threads is counted in parts.
    #[inline(never)]
    fn of_hub(&self, voters: Voters, labels: &[Vertex]) -> Vertex {
        let parts = voters.into_iter().flat_map(|row| row.chunks(GRAIN.get()));
        let tables = self.team.map(parts, |part| {
            let mut hashing = Hashing::default();
            hashing.count([part, &[]], labels);
            hashing.table.retain(|score| score.count() > 0);
            hashing.table
        });
        winner(&mut Vec::new(), tables.concat().into_iter())
    }

    /// A vertex that changed counts against each neighbour's label, unless it took that very label.
    fn lower_margins(
        &self,
        tasks: &[Range<usize>],
        old: &[Vertex],
        new: &[Vertex],
        margins: &mut [u32],
    ) {
        let (team, margins) = (self.team, share(margins));
        team.each(tasks.iter().cloned(), |vertices| {
            for u in vertices.filter(|&u| old[u] != new[u]) {
                let tell = |voters: &[Vertex]| {
                    for &v in voters.iter().filter(|&&v| new[v as usize] != new[u]) {
                        margins[v as usize].update(|margin| margin.checked_sub(1));
                    }
                };
                for row in self.voters(u as Vertex) {
                    match row.len() > GRAIN.get() {
                        true => team.each(row.chunks(GRAIN.get()), tell),
                        false => tell(row),
                    }
                }
            }
        });
    }
}

/// The places of the vertices that must count again, listed without a branch.
#[inline(always)]
fn unsettled<'a>(
    margins: &[u32],
    is_dense: bool,
    places: &'a mut Vec<u32>,
) -> impl Iterator<Item = usize> + use<'a> {
    places.resize(places.len().max(margins.len()), 0);
    let mut count = 0;
    for (place, &margin) in (0..).zip(margins) {
        places[count] = place;
        count += usize::from(is_dense | (margin == 0));
    }
    places[..count].iter().map(|&place| place as usize)
}
