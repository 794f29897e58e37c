//! Direction-optimising breadth-first search over bit vectors, after Beamer, Asanović and Patterson.
//!
//! A small level goes through a queue. A middling one is pushed into a bit vector for each thread,
//! which needs no atomics.
//! A large one is pulled, and most vertices then need only their first in-neighbour, which in degree
//! order is their greatest. Those are all tried, without a branch, before any second one.

use super::multi_source::{Group, LANES, Start};
use crate::base::arrays::name_array;
use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::team::{Padded, Team};
use crate::base::vector::prefetch;
use crate::graph::{Buffer, Graph, Vertex};
use crate::kernel::bit_set::{BitSet, Bits, WORD, ones};
use crate::kernel::rows::{Portion, Rows};
use crate::{VectorPath, Work};

/// Words of a bit vector that one thread takes at a time.
const PULL_GRAIN: Grain = Grain(1 << 6);
const ADMIT_GRAIN: Grain = Grain(1 << 9);
/// A thread joins a push only for this many arcs for each word that it must clear and merge.
const ARCS_PER_WORD: usize = 4;
/// Rows that a pull asks for ahead of the one it reads.
const AHEAD: usize = 12;
/// The same for first in-neighbours, which take less time each.
const FIRST_AHEAD: usize = 32;
/// Pull once the frontier has this share of the unexplored arcs. That is later than is usual,
/// because a push into a bit vector is cheap.
const PULL_SHARE: f64 = 1.0 / 4.0;

pub(super) struct Levels {
    outgoing: Graph,
    /// Without them, every level is pushed.
    incoming: Option<Graph>,
    /// The fewest searches that run as a group.
    smallest_group: usize,
    /// The vertices that have in-arcs.
    reachable: Buffer<u64>,
    path: VectorPath,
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
    pub fn new(
        outgoing: &Graph,
        incoming: Option<Graph>,
        smallest_group: usize,
        path: VectorPath,
    ) -> Self {
        let vertices = outgoing.vertices();
        let starts = incoming.as_ref().unwrap_or(outgoing).csr().offsets();
        let has_arcs = |w| {
            let ends = starts[w * WORD..vertices.min((w + 1) * WORD) + 1].windows(2);
            ends.enumerate().fold(0, |word, (bit, ends)| word | u64::from(ends[0] < ends[1]) << bit)
        };
        Self {
            outgoing: outgoing.clone(),
            reachable: Buffer::from_fn(vertices.div_ceil(WORD), has_arcs),
            incoming,
            smallest_group,
            path,
        }
    }

    fn name_arrays(&self) {
        self.incoming.iter().chain([&self.outgoing]).for_each(|graph| graph.csr().name_arrays());
        name_array("degrees", &self.reachable);
    }

    /// The depths from those of the sources that gain by running in groups.
    pub fn depths_together(&self, sources: &[Vertex], work: &mut Work) -> Vec<Option<Buffer<u32>>> {
        let mut answers: Vec<_> = sources.iter().map(|_| None).collect();
        let incoming = self.incoming.as_ref().filter(|_| sources.len() >= self.smallest_group);
        let Some(incoming) = incoming else { return answers };
        self.name_arrays();
        let outgoing = self.outgoing.csr();
        let starts = Team::all().map(sources.iter(), |&source| Start::new(outgoing, source));
        let started = starts.iter().zip(&mut answers);
        let mut started: Vec<_> =
            started.filter_map(|(start, answer)| Some((start.as_ref()?, answer))).collect();
        for group in started.chunks_mut(LANES).filter(|group| group.len() >= self.smallest_group) {
            let starts: Vec<_> = group.iter().map(|(start, _)| *start).collect();
            let depths = Group::new(outgoing, incoming.csr(), self.path).depths(&starts, work);
            group.iter_mut().zip(depths).for_each(|((_, answer), depths)| **answer = Some(depths));
            work.count("grouped_searches", starts.len() as u64);
        }
        answers
    }

    pub fn depths(&self, source: Vertex, team: Team, work: &mut Work) -> Buffer<u32> {
        let (csr, words) = (self.outgoing.csr(), self.reachable.len());
        let depths = Buffer::from_fn_on(team, csr.vertices(), |_| u32::MAX).named("depths");
        let (seen, found) =
            (BitSet::for_team(team, csr.vertices()), BitSet::for_team(team, csr.vertices()));
        self.name_arrays();
        name_array("visited", &seen);
        name_array("frontier", &found);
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
            if !is_small && arcs > unexplored * PULL_SHARE && self.incoming.is_some() {
                phase("pull", || self.pull(&mut search));
                (queue, arcs) = (None, phase("admit", || self.admit(&mut search)));
                continue;
            }
            let frontier = queue.take().unwrap_or_else(|| search.found.members(team));
            if is_small {
                let next = self.push_by_queue(&mut search, &frontier);
                name_array("frontier", &next);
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
        let mut others =
            Buffer::<u64>::zeroed_for(team, (team.threads() - 1) * words).named("frontier");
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
        parts.iter().for_each(|(missed, _)| name_array("frontier", missed));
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
        let csr = self.incoming.as_ref().expect("only a graph with in-arcs is pulled").csr();
        let (arcs, offsets, sources) = (csr.arcs::<()>(), csr.offsets(), csr.targets());
        let (mut edges, mut misses) = (0, 0);
        for (w, seen) in (first..).zip(&seen[first..][..found.len()]) {
            for v in ones(WORD * w, self.reachable[w] & !seen) {
                missed[edges] = v;
                edges += 1;
            }
        }
        found.fill(0);
        for place in 0..edges {
            let later = missed[(place + FIRST_AHEAD).min(edges - 1)];
            prefetch(sources, offsets[later as usize] as usize);
            let v = missed[place];
            let hit = seen.bit(sources[offsets[v as usize] as usize]);
            found[v as usize / WORD - first] |= hit << (v as usize % WORD);
            missed[misses] = v;
            misses += 1 - hit as usize;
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
    /// their arcs, from one vertex in each word, that is 0 only if there are none.
    fn admit(&self, search: &mut Search) -> f64 {
        let (step, depth) = (search.team.step(ADMIT_GRAIN, search.seen.len()), search.depth);
        let sets = search.found.chunks_mut(step).zip(search.seen.chunks_mut(step));
        let tasks = sets.zip(search.depths.chunks_mut(WORD * step)).enumerate();
        let arcs = search.team.sum(tasks, |(task, ((found, seen), depths))| {
            self.path.run(
                #[inline(always)]
                || {
                    for ((found, seen), depths) in
                        found.iter_mut().zip(seen).zip(depths.chunks_mut(WORD))
                    {
                        *found &= !*seen;
                        *seen |= *found;
                        ones(0, *found).for_each(|place| depths[place as usize] = depth);
                    }
                    let arcs = |(index, &word): (usize, &u64)| {
                        let first = ones(index * WORD, word).next();
                        first.map_or(0, |v| self.outgoing.csr().degree(v).max(1))
                            * word.count_ones() as usize
                    };
                    (task * step..).zip(&*found).map(arcs).sum::<usize>()
                },
            )
        });
        arcs as f64
    }
}
