//! A chart as a picture. Text is measured and laid out first, so none is clipped or overlaps.

mod axis;
mod bars;
mod grid;
mod lines;
mod palette;
pub mod render;
pub mod scene;

use axis::Axis;
pub use palette::Palette;
use scene::{ALERT, Align, HEADING, LABEL, MUTED, NOTE, Scene, TITLE};

use super::chart::{Chart, Mark};
use super::group_by;
use super::language::Kind;
use super::quantity::Tag;

const WIDTH: f64 = 920.0;
const MARGIN: f64 = 20.0;
const BETWEEN_PANELS: f64 = 30.0;

/// The marks that share a pair of axes.
struct Panel<'a> {
    /// Empty where the axis' caption says it all.
    title: &'a str,
    marks: Vec<&'a Mark>,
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

    fn heading(&self, width: f64) -> Scene {
        let mut scene = Scene::new(width);
        scene.paragraph(self.title, HEADING);
        scene
    }
}

/// `machine` goes below the chart, which may be shown far from its report.
pub fn scene(chart: &Chart, palette: &Palette, machine: &str) -> Scene {
    let panels = panels(chart);
    let (legend, plots) = match chart.figure.kind {
        Kind::Bars | Kind::Stacked | Kind::Distribution => {
            (bars::legend(chart), bars::panels(chart, &panels, palette))
        }
        Kind::Lines => {
            let pens = lines::Pens::new(chart, palette);
            (pens.legend(chart), lines::panels(chart, &panels, &pens))
        }
        Kind::Heatmap => (vec![], panels.iter().map(|one| grid::heat_map(chart, one)).collect()),
        Kind::Table => (vec![], vec![grid::table(&chart.table())]),
    };
    let mut body = Scene::new(plots.iter().map(|plot| plot.width).fold(WIDTH, f64::max));
    body.paragraph(&chart.figure.title, TITLE);
    let is_table = chart.figure.kind == Kind::Table;
    body.paragraph(if is_table { "" } else { &chart.subject }, LABEL.in_colour(MUTED));
    body.flow(legend, (18.0, 5.0));
    body.flow(plots, (BETWEEN_PANELS, 16.0));
    body.height += 12.0;
    let notes = if is_table { chart.table_notes() } else { chart.notes.clone() };
    let unoptimised = chart.marks.iter().any(|mark| mark.tags.has(Tag::Unoptimised));
    body.paragraph(&notes.join(" "), if unoptimised { NOTE.in_colour(ALERT) } else { NOTE });
    body.paragraph(machine, NOTE);
    let (width, height) = (body.width + 2.0 * MARGIN, body.height + 2.0 * MARGIN);
    let mut page = Scene { height, ..Scene::new(width) };
    page.place(body, (MARGIN, MARGIN));
    page
}

fn panels(chart: &Chart) -> Vec<Panel<'_>> {
    let groups = group_by(&chart.marks, |mark| &*mark.panel);
    let one_measure = chart.figure.measures.len() == 1;
    let label = &*chart.figure.measures[0].label;
    let title = |title| match str::strip_prefix(title, label) {
        Some(rest) if one_measure && (rest.is_empty() || rest.starts_with(", ")) => {
            rest.trim_start_matches(", ")
        }
        _ => title,
    };
    groups.into_iter().map(|(name, marks)| Panel { title: title(name), marks }).collect()
}

/// Several panels stand in two columns.
fn panel_width(panels: usize) -> f64 {
    if panels > 1 { (WIDTH - BETWEEN_PANELS) / 2.0 } else { WIDTH }
}

/// The ends of a mark's whisker.
fn ends(mark: &Mark) -> [f64; 2] {
    match (mark.quartiles, &mark.value) {
        (Some([least, .., most]), _) => [least, most],
        (None, Ok(estimate)) => {
            [estimate.low, estimate.high].map(|end| end.unwrap_or(estimate.value))
        }
        (None, Err(_)) => [0.0; 2],
    }
}

/// A name, with room on its left for a sample of its mark.
fn legend_entry(name: &str) -> Scene {
    const SAMPLE: f64 = 28.0;
    let lines = LABEL.wrap(name, WIDTH - SAMPLE);
    let height = LABEL.size * lines.len() as f64 + 1.0;
    let mut entry = Scene { height, ..Scene::new(SAMPLE + LABEL.widest(&lines)) };
    entry.lines(&lines, LABEL, Align::Left, (SAMPLE, height / 2.0));
    entry
}
