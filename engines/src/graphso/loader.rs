//! Streaming a logical partition from the disk and the buffer, one chunk a core at a time.
//!
//! The partition's chunks, in disk order, are cut into one *strip* for each core, and each step takes
//! the next chunk of every strip. So reads run forwards through the file, a core stays in a column
//! while it can, and the chunks of one step seldom have targets in common.

use std::ops::Range;

use super::accounts::{Accounts, timed};
use super::buffer::{ChunkBuffer, Origin};
use super::chunk_table::Chunk;
use super::disk::{covering, within};
use super::read_queue::ReadQueue;
use crate::Result;
use crate::base::recorder::waiting;

/// A chunk in memory.
pub(super) struct Loaded<'a> {
    pub index: usize,
    pub words: &'a [u32],
    /// Whether it has just come from the disk, and so has yet to be checked.
    pub fresh: bool,
    /// Room in the buffer that it must be copied to.
    pub keep_in: Option<&'a mut [u32]>,
}

/// Chunks that follow each other in the file and in a strip, and are read at once.
struct Extent {
    /// Positions in the logical partition.
    positions: Range<usize>,
    bytes: Range<u64>,
}

pub(super) struct Loader<'s> {
    pub table: &'s [Chunk],
    pub queue: ReadQueue<'s>,
    pub buffer: ChunkBuffer,
    /// The most that one read brings, short of alignment.
    pub read_bytes: u64,
    pub strips: usize,
}

impl Loader<'_> {
    /// Hands `process` every chunk once. `origins` are the buffer's, for these chunks.
    pub fn stream(
        &mut self,
        chunks: &[usize],
        origins: &[Origin],
        accounts: &mut Accounts,
        mut process: impl FnMut(Vec<Loaded<'_>>, &mut Accounts) -> Result<()>,
    ) -> Result<()> {
        let steps = chunks.len().div_ceil(self.strips);
        let extents = self.extents(chunks, origins, steps);
        let Self { table, queue, buffer, .. } = self;
        let mut buffered = buffer.slots();
        let mut unread = extents.iter().peekable();
        // For each chunk whose read has started: the slot, and the extent that is read into it.
        let mut reads: Vec<Option<(usize, &Extent)>> = vec![None; chunks.len()];
        for step in 0..steps {
            let window = (step..chunks.len()).step_by(steps);
            timed(&mut accounts.common.access, || {
                while let Some(slot) = unread.peek().and_then(|e| queue.start(covering(&e.bytes))) {
                    let extent = unread.next().expect("it was just seen");
                    reads[extent.positions.clone()].fill(Some((slot, extent)));
                }
                let mut needed = window.clone().filter_map(|at| reads[at]);
                waiting("disk wait", || needed.try_for_each(|(slot, _)| queue.wait(slot)))
            })?;
            let read = |at: usize| {
                let (slot, extent) = reads[at].expect("every strip has a slot");
                within(queue.words(slot), covering(&extent.bytes).start, &table[chunks[at]].bytes)
            };
            let load = |at: usize| {
                let index = chunks[at];
                let mut room = |slot: usize| {
                    let slot = buffered[slot].take().expect("no two chunks have one slot");
                    &mut slot[..table[index].size() as usize / 4]
                };
                match origins[at] {
                    Origin::Disk { keep_in } => {
                        Loaded { index, words: read(at), fresh: true, keep_in: keep_in.map(room) }
                    }
                    Origin::Buffered(slot) => {
                        Loaded { index, words: room(slot), fresh: false, keep_in: None }
                    }
                }
            };
            process(window.clone().map(load).collect(), accounts)?;
            for at in window {
                match reads[at] {
                    Some((slot, extent)) if extent.positions.end == at + 1 => queue.release(slot),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// The reads, in the order in which the steps need them.
    fn extents(&self, chunks: &[usize], origins: &[Origin], steps: usize) -> Vec<Extent> {
        let mut extents: Vec<Extent> = Vec::new();
        for at in (0..chunks.len()).filter(|&at| matches!(origins[at], Origin::Disk { .. })) {
            let bytes = self.table[chunks[at]].bytes.clone();
            let joins = |last: &&mut Extent| {
                !at.is_multiple_of(steps)
                    && last.bytes.end == bytes.start
                    && bytes.end - last.bytes.start <= self.read_bytes
            };
            match extents.last_mut().filter(joins) {
                Some(last) => (last.positions.end, last.bytes.end) = (at + 1, bytes.end),
                None => extents.push(Extent { positions: at..at + 1, bytes }),
            }
        }
        extents.sort_by_key(|extent| extent.positions.start % steps);
        extents
    }
}
