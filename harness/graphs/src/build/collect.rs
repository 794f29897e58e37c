//! Edges as a file gives them, held until every id is known.

use std::path::Path;

use cachewalk_base::error::Result;
use cachewalk_engines::graph::{Vertex, Weight, WeightKind};

use super::Budget;
use super::sort::{Edge, from_real};
use super::spill::{Slot, Spill};

/// Some edges, by the file's own ids. Either all of a file's edges have weights or none has.
#[derive(Default)]
pub struct Batch {
    /// The line being read, or 0 in a file that has none.
    pub line: u64,
    /// The rows that were left out because they hold no whole edge.
    pub dropped_rows: u64,
    ends: Vec<[u64; 2]>,
    weights: Vec<f64>,
    pub(super) mentions: u64,
    pub(super) unfit_weight: Option<String>,
}

impl Batch {
    #[inline]
    pub fn push(&mut self, source: u64, target: u64, weight: Option<f64>) {
        self.push_between(false, source, target, weight);
    }

    /// Between the two sides of a bipartite graph, equal ids are no self-loop.
    #[inline]
    pub fn push_between(&mut self, two_sides: bool, source: u64, target: u64, weight: Option<f64>) {
        self.ends.push([source, target]);
        let Some(weight) = weight else { return };
        // A self-loop is dropped, so its weight must not decide how the others are held.
        let weight = if source == target && !two_sides { 0.0 } else { weight };
        if !(0.0..f64::INFINITY).contains(&weight) && self.unfit_weight.is_none() {
            let place = if self.line > 0 { format!("line {}: ", self.line) } else { String::new() };
            self.unfit_weight = Some(format!("{place}the weight is {weight}"));
        }
        // Adding zero turns -0 into 0.
        self.weights.push(weight + 0.0);
    }

    /// Names a vertex that may have no edge. It travels as a self-loop that is not counted.
    pub fn mention(&mut self, vertex: u64, weighted: bool) {
        self.push(vertex, vertex, weighted.then_some(0.0));
        self.mentions += 1;
    }

    fn append(&mut self, other: &mut Self) {
        self.ends.append(&mut other.ends);
        self.weights.append(&mut other.weights);
        self.mentions += std::mem::take(&mut other.mentions);
        self.dropped_rows += std::mem::take(&mut other.dropped_rows);
        self.unfit_weight = self.unfit_weight.take().or(other.unfit_weight.take());
    }
}

/// An array in 32 bits where that loses nothing.
enum Packed<Narrow, Wide> {
    Narrow(Slot<Narrow>),
    Wide(Slot<Wide>),
}

/// One run's worth of edges.
pub struct Chunk {
    len: usize,
    ends: Packed<[u32; 2], [u64; 2]>,
    weights: Option<Packed<u32, f64>>,
}

/// Where readers put edges.
pub struct Collector {
    /// Edges not yet packed. A sequential reader pushes here and calls [`settle`](Self::settle).
    pub batch: Batch,
    pub budget: Budget,
    edges: Collected,
}

/// All of a file's edges.
#[derive(Default)]
pub struct Collected {
    pub chunks: Vec<Chunk>,
    pub spill: Spill,
    pub len: u64,
    /// The greatest id at either end.
    pub max_id: u64,
}

impl Collector {
    pub fn new(folder: &Path, budget: Budget) -> Self {
        let edges = Collected { spill: Spill::new(folder, budget), ..Collected::default() };
        Self { batch: Batch::default(), budget, edges }
    }

    /// Forgets every edge, for a reader that starts again.
    pub fn clear(&mut self) {
        *self = Self::new(&self.edges.spill.folder, self.budget);
    }

    /// The edges so far, self-loops and repeats included.
    pub fn edges(&self) -> u64 {
        self.edges.len + self.batch.ends.len() as u64 - self.batch.mentions
    }

    /// Refuses a declared size that this machine could not hold.
    pub fn check_room(&self, name: &str, vertices: u64, arcs: u64) -> Result<()> {
        self.budget.check_room(name, &self.edges.spill.folder, vertices, arcs)
    }

    /// Takes a batch's edges, and leaves it empty.
    pub fn take(&mut self, batch: &mut Batch) -> Result<()> {
        self.batch.append(batch);
        self.settle()
    }

