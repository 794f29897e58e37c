//! One row of the results.

use std::collections::BTreeMap;

use cachewalk_base::stats::Turn;
use cachewalk_engines::options::parse_bytes;
use cachewalk_machine::Usage;
use serde::{Deserialize, Deserializer, Serialize};
use strum::IntoStaticStr;

/// How a repetition ended.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    IntoStaticStr,
    strum::Display,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    #[default]
    Ok,
    Wrong,
    Unsupported,
    Timeout,
    OutOfMemory,
    Crashed,
    Unavailable,
}

impl Status {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the cell was tried and went wrong, which makes a run exit with status 1.
    pub fn is_failure(self) -> bool {
        !matches!(self, Self::Ok | Self::Unsupported | Self::Unavailable)
    }
}

/// Where a row's cache and instruction counts come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum CounterSource {
    Hardware,
    Simulated,
    #[default]
    None,
}

/// Values by round, task or the like, under their names.
pub type Series = BTreeMap<String, Vec<f64>>;

/// One repetition of one cell, as one experiment names it. A row that is not `ok` is its cell's last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sample {
    pub experiment: String,
    pub graph: String,
    pub workload: String,
    pub kind: String,
    pub engine: String,
    /// The options that differ from the engine's defaults, as `key=value` pairs.
    pub options: String,
    pub contender: String,
    /// Rows with the same number, in one folder, were measured on the same set-up.
    pub cell: u32,
    pub threads: u32,
    /// From 0.
    pub repetition: u32,
    pub status: Status,
    pub verified: bool,
    /// Whether the engine skipped work on purpose, to show a lower bound.
    pub bound: bool,
    pub counter_source: CounterSource,
    pub message: Option<String>,
    pub seconds: Option<f64>,
    pub prepare_seconds: Option<f64>,
    /// The other columns that hold numbers, all finite. An absent one is null.
    pub values: BTreeMap<String, f64>,
    /// The other columns that hold text.
    pub notes: BTreeMap<String, String>,
    #[serde(deserialize_with = "series_with_gaps")]
    pub series: Series,
}

/// The cell, experiment, graph, workload and contender: what a cell's repetitions have in common.
pub type Row = (u32, [String; 4]);

impl Sample {
    /// The column `weights` of a weighted workload on a graph that has none.
    pub const UNIT_WEIGHTS: &str = "all 1";

    /// The simulated counts that a profile adds to its cell's rows, and the column with its folder.
    pub const PROFILED: [&str; 2] = ["random_misses", "streamed_misses"];
    pub const EXPLANATION: &str = "explanation";
    pub const RETRY: &str = "retry";
    pub const ORIGIN: &str = "origin";

    pub const MAP_BACK: &str = "map_back_seconds";
    pub const ONE_SHOT: &str = "one_shot_seconds";
    pub const OVER_CACHE: &str = "vertex_data_over_cache";

    /// Sets one of the other columns, if its value was measured.
    pub fn set(&mut self, column: &str, value: Option<f64>) {
        self.values.extend(value.map(|value| (column.to_owned(), value)));
    }

    /// Adds the time from a loaded graph to an answer in its own order, if preparation was timed.
    pub fn add_one_shot(&mut self) {
        let mapping = self.number(Self::MAP_BACK).unwrap_or(0.0);
        let total =
            self.prepare_seconds.zip(self.seconds).map(|(before, run)| before + run + mapping);
        self.set(Self::ONE_SHOT, total);
    }

    /// The names of the columns and series that it has beside its fields.
    pub fn other_columns(&self) -> impl Iterator<Item = &str> {
        self.values.keys().chain(self.notes.keys()).chain(self.series.keys()).map(String::as_str)
    }

    /// Any column as a number. A size such as `1MiB` counts its bytes, and a flag is 0 or 1.
    pub fn number(&self, column: &str) -> Option<f64> {
        match column {
            "seconds" => self.seconds,
            "prepare_seconds" => self.prepare_seconds,
            _ => self.values.get(column).copied().or_else(|| match self.text(column)?.as_str() {
                "true" => Some(1.0),
                "false" => Some(0.0),
                text => parse_number(text),
            }),
        }
    }

