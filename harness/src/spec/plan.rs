//! The cells of some specs, each listed once however many experiments share it.

use std::time::Duration;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::options::format_bytes;
use cachewalk_machine::{Machine, MemoryPolicy, Placement};

use super::columns::Unchecked;
use super::contenders::{Contender, Setting};
use super::document::Document;
use super::graphs::NamedGraph;
use super::node::Mistake;
use super::repetitions::Repetitions;
use super::settings::{CacheSizes, Method};
use super::workloads::{Batch, Workload};
use super::{Spec, sweep};
use crate::results::{Experiment, GraphRecord, PlannedCell, Sample, Shard};

pub struct Plan {
    pub size: String,
    pub experiments: Vec<Experiment>,
    /// The distinct graphs.
    pub graphs: Vec<NamedGraph>,
    /// Graph by graph.
    pub groups: Vec<Group>,
    /// Each experiment's cells, in the order of its spec.
    pub listing: Vec<PlannedCell>,
    /// The graphs of the runs that this one repeats.
    pub repeated_graphs: Vec<GraphRecord>,
    /// The columns of figures and claims that can be checked only once every cell has run.
    pub unchecked: Vec<Unchecked>,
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
    /// The first entry that asks for this work.
    entry: (Document, Vec<String>),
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
    pub cache: CacheSizes,
    pub memory_limit: Option<u64>,
    pub simulated: bool,
}

impl Conditions {
    /// The columns of its limits, where it has them.
    pub fn limits(&self, machine: &Machine) -> Vec<(String, f64)> {
        let llc = ("cache_llc".to_owned(), self.cache.over(machine).llc as f64);
        let memory = self.memory_limit.map(|bytes| ("memory_limit".to_owned(), bytes as f64));
        memory.into_iter().chain([llc]).collect()
    }
}

impl Plan {
    pub(super) fn new(
        specs: &[Spec],
        size: String,
        repeated_graphs: Vec<GraphRecord>,
    ) -> Result<Self> {
        let mut plan = Self {
            size,
            experiments: specs.iter().map(|spec| spec.record.clone()).collect(),
            graphs: Vec::new(),
            groups: Vec::new(),
            listing: Vec::new(),
            repeated_graphs,
            unchecked: Vec::new(),
        };
        for spec in specs {
            let before = plan.listing.len();
            for graph in &spec.graphs {
                let admitted = |work: &&Workload| sweep::admits(&work.only_graphs, &graph.name);
                spec.workloads.iter().filter(admitted).for_each(|work| plan.add(spec, graph, work));
            }
            if plan.listing.len() == before {
                return Err(Error::input(format!(
                    "{}: `only` leaves no cell",
                    spec.document.origin
                )));
            }
        }
        plan.groups.sort_by_key(|group| group.graph);
        Ok(plan)
    }

    fn add(&mut self, spec: &Spec, graph: &NamedGraph, workload: &Workload) {
        for contender in spec.contenders.iter().filter(|c| c.runs(&graph.name, &workload.name)) {
            for conditions in conditions(spec) {
                let method = &spec.settings.method;
                // The simulator counts the same each time, so one run is all that it needs.
                let method = if conditions.simulated {
                    Method::once(method.timeout)
                } else {
                    method.clone()
                };
                let Repetitions { least: repetitions, until_settled, .. } = method.repetitions;
                let next_id = self.cells().count() as u32;
                let group = self.group(spec, graph, workload);
                let cell = group.cell(next_id, &contender.setting, conditions, method);
                let row = row(spec, graph, workload, contender, cell);
                let planned = PlannedCell {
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
                };
                cell.rows.push(row);
                self.listing.push(planned);
            }
        }
    }

    /// The group that does this work, added if it is new.
    fn group(&mut self, spec: &Spec, graph: &NamedGraph, workload: &Workload) -> &mut Group {
        let same_graph = |other: &NamedGraph| other.is_same(graph);
        let graph = place(&mut self.graphs, same_graph, || graph.clone());
        let new = || Group {
            graph,
            batches: workload.batches.clone(),
            cells: Vec::new(),
            seed: spec.seed,
            entry: (spec.document.clone(), workload.path.clone()),
        };
        let same_work = |other: &Group| other.graph == graph && other.batches == workload.batches;
        let group = place(&mut self.groups, same_work, new);
        &mut self.groups[group]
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
    /// The cell with this set-up, added under `next_id` if it is new.
    fn cell(
        &mut self,
        next_id: u32,
        setting: &Setting,
        conditions: Conditions,
        method: Method,
    ) -> &mut Cell {
        let same = |cell: &Cell| cell.conditions == conditions && cell.setting == *setting;
        let new = || {
            let (setting, method) = (setting.clone(), method.clone());
            Cell { id: next_id, setting, conditions, method, rows: Vec::new() }
        };
        let cell = place(&mut self.cells, same, new);
        self.cells[cell].method.absorb(&method);
        &mut self.cells[cell]
    }

    /// The work and the graph, as the first experiment that has them names them.
    pub fn name(&self) -> String {
        let row = &self.cells[0].rows[0];
        format!("{} on {}", row.workload, row.graph)
    }

    /// An error in this work, with the line of the entry that asks for it.
    pub fn error(&self, message: String) -> Error {
        self.entry.0.error(Mistake { path: self.entry.1.clone(), message })
    }
}

/// The place of the item that `matches`, which is appended first if there is none.
fn place<T>(items: &mut Vec<T>, matches: impl Fn(&T) -> bool, new: impl FnOnce() -> T) -> usize {
    items.iter().position(matches).unwrap_or_else(|| {
        items.push(new());
        items.len() - 1
    })
}

fn conditions(spec: &Spec) -> Vec<Conditions> {
    let (settings, mut all) = (&spec.settings, Vec::new());
    for &threads in &settings.threads {
        for &cache in &settings.caches {
            for &memory_limit in &settings.memory_limits {
                let (placement, memory_policy) = (settings.placement, settings.memory_policy);
                let timed = Conditions {
                    threads,
                    placement,
                    memory_policy,
                    cache,
                    memory_limit,
                    simulated: false,
                };
                all.push(timed);
                all.extend(settings.simulate.then_some(Conditions { simulated: true, ..timed }));
            }
        }
    }
    all
}

fn swept(spec: &Spec, workload: &Workload, conditions: Conditions) -> Vec<String> {
    let mut words = workload.swept.clone();
    if spec.settings.caches.len() > 1 {
        let word = if conditions.cache.advertised { "advertised" } else { "auto" };
        words.push(format!("llc={}", conditions.cache.llc.map_or(word.into(), format_bytes)));
    }
    if spec.settings.memory_limits.len() > 1 {
        words.push(format!(
            "memory_limit={}",
            conditions.memory_limit.map_or("none".into(), format_bytes)
        ));
    }
    words
}

fn row(
    spec: &Spec,
    graph: &NamedGraph,
    workload: &Workload,
    contender: &Contender,
    cell: &Cell,
) -> Sample {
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
    for (prefix, settings) in [("option", &contender.written), ("param", &workload.columns)] {
        settings.iter().for_each(|(key, value)| row.set_text(&format!("{prefix}_{key}"), value));
    }
    row
}
