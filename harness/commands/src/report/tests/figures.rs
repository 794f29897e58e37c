use plotters::style::{RGBColor, WHITE};

use super::{Runs, folder, runs, yaml};
use crate::analysis::experiment::Experiment;
use crate::report::chart::{Chart, Mark};
use crate::report::draw::scene::{Align, Scene, Shape};
use crate::report::draw::{self, Palette};
use crate::results::{Folder, Status};
use crate::spec::language::Figure;

const CONTENDERS: [&str; 12] = [
    "ligra",
    "segmented",
    "serial",
    "syze",
    "forkgraph",
    "graphso",
    "depgraph",
    "tuned",
    "gap",
    "segmented reorder=degree segment=2MiB bit_vector=true",
    "segmented without random access",
    "mine",
];

const EVERY_KIND: &str = r#"
- {id: bars, where: {threads: max}, geomean: true, y: {label: speed-up, value: "seconds[baseline] / seconds"}}
- {id: panels, where: {threads: max}, y: [seconds, llc_misses, cycles]}
- {id: stacked, kind: stacked, where: {threads: 1}, y: [merge_seconds, {label: other, value: seconds - merge_seconds}]}
- {id: lines, kind: lines, x: threads, y: {label: speed-up, value: "seconds[threads=1] / seconds"}}
- {id: names, kind: lines, where: {threads: 1}}
- {id: series, kind: lines, where: {threads: 1}, x: index, x_label: round, y: active}
- {id: distribution, kind: distribution, where: {threads: 1}, y: active}
- {id: heatmap, kind: heatmap, where: {threads: [1, 8]}, y: {label: time over the best, value: "seconds / min(seconds[engine=*])"}}
- {id: table, kind: table, where: {threads: 1}, y: [seconds, merge_seconds, llc_misses]}
- {id: wide, kind: table, where: {threads: 1}}
"#;

/// Cells of every sort, with a figure of every kind.
pub(super) fn showcase(contenders: usize) -> Folder {
    let mut cells = Vec::new();
    for (graph, size) in [("kron", 1.0), ("a road network with a long name", 0.004)] {
        for (contender, speed) in
            CONTENDERS[..contenders].iter().zip(1..).map(|(c, n)| (c, f64::from(n)))
        {
            for threads in [1, 2, 8] {
                let seconds = size / speed / f64::from(threads).powf(1.0 - speed / 15.0);
                let active: Vec<_> = (0..40).map(|n| 1e6 * 0.8f64.powi(n) / speed).collect();
                let cell = runs(contender, graph, seconds).threads(threads).prepared_in(speed);
                let cell = cell.with("merge_seconds", seconds / 5.0).series("active", &active);
                cells.push(match (*contender, threads) {
                    ("syze", 8) => cell.ending(Status::Timeout),
                    ("gap", _) => cell.each(|sample| sample.verified = false),
                    ("segmented without random access", _) => cell.bound(),
                    _ => cell.simulated(3e7 / speed),
                });
            }
        }
    }
    let mut folder = folder(cells);
    folder.manifest.experiments[0].figures = yaml(EVERY_KIND);
    folder
}

fn chart(folder: &Folder, figure: &serde_json::Value) -> Result<Chart, String> {
    let figure = Figure::all(figure).remove(0).unwrap();
    Chart::new(&Experiment::new(folder, &folder.manifest.experiments[0]), &figure)
}

/// Each mark as `panel | series | x | value`.
fn marks(cells: impl IntoIterator<Item = Runs>, keys: &str) -> Vec<String> {
    let chart = chart(&folder(cells), &yaml(&format!("{{id: a, {keys}}}"))).unwrap();
    let describe = |m: &Mark| [&m.panel, &m.series, &m.x, &chart.show(m)].map(|s| &**s).join(" | ");
    chart.marks.iter().map(describe).collect()
}

/// The text, and its left, top, right and bottom.
fn text_boxes(scene: &Scene) -> Vec<(&str, [f64; 4])> {
    let mut boxes = Vec::new();
    for (shape, points) in &scene.shapes {
        let Shape::Text(text, font, align) = shape else { continue };
        let ((x, y), width, half) = (points[0], font.width(text), font.size * 0.45);
        let left = match align {
            Align::Left => x,
            Align::Centre => x - width / 2.0,
            Align::Right => x - width,
        };
        boxes.push((&**text, [left, y - half, left + width, y + half]));
    }
    boxes
}

