//! Bars, stacked bars and boxes. They lie on their sides, so that each has its name and its value.

use plotters::style::{RGBColor, WHITE};

use super::axis::Axis;
use super::palette::{Palette, mix};
use super::panel::{Panel, legend_entry};
use super::scene::{ALERT, Align, Font, HEADING, INK, LABEL, MUTED, NOTE, RULE, Scene, Shape};
use crate::analysis::quantity::Tags;
use crate::format::unit::Unit;
use crate::format::{distinct, group_by};
use crate::report::chart::{Chart, Mark, signs};
use crate::spec::language::Kind;

const THICKNESS: f64 = 14.0;
const GAP: f64 = 6.0;
/// Longer names than this leave too little room for two panels side by side.
const NARROW_NAME: f64 = 170.0;
/// The most of a figure's width that names take.
const NAMES_SHARE: f64 = 0.37;

/// One bar: a single mark, or the parts of a stack.
struct Bar<'a> {
    /// Stands above the first bar of a group.
    heading: &'a str,
    name: &'a str,
    parts: Vec<&'a Mark>,
}

pub fn legend(chart: &Chart) -> Vec<Scene> {
    let stacked = chart.marks.iter().filter(|_| chart.figure.kind == Kind::Stacked);
    let entry = |place: usize| {
        let mut entry = legend_entry(&chart.figure.measures[place].label);
        entry.add(Shape::Rectangle(Palette::part(place)), [(10.0, 2.0), (22.0, 14.0)]);
        entry
    };
    std::collections::BTreeSet::from_iter(stacked.map(|mark| mark.measure))
        .into_iter()
        .map(entry)
        .collect()
}

pub fn panels(chart: &Chart, panels: &[Panel], palette: &Palette) -> Vec<Scene> {
    let series = distinct(chart.marks.iter().map(|mark| &*mark.series));
    let bars: Vec<_> = panels.iter().map(|panel| bars(panel, series.len() > 1)).collect();
    let names = LABEL.widest(distinct(bars.iter().flatten().map(|bar| bar.name)));
    let width = panels[0].width(if names > NARROW_NAME { 1 } else { panels.len() });
    // Where the contenders run along the axis, each bar has its name, and takes its engine's colour.
    let key = |mark: &Mark| match series.len() {
        1 => mark.engine.clone(),
        _ => Some(mark.series.clone()),
    };
    let groups = group_by(&chart.marks, |mark| key(mark));
    let colours = palette.of_series(&groups.iter().map(|(_, marks)| marks[0]).collect::<Vec<_>>());
    let colour = |mark: &Mark| {
        let own = colours[groups.iter().position(|(name, _)| *name == key(mark)).unwrap_or(0)];
        match chart.figure.kind {
            Kind::Stacked => Palette::part(mark.measure),
            _ if mark.bound && mark.engine.is_some() => mix(own, WHITE, 0.7),
            _ => own,
        }
    };
    let left = names.clamp(10.0, NAMES_SHARE * panels[0].room) + GAP;
    let draw = |(panel, bars): (&Panel, &Vec<Bar>)| {
        Plot::new(chart, panel, bars, left, width).draw(panel, width, bars, &colour)
    };
    panels.iter().zip(&bars).map(draw).collect()
}

fn bars<'a>(panel: &Panel<'a>, grouped: bool) -> Vec<Bar<'a>> {
    let mut bars = Vec::new();
    for (x, marks) in group_by(panel.marks.iter().copied(), |mark| &*mark.x) {
        let group = group_by(marks, |mark| &*mark.series).into_iter().enumerate();
        bars.extend(group.map(|(place, (series, parts))| Bar {
            heading: if grouped && place == 0 { x } else { "" },
            name: if grouped || x.is_empty() { series } else { x },
            parts,
        }));
    }
    bars
}

impl Bar<'_> {
    /// Each part that has a value, with the sum of those before it.
    fn stack(&self) -> impl Iterator<Item = (f64, &Mark)> {
        let present = self.parts.iter().filter_map(|mark| Some((mark.number()?, *mark)));
        present.scan(0.0, |sum, (value, mark)| Some((std::mem::replace(sum, *sum + value), mark)))
    }

    /// Everything that the axis must reach.
    fn reach(&self, chart: &Chart) -> impl Iterator<Item = f64> {
        self.stack().flat_map(|(start, mark)| chart.whisker(mark).map(|end| start + end))
    }

    fn label(&self, chart: &Chart) -> (String, Font) {
        let first = self.parts[0];
        match (self.stack().count(), &first.value) {
            (0, Err(gap)) if gap.status.is_failure() => (gap.word(), NOTE.in_colour(ALERT)),
            (0, _) => (chart.show(first), NOTE),
            _ if first.quartiles.is_some() => (format!("median {}", chart.show(first)), NOTE),
            (present, _) => {
                let total = self.parts.iter().filter_map(|mark| mark.number()).sum();
                let signs = signs(&Tags::union(self.parts.iter().map(|mark| &mark.tags)));
                let partly = if present < self.parts.len() { " (parts missing)" } else { "" };
                (chart.measure(first).unit.show(total) + &signs + partly, NOTE.in_colour(INK))
            }
        }
    }
}

struct Plot<'a> {
    chart: &'a Chart,
    axis: Axis,
    left: f64,
    right: f64,
    /// Where bars start. A logarithmic axis has no zero, so there a ratio's start at 1, and any
    /// other value is a dot.
    base: Option<f64>,
}

