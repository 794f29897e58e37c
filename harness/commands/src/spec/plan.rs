//! The cells of some specs, each listed once however many experiments share it.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Debug;
use std::time::Duration;

use cachewalk_base::error::{Error, Result};
use cachewalk_cachesim::Machine as Model;
use cachewalk_engines::Caches;
use cachewalk_engines::options::format_bytes;
use cachewalk_machine::{Machine, MemoryPolicy, Placement};
use xxhash_rust::xxh3::xxh3_128;

use super::contenders::{Contender, Setting};
use super::experiment::Spec;
use super::graphs::NamedGraph;
use super::mentions::Unchecked;
use super::modelled::Modelled;
use super::node::Mistake;
use super::repetitions::Repetitions;
use super::settings::{CacheSizes, Method, Settings};
use super::workloads::{Batch, Workload};
use crate::results::{ExperimentRecord, GraphRecord, PlannedCell, Sample, Shard};

/// More cells than any run could finish; the limit turns a slip into a message.
const MOST_CELLS: usize = 100_000;

#[derive(Default)]
pub struct Plan {
    pub size: String,
    pub experiments: Vec<ExperimentRecord>,
    /// The distinct graphs.
    pub graphs: Vec<NamedGraph>,
    /// Graph by graph.
    pub groups: Vec<Group>,
    /// Each experiment's cells, in the order of its spec.
    pub listing: Vec<PlannedCell>,
    /// The graphs of the runs that this one repeats.
    pub repeated_graphs: Vec<GraphRecord>,
    /// The machine of the run that this one repeats.
    pub repeated_machine: Option<Machine>,
    /// The columns of figures and claims that can be checked only once every cell has run.
    pub unchecked: Vec<Unchecked>,
    /// In a run that extends a folder: the repetitions that cells had before, and those of the cells
    /// that get no more.
    pub earlier: HashMap<u32, usize>,
    pub closed: BTreeSet<u32>,
}

/// The cells that do the same work on the same graph. They are compared with each other, so they
/// take turns, and stay in one shard.
pub struct Group {
    /// A place in [`Plan::graphs`].
    pub graph: usize,
    pub batches: Vec<Batch>,
    pub cells: Vec<Cell>,
    /// Seeds the order of turns.
    pub seed: u64,
    /// The spec and line of the first entry that asks for this work.
    entry: (String, Option<u64>),
}

/// One contender on one group's work, under one set of conditions.
pub struct Cell {
    pub id: u32,
    pub setting: Setting,
    pub conditions: Conditions,
    pub method: Method,
    /// For each experiment that has the cell, a sample with the columns that name it.
    pub rows: Vec<Sample>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conditions {
    pub threads: usize,
    pub placement: Placement,
    pub memory_policy: MemoryPolicy,
    pub machine: Modelled,
    pub cache: CacheSizes,
    pub memory_limit: Option<u64>,
    pub simulated: bool,
}

impl Conditions {
    /// What the simulator models, when it runs on `machine`.
    pub fn model(&self, machine: &Machine) -> Model {
        self.cache.over_model(self.machine.over(machine, self.threads), machine)
    }

    /// What the engine is told.
    pub fn caches(&self, machine: &Machine) -> Caches {
        if self.machine.is_here() {
            return self.cache.over(machine);
        }
        let Model { l1, l2, llc, .. } = self.model(machine);
        let l2 = l2.map_or(self.cache.over(machine).l2, |l2| l2.bytes as usize);
        let mut caches = Caches::new(l1.bytes as usize, l2, llc.bytes as usize);
        caches.ways = llc.ways as usize;
        caches
    }

