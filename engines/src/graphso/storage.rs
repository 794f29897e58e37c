//! The storage layer, as a host sees it: the paper's three calls.
//!
//! [`Storage::initialise`] is `Init`. [`Session::get_active_chunks`] and [`Session::schedule`] keep
//! their names. The layer knows a host only by its list of static partitions.

use std::sync::Mutex;

use super::accounts::{Accounts, timed};
use super::budget::Transfers;
use super::buffer::ChunkBuffer;
use super::chunk_table::{Chunk, Demand, near_frontier, places};
use super::disk::{Blocks, EdgeFile, covering, covering_bytes, within};
use super::edges::EdgeFormat;
use super::frontier::Frontier;
use super::host::{Partition, Written};
use super::loader::{Loaded, Loader};
use super::read_queue::ReadQueue;
use super::repartition::{ActiveChunks, Mode};
use super::sharing::{Offer, Running, Sharing};
use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::team::Team;
use crate::{Result, Work};

/// Chunks whose demand one thread works out at a time.
const SURVEY_GRAIN: Grain = Grain(16);
/// Active vertices below which one thread works out a whole iteration's demands.
const SMALL_FRONTIER: Grain = Grain(1 << 12);

/// A file of edges with its chunk table.
pub(super) struct Storage {
    pub file: EdgeFile,
    pub format: EdgeFormat,
    pub table: Vec<Chunk>,
}

impl Storage {
    /// Divides the static partitions into chunks of `chunk_bytes`, by reading them once.
    pub fn initialise(
        file: EdgeFile,
        format: EdgeFormat,
        partitions: &[Partition],
        chunk_bytes: u64,
        written: &Written,
    ) -> Result<Self> {
        let chunks = places(partitions, chunk_bytes).count();
        let mut table: Vec<Option<Chunk>> = Vec::new();
        table.resize_with(chunks, || None);
        let readers = Team::all().fold(
            places(partitions, chunk_bytes).zip(&mut table),
            || (Blocks::zeroed(covering_bytes(chunk_bytes)), Ok(0u64)),
            |(memory, fingerprint), (place, entry)| {
                let Ok(sum) = *fingerprint else { return };
                let span = covering(&place.bytes);
                *fingerprint = file.read(&span, memory).map(|()| {
                    let edges = format.view(within(memory, span.start, &place.bytes));
                    *entry = Some(Chunk::describe(place, edges, &written.out_degrees));
                    sum.wrapping_add(edges.fingerprint())
                });
            },
        );
        let mut fingerprints = readers.into_iter().map(|(_, fingerprint)| fingerprint);
        let read =
            fingerprints.try_fold(0u64, |sum, part| part.map(|part| sum.wrapping_add(part)))?;
        if read != written.fingerprint {
            return Err(file.damaged("the edges read back are not those written".into()));
        }
        let table = table.into_iter().map(|entry| entry.expect("no read failed")).collect();
        Ok(Self { file, format, table })
    }

    /// The size of a slot of the buffer.
    pub fn largest_chunk(&self) -> u64 {
        self.table.iter().map(Chunk::size).max().unwrap_or(0)
    }

    /// Sets up for one run of some jobs, with an empty buffer of `buffer_chunks` slots.
    pub fn open(
        &self,
        mode: Mode,
        jobs: usize,
        transfers: Transfers,
        buffer_chunks: usize,
    ) -> Session<'_> {
        let slot_words = self.largest_chunk() as usize / 4;
        Session {
            storage: self,
            mode,
            active: ActiveChunks::new(&self.table, jobs),
            sharing: Sharing::new(jobs),
            loader: Loader {
                table: &self.table,
                queue: ReadQueue::new(&self.file, transfers.slots, transfers.slot_bytes()),
                buffer: ChunkBuffer::new(buffer_chunks, slot_words, self.table.len()),
                read_bytes: transfers.read_bytes,
                strips: Team::all().threads(),
            },
        }
    }
}

/// The storage layer during one run.
pub(super) struct Session<'s> {
    storage: &'s Storage,
    mode: Mode,
    active: ActiveChunks<'s>,
    sharing: Sharing,
    loader: Loader<'s>,
}

impl Session<'_> {
    /// Finds the chunks of a job's new iteration. A job that follows edges `both_ways` also needs
    /// those that lead to an active vertex.
    pub fn get_active_chunks(&mut self, job: usize, frontier: &Frontier, both_ways: bool) {
        let table = &self.storage.table;
        let mut chunks = Vec::new();
        match both_ways {
            true => chunks.extend(0..table.len()),
            false => near_frontier(table, 0..table.len(), frontier, &mut chunks),
        }
        let mut demands: Vec<_> = chunks.into_iter().map(|at| (at, Demand::default())).collect();
        let team = Team::all().when(frontier.len() >= SMALL_FRONTIER.get());
        team.each(demands.chunks_mut(SURVEY_GRAIN.get()), |demands| {
            for (chunk, demand) in demands {
                *demand = table[*chunk].demand(frontier);
                if both_ways && demand.sources == 0 {
                    demand.sources = table[*chunk].may_lead_to(frontier).into();
                }
            }
        });
        demands.retain(|(_, demand)| demand.sources > 0);
        self.active.begin_iteration(job, demands);
    }

    /// Whether a job's iteration still has chunks to process.
    pub fn is_waiting(&self, job: usize) -> bool {
        self.active.is_waiting(job)
    }

    /// Makes the next logical partition, of `size` chunks, and streams it past its related jobs.
    /// Returns false if no job waits for any chunk.
    pub fn schedule(
        &mut self,
        size: usize,
        jobs: &[Running<'_>],
        accounts: &mut Accounts,
    ) -> Result<bool> {
        let Self { storage, mode, active, sharing, loader } = self;
        let chosen = timed(&mut accounts.common.management, || {
            let partition = active.next_partition(*mode, size)?;
            let origins = loader.buffer.admit(&partition.chunks, |chunk| active.worth(chunk));
            Some((partition, origins))
        });
        let Some((partition, origins)) = chosen else { return Ok(false) };
        accounts.logical_partitions += 1;
        loader.stream(&partition.chunks, &origins, accounts, |window, accounts| {
            let offers: Vec<_> = (window.into_iter())
                .map(|Loaded { index, words, fresh, keep_in }| Offer {
                    keep_in: keep_in.map(Mutex::new),
                    chunk: &storage.table[index],
                    edges: storage.format.view(words),
                    fresh,
                    related: active.take_jobs(index, partition.only_job),
                })
                .collect();
            phase("edges", || sharing.process(&offers, jobs, accounts)).map_err(|chunk| {
                let start = chunk.bytes.start;
                storage.file.damaged(format!("the chunk at byte {start} fails its checksum"))
            })
        })?;
        Ok(true)
    }

    /// Frees the buffer, and reports what was asked of the disk.
    pub fn close(self, work: &mut Work) {
        let queue = &self.loader.queue;
        work.count("bytes_read", queue.bytes_read);
        work.count("reads", queue.reads);
        work.count("blocking_reads", queue.blocking_reads);
    }
}
