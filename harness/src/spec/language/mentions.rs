//! The columns and the cells that a figure or claim names.

use super::{Expression, Filter};

#[derive(Default)]
pub struct Mentions<'a> {
    pub columns: Vec<&'a str>,
    /// Its `where`, and its expressions' brackets.
    pub filters: Vec<&'a Filter>,
}

impl<'a> Mentions<'a> {
    pub(super) fn add_filter(&mut self, filter: &'a Filter) {
        self.columns.extend(filter.columns());
        self.filters.push(filter);
    }

    pub(super) fn add(&mut self, expression: &'a Expression) {
        expression.operands().iter().for_each(|operand| self.add(operand));
        match expression {
            Expression::Column(name) => self.columns.push(name),
            Expression::Elsewhere(_, filter) => self.add_filter(filter),
            _ => {}
        }
    }
}
