//! The distribution sort: runs grouped by buckets of sources, then each bucket into rows.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use cachewalk_base::error::Result;
use cachewalk_engines::graph::{Vertex, Weight};

use super::Budget;
use super::radix::sort_row;
use super::spill::{Slot, Spill};
use crate::parallel::in_order;
use crate::stored::{Cleaning, Parallel, RowWriter};

/// Few enough that the places being written stay in cache while a run is grouped.
const MAX_BUCKETS: usize = 1 << 10;

/// Gives the arc between two vertices its weight.
pub type Weigh<'a> = &'a (dyn Fn(Vertex, Vertex) -> u32 + Sync);

/// A weight in a type that holds it exactly.
#[inline]
pub fn from_real<W: Weight>(weight: f64) -> W {
    match size_of::<W>() {
        0 => W::zeroed(),
        4 => bytemuck::cast(weight as u32),
        _ => bytemuck::cast(weight),
    }
}

/// What becomes of the sorted weights.
#[derive(Clone, Copy)]
pub enum Weights<'a> {
    Kept,
    /// They are whole, and fit 32 bits.
    Narrowed,
    Replaced(Weigh<'a>),
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Edge<W> {
    pub source: Vertex,
    pub target: Vertex,
    pub weight: W,
}

/// One batch's arcs, grouped by bucket.
struct Run<W> {
    arcs: Slot<Edge<W>>,
    starts: Vec<u32>,
}

pub struct Sorter<'a, W> {
    vertices: usize,
    pub directed: bool,
    /// A source's bucket is its index shifted right by this.
    shift: u32,
    runs: Vec<Run<W>>,
    self_loops: u64,
    spill: &'a Spill,
    budget: Budget,
}

/// One thread's arrays while it sorts a range of sources.
struct Rows<W> {
    /// Where each row ends in `arcs`, and then in `targets`.
    ends: Vec<usize>,
    arcs: Vec<(Vertex, W)>,
    targets: Vec<Vertex>,
    weights: Vec<W>,
    assigned: Vec<u32>,
}

impl<W> Default for Rows<W> {
    fn default() -> Self {
        Self { ends: vec![], arcs: vec![], targets: vec![], weights: vec![], assigned: vec![] }
    }
}

impl<'a, W: Weight> Sorter<'a, W> {
    pub fn new(vertices: usize, directed: bool, spill: &'a Spill, budget: Budget) -> Self {
        let buckets = (budget.batch_edges() / 64).min(MAX_BUCKETS);
        let shift = vertices.div_ceil(buckets).next_power_of_two().ilog2().max(6);
        Self { vertices, directed, shift, runs: Vec::new(), self_loops: 0, spill, budget }
    }

    fn buckets(&self) -> usize {
        self.vertices.div_ceil(1 << self.shift)
    }

    /// Makes a run of the edges that `fill` gives for each batch.
    pub fn add<B>(
        &mut self,
        batches: impl Iterator<Item = B> + Send,
        fill: impl Fn(B, &mut Vec<Edge<W>>) -> Result<()> + Sync,
    ) -> Result<()> {
        let (mut runs, mut self_loops) = (Vec::new(), 0);
        let work = |edges: &mut Vec<Edge<W>>, batch| {
            edges.clear();
            fill(batch, edges)?;
            let given = edges.len();
            edges.retain(|edge| edge.source != edge.target);
            Ok((self.group(edges)?, given - edges.len()))
        };
        in_order(self.budget.threads(), batches.map(Ok), work, |_, (run, loops)| {
            runs.push(run);
            self_loops += loops as u64;
            Ok(())
        })?;
        self.runs.append(&mut runs);
        self.self_loops += self_loops;
        Ok(())
    }

    fn group(&self, edges: &[Edge<W>]) -> Result<Run<W>> {
        let (shift, both_ways) = (self.shift, !self.directed);
        let mut starts = vec![0u32; self.buckets() + 1];
        for edge in edges {
            starts[(edge.source >> shift) as usize + 1] += 1;
            starts[(edge.target >> shift) as usize + 1] += u32::from(both_ways);
        }
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        let mut cursors = starts.clone();
        let arcs = self.spill.put(starts[self.buckets()] as usize, |arcs| {
            let mut place = |arc: Edge<W>| {
                let cursor = &mut cursors[(arc.source >> shift) as usize];
                arcs[*cursor as usize] = arc;
                *cursor += 1;
            };
            for &edge in edges {
                place(edge);
                if both_ways {
                    place(Edge { source: edge.target, target: edge.source, weight: edge.weight });
                }
            }
        })?;
        Ok(Run { arcs, starts })
    }