    /// Packs the waiting edges if they fill a run.
    #[inline]
    pub fn settle(&mut self) -> Result<()> {
        if self.batch.ends.len() < self.budget.batch_edges() { Ok(()) } else { self.pack() }
    }

    fn pack(&mut self) -> Result<()> {
        let (Batch { ends, weights, .. }, spill) = (&mut self.batch, &self.edges.spill);
        let (len, max_id) = (ends.len(), ends.as_flattened().iter().copied().max().unwrap_or(0));
        let packed_ends = match u32::try_from(max_id) {
            Ok(_) => Packed::Narrow(put(spill, ends, |[u, v]| [u as u32, v as u32])?),
            Err(_) => Packed::Wide(put(spill, ends, |ends| ends)?),
        };
        let packed_weights = match weights.iter().all(|&weight| f64::from(weight as u32) == weight)
        {
            _ if weights.is_empty() => None,
            true => Some(Packed::Narrow(put(spill, weights, |weight| weight as u32)?)),
            false => Some(Packed::Wide(put(spill, weights, |weight| weight)?)),
        };
        ends.clear();
        weights.clear();
        self.edges.chunks.push(Chunk { len, ends: packed_ends, weights: packed_weights });
        self.edges.len += len as u64;
        self.edges.max_id = self.edges.max_id.max(max_id);
        Ok(())
    }

    /// The edges, and the batch that has their counts.
    pub fn finish(mut self) -> Result<(Collected, Batch)> {
        self.pack()?;
        (self.batch.ends, self.batch.weights) = Default::default();
        Ok((self.edges, self.batch))
    }
}

fn put<A: Copy, B: bytemuck::Pod>(
    spill: &Spill,
    values: &[A],
    pack: impl Fn(A) -> B,
) -> Result<Slot<B>> {
    spill.put(values.len(), |slots| slots.iter_mut().zip(values).for_each(|(s, &v)| *s = pack(v)))
}

impl Collected {
    /// How the weights of a weighted file must be held.
    pub fn weight_kind(&self) -> WeightKind {
        match self.chunks.iter().any(|chunk| matches!(chunk.weights, Some(Packed::Wide(_)))) {
            true => WeightKind::Real,
            false => WeightKind::Integer,
        }
    }
}

impl Chunk {
    /// Shows the two ids of each edge.
    pub fn each(&self, spill: &Spill, mut visit: impl FnMut([u64; 2])) -> Result<()> {
        match &self.ends {
            Packed::Narrow(slot) => {
                let widen = |&[u, v]: &[u32; 2]| visit([u.into(), v.into()]);
                spill.get(slot, 0..self.len, &mut Vec::new())?.iter().for_each(widen);
            }
            Packed::Wide(slot) => {
                spill.get(slot, 0..self.len, &mut Vec::new())?.iter().copied().for_each(visit);
            }
        }
        Ok(())
    }

    /// Turns ids into vertex indices, and frees the chunk. Unless `weighted`, every edge weighs 1.
    pub(super) fn number<W: Weight>(
        self,
        spill: &Spill,
        indices: impl Fn([u64; 2]) -> [Vertex; 2],
        weighted: bool,
        edges: &mut Vec<Edge<W>>,
    ) -> Result<()> {
        self.each(spill, |ends| {
            let [source, target] = indices(ends);
            edges.push(Edge { source, target, weight: from_real(1.0) });
        })?;
        match self.ends {
            Packed::Narrow(slot) => spill.release(slot),
            Packed::Wide(slot) => spill.release(slot),
        }
        match self.weights.filter(|_| weighted) {
            None => Ok(()),
            Some(Packed::Narrow(slot)) => copy_weights(spill, slot, edges),
            Some(Packed::Wide(slot)) => copy_weights(spill, slot, edges),
        }
    }
}

fn copy_weights<T: Weight, W: Weight>(
    spill: &Spill,
    slot: Slot<T>,
    edges: &mut [Edge<W>],
) -> Result<()> {
    for (weight, edge) in spill.get(&slot, 0..edges.len(), &mut Vec::new())?.iter().zip(edges) {
        edge.weight = from_real(weight.real());
    }
    spill.release(slot);
    Ok(())
}
