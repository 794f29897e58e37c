//! The columns that an experiment's figures and claims name.

use super::language::{Claim, Figure, INDEX, MEASURE, Mistake, Node};
use crate::error::suggestion;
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
