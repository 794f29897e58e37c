//! `cachewalk compare`.

use std::path::PathBuf;

use cachewalk_base::error::{Error, Exit, Result, suggestion};
use cachewalk_base::say;
use cachewalk_base::stats::Estimate;
use comfy_table::{Table, presets};

use crate::analysis::comparison::{Change, Comparison};
use crate::results::Folder;

#[derive(clap::Args)]
pub struct Args {
    /// The earlier result folder
    old: PathBuf,
    /// The later result folder
    new: PathBuf,
    /// The growth that a cell's whole interval must exceed to be a regression: 5% or 0.05
    #[arg(long, default_value = "5%", value_parser = parse_share)]
    threshold: f64,
    /// The column to compare, such as llc_misses; less is better, unless `list` says more
    #[arg(long, default_value = "seconds")]
    column: String,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let (old, new) = (Folder::open(&self.old)?, Folder::open(&self.new)?);
        let comparison = Comparison::new(&old, &new, &self.column, self.threshold);
        comparison.warnings.iter().for_each(|warning| say!("warning: {warning}"));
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
        for line in &comparison.machine {
            super::print(format!("\nnote: {line}\n"))?;
        }
        if !comparison.claims.is_empty() {
            let lines = comparison.claims.join("\n  ");
            super::print(format!("\nclaims whose verdict changed:\n  {lines}\n"))?;
        }
        let regressions = comparison.pairs.iter().filter(|p| p.change.is_regression()).count();
        let cells = comparison.pairs.len();
        super::print(format!("\nregressions: {regressions} of {cells} cells\n"))?;
        Ok(if regressions > 0 { Exit::Regression } else { Exit::Fine })
    }

    fn table(&self, comparison: &Comparison, name_experiments: bool) -> Table {
        let mut table = Table::new();
        let [old, new] = ["old", "new"].map(|side| format!("{side} {}", self.column));
        let header = ["cell", &old, &new, "new / old [95%]", "machine's part removed", ""];
        table.load_style(presets::NOTHING).set_header(header);
        for pair in &comparison.pairs {
            let cell = match name_experiments {
                true => format!("{}: {}", pair.cell.experiment, pair.cell),
                false => pair.cell.to_string(),
            };
            let change = pair.change.to_string();
            let [old, new] = [pair.old, pair.new].map(|median| median.map_or("-".into(), number));
            table.add_row([cell, old, new, ratio(pair.ratio), ratio(pair.adjusted), change]);
        }
        table.add_row(["geometric mean", "", "", &ratio(comparison.overall)]);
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
