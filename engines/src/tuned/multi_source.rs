//! Up to 64 breadth-first searches at once, with a bit for each at every vertex, after Then, Kaufmann,
//! Chirigati, Hoang-Vu, Pham, Kemper, Neumann and Vo, "The More the Merrier: Efficient Multi-Source
//! Graph Traversal".
//!
//! Searches share work only where their frontiers overlap. So each first runs alone until its frontier
//! is wide, and they go on together from there, each from a depth of its own. The levels since then are
//! kept in binary, one plane of bits for each digit, and become depths in a single pass at the end.

use crate::base::grain::Grain;
use crate::base::primitives::concat;
use crate::base::recorder::phase;
use crate::base::shared::share;
use crate::base::team::Team;
use crate::base::vector::prefetch;
use crate::graph::{Buffer, Csr, Vertex};
use crate::kernel::bit_set::{BitSet, Bits, WORD, ones};
use crate::{VectorPath, Work};

/// The searches of one group.
pub(super) const LANES: usize = 64;
/// A frontier is wide once it has this share of the arcs.
const WIDE_SHARE: f64 = 1.0 / 64.0;
/// A search whose frontier is not wide after this many levels would share little.
const MOST_LEVELS_ALONE: usize = 16;
/// What an arc costs a push, in arcs of a pull.
const PUSH_COST: u64 = 3;
const GRAIN: Grain = Grain(1 << 12);
/// Vertices of a frontier that one thread pushes from at a time.
const PUSH_GRAIN: Grain = Grain(1 << 6);
/// Vertices whose planes stay in the first-level cache while every search's depths are written.
const BLOCK: usize = 512;
/// Rows, and arcs within a row, that are asked for ahead of their use.
const AHEAD: usize = 16;

/// The levels that a search ran alone.
pub(super) struct Start {
    seen: BitSet,
    /// The vertices before its frontier, level by level.
    levels: Vec<Vec<Vertex>>,
    is_over: bool,
}

impl Start {
    /// `None` if the search had better stay alone.
    pub fn new(csr: &Csr, source: Vertex) -> Option<Self> {
        let (mut seen, mut levels, mut frontier) =
            (BitSet::new(csr.vertices()), Vec::new(), vec![source]);
        seen.insert(source);
        while levels.len() < MOST_LEVELS_ALONE {
            let room = (WIDE_SHARE * csr.arc_count() as f64) as usize;
            let left = frontier.iter().try_fold(room, |left, &v| left.checked_sub(csr.degree(v)));
            let Some(left) = left.filter(|&left| left < room) else {
                return Some(Self { seen, levels, is_over: left.is_some() });
            };
            let (mut next, mut count) = (vec![0; room - left], 0);
            for &v in frontier.iter().flat_map(|&u| csr.neighbors(u)) {
                next[count] = v;
                count += usize::from(seen.insert(v));
            }
            next.truncate(count);
            levels.push(std::mem::replace(&mut frontier, next));
        }
        None
    }
}

/// A group of searches, each a bit of every word.
pub(super) struct Group<'g> {
    outgoing: &'g Csr,
    incoming: &'g Csr,
    path: VectorPath,
    seen: Buffer<u64>,
    /// What the current step has found. Zero between steps.
    found: Buffer<u64>,
    /// The binary digits of the level at which each search reached each vertex.
    planes: Vec<Buffer<u64>>,
    level: u32,
    edges: u64,
}

/// What a step leaves to do.
#[derive(Default)]
struct Frontier {
    /// Its vertices, unless they are too many to be worth listing.
    vertices: Option<Vec<Vertex>>,
    /// The searches that go on.
    searches: u64,
    arcs: u64,
    /// The in-arcs of the vertices that some search has yet to reach.
    open_arcs: u64,
}

impl<'g> Group<'g> {
    pub fn new(outgoing: &'g Csr, incoming: &'g Csr, path: VectorPath) -> Self {
        let zeros = |name| Buffer::zeroed_for(Team::all(), outgoing.vertices()).named(name);
        let (seen, found) = (zeros("visited"), zeros("frontier"));
        Self { outgoing, incoming, path, seen, found, planes: Vec::new(), level: 0, edges: 0 }
    }

