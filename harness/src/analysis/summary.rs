//! A row for each cell, and each contender's geometric mean.

use cachewalk_base::stats::{self, Estimate};

use super::cell::Cell;
use super::experiment::Experiment;
use super::quantity::{Quantity, Tag, Tags};
use super::{speedup, warnings};
use crate::format::group_by;
use crate::format::table::{Entry, Table};
use crate::format::unit::{Unit, counted};
use crate::results;
use crate::results::frame::{Frame, FrameBuilder};
use crate::results::{Sample, Status};
use crate::spec::language::Function;

/// What stands for the graph and the workload in a row of means.
const GEOMEAN: &str = "(geomean)";

pub struct Row<'a> {
    /// In a row of means, the first of its cells.
    cell: &'a Cell<'a>,
    /// The swept limits and parameters.
    setting: String,
    /// In a row of means, how many cells have a speed-up, and of how many.
    mean_of: Option<(usize, usize)>,
    status: Status,
    seconds: Option<Estimate>,
    speed_up: Option<Estimate>,
    one_shot: Option<Estimate>,
    repaid_after: Option<f64>,
    /// Of the contender's times and the baseline's.
    tags: Tags,
    /// Of the contender's alone.
    own_tags: Tags,
}

pub fn rows<'a>(experiment: &'a Experiment<'a>) -> Vec<Row<'a>> {
    let swept = experiment.swept();
    let mut rows: Vec<_> =
        experiment.cells.iter().map(|cell| Row::of_cell(experiment, cell, &swept)).collect();
    let limits: Vec<_> = swept.into_iter().filter(|name| !name.starts_with("param_")).collect();
    let is_compared = |cell: &&Cell| {
        !cell.is_bound() && experiment.record.baseline.as_ref() != Some(&cell.head().contender)
    };
    let key =
        |cell: &&'a Cell| (&cell.head().contender, cell.head().threads, cell.describe_all(&limits));
    for ((_, _, setting), cells) in group_by(experiment.cells.iter().filter(is_compared), key) {
        rows.extend(Row::of_means(experiment, &cells, setting));
    }
    rows
}

/// One of the columns that set a cell against the baseline.
fn against_baseline(experiment: &Experiment, cell: &Cell, column: &str) -> Option<Quantity> {
    speedup::by_name(column, cell, experiment.baseline_of(cell)?).ok()
}

impl<'a> Row<'a> {
    fn of_cell(experiment: &Experiment, cell: &'a Cell<'a>, swept: &[&str]) -> Self {
        let (seconds, speed_up) =
            (cell.number("seconds").ok(), against_baseline(experiment, cell, "speedup"));
        Self {
            cell,
            setting: cell.describe_all(swept),
            mean_of: None,
            status: cell.failure(false).map_or(Status::Ok, |gap| gap.status),
            tags: Tags::union(seconds.iter().chain(&speed_up).map(|quantity| &quantity.tags)),
            own_tags: Tags::union(seconds.iter().map(|quantity| &quantity.tags)),
            seconds: seconds.map(|seconds| seconds.estimate()),
            speed_up: speed_up.map(|ratio| ratio.estimate()),
            one_shot: against_baseline(experiment, cell, "one_shot_speedup")
                .map(|ratio| ratio.estimate()),
            repaid_after: against_baseline(experiment, cell, "runs_to_repay")
                .map(|it| it.value().round()),
        }
    }

