//! The samples of one contender on one piece of work, timed and simulated.

use std::collections::BTreeMap;

use crate::results::columns::{Basis, Column};
use cachewalk_base::stats::{self, Observation, Samples, Turn};
use cachewalk_engines::options::format_bytes;
use cachewalk_engines::random;
use cachewalk_machine::counters::STAND_IN;

use super::quantity::{Gap, Quantity, Tag, Tags};
use crate::format::distinct;
use crate::format::unit::{Unit, column_label, counted};
use crate::results::{Sample, Status};

/// Waking a thread takes tens of microseconds, which shows in a sample that is shorter than this.
const SHORTEST_SECONDS: f64 = 1e-3;
/// A count over less of a run than this may have missed one of its phases.
const LEAST_COUNTED_SHARE: f64 = 0.9;

/// The columns that say what work was done, under which limits. Only cells that agree on all of
/// them can be ranked.
pub type Setting = BTreeMap<String, String>;

pub fn setting_of(sample: &Sample) -> Setting {
    let parameters = sample.other_columns().filter(|name| name.starts_with("param_"));
    let fixed = ["graph", "workload", "kind", "threads", "machine", "cache_llc", "memory_limit"];
    let columns = fixed.into_iter().chain([Sample::ORIGIN]).chain(parameters);
    columns.filter_map(|name| Some((name.to_owned(), sample.text(name)?))).collect()
}

#[derive(Clone)]
pub struct Cell<'a> {
    pub setting: Setting,
    /// Never empty.
    pub samples: Vec<&'a Sample>,
    pub optimised: bool,
    /// The CPUs that the run could use, if they were recorded.
    pub cpus: Option<u32>,
    /// The last-level cache that its timed runs really had, whatever the engine was told.
    pub usable_llc: Option<f64>,
    /// Whether it was repeated until settled.
    pub sequential: bool,
    /// The same for all the cells that can take turns with it.
    pub group: u64,
}

/// A series, once for each repetition that has it.
#[derive(Clone)]
pub struct Series {
    pub repetitions: Vec<Vec<f64>>,
    /// One for each repetition.
    pub turns: Vec<Turn>,
    pub tags: Tags,
}

/// What a column or an expression gives.
#[derive(Clone)]
pub enum Reading {
    Number(Quantity),
    Series(Series),
}

