//! Distances on a contracted graph, after Delling, Goldberg, Nowatzyk and Werneck, "PHAST:
//! Hardware-Accelerated Shortest Path Trees".
//!
//! A search climbs from the source to the core, runs Dijkstra's algorithm there, and then fills in
//! every removed vertex in one linear sweep. Several searches share a sweep, each in a lane of the
//! vector registers.
//!
//! The sweep follows the graph's own order, and takes a vertex early only if another depends on it. So
//! answers are written as it goes, and most distances are needed so briefly that a small ring holds them.

use std::collections::BTreeSet;
use std::ops::Range;

use super::elimination::{Elimination, Link};
use crate::base::arrays::name_array;
use crate::base::grain::Grain;
use crate::base::team::{Team, ranges};
use crate::graph::{Buffer, Vertex};
use crate::kernel::bucket_queue::MonotoneQueue;
use crate::kernel::radix_heap::RadixHeap;
use crate::workload::Propagation;
use crate::workload::selective::key;
use crate::{VectorPath, Work};

/// The most searches that share a sweep, and the fewest that gain by it.
const LANES: usize = 16;
const FEWEST_LANES: usize = 4;
/// Vertices whose distances are dealt out to the answers at a time.
const BLOCK: Grain = Grain(1 << 8);
/// The slots of the ring.
const RING: Grain = Grain(1 << 12);

/// Vertices are known by their *place* in the sweep. The core comes first, and every link of a removed
/// vertex leads to an earlier place.
pub(super) struct Hierarchy<P: Propagation> {
    /// The number of vertices that were not removed.
    pub core: usize,
    places: Buffer<Vertex>,
    /// How far the sweep must have come for each block of answers.
    ready: Vec<usize>,
    /// Where a sweep holds each place's distances, and how many such slots it needs.
    slots: Buffer<u32>,
    slot_count: usize,
    offsets: Buffer<u64>,
    /// For each link: its far end, that end's slot, its lengths, and 1 if it is the last of its row.
    neighbors: Buffer<Vertex>,
    reads: Buffer<u32>,
    there: Buffer<P::Value>,
    back: Buffer<P::Value>,
    ends: Buffer<u8>,
    path: VectorPath,
}

/// Gives `v` the next place, after all that its links lead to. The depth is at most the rounds.
fn place<V>(v: Vertex, links: &[Vec<Link<V>>], places: &mut [Vertex], order: &mut Vec<Vertex>) {
    if places[v as usize] == Vertex::MAX {
        links[v as usize].iter().for_each(|link| place(link.neighbor, links, places, order));
        places[v as usize] = order.len() as Vertex;
        order.push(v);
    }
}

