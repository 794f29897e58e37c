//! Core numbers by peeling, with no atomics: each thread owns a range of vertices, and lowers only
//! their degrees. Rows ascend, so its part of a row is in one piece.

use std::ops::Range;

use crate::Work;
use crate::base::grain::Grain;
use crate::base::team::{Team, pieces};
use crate::base::vector::prefetch;
use crate::graph::{Buffer, Csr, Vertex};
use crate::workload::{Output, Values};

/// Every owner looks at every row that is peeled, so more of them would save little.
const MOST_OWNERS: usize = 16;
/// The fewest arcs or vertices that repay waking other threads.
const SHARED: Grain = Grain(1 << 12);
/// Rows asked for ahead of the one being read.
const AHEAD: usize = 6;

#[repr(align(128))]
struct Owner<'a> {
    range: Range<Vertex>,
    /// Each falls as neighbours go, and stops at the core number.
    degrees: &'a mut [u32],
    /// Its vertices that were above the last level.
    survivors: Vec<Vertex>,
    /// Its vertices in the order of their peeling: `doomed` of them, of which `peeled` have gone.
    queue: Buffer<Vertex>,
    doomed: usize,
    peeled: usize,
}

pub(super) fn cores(csr: &Csr, team: Team, work: &mut Work) -> Output {
    csr.name_arrays();
    let (vertices, team) = (csr.vertices(), team.at_most(MOST_OWNERS));
    let mut degrees =
        Buffer::from_fn(vertices, |v| csr.degree(v as Vertex) as u32).named("core numbers");
    let ranges = csr.split((csr.targets().len() + vertices).div_ceil(team.threads()));
    let parts = ranges.iter().zip(pieces(&mut degrees, ranges.iter().map(Range::len)));
    let mut owners = team.map(parts, |(range, degrees)| {
        let (queue, range) =
            (Buffer::zeroed(range.len() + 1), range.start as Vertex..range.end as Vertex);
        Owner {
            survivors: range.clone().collect(),
            range,
            degrees,
            queue: queue.named("frontier"),
            doomed: 0,
            peeled: 0,
        }
    });
    let sum = |owners: &[Owner], of: fn(&Owner) -> usize| owners.iter().map(of).sum::<usize>();
    let (mut level, mut edges) = (0, 0);
    while sum(&owners, |owner| owner.doomed) < vertices {
        let is_large = sum(&owners, |owner| owner.survivors.len()) > SHARED.get();
        let least = team.when(is_large).map(owners.iter_mut(), |owner| owner.doom(level));
        // What each owner peeled in the last round, if the row reaches beyond its range.
        let mut news = vec![Vec::new(); owners.len()];
        let doomed = sum(&owners, |owner| owner.doomed - owner.peeled);
        let mut rows = doomed;
        while rows > 0 {
            let is_large = rows * level as usize > SHARED.get();
            let rounds =
                team.when(is_large).map(owners.iter_mut().enumerate(), |(place, owner)| {
                    let others = news.iter().enumerate().filter(|&(other, _)| other != place);
                    let told: usize = others.map(|(_, gone)| owner.hear(csr, gone, level)).sum();
                    let (gone, own) = owner.peel(csr, level);
                    (gone, told + own)
                });
            edges += rounds.iter().map(|(_, arcs)| *arcs as u64).sum::<u64>();
            news = rounds.into_iter().map(|(gone, _)| gone).collect();
            rows = news.iter().map(Vec::len).sum();
        }
        level = if doomed > 0 { level + 1 } else { least.into_iter().min().unwrap_or(0) };
    }
    drop(owners);
    work.count("edges_visited", edges);
    Output::PerVertex(Values::U32(degrees))
}

impl Owner<'_> {
    /// Queues the survivors whose degree is `level`, and returns the least degree above it.
    fn doom(&mut self, level: u32) -> u32 {
        let (survivors, queue) = (&mut self.survivors[..], &mut self.queue[..]);
        let (mut kept, mut doomed, mut least) = (0, self.doomed, u32::MAX);
        for place in 0..survivors.len() {
            let v = survivors[place];
            let degree = self.degrees[(v - self.range.start) as usize];
            (queue[doomed], survivors[kept]) = (v, v);
            doomed += usize::from(degree == level);
            kept += usize::from(degree > level);
            least = least.min(degree.wrapping_sub(level + 1));
        }
        self.survivors.truncate(kept);
        self.doomed = doomed;
        least.saturating_add(level + 1)
    }

    /// Takes in that other owners' vertices have gone. Returns the arcs read.
    fn hear(&mut self, csr: &Csr, gone: &[Vertex], level: u32) -> usize {
        let each = |(place, &u)| {
            self.look_ahead(csr, &gone[place..]);
            self.lower(csr, u, level)
        };
        gone.iter().enumerate().map(each).sum()
    }

    /// Empties its queue. Returns the vertices that others must hear of, and the arcs read.
    fn peel(&mut self, csr: &Csr, level: u32) -> (Vec<Vertex>, usize) {
        let (mut gone, mut edges) = (Vec::new(), 0);
        while self.peeled < self.doomed {
            let u = self.queue[self.peeled];
            self.look_ahead(csr, &self.queue[self.peeled..self.doomed]);
            self.peeled += 1;
            let read = self.lower(csr, u, level);
            gone.push(u);
            gone.truncate(gone.len() - usize::from(read == csr.degree(u)));
            edges += read;
        }
        (gone, edges)
    }

    #[inline(always)]
    fn look_ahead(&self, csr: &Csr, later: &[Vertex]) {
        if let Some(&far) = later.get(2 * AHEAD) {
            csr.arcs::<()>().prefetch_range(far);
            let row = csr.neighbors(later[AHEAD]);
            let (first, step) =
                if self.range.start == 0 { (0, 16) } else { (row.len(), 16usize.wrapping_neg()) };
            prefetch(row, first);
            prefetch(row, first.wrapping_add(step));
        }
    }

    /// Lowers the degrees of its own neighbours of `u`, and counts them.
    #[inline(always)]
    fn lower(&mut self, csr: &Csr, u: Vertex, level: u32) -> usize {
        let (row, start) = (csr.neighbors(u), self.range.start);
        let (queue, degrees, mut doomed) = (&mut self.queue[..], &mut *self.degrees, self.doomed);
        let mut lower = |&v: &Vertex| {
            let degree = degrees.get_mut(v.wrapping_sub(start) as usize)?;
            queue[doomed] = v;
            doomed += usize::from(*degree == level + 1);
            *degree -= u32::from(*degree > level);
            Some(())
        };
        // The first and the last owner need no search.
        let read = match start {
            0 => row.iter().map_while(&mut lower).count(),
            _ if self.range.end as usize == csr.vertices() => {
                row.iter().rev().map_while(&mut lower).count()
            }
            _ => row[row.partition_point(|&v| v < start)..].iter().map_while(&mut lower).count(),
        };
        self.doomed = doomed;
        read
    }
}
