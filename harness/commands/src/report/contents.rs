//! All that a report says, and its short form for the terminal.

use std::path::Path;

use super::answer::{self, Answer};
use super::gallery::{self, Exhibit};
use super::machines::Machines;
use super::{explanations, papers, provenance};
use crate::analysis::cell::modelled;
use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::analysis::{summary, warnings};
use crate::format::table::{one_line, wrap_to};
use crate::format::unit::counted;
use crate::results::files::{FIGURES, PAGE};
use crate::results::{ExperimentRecord, Folder};
use crate::spec::bundled;
use crate::spec::language::Claim;

/// A table of more cells than this gives way to one of speed-ups alone.
const MOST_CELLS: usize = 24;

pub struct Report<'a> {
    pub folder: &'a Folder,
    pub experiments: &'a [Experiment<'a>],
    /// One for each experiment.
    pub summaries: Vec<Vec<summary::Row<'a>>>,
    pub exhibits: Vec<Exhibit>,
    pub results: Vec<ClaimResult>,
    pub explanations: Vec<explanations::Link>,
    pub machines: Option<Machines>,
    /// What changes no conclusion.
    pub remarks: Vec<String>,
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
        let [others, remarks] = warnings::of_folder(folder, experiments);
        warnings.extend(others);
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
            machines: Machines::new(&folder.manifest, experiments),
            remarks,
            warnings,
            grave_warnings,
        }
    }

    pub fn terminal(&self, dir: &Path) -> String {
        let mut text = self.machines.as_ref().map(Machines::terminal).unwrap_or_default();
        let charts =
            self.exhibits.iter().filter_map(|it| Some((it, &it.drawing.as_ref().ok()?.chart)));
        let tables: Vec<_> = charts.filter(|(_, chart)| chart.figure.terminal).collect();
        let (papers, others) = papers::papers(&self.results);
        let mut cells = String::new();
        for (experiment, rows) in self.experiments.iter().zip(&self.summaries) {
            let name = &experiment.record.name;
            let is_of_a_paper = name.split('-').next().and_then(bundled::paper).is_some()
                || papers.iter().flat_map(|paper| &paper.claims).any(|it| it.experiment == *name);
            // The cells behind a paper, or of several machines, would scroll the answer away.
            if tables.iter().any(|(it, _)| it.experiment == *name)
                || is_of_a_paper && !papers.is_empty() && self.experiments.len() > 1
                || !self.folder.manifest.origins.is_empty()
            {
                continue;
            }
            // An experiment with claims sets up its contenders to test those, and leads with its verdicts.
            let answer = (!experiment.has_claims()).then(|| Answer::new(experiment));
            text.extend(answer.iter().map(Answer::terminal));
            let matrix = answer.filter(|_| rows.len() > MOST_CELLS).and_then(|it| it.matrix());
            cells += &matrix.unwrap_or_else(|| every_cell(experiment, rows));
        }
        text.extend(papers.iter().map(|paper| paper.terminal() + "\n"));
        if let [paper] = &papers[..] {
            text += &(papers::listing(&paper.claims) + "\n");
        }
        if !others.is_empty() {
            let (tally, listing) = (papers::tally(&others), papers::listing(&others));
            text += &format!("Claims on this machine: {tally}\n{listing}\n");
        }
        text += &cells;
        let undrawn = self.exhibits.iter().filter_map(|exhibit| {
            Some(format!("{} is not drawn: {}.", exhibit.id, exhibit.drawing.as_ref().err()?))
        });
        let mut notes: Vec<_> = undrawn.chain(self.warnings.iter().cloned()).collect();
        if papers.len() > 1 {
            let left = counted(notes.len() - self.grave_warnings, "more note");
            notes = self.warnings[..self.grave_warnings].to_vec();
            notes.push(format!("The report has every claim with its evidence, and {left}."));
        }
        text.extend(notes.iter().map(|note| wrap_to(note, answer::WIDTH)));
        text.extend(self.explanations.iter().map(|link| link.terminal(dir)));
        text.extend(tables.iter().map(|(_, chart)| format!("\n{}\n", chart.terminal())));
        let (figures, page) = (dir.join(FIGURES), dir.join(PAGE));
        text + &format!("figures: {}\nreport: {}\n", figures.display(), page.display())
    }
}

fn every_cell(experiment: &Experiment, rows: &[summary::Row]) -> String {
    let ExperimentRecord { name, baseline, .. } = experiment.record;
    let against = baseline.as_ref().map(|name| format!(", against {name}")).unwrap_or_default();
    let machines = modelled(&experiment.cells).map(|it| format!(", {it}")).unwrap_or_default();
    let title = one_line(&format!("{name}{against}{machines}"));
    format!("{title}\n{}\n", summary::narrow_table(rows).terminal())
}