    /// The columns of its limits, where it has them.
    pub fn limits(&self, machine: &Machine) -> Vec<(String, f64)> {
        let llc = ("cache_llc".to_owned(), self.caches(machine).llc as f64);
        let memory = self.memory_limit.map(|bytes| ("memory_limit".to_owned(), bytes as f64));
        memory.into_iter().chain([llc]).collect()
    }
}

/// Where each distinct graph, group and cell is in its list, by a hash of what makes it distinct.
#[derive(Default)]
struct Places(HashMap<u128, usize>);

impl Places {
    /// The place of the item with this identity, which is appended first if there is none.
    fn of<T>(
        &mut self,
        identity: impl Debug,
        items: &mut Vec<T>,
        new: impl FnOnce() -> T,
    ) -> usize {
        *self.0.entry(xxh3_128(format!("{identity:?}").as_bytes())).or_insert_with(|| {
            items.push(new());
            items.len() - 1
        })
    }
}

impl Plan {
    pub(super) fn new(specs: &[Spec]) -> Result<Self> {
        let experiments = specs.iter().map(|spec| spec.record.clone()).collect();
        let (mut plan, mut places) = (Self { experiments, ..Self::default() }, Default::default());
        for spec in specs {
            let each = conditions(spec).take(MOST_CELLS + 1).count();
            match runs(spec).take(MOST_CELLS + 1).count() * each {
                0 => return Err(Error::input(format!("{}: `only` leaves no cell", spec.origin))),
                cells if cells > MOST_CELLS => {
                    let cause = format!("its sweeps multiply to over {MOST_CELLS} cells");
                    return Err(Error::input(format!("{}: {cause}", spec.origin)));
                }
                _ => runs(spec).for_each(|run| plan.add(spec, run, &mut places)),
            }
        }
        plan.groups.sort_by_key(|group| group.graph);
        Ok(plan)
    }

    fn add(&mut self, spec: &Spec, run: Run, [graphs, groups, cells]: &mut [Places; 3]) {
        let (named, workload, contender) = run;
        let identity = (&named.reference, named.missing_weights);
        let graph = graphs.of(identity, &mut self.graphs, || named.clone());
        let group = groups.of((graph, &workload.batches), &mut self.groups, || Group {
            graph,
            batches: workload.batches.clone(),
            cells: Vec::new(),
            seed: spec.seed,
            entry: (spec.origin.clone(), workload.line),
        });
        for conditions in conditions(spec) {
            let (method, setting) = (&spec.settings.method, &contender.setting);
            let Method { simulate_up_to, belady, .. } = *method;
            // The simulator's counts repeat, so one run is all that it needs. A machine that is not
            // timed is explained from that run's cell.
            let profile = method.profile && !conditions.machine.is_here();
            let once = Method { simulate_up_to, belady, profile, ..Method::once(method.timeout) };
            let method = if conditions.simulated { once } else { method.clone() };
            let Repetitions { least: repetitions, until_settled, .. } = method.repetitions;
            let (id, rivals) = (cells.0.len() as u32, &mut self.groups[group].cells);
            let place = cells.of((group, conditions, setting), rivals, || {
                let (setting, method) = (setting.clone(), method.clone());
                Cell { id, setting, conditions, method, rows: Vec::new() }
            });
            let cell = &mut rivals[place];
            cell.method.absorb(&method);
            let row = row(spec, run, cell);
            self.listing.push(PlannedCell {
                cell: cell.id,
                experiment: row.experiment.clone(),
                graph: row.graph.clone(),
                workload: row.workload.clone(),
                contender: row.contender.clone(),
                threads: row.threads,
                simulated: conditions.simulated,
                swept: swept(spec, workload, conditions).join(" "),
                repetitions,
                until_settled: until_settled.is_some(),
                ..PlannedCell::default()
            });
            cell.rows.push(row);
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.groups.iter().flat_map(|group| &group.cells)
    }

    /// The groups of one shard, or all. They are dealt out in turn, so that each shard gets its
    /// share of every graph's work.
    pub fn groups_of(&self, shard: Option<Shard>) -> impl Iterator<Item = &Group> {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
        self.groups.iter().skip(index - 1).step_by(count)
    }

    /// A cell as the first experiment that has it names it.
    pub fn describe(&self, cell: &Cell) -> String {
        let planned = self.listing.iter().find(|planned| planned.cell == cell.id);
        planned.map(PlannedCell::to_string).unwrap_or_default()
    }
}

impl Cell {
    /// Its rows, with all the columns that are known before it runs on this machine.
    pub fn blank_rows(&self, machine: &Machine) -> Vec<Sample> {
        let mut rows = self.rows.clone();
        rows.iter_mut().for_each(|row| row.values.extend(self.conditions.limits(machine)));
        rows
    }

