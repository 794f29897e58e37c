//! The page's pictures. The report's renderer draws the charts, and the template the rest.

use cachewalk_base::stats::Estimate;
use minijinja::{Value, context};

use crate::explain::sentences::{percent, seconds};
use crate::format::unit::Unit;
use crate::report::chart::{Chart, Guide, Mark};
use crate::report::draw::{self, Palette};
use crate::report::list;
use crate::results::explanation::{Bound, Explanation, Lane, Timeline};
use crate::spec::language::{Figure, Kind, Measure};

/// Activities beyond this many share one colour.
const COLOURED: usize = 6;

fn chart(kind: Kind, labels: &[&str], unit: &Unit, marks: Vec<Mark>) -> Chart {
    let mut figure = Figure { kind, title: String::new(), ..Figure::default_for("") };
    let measure = |label: &&str| Measure {
        label: (*label).to_owned(),
        unit: unit.clone(),
        ..figure.measures[0].clone()
    };
    figure.measures = labels.iter().map(measure).collect();
    figure.log = Some(false);
    Chart::of_marks(figure, marks)
}

/// Nothing, if it has no marks. The renderer has escaped the text in it.
fn drawn(chart: &Chart) -> Option<Value> {
    chart.marks.first()?;
    let scene = draw::scene(chart, &Palette::new([].into_iter()), "");
    draw::render::svg(&scene).ok().map(Value::from_safe_string)
}

/// For each contender, bars of its measured time, its projected time by cause, and its limit.
pub fn bounds(explanation: &Explanation) -> Option<Value> {
    let labels = [&Bound::ALL.map(Bound::name)[..], &["measured", "streaming limit"]].concat();
    let mut marks = Vec::new();
    for contender in &explanation.contenders {
        let Some(time) = contender.seconds else { continue };
        let mut add = |series: &str, measure, seconds| {
            let (x, series) = (contender.name.clone(), series.to_owned());
            marks.push(Mark { x, series, measure, ..Mark::new(Ok(Estimate::point(seconds))) });
        };
        add("measured", Bound::ALL.len(), time);
        let projected = match contender.explains_time {
            Some(false) => "projected, which does not explain the time",
            _ => "projected",
        };
        let parts = Bound::ALL.map(|cause| contender.part(cause)).into_iter().enumerate();
        parts.filter(|(_, part)| *part > 0.0).for_each(|(cause, part)| add(projected, cause, part));
        if let Some(limit) = contender.streaming_limit_seconds.filter(|limit| *limit > 0.0) {
            let name = format!("limit: the run takes {:.1} times as long", time / limit);
            add(&name, Bound::ALL.len() + 1, limit);
        }
    }
    drawn(&chart(Kind::Stacked, &labels, &Unit::Seconds, marks))
}

/// Two panels over the size of the cache: random misses, and all misses.
pub fn curve(explanation: &Explanation) -> Option<Value> {
    let labels = ["Random misses per edge (simulated)", "All misses per edge (simulated)"];
    let (asked, machine) = (explanation.llc_bytes, explanation.machine_llc_bytes);
    let (mut marks, mut guides) = (Vec::new(), Vec::new());
    for (measure, panel) in labels.into_iter().enumerate() {
        for contender in &explanation.contenders {
            marks.extend(contender.miss_curve.iter().map(|point| {
                let misses = [point.random_misses, point.llc_misses][measure];
                Mark {
                    panel: panel.to_owned(),
                    series: contender.name.clone(),
                    x: point.llc_bytes.to_string(),
                    position: Some(point.llc_bytes as f64),
                    measure,
                    ..Mark::new(Ok(Estimate::point(misses / explanation.edge_passes.max(1) as f64)))
                }
            }));
        }
        let sizes = [(machine, "this machine"), (asked, "modelled")];
        guides.extend(sizes[..if asked == machine { 1 } else { 2 }].iter().map(
            |&(bytes, name)| Guide {
                panel: panel.to_owned(),
                x: bytes as f64,
                name: name.to_owned(),
            },
        ));
    }
    let lines = chart(Kind::Lines, &labels, &Unit::Plain, marks);
    drawn(&Chart { guides, x_label: "last-level cache".into(), x_unit: Unit::Bytes, ..lines })
}

/// A lane for each thread, in which a bar's height is the share of its time spent working.
pub fn timeline(timeline: &Timeline) -> Value {
    let paint = |activity: usize| {
        let plotters::style::RGBColor(red, green, blue) = Palette::nth(activity.min(COLOURED));
        format!("#{red:02x}{green:02x}{blue:02x}")
    };
    let lane = |lane: &Lane| {
        let mut start = 0;
        let bars = lane.slots.chunk_by(|a, b| a == b).filter_map(|same| {
            let ((busy, activity), x) = (same[0], start);
            start += same.len();
            let name = timeline.activities.get(activity?)?;
            Some(context! { x, width => same.len(), height => format!("{busy:.2}"), colour => paint(activity?), name })
        });
        context! { bars => list(bars), slots => lane.slots.len(), idle => percent(lane.idle_share) }
    };
    let names = timeline.activities.iter().map(String::as_str).take(COLOURED);
    let names = names.chain((timeline.activities.len() > COLOURED).then_some("others"));
    context! {
        lanes => list(timeline.threads.iter().map(lane)),
        legend => list(names.enumerate().map(|(place, name)| context! { name, colour => paint(place) })),
        length => seconds(Some(timeline.seconds)),
        resolution => seconds(Some(timeline.resolution_seconds)),
        by_phase => timeline.source == "phases",
    }
}

/// The frames of inferno's picture, without its script, its style and its margins.
pub fn flame(svg: &str) -> Option<Value> {
    let frames = svg[svg.find("<svg id=\"frames\"")?..].trim_end().strip_suffix("</svg>")?;
    let tops = frames
        .split("<rect ")
        .filter_map(|rest| rest.split_once(" y=\"")?.1.split('"').next()?.parse::<u32>().ok());
    let (top, bottom) = (tops.clone().min()?, tops.max()? + 16);
    // inferno has escaped the text in it.
    let frames =
        Value::from_safe_string(frames.replacen(" id=\"frames\"", " overflow=\"visible\"", 1));
    Some(context! { frames, top, height => bottom - top })
}
