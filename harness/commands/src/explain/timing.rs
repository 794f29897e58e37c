//! The contenders' times and speed-ups: measured by `run`, and analysed as a report's are.

use std::time::Duration;

use cachewalk_base::stats::Estimate;

use super::request::Profiler;
use crate::analysis::cell::Cell as Analysed;
use crate::results::explanation::{Explanation, Ratio};
use crate::results::{Sample, Status};
use crate::spec::{Cell, Counting, Repetitions};

/// A workload of this many edge passes runs for seconds.
const LONG: u64 = 1 << 30;

/// Numbers the cells, and has them timed as `repetitions: settled` begins: after a warm-up, each
/// fresh worker takes a few turns, and disturbed ones are made up for. A long run gains nothing from
/// a warm-up, and gets only the three workers that an interval needs.
pub fn set_method(cells: &mut [Cell], edge_passes: u64) {
    let (warmup, workers) = if edge_passes < LONG { (1, 4) } else { (0, 3) };
    for (cell, id) in cells.iter_mut().zip(0..) {
        (cell.id, cell.method.warmup, cell.method.counting) = (id, warmup, Counting::IfPossible);
        cell.method.repetitions =
            Repetitions { until_settled: Some(Duration::ZERO), ..Repetitions::exactly(workers) };
    }
}

/// Fills in a contender's times from the samples of its cell, none of which failed.
pub fn fill_in(profiler: &mut Profiler<'_>, place: usize, rows: &[Sample]) {
    let (cell, contender) = (analyse(rows), &mut profiler.explanation.contenders[place]);
    contender.timings = cell.samples.iter().filter_map(|row| row.seconds).collect();
    contender.seconds = cell.median("seconds");
    contender.prepare_seconds = cell.median("prepare_seconds");
    contender.edges_visited = cell.median("edges_visited");
    contender.bytes_read = cell.median("bytes_read");
    contender.hardware_misses = cell.median("llc_misses");
    contender.skips_work = cell.is_bound();
    if cell.was_contended() {
        profiler.note("Other programs held the CPUs during many runs, so times, idle shares and projections are distorted; run it again on an idle machine.".into());
    }
}

/// Fails each contender of which a sample failed, and notes if the others did not all take turns.
pub fn review(profiler: &mut Profiler<'_>, samples: &[Vec<Sample>]) {
    let mut heats = Vec::new();
    for (place, rows) in samples.iter().enumerate() {
        match rows.iter().find(|row| row.status != Status::Ok) {
            Some(Sample { status, message, .. }) => {
                let message = message.as_deref().unwrap_or_default();
                profiler.fail(place, format!("{}: {message}", status.name()));
            }
            None => heats.push(rows[0].heat()),
        }
    }
    if heats.iter().any(|heat| *heat != heats[0]) {
        profiler.note("The contenders did not all fit in memory together, so not all of them took turns with each other.".into());
    }
}

/// Gives the slower contender of each pair its time over the faster one's.
pub fn compare(explanation: &mut Explanation, samples: &[Vec<Sample>]) {
    let fastest = explanation.ranked().first().copied();
    for [fast, slow] in explanation.pairs() {
        let contender = &mut explanation.contenders[slow];
        *match Some(fast) == fastest {
            true => &mut contender.time_over_fastest,
            false => &mut contender.time_over_fastest_setting,
        } = time_ratio(&samples[slow], &samples[fast]);
    }
}

fn time_ratio(above: &[Sample], below: &[Sample]) -> Option<Ratio> {
    let [above, below] = [above, below].map(|rows| analyse(rows).number("seconds").ok());
    let Estimate { value, low, high } = above?.over(below?).estimate();
    Some(Ratio { value, low: low?, high: high? })
}

/// Disturbed runs that were made up for are left out. The number of workers was fixed, so the
/// interval need not allow for stopping early.
fn analyse(rows: &[Sample]) -> Analysed<'_> {
    let (setting, samples) = (Default::default(), rows.iter().collect());
    let all = Analysed {
        setting,
        samples,
        optimised: true,
        sequential: true,
        group: 0,
        cpus: None,
        usable_llc: None,
    };
    Analysed { samples: all.counted(false), sequential: false, ..all }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A worker for each of these times, which takes it in each of five turns.
    fn samples(times: [f64; 4]) -> Vec<Sample> {
        let sample = |run: usize| Sample {
            seconds: Some(times[run / 5]),
            values: [("heat", run / 5), ("turn", run % 5)]
                .map(|(k, v)| (k.into(), v as f64))
                .into(),
            ..Sample::default()
        };
        (0..20).map(sample).collect()
    }

    #[test]
    fn a_speed_up_is_paired_by_turn_and_its_interval_is_over_workers() {
        // The machine's drift falls on both, and cancels.
        let drifting = time_ratio(&samples([2.0, 4.0, 3.0, 6.03]), &samples([1.0, 2.0, 1.5, 3.0]));
        let Ratio { value, low, high } = drifting.unwrap();
        assert!([value, low, high].iter().all(|end| (end - 2.0).abs() < 0.02));

        // Twenty runs would show a difference here. Four workers, by Student's t, do not.
        let lucky = time_ratio(&samples([1.0, 1.0, 1.44, 1.44]), &samples([1.0; 4])).unwrap();
        let reach = (3.182 * 1.2f64.ln() / 3f64.sqrt()).exp();
        assert!((lucky.low - 1.2 / reach).abs() < 1e-3 && (lucky.high - 1.2 * reach).abs() < 1e-3);
    }
}
