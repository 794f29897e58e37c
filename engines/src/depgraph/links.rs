//! The core subgraph as a run reads it: which vertices end a chain, and which arcs lie on core paths.

use std::ops::Range;

use super::core_paths::CoreSubgraph;
use crate::graph::{Csr, Vertex};
use crate::kernel::bit_set::{BitSet, Bits, WORD, mask};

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

pub(super) struct Links {
    /// Hubs and core vertices.
    ends: BitSet,
    /// Vertices with links.
    linked: BitSet,
    /// For each word of `linked`, the members of all earlier words. With this rank directory, the
    /// bit set does the work of the paper's hash table.
    ranks: Vec<u32>,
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

        let (mut ends, mut linked) = (BitSet::new(csr.vertices()), BitSet::new(csr.vertices()));
        let (mut ranks, mut starts, mut links) = (vec![0; linked.len()], Vec::new(), Vec::new());
        for (v, link) in order.into_iter().map(|arc| arcs[arc]) {
            if linked[v as usize / WORD] == 0 {
                ranks[v as usize / WORD] = starts.len() as u32;
            }
            if linked.insert(v) {
                starts.push(links.len() as u32);
            }
            links.push(Link { next: link.next().map_or(NONE, |next| moved_to[next]), ..link });
        }
        starts.push(links.len() as u32);
        for &v in core.hubs.iter().chain(&core.core_vertices) {
            ends.insert(v);
        }
        Self { ends, linked, ranks, starts, links, paths: paths as usize }
    }

    /// Whether `v` is a hub or a core vertex.
    #[inline(always)]
    pub fn is_end(&self, v: Vertex) -> bool {
        self.ends.has(v)
    }

    /// The indices of the links from `v`.
    #[inline(always)]
    pub fn of(&self, v: Vertex) -> Range<usize> {
        if !self.linked.has(v) {
            return 0..0;
        }
        let word = v as usize / WORD;
        let rank = (self.ranks[word] + (self.linked[word] & (mask(v) - 1)).count_ones()) as usize;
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
        2 * size_of_val(&self.linked[..])
            + size_of_val(&self.ranks[..])
            + size_of_val(&self.starts[..])
            + size_of_val(&self.links[..])
    }
}
