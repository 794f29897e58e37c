//! Checking what a program tells of its answer.

use std::path::Path;

use cachewalk_base::text::decode;
use cachewalk_checks::verify::{Summary, least_labels};
use cachewalk_engines::graph::{Buffer, Vertex};
use cachewalk_engines::workload::{Answer as Form, Job, Output, Precision, Values};

use super::output::number_in;
use crate::spec::peer::printed::{Answer, Printed, Verifier};

pub const WHOLE: &str = "the whole answer";

/// What a program claims of one job.
pub enum Claim {
    Whole(Output),
    Summary(Summary, f64),
}

/// Says what is wrong with a claim, if anything is.
pub type Check<'a> = &'a (dyn Fn(&Job, &Claim) -> Result<(), String> + Sync);

impl Answer {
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
        for (summary, Printed { line, number }) in &self.summaries {
            for line in output.lines().filter(|printed| printed.contains(line)) {
                let none = || format!("printed no {} in `{line}`", summary.name());
                check(job, &Claim::Summary(*summary, number_in(line, *number).ok_or_else(none)?))?;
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
            let bytes = std::fs::read(file);
            let bytes = bytes.map_err(|cause| format!("left no readable answer: {cause}"))?;
            check(job, &Claim::Whole(self.read(job, &decode(&bytes))?))?;
            return Ok(Some(WHOLE.to_owned()));
        }
        checked.dedup();
        if checked.contains(&Summary::Triangles.name()) {
            return Ok(Some(WHOLE.to_owned()));
        }
        Ok((!checked.is_empty()).then(|| format!("only a summary: {}", checked.join(" and "))))
    }

    /// A line for each vertex, in order: its value, or its index and then its value.
    pub(super) fn read(&self, job: &Job, text: &str) -> Result<Output, String> {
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
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let values: Vec<f64> = lines.enumerate().map(value).collect::<Result<_, _>>()?;
        let is_whole =
            || values.iter().all(|&x| x == f64::INFINITY || x >= 0.0 && x.fract() == 0.0);
        Ok(Output::PerVertex(match job.kind.answer() {
            Form::Components => return Ok(Output::Components(least_labels(&values).into())),
            Form::Labels if is_whole() => {
                return Ok(Output::Labels(Buffer::from_fn(values.len(), |v| values[v] as Vertex)));
            }
            Form::Count if is_whole() && values.len() == 1 => {
                return Ok(Output::Count(values[0] as u64));
            }
            Form::Distances if is_whole() => {
                Values::U64(Buffer::from_fn(values.len(), |v| values[v] as u64))
            }
            _ if job.precision == Precision::F32 => {
                Values::F32(Buffer::from_fn(values.len(), |v| values[v] as f32))
            }
            _ => Values::F64(values.into()),
        }))
    }
}
