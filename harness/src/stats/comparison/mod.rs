//! The same cells in two result folders, and whether they changed.

#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use super::{Estimate, FEWEST_SAMPLES};
use crate::results::{Folder, PlannedCell, Sample, Status};

/// What became of a cell. Less is taken to be better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// The whole interval is above the threshold.
    Worse,
    Better,
    /// The whole interval is within the threshold.
    Same,
    /// The interval reaches both sides of the threshold.
    Unclear,
    TooFewSamples,
    /// It had a value, and now fails in this way.
    Broke(Status),
    /// One side has no value, for no fault of the new run.
    NotCompared,
}

impl Change {
    pub fn is_regression(self) -> bool {
        matches!(self, Self::Worse | Self::Broke(_))
    }

    /// `threshold` is a share: 0.05 calls 1.05 times as much worse, and 1 / 1.05 better.
    fn of(ratio: Estimate, threshold: f64) -> Self {
        let (worse, better) = (1.0 + threshold, 1.0 / (1.0 + threshold));
        match (ratio.low.unwrap_or(ratio.value), ratio.high.unwrap_or(ratio.value)) {
            (low, _) if low > worse => Self::Worse,
            (_, high) if high < better => Self::Better,
            (low, high) if low >= better && high <= worse => Self::Same,
            _ => Self::Unclear,
        }
    }

    /// Where the old median is 0 there is no ratio, so a difference decides.
    fn since_zero(old: &[f64], new: &[f64], threshold: f64) -> Self {
        let excess = |medians: &[f64]| medians[1] - (1.0 + threshold) * medians[0];
        match super::of_medians(&[old, new], excess) {
            Some(excess) if excess.low.unwrap_or(excess.value) > 0.0 => Self::Worse,
            Some(excess) if excess.high.unwrap_or(excess.value) <= 0.0 => Self::Same,
            _ => Self::Unclear,
        }
    }
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Worse => "REGRESSION",
            Self::Better => "better",
            Self::Same => "same",
            Self::Unclear => "unclear",
            Self::TooFewSamples => "too few samples",
            Self::Broke(status) => return write!(f, "REGRESSION: now {}", status.name()),
            Self::NotCompared => "not compared",
        })
    }
}

/// A cell that both folders have.
pub struct Pair<'a> {
    pub cell: &'a PlannedCell,
    pub old: Vec<f64>,
    pub new: Vec<f64>,
    /// New over old.
    pub ratio: Option<Estimate>,
    pub change: Change,
}

pub struct Comparison<'a> {
    pub pairs: Vec<Pair<'a>>,
    /// How the two set-ups differ, and the cells that only one has.
    pub warnings: Vec<String>,
}

impl<'a> Comparison<'a> {
    pub fn new(old: &'a Folder, new: &'a Folder, column: &str, threshold: f64) -> Self {
        // A spec is named after its file, so two single specs match whatever they are called.
        let by_experiment = [old, new].iter().any(|folder| folder.manifest.experiments.len() > 1);
        let name =
            |cell: &PlannedCell| (by_experiment.then(|| cell.experiment.clone()), cell.to_string());
        let mut earlier: HashMap<_, _> =
            cells(old).into_iter().map(|(cell, samples)| (name(cell), samples)).collect();
        let (mut pairs, mut settings, mut added) = (Vec::new(), BTreeSet::new(), 0);
        for (cell, after) in cells(new) {
            let Some(before) = earlier.remove(&name(cell)) else {
                added += 1;
                continue;
            };
            settings.extend(changed_settings(before[0], after[0]));
            let pair = Pair::new(cell, &before, &after, column, threshold);
            // A cell has timed and simulated rows, and only one kind has this column.
            if !(pair.old.is_empty() && pair.new.is_empty()) {
                pairs.push(pair);
            }
        }
        let mut warnings = changed_set_up(old, new);
        warnings.extend(settings);
        for (count, side) in [(earlier.len(), "old"), (added, "new")] {
            warnings
                .extend((count > 0).then(|| format!("cells only in the {side} folder: {count}")));
        }
        Self { pairs, warnings }
    }

