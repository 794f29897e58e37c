//! Grouped bars that stand upright, for print. Their fills differ in lightness and stripes, so they read in grey.

use super::axis::Axis;
use super::palette::Palette;
use super::panel::{Panel, legend_entry};
use super::scene::{ALERT, Align, INK, MUTED, NOTE, Point, RULE, Scene, Shape};
use crate::format::unit::Unit;
use crate::format::{distinct, group_by};
use crate::report::chart::{Chart, Mark, signs};
use crate::spec::language::Kind;

const HEIGHT: f64 = 150.0;
const STRIPE: f64 = 4.0;
const THINNEST: f64 = 6.0;
const THICKEST: f64 = 36.0;
/// The series that the fills tell apart, and the lines of a group's name.
const MOST_SERIES: usize = 8;
const MOST_LINES: usize = 3;

/// The legend's entries and the plots, if the chart is of bars and every panel's names fit below them.
pub fn plots(chart: &Chart, panels: &[Panel]) -> Option<(Vec<Scene>, Vec<Scene>)> {
    let series = distinct(chart.marks.iter().map(|mark| &*mark.series));
    if chart.figure.kind != Kind::Bars || series.len() > MOST_SERIES {
        return None;
    }
    let entry = |(place, name): (usize, &&str)| {
        let mut entry = legend_entry(name);
        fill(&mut entry, place, [(10.0, 2.0), (22.0, 14.0)]);
        entry
    };
    let legend = series.iter().enumerate().filter(|_| series.len() > 1).map(entry).collect();
    let plots = panels.iter().map(|panel| plot(chart, panel, panel.width(panels.len()), &series));
    Some((legend, plots.collect::<Option<_>>()?))
}

fn fill(scene: &mut Scene, place: usize, [(left, top), (right, bottom)]: [Point; 2]) {
    scene.add(Shape::Rectangle(Palette::shade(place)), [(left, top), (right, bottom)]);
    // The shades come round again with stripes.
    let stripes =
        (1..).map(|nth| top + STRIPE * f64::from(nth)).take_while(|y| *y < bottom && place >= 4);
    stripes.for_each(|y| scene.add(Shape::Path(INK, 0.7), [(left, y), (right, y)]));
    let outline = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
    scene.add(Shape::Path(INK, 0.7), outline);
}

fn plot(chart: &Chart, panel: &Panel, width: f64, series: &[&str]) -> Option<Scene> {
    let (unit, log) = (&chart.measure(panel.marks[0]).unit, panel.is_log(chart));
    // A logarithmic axis has no zero, so only a ratio has a place for its bars to start.
    let base = if log { (*unit == Unit::Ratio).then_some(1.0)? } else { 0.0 };
    let reach = panel
        .marks
        .iter()
        .flat_map(|mark| chart.whisker(mark).into_iter().chain(mark.claimed.clone()));
    let axis =
        Axis::of_values(&Vec::from_iter(reach.map(|it| 1.03 * it).chain([base])), Some(log), unit);
    let groups = group_by(panel.marks.iter().copied(), |mark| &*mark.x);
    let left = NOTE.widest(axis.ticks.iter().map(|tick| &tick.1)) + 5.0;
    let slot = (width - left) / groups.len() as f64;
    let thickness = (slot / (series.len() as f64 + 0.8)).min(THICKEST);
    let names = Vec::from_iter(groups.iter().map(|(name, _)| NOTE.wrap(name, slot - 2.0)));
    let lines = names.iter().map(Vec::len).max()?;
    let widest = NOTE.widest(groups.iter().flat_map(|(name, _)| name.split(' ')));
    if thickness < THINNEST || lines > MOST_LINES || widest > slot - 2.0 {
        return None;
    }

    let (mut scene, text) = (panel.heading(width), NOTE.in_colour(INK));
    scene.paragraph(&panel.caption(chart, &axis), text);
    let bottom = scene.height + NOTE.size / 2.0 + HEIGHT;
    let y = |value: f64| bottom - HEIGHT * axis.share(value);
    for (value, label) in &axis.ticks {
        scene.line(RULE, (left, y(*value)), (width, y(*value)));
        scene.text(label, text, Align::Right, (left - 4.0, y(*value)));
    }
    let even = (*unit == Unit::Ratio && axis.share(1.0) < 1.0).then_some(1.0);
    even.into_iter()
        .chain([base])
        .for_each(|level| scene.line(MUTED, (left, y(level)), (width, y(level))));
    for (place, ((_, marks), name)) in groups.iter().zip(&names).enumerate() {
        let middle = left + slot * (place as f64 + 0.5);
        scene.lines(
            name,
            text,
            Align::Centre,
            (middle, bottom + 3.0 + NOTE.size * name.len() as f64 / 2.0),
        );
        for mark in marks {
            let place = series.iter().position(|name| *name == mark.series)?;
            let start = middle + thickness * (place as f64 - series.len() as f64 / 2.0);
            bar(&mut scene, chart, mark, place, [start, start + thickness], &|value| {
                y(value.unwrap_or(base))
            });
        }
    }
    scene.height = bottom + 4.0 + NOTE.size * lines as f64;
    Some(scene)
}

/// `y` gives the place of a value, or of the bars' start.
fn bar(
    scene: &mut Scene,
    chart: &Chart,
    mark: &Mark,
    place: usize,
    [left, right]: [f64; 2],
    y: &dyn Fn(Option<f64>) -> f64,
) {
    let middle = left.midpoint(right);
    let Some(value) = mark.number() else {
        // It has no value, which an empty place would pass off as a small one.
        return scene.text(
            "×",
            NOTE.in_colour(ALERT),
            Align::Centre,
            (middle, y(None) - NOTE.size / 2.0),
        );
    };
    let (end, start) = (y(Some(value)), y(None));
    fill(scene, place, [(left, end.min(start)), (right, end.max(start))]);
    let [low, high] = chart.whisker(mark).map(|end| y(Some(end)));
    if low > high {
        let back = if chart.cuts_whisker(mark) { high + 4.0 } else { high };
        scene.line(INK, (middle, low), (middle, high));
        scene.line(INK, (middle - 2.0, low), (middle + 2.0, low));
        scene.add(
            Shape::Path(INK, 1.0),
            [(middle - 2.0, back), (middle, high), (middle + 2.0, back)],
        );
    }
    scene.text(
        &signs(&mark.tags),
        NOTE,
        Align::Centre,
        (middle, high.min(start) - NOTE.size / 2.0),
    );
    for &claimed in &mark.claimed {
        scene.dashes(
            (ALERT, 1.5),
            4.0,
            (left - 2.0, y(Some(claimed))),
            (right + 2.0, y(Some(claimed))),
        );
    }
}
