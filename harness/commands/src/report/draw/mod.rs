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
mod upright;

pub use palette::Palette;
use panel::{BETWEEN_PANELS, panels};
pub use pdf::pdf;
use scene::{ALERT, INK, LABEL, MUTED, NOTE, Point, Scene, TITLE};

use super::chart::Chart;
use super::latex;
use crate::analysis::quantity::Tag;
use crate::format::table::Table;
use crate::format::{distinct, group_by};
use crate::spec::language::Kind;

const WIDTH: f64 = 920.0;
const MARGIN: f64 = 20.0;
const PRINT_MARGIN: f64 = 2.0;
const BETWEEN_ENTRIES: Point = (18.0, 5.0);

/// `machine` goes below the chart, which may be shown far from its report.
pub fn scene(chart: &Chart, palette: &Palette, machine: &str) -> Scene {
    let (legend, plots) = plots(chart, palette, WIDTH);
    let mut body = Scene::new(plots.iter().map(|plot| plot.width).fold(WIDTH, f64::max));
    let is_table = chart.figure.kind == Kind::Table;
    body.paragraph(&chart.figure.title, TITLE);
    body.paragraph(if is_table { "" } else { &chart.subject }, LABEL.in_colour(MUTED));
    body.flow(legend, BETWEEN_ENTRIES);
    body.flow(plots, (BETWEEN_PANELS, 16.0));
    body.height += 12.0;
    for claim in chart.claims.iter().filter(|_| !is_table) {
        body.paragraph(claim, NOTE.in_colour(INK));
    }
    let notes = if is_table { chart.table_notes() } else { chart.notes.clone() };
    body.paragraph(
        &notes.join(" "),
        if is_unoptimised(chart) { NOTE.in_colour(ALERT) } else { NOTE },
    );
    body.paragraph(machine, NOTE);
    framed(body, MARGIN)
}

/// The plots alone, on pages of about this width and height. Bars stand upright if they may and fit.
pub fn printed(
    chart: &Chart,
    palette: &Palette,
    (width, height): Point,
    may_stand: bool,
) -> Vec<Scene> {
    let room = width - 2.0 * PRINT_MARGIN;
    let upright = may_stand.then(|| upright::plots(chart, &panels(chart, room))).flatten();
    let (legend, plots) = upright.unwrap_or_else(|| plots(&cut_to(chart, height), palette, room));
    let page = |plots: &[Scene]| {
        let mut body = Scene::new(plots.iter().map(|plot| plot.width).fold(room, f64::max));
        body.paragraph(
            if is_unoptimised(chart) { "Unoptimised build" } else { "" },
            NOTE.in_colour(ALERT),
        );
        body.flow(legend.clone(), BETWEEN_ENTRIES);
        body.flow(plots.to_vec(), (BETWEEN_PANELS, 8.0));
        framed(body, PRINT_MARGIN)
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

/// A page for each part of the table.
pub fn printed_table(table: &Table, (width, height): Point) -> Vec<Scene> {
    let room = width - 2.0 * PRINT_MARGIN;
    let parts =
        table.parts(latex::LINE_CHARACTERS, usize::MAX, (height / (LABEL.size + 9.0)) as usize - 3);
    let page = |(part, widths): &(Table, Vec<usize>)| {
        let mut body = Scene::new(room);
        body.place(grid::table_within(part, widths, room), (0.0, 0.0));
        framed(body, PRINT_MARGIN)
    };
    parts.iter().map(page).collect()
}

/// The chart with each panel of rows cut into as many as it takes to keep within a height.
fn cut_to(chart: &Chart, height: f64) -> Chart {
    /// A bar, and what a group's heading or a heat map's row adds to that.
    const ROW: f64 = 21.0;
    let mut cut = chart.clone();
    let is_map = chart.figure.kind == Kind::Heatmap;
    for (_, marks) in group_by(&mut cut.marks, |mark| mark.panel.clone())
        .into_iter()
        .filter(|_| chart.figure.kind != Kind::Lines)
    {
        let (mut part, mut used) = (1, 0.0);
        for (_, group) in
            group_by(marks, |mark| if is_map { &mark.series } else { &mark.x }.clone())
        {
            let rows = if is_map {
                2
            } else {
                distinct(group.iter().map(|it| (&it.series, it.claimed.len()))).len()
            };
            let needed = ROW * (rows + usize::from(rows > 1 && !is_map)) as f64;
            if used > 0.0 && used + needed > height - 7.0 * ROW {
                (part, used) = (part + 1, 0.0);
            }
            used += needed;
            group
                .into_iter()
                .filter(|_| part > 1)
                .for_each(|mark| mark.panel += &format!(" (part {part})"));
        }
    }
    cut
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

fn is_unoptimised(chart: &Chart) -> bool {
    chart.marks.iter().any(|mark| mark.tags.has(Tag::Unoptimised))
}

fn framed(body: Scene, margin: f64) -> Scene {
    let (width, height) = (body.width + 2.0 * margin, body.height + 2.0 * margin);
    let mut page = Scene { height, ..Scene::new(width) };
    page.place(body, (margin, margin));
    page
}
