//! An experiment's cells, and how a filter leads from one to others.

use std::collections::{BTreeMap, BTreeSet};

use super::cell::{Cell, Setting, setting_of};
use super::quantity::Gap;
use crate::format::group_by;
use crate::results::{ExperimentRecord, Folder, Sample};
use crate::spec::language::{Claim, Filter};

pub struct Experiment<'a> {
    pub record: &'a ExperimentRecord,
    /// In the spec's order.
    pub cells: Vec<Cell<'a>>,
    /// Whether some planned cell still lacks samples.
    pub unfinished: bool,
}

impl<'a> Experiment<'a> {
    pub fn new(folder: &'a Folder, record: &'a ExperimentRecord) -> Self {
        let samples = folder.samples.iter().filter(|sample| sample.experiment == record.name);
        let cells = group_by(samples, |sample| (setting_of(sample), sample.contender.clone()));
        let sequential = folder.manifest.cells.iter().filter(|cell| cell.until_settled);
        let sequential: BTreeSet<_> = sequential.map(|cell| cell.cell).collect();
        let mut machines = BTreeMap::new();
        let cell = |((setting, _), samples): ((Setting, _), Vec<&'a Sample>)| {
            let origin = setting.get(Sample::ORIGIN).cloned();
            let manifest = folder.manifest.of_origin(origin.as_deref());
            let machine = machines.entry(origin).or_insert_with(|| manifest.machine()).as_ref();
            Cell {
                sequential: samples.iter().any(|sample| sequential.contains(&sample.cell)),
                group: group_of(&setting),
                setting,
                samples,
                optimised: manifest.is_optimised(),
                cpus: machine.map(|it| it.max_threads() as u32).filter(|&cpus| cpus > 0),
                usable_llc: machine.map(|it| it.usable_llc.bytes as f64).filter(|&it| it > 0.0),
            }
        };
        let unfinished = folder.missing().iter().any(|cell| cell.experiment == record.name);
        Self { record, cells: cells.into_iter().map(cell).collect(), unfinished }
    }

    /// Every experiment of a folder.
    pub fn all(folder: &'a Folder) -> Vec<Self> {
        folder.manifest.experiments.iter().map(|record| Self::new(folder, record)).collect()
    }

    /// The cells of each origin of a combined folder, or else all of them.
    pub fn by_origin(&self) -> Vec<(Option<String>, Self)> {
        let mut groups = group_by(self.cells.iter().cloned(), |cell| cell.text(Sample::ORIGIN));
        groups.extend(groups.is_empty().then(Default::default));
        groups.into_iter().map(|(origin, cells)| (origin, Self { cells, ..*self })).collect()
    }

    /// What the spec calls a cell's threads: their count, `max`, or both.
    pub fn thread_names(&self, cell: &Cell) -> Vec<String> {
        let asked = self.record.listed("threads");
        let (count, has) = (cell.head().threads, |word: &str| asked.iter().any(|it| it == word));
        let is_elsewhere = cell.text("machine").is_some_and(|machine| machine != "here");
        let is_listed = has(&count.to_string()) || has("doubling");
        let is_max = (asked.is_empty() || has("max") || has("doubling"))
            && if is_elsewhere { !is_listed } else { cell.cpus == Some(count) };
        let names =
            [(is_listed || !is_max).then(|| count.to_string()), is_max.then(|| "max".into())];
        names.into_iter().flatten().collect()
    }

    /// Its claims that can be read.
    pub fn claims(&self) -> impl Iterator<Item = Claim> {
        Claim::all(&self.record.claims).into_iter().flatten()
    }

    pub fn has_claims(&self) -> bool {
        self.claims().next().is_some()
    }