    /// The depths from each of at most [`LANES`] starts.
    pub fn depths(mut self, starts: &[&Start], work: &mut Work) -> Vec<Buffer<u32>> {
        let (team, words) = (Team::all(), self.seen.len().div_ceil(WORD));
        let step = team.step(Grain(GRAIN.0 / WORD), words);
        team.each(self.seen.chunks_mut(WORD * step).enumerate(), |(task, seen)| {
            for (lane, start) in starts.iter().enumerate() {
                for (index, &word) in start.seen[task * step..].iter().take(step).enumerate() {
                    ones(index * WORD, word).for_each(|v| seen[v as usize] |= 1 << lane);
                }
            }
        });
        // Wide frontiers are pulled from, so the first need no list.
        let searches =
            (0..).zip(starts).map(|(lane, start)| u64::from(!start.is_over) << lane).sum();
        let mut frontier = Frontier { searches, arcs: searches.min(1), ..Frontier::default() };
        while frontier.arcs > 0 {
            self.level += 1;
            if self.level.is_power_of_two() {
                self.planes.push(Buffer::zeroed(self.seen.len()).named("depths"));
            }
            frontier = match frontier.vertices.take().filter(|_| self.pushes(&frontier)) {
                Some(vertices) => {
                    let open_arcs = frontier.open_arcs;
                    Frontier { open_arcs, ..phase("push", || self.push(&vertices)) }
                }
                None => {
                    phase("pull", || self.pull(frontier.searches));
                    phase("admit", || self.admit(frontier.searches))
                }
            };
        }
        work.count("edges_visited", self.edges);
        work.count("rounds", self.level.into());
        phase("depths", || self.write_depths(starts))
    }

    fn pushes(&self, frontier: &Frontier) -> bool {
        PUSH_COST * frontier.arcs < frontier.open_arcs + self.seen.len() as u64
    }

    fn listed(&self, vertices: Vec<Vertex>, searches: u64) -> Frontier {
        let arcs = vertices.iter().map(|&v| self.outgoing.degree(v) as u64).sum();
        Frontier { vertices: Some(vertices), searches, arcs, open_arcs: 0 }
    }

    /// A search that saw a vertex earlier has seen its neighbours, so `seen` stands for the frontier.
    fn push(&mut self, frontier: &[Vertex]) -> Frontier {
        let (team, seen, found) = (Team::all(), &self.seen[..], share(&mut self.found));
        let tasks = frontier.chunks(team.step(PUSH_GRAIN, frontier.len()));
        let parts = team.fold(tasks, <(Vec<Vertex>, u64)>::default, |(next, edges), task| {
            for &u in task {
                let (row, searches) = (self.outgoing.neighbors(u), seen[u as usize]);
                for (place, &v) in row.iter().enumerate() {
                    if let Some(&later) = row.get(place + AHEAD) {
                        prefetch(seen, later as usize);
                        prefetch(found, later as usize);
                    }
                    let new = searches & !seen[v as usize] & !found[v as usize].get();
                    if new != 0 && found[v as usize].or(new) == 0 {
                        next.push(v);
                    }
                }
                *edges += row.len() as u64;
            }
        });
        self.edges += parts.iter().map(|(_, edges)| edges).sum::<u64>();
        let next = concat(team, parts.into_iter().map(|(next, _)| next).collect());
        if next.len() > self.seen.len() / 64 {
            return self.admit(u64::MAX);
        }
        let mut searches = 0;
        for &v in &next {
            let new = std::mem::take(&mut self.found[v as usize]);
            self.seen[v as usize] |= new;
            digits(&mut self.planes, self.level).for_each(|plane| plane[v as usize] |= new);
            searches |= new;
        }
        self.listed(next, searches)
    }

    /// A vertex stops reading its row once every one of these `searches` has reached it.
    fn pull(&mut self, searches: u64) {
        let (team, arcs, seen) = (Team::all(), self.incoming.arcs::<()>(), &self.seen[..]);
        let step = team.step(GRAIN, seen.len());
        self.edges += team.sum(self.found.chunks_mut(step).enumerate(), |(task, found)| {
            let vertices = (task * step) as Vertex..(task * step + found.len()) as Vertex;
            let is_open = |&v: &Vertex| searches & !seen[v as usize] != 0 && arcs.degree(v) > 0;
            let (open, mut edges): (Vec<_>, _) = (vertices.filter(is_open).collect(), 0);
            for (place, &v) in open.iter().enumerate() {
                if let Some(&later) = open.get(place + AHEAD) {
                    arcs.prefetch_row(later);
                    let next = arcs.neighbors(open[place + AHEAD / 4]);
                    next.iter().take(8).for_each(|&u| prefetch(seen, u as usize));
                }
                let (wanted, mut offered) = (searches & !seen[v as usize], 0);
                let row = arcs.neighbors(v);
                for (at, eight) in row.chunks(8).enumerate() {
                    let later = row.get(8 * at + 2 * AHEAD..).unwrap_or_default();
                    later.iter().take(8).for_each(|&u| prefetch(seen, u as usize));
                    offered = eight.iter().fold(offered, |any, &u| any | seen[u as usize]);
                    edges += eight.len() as u64;
                    if wanted & !offered == 0 {
                        break;
                    }
                }
                found[v as usize - task * step] = offered & wanted;
            }
            edges
        });
    }