impl<P: Propagation> Hierarchy<P> {
    pub fn new(
        Elimination { mut links, core: mut order }: Elimination<P>,
        path: VectorPath,
    ) -> Self {
        let (vertices, core) = (links.len(), order.len());
        let mut places = Buffer::filled(vertices, Vertex::MAX);
        (0..).zip(&order).for_each(|(place, &v)| places[v as usize] = place);
        let mut sweep_block = |block: Range<usize>| {
            block.for_each(|v| place(v as Vertex, &links, &mut places, &mut order));
            order.len()
        };
        let ready: Vec<_> = ranges(vertices, BLOCK.get()).map(&mut sweep_block).collect();

        let mut offsets = Buffer::zeroed(vertices + 1);
        let mut last_use =
            Buffer::from_fn(vertices, |at| ready[order[at] as usize / BLOCK.get()] as Vertex);
        for (at, &v) in order.iter().enumerate() {
            let row = &mut links[v as usize];
            // The sweep moves on only at a row's last link, so each has one.
            if row.is_empty() {
                row.push(Link { neighbor: v, there: P::IDENTITY, back: P::IDENTITY });
            }
            for link in row.iter() {
                let last = &mut last_use[places[link.neighbor as usize] as usize];
                *last = (*last).max(at as Vertex);
            }
            offsets[at + 1] = offsets[at] + row.len() as u64;
        }
        let (mut slots, ring) = (last_use, RING.get().min(vertices - core));
        let mut slot_count = ring;
        for (at, slot) in slots.iter_mut().enumerate() {
            let is_brief = at >= core && *slot as usize - at < ring;
            *slot = if is_brief { at % ring } else { slot_count } as u32;
            slot_count += usize::from(!is_brief);
        }

        let total = offsets[vertices] as usize;
        let (mut neighbors, mut ends) = (Buffer::zeroed(total), Buffer::zeroed(total));
        let (mut there, mut back) = (Buffer::zeroed(total), Buffer::zeroed(total));
        for (at, link) in order.iter().flat_map(|&v| &links[v as usize]).enumerate() {
            (neighbors[at], there[at], back[at]) =
                (places[link.neighbor as usize], link.there, link.back);
        }
        drop(links);
        offsets[1..].iter().for_each(|&end| ends[end as usize - 1] = 1);
        let reads = Buffer::from_fn(total, |link| slots[neighbors[link] as usize]);
        Self {
            core,
            places,
            ready,
            slots,
            slot_count,
            offsets,
            neighbors,
            reads,
            there,
            back,
            ends,
            path,
        }
    }

    pub fn distances(&self, source: Vertex, work: &mut Work) -> Buffer<P::Value> {
        let (mut answers, edges) = self.group::<1>(&[source]);
        work.count("edges_visited", edges);
        answers.swap_remove(0)
    }

    /// The distances from all the sources, or from none if they are too few to fill the threads' lanes.
    pub fn distances_together(&self, sources: &[Vertex], work: &mut Work) -> Vec<Buffer<P::Value>> {
        let team = Team::all();
        let size =
            sources.len().div_ceil(sources.len().div_ceil(LANES).next_multiple_of(team.threads()));
        if size < FEWEST_LANES {
            return Vec::new();
        }
        let groups = team.map(sources.chunks(size), |sources| self.group::<LANES>(sources));
        work.count("edges_visited", groups.iter().map(|(_, edges)| edges).sum());
        work.count("grouped_searches", sources.len() as u64);
        groups.into_iter().flat_map(|(answers, _)| answers).collect()
    }

    /// The answers from at most `N` sources, and the links read.
    fn group<const N: usize>(&self, sources: &[Vertex]) -> (Vec<Buffer<P::Value>>, u64)
    where
        [P::Value; N]: bytemuck::Pod,
    {
        self.name_arrays();
        let alone = &mut Buffer::filled(self.places.len(), P::IDENTITY).named("distances")[..];
        let mut lanes = Buffer::<[P::Value; N]>::zeroed(self.slot_count).named("distances");
        // What the climbs found below the core: the place, the lane and the distance.
        let (mut found, mut edges) = (Vec::new(), 0);
        for (lane, &source) in sources.iter().enumerate() {
            let mut passed = Vec::new();
            edges += self.climb(self.places[source as usize], alone, &mut passed);
            edges += self.links_of(self.core..alone.len()).len();
            let mut take = |at: usize| std::mem::replace(&mut alone[at], P::IDENTITY);
            (0..self.core).for_each(|at| lanes[self.slots[at] as usize][lane] = take(at));
            found.extend(passed.into_iter().map(|at| (at as usize, lane, take(at as usize))));
        }
        found.sort_unstable_by_key(|&(at, ..)| std::cmp::Reverse(at));
        let answer = |_| Buffer::zeroed(alone.len()).named("distances");
        let mut answers: Vec<_> = sources.iter().map(answer).collect();
        let (lanes, mut swept, mut slots) = (&mut lanes[..], self.core, Vec::new());
        for (block, &ready) in ranges(alone.len(), BLOCK.get()).zip(&self.ready) {
            while let Some((at, lane, distance)) = found.pop_if(|entry| entry.0 < ready) {
                self.sweep(lanes, std::mem::replace(&mut swept, at + 1)..at + 1);
                let held = &mut lanes[self.slots[at] as usize][lane];
                *held = P::combine(*held, distance);
            }
            self.sweep(lanes, std::mem::replace(&mut swept, ready)..ready);
            slots.clear();
            slots.extend(self.places[block.clone()].iter().map(|&at| self.slots[at as usize]));
            for (lane, answer) in answers.iter_mut().enumerate().take(N) {
                let pairs = answer[block.clone()].iter_mut().zip(&slots);
                pairs.for_each(|(distance, &slot)| *distance = lanes[slot as usize][lane]);
            }
        }
        (answers, edges as u64)
    }

