//! Tables, figures, claims and the HTML report: a pure function of a result folder.

mod agreement;
mod answer;
pub mod arrays;
pub mod changes;
pub mod chart;
mod contents;
pub mod draw;
mod explanations;
mod gallery;
mod html;
mod latex;
mod machines;
mod overview;
mod papers;
mod payoff;
mod print;
mod provenance;
mod repeat;
mod template;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use agreement::agreement;
use cachewalk_base::error::Result;
use contents::Report;
pub use html::STYLE;
pub use print::Printing;
pub use repeat::how_to_repeat;
pub use template::{fill, list};

use crate::analysis::experiment::Experiment;
use crate::analysis::{claim_result, summary};
use crate::results::files::{self, CLAIMS, Contents, FIGURES, PAGE, PRINT, SUMMARY};
use crate::results::{Folder, inventory};

/// Writes `summary.csv`, `claims.csv`, `figures/` and `report.html` from the folder's samples.
/// Returns the summary, the verdicts and the report's path, for standard output.
pub fn write(dir: &Path) -> Result<String> {
    write_with(dir, None)
}

/// As [`write`], and `print/` too if that is asked for.
pub fn write_with(dir: &Path, print: Option<Printing>) -> Result<String> {
    let folder = Folder::open(dir)?;
    let experiments = Experiment::all(&folder);
    let report = Report::new(dir, &folder, &experiments);
    let (mut fresh, mut terminal) = (files_of(&report)?, report.terminal(dir));
    if let Some(printing) = print {
        let (files, warnings) = print::files(&report, printing)?;
        fresh.extend(files);
        terminal += &warnings;
        terminal += &format!("print: {}\n", dir.join(PRINT).display());
    }
    let mut stale = inventory::figures(&folder.manifest);
    stale.retain(|path| path.starts_with(FIGURES) || print.is_some());
    stale.retain(|path| fresh.iter().all(|(name, _)| name != path));
    files::write_all(dir, fresh).and(files::remove(dir, stale)).map(|()| terminal)
}

/// What [`write`] would write.
pub fn files(dir: &Path, folder: &Folder) -> Result<Vec<Contents>> {
    files_of(&Report::new(dir, folder, &Experiment::all(folder)))
}

fn files_of(report: &Report) -> Result<Vec<Contents>> {
    let tables = [
        (SUMMARY.into(), summary::frame(&report.summaries).csv()),
        (CLAIMS.into(), claim_result::frame(&report.results, &report.folder.manifest).csv()),
        (PAGE.into(), html::page(report)?.into_bytes()),
    ];
    Ok(tables.into_iter().chain(report.exhibits.iter().flat_map(|it| it.files())).collect())
}