    fn of_means(experiment: &Experiment, cells: &[&'a Cell<'a>], setting: String) -> Option<Self> {
        let ratios: Vec<_> =
            cells.iter().filter_map(|cell| against_baseline(experiment, cell, "speedup")).collect();
        let count = Some(ratios.len()).filter(|count| *count > 1)?;
        let mean = Quantity::call(Function::Geomean, ratios);
        let compared =
            cells.iter().filter(|cell| against_baseline(experiment, cell, "speedup").is_some());
        let once: Vec<_> = cells
            .iter()
            .filter_map(|cell| against_baseline(experiment, cell, "one_shot_speedup"))
            .collect();
        let times: Vec<_> = compared.filter_map(|cell| cell.number("seconds").ok()).collect();
        Some(Self {
            cell: cells[0],
            setting,
            mean_of: Some((count, cells.len())),
            status: Status::Ok,
            seconds: None,
            speed_up: Some(mean.estimate()),
            one_shot: (once.len() == count)
                .then(|| Quantity::call(Function::Geomean, once).estimate()),
            repaid_after: None,
            tags: mean.tags,
            own_tags: Tags::union(times.iter().map(|quantity| &quantity.tags)),
        })
    }

    /// The cell, unless this is a row of means.
    fn own(&self) -> Option<&'a Cell<'a>> {
        self.mean_of.is_none().then_some(self.cell)
    }

    fn name(&self, column: &str) -> String {
        self.own().and_then(|cell| cell.text(column)).unwrap_or(GEOMEAN.to_owned())
    }

    fn median(&self, column: &str) -> Option<f64> {
        self.own()?.median(column)
    }

    fn times(&self) -> Option<Vec<f64>> {
        self.seconds?;
        Some(self.cell.counted(false).iter().filter_map(|row| row.seconds).collect())
    }

    fn counter_basis(&self) -> &'static str {
        let misses = self.own().and_then(|cell| cell.number("llc_misses").ok());
        misses.map_or("", |misses| misses.tags.basis())
    }

    fn notes(&self) -> String {
        let failed = (self.status != Status::Ok).then(|| self.status.name().to_owned());
        let simulation = self.own().and_then(|cell| cell.failure(true));
        let simulation = simulation.filter(|gap| gap.status != self.status);
        let share = self.mean_of.map(|(count, all)| match count == all {
            true => counted(all, "cell"),
            false => format!("only {count} of {all} cells"),
        });
        let tags = [
            Tag::Bound,
            Tag::Unverified,
            Tag::Noisy,
            Tag::Disturbed,
            Tag::TooShort,
            Tag::FewWorkers,
            Tag::Unoptimised,
        ];
        let tags = tags.into_iter().filter(|tag| self.tags.has(*tag)).map(|tag| {
            let whose = if self.own_tags.has(tag) { "" } else { "baseline " };
            format!("{whose}{}", tag.name())
        });
        let simulation = simulation.map(|gap| format!("simulation: {}", gap.status.name()));
        let extent = self.own().and_then(|cell| cell.text("verified_note"));
        let is_partly = extent.is_some_and(|note| note.contains("only a summary"));
        let partly = is_partly.then(|| "only a summary checked".to_owned());
        let notes = failed.into_iter().chain(share).chain(tags).chain(partly).chain(simulation);
        let notes = notes.chain(self.own().into_iter().flat_map(warnings::notes));
        notes.collect::<Vec<_>>().join(", ")
    }

    fn entries(&self) -> Vec<Entry> {
        let shown = |estimate: Option<Estimate>, unit: Unit| {
            let interval = estimate.map(|estimate| unit.interval(&estimate)).unwrap_or_default();
            let low = estimate.and_then(|estimate| estimate.low);
            [Entry::number(estimate.map(|e| e.value), &unit), Entry::sorted_by(low, interval)]
        };
        let counter = |column| {
            let mut entry = Entry::number(self.median(column), &Unit::Plain);
            let quantity = self.own().and_then(|cell| cell.number(column).ok());
            if quantity.is_some_and(|quantity| quantity.tags.has(Tag::Simulated)) {
                entry.text += " simulated";
            }
            entry
        };
        let repaid = self.repaid_after.map(|runs| counted(runs, "run")).unwrap_or_default();
        let head = self.cell.head();
        let names = [self.name("graph"), self.name("workload"), self.setting.clone()];
        let mut entries = Vec::from(names.map(Entry::from));
        entries.push(Entry::number(Some(head.threads.into()), &Unit::Plain));
        entries.push(head.contender.as_str().into());
        entries.extend(shown(self.seconds, Unit::Seconds));
        entries.extend(shown(self.speed_up, Unit::Ratio));
        entries.extend([
            Entry::number(self.median("prepare_seconds"), &Unit::Seconds),
            Entry::number(self.one_shot.map(|ratio| ratio.value), &Unit::Ratio),
            Entry::sorted_by(self.repaid_after, repaid),
            counter("instructions"),
            counter("llc_misses"),
            self.notes().into(),
        ]);
        entries
    }
}