    /// The geometric mean of the cells' ratios.
    pub fn overall(&self) -> Option<Estimate> {
        let compared = self.pairs.iter().filter(|pair| pair.ratio.is_some());
        super::geometric_mean(&compared.map(|pair| (&pair.new, &pair.old)).collect::<Vec<_>>())
    }
}

impl<'a> Pair<'a> {
    fn new(
        cell: &'a PlannedCell,
        before: &[&Sample],
        after: &[&Sample],
        column: &str,
        threshold: f64,
    ) -> Self {
        let failure =
            |samples: &[&Sample]| samples.iter().map(|s| s.status).find(|s| s.is_failure());
        let values = |samples: &[&Sample]| -> Vec<f64> {
            let sound = samples.iter().filter(|_| failure(samples).is_none());
            sound.filter_map(|sample| sample.number(column)).collect()
        };
        let (old, new) = (values(before), values(after));
        let ratio = super::ratio(&new, &old);
        // Simulated counts do not vary with the machine's load, so one of each is enough.
        let enough = cell.simulated || old.len().min(new.len()) >= FEWEST_SAMPLES;
        let change = match (ratio, failure(after)) {
            (Some(ratio), _) if enough => Change::of(ratio, threshold),
            (None, Some(status)) if !old.is_empty() => Change::Broke(status),
            _ if old.is_empty() || new.is_empty() => Change::NotCompared,
            _ if enough => Change::since_zero(&old, &new, threshold),
            _ => Change::TooFewSamples,
        };
        let ratio = ratio.map(|ratio| if enough { ratio } else { Estimate::point(ratio.value) });
        Self { cell, old, new, ratio, change }
    }
}

/// The planned cells that have samples, with them.
fn cells(folder: &Folder) -> Vec<(&PlannedCell, Vec<&Sample>)> {
    let mut samples = HashMap::<_, Vec<_>>::new();
    for s in &folder.samples {
        let key = (s.cell, [&s.experiment, &s.graph, &s.workload, &s.contender]);
        samples.entry(key).or_default().push(s);
    }
    let planned = folder.manifest.cells.iter();
    planned
        .filter_map(|c| {
            Some((
                c,
                samples.remove(&(c.cell, [&c.experiment, &c.graph, &c.workload, &c.contender]))?,
            ))
        })
        .collect()
}

/// The options, parameters and limits in which two samples of one cell differ.
fn changed_settings(old: &Sample, new: &Sample) -> Vec<String> {
    let is_setting = |column: &&String| {
        ["option_", "param_"].iter().any(|prefix| column.starts_with(prefix))
            || ["placement", "cache_llc", "memory_limit", "jobs", "program"]
                .contains(&column.as_str())
    };
    let columns = [old, new].into_iter().flat_map(|s| s.values.keys().chain(s.notes.keys()));
    let difference = |column: &String| {
        let [before, after] = [old, new].map(|s| s.text(column).unwrap_or_else(|| "unset".into()));
        (before != after).then(|| format!("`{column}` differs: {before}, then {after}"))
    };
    let both_ran = old.status == Status::Ok && new.status == Status::Ok;
    columns.filter(|_| both_ran).filter(is_setting).filter_map(difference).collect()
}

/// The commit is expected to change, and so is no warning.
fn changed_set_up(old: &Folder, new: &Folder) -> Vec<String> {
    let (old, new) = (&old.manifest, &new.manifest);
    let mut warnings = Vec::new();
    let mut compare = |what: &str, before: &str, after: &str| {
        warnings
            .extend((before != after).then(|| format!("{what} differs: {before}, then {after}")));
    };
    for (before, after) in old.machine_identity.split("; ").zip(new.machine_identity.split("; ")) {
        compare("the machine", before, after);
    }
    for key in ["compiler", "target", "opt_level", "flags"] {
        let [before, after] = [old, new].map(|manifest| Value::to_string(&manifest.build[key]));
        compare(&format!("the build's {key}"), &before, &after);
    }
    compare("the size", &old.size, &new.size);
    for before in &old.graphs {
        if let Some(after) = new.graphs.iter().find(|graph| graph.name == before.name) {
            compare(
                &format!("the checksum of `{}`", before.name),
                &before.checksum,
                &after.checksum,
            );
        }
    }
    warnings
}
