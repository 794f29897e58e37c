//! All that a report says, and its short form for the terminal.

use std::path::Path;

use super::gallery::{self, Exhibit};
use super::{answer, explanations, papers, provenance};
use crate::analysis::cell::modelled;
use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::analysis::{summary, warnings};
use crate::format::table::one_line;
use crate::format::unit::counted;
use crate::results::files::{FIGURES, PAGE};
use crate::results::{ExperimentRecord, Folder};
use crate::spec::bundled;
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
    /// How many of them, from the first, bear on every number.
    pub grave_warnings: usize,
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
        let grave_warnings = warnings.len();
        warnings.extend(warnings::of_folder(folder, experiments));
        let summaries = experiments.iter().map(summary::rows).collect();
        let exhibits = gallery::exhibits(folder, experiments);
        let explanations = explanations::read(dir, folder);
        Self {
            folder,
            experiments,
            summaries,
            exhibits,
            results,
            explanations,
            warnings,
            grave_warnings,
        }
    }

    pub fn terminal(&self, dir: &Path) -> String {
        let charts =
            self.exhibits.iter().filter_map(|it| Some((it, &it.drawing.as_ref().ok()?.chart)));
        let tables: Vec<_> = charts.filter(|(_, chart)| chart.figure.terminal).collect();
        let has_table =
            |of: &Experiment| tables.iter().any(|(it, _)| it.experiment == of.record.name);
        let mut text =
            answer::terminal(&answer::answers(self.experiments.iter().filter(|it| !has_table(it))));
        let (papers, others) = papers::papers(&self.results);
        text.extend(papers.iter().map(|paper| paper.terminal() + "\n"));
        // The claims of several papers, and the cells behind one, would scroll the answer away.
        if let [paper] = &papers[..] {
            text += &(papers::listing(&paper.claims) + "\n");
        }
        if !others.is_empty() {
            let (tally, listing) = (papers::tally(&others), papers::listing(&others));
            text += &format!("Claims on this machine: {tally}\n{listing}\n");
        }
        for (experiment, rows) in self.experiments.iter().zip(&self.summaries) {
            let name = &experiment.record.name;
            let is_of_a_paper = name.split('-').next().and_then(bundled::paper).is_some()
                || papers.iter().flat_map(|paper| &paper.claims).any(|it| it.experiment == *name);
            if has_table(experiment)
                || is_of_a_paper && !papers.is_empty() && self.experiments.len() > 1
            {
                continue;
            }
            let baseline = experiment.record.baseline.as_ref();
            let against = baseline.map(|name| format!(", against {name}")).unwrap_or_default();
            let machines = modelled(&experiment.cells).map(|it| format!(", {it}"));
            text += &one_line(&format!("{name}{against}{}", machines.unwrap_or_default()));
            text += &format!("\n{}\n", summary::table(rows).terminal());
        }
        let undrawn = self.exhibits.iter().filter_map(|exhibit| {
            Some(format!("{} is not drawn: {}.", exhibit.id, exhibit.drawing.as_ref().err()?))
        });
        let mut notes: Vec<_> = undrawn.chain(self.warnings.iter().cloned()).collect();
        if papers.len() > 1 {
            let left = counted(notes.len() - self.grave_warnings, "more note");
            notes = self.warnings[..self.grave_warnings].to_vec();
            notes.push(format!("The report has every claim with its evidence, and {left}."));
        }
        for note in notes {
            text += &format!("{}\n", one_line(&note));
        }
        text.extend(self.explanations.iter().map(|link| link.terminal(dir)));
        text.extend(tables.iter().map(|(_, chart)| format!("\n{}\n", chart.terminal())));
        let (figures, page) = (dir.join(FIGURES), dir.join(PAGE));
        text + &format!("figures: {}\nreport: {}\n", figures.display(), page.display())
    }
}
