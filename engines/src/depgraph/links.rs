//! The core subgraph as a run reads it: which vertices end a chain, and which arcs lie on core paths.

use std::ops::Range;

use super::core_paths::CoreSubgraph;
use crate::graph::{Csr, Vertex};

const NONE: u32 = u32::MAX;

/// One arc of a core path.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// Its place in its vertex's row.
    place: u32,
    /// The path's next link.
    next: u32,
    /// The path that it starts.
    path: u32,
}

impl Link {
    #[inline(always)]
    pub fn place(self) -> usize {
        self.place as usize
    }

    #[inline(always)]
    pub fn next(self) -> Option<usize> {
        (self.next != NONE).then_some(self.next as usize)
    }

    #[inline(always)]
    pub fn starts(self) -> Option<usize> {
        (self.path != NONE).then_some(self.path as usize)
    }
}

/// A bit for each of 64 vertices.
#[derive(Clone, Copy, Default)]
struct Bits {
    /// Hubs and core vertices.
    ends: u64,
    /// Vertices with links.
    linked: u64,
    /// The vertices with links in all earlier words. With it, the bitmap does the work of the
    /// paper's hash table.
    rank: u32,
}

pub(super) struct Links {
    bits: Vec<Bits>,
    /// Where the links of each vertex that has any start, and where the last one's end.
    starts: Vec<u32>,
    /// By vertex, then by place.
    links: Vec<Link>,
    pub paths: usize,
}

impl Links {
    pub fn new(csr: &Csr, core: &CoreSubgraph) -> Self {
        let (mut arcs, mut paths) = (Vec::new(), 0);
        for path in &core.paths {
            // Any path may go without a shortcut, as those beyond 32-bit indices do.
            if arcs.len() + path.len() >= NONE as usize {
                break;
            }
            for (step, arc) in path.windows(2).enumerate() {
                let place = csr.neighbors(arc[0]).partition_point(|&v| v < arc[1]) as u32;
                let next = if step + 2 < path.len() { arcs.len() as u32 + 1 } else { NONE };
                arcs.push((
                    arc[0],
                    Link { place, next, path: if step == 0 { paths } else { NONE } },
                ));
            }
            paths += 1;
        }
        let mut order: Vec<_> = (0..arcs.len()).collect();
        order.sort_unstable_by_key(|&arc| (arcs[arc].0, arcs[arc].1.place));
        let mut moved_to = vec![0; arcs.len()];
        (0..).zip(&order).for_each(|(index, &arc)| moved_to[arc] = index);

        let mut bits = vec![Bits::default(); csr.vertices().div_ceil(64)];
        let (mut starts, mut links) = (Vec::new(), Vec::new());
        for (v, link) in order.into_iter().map(|arc| arcs[arc]) {
            let word = &mut bits[v as usize / 64];
            if word.linked == 0 {
                word.rank = starts.len() as u32;
            }
            if word.linked & bit(v) == 0 {
                word.linked |= bit(v);
                starts.push(links.len() as u32);
            }
            links.push(Link { next: link.next().map_or(NONE, |next| moved_to[next]), ..link });
        }
        starts.push(links.len() as u32);
        for &v in core.hubs.iter().chain(&core.core_vertices) {
            bits[v as usize / 64].ends |= bit(v);
        }
        Self { bits, starts, links, paths: paths as usize }
    }

    /// Whether `v` is a hub or a core vertex.
    #[inline(always)]
    pub fn is_end(&self, v: Vertex) -> bool {
        self.bits[v as usize / 64].ends & bit(v) != 0
    }

    /// The indices of the links from `v`.
    #[inline(always)]
    pub fn of(&self, v: Vertex) -> Range<usize> {
        let word = &self.bits[v as usize / 64];
        if word.linked & bit(v) == 0 {
            return 0..0;
        }
        let rank = (word.rank + (word.linked & (bit(v) - 1)).count_ones()) as usize;
        self.starts[rank] as usize..self.starts[rank + 1] as usize
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Link {
        self.links[index]
    }

    pub fn count(&self) -> usize {
        self.links.len()
    }

    /// How many of the arcs from `v` lie in the core subgraph: on a core path, or between two ends.
    pub fn core_degree(&self, csr: &Csr, v: Vertex) -> usize {
        let row = if self.is_end(v) { csr.neighbors(v) } else { &[] };
        self.of(v).len() + row.iter().filter(|&&target| self.is_end(target)).count()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.bits[..]) + size_of_val(&self.starts[..]) + size_of_val(&self.links[..])
    }
}

#[inline(always)]
fn bit(v: Vertex) -> u64 {
    1 << (v % 64)
}
