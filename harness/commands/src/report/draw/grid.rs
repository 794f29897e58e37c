//! Heat maps and tables.

use plotters::style::{RGBColor, WHITE};

use super::axis::extent;
use super::palette::mix;
use super::panel::Panel;
use super::scene::{ALERT, Align, Font, HEADING, INK, LABEL, MUTED, NOTE, RULE, Scene, Shape};
use crate::format::distinct;
use crate::format::table::Table;
use crate::format::unit::Unit;
use crate::report::chart::{Chart, Mark};

const PADDING: f64 = 8.0;
const WIDEST_TEXT: f64 = 300.0;
const LIGHT: RGBColor = RGBColor(0xf3, 0xf8, 0xfc);
/// Light enough for black text.
const DARK: RGBColor = RGBColor(0x4f, 0x9b, 0xd9);
const SMALL: Font = Font { size: 11.0, ..NOTE };

pub fn heat_map(chart: &Chart, panel: &Panel) -> Scene {
    let rows = distinct(panel.marks.iter().map(|mark| &*mark.series));
    let columns = distinct(panel.marks.iter().map(|mark| &*mark.x));
    let measure = chart.measure(panel.marks[0]);
    let interval = |mark: &Mark| mark.value.as_ref().map(|value| measure.unit.interval(value)).ok();
    let words = columns.iter().flat_map(|name| name.split(' '));
    let width = (HEADING.widest(panel.marks.iter().map(|mark| chart.show(mark))))
        .max(SMALL.widest(panel.marks.iter().filter_map(|mark| interval(mark))))
        .max(LABEL.widest(words).clamp(WIDEST_TEXT / 4.0, WIDEST_TEXT / 2.0))
        + 2.0 * PADDING;
    let left = LABEL.widest(&rows).min(WIDEST_TEXT) + PADDING;
    let mut scene = panel.heading((left + width * columns.len() as f64).max(panel.width(2)));
    scene.paragraph(&format!("{}; darker is greater", measure.label), NOTE.in_colour(INK));
    let headers: Vec<_> = columns.iter().map(|name| LABEL.wrap(name, width - PADDING)).collect();
    let height = LABEL.size * headers.iter().map(Vec::len).max().unwrap_or(1) as f64 + PADDING;
    let middle = |column: usize| left + width * (column as f64 + 0.5);
    for (column, lines) in headers.iter().enumerate() {
        scene.lines(lines, LABEL, Align::Centre, (middle(column), scene.height + height / 2.0));
    }
    scene.height += height;
    for row in rows {
        let name = LABEL.wrap(row, WIDEST_TEXT);
        let height = LABEL.size * name.len().max(2) as f64 + 4.0;
        let y = scene.height + height / 2.0;
        scene.lines(&name, LABEL, Align::Right, (left - PADDING, y));
        for mark in panel.marks.iter().filter(|mark| mark.series == row) {
            let x = middle(columns.iter().position(|name| *name == mark.x).unwrap_or(0));
            let (fill, font) = style(chart, mark);
            let (across, down) = (width / 2.0 - 1.0, height / 2.0 - 1.0);
            scene.add(Shape::Rectangle(fill), [(x - across, y - down), (x + across, y + down)]);
            let interval = interval(mark).unwrap_or_default();
            let lift = if interval.is_empty() { 0.0 } else { 6.0 };
            scene.text(&chart.show(mark), font, Align::Centre, (x, y - lift));
            scene.text(&interval, SMALL.in_colour(font.colour), Align::Centre, (x, y + 8.0));
        }
        scene.height += height;
    }
    scene
}

/// Shades follow one scale in all of a measure's panels. A ratio of exactly 1 is bold, since it
/// marks what the others are compared with. Bounds are not shaded, which would rank them.
fn style(chart: &Chart, mark: &Mark) -> (RGBColor, Font) {
    let value = match &mark.value {
        Err(gap) if gap.status.is_failure() => return (WHITE, NOTE.in_colour(ALERT)),
        Ok(estimate) if !mark.bound => estimate.value,
        _ => return (WHITE, NOTE),
    };
    let peers = chart.marks.iter().filter(|other| other.measure == mark.measure && !other.bound);
    let (least, most) = extent(peers.filter_map(Mark::number)).unwrap_or((value, value));
    let log = least > 0.0 && chart.figure.log != Some(false);
    let scale = |value: f64| if log { value.ln() } else { value };
    let range = (scale(most) - scale(least)).max(f64::MIN_POSITIVE);
    let share = (scale(value) - scale(least)) / range;
    let is_reference = value == 1.0 && chart.measure(mark).unit == Unit::Ratio;
    let font = if is_reference { HEADING } else { LABEL };
    (mix(LIGHT, DARK, share), font)
}

pub fn table(table: &Table) -> Scene {
    let width = |(column, name): (usize, &String)| {
        let entries = LABEL.widest(table.rows.iter().map(|row| &row[column].text));
        let words = HEADING.widest(name.split(' ')).max(HEADING.width(name).min(120.0));
        entries.max(words).min(WIDEST_TEXT) + 8.0
    };
    with_widths(table, table.header.iter().enumerate().map(width).collect())
}

/// The table within `room`, with its columns in proportion to these numbers of characters.
pub fn table_within(table: &Table, characters: &[usize], room: f64) -> Scene {
    let text = room - 2.0 * PADDING * characters.len() as f64;
    let each = (text / characters.iter().sum::<usize>() as f64).min(HEADING.width("n"));
    with_widths(table, characters.iter().map(|&count| each * count as f64).collect())
}

fn with_widths(table: &Table, widths: Vec<f64>) -> Scene {
    let mut scene = Scene::new(widths.iter().map(|width| width + 2.0 * PADDING).sum());
    for (place, row) in table.texts().enumerate() {
        let (font, rule) = if place == 0 { (HEADING, MUTED) } else { (LABEL, RULE) };
        let texts: Vec<_> = row.iter().zip(&widths).map(|(text, w)| font.wrap(text, *w)).collect();
        let height = font.size * texts.iter().map(Vec::len).max().unwrap_or(1) as f64 + PADDING;
        let (mut left, y) = (PADDING, scene.height + height / 2.0);
        for (column, lines) in texts.iter().enumerate() {
            match table.is_numeric(column) {
                true => scene.lines(lines, font, Align::Right, (left + widths[column], y)),
                false => scene.lines(lines, font, Align::Left, (left, y)),
            }
            left += widths[column] + 2.0 * PADDING;
        }
        scene.height += height;
        scene.line(rule, (0.0, scene.height), (scene.width, scene.height));
    }
    scene
}