impl<'a> Cell<'a> {
    /// A sample, for the columns that all of them share.
    pub fn head(&self) -> &'a Sample {
        self.samples[0]
    }

    pub fn rows(&self, simulated: bool) -> impl Iterator<Item = &'a Sample> {
        self.samples.iter().copied().filter(move |sample| sample.is_simulated() == simulated)
    }

    /// The names of the columns and series that are not fields of a sample, with repeats.
    pub fn columns(&self) -> impl Iterator<Item = &'a str> {
        // Groups of hardware events take turns, so no one row has every column.
        self.samples.iter().copied().flat_map(Sample::other_columns)
    }

    pub fn text(&self, column: &str) -> Option<String> {
        self.samples.iter().find_map(|sample| sample.text(column))
    }

    /// Where a column puts the cell on an axis.
    pub fn position(&self, column: &str) -> Option<f64> {
        let is_name = matches!(column, "graph" | "workload" | "contender" | "origin");
        let is_flag = matches!(self.text(column)?.as_str(), "true" | "false");
        self.samples.iter().find_map(|row| row.number(column)).filter(|_| !is_name && !is_flag)
    }

    /// A column's value in words that make sense without the column's name.
    pub fn describe(&self, column: &str) -> Option<String> {
        let value = self.label(column)?;
        Some(match column {
            "graph" | "workload" | "kind" | "contender" | "engine" | "options" | "origin" => value,
            "threads" => counted(value, "thread"),
            _ => format!("{} {value}", column_label(column)),
        })
    }

    pub fn describe_all(&self, columns: &[&str]) -> String {
        columns.iter().filter_map(|column| self.describe(column)).collect::<Vec<_>>().join(", ")
    }

    /// A column's value, to stand under the column's name.
    pub fn label(&self, column: &str) -> Option<String> {
        match (Column::of(column).unit(), self.position(column)) {
            (Unit::Bytes, Some(bytes)) if bytes % 1024.0 == 0.0 => Some(format_bytes(bytes as u64)),
            _ => self.text(column),
        }
    }

    pub fn is_bound(&self) -> bool {
        self.samples.iter().any(|sample| sample.bound)
    }

    /// The contender, with what must never be said of it without warning.
    pub fn name(&self) -> String {
        let name = &self.head().contender;
        let unverified = self.rows(false).any(|row| row.status == Status::Ok && !row.verified);
        match self.is_bound() {
            true if !name.contains("bound") => format!("{name} (bound)"),
            false if unverified => format!("{name} (unverified)"),
            _ => name.clone(),
        }
    }

    /// Why the timed or the simulated rows give no values. A wrong answer in either spoils both.
    pub fn failure(&self, simulated: bool) -> Option<Gap> {
        let wrong = self.samples.iter().copied().find(|row| row.status == Status::Wrong);
        let row = wrong.or_else(|| self.rows(simulated).find(|row| row.status != Status::Ok))?;
        let cause = row.message.as_deref().and_then(|text| text.lines().next());
        let cause = cause.map(|line| format!(" ({line})")).unwrap_or_default();
        let reason = format!("{} on {}: {}{cause}", row.contender, row.graph, row.status.name());
        Some(Gap { status: row.status, reason })
    }

    /// A column from the timed rows, or else from the simulated ones, whose times never count. A
    /// spec that asks for the simulator sizes its graphs for the simulated cache, so there the
    /// CPU's own counts never stand in for the simulator's.
    pub fn read(&self, column: &str) -> Result<Reading, Gap> {
        let declared = Column::of(column);
        let is_time = declared.unit() == Unit::Seconds;
        // Callgrind has only some of these columns.
        let owes = |row: &Sample| row.status != Status::Ok || row.values.contains_key(column);
        let sources: &[bool] = match self.rows(true).next() {
            Some(row) if declared.basis == Basis::HardwareOrSimulated && owes(row) => &[true],
            Some(row) if !is_time && row.status == Status::Ok => &[false, true],
            _ => &[false],
        };
        self.read_rows(sources, column)
    }

    /// A column from the first that has it of the timed (`false`) and the simulated (`true`) rows.
    pub fn read_rows(&self, sources: &[bool], column: &str) -> Result<Reading, Gap> {
        let declared = Column::of(column);
        for &simulated in sources {
            if let Some(failure) = self.failure(simulated) {
                return Err(failure);
            }
            let rows = self.counted(simulated);
            let mut tags = self.tags(column, &rows);
            let seen = |row: &&Sample| {
                Some(Observation { turn: self.turn(row), value: row.number(column)? })
            };
            let series =
                rows.iter().filter_map(|row| Some((self.turn(row), row.series.get(column)?)));
            let (turns, series): (Vec<_>, Vec<_>) = series.unzip();
            let may_be_once = declared.is_timed() && column != "seconds";
            if let Some(samples) = Samples::new(rows.iter().filter_map(seen)) {
                let is_once = samples.workers() < stats::FEWEST_SAMPLES
                    && !samples.varies_within_a_worker()
                    && samples.median() != 0.0;
                tags.add_if(may_be_once && is_once, Tag::TimedOnce);
                let is_few = samples.varies() && samples.workers() < stats::FEWEST_SAMPLES;
                tags.add_if(declared.is_timed() && is_few, Tag::TimedByFewWorkers);
                if column == "seconds" {
                    let runs = rows[0].number("runs_per_sample").unwrap_or(1.0);
                    tags.add_if(stats::is_noisy(&samples.values()), Tag::Noisy);
                    tags.add_if(runs * samples.median() < SHORTEST_SECONDS, Tag::TooShort);
                }
                return Ok(Reading::Number(Quantity::median(samples, tags)));
            } else if !series.is_empty() {
                let heats = turns.chunk_by(|a, b| a.heat == b.heat).count();
                let is_once =
                    heats.max(series.chunk_by(|a, b| a == b).count()) < stats::FEWEST_SAMPLES;
                tags.add_if(may_be_once && is_once, Tag::TimedOnce);
                let repetitions = series.into_iter().cloned().collect();
                return Ok(Reading::Series(Series { repetitions, turns, tags }));
            }
        }
        let why = self.text(&format!("{column}_note")).map(|note| format!(": {note}"));
        Err(Gap::absent(format!("`{column}` was not measured{}", why.unwrap_or_default())))
    }

    /// The timed or the simulated rows that count. A disturbed run that was made up for does not.
    pub fn counted(&self, simulated: bool) -> Vec<&'a Sample> {
        let is_replaced = |row: &Sample| {
            let is_better = |other: &Sample| other.heat() == row.heat() && !other.is_disturbed();
            self.sequential && row.is_disturbed() && self.rows(simulated).any(is_better)
        };
        self.rows(simulated).filter(|row| !is_replaced(row)).collect()
    }

    /// Whether other programs or guests kept it from its CPUs in many of its runs.
    pub fn was_contended(&self) -> bool {
        let rows = self.counted(false);
        4 * rows.iter().filter(|row| row.was_contended()).count() > rows.len()
    }

    /// The CPUs that its threads had to share, if there were fewer of those.
    pub fn shared_cpus(&self) -> Option<u32> {
        self.cpus.filter(|&cpus| cpus < self.head().threads)
    }

    pub fn took_turns_with(&self, other: &Cell) -> bool {
        let met = |heat| other.rows(false).any(|row| row.heat() == Some(heat));
        self.rows(false).filter_map(Sample::heat).any(met)
    }

    /// Rows that record no heat took turns with no other cell.
    fn turn(&self, row: &Sample) -> Turn {
        let alone = || random::hash(self.group, row.cell.into());
        row.turn(if row.heat().is_some() { self.group } else { alone() })
    }

    /// A column that holds one number a repetition.
    pub fn number(&self, column: &str) -> Result<Quantity, Gap> {
        self.read(column)?.number()
    }

    pub fn median(&self, column: &str) -> Option<f64> {
        self.number(column).ok().map(|quantity| quantity.value())
    }

    fn tags(&self, column: &str, rows: &[&Sample]) -> Tags {
        let simulated = rows.iter().any(|row| row.is_simulated());
        let declared = Column::of(column);
        let (projected, is_time) = (declared.basis == Basis::Projected, declared.is_time());
        let is_count = declared.basis == Basis::HardwareOrSimulated;
        let mut tags = Tags::default();
        tags.add_if(simulated || declared.basis == Basis::Simulated, Tag::Simulated);
        tags.add_if(projected, Tag::Projected);
        tags.add_if(!self.optimised && (is_time || is_count || projected), Tag::Unoptimised);
        tags.add_if(!self.is_bound() && rows.iter().any(|row| !row.verified), Tag::Unverified);
        tags.add_if(self.is_bound(), Tag::Bound);
        tags.add_if(self.sequential && !simulated, Tag::Sequential);
        let disturbed = rows.iter().filter(|row| row.is_disturbed()).count();
        tags.add_if(declared.is_timed() && 2 * disturbed > rows.len(), Tag::Disturbed);
        if let Some(row) = rows.first().filter(|_| declared.is_hardware()) {
            let hash = |text: &str| xxhash_rust::xxh3::xxh3_64(text.as_bytes());
            let counter = rows.iter().find(|row| row.values.contains_key(column)).unwrap_or(row);
            tags.add_if(true, Tag::Counted(hash(column), hash(&counter.counter_of(column))));
        }
        let mut repetitions = rows.len();
        let is_hardware = !simulated && declared.is_hardware();
        if is_hardware {
            let counting: Vec<_> =
                rows.iter().filter(|row| row.values.contains_key(column)).collect();
            let shares = counting.iter().filter_map(|row| row.number("counted_share"));
            let partly = shares.filter(|&share| share < LEAST_COUNTED_SHARE).count();
            tags.add_if(2 * partly >= counting.len().max(1), Tag::PartlyCounted);
            let note = self.text(&format!("{column}_note"));
            tags.add_if(note.is_some_and(|note| note.contains(STAND_IN)), Tag::StandIn);
            repetitions = counting.len();
        }
        let varies = is_time || is_hardware;
        tags.add_if(varies && repetitions < stats::FEWEST_SAMPLES, Tag::FewRepetitions);
        tags
    }
}

