//! Direction-optimising breadth-first search over bit vectors, with no atomics.
//!
//! A small level goes through a queue. A middling one is pushed into a bit vector for each thread.
//! A large one is pulled, and most vertices then need only their *likeliest parent*: their first
//! in-neighbour, which in degree order is their greatest, kept in an array of its own so that their
//! rows are never read.

use crate::base::team::{Team, ranges};
use crate::base::vector::prefetch;
use crate::graph::{Buffer, Csr, Graph, Vertex};
use crate::{VectorPath, Work};

/// Words of a bit vector that one thread takes at a time.
const GRAIN: usize = 64;
/// Rows that a pull asks for ahead of the one it reads.
const AHEAD: usize = 12;
/// Pull once the frontier has this share of the unexplored arcs. That is later than is usual,
/// because a push into a bit vector is cheap.
const PULL_SHARE: f64 = 1.0 / 4.0;

pub(super) struct Levels {
    outgoing: Graph,
    incoming: Graph,
    likeliest: Buffer<Vertex>,
    /// A bit for each vertex that has in-arcs.
    reachable: Buffer<u64>,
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
    seen: Buffer<u64>,
    /// The level that a dense step found.
    found: Buffer<u64>,
    edges: u64,
}

#[inline(always)]
fn bit(words: &[u64], v: Vertex) -> u64 {
    words[v as usize / 64] >> (v % 64) & 1
}

#[inline(always)]
fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    (0..word.count_ones()).map(move |_| {
        let place = word.trailing_zeros() as usize;
        word &= word - 1;
        place
    })
}

impl Levels {
    pub fn new(outgoing: &Graph, incoming: &Graph, path: VectorPath) -> Self {
        let (vertices, offsets) = (outgoing.vertices(), outgoing.csr().offsets());
        let likeliest = first_neighbors(incoming.csr());
        let word = |w: usize| 64 * w..vertices.min(64 * w + 64);
        let reachable =
            |w| word(w).map(|v| u64::from(likeliest[v] as usize != v) << (v % 64)).sum();
        let mean_degree =
            |w| (offsets[word(w).end] - offsets[64 * w]) as f32 / word(w).len() as f32;
        Self {
            outgoing: outgoing.clone(),
            incoming: incoming.clone(),
            reachable: Buffer::from_fn(vertices.div_ceil(64), reachable),
            mean_degrees: Buffer::from_fn(vertices.div_ceil(64), mean_degree),
            likeliest,
            path,
        }
    }

    pub fn depths(&self, source: Vertex, team: Team, work: &mut Work) -> Buffer<u32> {
        let (csr, words) = (self.outgoing.csr(), self.reachable.len());
        let depths = Buffer::from_fn_on(team, csr.vertices(), |_| u32::MAX);
        let (seen, found) = (Buffer::zeroed(words), Buffer::zeroed(words));
        let mut search = Search { team, depth: 0, depths, seen, found, edges: 0 };
        search.depths[source as usize] = 0;
        search.seen[source as usize / 64] = 1 << (source % 64);

        // The frontier is in `queue`, or in `search.found` after a dense step.
        let mut queue = Some(vec![source]);
        let (mut arcs, mut unexplored) = (csr.degree(source) as f64, csr.arc_count() as f64);
        while arcs > 0.0 {
            search.depth += 1;
            unexplored -= arcs;
            let is_small = arcs < words as f64 / 2.0;
            if !is_small && arcs > unexplored * PULL_SHARE {
                self.pull(&mut search);
                (queue, arcs) = (None, self.admit(&mut search));
                continue;
            }
            let frontier = queue.take().unwrap_or_else(|| search.found_vertices());
            if is_small {
                let next = self.push_by_queue(&mut search, &frontier);
                arcs = next.iter().map(|&v| csr.degree(v)).sum::<usize>() as f64;
                queue = Some(next);
            } else {
                self.push_by_bits(&mut search, &frontier);
                arcs = self.admit(&mut search);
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
                if bit(seen, v) == 0 {
                    seen[v as usize / 64] |= 1 << (v % 64);
                    depths[v as usize] = search.depth;
                    next.push(v);
                }
            }
            search.edges += arcs.degree(u) as u64;
        }
        next
    }

