//! A figure as a spec declares it.

use super::{Expression, Filter, Function, Mistake, Node};
use crate::format::unit::{Unit, column_label};

/// Stands for the figure's measures where a column is expected.
pub const MEASURE: &str = "measure";
/// Stands for the positions of a series.
pub const INDEX: &str = "index";

const MAX_ID_LENGTH: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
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
        let name = experiment.replace(|c| !is_id_char(c), "-");
        let name = name.trim_matches('-').chars().take(MAX_ID_LENGTH).collect::<String>();
        Self {
            id: if name.is_empty() { "times".to_owned() } else { format!("{name}-times") },
            title: format!("{experiment}: time of a run (shorter is better)"),
            caption: None,
            kind: Kind::Bars,
            filter: Filter::default(),
            measures: vec![Measure::seconds()],
            x: vec!["graph".to_owned()],
            x_label: None,
            series: None,
            panels: vec!["workload".to_owned()],
            combine: None,
            geomean: false,
            log: None,
            log_x: None,
        }
    }

    /// Each of a manifest's `figures`, or why it cannot be read.
    pub fn all(list: &serde_json::Value) -> Vec<Result<Self, String>> {
        let read = |node| Self::read(node).map_err(|(_, message)| message);
        Node::root("figures", list).items().iter().map(read).collect()
    }

    pub fn read(node: &Node) -> Result<Self, Mistake> {
        node.allow(&[
            "id", "title", "caption", "kind", "where", "y", "x", "x_label", "series", "panels",
            "combine", "geomean", "log", "log_x",
        ])?;
        let kinds = [
            ("bars", Kind::Bars),
            ("stacked", Kind::Stacked),
            ("lines", Kind::Lines),
            ("distribution", Kind::Distribution),
            ("heatmap", Kind::Heatmap),
            ("table", Kind::Table),
        ];
        let id = node.required("id", read_id)?;
        let figure = Self {
            title: node.optional("title", Node::text)?.unwrap_or_else(|| id.clone()),
            id,
            caption: node.optional("caption", Node::text)?,
            kind: node.optional("kind", |kind| kind.one_of(&kinds))?.unwrap_or(Kind::Bars),
            filter: node.optional("where", Filter::read)?.unwrap_or_default(),
            measures: node.optional("y", read_measures)?.unwrap_or(vec![Measure::seconds()]),
            x: node.optional("x", Node::texts)?.unwrap_or(vec!["graph".to_owned()]),
            x_label: node.optional("x_label", Node::text)?,
            series: node.optional("series", Node::texts)?,
            panels: node.optional("panels", Node::texts)?.unwrap_or_default(),
            combine: node.optional("combine", Function::read_combine)?,
            geomean: node.optional("geomean", Node::flag)?.unwrap_or(false),
            log: node.optional("log", Node::flag)?,
            log_x: node.optional("log_x", Node::flag)?,
        };
        figure.check().map_err(|message| node.mistake(message))?;
        Ok(figure)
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

impl Measure {
    fn seconds() -> Self {
        let (source, label) = ("seconds".to_owned(), column_label("seconds"));
        Self { value: Expression::column(&source), source, label, unit: Unit::Seconds }
    }

    fn read_expression(node: &Node) -> Result<Self, Mistake> {
        Self::parse(node.text()?).map_err(|message| node.mistake(message))
    }

    pub fn parse(source: String) -> Result<Self, String> {
        let value = Expression::parse(&source)?;
        let is_column = matches!(value, Expression::Column(_));
        let label = if is_column { column_label(&source) } else { source.clone() };
        Ok(Self { unit: value.unit(), value, source, label })
    }

    /// Reads a map's `value`, `label` and `unit`.
    pub fn read_keys(node: &Node) -> Result<Self, Mistake> {
        let plain = node.required("value", Self::read_expression)?;
        let unit = node.optional("unit", Node::text)?;
        Ok(Self {
            label: node.optional("label", Node::text)?.unwrap_or(plain.label),
            unit: unit.map_or(plain.unit, |name| Unit::named(&name)),
            ..plain
        })
    }
}

fn read_measures(node: &Node) -> Result<Vec<Measure>, Mistake> {
    let mut measures = Vec::<Measure>::new();
    for item in node.items() {
        let measure = if item.is_map() {
            item.allow(&["value", "label", "unit"])?;
            Measure::read_keys(&item)?
        } else {
            Measure::read_expression(&item)?
        };
        if measures.iter().any(|earlier| earlier.label == measure.label) {
            return Err(item.mistake(format!("two measures are labelled `{}`", measure.label)));
        }
        measures.push(measure);
    }
    if measures.is_empty() { Err(node.mistake("`y` has no measure")) } else { Ok(measures) }
}

fn is_id_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

fn read_id(node: &Node) -> Result<String, Mistake> {
    let id = node.text()?;
    if (1..=MAX_ID_LENGTH).contains(&id.len()) && id.chars().all(is_id_char) {
        return Ok(id);
    }
    Err(node.mistake(format!(
        "an id names files, so it has up to {MAX_ID_LENGTH} letters, digits, `-` and `_`"
    )))
}
