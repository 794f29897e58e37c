//! The graph as the checks read it.

use std::ops::Range;

use cachewalk_engines::graph::{ArcBlock, Shape, Vertex, WeightKind, WeightSlice};

/// Every row of a graph.
#[derive(Clone, Copy)]
pub struct Rows<'g> {
    pub shape: Shape,
    pub block: ArcBlock<'g>,
}

impl<'g> Rows<'g> {
    pub fn vertices(&self) -> usize {
        self.shape.vertices
    }

    /// The same graph with every arc weighing 1.
    pub fn unweighted(self) -> Self {
        let mut block = self.block;
        block.weights = WeightSlice::None;
        Self { shape: self.shape.weighted(WeightKind::None, 1.0, 1.0), block }
    }

    #[inline(always)]
    fn range(&self, u: usize) -> Range<usize> {
        self.block.offsets[u] as usize..self.block.offsets[u + 1] as usize
    }

    #[inline(always)]
    pub fn neighbors(&self, u: usize) -> &'g [Vertex] {
        &self.block.targets[self.range(u)]
    }

    #[inline(always)]
    pub fn degree(&self, u: usize) -> usize {
        self.range(u).len()
    }

    /// The target and weight of each arc from `u`.
    #[inline(always)]
    pub fn arcs(&self, u: usize) -> impl Iterator<Item = (usize, f64)> + use<'g> {
        let weights = self.block.weights;
        let targets = self.neighbors(u).iter().zip(self.range(u));
        targets.map(move |(&v, arc)| (v as usize, weights.get(arc)))
    }
}

/// Rows that a check had to build.
pub struct OwnedRows {
    shape: Shape,
    offsets: Vec<u64>,
    targets: Vec<Vertex>,
    weights: Vec<f64>,
}

impl OwnedRows {
    /// The graph ignoring direction, where opposite arcs merge to the lesser weight.
    pub fn undirected(rows: Rows) -> Self {
        let mut lists = vec![Vec::new(); rows.vertices()];
        for u in 0..rows.vertices() {
            for (v, weight) in rows.arcs(u) {
                lists[u].push((v as Vertex, weight));
                lists[v].push((u as Vertex, weight));
            }
        }
        let (mut offsets, mut targets, mut weights) = (vec![0], Vec::new(), Vec::new());
        for mut list in lists {
            list.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            list.dedup_by_key(|arc| arc.0);
            targets.extend(list.iter().map(|arc| arc.0));
            weights.extend(list.iter().map(|arc| arc.1));
            offsets.push(targets.len() as u64);
        }
        let least = weights.iter().copied().reduce(f64::min).unwrap_or(1.0);
        let greatest = weights.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let shape = Shape::new(rows.vertices(), targets.len() as u64, false);
        Self { shape: shape.weighted(WeightKind::Real, least, greatest), offsets, targets, weights }
    }

    pub fn rows(&self) -> Rows<'_> {
        let (offsets, targets) = (&self.offsets, &self.targets);
        let weights = WeightSlice::Real(&self.weights);
        Rows { shape: self.shape, block: ArcBlock::new(0, offsets, targets, weights) }
    }
}
