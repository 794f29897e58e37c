//! The columns that an experiment's figures and claims name.

use cachewalk_base::error::suggestion;

use super::{Claim, Figure, INDEX, MEASURE, Mistake, Node};
use crate::results::Experiment;

/// A column, and the path of the figure or claim that names it.
pub struct Mention {
    pub column: String,
    path: Vec<String>,
}

impl Mention {
    /// The mistake of naming it where only `known` exist.
    pub fn unknown<'k>(&self, known: impl IntoIterator<Item = &'k str>) -> Mistake {
        let nearest = suggestion(&self.column, known);
        (self.path.clone(), format!("there is no column `{}`{nearest}", self.column))
    }
}

pub fn mentions(experiment: &Experiment) -> Vec<Mention> {
    let mut mentions = Vec::new();
    let mut add = |node: &Node, columns: Vec<&str>| {
        let mention =
            |column: &str| Mention { column: column.to_owned(), path: node.path_of(column) };
        mentions.extend(columns.into_iter().map(mention));
    };
    for node in Node::root("figures", &experiment.figures).items() {
        let Ok(figure) = Figure::read(&node) else { continue };
        let axes = figure.x.iter().chain(figure.series.iter().flatten()).chain(&figure.panels);
        let axes = axes.map(String::as_str).filter(|axis| ![INDEX, MEASURE].contains(axis));
        let values = figure.measures.iter().flat_map(|measure| measure.value.columns());
        add(&node, values.chain(axes).chain(figure.filter.columns()).collect());
    }
    for node in Node::root("claims", &experiment.claims).items() {
        Claim::read(&node).iter().for_each(|claim| add(&node, claim.columns()));
    }
    mentions
}

/// Checks a spec's `figures` and `claims`, each null when absent. A mistake comes with its path
/// from the spec's root, such as `["figures", "0", "y"]`.
pub fn validate(figures: &serde_json::Value, claims: &serde_json::Value) -> Result<(), Mistake> {
    let mut ids = Vec::new();
    for node in Node::root("figures", figures).items() {
        let id = Figure::read(&node)?.id.to_lowercase();
        if ids.contains(&id) {
            return Err(node.mistake(format!("two figures have the id `{id}`")));
        }
        ids.push(id);
    }
    Node::root("claims", claims).items().iter().try_for_each(|node| Claim::read(node).map(drop))
}