pub fn table(rows: &[Row]) -> Table {
    let mut table = Table::new([
        "graph",
        "workload",
        "setting",
        "threads",
        "contender",
        "time",
        "95% interval",
        "speed-up",
        "95% interval",
        "preparation",
        "one-shot speed-up",
        "repaid after",
        "instructions",
        "LLC misses",
        "notes",
    ]);
    rows.iter().for_each(|row| table.push(row.entries()));
    table.without_empty_columns()
}

pub fn frame(experiments: &[Experiment], summaries: &[Vec<Row>]) -> Frame {
    let rows = experiments.iter().zip(summaries);
    let rows: Vec<_> =
        rows.flat_map(|(experiment, rows)| rows.iter().map(move |row| (experiment, row))).collect();
    let timed = |row: &Row, tag| row.seconds.or(row.speed_up).map(|_| row.own_tags.has(tag));
    FrameBuilder::new(&rows)
        .text("experiment", |(experiment, _)| &experiment.record.name)
        .text("graph", |(_, row)| row.name("graph"))
        .text("workload", |(_, row)| row.name("workload"))
        .text("setting", |(_, row)| &row.setting)
        .text("engine", |(_, row)| &row.cell.head().engine)
        .text("options", |(_, row)| &row.cell.head().options)
        .text("contender", |(_, row)| &row.cell.head().contender)
        .count("threads", |(_, row)| Some(row.cell.head().threads.into()))
        .text("status", |(_, row)| row.status.name())
        .count("repetitions", |(_, row)| Some(row.times()?.len() as f64))
        .estimate("seconds", |(_, row)| row.seconds)
        .number("spread", |(_, row)| stats::spread(&row.times()?))
        .flag("noisy", |(_, row)| timed(row, Tag::Noisy))
        .text("baseline", |(experiment, _)| experiment.record.baseline.as_deref().unwrap_or(""))
        .estimate("speedup", |(_, row)| row.speed_up)
        .number("prepare_seconds", |(_, row)| row.median("prepare_seconds"))
        .count("runs_to_repay", |(_, row)| row.repaid_after)
        .count("peak_rss_bytes", |(_, row)| row.median("peak_rss_bytes"))
        .count("instructions", |(_, row)| row.median("instructions"))
        .count("llc_misses", |(_, row)| row.median("llc_misses"))
        .text("counter_basis", |(_, row)| row.counter_basis())
        .flag("verified", |(_, row)| {
            timed(row, Tag::Unverified).map(|unverified| !unverified && !row.cell.is_bound())
        })
        .flag("bound", |(_, row)| Some(row.cell.is_bound()))
        .flag("optimised", |(_, row)| Some(row.cell.optimised))
        .text("notes", |(_, row)| row.notes())
        .count("workers", |(_, row)| {
            row.seconds.map(|_| results::workers(&row.cell.counted(false)) as f64)
        })
        .count("disturbed_repetitions", |(_, row)| {
            let watched = row.own()?.rows(false).filter_map(|sample| sample.number("disturbed"));
            watched.reduce(|sum, flag| sum + flag)
        })
        .number("map_back_seconds", |(_, row)| row.median(Sample::MAP_BACK))
        .estimate("one_shot_speedup", |(_, row)| row.one_shot)
        .frame
}