    fn push_by_bits(&self, search: &mut Search, frontier: &[Vertex]) {
        let (arcs, words) = (self.outgoing.csr().arcs::<()>(), search.seen.len());
        let grain = frontier.len().div_ceil(64 * search.team.threads()).max(1);
        let start = || (Buffer::<u64>::zeroed(words), 0);
        let parts = search.team.fold(frontier.chunks(grain), start, |(marks, edges), chunk| {
            let marks = &mut marks[..];
            self.path.run(
                #[inline(always)]
                || {
                    for (place, &u) in chunk.iter().enumerate() {
                        if let Some(&later) = chunk.get(place + AHEAD) {
                            prefetch(arcs.neighbors(later), 0);
                            prefetch(arcs.neighbors(later), 16);
                        }
                        arcs.neighbors(u)
                            .iter()
                            .for_each(|&v| marks[v as usize / 64] |= 1 << (v % 64));
                        *edges += arcs.degree(u) as u64;
                    }
                },
            );
        });
        search.found.fill(0);
        for (marks, edges) in parts {
            let fresh = marks.iter().zip(search.seen.iter()).map(|(marks, seen)| marks & !seen);
            search.found.iter_mut().zip(fresh).for_each(|(found, fresh)| *found |= fresh);
            search.edges += edges;
        }
    }

    /// A seen in-neighbour of an unseen vertex must be in the frontier, so `seen` stands for it.
    fn pull(&self, search: &mut Search) {
        let seen = &search.seen[..];
        let tasks = search.found.chunks_mut(GRAIN).enumerate();
        let start = || (vec![0; 64 * GRAIN], 0);
        let parts = search.team.fold(tasks, start, |(missed, edges), (task, found)| {
            *edges += self.path.run(
                #[inline(always)]
                || self.pull_words(seen, task * GRAIN, found, missed),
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
            for place in ones(open) {
                let hit = bit(seen, likeliest[64 * w + place]);
                hits |= hit << place;
                missed[misses] = (64 * w + place) as Vertex;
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
            let any_seen =
                |parents: &[Vertex]| parents.iter().fold(0, |any, &u| any | bit(seen, u));
            let (hit, examined) = match fours.iter().position(|four| any_seen(four) == 1) {
                Some(four) => (1, 4 * four + 4),
                None => (any_seen(rest), 4 * fours.len() + rest.len()),
            };
            found[v as usize / 64 - first] |= hit << (v % 64);
            edges += examined;
        }
        edges as u64
    }

    /// Gives the level in `search.found` its depth, and returns an estimate of its arcs that is 0
    /// only if it has none.
    fn admit(&self, search: &mut Search) -> f64 {
        let (found, depth) = (&search.found[..], search.depth);
        let blocks = search.seen.chunks_mut(8 * GRAIN).zip(search.depths.chunks_mut(512 * GRAIN));
        search.team.sum(ranges(found.len(), 8 * GRAIN).zip(blocks), |(words, (seen, depths))| {
            self.path.run(
                #[inline(always)]
                || {
                    let mut arcs = 0.0;
                    for ((w, seen), depths) in words.zip(seen).zip(depths.chunks_mut(64)) {
                        if found[w] != 0 {
                            *seen |= found[w];
                            arcs +=
                                f64::from(self.mean_degrees[w]) * f64::from(found[w].count_ones());
                            ones(found[w]).for_each(|place| depths[place] = depth);
                        }
                    }
                    arcs
                },
            )
        })
    }
}

impl Search {
    fn found_vertices(&self) -> Vec<Vertex> {
        let words = self.found.iter().enumerate().filter(|(_, word)| **word != 0);
        let mut vertices = Vec::new();
        words.for_each(|(w, &word)| vertices.extend(ones(word).map(|i| (64 * w + i) as Vertex)));
        vertices
    }
}
