//! A table for programs: a CSV file built column by column.

use polars_core::prelude::{Column, DataFrame};
use polars_io::prelude::{CsvWriter, SerWriter};

use crate::error::{Error, Result};
use crate::results::csv_text;
use crate::stats::Estimate;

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
        let guarded = |text: T| Some(csv_text(text.as_ref()).into_owned());
        let texts = self.rows.iter().map(|row| guarded(of(row)).filter(|text| !text.is_empty()));
        self.columns.push(Column::new(name.into(), texts.collect::<Vec<_>>()));
        self
    }

    pub fn flag(self, name: &str, of: impl Fn(&'a R) -> Option<bool>) -> Self {
        self.text(name, |row| of(row).map(|flag| flag.to_string()).unwrap_or_default())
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

    pub fn csv(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        DataFrame::new(self.rows.len(), self.columns)
            .and_then(|mut frame| CsvWriter::new(&mut bytes).finish(&mut frame))
            .map_err(|cause| Error::failed(format!("cannot encode a table: {cause}")))?;
        Ok(bytes)
    }
}
