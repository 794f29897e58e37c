//! `cachewalk compare`.

use std::path::PathBuf;

use comfy_table::{Table, presets};

use crate::error::{Error, Exit, Result, suggestion};
use crate::results::Folder;
use crate::stats::comparison::{Change, Comparison};
use crate::stats::{self, Estimate};

#[derive(clap::Args)]
pub struct Args {
    /// The earlier result folder
    old: PathBuf,
    /// The later result folder
    new: PathBuf,
    /// The growth that a cell's whole interval must exceed to be a regression: 5% or 0.05
    #[arg(long, default_value = "5%", value_parser = parse_share)]
    threshold: f64,
    /// The column to compare, such as llc_misses; less is better
    #[arg(long, default_value = "seconds")]
    column: String,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let (old, new) = (Folder::open(&self.old)?, Folder::open(&self.new)?);
        let comparison = Comparison::new(&old, &new, &self.column, self.threshold);
        comparison.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        if comparison.pairs.iter().all(|pair| pair.change == Change::NotCompared) {
            let columns = old.samples.iter().flat_map(|sample| sample.values.keys());
            let others = columns.map(String::as_str).chain(["seconds", "prepare_seconds"]);
            let known = others.clone().any(|column| column == self.column);
            let hint = if known { String::new() } else { suggestion(&self.column, others) };
            let column = &self.column;
            return Err(Error::input(format!("no cell has `{column}` in both folders{hint}")));
        }
        let several = new.manifest.experiments.len() > 1;
        super::print(format!("{}\n", self.table(&comparison, several).trim_fmt()))?;
        let regressions = comparison.pairs.iter().filter(|p| p.change.is_regression()).count();
        super::print(format!(
            "\nregressions: {regressions} of {} cells\n",
            comparison.pairs.len()
        ))?;
        Ok(if regressions > 0 { Exit::Regression } else { Exit::Fine })
    }

    fn table(&self, comparison: &Comparison, name_experiments: bool) -> Table {
        let mut table = Table::new();
        let [old, new] = ["old", "new"].map(|side| format!("{side} {}", self.column));
        table.load_style(presets::NOTHING).set_header(["cell", &old, &new, "new / old [95%]", ""]);
        let median = |values: &[f64]| stats::median(values).map_or("-".into(), |m| number(m.value));
        for pair in &comparison.pairs {
            let cell = match name_experiments {
                true => format!("{}: {}", pair.cell.experiment, pair.cell),
                false => pair.cell.to_string(),
            };
            let change = pair.change.to_string();
            table.add_row([cell, median(&pair.old), median(&pair.new), ratio(pair.ratio), change]);
        }
        table.add_row(["geometric mean", "", "", &ratio(comparison.overall())]);
        table
    }
}

fn ratio(ratio: Option<Estimate>) -> String {
    match ratio {
        Some(Estimate { value, low: Some(low), high: Some(high) }) => {
            format!("{value:.3} [{low:.3}, {high:.3}]")
        }
        Some(Estimate { value, .. }) => format!("{value:.3}"),
        None => "-".into(),
    }
}

/// At least four significant digits.
fn number(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { 3.0 - value.abs().log10().floor() };
    format!("{value:.*}", decimals.clamp(0.0, 12.0) as usize)
}

/// A bare `5` could mean 5% or 500%, so shares from 1 up need their sign.
fn parse_share(text: &str) -> Result<f64, String> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent.trim().parse().ok().map(|percent: f64| percent / 100.0),
        None => text.parse().ok().filter(|share| *share < 1.0),
    };
    let share = share.filter(|share: &f64| share.is_finite() && *share >= 0.0);
    share.ok_or_else(|| "write a percentage such as 5%, or a share below 1 such as 0.05".into())
}
