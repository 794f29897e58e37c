//! A chart as a picture. Text is measured and laid out first, so none is clipped or overlaps.

mod axis;
mod bars;
mod grid;
mod lines;
mod palette;
mod pdf;
pub mod render;
pub mod scene;

use axis::Axis;
pub use palette::Palette;
pub use pdf::pdf;
use scene::{ALERT, Align, HEADING, INK, LABEL, MUTED, NOTE, Point, Scene, TITLE};

use super::chart::{Chart, Mark};
use super::latex;
use crate::analysis::quantity::Tag;
use crate::format::group_by;
use crate::spec::language::Kind;

const WIDTH: f64 = 920.0;
const MARGIN: f64 = 20.0;
const PRINT_MARGIN: f64 = 2.0;
/// In less than this, panels stand in one column.
const TWO_COLUMNS: f64 = 700.0;
const BETWEEN_PANELS: f64 = 30.0;

/// The marks that share a pair of axes.
struct Panel<'a> {
    /// Empty where the axis' caption says it all.
    title: &'a str,
    marks: Vec<&'a Mark>,
    /// The width of the whole figure.
    room: f64,
}

impl Panel<'_> {
    /// What the axis of values shows, less what the title or the series' names already say.
    fn caption(&self, chart: &Chart, axis: &Axis) -> String {
        let measure = chart.measure(self.marks[0]);
        let several = self.marks.iter().any(|mark| mark.measure != self.marks[0].measure);
        let is_named = several || self.title.starts_with(&measure.label);
        let caption = axis.caption(if is_named { "" } else { &measure.label }, &measure.unit);
        caption.trim_start_matches([',', ' ']).to_owned()
    }

    /// Several panels stand in two columns, if there is room.
    fn width(&self, panels: usize) -> f64 {
        let is_halved = panels > 1 && self.room >= TWO_COLUMNS;
        if is_halved { (self.room - BETWEEN_PANELS) / 2.0 } else { self.room }
    }

    /// The values that are claimed for what it shows.
    fn claimed<'c>(&'c self, chart: &'c Chart) -> impl Iterator<Item = f64> + 'c {
        let shows = |measure: usize| self.marks.iter().any(|mark| mark.measure == measure);
        chart.claimed.iter().filter(move |(measure, _)| shows(*measure)).map(|(_, value)| *value)
    }

    /// Whether its values get a logarithmic axis. Panels of one unit agree, so that they compare.
    fn is_log(&self, chart: &Chart) -> bool {
        let unit = &chart.measure(self.marks[0]).unit;
        let alike = chart.marks.iter().filter(|mark| chart.measure(mark).unit == *unit);
        let values = |marks: &[&Mark]| marks.iter().filter_map(|mark| mark.number()).collect();
        let panels = group_by(alike, |mark| &mark.panel);
        let mut panels = panels.iter().map(|(_, marks)| -> Vec<f64> { values(marks) });
        let is_positive = panels.clone().flatten().all(|value| value > 0.0);
        chart.figure.log.unwrap_or_else(|| is_positive && panels.any(|it| Axis::needs_log(&it)))
    }

    fn heading(&self, width: f64) -> Scene {
        let mut scene = Scene::new(width);
        scene.paragraph(self.title, HEADING);
        scene
    }
}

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

fn panels(chart: &Chart, room: f64) -> Vec<Panel<'_>> {
    let groups = group_by(&chart.marks, |mark| &*mark.panel);
    let one_measure = chart.figure.measures.len() == 1;
    let label = &*chart.figure.measures[0].label;
    let title = |title| match str::strip_prefix(title, label) {
        Some(rest) if one_measure && (rest.is_empty() || rest.starts_with(", ")) => {
            rest.trim_start_matches(", ")
        }
        _ => title,
    };
    groups.into_iter().map(|(name, marks)| Panel { title: title(name), marks, room }).collect()
}

/// A name, with room on its left for a sample of its mark.
fn legend_entry(name: &str) -> Scene {
    const SAMPLE: f64 = 28.0;
    let lines = LABEL.wrap(name, TWO_COLUMNS / 2.0 - SAMPLE);
    let height = LABEL.size * lines.len() as f64 + 1.0;
    let mut entry = Scene { height, ..Scene::new(SAMPLE + LABEL.widest(&lines)) };
    entry.lines(&lines, LABEL, Align::Left, (SAMPLE, height / 2.0));
    entry
}
