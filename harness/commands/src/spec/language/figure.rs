//! A figure as a spec declares it.

use std::collections::HashSet;

use serde_json::json;
use strum::{IntoStaticStr, VariantArray};

use super::{Expression, Filter, Function};
use crate::format::unit::{Unit, column_label};
use crate::results::inventory;
use crate::spec::decode::{Decoder, Keys, flag, one_of, record, trimmed};
use crate::spec::node::Node;

/// Stands for the figure's measures where a column is expected.
pub const MEASURE: &str = "measure";
/// Stands for the positions of a series.
pub const INDEX: &str = "index";

const MAX_ID_LENGTH: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Bars,
    Stacked,
    Lines,
    Distribution,
    Heatmap,
    Table,
}

#[derive(Clone, Debug)]
pub struct Figure {
    /// Safe as a file's name.
    pub id: String,
    pub title: String,
    pub caption: Option<String>,
    pub kind: Kind,
    pub filter: Filter,
    pub measures: Vec<Measure>,
    pub x: Vec<String>,
    pub x_label: Option<String>,
    pub series: Option<Vec<String>>,
    pub panels: Vec<String>,
    pub combine: Option<Function>,
    pub geomean: bool,
    pub log: Option<bool>,
    pub log_x: Option<bool>,
    /// Whether the terminal shows it as a table, in place of the experiment's cells.
    pub terminal: bool,
}

/// An expression with its name and unit.
#[derive(Clone, Debug)]
pub struct Measure {
    pub value: Expression,
    /// The expression as it was written.
    pub source: String,
    pub label: String,
    pub unit: Unit,
}

impl Figure {
    /// The times of an experiment that declares no figure.
    pub fn default_for(experiment: &str) -> Self {
        let id = inventory::default_figure(experiment);
        let title = format!("{experiment}: time of a run (shorter is better)");
        let panels = vec!["workload".to_owned()];
        Self { id, title, panels, ..Self::declare(&mut Keys::default()) }
    }

    /// Each of a manifest's `figures`, or why it cannot be read.
    pub fn all(list: &serde_json::Value) -> Vec<Result<Self, String>> {
        Self::decoder().read_each(list)
    }

    pub(in crate::spec) fn decoder<'a>() -> Decoder<'a, Self> {
        record(Self::declare).try_map(|figure| figure.check().map(|()| figure))
    }

    fn declare(keys: &mut Keys) -> Self {
        let kinds = one_of(Kind::VARIANTS);
        let id = keys.required("id", trimmed().try_map(check_id).help("The name of its files"));
        let (text, columns) = (|help| trimmed().help(help), |help| column().list().help(help));
        Self {
            title: keys.optional("title", text("Text above it")).unwrap_or_else(|| id.clone()),
            id,
            caption: keys.optional("caption", text("Text below it")),
            kind: keys.optional("kind", kinds.help("Its form")).unwrap_or(Kind::Bars),
            filter: keys.or_default("where", Filter::decoder()),
            measures: keys.optional("y", measures()).unwrap_or(vec![Measure::default()]),
            x: keys.optional("x", columns("The axis's columns")).unwrap_or(vec!["graph".into()]),
            x_label: keys.optional("x_label", text("The name of that axis")),
            series: keys.optional("series", columns("The columns that tell colours apart")),
            panels: keys.or_default("panels", columns("The columns whose values each get a plot")),
            combine: keys.optional("combine", Function::combine()),
            geomean: keys.or_default("geomean", flag().help("Add the geometric mean along x")),
            log: keys.optional("log", flag().help("A logarithmic axis of values")),
            log_x: keys.optional("log_x", flag().help("A logarithmic x axis")),
            terminal: keys.or_default("terminal", flag().help("End the run with it, as a table")),
        }
    }

    fn check(&self) -> Result<(), &'static str> {
        let along_x = self.x.iter().any(|column| column == MEASURE);
        let in_series = self.series.iter().flatten().any(|column| column == MEASURE);
        let one_unit = self.measures.iter().all(|measure| measure.unit == self.measures[0].unit);
        match self.kind {
            _ if self.x.is_empty() => Err("`x` names no column"),
            Kind::Stacked | Kind::Table if along_x || in_series => {
                Err("this kind of figure places its measures itself; do not name `measure`")
            }
            _ if !one_unit && (along_x || in_series || self.kind == Kind::Stacked) => {
                Err("measures that share an axis need the same `unit`")
            }
            Kind::Stacked if self.log == Some(true) => {
                Err("the parts of a stacked bar do not add up on a logarithmic axis")
            }
            Kind::Stacked | Kind::Lines | Kind::Distribution if self.geomean => {
                Err("`geomean` is for bars, heat maps and tables")
            }
            _ => Ok(()),
        }
    }
}

impl Default for Measure {
    fn default() -> Self {
        let (source, label) = ("seconds".to_owned(), column_label("seconds"));
        Self { value: Expression::column(&source), source, label, unit: Unit::Seconds }
    }
}

impl Measure {
    pub fn parse(source: String) -> Result<Self, String> {
        let value = Expression::parse(&source)?;
        let is_column = matches!(value, Expression::Column(_));
        let label = if is_column { column_label(&source) } else { source.clone() };
        Ok(Self { unit: value.unit(), value, source, label })
    }

    pub(super) fn expression<'a>() -> Decoder<'a, Self> {
        column().try_map(Self::parse).help("An expression, such as seconds[baseline] / seconds")
    }

    /// The keys `value`, `label` and `unit`.
    pub(super) fn declare(keys: &mut Keys) -> Self {
        let plain = keys.required("value", Self::expression());
        let label = keys.optional("label", trimmed().help("Its name (default: the expression)"));
        let unit = keys.optional("unit", Self::unit()).unwrap_or(plain.unit);
        Self { label: label.unwrap_or(plain.label), unit, ..plain }
    }

    pub(super) fn unit<'a>() -> Decoder<'a, Unit> {
        trimmed().map(|name| Unit::named(&name)).help("s, B, x, % for a fraction, or any other")
    }
}

/// Text, for which an editor offers the columns' names.
fn column<'a>() -> Decoder<'a, String> {
    trimmed().annotate(|text| *text = json!({"anyOf": [text, {"$ref": "#/definitions/column"}]}))
}

fn measures<'a>() -> Decoder<'a, Vec<Measure>> {
    let all = Measure::expression().or_if(Node::is_map, record(Measure::declare)).some();
    let distinct = all.try_map(|all| {
        let mut labels = HashSet::new();
        match all.iter().find(|measure| !labels.insert(measure.label.clone())) {
            Some(second) => Err(format!("two measures are labelled `{}`", second.label)),
            None => Ok(all),
        }
    });
    distinct.help("One or more measures (default: seconds)")
}

fn check_id(id: String) -> Result<String, String> {
    let rule =
        format!("an id names files, so it has up to {MAX_ID_LENGTH} letters, digits, `-` and `_`");
    let is_id_char = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let fits = (1..=MAX_ID_LENGTH).contains(&id.len()) && id.chars().all(is_id_char);
    if fits { Ok(id) } else { Err(rule) }
}
