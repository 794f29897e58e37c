//! Choosing every size so that the process stays within its memory budget, before anything large
//! is allocated or written.

use super::chunk_table::{ChunkEquation, places, table_bytes};
use super::disk::{BLOCK, covering_bytes};
use super::edges::EdgeFormat;
use super::frontier::Frontier;
use super::hosts::dynamic_shards;
use super::hosts::wonderland::Abstraction;
use super::layout::{Host, Layout, STAGING_BYTES};
use super::programs::Traits;
use super::settings::{MAX_INTERVALS, Settings};
use crate::graph::{Shape, WeightKind};
use crate::workload::{Job, Kind};
use crate::{Error, Input, Resources, Result};

/// What a process is taken to hold, where the caller has not measured it.
const USUAL_PROCESS_BYTES: u64 = 16 << 20;
/// Left for code that has yet to run, stacks, small allocations and the block of a graph being scanned.
const GROWTH_BYTES: u64 = 8 << 20;
/// What the buffer takes its share of when there is no budget.
const NOMINAL_BUDGET: u64 = 1 << 30;
/// Below this, handling a chunk costs more than its edges, whatever equation 1 says.
const LEAST_CHUNK_BYTES: u64 = 64 << 10;
/// Keeps a chunk's edges countable in 32 bits, and its read in one system call.
const MAX_CHUNK_BYTES: u64 = 1 << 30;
/// Smaller chunks are read and processed together, up to this.
const READ_BYTES: u64 = 512 << 10;
/// What `reads: auto` keeps in flight.
const READ_AHEAD_BYTES: u64 = 8 << 20;
/// The scheduler's, loader's and buffer's records of one chunk, and each job's.
const BOOKKEEPING_BYTES: (u64, u64) = (240, 33);
/// The cores that [`GROWTH_BYTES`] allows for, and each further one's stack and arena of the heap.
const FEW_CORES: usize = 2;
const THREAD_BYTES: u64 = 256 << 10;

/// The memory that reads arrive in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transfers {
    /// One for each core to work in, and one for each read in flight.
    pub slots: usize,
    /// The most that several chunks in one slot take.
    pub merge_bytes: u64,
    pub slot_bytes: u64,
}

/// Sizes that fit.
pub(super) struct Plan {
    pub layout: Layout,
    pub chunk_bytes: u64,
    pub transfers: Transfers,
    /// The least budget for this layout, which leaves nothing for the buffer.
    pub needed_bytes: u64,
    /// The most that the buffer may take.
    pub buffer_bytes: u64,
    /// The size of Wonderland's abstraction.
    pub abstraction_edges: u64,
}

/// What a [`Plan`] is made for.
pub(super) struct Planner<'a> {
    pub input: &'a Input,
    pub shape: Shape,
    pub jobs: &'a [Job],
    pub traits: &'a [Traits],
    pub settings: &'a Settings,
    pub resources: &'a Resources,
}

