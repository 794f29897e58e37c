//! From edges in any order to clean rows, within a memory budget.
//!
//! This is one distribution sort, whether or not the graph fits in memory: batches of edges become
//! runs grouped by source, runs that exceed the budget go to disk, and each range of sources is
//! then gathered from every run, sorted and written out.

mod budget;
mod collect;
mod numbering;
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
use sort::{Edge, Sorter};

use super::generate::Generator;
use super::read::Parsed;
use super::stored::{Cleaning, Contents, RowWriter, Stored};
use super::{GraphRef, Ids};

/// Gives the arc between two vertices its weight.
pub type Weigh<'a> = &'a (dyn Fn(Vertex, Vertex) -> u32 + Sync);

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
        self.write(sorter, &Ids::range(0, size.vertices), generator.weigh().as_deref())
    }

    /// Writes the graph that a reader put in `collector`.
    pub fn parsed(&self, collector: Collector, parsed: Parsed) -> Result<Contents> {
        let (source, directed) = (&self.graph.source, parsed.directed && !self.graph.undirected);
        let mut edges = collector.finish()?;
        let (numbering, ids) = parsed.vertices.number(&edges, self.budget, source)?;
        self.budget.check_room(source, self.folder, ids.len() as u64, 0)?;
        let keeps_weights = parsed.weighted && self.graph.weights.is_none();
        let kind = if keeps_weights { edges.weight_kind() } else { WeightKind::None };
        let chunks = std::mem::take(&mut edges.chunks);
        let mut contents = with_weight!(kind, W => {
            let mut sorter = Sorter::<W>::new(ids.len(), directed, &edges.spill, self.budget);
            let spill = &edges.spill;
            sorter.add(chunks.into_iter(), |chunk, out| chunk.number(spill, &numbering, out))?;
            drop(numbering);
            self.write(sorter, &ids, None)?
        });
        contents.cleaning.self_loops -= edges.mentions;
        contents.cleaning.rows = edges.dropped_rows;
        contents.unfit_weight = edges.unfit_weight.filter(|_| keeps_weights);
        contents.notes = parsed.notes;
        if edges.dropped_rows > 0 && self.graph.reader.missing.is_none() {
            contents.notes.push(format!("rows left out as no edges: {}", edges.dropped_rows));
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
        let mut contents = self.write(sorter, &stored.ids()?, None)?;
        let duplicates = stored.cleaning().duplicates + contents.cleaning.duplicates;
        contents.cleaning = Cleaning { duplicates, ..stored.cleaning() };
        contents.notes = stored.notes().to_vec();
        Ok(contents)
    }

    fn write<W: Weight>(
        &self,
        sorter: Sorter<W>,
        ids: &Ids,
        own: Option<Weigh>,
    ) -> Result<Contents> {
        let seed = self.graph.weight_seed.unwrap_or(1);
        let seeded = self.graph.weights.map(|(low, high)| {
            move |u: Vertex, v: Vertex| {
                let pair = u64::from(u.min(v)) << 32 | u64::from(u.max(v));
                low + random::below(seed, pair, u64::from(high - low) + 1) as u32
            }
        });
        let weigh = seeded.as_ref().map(|seeded| seeded as Weigh).or(own);
        let kind = match (weigh, size_of::<W>()) {
            (None, 0) => WeightKind::None,
            (None, 8) => WeightKind::Real,
            _ => WeightKind::Integer,
        };
        let mut writer = RowWriter::create(self.folder, sorter.directed(), kind)?;
        let cleaning = sorter.drain(weigh, &mut writer)?;
        writer.finish(ids, cleaning)
    }
}