    /// Moves all that was found into `seen` and the planes. `searches` were going on before.
    fn admit(&mut self, searches: u64) -> Frontier {
        let (team, step) = (Team::all(), Team::all().step(GRAIN, self.seen.len()));
        let planes: Vec<_> = digits(&mut self.planes, self.level).map(|p| share(p)).collect();
        let tasks = self.found.chunks_mut(step).zip(self.seen.chunks_mut(step)).enumerate();
        let start = || (Frontier::default(), Vec::new());
        let parts = team.fold(tasks, start, |(next, vertices), (task, (found, seen))| {
            for (v, (found, seen)) in (task * step..).zip(found.iter_mut().zip(seen)) {
                let new = std::mem::take(found);
                *seen |= new;
                planes.iter().for_each(|plane| plane[v].set(plane[v].get() | new));
                next.searches |= new;
                next.arcs += u64::from(new != 0) * self.outgoing.degree(v as Vertex) as u64;
                let is_open = searches & !*seen != 0;
                next.open_arcs += u64::from(is_open) * self.incoming.degree(v as Vertex) as u64;
                vertices.push(v as Vertex);
                vertices.truncate(vertices.len() - usize::from(new == 0));
            }
        });
        let mut next = Frontier::default();
        for (part, _) in &parts {
            next.searches |= part.searches;
            next.arcs += part.arcs;
            next.open_arcs += part.open_arcs;
        }
        let lists = || concat(team, parts.into_iter().map(|(_, vertices)| vertices).collect());
        Frontier { vertices: self.pushes(&next).then(lists), ..next }
    }

    fn write_depths(&self, starts: &[&Start]) -> Vec<Buffer<u32>> {
        let (team, vertices) = (Team::all(), self.seen.len());
        let mut answers: Vec<_> =
            starts.iter().map(|_| Buffer::<u32>::zeroed(vertices).named("depths")).collect();
        // Tasks as long as a huge page keep two threads from faulting on one.
        let step = team.step(Grain(1 << 19), vertices);
        let mut lanes: Vec<_> = answers.iter_mut().map(|depths| depths.chunks_mut(step)).collect();
        let task = |first| (first, lanes.iter_mut().flat_map(Iterator::next).collect::<Vec<_>>());
        team.each((0..vertices).step_by(step).map(task), |(first, mut lanes)| {
            let length = lanes[0].len();
            for block in crate::base::team::ranges(length, BLOCK) {
                for (lane, (depths, start)) in lanes.iter_mut().zip(starts).enumerate() {
                    let (depths, first) = (&mut depths[block.clone()], first + block.start);
                    self.path.run(
                        #[inline(always)]
                        || self.decode(lane, first, start.levels.len() as u32, depths),
                    );
                }
            }
        });
        team.each(answers.iter_mut().zip(starts), |(depths, start)| {
            for (depth, level) in (0..).zip(&start.levels) {
                level.iter().for_each(|&v| depths[v as usize] = depth);
            }
        });
        answers
    }

    /// Writes one search's depths for the vertices from `first` on.
    #[inline(always)]
    fn decode(&self, lane: usize, first: usize, base: u32, depths: &mut [u32]) {
        let bit = |word: u64| (word >> lane) as u32 & 1;
        for (depth, &seen) in depths.iter_mut().zip(&self.seen[first..]) {
            *depth = base | bit(seen).wrapping_sub(1);
        }
        for (digit, plane) in self.planes.iter().enumerate() {
            for (depth, &word) in depths.iter_mut().zip(&plane[first..]) {
                *depth += bit(word) << digit;
            }
        }
    }
}

/// The planes of the digits that are 1 in `level`.
fn digits(planes: &mut [Buffer<u64>], level: u32) -> impl Iterator<Item = &mut Buffer<u64>> {
    let numbered = planes.iter_mut().enumerate();
    numbered.filter(move |(digit, _)| level >> digit & 1 == 1).map(|(_, plane)| plane)
}