/// The machines that the cells were simulated on, and the greatest error of any that was sampled.
pub fn modelled<'c>(cells: impl IntoIterator<Item = &'c Cell<'c>>) -> Option<String> {
    let rows = cells.into_iter().flat_map(|cell| cell.rows(true).map(move |row| (cell, row)));
    let rows: Vec<_> = rows.filter(|(_, row)| row.status == Status::Ok).collect();
    let machines = distinct(rows.iter().map(|(cell, row)| {
        let callgrind =
            || format!("Callgrind, {} LLC", cell.label("cache_llc").unwrap_or_default());
        row.text("simulated_machine").unwrap_or_else(callgrind)
    }));
    let error = rows.iter().filter_map(|(_, row)| row.number("simulated_error")).reduce(f64::max);
    let error = error.map(|it| format!("; sampled, with misses within {}", Unit::Percent.show(it)));
    (!rows.is_empty())
        .then(|| format!("simulated on {}{}", machines.join("; "), error.unwrap_or_default()))
}

impl Reading {
    pub fn number(self) -> Result<Quantity, Gap> {
        match self {
            Self::Number(quantity) => quantity.finite(),
            Self::Series(_) => Err(Gap::absent(
                "a series stands where one number is needed; reduce it with `mean`, `max` or `at`",
            )),
        }
    }

    /// A number is the same at every position.
    pub fn at(&self, repetition: usize, position: usize) -> f64 {
        match self {
            Self::Number(quantity) => quantity.value(),
            Self::Series(series) => {
                series.repetition(repetition).get(position).copied().unwrap_or(f64::NAN)
            }
        }
    }

    pub fn tags(&self) -> &Tags {
        match self {
            Self::Number(Quantity { tags, .. }) | Self::Series(Series { tags, .. }) => tags,
        }
    }
}

impl Series {
    pub fn repetition(&self, repetition: usize) -> &[f64] {
        &self.repetitions[repetition.min(self.repetitions.len() - 1)]
    }

    /// The median of a value for each repetition; `None` unless all are finite.
    pub fn median_of(&self, values: &[f64]) -> Option<Quantity> {
        let seen = self.turns.iter().zip(values).map(|(&turn, &value)| Observation { turn, value });
        let samples =
            Samples::new(seen).filter(|_| values.iter().all(|value| value.is_finite()))?;
        Some(Quantity::median(samples, self.tags.clone()))
    }

    /// The repetition with the median sum. Repetitions may differ in length, so one stands for all.
    pub fn typical(&self) -> usize {
        let sum = |at: &usize| self.repetitions[*at].iter().filter(|x| x.is_finite()).sum::<f64>();
        let mut order: Vec<_> = (0..self.repetitions.len()).collect();
        order.sort_by(|a, b| sum(a).total_cmp(&sum(b)));
        order[order.len() / 2]
    }
}
