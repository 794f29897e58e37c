//! The storage layer during one run, as a host sees it. [`Session::get_active_chunks`] and
//! [`Session::schedule`] are the paper's calls of those names.

use std::ops::Range;
use std::sync::Mutex;

use super::accounts::{Accounts, timed};
use super::budget::Transfers;
use super::buffer::{ChunkBuffer, Origin};
use super::chunk_table::{Chunk, Demand, near_frontier};
use super::disk_model::DiskModel;
use super::frontier::Frontier;
use super::hosts::dynamic_shards::DynamicShards;
use super::hosts::lumos::Dependencies;
use super::hosts::{graphene, wonderland};
use super::layout::Host;
use super::loader::{Load, Loaded, Loader};
use super::read_queue::ReadQueue;
use super::repartition::{ActiveChunks, Unit};
use super::settings::Settings;
use super::sharing::{Offer, Running, Sharing};
use super::storage::Storage;
use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::team::Team;
use crate::graph::Vertex;
use crate::{Result, Work};

/// Chunks whose demand one thread works out at a time.
const SURVEY_GRAIN: Grain = Grain(16);
/// Active vertices below which one thread works out a whole iteration's demands.
const SMALL_FRONTIER: Grain = Grain(1 << 12);

/// What preparation chose.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub transfers: Transfers,
    pub buffer_chunks: usize,
    /// What a host takes at a time: a column of the grid, a shard or a streaming partition.
    pub partition_chunks: usize,
    pub vertices: usize,
    pub intervals: usize,
    pub row_width: Vertex,
    pub file_bytes: u64,
}

/// What a [`Load`] brings, and for which jobs.
struct Wanted {
    chunk: usize,
    blocks: Option<Range<usize>>,
    related: Vec<(usize, Demand)>,
}

pub(super) struct Session<'s> {
    storage: &'s Storage,
    settings: &'s Settings,
    sizes: Sizes,
    active: ActiveChunks<'s>,
    sharing: Sharing,
    loader: Loader<'s>,
    /// Under LUMOS, one for each job.
    dependencies: Vec<Dependencies>,
    /// Where Wonderland schedules: each job's best active value in each source interval.
    best_values: Vec<Vec<f64>>,
    dynamic: Option<DynamicShards>,
    edges_ahead: u64,
    dynamic_iterations: u64,
}