    /// Writes every row in order, with parallel arcs merged by `rule`.
    pub fn drain(
        &self,
        rule: Parallel,
        weights: Weights,
        writer: &mut RowWriter,
    ) -> Result<Cleaning> {
        let mut ranges = Vec::new();
        for bucket in 0..self.buckets() {
            self.split(bucket, &mut ranges)?;
        }
        let work = |rows: &mut Rows<W>, sources: Range<usize>| {
            self.gather(sources.clone(), rows)?;
            match rule {
                Parallel::Least => rows.clean(sort_row, W::least),
                Parallel::Greatest => rows.clean(sort_by_weight, |_, greater| greater),
                Parallel::Sum => rows.clean(sort_by_weight, |a, b| from_real(a.real() + b.real())),
            }
            rows.assigned.clear();
            match weights {
                Weights::Kept => {}
                Weights::Narrowed => {
                    rows.assigned.extend(rows.weights.iter().map(|w| w.real() as u32))
                }
                Weights::Replaced(weigh) => rows.assign(sources.start as Vertex, weigh),
            }
            Ok(())
        };
        let mut merged = 0;
        in_order(self.budget.threads(), ranges.into_iter().map(Ok), work, |rows, ()| {
            merged += (rows.arcs.len() - rows.targets.len()) as u64;
            match weights {
                Weights::Kept => writer.append(&rows.ends, &rows.targets, &rows.weights),
                _ => writer.append(&rows.ends, &rows.targets, &rows.assigned),
            }
        })?;
        let duplicates = if self.directed { merged } else { merged / 2 };
        Ok(Cleaning { self_loops: self.self_loops, duplicates, rows: 0 })
    }

    /// Cuts a bucket into ranges of sources whose arcs one thread may hold. A row is never cut.
    fn split(&self, bucket: usize, ranges: &mut Vec<Range<usize>>) -> Result<()> {
        let sources = bucket << self.shift..self.vertices.min((bucket + 1) << self.shift);
        let size = |run: &Run<W>| (run.starts[bucket + 1] - run.starts[bucket]) as usize;
        let (mut start, limit) = (sources.start, self.budget.sorted_arcs());
        if self.runs.iter().map(size).sum::<usize>() > limit {
            let (mut degrees, mut held) = (vec![0; sources.len()], 0);
            self.visit(sources.clone(), |row, _| degrees[row] += 1)?;
            for (source, degree) in sources.clone().zip(degrees) {
                if held > 0 && held + degree > limit {
                    ranges.push(start..source);
                    (start, held) = (source, 0);
                }
                held += degree;
            }
        }
        ranges.push(start..sources.end);
        Ok(())
    }

    /// Shows each arc from `sources`, which lie in one bucket, with its row among them.
    fn visit(&self, sources: Range<usize>, mut visit: impl FnMut(usize, Edge<W>)) -> Result<()> {
        let (bucket, mut scratch) = (sources.start >> self.shift, Vec::new());
        for run in &self.runs {
            let range = run.starts[bucket] as usize..run.starts[bucket + 1] as usize;
            for &arc in self.spill.get(&run.arcs, range, &mut scratch)? {
                let row = (arc.source as usize).wrapping_sub(sources.start);
                if row < sources.end - sources.start {
                    visit(row, arc);
                }
            }
        }
        Ok(())
    }

    /// A counting sort by source.
    fn gather(&self, sources: Range<usize>, rows: &mut Rows<W>) -> Result<()> {
        rows.ends.clear();
        rows.ends.resize(sources.len(), 0);
        let cursors = &mut rows.ends[..];
        self.visit(sources.clone(), |row, _| cursors[row] += 1)?;
        let total =
            cursors.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        rows.arcs.resize(total, (0, W::zeroed()));
        let arcs = &mut rows.arcs[..];
        self.visit(sources, |row, arc| {
            arcs[cursors[row]] = (arc.target, arc.weight);
            cursors[row] += 1;
        })
    }
}

/// By target and then by weight, with NaN last. Then a sum is rounded alike from both ends of an
/// edge, and under any budget.
fn sort_by_weight<W: Weight>(row: &mut [(Vertex, W)], _: &mut Vec<(Vertex, W)>) {
    let real = |weight: W| if weight.real().is_nan() { f64::NAN.abs() } else { weight.real() };
    row.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(real(a.1).total_cmp(&real(b.1))));
}

impl<W: Weight> Rows<W> {
    /// Sorts each row and merges parallel arcs.
    fn clean(
        &mut self,
        sort: impl Fn(&mut [(Vertex, W)], &mut Vec<(Vertex, W)>),
        merge: impl Fn(W, W) -> W,
    ) {
        self.targets.resize(self.arcs.len(), 0);
        self.weights.resize(self.arcs.len(), W::zeroed());
        let (targets, weights) = (&mut self.targets[..], &mut self.weights[..]);
        let (mut start, mut kept, mut spare) = (0, 0, Vec::new());
        for end in &mut self.ends {
            let row = &mut self.arcs[start..*end];
            sort(row, &mut spare);
            let mut last = Vertex::MAX;
            for &(target, weight) in &*row {
                let is_new = target != last;
                kept += usize::from(is_new);
                targets[kept - 1] = target;
                weights[kept - 1] = if is_new { weight } else { merge(weights[kept - 1], weight) };
                last = target;
            }
            start = std::mem::replace(end, kept);
        }
        self.targets.truncate(kept);
        self.weights.truncate(kept);
    }

    fn assign(&mut self, first: Vertex, weigh: Weigh) {
        for (source, &end) in (first..).zip(&self.ends) {
            let row = &self.targets[self.assigned.len()..end];
            self.assigned.extend(row.iter().map(|&target| weigh(source, target)));
        }
    }
}