impl Planner<'_> {
    /// Halves the sizes that are `auto` until they fit: first large chunks, then the intervals.
    /// Many cores want many intervals, which enlarge the table. Those are halved as well while that
    /// would crowd out the buffer.
    pub fn fit(&self) -> Result<Plan> {
        let Self { input, shape, settings, resources, .. } = *self;
        let weighted = self.jobs.iter().any(Job::reads_weights);
        let format =
            EdgeFormat { weights: if weighted { shape.weights } else { WeightKind::None } };
        let halve = |&bytes: &u64| {
            let half = bytes / 2 / format.bytes() * format.bytes();
            (settings.chunk.is_none() && bytes > READ_BYTES).then_some(half)
        };
        let budget = resources.memory_budget.unwrap_or(u64::MAX);
        let hopeless = self.fixed_bytes().iter().any(|&bytes| bytes > budget);
        let wanted = if hopeless { 1 } else { self.cache_intervals(resources.threads()) };
        let on_few_cores = self.cache_intervals(FEW_CORES);
        let (mut intervals, mut needed) = (settings.intervals.unwrap_or(wanted), u64::MAX);
        loop {
            let layout = Layout::plan(input.source(), settings.layout, intervals, format)?;
            for chunk_bytes in std::iter::successors(Some(self.chunk_bytes(format)), halve) {
                let transfers = self.transfers(shape.arcs * format.bytes(), chunk_bytes);
                let [preparing, running] = self.held_bytes(&layout, chunk_bytes, transfers);
                let needed_bytes = preparing.max(running);
                if needed_bytes > budget {
                    needed = needed.min(needed_bytes);
                    continue;
                }
                let memory = resources.memory_budget.unwrap_or(NOMINAL_BUDGET) as f64;
                let abstraction_edges = self.abstraction_edges(budget - needed_bytes);
                let abstraction =
                    Abstraction::bytes(0, abstraction_edges) - Abstraction::bytes(0, 0);
                let share = (settings.buffer_share() * memory) as u64;
                let buffer_bytes = share.min(budget - running - abstraction);
                let crowds = buffer_bytes < share.min(layout.file_bytes());
                if crowds && settings.intervals.is_none() && intervals / 2 >= on_few_cores {
                    break;
                }
                return Ok(Plan {
                    layout,
                    chunk_bytes,
                    transfers,
                    needed_bytes,
                    buffer_bytes,
                    abstraction_edges,
                });
            }
            if settings.intervals.is_some() || intervals == 1 {
                return Err(Error::OverBudget { needed, budget });
            }
            intervals /= 2;
        }
    }

    /// The memory that does not depend on the layout: while preparing, and while running.
    fn fixed_bytes(&self) -> [u64; 2] {
        let Self { input, shape, jobs, .. } = *self;
        let vertices = shape.vertices as u64;
        let array_for = |kinds: &[Kind], bytes: u64| {
            if jobs.iter().any(|job| kinds.contains(&job.kind)) { bytes * vertices } else { 0 }
        };
        let facts = array_for(&[Kind::PageRank, Kind::PageRankDelta], 4)
            + array_for(&[Kind::Adsorption], 8);
        // Both directions of the order, and a second copy of an answer while it is mapped back.
        let order = if input.source().order().is_some() { 16 * vertices } else { 0 };
        let resident = if matches!(input, Input::Memory(_)) { shape.csr_bytes() } else { 0 };
        // Degrees while preparing. Later, updates by vertex, or components' least vertices.
        let spare = 4 * vertices;
        let (abstraction, bit_sets) = match self.settings.layout {
            Host::Wonderland => (Abstraction::bytes(shape.vertices, 0), 2),
            _ => (0, 1),
        };
        // A job's frontier, and its bits for the next iteration and for the abstraction.
        let bits = Frontier::bytes(shape.vertices) + bit_sets * vertices / 8;
        let state: u64 = self.traits.iter().map(|job| job.state_bytes * vertices + bits).sum();
        let process = self.resources.process_bytes.unwrap_or(USUAL_PROCESS_BYTES) + GROWTH_BYTES;
        let always = process + facts + order + spare + abstraction;
        [always + resident, always + state]
    }

    /// All the memory held with these sizes: while preparing, and while running.
    fn held_bytes(&self, layout: &Layout, chunk_bytes: u64, transfers: Transfers) -> [u64; 2] {
        let chunks = places(&layout.partitions, chunk_bytes).count() as u64;
        let edges = layout.file_bytes() / layout.format.bytes();
        let table = table_bytes(chunks, edges, layout.sources, layout.source_groups);
        let blocks = layout.file_bytes() / BLOCK + chunks;
        let (checksums, host) = match self.settings.layout {
            // Every other block may be a load of its own.
            Host::Graphene => (8 * blocks, blocks * BOOKKEEPING_BYTES.0 / 4),
            Host::DynamicShards if self.settings.is_scheduled_by(Host::DynamicShards) => {
                let staging = dynamic_shards::STAGING_BYTES + 2 * chunk_bytes;
                (0, table + staging + Frontier::bytes(self.shape.vertices))
            }
            _ => (0, 0),
        };
        let (threads, jobs) = (self.resources.threads(), self.jobs.len() as u64);
        let stacks = threads.saturating_sub(FEW_CORES) as u64 * THREAD_BYTES;
        let always = stacks + table + checksums + size_of_val(&layout.partitions[..]) as u64;
        // A chunk's table is built in growing lists, which take at most half as much as the chunk
        // in any but the sparsest partitions.
        let dividing = threads as u64 * covering_bytes(chunk_bytes) * 3 / 2;
        let records = chunks * (BOOKKEEPING_BYTES.0 + BOOKKEEPING_BYTES.1 * jobs);
        let reading = transfers.slots as u64 * transfers.slot_bytes;
        let [preparing, running] = self.fixed_bytes().map(|fixed| fixed + always);
        [preparing + dividing.max(STAGING_BYTES), running + records + reading + host]
    }

    /// A whole number of edges, at least one, and no more than the graph has.
    fn chunk_bytes(&self, format: EdgeFormat) -> u64 {
        let Self { shape, traits, settings, resources, .. } = *self;
        let llc = resources.caches.llc as f64;
        let equation = ChunkEquation {
            llc,
            reserved: settings.reserve * llc,
            cores: resources.threads_per_llc() as f64,
            graph: (shape.arcs * format.bytes()) as f64,
            vertices: shape.vertices as f64,
            vertex_value: traits.iter().map(|traits| traits.value_bytes).max().unwrap_or(0) as f64,
        };
        let bytes = settings.chunk.map_or(equation.solve().max(LEAST_CHUNK_BYTES), |size| size.0);
        (bytes.min(MAX_CHUNK_BYTES) / format.bytes()).min(shape.arcs).max(1) * format.bytes()
    }

    fn transfers(&self, edge_bytes: u64, chunk_bytes: u64) -> Transfers {
        let threads = self.resources.threads();
        let core_share = READ_AHEAD_BYTES / 2 / threads as u64;
        let merge_bytes = self.settings.merge.map_or(READ_BYTES.min(core_share), |size| size.0);
        let merge_bytes = merge_bytes.min(covering_bytes(edge_bytes)).min(MAX_CHUNK_BYTES);
        let read_bytes = merge_bytes.max(chunk_bytes);
        let usual = ((READ_AHEAD_BYTES / read_bytes) as usize).clamp(2, 16).max(threads);
        let slots = threads + self.settings.reads.unwrap_or(usual);
        Transfers { slots, merge_bytes, slot_bytes: covering_bytes(read_bytes) }
    }

    /// The share that was asked for, within half the `spare` memory.
    fn abstraction_edges(&self, spare: u64) -> u64 {
        let Self { shape, settings, .. } = self;
        let share = if settings.layout == Host::Wonderland { settings.abstraction } else { 0.0 };
        ((share * shape.arcs as f64) as u64).min(Abstraction::edges_in(spare / 2))
    }

    /// As GridGraph advises, enough that the values being written stay in the cache: here one interval
    /// of every job's for each core. Each further column enlarges the chunk table, hence the cap.
    fn cache_intervals(&self, cores: usize) -> usize {
        let value_bytes = self.traits.iter().map(|traits| traits.value_bytes);
        let written = self.shape.vertices * value_bytes.sum::<u64>() as usize * cores;
        let llc = self.resources.caches.llc.max(1);
        written.div_ceil(llc).clamp(4, 32).max(2 * cores).min(MAX_INTERVALS)
    }
}
