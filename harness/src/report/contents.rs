//! All that a report says, and its short form for the terminal.

use std::path::Path;

use super::gallery::{self, Exhibit};
use super::{answer, explanations, provenance};
use crate::analysis::finding::{self, Finding};
use crate::analysis::study::Study;
use crate::analysis::{summary, surprises};
use crate::format::table::one_line;
use crate::results::Folder;
use crate::results::files::{FIGURES, PAGE};
use crate::spec::language::Claim;

pub struct Report<'a> {
    pub folder: &'a Folder,
    pub studies: &'a [Study<'a>],
    /// One for each study.
    pub summaries: Vec<Vec<summary::Row<'a>>>,
    pub exhibits: Vec<Exhibit>,
    pub findings: Vec<Finding>,
    pub explanations: Vec<explanations::Link>,
    pub warnings: Vec<String>,
}

impl<'a> Report<'a> {
    /// `dir` is where the folder's explanations are.
    pub fn new(dir: &Path, folder: &'a Folder, studies: &'a [Study<'a>]) -> Self {
        let (mut findings, mut warnings) = (Vec::new(), provenance::warnings(folder));
        for study in studies {
            for claim in Claim::all(&study.experiment.claims) {
                match claim {
                    Ok(claim) => findings.push(Finding::new(study, claim)),
                    Err(mistake) => warnings.push(format!(
                        "A claim of {} cannot be read: {mistake}.",
                        study.experiment.name
                    )),
                }
            }
        }
        warnings.extend(surprises::warnings(folder, studies));
        let summaries = studies.iter().map(summary::rows).collect();
        let exhibits = gallery::exhibits(folder, studies);
        let explanations = explanations::read(dir, folder);
        Self { folder, studies, summaries, exhibits, findings, explanations, warnings }
    }

    pub fn terminal(&self, dir: &Path) -> String {
        let mut text = answer::terminal(&answer::answers(self.studies));
        if !self.findings.is_empty() {
            text += &finding::terminal(&self.findings);
            text += "\n";
        }
        for (study, rows) in self.studies.iter().zip(&self.summaries) {
            let baseline = study.experiment.baseline.as_ref();
            let against = baseline.map(|name| format!(", against {name}")).unwrap_or_default();
            text += &one_line(&format!("{}{against}", study.experiment.name));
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