    pub fn select(&self, filter: &Filter) -> Result<Vec<&Cell<'a>>, Gap> {
        let cells: Vec<_> = self.cells.iter().filter(|cell| self.passes(cell, filter)).collect();
        match cells.is_empty() {
            true if filter.0.is_empty() => Err(Gap::absent("no cell has run")),
            true => Err(Gap::absent(format!("no cell has {filter}"))),
            false => Ok(cells),
        }
    }

    /// The limits and parameters that vary for one graph, workload and thread count.
    pub fn swept(&self) -> Vec<&str> {
        let is_combined = self.cells.iter().any(|cell| cell.setting.contains_key(Sample::ORIGIN));
        let origin = is_combined.then_some(Sample::ORIGIN);
        origin.into_iter().chain(self.swept_within(Sample::ORIGIN)).collect()
    }

    /// Those that vary even for one value of the column `place`.
    pub fn swept_within(&self, place: &str) -> Vec<&str> {
        let mut swept = BTreeSet::new();
        let key = |cell: &&Cell<'a>| (&cell.head().graph, &cell.head().workload, cell.text(place));
        for (_, cells) in group_by(&self.cells, key) {
            let settings = cells.iter().flat_map(|cell| &cell.setting);
            let varies = |(name, value): &(&String, &String)| {
                *name != "threads"
                    && cells.iter().any(|cell| cell.setting.get(*name) != Some(value))
            };
            swept.extend(settings.filter(varies).map(|(name, _)| name.as_str()));
        }
        swept.into_iter().collect()
    }

    /// The baseline's cell for the same work.
    pub fn baseline_of(&self, cell: &Cell) -> Option<&Cell<'a>> {
        let name = self.record.baseline.as_ref()?;
        let is_baseline = |other: &&Cell| other.head().contender == *name;
        self.cells.iter().filter(is_baseline).find(|other| other.setting == cell.setting)
    }

    /// The cells that pass the filter and are otherwise most like `from`. With `whole_sweep`, a
    /// named engine or contender comes with all its settings.
    pub fn related(&self, from: &Cell, filter: &Filter, whole_sweep: bool) -> Vec<&Cell<'a>> {
        let names = |columns: &[&str]| filter.names(|column| columns.contains(&column));
        let other_engine = names(&["contender", "engine"]);
        let other_options = filter.names(|column| column.starts_with("option"));
        let other_kind = names(&["workload", "kind"]);
        let other_work = other_kind || filter.names(|c| c == "jobs" || c.starts_with("param_"));
        let other_origin = names(&[Sample::ORIGIN]);
        let may_differ = |column: &str| match column {
            "threads" | "cache_llc" if other_origin => true,
            "engine" => other_engine,
            "contender" => other_engine || other_options,
            "kind" => other_kind,
            "workload" => other_work,
            _ if column.starts_with("param_") => other_work || names(&["graph"]),
            _ => names(&[column]),
        };
        let differing = |cell: &Cell, columns: BTreeSet<&str>| -> Vec<String> {
            let differs = |column: &&str| cell.text(column) != from.text(column);
            columns.into_iter().filter(differs).map(str::to_owned).collect()
        };
        let comparable = |cell: &&Cell| {
            let settings = from.setting.keys().chain(cell.setting.keys()).map(String::as_str);
            let columns = settings.chain(["engine", "contender"]).collect();
            let has_like_threads = || {
                let theirs = self.thread_names(cell);
                self.thread_names(from).iter().any(|name| theirs.contains(name))
            };
            differing(cell, columns).iter().all(|column| may_differ(column))
                && (!other_origin || names(&["threads"]) || has_like_threads())
        };
        let distance = |cell: &Cell| {
            let counts = |column: &&str| {
                let is_option = column.starts_with("option_") && !(whole_sweep && other_engine);
                (is_option || column.starts_with("param_") || *column == "cache_llc")
                    && !names(&[column])
            };
            differing(cell, cell.columns().chain(from.columns()).filter(counts).collect()).len()
        };
        let passing = self.cells.iter().filter(|cell| self.passes(cell, filter));
        let mut cells: Vec<_> = passing.filter(comparable).collect();
        if whole_sweep && !names(&["contender"]) || filter.takes_any("contender") {
            cells = without_bounds(cells);
        }
        // Each value that the filter allows has nearest cells of its own.
        let named = |cell: &&Cell| -> Vec<_> {
            filter.0.iter().map(|(column, _)| cell.text(column)).collect()
        };
        let mut nearest = Vec::new();
        for (_, group) in group_by(cells, named) {
            let least = group.iter().map(|cell| distance(cell)).min();
            nearest.extend(group.into_iter().filter(|cell| Some(distance(cell)) == least));
        }
        nearest
    }

    fn passes(&self, cell: &Cell, filter: &Filter) -> bool {
        filter.0.iter().all(|(column, choices)| {
            let Some(text) = cell.text(column) else { return false };
            let origin = cell.setting.get(Sample::ORIGIN);
            let beside = self.cells.iter().filter(|it| it.setting.get(Sample::ORIGIN) == origin);
            let all = || beside.clone().filter_map(|other| other.text(column));
            choices
                .iter()
                .any(|it| it.takes((column, &text), all(), self.record.baseline.as_deref()))
        })
    }
}

/// Stands for the work and the graph, whatever the threads and limits.
fn group_of(setting: &Setting) -> u64 {
    let mut work = setting.clone();
    work.retain(|column, _| {
        !["threads", "machine", "cache_llc", "memory_limit"].contains(&column.as_str())
    });
    xxhash_rust::xxh3::xxh3_64(format!("{work:?}").as_bytes())
}

/// Bounds skip work, so they are never pooled with real runs or ranked among them.
pub fn without_bounds<'s, 'a>(mut cells: Vec<&'s Cell<'a>>) -> Vec<&'s Cell<'a>> {
    if !cells.iter().all(|cell| cell.is_bound()) {
        cells.retain(|cell| !cell.is_bound());
    }
    cells
}
