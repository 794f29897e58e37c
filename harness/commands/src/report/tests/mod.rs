//! Reports of constructed samples.

mod agreement;
mod answers;
mod expressions;
mod figures;
mod files;
mod machines;
mod printing;
mod readme;
mod verdicts;

use serde_json::{Value, json};

use crate::results::{CounterSource, ExperimentRecord, Folder, Sample, Status};

fn yaml(text: &str) -> Value {
    serde_yaml_ng::from_str(text).unwrap()
}

/// A cell's repetitions, under construction.
struct Runs(Vec<Sample>);

/// Three repetitions within 1% of `seconds`. The engine is the contender's first word.
fn runs(contender: &str, graph: &str, seconds: f64) -> Runs {
    timed(contender, graph, &[0.99 * seconds, seconds, 1.01 * seconds])
}

fn timed(contender: &str, graph: &str, times: &[f64]) -> Runs {
    let sample = |(&seconds, repetition)| Sample {
        experiment: "trial".into(),
        graph: graph.into(),
        workload: "bfs".into(),
        kind: "bfs".into(),
        engine: contender.split(' ').next().unwrap().into(),
        contender: contender.into(),
        threads: 2,
        repetition,
        verified: true,
        seconds: Some(seconds),
        ..Sample::default()
    };
    Runs(times.iter().zip(0..).map(sample).collect())
}

impl Runs {
    fn each(mut self, change: impl FnMut(&mut Sample)) -> Self {
        self.0.iter_mut().for_each(change);
        self
    }

    fn with(self, column: &str, value: impl ToString) -> Self {
        self.each(|sample| sample.set_text(column, &value.to_string()))
    }

    fn series(self, name: &str, values: &[f64]) -> Self {
        self.each(|sample| drop(sample.series.insert(name.into(), values.into())))
    }

    fn threads(self, threads: u32) -> Self {
        self.each(|sample| sample.threads = threads)
    }

    fn prepared_in(self, seconds: f64) -> Self {
        self.each(|sample| sample.prepare_seconds = Some(seconds))
    }

    fn bound(self) -> Self {
        self.each(|sample| (sample.bound, sample.verified) = (true, false))
    }

    /// Only the last repetition fails, and it keeps its time: no reader may use any of them.
    fn ending(mut self, status: Status) -> Self {
        self.0.last_mut().unwrap().status = status;
        self
    }

    /// Adds the simulated row, with a time that no reader may use.
    fn simulated(mut self, llc_misses: f64) -> Self {
        let mut row = self.0[0].clone();
        (row.counter_source, row.seconds) = (CounterSource::Simulated, Some(1e6));
        row.values.insert("llc_misses".into(), llc_misses);
        self.0.push(row);
        self
    }
}

/// One experiment, whose baseline is `ligra`.
fn folder(cells: impl IntoIterator<Item = Runs>) -> Folder {
    let mut folder = Folder::default();
    for (cell, number) in cells.into_iter().zip(0..) {
        // Unless a test says otherwise, each repetition has a worker and a heat to itself.
        let place = |sample: &mut Sample| {
            sample.cell = number;
            sample.values.entry("heat".into()).or_insert((100 * number + sample.repetition).into());
        };
        folder.samples.extend(cell.each(place).0);
    }
    let baseline = Some("ligra".to_owned());
    folder.manifest.experiments =
        vec![ExperimentRecord { name: "trial".into(), baseline, ..<_>::default() }];
    folder.manifest.build = json!({"optimised": true});
    folder
}
