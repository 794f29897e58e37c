//! Where the marks of the page's pictures go. The template draws them.

use minijinja::{Value, context};

use super::list;
use crate::explain::sentences::{percent, seconds};
use crate::format::unit::Unit;
use crate::report::draw::Palette;
use crate::results::explanation::{Bound, Contender, CurvePoint, Explanation, Lane, Timeline};

/// The plotting area of a miss curve, in the units of its picture.
const CURVE: (f64, f64) = (400.0, 220.0);
/// Activities beyond this many share one colour.
const COLOURED: usize = 6;

fn colour(place: usize) -> String {
    let plotters::style::RGBColor(red, green, blue) = Palette::nth(place);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// For each contender, bars of its measured time, its projected time by cause, and its limit.
pub fn bounds(explanation: &Explanation) -> Option<Value> {
    let timed = || explanation.contenders.iter().filter(|contender| contender.seconds.is_some());
    let longest =
        timed().flat_map(|c| [c.seconds, c.projected_seconds]).flatten().reduce(f64::max)?;
    let width = |value: f64| format!("{:.2}%", 82.0 * value / longest);
    let cause =
        |(place, cause): (usize, Bound)| context! { name => cause.name(), colour => colour(place) };
    let row = |contender: &Contender| {
        let part = |(place, cause): (usize, Bound)| {
            let value = contender.part(cause);
            context! { name => cause.name(), colour => colour(place), width => width(value), text => seconds(Some(value)) }
        };
        let bar = |value: Option<f64>| {
            value.map(|value| context! { width => width(value), text => seconds(Some(value)) })
        };
        let limit = contender.streaming_limit_seconds.filter(|limit| *limit > 0.0);
        context! {
            name => &contender.name,
            measured => bar(contender.seconds),
            projected => bar(contender.projected_seconds),
            parts => list(Bound::ALL.into_iter().enumerate().map(part)),
            unexplained => contender.explains_time == Some(false),
            limit => bar(limit),
            distance => contender.seconds.zip(limit).map(|(time, limit)| format!("{:.1}", time / limit)),
        }
    };
    let causes = Bound::ALL
        .into_iter()
        .enumerate()
        .filter(|(_, cause)| timed().any(|c| c.part(*cause) > 0.0));
    Some(context! { rows => list(timed().map(row)), causes => list(causes.map(cause)) })
}

/// Two panels over the size of the cache: random misses, and all misses.
pub fn curve(explanation: &Explanation) -> Option<Value> {
    let drawn = || explanation.contenders.iter().filter(|c| !c.miss_curve.is_empty()).enumerate();
    let sizes: Vec<_> = drawn().next()?.1.miss_curve.iter().map(|point| point.llc_bytes).collect();
    let (least, most) = ((*sizes.first()? as f64).ln(), (*sizes.last()? as f64).ln());
    let x = |bytes: u64| format!("{:.1}", CURVE.0 * ((bytes as f64).ln() - least) / (most - least));
    let size = |bytes: u64| Unit::Bytes.tick(bytes as f64);
    let panel = |title: &str, count: fn(&CurvePoint) -> f64| {
        let per_edge = |point: &CurvePoint| count(point) / explanation.edge_passes.max(1) as f64;
        let highest = drawn().flat_map(|(_, c)| &c.miss_curve).map(per_edge).fold(1e-6, f64::max);
        let power = 10f64.powf((highest / 5.0).log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|f| f * power * 5.0 >= highest).unwrap_or(10.0)
            * power;
        let steps = (highest / step).ceil();
        let y = |value: f64| format!("{:.1}", CURVE.1 * (1.0 - value / (steps * step)));
        let tick = |n: u32| context! { y => y(f64::from(n) * step), text => Unit::Plain.tick(f64::from(n) * step) };
        let point = |point: &CurvePoint| {
            let text =
                format!("{} with {}", explanation.per_edge(count(point)), size(point.llc_bytes));
            context! { x => x(point.llc_bytes), y => y(per_edge(point)), text }
        };
        let line = |(place, one): (usize, &Contender)| {
            context! { name => &one.name, colour => colour(place), points => list(one.miss_curve.iter().map(point)) }
        };
        context! { title, ticks => list((0..=steps as u32).map(tick)), lines => list(drawn().map(line)) }
    };
    // Labels need room, so of sizes that lie close only the first has one.
    let mut labelled = sizes.clone();
    labelled.dedup_by(|next, last| (*next as f64 / *last as f64).ln() < (most - least) / 7.5);
    let (asked, machine) = (explanation.llc_bytes, explanation.machine_llc_bytes);
    Some(context! {
        panels => list([
            panel("Random misses per edge", |point| point.random_misses),
            panel("All misses per edge", |point| point.llc_misses),
        ]),
        sizes => list(labelled.iter().map(|&bytes| context! { x => x(bytes), text => size(bytes) })),
        machine => x(machine),
        asked => (asked != machine).then(|| x(asked)),
    })
}

/// A lane for each thread, in which a bar's height is the share of its time spent working.
pub fn timeline(timeline: &Timeline) -> Value {
    let paint = |activity: usize| colour(activity.min(COLOURED));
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
