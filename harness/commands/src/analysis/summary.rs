//! A row for each cell, and each contender's geometric mean.

use cachewalk_base::stats::{self, Estimate};

use super::cell::Cell;
use super::experiment::Experiment;
use super::quantity::{Quantity, Tag, Tags};
use super::{speedup, warnings};
use crate::format::group_by;
use crate::format::table::{Entry, Table};
use crate::format::unit::{Unit, counted};
use crate::results::frame::{Frame, FrameBuilder};
use crate::results::{self, ExperimentRecord, Sample, Status};
use crate::spec::language::Function;

/// What stands for the graph and the workload in a row of means.
const GEOMEAN: &str = "(geomean)";

pub struct Row<'a> {
    record: &'a ExperimentRecord,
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

impl<'a> Row<'a> {
    fn of_cell(experiment: &Experiment<'a>, cell: &'a Cell<'a>, swept: &[&str]) -> Self {
        let against_baseline = |column| speedup::by_name(experiment, cell, column).ok();
        let (seconds, speed_up) = (cell.number("seconds").ok(), against_baseline("speedup"));
        Self {
            record: experiment.record,
            cell,
            setting: cell.describe_all(swept),
            mean_of: None,
            status: cell
                .failure(cell.rows(false).next().is_none())
                .map_or(Status::Ok, |gap| gap.status),
            tags: Tags::union(seconds.iter().chain(&speed_up).map(|quantity| &quantity.tags)),
            own_tags: Tags::union(seconds.iter().map(|quantity| &quantity.tags)),
            seconds: seconds.map(|seconds| seconds.estimate()),
            speed_up: speed_up.map(|ratio| ratio.estimate()),
            one_shot: against_baseline("one_shot_speedup").map(|ratio| ratio.estimate()),
            repaid_after: against_baseline("runs_to_repay").map(|runs| runs.value().round()),
        }
    }

    fn of_means(
        experiment: &Experiment<'a>,
        cells: &[&'a Cell<'a>],
        setting: String,
    ) -> Option<Self> {
        let ratio = |cell, column| speedup::by_name(experiment, cell, column).ok();
        let compared = cells.iter().filter_map(|cell| Some((cell, ratio(cell, "speedup")?)));
        let (compared, ratios): (Vec<&&Cell>, Vec<_>) = compared.unzip();
        let count = Some(ratios.len()).filter(|count| *count > 1)?;
        let geomean = |ratios| Quantity::call(Function::Geomean, ratios);
        let mean = geomean(ratios);
        let once: Vec<_> =
            cells.iter().filter_map(|cell| ratio(cell, "one_shot_speedup")).collect();
        let times: Vec<_> = compared.iter().flat_map(|cell| cell.number("seconds")).collect();
        Some(Self {
            record: experiment.record,
            cell: cells[0],
            setting,
            mean_of: Some((count, cells.len())),
            status: Status::Ok,
            seconds: None,
            speed_up: Some(mean.estimate()),
            one_shot: (once.len() == count).then(|| geomean(once).estimate()),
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

    fn entries(&self) -> [(&'static str, Entry); 15] {
        let value =
            |estimate: Option<Estimate>, unit| Entry::number(estimate.map(|e| e.value), unit);
        let interval = |estimate: Option<Estimate>, unit: &Unit| {
            estimate.map(|it| Entry::sorted_by(it.low, unit.interval(&it))).unwrap_or_default()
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
        [
            ("graph", self.name("graph").into()),
            ("workload", self.name("workload").into()),
            ("setting", self.setting.as_str().into()),
            ("threads", Entry::number(Some(head.threads.into()), &Unit::Plain)),
            ("contender", head.contender.as_str().into()),
            ("time", value(self.seconds, &Unit::Seconds)),
            ("95% interval", interval(self.seconds, &Unit::Seconds)),
            ("speed-up", value(self.speed_up, &Unit::Ratio)),
            ("95% interval", interval(self.speed_up, &Unit::Ratio)),
            ("preparation", Entry::number(self.median("prepare_seconds"), &Unit::Seconds)),
            ("one-shot speed-up", value(self.one_shot, &Unit::Ratio)),
            ("repaid after", Entry::sorted_by(self.repaid_after, repaid)),
            ("instructions", counter("instructions")),
            ("LLC misses", counter("llc_misses")),
            ("notes", self.notes().into()),
        ]
    }
}

pub fn table(rows: &[Row]) -> Table {
    Table::of_rows(rows.iter().map(Row::entries)).without_empty_columns()
}

/// The same without the columns that a terminal has no room for.
pub fn narrow_table(rows: &[Row]) -> Table {
    let left_out = ["95% interval", "one-shot speed-up", "repaid after", "instructions"];
    let is_fixed = rows.iter().all(|row| row.cell.head().threads == rows[0].cell.head().threads);
    table(rows).without(|name| left_out.contains(&name) || is_fixed && name == "threads")
}

/// The rows of all the experiments.
pub fn frame(summaries: &[Vec<Row>]) -> Frame {
    let rows: Vec<_> = summaries.iter().flatten().collect();
    let timed = |row: &Row, tag| row.seconds.or(row.speed_up).map(|_| row.own_tags.has(tag));
    FrameBuilder::new(&rows)
        .text("experiment", |row| &row.record.name)
        .text("graph", |row| row.name("graph"))
        .text("workload", |row| row.name("workload"))
        .text("setting", |row| &row.setting)
        .text("engine", |row| &row.cell.head().engine)
        .text("options", |row| &row.cell.head().options)
        .text("contender", |row| &row.cell.head().contender)
        .count("threads", |row| Some(row.cell.head().threads.into()))
        .text("status", |row| row.status.name())
        .count("repetitions", |row| Some(row.times()?.len() as f64))
        .estimate("seconds", |row| row.seconds)
        .number("spread", |row| stats::spread(&row.times()?))
        .flag("noisy", |row| timed(row, Tag::Noisy))
        .text("baseline", |row| row.record.baseline.as_deref().unwrap_or(""))
        .estimate("speedup", |row| row.speed_up)
        .number("prepare_seconds", |row| row.median("prepare_seconds"))
        .count("runs_to_repay", |row| row.repaid_after)
        .count("peak_rss_bytes", |row| row.median("peak_rss_bytes"))
        .count("instructions", |row| row.median("instructions"))
        .count("llc_misses", |row| row.median("llc_misses"))
        .text("counter_basis", |row| row.counter_basis())
        .flag("verified", |row| {
            timed(row, Tag::Unverified).map(|unverified| !unverified && !row.cell.is_bound())
        })
        .flag("bound", |row| Some(row.cell.is_bound()))
        .flag("optimised", |row| Some(row.cell.optimised))
        .text("notes", |row| row.notes())
        .count("workers", |row| {
            row.seconds.map(|_| results::workers(&row.cell.counted(false)) as f64)
        })
        .count("disturbed_repetitions", |row| {
            let watched = row.own()?.rows(false).filter_map(|sample| sample.number("disturbed"));
            watched.reduce(|sum, flag| sum + flag)
        })
        .number("map_back_seconds", |row| row.median(Sample::MAP_BACK))
        .estimate("one_shot_speedup", |row| row.one_shot)
        .text_if_any(Sample::ORIGIN, |row| row.cell.text(Sample::ORIGIN))
        .frame
}
