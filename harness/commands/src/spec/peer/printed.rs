//! Where a program's times and answers are in what it prints.

use cachewalk_checks::verify::Summary;
use cachewalk_engines::workload::{Answer as Form, Kind};

use crate::spec::decode::{Decoder, Keys, choice, flag, record, text, whole};

/// A number on each line that holds `line`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Printed {
    pub line: String,
    pub number: Place,
}

/// Which number of a line is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Place {
    First,
    #[default]
    Last,
}

/// Where a round's time is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Time {
    pub printed: Printed,
    /// Marks a line whose time is taken off the next round's.
    pub less: Option<String>,
    /// How many of its unit make a second.
    pub per_second: f64,
    /// Whether the program runs one round of its own first, without printing its time.
    pub warms_itself: bool,
    /// How many rounds a program prints that does not take `{rounds}`.
    pub rounds: u32,
}

/// What a program tells of its answer: all of it, a summary, or its own verifier's word.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    pub summaries: Vec<(Summary, Printed)>,
    pub verifier: Option<Verifier>,
    /// What stands in the file `{answer}` for a vertex that was not reached, beside `inf`.
    pub unreached: Option<String>,
}

/// Each line that holds `line` must hold `passes` too.
#[derive(Clone, Debug, PartialEq)]
pub struct Verifier {
    pub line: String,
    pub passes: String,
}

/// Any scalar as it was typed, even `null`, which a program may take or print.
pub fn verbatim<'a>() -> Decoder<'a, String> {
    Decoder::new(
        || text().schema(),
        |node| node.scalar().map_or_else(|| node.text(), |scalar| Ok(scalar.typed.clone())),
    )
}

fn marker<'a>() -> Decoder<'a, String> {
    verbatim().ensure(|text| !text.is_empty(), "the text to look for is empty")
}

impl Printed {
    fn declare(keys: &mut Keys) -> Self {
        let places = choice(&[("first", Place::First), ("last", Place::Last)]);
        Self { line: keys.required("line", marker()), number: keys.or_default("number", places) }
    }
}

impl Time {
    pub(super) fn declare(keys: &mut Keys) -> Self {
        let units = choice(&[("s", 1.0), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)]);
        Self {
            printed: Printed::declare(keys),
            less: keys.optional("less", marker()),
            per_second: keys.optional("unit", units).unwrap_or(1.0),
            warms_itself: keys.or_default("warms_itself", flag()),
            rounds: keys.optional("rounds", whole(1, 1_000_000)).unwrap_or(1),
        }
    }
}

impl Answer {
    pub(super) fn declare(keys: &mut Keys) -> Self {
        let summaries = [
            ("reached", Summary::Reached),
            ("components", Summary::Components),
            ("greatest_distance", Summary::GreatestDistance),
            ("triangles", Summary::Triangles),
        ];
        let printed =
            |(key, summary)| Some((summary, keys.optional(key, record(Printed::declare))?));
        let verifier = record(|keys| Verifier {
            line: keys.required("line", marker()),
            passes: keys.required("passes", marker()),
        });
        Self {
            summaries: summaries.into_iter().filter_map(printed).collect(),
            verifier: keys.optional("verifier", verifier),
            unreached: keys.optional("unreached", verbatim()),
        }
    }

    /// `is_batch` says that one process runs many sources, and `has_file` that it takes `{answer}`.
    pub(super) fn validate(
        &self,
        kind: Kind,
        is_batch: bool,
        has_file: bool,
    ) -> Result<(), String> {
        if let Some((summary, _)) = self.summaries.iter().find(|(summary, _)| !summary.fits(kind)) {
            return Err(format!("`{kind}` has no {}", summary.name()));
        }
        let has_values = kind.answer() != Form::Other;
        match has_file || !self.summaries.is_empty() {
            true if is_batch => Err("of a program that takes `{sources}`, only `verifier`".into()),
            true if !has_values => Err(format!("of `{kind}`, only `verifier`")),
            _ => Ok(()),
        }
    }
}
