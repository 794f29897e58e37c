//! Figures for a paper: a vector PDF of each at its printed size, and the LaTeX that includes it.

use std::path::Path;

use cachewalk_base::error::{Error, Result};

use super::chart::Chart;
use super::contents::Report;
use super::gallery::{self, Exhibit};
use super::{draw, latex};
use crate::results::files::{Contents, PRINT};
use crate::spec::language::{Figure, Kind};

/// A scene's smallest text then prints at 7 points.
const POINTS_PER_UNIT: f64 = 0.63;
/// What a page has room for above a caption, in points.
const HEIGHT: f64 = 460.0;

/// How figures are set for a paper of two columns.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct Printing {
    /// The printed figures' width
    #[arg(long, requires = "print", default_value = "auto")]
    width: Width,
    /// Lay bars on their sides, each with its name and value, even where upright ones would fit
    #[arg(long, requires = "print")]
    sideways: bool,
    /// Give the intervals in printed tables
    #[arg(long, requires = "print")]
    intervals: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
enum Width {
    /// A column if the figure has one plot, and otherwise the page
    #[default]
    Auto,
    /// 240 points
    Column,
    /// 504 points
    Page,
}

/// `ID.pdf` and `ID.tex` for each figure that was drawn, and a line for each that lacks glyphs.
pub fn files(report: &Report, printing: Printing) -> Result<(Vec<Contents>, String)> {
    let (palette, machine) = (&gallery::palette(report.folder), &report.folder.manifest.headline());
    let (mut files, mut warnings) = (Vec::new(), String::new());
    for Exhibit { id, drawing, .. } in &report.exhibits {
        let [pdf, tex] = ["pdf", "tex"].map(|end| Path::new(PRINT).join(format!("{id}.{end}")));
        let Ok(drawing) = drawing else { continue };
        let chart = &drawing.chart.without_noise_signs();
        let is_column = match printing.width {
            Width::Auto => draw::suits_a_column(chart),
            width => width == Width::Column && chart.figure.kind != Kind::Table,
        };
        let points = if is_column { 240.0 } else { 504.0 };
        let room = (points / POINTS_PER_UNIT, HEIGHT / POINTS_PER_UNIT);
        let table = chart.printed_table(printing.intervals);
        let pages = match chart.figure.kind {
            Kind::Table => draw::printed_table(&table, room),
            _ => draw::printed(chart, palette, room, !printing.sideways),
        };
        let (bytes, missing) =
            draw::pdf(&pages, points).map_err(|cause| Error::writing(&pdf, cause))?;
        warnings.extend(
            (!missing.is_empty())
                .then(|| format!("{} lacks glyphs for {missing}.\n", pdf.display())),
        );
        let (name, label, bodies) = if chart.figure.kind == Kind::Table {
            (
                if latex::fits_a_column(&table) { "table" } else { "table*" },
                "tab",
                latex::tabulars(&table),
            )
        } else {
            let size = "width=\\linewidth,height=0.7\\textheight,keepaspectratio";
            let include = |page| format!("\\includegraphics[page={page},{size}]{{{id}.pdf}}\n");
            (
                if is_column { "figure" } else { "figure*" },
                "fig",
                (1..=pages.len()).map(include).collect(),
            )
        };
        let floats = floats(
            name,
            &format!("{label}:{id}"),
            &bodies,
            &caption(chart, machine, printing.intervals),
        );
        files.extend([(pdf, bytes), (tex, floats.into())]);
    }
    Ok((files, warnings))
}

/// The title, and then all that the picture leaves out.
fn caption(chart: &Chart, machine: &str, intervals: bool) -> Vec<String> {
    let Figure { title, caption, kind, .. } = &chart.figure;
    let place = chart.is_of_this_machine().then(|| format!("On {machine}."));
    let mut notes = chart.table_notes();
    // A picture's axis says what it shows.
    notes.retain(|note| *kind == Kind::Table || !note.starts_with("Shows "));
    if *kind == Kind::Table && !intervals {
        notes.retain(|note| !note.contains("95% intervals"));
    } else if *kind != Kind::Table && chart.marks.iter().any(|mark| !mark.claimed.is_empty()) {
        notes.push("A dashed line marks the claim.".to_owned());
    }
    if *kind == Kind::Bars && chart.marks.iter().any(|mark| mark.value.is_err()) {
        notes.push("A cross or a word stands where there is no value.".to_owned());
    }
    let title = format!("{}.", title.trim_end_matches('.'));
    [title].into_iter().chain(caption.clone()).chain(notes).chain(place).collect()
}

/// A float for each body.
fn floats(name: &str, label: &str, bodies: &[String], caption: &[String]) -> String {
    let float = |(place, body): (usize, &String)| {
        let caption = match place {
            0 => format!("\\caption{{{}}}\n\\label{{{label}}}\n", latex::text(&caption.join(" "))),
            _ => format!("\\caption{{{} Continued.}}\n", latex::text(&caption[0])),
        };
        let inside =
            if name.starts_with("table") { caption + body } else { format!("{body}{caption}") };
        format!("\\begin{{{name}}}[tp]\n\\centering\n{inside}\\end{{{name}}}\n")
    };
    let floats: String = bodies.iter().enumerate().map(float).collect();
    format!("% Needs \\usepackage{{graphicx}}, and this folder in \\graphicspath.\n{floats}")
}
