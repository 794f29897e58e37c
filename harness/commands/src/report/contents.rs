//! All that a report says, and its short form for the terminal.

use std::path::Path;

use super::gallery::{self, Exhibit};
use super::{answer, explanations, provenance};
use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::analysis::{claim_result, summary, warnings};
use crate::format::table::one_line;
use crate::results::files::{FIGURES, PAGE};
use crate::results::{ExperimentRecord, Folder};
use crate::spec::language::Claim;

pub struct Report<'a> {
    pub folder: &'a Folder,
    pub experiments: &'a [Experiment<'a>],
    /// One for each experiment.
    pub summaries: Vec<Vec<summary::Row<'a>>>,
    pub exhibits: Vec<Exhibit>,
    pub results: Vec<ClaimResult>,
    pub explanations: Vec<explanations::Link>,
    pub warnings: Vec<String>,
}

impl<'a> Report<'a> {
    /// `dir` is where the folder's explanations are.
    pub fn new(dir: &Path, folder: &'a Folder, experiments: &'a [Experiment<'a>]) -> Self {
        let results = experiments.iter().flat_map(ClaimResult::all).collect();
        let mut warnings = provenance::warnings(folder);
        for ExperimentRecord { name, claims, .. } in &folder.manifest.experiments {
            let mistakes = Claim::all(claims).into_iter().filter_map(Result::err);
            warnings.extend(mistakes.map(|it| format!("A claim of {name} cannot be read: {it}.")));
        }
        warnings.extend(warnings::of_folder(folder, experiments));
        let summaries = experiments.iter().map(summary::rows).collect();
        let exhibits = gallery::exhibits(folder, experiments);
        let explanations = explanations::read(dir, folder);
        Self { folder, experiments, summaries, exhibits, results, explanations, warnings }
    }

    pub fn terminal(&self, dir: &Path) -> String {
        let mut text = answer::terminal(&answer::answers(self.experiments));
        if !self.results.is_empty() {
            text += &claim_result::terminal(&self.results);
            text += "\n";
        }
        for (experiment, rows) in self.experiments.iter().zip(&self.summaries) {
            let baseline = experiment.record.baseline.as_ref();
            let against = baseline.map(|name| format!(", against {name}")).unwrap_or_default();
            text += &one_line(&format!("{}{against}", experiment.record.name));
            text += &format!("\n{}\n", summary::table(rows).terminal());
        }
        let undrawn = self.exhibits.iter().filter_map(|exhibit| {
            Some(format!("{} is not drawn: {}.", exhibit.id, exhibit.drawing.as_ref().err()?))
        });
        for note in undrawn.chain(self.warnings.iter().cloned()) {
            text += &format!("{}\n", one_line(&note));
        }
        text.extend(self.explanations.iter().map(|link| link.terminal(dir)));
        let (figures, page) = (dir.join(FIGURES), dir.join(PAGE));
        text + &format!("figures: {}\nreport: {}\n", figures.display(), page.display())
    }
}
