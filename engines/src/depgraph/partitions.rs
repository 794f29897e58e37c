//! Partitions: ranges of vertices that one thread at a time may update, the record of where a
//! message has landed, and work stealing.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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
    blocks: Vec<AtomicU64>,
    partitions: Vec<AtomicU64>,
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
        let marks = |len| (0..len).map(|_| AtomicU64::new(0)).collect();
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
        if self.blocks[block].load(Relaxed) != self.round {
            self.mark(block);
        }
    }

    #[cold]
    fn mark(&self, block: usize) {
        self.blocks[block].store(self.round, Relaxed);
        let partition = &self.partitions[block / self.blocks_each];
        if partition.load(Relaxed) != self.round {
            partition.store(self.round, Relaxed);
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

    fn is_recent(&self, mark: &AtomicU64) -> bool {
        mark.load(Relaxed) + 1 >= self.round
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

/// One round's partitions, dealt to the threads in runs of neighbours.
pub(super) struct Deal<'a> {
    partitions: &'a Partitions,
    hands: Vec<Mutex<VecDeque<usize>>>,
}

impl<'a> Deal<'a> {
    pub fn new(partitions: &'a Partitions, threads: usize) -> Self {
        let first = |thread| thread * partitions.count() / threads;
        let hands =
            (0..threads).map(|thread| Mutex::new((first(thread)..first(thread + 1)).collect()));
        Self { partitions, hands: hands.collect() }
    }

    /// The next partition that is awake, and whether it was stolen. A thread takes its own from the
    /// front, then others' from the back.
    pub fn next(&self, thread: usize) -> Option<(usize, bool)> {
        (0..self.hands.len()).find_map(|offset| {
            let hand = &self.hands[(thread + offset) % self.hands.len()];
            let mut hand = hand.lock().expect("no thread panics while taking a partition");
            let take = || if offset == 0 { hand.pop_front() } else { hand.pop_back() };
            let partition = std::iter::from_fn(take).find(|&p| self.partitions.is_awake(p))?;
            Some((partition, offset > 0))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_lasts_through_the_next_round_and_no_longer() {
        let mut partitions = Partitions::new(1000, 4);
        partitions.wake(990);
        assert_eq!(partitions.next_round(), 1);
        assert_eq!(partitions.woken(3).flatten().collect::<Vec<_>>(), Vec::from_iter(960..1000));
        assert_eq!(partitions.next_round(), 0);
    }

    #[test]
    fn an_idle_thread_steals_from_the_far_end() {
        let mut partitions = Partitions::new(6, 6);
        [0, 3, 4].into_iter().for_each(|v| partitions.wake(v));
        partitions.next_round();
        let deal = Deal::new(&partitions, 2);
        let taken = [0, 0, 1, 1].map(|thread| deal.next(thread));
        assert_eq!(taken, [Some((0, false)), Some((4, true)), Some((3, false)), None]);
    }
}
