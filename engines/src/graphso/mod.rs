//! Concurrent jobs on a graph that stays on disk, after Liao, Zhao, Zhang, He, He, Jin and Gu, "A
//! Structure-aware Storage Optimization for Out-of-Core Concurrent Graph Processing".
//!
//! A host lays the edges out in static partitions. The storage layer divides those into chunks,
//! reads only the chunks that some job needs, the most wanted first, and streams each past all its
//! jobs while it is in the cache. The jobs' vertex state stays in memory.

mod accounts;
mod budget;
mod buffer;
mod chunk_table;
mod chunks;
mod concurrent_jobs;
mod disk;
mod disk_model;
mod edges;
mod frontier;
mod hosts;
mod layout;
mod loader;
mod marks;
mod programs;
mod read_queue;
mod repartition;
mod session;
mod settings;
mod sharing;
mod storage;
#[cfg(test)]
mod tests;

use crate::base::options::Options;
use crate::engine::estimate::{Estimate, LAYOUT_PASSES, Scenario};
use crate::workload::{Definitions, Facts, Job, Kind};
use crate::{Description, Engine, Input, Outcome, Prepared, Resources, Result, Work};

use accounts::Accounts;
use budget::{Plan, Planner, Sizes};
use chunk_table::Extent;
use concurrent_jobs::ConcurrentJobs;
use disk::EdgeFile;
use hosts::dynamic_shards::DynamicShards;
use hosts::graphene::RowOffsets;
use hosts::wonderland::Abstraction;
use layout::Host;
use programs::Programs;
use session::Session;
use settings::Settings;
use storage::Storage;

pub(crate) fn engine<D: Definitions>() -> impl Engine {
    let workloads = [D::propagations(), vec![Kind::PageRank]].concat();
    GraphSo { programs: Programs::of::<D>(), workloads }
}

const COLUMNS: &[&str] = &[
    "rounds",
    "partition_seconds",
    "table_seconds",
    "projected_pass_seconds",
    "edge_bytes",
    "table_bytes",
    "chunk_bytes",
    "chunks",
    "intervals",
    "buffer_bytes",
    "needed_bytes",
    "disk_access",
    "bytes_read",
    "reads",
    "blocking_reads",
    "seeks",
    "projected_hdd_seconds",
    "bytes_written",
    "dynamic_iterations",
    "edges_ahead",
    "abstraction_edges",
    "bytes_streamed",
    "chunks_streamed",
    "buffer_hits",
    "loaded_edges",
    "active_edges",
    "active_share",
    "logical_partitions",
    "access_seconds",
    "processing_seconds",
    "synchronisation_seconds",
    "management_seconds",
    "active_vertices",
    "updates_by_percentile",
    "job_number",
    "job_iterations",
    "job_bytes_read",
    "job_seconds",
    "job_projected_hdd_seconds",
    "job_access_seconds",
    "job_processing_seconds",
    "job_synchronisation_seconds",
    "job_management_seconds",
    "job_bytes_streamed",
    "job_chunks_streamed",
    "job_buffer_hits",
    "job_loaded_edges",
    "job_active_edges",
];

struct GraphSo {
    programs: Programs,
    workloads: Vec<Kind>,
}

impl Engine for GraphSo {
    fn describe(&self) -> Description {
        let summary = "concurrent jobs sharing the active chunks of a graph on disk";
        let description = Description::builtin("graphso", summary, &self.workloads)
            .reports(COLUMNS)
            .out_of_core();
        description.with_options(Settings::specs())
    }

    fn estimate(&self, scenario: &Scenario, options: &Options) -> Option<Estimate> {
        let edges = (8.0 + scenario.weight_bytes()) * scenario.shape.arcs as f64;
        let (reads, table) = (edges.min(8e6), 0.02 * edges);
        let needed = scenario.state_bytes(usize::MAX) + reads + table;
        // It keeps to its budget, and fills its buffer's share if there are edges enough.
        let budget = scenario.memory_budget.map(|bytes| bytes as f64);
        let buffer = Settings::read(options).buffer_share() * budget.unwrap_or(f64::from(1 << 30));
        Some(Estimate {
            memory_bytes: (needed + buffer.min(edges)).min(budget.unwrap_or(f64::MAX).max(needed)),
            scratch_bytes: edges,
            prepare_passes: LAYOUT_PASSES,
            run_passes: scenario.passes_in_rounds(),
        })
    }

    fn prepare(
        &self,
        input: Input,
        jobs: &[Job],
        options: &Options,
        resources: &Resources,
    ) -> Result<Box<dyn Prepared>> {
        let settings = Settings::read(options);
        let folder = resources.scratch.clone().unwrap_or_else(std::env::temp_dir);
        let file = EdgeFile::create(&folder, settings.direct)?;
        Ok(Box::new(OnDisk::new(&input, file, jobs, self.programs, settings, resources)?))
    }

