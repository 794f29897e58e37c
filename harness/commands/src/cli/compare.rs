//! `cachewalk compare`.

use std::path::PathBuf;

use cachewalk_base::error::{Error, Exit, Result, suggestion};
use cachewalk_base::say;

use crate::analysis::comparison::{Change, Comparison, Pair};
use crate::format::distinct;
use crate::report::changes::{self, Tally};
use crate::results::Folder;

#[derive(clap::Args)]
pub struct Args {
    /// The earlier result folder, or a pack of it
    old: PathBuf,
    /// The later one
    new: PathBuf,
    /// The growth that a cell's whole interval must exceed to be a regression: 5% or 0.05
    #[arg(long, default_value = "5%", value_parser = parse_share)]
    threshold: f64,
    /// The columns to compare, such as seconds,llc_misses; less is better, unless `list` says more
    #[arg(long, default_value = "seconds", value_delimiter = ',')]
    column: Vec<String>,
    /// Also exit with 3 on a lost cell, a lost claim, or too little evidence to rule out a regression
    #[arg(long)]
    strict: bool,
    /// What to print
    #[arg(long, default_value = "text", value_parser = ["text", "markdown", "json"])]
    format: String,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        let (old, new) = (Folder::open_or_unpack(&self.old)?, Folder::open_or_unpack(&self.new)?);
        let columns = distinct(self.column.iter().map(String::as_str));
        let comparison = Comparison::new(&old, &new, &columns, self.threshold);
        comparison.warnings.iter().for_each(|warning| say!("warning: {warning}"));
        let counts = |pair: &Pair| match pair.change {
            Change::Lost(_) => self.strict || pair.new.is_some(),
            change => change != Change::NotCompared,
        };
        for column in columns {
            if !comparison.pairs.iter().any(|pair| pair.column == column && counts(pair)) {
                let others = old.samples.iter().flat_map(|sample| sample.values.keys());
                let others = others.map(String::as_str).chain(["seconds", "prepare_seconds"]);
                let known = others.clone().any(|other| other == column);
                let hint = if known { String::new() } else { suggestion(column, others) };
                return Err(Error::input(format!("no cell has `{column}` in both folders{hint}")));
            }
        }
        let Tally { regressions, lost, lacking_evidence, lost_claims, .. } = Tally::of(&comparison);
        let passed =
            regressions == 0 && !(self.strict && lost + lacking_evidence + lost_claims > 0);
        super::print(match &*self.format {
            "markdown" => changes::markdown(&comparison),
            "json" => format!("{:#}\n", changes::json(&comparison, passed)),
            _ => changes::text(&comparison),
        })?;
        Ok(if passed { Exit::Fine } else { Exit::Regression })
    }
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
