//! Checked answers by the user's own ids: as text, or as a table with named columns.

use std::fmt::{self, Formatter};

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::graph::Vertex;
use cachewalk_engines::workload::{Job, Kind, Output, Values};
use cachewalk_graphs::Ids;

use crate::results::frame::{self, Frame};
use crate::results::inventory::unused_id;

pub struct Solution {
    pub(super) answers: Vec<(Job, Output)>,
    pub(super) ids: Ids,
    pub(super) vertices: usize,
}

#[derive(Clone, Copy)]
enum Value {
    Whole(u64),
    Single(f32),
    Real(f64),
    Vertex(Vertex),
}

/// A name, and the value in each row.
type Column<'a> = (String, Box<dyn Fn(usize) -> Value + 'a>);

fn column<'a>(name: impl Into<String>, value: impl Fn(usize) -> Value + 'a) -> Column<'a> {
    (name.into(), Box::new(value))
}

impl Solution {
    /// The sources of all jobs in order, which is the order of the columns.
    pub fn sources(&self) -> Vec<String> {
        let sources = self.answers.iter().flat_map(|(job, _)| &job.sources);
        sources.map(|&source| self.label(source)).collect()
    }

    /// An id as one word: in JSON's quotes if it holds white space.
    fn label(&self, vertex: Vertex) -> String {
        let id = self.ids.name(vertex).to_string();
        if id.contains(char::is_whitespace) { serde_json::Value::from(id).to_string() } else { id }
    }

    /// The columns of a job whose answer is by vertex.
    fn columns<'a>(&self, job: &Job, output: &'a Output) -> Vec<Column<'a>> {
        let is_mixed = self.answers.iter().any(|(other, _)| other.kind != job.kind);
        let from = |source: &Vertex| match is_mixed {
            true => format!("{}_from_{}", job.kind, self.ids.name(*source)),
            false => format!("from_{}", self.ids.name(*source)),
        };
        let name = job.source().map_or(job.kind.to_string(), |source| from(&source));
        match output {
            Output::PerVertex(values) => vec![column(name, |v| value(values, v))],
            Output::Landmarks(all) => job
                .sources
                .iter()
                .zip(all)
                .map(|(source, it)| column(from(source), |v| value(it, v)))
                .collect(),
            Output::Components(labels) | Output::Labels(labels) => {
                vec![column(name, |v| Value::Vertex(labels[v]))]
            }
            Output::Factors { width, values } => (0..*width)
                .map(|at| {
                    column(format!("factor_{at}"), move |v| Value::Single(values[v * width + at]))
                })
                .collect(),
            Output::Push(push) => vec![column(name, |v| {
                let place = push.vertices.binary_search(&(v as Vertex));
                Value::Real(place.map_or(0.0, |place| push.estimates[place]))
            })],
            Output::Visits(order) if job.kind == Kind::Dfs => {
                let mut places = vec![u32::MAX; self.vertices];
                order.iter().zip(0..).for_each(|(&v, place)| places[v as usize] = place);
                let places = Values::U32(places.into());
                vec![column(name, move |v| value(&places, v))]
            }
            _ => Vec::new(),
        }
    }

    /// Each table's height and columns: one for all the answers by vertex, and one for each other.
    fn tables(&self) -> Vec<(usize, Vec<Column<'_>>)> {
        let mut tables = Vec::new();
        let mut columns: Vec<_> =
            self.answers.iter().flat_map(|(job, it)| self.columns(job, it)).collect();
        if let [(name, _)] = &mut columns[..] {
            "value".clone_into(name);
        }
        if !columns.is_empty() {
            columns.insert(0, column("vertex", |v| Value::Vertex(v as Vertex)));
            tables.push((self.vertices, columns));
        }
        tables.extend(self.answers.iter().filter_map(|(job, output)| {
            Some(match output {
                Output::Visits(visits) if job.kind == Kind::Walk => {
                    let step = column("step", |step| Value::Whole(step as u64));
                    (visits.len(), vec![step, column("vertex", |step| Value::Vertex(visits[step]))])
                }
                Output::Profile { clusters, .. } => {
                    let size = column("size", |at| Value::Whole(clusters[at].size.into()));
                    (
                        clusters.len(),
                        vec![
                            size,
                            column("conductance", |at| Value::Real(clusters[at].conductance)),
                        ],
                    )
                }
                Output::Count(count) => (1, vec![column("value", |_| Value::Whole(*count))]),
                _ => return None,
            })
        }));
        tables
    }

    /// Ids are whole numbers if all of them are spelt so, and so are values if none is infinite.
    pub fn frame(&self) -> Result<Frame> {
        let Ok([(height, columns)]) = <[_; 1]>::try_from(self.tables()) else {
            return Err(Error::input(
                "these answers make several tables, and a file holds one; solve each alone",
            ));
        };
        let id = |v| self.ids.name(v).to_string();
        let as_number =
            |id: String| id.parse::<i64>().ok().filter(|number| number.to_string() == id);
        let are_numbers = (0..self.vertices).all(|v| as_number(id(v as Vertex)).is_some());
        let whole = |value| match value {
            Value::Whole(number) => i64::try_from(number).ok(),
            Value::Vertex(v) if are_numbers => as_number(id(v)),
            _ => None,
        };
        let mut frame = Frame { height, columns: Vec::new() };
        for (name, column) in columns {
            let rows = || (0..height).map(&column);
            let values = if rows().all(|value| whole(value).is_some()) {
                frame::Values::Integer(rows().map(whole).collect())
            } else if rows().all(|value| value.real().is_some()) {
                frame::Values::Real(rows().map(Value::real).collect())
            } else {
                frame::Values::Text(rows().map(|value| value.vertex().map(id)).collect())
            };
            frame
                .columns
                .push((unused_id(&name, frame.columns.iter().map(|(name, _)| name)), values));
        }
        Ok(frame)
    }
}

impl Value {
    fn real(self) -> Option<f64> {
        match self {
            Self::Whole(number) => Some(number as f64),
            Self::Single(number) => Some(number.into()),
            Self::Real(number) => Some(number),
            Self::Vertex(_) => None,
        }
    }

    fn vertex(self) -> Option<Vertex> {
        if let Self::Vertex(vertex) = self { Some(vertex) } else { None }
    }
}

fn value(values: &Values, v: usize) -> Value {
    match values {
        Values::U32(values) if values[v] != u32::MAX => Value::Whole(values[v].into()),
        Values::U64(values) if values[v] != u64::MAX => Value::Whole(values[v]),
        Values::F32(values) => Value::Single(values[v]),
        _ => Value::Real(values.real(v)),
    }
}

impl fmt::Display for Solution {
    /// The tables without their names, with an empty line between them. Whole numbers are written
    /// exactly, and real ones with the digits that give them back.
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (place, (height, columns)) in self.tables().iter().enumerate() {
            out.write_str(if place > 0 { "\n" } else { "" })?;
            for row in 0..*height {
                for (place, (_, column)) in columns.iter().enumerate() {
                    match column(row) {
                        Value::Whole(number) => write!(out, "{number}"),
                        Value::Single(number) => write!(out, "{number}"),
                        Value::Real(number) => write!(out, "{number}"),
                        Value::Vertex(vertex) => out.write_str(&self.label(vertex)),
                    }?;
                    out.write_str(if place + 1 < columns.len() { " " } else { "\n" })?;
                }
            }
        }
        Ok(())
    }
}
