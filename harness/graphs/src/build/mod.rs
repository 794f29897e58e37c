//! From edges in any order to clean rows, within a memory budget.
//!
//! This is one distribution sort, whether or not the graph fits in memory: batches of edges become
//! runs grouped by source, runs that exceed the budget go to disk, and each range of sources is
//! then gathered from every run, sorted and written out.

mod budget;
mod collect;
mod numbering;
mod parsed;
mod radix;
mod sort;
mod spill;

use std::path::Path;

pub use budget::{Budget, free_disk};
use cachewalk_base::error::Result;
use cachewalk_engines::graph::{Vertex, Weight, WeightKind};
use cachewalk_engines::{random, with_weight};
pub use collect::{Batch, Collector};
pub use numbering::{Naming, Vertices};
pub use parsed::Parsed;
use sort::{Edge, Sorter, Weigh, Weights};

use super::generate::Generator;
use super::stored::{Cleaning, Contents, Parallel, RowWriter, Stored};
use super::{GraphRef, Ids};

/// One graph being built in `folder`.
pub struct Build<'a> {
    pub graph: &'a GraphRef,
    pub folder: &'a Path,
    pub budget: Budget,
}

impl Build<'_> {
    /// Writes a generator's graph.
    pub fn generated(&self, generator: &dyn Generator) -> Result<Contents> {
        let size = generator.size();
        let directed = size.directed && !self.graph.undirected;
        let arcs = size.units.saturating_mul(size.edges_per_unit * if directed { 1 } else { 2 });
        self.budget.check_room(&self.graph.source, self.folder, size.vertices, arcs)?;
        let spill = spill::Spill::new(self.folder, self.budget);
        let mut sorter = Sorter::<()>::new(size.vertices as usize, directed, &spill, self.budget);
        let step = (self.budget.batch_edges() as u64 / size.edges_per_unit).max(1);
        sorter.add((0..size.units).step_by(step as usize), |start, edges| {
            let mut emit = |source, target| edges.push(Edge { source, target, weight: () });
            generator.edges(start..size.units.min(start + step), &mut emit);
            Ok(())
        })?;
        let weigh = generator.weigh();
        let weights = weigh.as_deref().map_or(Weights::Kept, Weights::Replaced);
        self.write(&sorter, &Ids::range(0, size.vertices), weights)
    }

    /// Writes the graph that a reader put in `collector`.
    pub fn parsed(&self, collector: Collector, parsed: Parsed) -> Result<Contents> {
        let (source, directed) = (&self.graph.source, parsed.directed && !self.graph.undirected);
        let (mut edges, counts) = collector.finish()?;
        let (numbering, ids) = parsed.vertices.number(&edges, self.budget, source)?;
        self.budget.check_room(source, self.folder, ids.len() as u64, 0)?;
        let sums = self.graph.reader.parallel == Some(Parallel::Sum);
        let kind = match (parsed.weighted, sums) {
            _ if self.graph.weights.is_some() => WeightKind::None,
            (_, true) => WeightKind::Real,
            (true, false) => edges.weight_kind(),
            (false, false) => WeightKind::None,
        };
        let keeps_weights = parsed.weighted && kind != WeightKind::None;
        let is_whole = !keeps_weights || edges.weight_kind() == WeightKind::Integer;
        let chunks = std::mem::take(&mut edges.chunks).into_iter();
        let mut contents = with_weight!(kind, W => {
            let mut sorter = Sorter::<W>::new(ids.len(), directed, &edges.spill, self.budget);
            let indices = |ends| numbering.indices(ends);
            sorter.add(chunks, |chunk, out| chunk.number(&edges.spill, indices, keeps_weights, out))?;
            drop(numbering);
            let contents = self.write(&sorter, &ids, Weights::Kept)?;
            // Whether whole sums fit 32 bits is known only now.
            let fits = contents.shape().max_weight <= u32::MAX.into();
            match kind == WeightKind::Real && is_whole && fits {
                true => self.write(&sorter, &ids, Weights::Narrowed)?,
                false => contents,
            }
        });
        contents.cleaning.self_loops -= counts.mentions;
        contents.cleaning.rows = counts.dropped_rows;
        contents.unfit_weight = counts.unfit_weight.filter(|_| keeps_weights);
        contents.notes = parsed.notes;
        if counts.dropped_rows > 0 && self.graph.reader.missing.is_none() {
            contents.notes.push(format!("rows left out as no edges: {}", counts.dropped_rows));
        }
        contents.notes.retain(|note| directed || !note.contains("--undirected"));
        Ok(contents)
    }

    /// Writes a stored graph again, with the seeded weights in place of any of its own.
    pub fn reweighed(&self, stored: &Stored) -> Result<Contents> {
        let (shape, mapped) = (stored.shape(), stored.map()?);
        let (block, spill) = (mapped.block(), spill::Spill::new(self.folder, self.budget));
        let directed = shape.directed && !self.graph.undirected;
        let mut sorter = Sorter::<()>::new(shape.vertices, directed, &spill, self.budget);
        let arcs = block.rows().flat_map(|(source, arcs)| {
            block.targets[arcs].iter().map(move |&target| Edge { source, target, weight: () })
        });
        let mut edges = arcs.filter(|edge| shape.directed || edge.source < edge.target);
        let next = || Some(edges.by_ref().take(self.budget.batch_edges()).collect::<Vec<_>>());
        let batches = std::iter::from_fn(next).take_while(|batch| !batch.is_empty());
        sorter.add(batches, |batch, edges| {
            *edges = batch;
            Ok(())
        })?;
        let mut contents = self.write(&sorter, &stored.ids()?, Weights::Kept)?;
        let duplicates = stored.cleaning().duplicates + contents.cleaning.duplicates;
        contents.cleaning = Cleaning { duplicates, ..stored.cleaning() };
        contents.notes = stored.notes().to_vec();
        Ok(contents)
    }

    /// Seeded weights, if the user asked for them, replace any `own`.
    fn write<W: Weight>(&self, sorter: &Sorter<W>, ids: &Ids, own: Weights) -> Result<Contents> {
        let seed = self.graph.weight_seed.unwrap_or(1);
        let seeded = self.graph.weights.map(|(low, high)| {
            move |u: Vertex, v: Vertex| {
                let pair = u64::from(u.min(v)) << 32 | u64::from(u.max(v));
                low + random::below(seed, pair, u64::from(high - low) + 1) as u32
            }
        });
        let weights = seeded.as_ref().map_or(own, |seeded| Weights::Replaced(seeded as Weigh));
        let kind = match (weights, size_of::<W>()) {
            (Weights::Kept, 0) => WeightKind::None,
            (Weights::Kept, 8) => WeightKind::Real,
            _ => WeightKind::Integer,
        };
        let parallel = self.graph.reader.parallel.unwrap_or_default();
        let mut writer = RowWriter::create(self.folder, sorter.directed, kind)?;
        let cleaning = sorter.drain(parallel, weights, &mut writer)?;
        let mut contents = writer.finish(ids, cleaning)?;
        (contents.parallel, contents.seeded) = (parallel, seeded.is_some());
        Ok(contents)
    }
}
