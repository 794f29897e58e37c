//! What a workload says of itself, beside its algorithm. The [catalogue](super::catalogue) lists them.

use super::{Job, Kind, Precision, Sources};
use crate::base::options::OptionSpec;
use crate::graph::Shape;

/// All that anything but an engine's schedule and the check needs to know of a workload.
#[derive(Clone, Copy)]
pub(super) struct Declaration {
    pub name: &'static str,
    pub sources: Sources,
    pub answer: Answer,
    pub parameters: &'static [Parameter],
    pub ignores_direction: bool,
    /// Whether the answer depends on the order of ids, so that it takes no `reorder`.
    pub follows_ids: bool,
    pub reads_weights: fn(&Job) -> bool,
    pub allows_negative_weights: bool,
    /// Why a job has no answer on such a graph, in words that follow the workload's name.
    pub refusal: fn(&Job, &Shape) -> Option<String>,
    pub needs: Option<Fact>,
    /// The kind that it runs from each of its sources, if it is made of such queries.
    pub query: Option<Kind>,
    /// Of a batch with this many sources, or of one job with none.
    pub cost: fn(&Job, &Shape, f64) -> Cost,
}

impl Declaration {
    /// A workload that follows arcs in their direction, ignores weights and has no parameters.
    pub const fn new(name: &'static str, sources: Sources, answer: Answer) -> Self {
        Self {
            name,
            sources,
            answer,
            parameters: &[],
            ignores_direction: false,
            follows_ids: false,
            reads_weights: |_| false,
            allows_negative_weights: false,
            refusal: |_, _| None,
            needs: None,
            query: None,
            cost: |_, _, sources| Cost::search(8.0 * sources, 32.0),
        }
    }
}

/// What a workload's answer says of each vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// Its distance from the source: a whole number unless weights are real.
    Distances,
    /// A label that it shares with its component.
    Components,
    /// The vertex that names its community.
    Labels,
    /// Nothing: the answer is one count for the graph.
    Count,
    /// Some other number.
    Numbers,
    /// The answer is not one value for each vertex.
    Other,
}

/// What [`Facts`](super::Facts) gathers for a workload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    OutDegrees,
    InWeights,
    InDegrees,
}

/// What a batch roughly takes under a plain schedule. Bytes are for each vertex.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    /// Of all its answers.
    pub answer_bytes: f64,
    /// Of one query while it runs.
    pub working_bytes: f64,
    /// One query's passes over the arcs. `None` for a search, where they depend on the schedule.
    pub passes: Option<f64>,
}

impl Cost {
    pub(super) fn new(answer_bytes: f64, working_bytes: f64, passes: f64) -> Self {
        Self { answer_bytes, working_bytes, passes: Some(passes) }
    }

    pub(super) fn search(answer_bytes: f64, working_bytes: f64) -> Self {
        Self { answer_bytes, working_bytes, passes: None }
    }
}

/// A parameter, and the way to the field of [`Job`] that holds it.
pub(super) struct Parameter {
    pub spec: OptionSpec,
    pub get: fn(&Job) -> Option<String>,
    /// Takes a value that has been checked against the domain.
    pub set: fn(&mut Job, &str),
}

/// Declares the parameter that a field of [`Job`] holds: its domain, default, help and any words.
macro_rules! parameter {
    ($field:ident, $domain:expr, $default:literal, $help:literal $(, $word:literal)*) => {{
        use $crate::base::options::OptionSpec;
        use $crate::workload::declaration::{Field, Parameter};
        Parameter {
            spec: OptionSpec::new(stringify!($field), $domain, $default, $help).words(&[$($word),*]),
            get: |job| job.$field.text(),
            set: |job, text| job.$field = Field::read(text),
        }
    }};
}
pub(super) use parameter;

/// The type of a parameter's field.
pub(super) trait Field {
    fn read(text: &str) -> Self;
    fn text(&self) -> Option<String>;
}

macro_rules! parsed {
    ($($type:ty),*) => {$(
        impl Field for $type {
            fn read(text: &str) -> Self {
                text.parse().expect("a value has been checked against its domain")
            }

            fn text(&self) -> Option<String> {
                Some(self.to_string())
            }
        }
    )*};
}
parsed!(bool, u32, u64, usize, f64);

/// `None` is `auto`.
impl Field for Option<f64> {
    fn read(text: &str) -> Self {
        text.parse().ok()
    }

    fn text(&self) -> Option<String> {
        self.map(|value| value.to_string())
    }
}

impl Field for Precision {
    fn read(text: &str) -> Self {
        if text == "f32" { Self::F32 } else { Self::F64 }
    }

    fn text(&self) -> Option<String> {
        Some(if *self == Self::F32 { "f32" } else { "f64" }.to_owned())
    }
}