fn assert_legible(folder: &Folder, figure: &serde_json::Value) {
    let (id, chart) = (&figure["id"], chart(folder, figure).unwrap());
    let palette = Palette::new(CONTENDERS.into_iter());
    assert_apart(id, &draw::scene(&chart, &palette, "a machine"));
    for width in [380.0, 800.0].into_iter().filter(|&it| it > 400.0 || draw::suits_a_column(&chart))
    {
        let pages = |may_stand| match figure["kind"] == "table" {
            true => draw::printed_table(&chart.printed_table(true), (width, 730.0)),
            false => draw::printed(&chart, &palette, (width, 730.0), may_stand),
        };
        for page in [true, false].into_iter().flat_map(pages) {
            assert_apart(id, &page);
            assert!(page.width <= 1.05 * width, "{id} would shrink: {} of {width}", page.width);
        }
    }
}

fn assert_apart(id: &serde_json::Value, scene: &Scene) {
    let boxes = text_boxes(scene);
    assert!(boxes.len() > 3, "{id} is empty");
    for (place, (text, a)) in boxes.iter().enumerate() {
        let inside = a[0].min(a[1]) >= 0.0 && a[2] <= scene.width && a[3] <= scene.height;
        assert!(inside, "{id}: `{text}` is clipped");
        for (other, b) in &boxes[..place] {
            let apart = a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1];
            assert!(apart, "{id}: `{text}` overlaps `{other}`");
        }
    }
}

#[test]
fn no_text_is_clipped_or_overlaps_with_2_or_12_series() {
    for folder in [2, 12].map(showcase) {
        for figure in folder.manifest.experiments[0].figures.as_array().unwrap() {
            assert_legible(&folder, figure);
        }
    }
}

#[test]
fn extreme_values_fit_every_kind_of_figure() {
    let kinds = ["bars", "stacked", "lines", "distribution", "heatmap", "table"];
    for values in [[0.0, 0.0], [-3.0, 2.0], [-5.0, -4.0], [1.0, 1.0], [1e-300, 1e300], [0.0, 1e9]] {
        let folder = folder(
            [0, 1].map(|n| runs("ligra", &"g".repeat(1 + 150 * n), 1.0).with("v", values[n])),
        );
        for (kind, log) in kinds.iter().flat_map(|kind| [(kind, false), (kind, *kind != "stacked")])
        {
            let figure = yaml(&format!("{{id: {kind}, kind: {kind}, y: v, log: {log}}}"));
            assert_legible(&folder, &figure);
        }
    }
}

/// The colour, left and right of each bar.
fn bars(chart: &Chart) -> Vec<(RGBColor, f64, f64)> {
    let scene = draw::scene(chart, &Palette::new(CONTENDERS.into_iter()), "");
    let bar = |(shape, points): &(Shape, Vec<(f64, f64)>)| match shape {
        Shape::Rectangle(colour) if *colour != WHITE => Some((*colour, points[0].0, points[1].0)),
        _ => None,
    };
    scene.shapes.iter().filter_map(bar).collect()
}

#[test]
fn a_slowdown_points_away_from_a_gain_and_settings_differ_in_colour() {
    let cells = [("ligra", 1.0), ("depgraph a", 30.0), ("depgraph b", 0.1), ("depgraph c", 0.2)];
    let mut folder = folder(cells.map(|(contender, seconds)| runs(contender, "g", seconds)));
    folder.manifest.experiments[0].claims = yaml(
        "[{figure: a, says: It wins., paper_value: 25x, value: 'seconds[ligra] / seconds', at_least: 25}]",
    );
    let chart = chart(&folder, &yaml("{id: a, y: 'seconds[ligra] / seconds'}")).unwrap();
    let [even, slower, faster, other] = bars(&chart)[..] else { panic!("four bars") };
    assert!(slower.1 < even.1 && slower.2 == even.1 && faster.1 == even.1 && faster.2 > even.2);
    assert!(slower.0 != faster.0 && faster.0 != other.0 && other.0 != slower.0);
    assert_eq!(chart.claims, ["Paper: It wins. (25x)"]);
}

#[test]
fn a_picture_names_its_paper_and_a_claims_line_marks_only_its_cells() {
    let mut folder = folder(["ligra", "forkgraph", "serial"].map(|name| runs(name, "g", 1.0)));
    folder.manifest.experiments[0].claims = yaml(
        "[{figure: forkgraph-fig11, paper_value: 25x, where: {contender: forkgraph},
           value: 'seconds[ligra]/seconds', at_least: 25}]",
    );
    for kind in ["bars", "lines"] {
        let figure = format!(
            "{{id: forkgraph-fig11, title: Gains, kind: {kind}, x: contender, y: 'seconds[ligra] / seconds'}}"
        );
        let chart = chart(&folder, &yaml(&figure)).unwrap();
        let claimed: Vec<_> = chart.marks.iter().map(|mark| &mark.claimed[..]).collect();
        assert_eq!(claimed, [&[][..], &[25.0], &[]]);
        let scene =
            crate::report::draw::scene(&chart, &crate::report::gallery::palette(&folder), "");
        let svg = crate::report::draw::render::svg(&scene).unwrap();
        for words in ["ForkGraph, Fig. 11: Gains", "Fork-Processing", "claimed: 25"] {
            assert_eq!(svg.matches(words).count(), 1, "{words} in {kind}");
        }
    }
}

