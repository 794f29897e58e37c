//! A chart as a picture. Text is measured and laid out first, so none is clipped or overlaps.

mod axis;
mod bars;
mod grid;
mod lines;
mod palette;
mod panel;
mod pdf;
pub mod render;
pub mod scene;

pub use palette::Palette;
use panel::{BETWEEN_PANELS, panels};
pub use pdf::pdf;
use scene::{ALERT, INK, LABEL, MUTED, NOTE, Point, Scene, TITLE};

use super::chart::Chart;
use super::latex;
use crate::analysis::quantity::Tag;
use crate::spec::language::Kind;

const WIDTH: f64 = 920.0;
const MARGIN: f64 = 20.0;
const PRINT_MARGIN: f64 = 2.0;

/// `machine` goes below the chart, which may be shown far from its report.
pub fn scene(chart: &Chart, palette: &Palette, machine: &str) -> Scene {
    let (legend, plots) = plots(chart, palette, WIDTH);
    let mut body = Scene::new(plots.iter().map(|plot| plot.width).fold(WIDTH, f64::max));
    body.paragraph(&chart.figure.title, TITLE);
    framed(body, chart, (legend, plots), machine, MARGIN)
}

/// The chart without its title, on pages of about this width and height.
pub fn printed(
    chart: &Chart,
    palette: &Palette,
    machine: &str,
    (width, height): Point,
) -> Vec<Scene> {
    let room = width - 2.0 * PRINT_MARGIN;
    let (legend, mut plots) = plots(chart, palette, room);
    if chart.figure.kind == Kind::Table {
        let parts = chart.table().parts(latex::LINE_CHARACTERS, usize::MAX, latex::PAGE_LINES);
        plots = parts.iter().map(|(part, widths)| grid::table_within(part, widths, room)).collect();
    }
    let page = |plots: &[Scene]| {
        let body = Scene::new(plots.iter().map(|plot| plot.width).fold(room, f64::max));
        framed(body, chart, (legend.clone(), plots.to_vec()), machine, PRINT_MARGIN)
    };
    let (mut pages, mut rest) = (Vec::new(), &plots[..]);
    while !rest.is_empty() {
        let fitting = (2..=rest.len()).take_while(|&count| page(&rest[..count]).height <= height);
        let first;
        (first, rest) = rest.split_at(fitting.last().unwrap_or(1));
        pages.push(page(first));
    }
    pages
}

pub fn suits_a_column(chart: &Chart) -> bool {
    !matches!(chart.figure.kind, Kind::Table | Kind::Heatmap) && panels(chart, WIDTH).len() == 1
}

/// The legend's entries, and the plots.
fn plots(chart: &Chart, palette: &Palette, room: f64) -> (Vec<Scene>, Vec<Scene>) {
    let panels = panels(chart, room);
    match chart.figure.kind {
        Kind::Bars | Kind::Stacked | Kind::Distribution => {
            (bars::legend(chart), bars::panels(chart, &panels, palette))
        }
        Kind::Lines => {
            let pens = lines::Pens::new(chart, palette);
            (pens.legend(chart), lines::panels(chart, &panels, &pens))
        }
        Kind::Heatmap => (vec![], panels.iter().map(|one| grid::heat_map(chart, one)).collect()),
        Kind::Table => (vec![], vec![grid::table(&chart.table())]),
    }
}

/// Adds the plots below whatever `body` has, with all that must be said of them, and a margin.
fn framed(
    mut body: Scene,
    chart: &Chart,
    (legend, plots): (Vec<Scene>, Vec<Scene>),
    machine: &str,
    margin: f64,
) -> Scene {
    let is_table = chart.figure.kind == Kind::Table;
    body.paragraph(if is_table { "" } else { &chart.subject }, LABEL.in_colour(MUTED));
    body.flow(legend, (18.0, 5.0));
    body.flow(plots, (BETWEEN_PANELS, 16.0));
    body.height += 12.0;
    for claim in chart.claims.iter().filter(|_| !is_table) {
        body.paragraph(claim, NOTE.in_colour(INK));
    }
    let notes = if is_table { chart.table_notes() } else { chart.notes.clone() };
    let unoptimised = chart.marks.iter().any(|mark| mark.tags.has(Tag::Unoptimised));
    body.paragraph(&notes.join(" "), if unoptimised { NOTE.in_colour(ALERT) } else { NOTE });
    body.paragraph(machine, NOTE);
    let (width, height) = (body.width + 2.0 * margin, body.height + 2.0 * margin);
    let mut page = Scene { height, ..Scene::new(width) };
    page.place(body, (margin, margin));
    page
}