impl<'s> Session<'s> {
    /// Sets up for one run of some jobs, with an empty buffer.
    pub fn open(storage: &'s Storage, settings: &'s Settings, sizes: Sizes, jobs: usize) -> Self {
        let (Sizes { transfers, .. }, table) = (sizes, &storage.table);
        let slot_words = storage.largest_chunk() as usize / 4;
        let (is_lumos, jobs_if) =
            (settings.layout == Host::Lumos, |has| if has { jobs } else { 0 });
        Self {
            storage,
            settings,
            sizes,
            active: ActiveChunks::new(
                table,
                jobs,
                (transfers.merge_bytes as usize / (4 * slot_words).max(1)).max(1),
            ),
            sharing: Sharing::new(jobs),
            loader: Loader {
                queue: ReadQueue::new(&storage.file, transfers.slots, transfers.slot_bytes),
                buffer: ChunkBuffer::new(sizes.buffer_chunks, slot_words, table.len()),
                disk: DiskModel::new(settings.seek_ms * 1e-3, settings.disk_mb_per_s * 1e6),
                merge_bytes: transfers.merge_bytes,
                cores: Team::all().threads(),
                in_disk_order: settings.sequential || is_lumos,
            },
            dependencies: vec![Dependencies::new(sizes.intervals); jobs_if(is_lumos)],
            best_values: vec![Vec::new(); jobs_if(settings.is_scheduled_by(Host::Wonderland))],
            // Under GraphSO, its calls replace this host's own repartitioning (section 4.1).
            dynamic: (settings.is_scheduled_by(Host::DynamicShards))
                .then(|| DynamicShards::new(sizes.vertices, sizes.file_bytes)),
            edges_ahead: 0,
            dynamic_iterations: 0,
        }
    }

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
        if let Some(dependencies) = self.dependencies.get_mut(job) {
            dependencies.begin_iteration(table, &mut demands, both_ways);
        }
        self.active.begin_iteration(job, demands);
    }

    /// Tells a host that loads by priority how urgent a job's active vertices are.
    pub fn prioritise(&mut self, job: usize, frontier: &Frontier, urgency: impl Fn(Vertex) -> f64) {
        let Some(best) = self.best_values.get_mut(job) else { return };
        *best = vec![f64::INFINITY; self.sizes.intervals];
        for v in frontier.iter() {
            let best = &mut best[(v / self.sizes.row_width) as usize];
            *best = best.min(urgency(v));
        }
    }

    /// Whether a job's iteration still has chunks to process.
    pub fn is_waiting(&self, job: usize) -> bool {
        self.active.is_waiting(job)
    }

    /// Makes the next logical partition and streams it past its related jobs. Returns false if no
    /// job waits for any chunk.
    pub fn schedule(&mut self, jobs: &[Running<'_>], accounts: &mut Accounts) -> Result<bool> {
        let chosen = timed(&mut accounts.common.management, || self.choose(jobs));
        let Some((loads, mut wanted)) = chosen else { return Ok(false) };
        accounts.logical_partitions += 1;
        let Self { storage, sharing, loader, dependencies, dynamic, edges_ahead, .. } = self;
        let dense = self.settings.is_scheduled_by(Host::Wonderland);
        loader.stream(&loads, accounts, |window, disk, accounts| {
            let mut offers = Vec::with_capacity(window.len());
            for loaded in window {
                let index = wanted[loaded.at].chunk;
                let mut offer = wanted[loaded.at].offer(loaded, &storage.table, storage);
                offer.dense = dense;
                for &(job, _) in &offer.related {
                    let own = dependencies.get_mut(job);
                    if own.is_some_and(|own| own.propagates_ahead(index, offer.chunk)) {
                        offer.ahead.push(job);
                        *edges_ahead += u64::from(offer.chunk.edges);
                    }
                }
                offers.push(offer);
            }
            process(storage, sharing, &offers, jobs, accounts)?;
            for offer in &offers {
                for &(job, _) in &offer.related {
                    if let Some(own) = dependencies.get_mut(job) {
                        own.processed(offer.chunk);
                    }
                }
                if let Some(dynamic) = dynamic {
                    let keep = || dynamic.keep(offer.chunk, offer.edges, &storage.file, disk);
                    timed(&mut accounts.common.management, keep)?;
                }
            }
            Ok(())
        })?;
        if let Some(dynamic) = dynamic {
            timed(&mut accounts.common.access, || dynamic.finish(&storage.file, &mut loader.disk))?;
        }
        Ok(true)
    }

    /// The loads of the next logical partition.
    fn choose(&mut self, jobs: &[Running<'_>]) -> Option<(Vec<Load>, Vec<Wanted>)> {
        let (&Settings { mode, layout, .. }, table) = (self.settings, &self.storage.table);
        let mut ranks = vec![0; self.sizes.intervals];
        self.best_values.iter().for_each(|best| wonderland::add_ranks(best, &mut ranks));
        let unit = match layout {
            Host::Graphene => Unit::Chunks,
            Host::Wonderland => Unit::Row(&ranks),
            _ => Unit::Partitions,
        };
        let partition = self.active.next_partition(mode, self.sizes.partition_chunks, unit)?;
        let chunks = &partition.chunks;
        let take = |&chunk: &usize| self.active.take_jobs(chunk, partition.only_job);
        let related: Vec<_> = chunks.iter().map(take).collect();
        let in_part = |at: usize| {
            let is_sparse = |&(job, demand): &(usize, Demand)| {
                !jobs[job].traits.both_ways && demand.edges < table[chunks[at]].edges / 2
            };
            layout == Host::Graphene && related[at].iter().all(is_sparse)
        };
        let worth = |chunk| self.active.worth(mode, chunk);
        let origins = self.loader.buffer.admit(chunks, worth, in_part);
        if let Some(dynamic) = &mut self.dynamic {
            let mut active = vec![0; jobs.len()];
            for &(job, demand) in related.iter().flatten() {
                active[job] += u64::from(demand.edges);
            }
            let candidates = (0..jobs.len()).filter(|&job| jobs[job].traits.can_delay);
            let candidates = candidates.map(|job| (job, jobs[job].frontier, active[job])).collect();
            let read =
                chunks.iter().zip(&origins).filter(|(_, from)| matches!(from, Origin::Disk { .. }));
            let edges: u64 = read.map(|(&chunk, _)| u64::from(table[chunk].edges)).sum();
            dynamic.begin(candidates, edges, edges * self.storage.format.bytes());
        }
        let blocks = |at: usize| {
            let frontiers = related[at].iter().map(|&(job, _)| jobs[job].frontier);
            (in_part(at) && matches!(origins[at], Origin::Disk { .. }))
                .then(|| graphene::active_blocks(&table[chunks[at]], frontiers))
        };
        let blocks: Vec<_> = (0..chunks.len()).map(blocks).collect();
        let (mut loads, mut wanted) = (Vec::new(), Vec::new());
        for (at, (blocks, mut related)) in blocks.into_iter().zip(related).enumerate() {
            let (chunk, origin) = (chunks[at], origins[at]);
            let Some(blocks) = blocks else {
                loads.push(Load { bytes: table[chunk].bytes.clone(), origin });
                wanted.push(Wanted { chunk, blocks: None, related });
                continue;
            };
            for blocks in blocks {
                let bytes = graphene::bytes_of(&table[chunk], blocks.clone());
                loads.push(Load { bytes, origin });
                wanted.push(Wanted { chunk, blocks: Some(blocks), related: related.clone() });
                related.iter_mut().for_each(|(_, demand)| *demand = Demand::default());
            }
        }
        Some((loads, wanted))
    }

    /// The dynamic shards, while some jobs may iterate on them.
    pub fn dynamic_shards(&self) -> Option<&DynamicShards> {
        self.dynamic.as_ref().filter(|dynamic| !dynamic.jobs.is_empty())
    }

    /// Streams the dynamic shards past their jobs, which have this many active vertices.
    pub fn stream_dynamic_shards(
        &mut self,
        active: usize,
        jobs: &[Running<'_>],
        accounts: &mut Accounts,
    ) -> Result<()> {
        let Self { storage, sharing, loader, dynamic: Some(dynamic), .. } = self else {
            return Ok(());
        };
        if active > 0 {
            self.dynamic_iterations += 1;
            let table = &dynamic.table;
            let want = |chunk: usize| {
                let demand = |&job: &usize| (job, table[chunk].demand(jobs[job].frontier));
                let related = dynamic.jobs.iter().map(demand).filter(|(_, of)| of.sources > 0);
                Wanted { chunk, blocks: None, related: related.collect() }
            };
            let mut wanted: Vec<_> = (0..table.len()).map(want).collect();
            let origin = Origin::Disk { keep_in: None };
            let loads: Vec<_> =
                table.iter().map(|chunk| Load { bytes: chunk.bytes.clone(), origin }).collect();
            loader.stream(&loads, accounts, |window, _, accounts| {
                let offers = window.into_iter().map(|at| wanted[at.at].offer(at, table, storage));
                process(storage, sharing, &offers.collect::<Vec<_>>(), jobs, accounts)
            })?;
        }
        dynamic.note_iteration(active);
        Ok(())
    }

    /// Frees the buffer, and reports what was asked of the disk and what the host's mechanism did.
    pub fn close(self, work: &mut Work) {
        let Loader { queue, disk, .. } = &self.loader;
        work.count("bytes_read", queue.bytes_read);
        work.count("reads", queue.reads);
        work.count("blocking_reads", queue.blocking_reads);
        disk.report(work);
        if let Some(dynamic) = &self.dynamic {
            work.count("bytes_written", dynamic.bytes_written);
            work.count("dynamic_iterations", self.dynamic_iterations);
        }
        if self.settings.layout == Host::Lumos {
            work.count("edges_ahead", self.edges_ahead);
        }
    }
}

impl Wanted {
    fn offer<'a>(
        &mut self,
        loaded: Loaded<'a>,
        table: &'a [Chunk],
        storage: &Storage,
    ) -> Offer<'a> {
        Offer {
            chunk: &table[self.chunk],
            edges: storage.format.view(loaded.words),
            blocks: self.blocks.take(),
            lane: loaded.lane,
            dense: false,
            ahead: Vec::new(),
            fresh: loaded.fresh,
            keep_in: loaded.keep_in.map(Mutex::new),
            related: std::mem::take(&mut self.related),
        }
    }
}

fn process(
    storage: &Storage,
    sharing: &mut Sharing,
    offers: &[Offer<'_>],
    jobs: &[Running<'_>],
    accounts: &mut Accounts,
) -> Result<()> {
    phase("edges", || sharing.process(offers, jobs, accounts)).map_err(|chunk| {
        let start = chunk.bytes.start;
        storage.file.damaged(format!("the chunk at byte {start} fails its checksum"))
    })
}