impl<'a> Plot<'a> {
    fn new(chart: &'a Chart, panel: &Panel, bars: &[Bar], left: f64, width: f64) -> Self {
        let (unit, claimed) = (&chart.measure(bars[0].parts[0]).unit, panel.claimed(chart));
        let log = chart.figure.kind != Kind::Stacked && panel.is_log(chart);
        let base = if log { (*unit == Unit::Ratio).then_some(1.0) } else { Some(0.0) };
        // An axis starts a little below the least value, to leave room for its dot.
        let values = bars.iter().flat_map(|bar| bar.reach(chart)).flat_map(|end| [0.9 * end, end]);
        let values: Vec<_> =
            values.chain(base).chain(claimed.iter().map(|(at, _)| 1.02 * at)).collect();
        let axis = Axis::of_values(&values, Some(log), unit);
        let labels = NOTE.widest(bars.iter().map(|bar| bar.label(chart).0)).max(30.0);
        let left = left.max(NOTE.width(&axis.ticks[0].1) / 2.0);
        Self { chart, axis, left, right: width - labels - GAP - 4.0, base }
    }

    fn x(&self, value: f64) -> f64 {
        self.left + self.axis.share(value) * (self.right - self.left)
    }

    fn draw(
        &self,
        panel: &Panel,
        width: f64,
        bars: &[Bar],
        colour: &dyn Fn(&Mark) -> RGBColor,
    ) -> Scene {
        let (mut scene, mut unlabelled) = (panel.heading(width), panel.claimed(self.chart));
        for bar in bars {
            if !bar.heading.is_empty() {
                scene.height += GAP + 4.0;
                scene.paragraph(bar.heading, Font { size: 14.0, ..HEADING.in_colour(MUTED) });
            }
            // A claim's label has a row of its own, above the first bar that its line crosses.
            for (value, label) in
                unlabelled.extract_if(.., |it| bar.parts[0].claimed.contains(&it.0))
            {
                let (top, half) = (scene.height, NOTE.width(&label) / 2.0);
                scene.height += NOTE.size + 2.0;
                self.rule(&mut scene, top, bar);
                let at = (self.x(value).min(width - half).max(half), top + NOTE.size / 2.0 + 1.0);
                scene.text(&label, NOTE.in_colour(ALERT), Align::Centre, at);
            }
            let name = LABEL.wrap(bar.name, NAMES_SHARE * panel.room);
            let (top, height) = (scene.height, LABEL.size * name.len().max(1) as f64 + 4.0);
            scene.height += height;
            self.rule(&mut scene, top, bar);
            let y = top + height / 2.0;
            scene.lines(&name, LABEL, Align::Right, (self.left - GAP, y));
            self.bar(&mut scene, bar, y, colour);
        }
        let y = scene.height + GAP + NOTE.size / 2.0;
        self.axis.label_across(&mut scene, |value| self.x(value), y);

        let mut caption = Scene::new(scene.width - self.left);
        caption.paragraph(&panel.caption(self.chart, &self.axis), NOTE.in_colour(INK));
        scene.place(caption, (self.left, y + NOTE.size));
        scene
    }

    /// The grid behind one bar. A ratio's is darker at 1.
    fn rule(&self, scene: &mut Scene, top: f64, bar: &Bar) {
        let even = (self.chart.measure(bar.parts[0]).unit == Unit::Ratio).then_some((1.0, MUTED));
        let even = even.filter(|_| self.axis.share(1.0) < 1.0);
        for (value, colour) in self.axis.ticks.iter().map(|tick| (tick.0, RULE)).chain(even) {
            scene.line(colour, (self.x(value), top), (self.x(value), scene.height));
        }
    }

    fn bar(&self, scene: &mut Scene, bar: &Bar, y: f64, colour: &dyn Fn(&Mark) -> RGBColor) {
        let (top, bottom) = (y - THICKNESS / 2.0, y + THICKNESS / 2.0);
        for (start, mark) in bar.stack() {
            let value = mark.number().unwrap_or(0.0);
            let bar = self.base.map(|base| (start + base, start + value));
            let Some((from, to)) = mark.quartiles.map(|all| (all[1], all[3])).or(bar) else {
                scene.add(Shape::Disc(colour(mark), 5.0), [(self.x(value), y)]);
                continue;
            };
            let [from, to] = [from.min(to), from.max(to)].map(|end| self.x(end));
            scene.add(Shape::Rectangle(colour(mark)), [(from, top), (to.max(from + 1.0), bottom)]);
            if mark.quartiles.is_some() {
                scene.add(Shape::Path(INK, 2.0), [(self.x(value), top), (self.x(value), bottom)]);
            }
        }
        for (start, mark) in bar.stack() {
            let [low, high] = self.chart.whisker(mark).map(|end| self.x(start + end));
            if high > low {
                scene.line(INK, (low, y), (high, y));
                scene.line(INK, (low, y - 3.0), (low, y + 3.0));
                let back = if self.chart.cuts_whisker(mark) { high - 5.0 } else { high };
                scene.add(Shape::Path(INK, 1.0), [(back, y - 3.0), (high, y), (back, y + 3.0)]);
            }
        }
        let end = bar.reach(self.chart).map(|value| self.x(value));
        let end = end.fold(self.x(self.base.unwrap_or(0.0)), f64::max);
        let mut end = if self.base.is_some() { end } else { end + 4.0 };
        let (label, font) = bar.label(self.chart);
        for x in bar.parts[0].claimed.iter().map(|&value| self.x(value)) {
            scene.dashes((ALERT, 1.5), 6.0, (x, top - 2.0), (x, bottom + 2.0));
            if (end..end + GAP + font.width(&label)).contains(&x) {
                end = x;
            }
        }
        let cleared = [(end + GAP - 2.0, top), (end + GAP + font.width(&label), bottom)];
        scene.add(Shape::Rectangle(WHITE), cleared);
        scene.text(&label, font, Align::Left, (end + GAP, y));
    }
}
