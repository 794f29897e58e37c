//! Tables, figures, claims and the HTML report: a pure function of a result folder.

mod answer;
mod chart;
pub(crate) mod draw;
mod explanations;
mod gallery;
mod html;
mod latex;
mod payoff;
mod print;
mod provenance;
mod repeat;
#[cfg(test)]
mod tests;

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use gallery::Exhibit;
use polars_core::prelude::DataFrame;
pub use print::Width;
pub use repeat::how_to_repeat;

use crate::analysis::finding::{self, Finding};
use crate::analysis::study::{Study, studies};
use crate::analysis::{sheet, summary, surprises};
use crate::format::table::one_line;
use crate::results::Folder;
use crate::spec::language::{Claim, Mistake, Node};

const PAGE: &str = "report.html";
const FIGURES: &str = "figures";

/// What [`write`] made.
pub(crate) struct Written {
    terminal: String,
}

impl Written {
    /// The summary, the verdicts and the report's path, for standard output.
    pub(crate) fn terminal(&self) -> &str {
        &self.terminal
    }
}

/// Writes `summary.csv`, `claims.csv`, `figures/` and `report.html` from the folder's samples.
pub(crate) fn write(dir: &Path) -> Result<Written> {
    write_with(dir, None)
}

/// As [`write`], and `print/` too if a width is given.
pub(crate) fn write_with(dir: &Path, print: Option<Width>) -> Result<Written> {
    let folder = Folder::open(dir)?;
    let studies = studies(&folder);
    let explanations = explanations::read(dir, &folder);
    let report = Report { explanations, ..Report::new(&folder, &studies) };
    report.save(dir)?;
    let mut terminal = report.terminal(dir);
    if let Some(width) = print {
        let (dir, machine) = (dir.join(print::FOLDER), folder.manifest.headline());
        print::write(&dir, &report.exhibits, &gallery::palette(&folder), &machine, width)?;
        terminal += &format!("print: {}\n", dir.display());
    }
    Ok(Written { terminal })
}

struct Report<'a> {
    folder: &'a Folder,
    studies: &'a [Study<'a>],
    /// One for each study.
    summaries: Vec<Vec<summary::Row<'a>>>,
    exhibits: Vec<Exhibit>,
    findings: Vec<Finding>,
    explanations: Vec<explanations::Link>,
    warnings: Vec<String>,
}

impl<'a> Report<'a> {
    fn new(folder: &'a Folder, studies: &'a [Study<'a>]) -> Self {
        let (mut findings, mut warnings) = (Vec::new(), provenance::warnings(folder));
        for study in studies {
            for node in Node::root("claims", &study.experiment.claims).items() {
                match Claim::read(&node) {
                    Ok(claim) => findings.push(Finding::new(study, claim)),
                    Err(mistake) => warnings.push(format!(
                        "A claim of {} cannot be read: {}.",
                        study.experiment.name,
                        describe_mistake(&mistake)
                    )),
                }
            }
        }
        warnings.extend(surprises::warnings(folder, studies));
        let summaries = studies.iter().map(summary::rows).collect();
        let exhibits = gallery::exhibits(folder, studies);
        Self { folder, studies, summaries, exhibits, findings, explanations: Vec::new(), warnings }
    }

    /// Writes every file that can be written, and then reports the first that could not.
    fn save(&self, dir: &Path) -> Result<()> {
        let csv = |frame: Result<DataFrame>| sheet::csv(&frame?);
        let files = [
            ("summary.csv", csv(summary::frame(self.studies, &self.summaries))),
            ("claims.csv", csv(finding::frame(&self.findings, &self.folder.manifest))),
            (PAGE, html::page(self).map(String::into_bytes)),
        ];
        let mut outcomes = Vec::from(files.map(|(name, bytes)| save(&dir.join(name), &bytes?)));
        outcomes.extend(self.exhibits.iter().map(|exhibit| exhibit.save(&dir.join(FIGURES))));
        outcomes.into_iter().collect()
    }

    fn terminal(&self, dir: &Path) -> String {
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

fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    std::fs::write(path, bytes).map_err(|cause| Error::writing(path, cause))
}

fn describe_mistake((path, message): &Mistake) -> String {
    format!("{}: {message}", path.join("."))
}
