//! Partitions: ranges of vertices that one thread at a time may update, the record of where a
//! message has landed, and work stealing.

use std::ops::Range;

use crate::base::shared::Shared;
use crate::base::task_list::StealingLists;
use crate::graph::Vertex;

/// A message marks a block of up to 2 to this power vertices, so that the marks stay in cache.
const BLOCK_BITS: u32 = 6;

/// A mark is the last round in which a message landed. Marks are never cleared, and a round looks
/// at every mark of the round before, which the join between rounds makes visible. So no wake-up
/// can be lost, and a round that leaves no mark is the last.
pub(super) struct Partitions {
    vertices: usize,
    block_bits: u32,
    blocks_each: usize,
    blocks: Vec<Shared<u64>>,
    partitions: Vec<Shared<u64>>,
    /// Starts at 1, so that a mark of 0 was never set.
    round: u64,
}

impl Partitions {
    /// At most `count` partitions of equal size.
    pub fn new(vertices: usize, count: usize) -> Self {
        let size = vertices.div_ceil(count).max(1);
        let block_bits = size.ilog2().min(BLOCK_BITS);
        let (blocks_each, blocks) =
            (size.div_ceil(1 << block_bits), vertices.div_ceil(1 << block_bits));
        let marks = |len| (0..len).map(|_| Shared::new(0)).collect();
        let (blocks, partitions) = (marks(blocks), marks(blocks.div_ceil(blocks_each)));
        Self { vertices, block_bits, blocks_each, blocks, partitions, round: 1 }
    }

    pub fn count(&self) -> usize {
        self.partitions.len()
    }

    /// The vertices of the largest partition.
    pub fn size(&self) -> usize {
        self.blocks_each << self.block_bits
    }

    pub fn span(&self, partition: usize) -> Range<Vertex> {
        self.vertices_of(partition * self.blocks_each..(partition + 1) * self.blocks_each)
    }

    fn vertices_of(&self, blocks: Range<usize>) -> Range<Vertex> {
        let first = |block: usize| (block << self.block_bits).min(self.vertices) as Vertex;
        first(blocks.start)..first(blocks.end)
    }

    /// Makes the owner of `v` look at it, in the next round at the latest.
    #[inline(always)]
    pub fn wake(&self, v: Vertex) {
        let block = (v >> self.block_bits) as usize;
        if self.blocks[block].get() != self.round {
            self.mark(block);
        }
    }

    #[cold]
    fn mark(&self, block: usize) {
        self.blocks[block].set(self.round);
        let partition = &self.partitions[block / self.blocks_each];
        if partition.get() != self.round {
            partition.set(self.round);
        }
    }

    pub fn wake_all(&self) {
        (0..self.blocks.len()).for_each(|block| self.mark(block));
    }

    /// Starts a round, and returns how many partitions the last one woke.
    pub fn next_round(&mut self) -> usize {
        self.round += 1;
        (0..self.count()).filter(|&partition| self.is_awake(partition)).count()
    }

    fn is_recent(&self, mark: &Shared<u64>) -> bool {
        mark.get() + 1 >= self.round
    }

    fn is_awake(&self, partition: usize) -> bool {
        self.is_recent(&self.partitions[partition])
    }

    /// The blocks of a partition that may hold active vertices.
    pub fn woken(&self, partition: usize) -> impl Iterator<Item = Range<Vertex>> {
        let blocks =
            partition * self.blocks_each..self.blocks.len().min((partition + 1) * self.blocks_each);
        let recent = blocks.filter(|&block| self.is_recent(&self.blocks[block]));
        recent.map(|block| self.vertices_of(block..block + 1))
    }
}

/// One round's partitions, given to the threads in runs of neighbours.
pub(super) struct Assignment<'a> {
    partitions: &'a Partitions,
    lists: StealingLists<usize>,
}

impl<'a> Assignment<'a> {
    pub fn new(partitions: &'a Partitions, threads: usize) -> Self {
        let first = |thread| thread * partitions.count() / threads;
        let lists = (0..threads).map(|thread| (first(thread)..first(thread + 1)).collect());
        Self { partitions, lists: lists.collect() }
    }

    /// The next partition that is awake, and whether it was stolen.
    pub fn next(&self, thread: usize) -> Option<(usize, bool)> {
        let mut taken = std::iter::from_fn(|| self.lists.take(thread));
        taken.find(|&(partition, _)| self.partitions.is_awake(partition))
    }
}