    /// Any column as text.
    pub fn text(&self, column: &str) -> Option<String> {
        Some(match column {
            "experiment" => self.experiment.clone(),
            "graph" => self.graph.clone(),
            "workload" => self.workload.clone(),
            "kind" => self.kind.clone(),
            "engine" => self.engine.clone(),
            "options" => self.options.clone(),
            "contender" => self.contender.clone(),
            "cell" => self.cell.to_string(),
            "threads" => self.threads.to_string(),
            "repetition" => self.repetition.to_string(),
            "status" => self.status.name().to_owned(),
            "verified" => self.verified.to_string(),
            "bound" => self.bound.to_string(),
            "counter_source" => <&str>::from(self.counter_source).to_owned(),
            "message" => self.message.clone()?,
            "seconds" => self.seconds?.to_string(),
            "prepare_seconds" => self.prepare_seconds?.to_string(),
            _ => match self.notes.get(column) {
                Some(note) => note.clone(),
                None => self.values.get(column)?.to_string(),
            },
        })
    }

    /// Sets one of the other columns from text: as a number if that loses nothing.
    pub fn set_text(&mut self, column: &str, text: &str) {
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() && number.to_string() == text => {
                self.values.insert(column.to_owned(), number);
            }
            _ => drop(self.notes.insert(column.to_owned(), text.to_owned())),
        }
    }

    /// The heat that a timed row ran in. A cell has a fresh worker in each.
    pub fn heat(&self) -> Option<u32> {
        self.values.get("heat").map(|&heat| heat as u32)
    }

    /// When it was taken, among the cells of `group`. Without a `turn`, repetitions kept in step.
    pub fn turn(&self, group: u64) -> Turn {
        let round = self.values.get("turn").map_or(self.repetition, |&turn| turn as u32);
        Turn { group, heat: self.heat().unwrap_or(0), round }
    }

    /// Whether its threads spent over a tenth of the run waiting for CPUs that others had.
    pub fn was_contended(&self) -> bool {
        self.values.get("waiting_share").is_some_and(|&share| share > Usage::MOST_WAITING)
    }

    /// Whether other programs or guests held up the run.
    pub fn is_disturbed(&self) -> bool {
        self.notes.get("disturbed").is_some_and(|flag| flag == "true")
    }

    pub fn is_simulated(&self) -> bool {
        self.counter_source == CounterSource::Simulated
    }

    /// What counted a column that a processor may count: its event, or which simulator.
    pub fn counter_of(&self, column: &str) -> String {
        match self.text("simulated_machine") {
            _ if !self.is_simulated() => {
                self.text(&format!("{column}_note")).unwrap_or("hardware".into())
            }
            Some(machine) if !machine.starts_with("Callgrind") => "the simulator".to_owned(),
            _ => "Callgrind's simulation".to_owned(),
        }
    }

    pub fn row(&self) -> Row {
        let names = [&self.experiment, &self.graph, &self.workload, &self.contender];
        (self.cell, names.map(String::clone))
    }
}

/// A finite number, or the bytes of a size such as `1MiB`.
pub fn parse_number(text: &str) -> Option<f64> {
    let plain = text.parse().ok().filter(|number: &f64| number.is_finite());
    plain.or_else(|| parse_bytes(text).map(|bytes| bytes as f64))
}

/// Reads series from JSON, which writes a value that is not finite as null.
pub fn series_with_gaps<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Series, D::Error> {
    let series = BTreeMap::<String, Vec<Option<f64>>>::deserialize(deserializer)?;
    let filled = |values: Vec<Option<f64>>| values.iter().map(|x| x.unwrap_or(f64::NAN)).collect();
    Ok(series.into_iter().map(|(name, values)| (name, filled(values))).collect())
}
