//! One workload on one graph, on this machine: what cells that are compared have in common.

use std::path::PathBuf;

use cachewalk_base::error::Result;
use cachewalk_base::say;
use cachewalk_checks::verify::Expected;
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_engines::{Caches, Registry};
use cachewalk_graphs::{DataSet, Stored};
use cachewalk_machine::{Machine, Proven};

use super::jobs;
use super::orders::Orders;
use super::protocol::{Columns, Setup, SourcedBatch};
use super::simulation::Simulation;
use crate::format::table::one_line;
use crate::results::{CounterSource, Sample};
use crate::spec::{Batch, Cell, Counting};

/// A rank or a distance.
const VALUE_BYTES: usize = 8;

/// A workload whose sources have been found in a graph.
pub struct Workload {
    pub batches: Vec<SourcedBatch>,
    pub jobs: Vec<Job>,
    /// Those that its contenders name. None at first.
    pub orders: Orders,
    /// The answer that came with the graph.
    pub expected: Option<Expected>,
}

impl Workload {
    pub fn new(batches: &[Batch], registry: &Registry, stored: &Stored) -> Result<Self> {
        let sourced = jobs::find_sources(batches, stored)?;
        let jobs = jobs::jobs(&sourced, registry, stored)?;
        let read = |path: &PathBuf| -> Result<_> {
            let values = DataSet::read_output(path, &stored.ids()?, jobs[0].kind == Kind::Cdlp)?;
            let name = path.file_name().unwrap_or_default().display().to_string();
            Ok(Expected::new(jobs[0].clone(), name, values))
        };
        let expected = batches.iter().find_map(|it| it.expected.as_ref()).map(read).transpose()?;
        Ok(Self { jobs, batches: sourced, orders: Orders::default(), expected })
    }
}

/// What was dropped from the graph or assumed of it that bears on the answers to these workloads.
/// It is also said on standard error, of the graph `name`.
pub fn graph_note<'w>(
    name: &str,
    stored: &Stored,
    workloads: impl IntoIterator<Item = &'w Workload>,
) -> Result<Option<String>> {
    let jobs: Vec<_> = workloads.into_iter().flat_map(|workload| &workload.jobs).collect();
    let kinds: Vec<_> = jobs.iter().map(|job| job.kind).collect();
    let note = stored.caveat(&kinds, jobs.iter().any(|job| job.reads_weights()))?;
    Ok(note.inspect(|note| say!("note: {}: {note}", one_line(name))))
}

#[derive(Clone, Copy)]
pub struct Benchmark<'a> {
    pub registry: &'a Registry,
    pub machine: &'a Machine,
    pub stored: &'a Stored,
    pub workload: &'a Workload,
    /// The hardware events, unless no cell wants any.
    pub events: Option<&'a Proven>,
    /// Where the graph's weights are from, if not from its file.
    pub weights: Option<&'a str>,
    /// Whether a worker that passes its cell's memory limit fails. Its engine is told in any case.
    pub enforces_memory_limit: bool,
}

impl<'a> Benchmark<'a> {
    pub fn new(
        registry: &'a Registry,
        machine: &'a Machine,
        stored: &'a Stored,
        workload: &'a Workload,
    ) -> Self {
        let (events, weights) = (None, None);
        Self { registry, machine, stored, workload, events, weights, enforces_memory_limit: true }
    }

    /// What the cell's engine is told.
    pub fn caches(&self, cell: &Cell) -> Caches {
        cell.conditions.caches(self.machine)
    }

    /// The simulation that the cell asks for.
    pub fn simulation(&self, cell: &Cell) -> Simulation {
        Simulation {
            machine: cell.conditions.model(self.machine),
            whole_arcs: cell.method.simulate_up_to,
            expected_arcs: None,
            belady: cell.method.belady,
            curve_sizes: Vec::new(),
        }
    }

    pub(super) fn events(&self, cell: &Cell) -> Option<&'a Proven> {
        self.events.filter(|_| cell.method.counting != Counting::Off)
    }

    /// What a worker needs to prepare the cell.
    pub fn setup(&self, cell: &Cell) -> Setup {
        let Cell { setting, conditions, method, .. } = cell;
        let Caches { l1, l2, llc, ways, line, .. } = self.caches(cell);
        let options = setting.options.iter().map(|(key, value)| (key.to_string(), value.clone()));
        let model = conditions.model(self.machine);
        let sockets = (0..conditions.threads)
            .map(|thread| thread % model.cores * model.sockets / model.cores);
        Setup {
            stored: self.stored.path().into(),
            engine: setting.engine.clone(),
            options: options.collect(),
            order: self.workload.orders.of(setting).cloned(),
            locality: method.locality,
            batches: self.workload.batches.clone(),
            threads: conditions.threads,
            placement: conditions.placement,
            memory_policy: conditions.memory_policy,
            caches: [l1, l2, llc, ways, line],
            simulated_sockets: conditions.simulated.then(|| sockets.collect()),
            keeps_apart: !conditions.machine.is_here(),
            memory_limit: conditions.memory_limit,
            memory_bandwidth: self.machine.memory_bandwidth,
            read_seconds: self.machine.read_seconds,
            events: self.events(cell).map(|proven| proven.clone().with(&method.events)),
        }
    }

    /// A sample of the cell with these columns, and those that say what it was measured on.
    pub(super) fn sample(&self, cell: &Cell, columns: Columns) -> Sample {
        let Columns { values, notes, series } = columns;
        let simulated = cell.conditions.simulated;
        let counter_source = if simulated { CounterSource::Simulated } else { CounterSource::None };
        let mut sample = Sample { values, notes, series, counter_source, ..Sample::default() };
        let (shape, jobs) = (self.stored.shape(), &self.workload.jobs);
        let vertex_data = vertex_data_bytes(shape.vertices, jobs) as f64;
        let facts = [
            ("vertices", shape.vertices as f64),
            ("edges", shape.edges() as f64),
            ("arcs", shape.arcs as f64),
            ("csr_bytes", shape.csr_bytes() as f64),
            ("jobs", jobs.len() as f64),
            ("vertex_data_bytes", vertex_data),
            (Sample::OVER_CACHE, vertex_data / self.caches(cell).llc.max(1) as f64),
        ];
        sample.values.extend(facts.map(|(column, value)| (column.to_owned(), value)));
        sample.set("memory_bandwidth", self.machine.memory_bandwidth.map(|bytes| bytes as f64));
        sample.values.extend(cell.conditions.limits(self.machine));
        let weights = self.weights.filter(|_| jobs.iter().any(Job::reads_weights));
        sample.notes.extend(weights.map(|origin| ("weights".to_owned(), origin.to_owned())));
        sample
    }

    /// Says of a sample whose whole answers have passed what else they were checked against.
    pub(super) fn note_expected(&self, sample: &mut Sample) {
        let expected = self.workload.expected.iter();
        sample.notes.extend(expected.map(|it| ("expected_output".to_owned(), it.name.clone())));
    }
}

/// What the jobs read at random, were they all to run at once: a value for each vertex and each
/// search or factor.
pub(super) fn vertex_data_bytes(vertices: usize, jobs: &[Job]) -> u64 {
    let of_job = |job: &Job| match job.kind {
        Kind::Cf => job.factors * size_of::<f32>(),
        _ => VALUE_BYTES * job.sources.len().max(1),
    };
    vertices as u64 * jobs.iter().filter(|job| job.trial == 0).map(of_job).sum::<usize>() as u64
}
