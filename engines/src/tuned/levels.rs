//! Direction-optimising breadth-first search over bit vectors, after Beamer, Asanović and Patterson.
//!
//! A small level goes through a queue. A middling one is pushed into a bit vector for each thread,
//! which needs no atomics.
//! A large one is pulled, and most vertices then need only their *likeliest parent*: their first
//! in-neighbour, which in degree order is their greatest, kept in an array of its own so that their
//! rows are never read.

use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::team::{Padded, Team};
use crate::base::vector::prefetch;
use crate::graph::{Buffer, Csr, Graph, Vertex};
use crate::kernel::bit_set::{BitSet, Bits, WORD, ones, span_of};
use crate::kernel::rows::{Portion, Rows};
use crate::{VectorPath, Work};

/// Words of a bit vector that one thread takes at a time.
const PULL_GRAIN: Grain = Grain(1 << 6);
const ADMIT_GRAIN: Grain = Grain(1 << 9);
/// A thread joins a push only for this many arcs for each word that it must clear and merge.
const ARCS_PER_WORD: usize = 4;
/// Rows that a pull asks for ahead of the one it reads.
const AHEAD: usize = 12;
/// Pull once the frontier has this share of the unexplored arcs. That is later than is usual,
/// because a push into a bit vector is cheap.
const PULL_SHARE: f64 = 1.0 / 4.0;

pub(super) struct Levels {
    outgoing: Graph,
    incoming: Graph,
    likeliest: Buffer<Vertex>,
    /// The vertices that have in-arcs.
    reachable: BitSet,
    /// The mean out-degree in each word, which is close enough to choose a direction by.
    mean_degrees: Buffer<f32>,
    path: VectorPath,
}

/// Each vertex's least neighbour, or the vertex itself if it has none.
pub(super) fn first_neighbors(csr: &Csr) -> Buffer<Vertex> {
    let first = |v: Vertex| csr.neighbors(v).first().copied().unwrap_or(v);
    Buffer::from_fn(csr.vertices(), |v| first(v as Vertex))
}

struct Search {
    team: Team,
    depth: u32,
    depths: Buffer<u32>,
    seen: BitSet,
    /// The level that a dense step found.
    found: BitSet,
    edges: u64,
}

impl Levels {
    pub fn new(outgoing: &Graph, incoming: &Graph, path: VectorPath) -> Self {
        let (vertices, offsets) = (outgoing.vertices(), outgoing.csr().offsets());
        let likeliest = first_neighbors(incoming.csr());
        let word = |w| span_of(w, vertices);
        let mean_degree =
            |w| (offsets[word(w).end] - offsets[word(w).start]) as f32 / word(w).len() as f32;
        Self {
            outgoing: outgoing.clone(),
            incoming: incoming.clone(),
            reachable: BitSet::from_fn(Team::all(), vertices, |v| likeliest[v as usize] != v),
            mean_degrees: Buffer::from_fn(vertices.div_ceil(WORD), mean_degree),
            likeliest,
            path,
        }
    }

    pub fn depths(&self, source: Vertex, team: Team, work: &mut Work) -> Buffer<u32> {
        let (csr, words) = (self.outgoing.csr(), self.reachable.len());
        let depths = Buffer::from_fn_on(team, csr.vertices(), |_| u32::MAX);
        let (seen, found) = (BitSet::new(csr.vertices()), BitSet::new(csr.vertices()));
        let mut search = Search { team, depth: 0, depths, seen, found, edges: 0 };
        search.depths[source as usize] = 0;
        search.seen.insert(source);

        // The frontier is in `queue`, or in `search.found` after a dense step.
        let mut queue = Some(vec![source]);
        let (mut arcs, mut unexplored) = (csr.degree(source) as f64, csr.arc_count() as f64);
        while arcs > 0.0 {
            search.depth += 1;
            unexplored -= arcs;
            // A dense step costs a pass over the words, which the threads share.
            let is_small = arcs < words as f64 / team.threads().clamp(2, 16) as f64;
            if !is_small && arcs > unexplored * PULL_SHARE {
                phase("pull", || self.pull(&mut search));
                (queue, arcs) = (None, phase("admit", || self.admit(&mut search)));
                continue;
            }
            let frontier = queue.take().unwrap_or_else(|| search.found.members(team));
            if is_small {
                let next = self.push_by_queue(&mut search, &frontier);
                arcs = next.iter().map(|&v| csr.degree(v)).sum::<usize>() as f64;
                queue = Some(next);
            } else {
                phase("push", || self.push_by_bits(&mut search, &frontier, arcs));
                arcs = phase("admit", || self.admit(&mut search));
            }
        }
        work.count("edges_visited", search.edges);
        work.count("rounds", search.depth.into());
        search.depths
    }

    fn push_by_queue(&self, search: &mut Search, frontier: &[Vertex]) -> Vec<Vertex> {
        let (arcs, mut next) = (self.outgoing.csr().arcs::<()>(), Vec::new());
        let (seen, depths) = (&mut search.seen[..], &mut search.depths[..]);
        for &u in frontier {
            for &v in arcs.neighbors(u) {
                if !seen.has(v) {
                    seen.insert(v);
                    depths[v as usize] = search.depth;
                    next.push(v);
                }
            }
            search.edges += arcs.degree(u) as u64;
        }
        next
    }