#[test]
fn an_engines_colour_goes_to_its_namesake() {
    let colours = |contenders: &[&str]| {
        let folder = folder(contenders.iter().map(|contender| runs(contender, "g", 1.0)));
        let chart = chart(&folder, &yaml("{id: a}")).unwrap();
        bars(&chart).into_iter().map(|bar| bar.0).collect::<Vec<_>>()
    };
    assert!(colours(&["graphso cached", "graphso"])[1] == colours(&["graphso"])[0]);
}

#[test]
fn a_wild_interval_is_cut() {
    let folder = folder([runs("ligra", "g", 4.0), runs("syze", "g", 1.0)]);
    let mut chart = chart(&folder, &yaml("{id: a}")).unwrap();
    for (high, end) in [(7.0, 7.0), (90.0, 8.0)] {
        chart.marks[1].value.as_mut().unwrap().high = Some(high);
        assert_eq!(chart.whisker(&chart.marks[1])[1], end);
        assert_eq!(chart.cuts_whisker(&chart.marks[1]), high > end);
    }
}

#[test]
fn panels_of_one_unit_share_a_kind_of_axis() {
    let cells = [("wide", 1.0, 900.0), ("narrow", 1.0, 2.0)];
    let cells = cells.into_iter().flat_map(|(g, a, b)| [runs("ligra", g, a), runs("syze", g, b)]);
    let chart = chart(&folder(cells), &yaml("{id: a, x: contender, panels: graph}")).unwrap();
    let scene = draw::scene(&chart, &Palette::new(CONTENDERS.into_iter()), "");
    assert_eq!(
        text_boxes(&scene).iter().filter(|(text, _)| text.ends_with("log scale")).count(),
        2
    );
    assert!(bars(&chart).is_empty(), "a logarithmic time is a dot");
}

#[test]
fn nothing_is_pooled_unasked() {
    let cells = || [runs("ligra", "g", 4.0), runs("ligra", "g", 9.0).threads(1)];
    let apart = ["time, 2 threads | ligra | g | 4 s", "time, 1 thread | ligra | g | 9 s"];
    assert_eq!(marks(cells(), ""), apart);
    assert_eq!(marks(cells(), "combine: mean"), ["time | ligra | g | 6.50 s"]);
}

#[test]
fn a_swept_option_is_one_line_and_the_baseline_a_level() {
    let syze = |size: &str| runs(&format!("syze {size}"), "g", 2.0).with("option_chunk", size);
    assert_eq!(
        marks(
            [runs("ligra", "g", 4.0), syze("1MiB"), syze("2MiB")],
            "kind: lines, x: option_chunk"
        ),
        ["time | ligra |  | 4 s", "time | syze | 1MiB | 2 s", "time | syze | 2MiB | 2 s"]
    );
}

#[test]
fn the_best_of_a_sweep_is_neither_a_bound_nor_a_wrong_answer() {
    let cells = [
        runs("syze a", "g", 3.0),
        runs("syze b", "g", 2.0).bound(),
        runs("syze c", "g", 1.0).ending(Status::Wrong),
    ];
    assert_eq!(marks(cells, "series: engine, combine: min"), ["time | syze | g | 3 s‡"]);
}

#[test]
fn only_a_complete_series_gets_a_geometric_mean() {
    let failed = runs("syze", "h", 1.0).ending(Status::OutOfMemory);
    let cells = [runs("ligra", "g", 1.5), runs("ligra", "h", 3.0), runs("syze", "g", 1.0), failed];
    let expected = ["time | syze | h | out of memory", "time | ligra | geomean | 2.12 s"];
    assert_eq!(marks(cells, "geomean: true")[3..], expected);
}

#[test]
fn one_series_runs_along_another_and_says_that_it_is_projected() {
    let cell = runs("syze", "g", 1.0).series("projected_gain", &[5.0, f64::NAN, 9.0]);
    let cell = cell.series("workers", &[8.0, 20.0, 64.0]);
    assert_eq!(
        marks([cell], "kind: lines, x: workers, y: {label: gain, value: projected_gain}"),
        ["gain (projected) | syze | 8 | 5", "gain (projected) | syze | 64 | 9"]
    );
}
