//! What a program tells of its answer: all of it, a summary, or its own verifier's word.

use std::path::Path;

use cachewalk_checks::verify::Summary;
use cachewalk_engines::graph::{Buffer, Vertex};
use cachewalk_engines::workload::{Job, Kind, Output, Precision, Values};
use serde::Deserialize;

use super::output::{Place, number_in};

/// The key `answer` of a workload.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    reached: Option<Printed>,
    components: Option<Printed>,
    greatest_distance: Option<Printed>,
    verifier: Option<Verifier>,
    /// What stands in the file `{answer}` for a vertex that was not reached, beside `inf`.
    unreached: Option<String>,
}

/// A number on each line that holds `line`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Printed {
    line: String,
    #[serde(default)]
    number: Place,
}

/// Each line that holds `line` must hold `passes` too.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Verifier {
    line: String,
    passes: String,
}

/// What a program claims of one job.
pub enum Claim {
    Whole(Output),
    Summary(Summary, f64),
}

/// Says what is wrong with a claim, if anything is.
pub type Check<'a> = &'a (dyn Fn(&Job, &Claim) -> Result<(), String> + Sync);

impl Answer {
    fn summaries(&self) -> impl Iterator<Item = (Summary, &Printed)> {
        let all = [
            (Summary::Reached, &self.reached),
            (Summary::Components, &self.components),
            (Summary::GreatestDistance, &self.greatest_distance),
        ];
        all.into_iter().filter_map(|(summary, printed)| Some((summary, printed.as_ref()?)))
    }

    /// `is_batch` says that one process runs many sources, and `has_file` that it takes `{answer}`.
    pub fn validate(&self, kind: Kind, is_batch: bool, has_file: bool) -> Result<(), String> {
        let lines = self.summaries().map(|(_, printed)| &printed.line);
        let mut texts = lines.chain(self.verifier.iter().flat_map(|it| [&it.line, &it.passes]));
        if texts.any(String::is_empty) {
            return Err("a text to look for is empty".into());
        }
        if let Some((summary, _)) = self.summaries().find(|(summary, _)| !summary.fits(kind)) {
            return Err(format!("`{kind}` has no {}", summary.name()));
        }
        let has_values = !matches!(
            kind,
            Kind::Ppr | Kind::Walk | Kind::Dfs | Kind::Cf | Kind::Landmarks | Kind::Ncp
        );
        match has_file || self.summaries().next().is_some() {
            true if is_batch => Err("of a program that takes `{sources}`, only `verifier`".into()),
            true if !has_values => Err(format!("of `{kind}`, only `verifier`")),
            _ => Ok(()),
        }
    }

    /// Checks all that one process tells, and returns how far that went, in words. It is `None` if
    /// the process tells nothing.
    pub fn verify(
        &self,
        job: &Job,
        output: &str,
        file: Option<&Path>,
        check: Check,
    ) -> Result<Option<String>, String> {
        let mut checked = Vec::new();
        for (summary, Printed { line, number }) in self.summaries() {
            for line in output.lines().filter(|printed| printed.contains(line)) {
                let none = || format!("printed no {} in `{line}`", summary.name());
                check(job, &Claim::Summary(summary, number_in(line, *number).ok_or_else(none)?))?;
                checked.push(summary.name());
            }
        }
        if let Some(Verifier { line, passes }) = &self.verifier {
            for line in output.lines().filter(|printed| printed.contains(line)) {
                if !line.contains(passes) {
                    return Err(format!("its own verifier says `{}`", line.trim()));
                }
                checked.push("its own verifier");
            }
        }
        if let Some(file) = file {
            let text = std::fs::read_to_string(file);
            let text = text.map_err(|cause| format!("left no readable answer: {cause}"))?;
            check(job, &Claim::Whole(self.read(job, &text)?))?;
            return Ok(Some("the whole answer".to_owned()));
        }
        checked.dedup();
        Ok((!checked.is_empty()).then(|| format!("only a summary: {}", checked.join(" and "))))
    }

    /// A line for each vertex, in order: its value, or its index and then its value.
    fn read(&self, job: &Job, text: &str) -> Result<Output, String> {
        let value = |(index, (number, line)): (usize, (usize, &str))| {
            let word = match line.split_whitespace().collect::<Vec<_>>()[..] {
                [word] => Some(word),
                [first, word] if first.parse() == Ok(index) => Some(word),
                _ => None,
            };
            let is_unreached = word.is_some() && word == self.unreached.as_deref();
            let value =
                if is_unreached { Some(f64::INFINITY) } else { word.and_then(|w| w.parse().ok()) };
            value.ok_or_else(|| {
                format!("line {number} of its answer is no value of index {index}: `{line:.80}`")
            })
        };
        let text = text.trim_start_matches('\u{feff}');
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let values: Vec<f64> = lines.enumerate().map(value).collect::<Result<_, _>>()?;
        let is_whole =
            || values.iter().all(|&x| x == f64::INFINITY || x >= 0.0 && x.fract() == 0.0);
        Ok(Output::PerVertex(match job.kind {
            Kind::Wcc => return Ok(Output::Components(least_labels(&values))),
            Kind::Bfs | Kind::Sssp if is_whole() => {
                Values::U64(Buffer::from_fn(values.len(), |v| values[v] as u64))
            }
            Kind::PageRank if job.precision == Precision::F32 => {
                Values::F32(Buffer::from_fn(values.len(), |v| values[v] as f32))
            }
            _ => Values::F64(values.into()),
        }))
    }
}

/// Names each component by the first vertex that bears its label.
fn least_labels(labels: &[f64]) -> Buffer<Vertex> {
    let mut first = std::collections::HashMap::new();
    let named = (0..).zip(labels).map(|(v, label)| *first.entry(label.to_bits()).or_insert(v));
    named.collect::<Vec<Vertex>>().into()
}