    /// Leaves the neighbours of a frontier that has about `volume` arcs in `found`.
    fn push_by_bits(&self, search: &mut Search, frontier: &[Vertex], volume: f64) {
        let (arcs, words) = (self.outgoing.csr().arcs::<()>(), search.found.len());
        let team = search.team.at_most((volume as usize / (ARCS_PER_WORD * words)).max(2));
        // The first thread marks `found` itself.
        let mut others = Buffer::<u64>::zeroed_for(team, (team.threads() - 1) * words);
        search.found.fill(0);
        let vectors = std::iter::once(&mut search.found[..]).chain(others.chunks_mut(words));
        let mut threads: Vec<_> = vectors.map(|marks| Padded((marks, 0))).collect();
        let rows =
            Rows { members: frontier, degree: |&u: &Vertex| arcs.degree(u), arcs: volume as u64 };
        rows.fold_into(
            team,
            &mut threads,
            |&hub| hub,
            |Padded((marks, edges)), portion| {
                *edges += self.path.run(
                    #[inline(always)]
                    || self.mark_neighbors(portion, marks),
                );
            },
        );
        search.edges += threads.iter().map(|Padded((_, edges))| edges).sum::<u64>();
        team.when(team.threads() > 2).each_chunk(ADMIT_GRAIN, &mut search.found, |first, found| {
            for marks in others.chunks(words) {
                found.iter_mut().zip(&marks[first..]).for_each(|(found, marks)| *found |= marks);
            }
        });
    }

    /// Returns the arcs visited.
    #[inline(always)]
    fn mark_neighbors(&self, portion: Portion<Vertex, Vertex>, marks: &mut [u64]) -> u64 {
        let (arcs, mut edges) = (self.outgoing.csr().arcs::<()>(), 0);
        let mut mark = |row: &[Vertex]| {
            row.iter().for_each(|&v| _ = marks.insert(v));
            edges += row.len() as u64;
        };
        match portion {
            Portion::Rows(members) => {
                for (place, &u) in members.iter().enumerate() {
                    if let Some(&later) = members.get(place + AHEAD) {
                        prefetch(arcs.neighbors(later), 0);
                        prefetch(arcs.neighbors(later), 16);
                    }
                    mark(arcs.neighbors(u));
                }
            }
            Portion::Part(hub, places) => mark(&arcs.neighbors(hub)[places]),
        }
        edges
    }

    /// A seen in-neighbour of an unseen vertex must be in the frontier, so `seen` stands for it.
    fn pull(&self, search: &mut Search) {
        let (seen, step) = (&search.seen[..], search.team.step(PULL_GRAIN, search.seen.len()));
        let tasks = search.found.chunks_mut(step).enumerate();
        let start = || (vec![0; WORD * step], 0);
        let parts = search.team.fold(tasks, start, |(missed, edges), (task, found)| {
            *edges += self.path.run(
                #[inline(always)]
                || self.pull_words(seen, task * step, found, missed),
            );
        });
        search.edges += parts.iter().map(|(_, edges)| edges).sum::<u64>();
    }

    #[inline(always)]
    fn pull_words(
        &self,
        seen: &[u64],
        first: usize,
        found: &mut [u64],
        missed: &mut [Vertex],
    ) -> u64 {
        let (arcs, likeliest) = (self.incoming.csr().arcs::<()>(), &self.likeliest[..]);
        let (mut misses, mut edges) = (0, 0);
        for (w, found) in (first..).zip(found.iter_mut()) {
            let (open, mut hits) = (self.reachable[w] & !seen[w], 0);
            for v in ones(WORD * w, open) {
                let hit = seen.bit(likeliest[v as usize]);
                hits |= hit << (v as usize % WORD);
                missed[misses] = v;
                misses += 1 - hit as usize;
            }
            *found = hits;
            edges += open.count_ones() as usize;
        }
        let missed = &missed[..misses];
        for (place, &v) in missed.iter().enumerate() {
            if let Some(&later) = missed.get(place + AHEAD) {
                prefetch(arcs.neighbors(later), 1);
            }
            // Four at a time, because an early exit is mispredicted about once a vertex either way.
            let (fours, rest) = arcs.neighbors(v)[1..].as_chunks::<4>();
            let any_seen = |parents: &[Vertex]| parents.iter().fold(0, |any, &u| any | seen.bit(u));
            let (hit, examined) = match fours.iter().position(|four| any_seen(four) == 1) {
                Some(four) => (1, 4 * four + 4),
                None => (any_seen(rest), 4 * fours.len() + rest.len()),
            };
            found[v as usize / WORD - first] |= hit << (v as usize % WORD);
            edges += examined;
        }
        edges as u64
    }

    /// Drops the seen vertices from `found` and gives the rest their depth. Returns an estimate of
    /// their arcs that is 0 only if they have none.
    fn admit(&self, search: &mut Search) -> f64 {
        let (step, depth) = (search.team.step(ADMIT_GRAIN, search.seen.len()), search.depth);
        let sets = search.found.chunks_mut(step).zip(search.seen.chunks_mut(step));
        let tasks =
            sets.zip(search.depths.chunks_mut(WORD * step).zip(self.mean_degrees.chunks(step)));
        search.team.sum(tasks, |((found, seen), (depths, mean_degrees))| {
            self.path.run(
                #[inline(always)]
                || {
                    let mut arcs = 0.0;
                    let words =
                        found.iter_mut().zip(seen).zip(depths.chunks_mut(WORD).zip(mean_degrees));
                    for ((found, seen), (depths, &mean_degree)) in words {
                        *found &= !*seen;
                        if *found != 0 {
                            *seen |= *found;
                            arcs += f64::from(mean_degree) * f64::from(found.count_ones());
                            ones(0, *found).for_each(|place| depths[place as usize] = depth);
                        }
                    }
                    arcs
                },
            )
        })
    }
}