    /// A cell of no plan, which is timed and nothing more.
    pub fn trial(
        setting: Setting,
        threads: usize,
        memory_limit: Option<u64>,
        timeout: Duration,
    ) -> Self {
        let conditions = Conditions { threads, memory_limit, ..Conditions::default() };
        Self { id: 0, setting, conditions, method: Method::once(timeout), rows: Vec::new() }
    }
}

impl Group {
    /// The work and the graph, as the first experiment that has them names them.
    pub fn name(&self) -> String {
        let row = &self.cells[0].rows[0];
        format!("{} on {}", row.workload, row.graph)
    }

    /// An error in this work, with the line of the entry that asks for it.
    pub fn error(&self, message: String) -> Error {
        Mistake::new(self.entry.1, message).in_file(&self.entry.0)
    }
}

/// A contender on one graph and workload. It has a cell for each of the spec's conditions.
type Run<'s> = (&'s NamedGraph, &'s Workload, &'s Contender);

fn runs(spec: &Spec) -> impl Iterator<Item = Run<'_>> {
    spec.graphs.iter().flat_map(move |graph| {
        let workloads = spec.workloads.iter().filter(|work| work.only.has_graph(&graph.name));
        let contenders =
            Vec::from_iter(spec.contenders.iter().filter(|it| it.only.has_graph(&graph.name)));
        workloads.flat_map(move |work| {
            let admitted =
                contenders.clone().into_iter().filter(|it| it.only.has_workload(&work.name));
            admitted.map(move |contender| (graph, work, contender))
        })
    })
}

fn conditions(spec: &Spec) -> impl Iterator<Item = Conditions> {
    let Settings { machines, caches, memory_limits, placement, memory_policy, .. } = &spec.settings;
    let all =
        Conditions { placement: *placement, memory_policy: *memory_policy, ..Default::default() };
    let timed = machines.iter().flat_map(move |&(machine, threads)| {
        let limits =
            caches.iter().flat_map(|cache| memory_limits.iter().map(move |it| (*cache, *it)));
        limits.map(move |(cache, memory_limit)| Conditions {
            machine,
            threads,
            cache,
            memory_limit,
            ..all
        })
    });
    timed.flat_map(|timed| {
        let simulated = spec.settings.simulate.then_some(Conditions { simulated: true, ..timed });
        timed.machine.is_here().then_some(timed).into_iter().chain(simulated)
    })
}

/// Whether its cells are told apart by the column `machine`.
fn names_machines(spec: &Spec) -> bool {
    !spec.settings.machines.iter().all(|(machine, _)| machine.is_here())
}

fn swept(spec: &Spec, workload: &Workload, conditions: Conditions) -> Vec<String> {
    let mut words = workload.swept.clone();
    words.extend(names_machines(spec).then(|| format!("machine={}", conditions.machine)));
    if spec.settings.caches.len() > 1 {
        let word = if conditions.cache.advertised { "advertised" } else { "auto" };
        words.push(format!("llc={}", conditions.cache.llc.map_or(word.into(), format_bytes)));
    }
    if spec.settings.memory_limits.len() > 1 {
        let limit = conditions.memory_limit.map_or("none".into(), format_bytes);
        words.push(format!("memory_limit={limit}"));
    }
    words
}

fn row(spec: &Spec, (graph, workload, contender): Run, cell: &Cell) -> Sample {
    let mut row = Sample {
        experiment: spec.record.name.clone(),
        graph: graph.name.clone(),
        workload: workload.name.clone(),
        kind: workload.kind.to_owned(),
        engine: contender.setting.engine.clone(),
        options: contender.changed.clone(),
        contender: contender.name.clone(),
        cell: cell.id,
        threads: cell.conditions.threads as u32,
        ..Sample::default()
    };
    row.set_text("placement", cell.conditions.placement.name());
    if names_machines(spec) {
        row.set_text("machine", &cell.conditions.machine.to_string());
    }
    for (prefix, settings) in [("option", &contender.written), ("param", &workload.columns)] {
        settings.iter().for_each(|(key, value)| row.set_text(&format!("{prefix}_{key}"), value));
    }
    row
}