    fn name_arrays(&self) {
        name_array("offsets", &self.offsets);
        name_array("offsets", &self.ends);
        [&self.places, &self.slots].into_iter().for_each(|ids| name_array("offsets", ids));
        [&self.neighbors, &self.reads].into_iter().for_each(|ids| name_array("neighbours", ids));
        [&self.there, &self.back].into_iter().for_each(|lengths| name_array("weights", lengths));
    }

    #[inline(always)]
    fn links_of(&self, places: Range<usize>) -> Range<usize> {
        self.offsets[places.start] as usize..self.offsets[places.end] as usize
    }

    /// One flat loop over the links, with no branch at the end of a row.
    fn sweep<const N: usize>(&self, lanes: &mut [[P::Value; N]], places: Range<usize>) {
        let (links, slots) = (self.links_of(places.clone()), &self.slots[places]);
        let steps =
            self.reads[links.clone()].iter().zip(&self.back[links.clone()]).zip(&self.ends[links]);
        self.path.run(
            #[inline(always)]
            || {
                let (mut best, mut row) = ([P::IDENTITY; N], 0);
                for ((&read, &length), &is_last) in steps {
                    let above = lanes[read as usize];
                    (0..N).for_each(|i| best[i] = P::combine(best[i], P::extend(above[i], length)));
                    lanes[slots[row] as usize] = best;
                    row += usize::from(is_last);
                    let cap = [P::EMPTY_PATH, P::IDENTITY][usize::from(is_last & 1)];
                    (0..N).for_each(|i| {
                        best[i] = if P::improves(best[i], cap) { cap } else { best[i] }
                    });
                }
            },
        );
    }

    /// Finds the distances in the core, and bounds at the places that it `passed` on the way
    /// there. Returns the links read.
    fn climb(&self, source: Vertex, distances: &mut [P::Value], passed: &mut Vec<Vertex>) -> usize {
        distances[source as usize] = P::EMPTY_PATH;
        let mut edges = 0;
        let mut climbing = BTreeSet::from([source]);
        while let Some(&u) = climbing.last().filter(|&&u| u as usize >= self.core) {
            climbing.remove(&u);
            passed.push(u);
            edges += self.relax(u, distances, |v, _| _ = climbing.insert(v));
        }
        let mut queue = RadixHeap::new();
        climbing.into_iter().for_each(|v| queue.push(key::<P>(distances[v as usize]), v));
        while let Some((queued, u)) = queue.pop() {
            if queued == key::<P>(distances[u as usize]) {
                edges += self.relax(u, distances, |v, distance| queue.push(key::<P>(distance), v));
            }
        }
        edges
    }

    #[inline(always)]
    fn relax(
        &self,
        u: Vertex,
        distances: &mut [P::Value],
        mut improved: impl FnMut(Vertex, P::Value),
    ) -> usize {
        let links = self.links_of(u as usize..u as usize + 1);
        let distance = distances[u as usize];
        for (&v, &length) in self.neighbors[links.clone()].iter().zip(&self.there[links.clone()]) {
            let offer = P::extend(distance, length);
            if P::improves(offer, distances[v as usize]) {
                distances[v as usize] = offer;
                improved(v, offer);
            }
        }
        links.len()
    }
}
