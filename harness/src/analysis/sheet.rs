//! A table for programs: a data frame built column by column, and its CSV file.

use cachewalk_base::error::{Error, Result};
use cachewalk_base::stats::Estimate;
use polars_core::prelude::{Column, DataFrame, PolarsError};

use crate::results;

pub struct Sheet<'a, R> {
    rows: &'a [R],
    columns: Vec<Column>,
}

impl<'a, R> Sheet<'a, R> {
    pub fn new(rows: &'a [R]) -> Self {
        Self { rows, columns: Vec::new() }
    }

    /// Empty text is null.
    pub fn text<T: AsRef<str>>(mut self, name: &str, of: impl Fn(&'a R) -> T) -> Self {
        let texts = self.rows.iter().map(|row| of(row).as_ref().to_owned());
        let texts = texts.map(|text| Some(text).filter(|text| !text.is_empty()));
        self.columns.push(Column::new(name.into(), texts.collect::<Vec<_>>()));
        self
    }

    pub fn flag(mut self, name: &str, of: impl Fn(&'a R) -> Option<bool>) -> Self {
        self.columns.push(Column::new(name.into(), self.rows.iter().map(of).collect::<Vec<_>>()));
        self
    }

    pub fn count(mut self, name: &str, of: impl Fn(&'a R) -> Option<f64>) -> Self {
        let counts = self.rows.iter().map(|row| of(row).map(|count| count as i64));
        self.columns.push(Column::new(name.into(), counts.collect::<Vec<_>>()));
        self
    }

    pub fn number(mut self, name: &str, of: impl Fn(&'a R) -> Option<f64>) -> Self {
        self.columns.push(Column::new(name.into(), self.rows.iter().map(of).collect::<Vec<_>>()));
        self
    }

    /// Three columns: `name`, `name_low` and `name_high`.
    pub fn estimate(self, name: &str, of: impl Fn(&'a R) -> Option<Estimate>) -> Self {
        self.number(name, |row| Some(of(row)?.value))
            .number(&format!("{name}_low"), |row| of(row)?.low)
            .number(&format!("{name}_high"), |row| of(row)?.high)
    }

    pub fn frame(self) -> Result<DataFrame> {
        DataFrame::new(self.rows.len(), self.columns).map_err(unencodable)
    }

    pub fn csv(self) -> Result<Vec<u8>> {
        results::csv(&self.frame()?).map_err(unencodable)
    }
}

fn unencodable(cause: PolarsError) -> Error {
    Error::failed(format!("cannot encode a table: {cause}"))
}