    fn worth_tuning(&self, _: &[Job]) -> Option<Vec<&'static str>> {
        Some(vec!["mode=cached", "buffer", "intervals", "chunk", "merge", "reads"])
    }

    fn conformance_settings(&self) -> Vec<String> {
        let settings = [
            // Most have a buffer, or the suite would spend its time waiting for the disk.
            "layout=grid mode=graphso chunk=1KiB stagger=2 intervals=3 buffer=0.00002",
            "layout=grid mode=shared chunk=4KiB stagger=1 intervals=2",
            "layout=grid mode=separate chunk=4KiB stagger=3 intervals=2 buffer=0.25",
            "layout=shards mode=graphso chunk=512 stagger=1 lockstep=true",
            "layout=shards mode=shared chunk=2KiB stagger=3 intervals=7 buffer=0.25",
            "layout=shards mode=separate chunk=4KiB stagger=2 buffer=0.25 direct=false",
            "layout=streams mode=graphso chunk=256 stagger=3 intervals=5",
            "layout=grid mode=graphso buffer=0.00002",
            "layout=streams mode=shared chunk=2KiB stagger=2 reads=1 buffer=0.25",
            "layout=streams mode=separate chunk=4KiB stagger=1 buffer=0.25 reorder=degree",
            "layout=grid mode=cached chunk=1KiB buffer=0.00002 merge=8KiB sequential=true",
            "layout=dynamic-shards mode=cached chunk=4KiB stagger=1 intervals=3 buffer=0.000005",
            "layout=dynamic-shards mode=separate chunk=4KiB buffer=0.00002 merge=1",
            "layout=dynamic-shards mode=graphso chunk=2KiB",
            "layout=lumos mode=cached chunk=1KiB stagger=1 intervals=5 merge=1",
            "layout=lumos mode=graphso chunk=512 stagger=2 intervals=4 merge=2KiB",
            "layout=graphene mode=cached chunk=24KiB stagger=1 intervals=1",
            "layout=graphene mode=graphso chunk=9KiB intervals=2",
            "layout=wonderland mode=cached chunk=2KiB stagger=2 abstraction=0.4",
            "layout=wonderland mode=graphso chunk=1KiB stagger=1 intervals=3",
        ];
        settings.map(String::from).to_vec()
    }
}

/// A graph in a host's layout, divided into chunks.
struct OnDisk {
    storage: Storage,
    programs: Programs,
    facts: Facts,
    settings: Settings,
    sizes: Sizes,
    abstraction: Option<Abstraction>,
    offsets: Option<RowOffsets>,
    layout: Work,
}

impl OnDisk {
    fn new(
        input: &Input,
        file: EdgeFile,
        jobs: &[Job],
        mut programs: Programs,
        settings: Settings,
        resources: &Resources,
    ) -> Result<Self> {
        let (graph, mut work) = (input.source(), Work::default());
        programs.looks_ahead = settings.layout == Host::Lumos;
        let shape_alone = Facts::gather(graph, &[])?;
        let traits: Vec<_> = jobs.iter().map(|job| programs.traits(job, &shape_alone)).collect();
        let (shape, traits) = (graph.shape(), &traits);
        let fit = || Planner { input, shape, jobs, traits, settings: &settings, resources }.fit();
        let Plan { layout, division, sizes, needed_bytes } =
            work.phase("partition_seconds", fit)?;
        let facts = Facts::gather(graph, jobs)?;
        let written = work.phase("partition_seconds", || layout.write(graph, &file))?;
        if settings.is_scheduled_by(Host::DynamicShards) {
            file.reserve(DynamicShards::file_bytes(layout.file_bytes()))?;
        }
        let extract = || Abstraction::extract(graph, layout.format.weights, sizes.host_bytes);
        let abstraction = (settings.layout == Host::Wonderland)
            .then(|| work.phase("partition_seconds", extract))
            .transpose()?;
        if let Some(abstraction) = &abstraction {
            work.count("abstraction_edges", abstraction.len() as u64);
        }
        let offsets = (settings.is_scheduled_by(Host::Graphene))
            .then(|| work.phase("partition_seconds", || RowOffsets::new(graph, &layout)))
            .transpose()?;
        let storage =
            work.phase("table_seconds", || Storage::initialise(file, layout, division, &written))?;

        let places = storage.table.iter().map(|extent| &extent.place);
        let buffer_slots = storage.fitting(sizes.buffer_bytes) as u64;
        let edge_bytes = places.clone().map(|place| place.size()).sum();
        work.count("edge_bytes", edge_bytes);
        work.set("projected_pass_seconds", edge_bytes as f64 / (settings.disk_mb_per_s * 1e6));
        work.count("table_bytes", storage.table.iter().map(Extent::entry_bytes).sum());
        work.count("chunk_bytes", division.chunk_bytes);
        work.count("chunks", places.map(|place| u64::from(place.all.count_ones())).sum());
        work.count("intervals", storage.layout.intervals as u64);
        work.count("buffer_bytes", buffer_slots * storage.largest_extent());
        work.count("needed_bytes", needed_bytes);
        work.note("disk_access", storage.file.access());
        Ok(Self { storage, programs, facts, settings, sizes, abstraction, offsets, layout: work })
    }
}

impl Prepared for OnDisk {
    fn run(&mut self, jobs: &[Job], detail: bool) -> Result<Outcome> {
        let (mut accounts, mut work) = (Accounts::new(jobs.len()), Work::default());
        let mut concurrent = work.phase("processing_seconds", || {
            let abstraction = self.abstraction.as_ref();
            ConcurrentJobs::new(
                jobs,
                self.programs,
                &self.facts,
                &self.settings,
                abstraction,
                detail,
            )
        });
        let offsets = self.offsets.as_ref();
        let mut storage =
            Session::open(&self.storage, offsets, &self.settings, self.sizes, jobs.len());
        loop {
            concurrent.advance(&mut storage, &mut accounts);
            if !storage.schedule(&concurrent.running(), &mut accounts)? {
                break;
            }
        }
        storage.close(&mut work);
        accounts.report(self.storage.layout.format.bytes(), &mut work);
        let outputs = concurrent.finish(&mut work)?;
        Ok(Outcome::new(outputs, work))
    }

    fn layout(&self) -> Work {
        self.layout.clone()
    }
}
