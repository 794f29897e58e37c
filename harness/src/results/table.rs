//! Samples as a table: `samples.parquet`, which holds everything, and `samples.csv`, which leaves
//! out the series.

use std::collections::BTreeSet;
use std::io::{Cursor, ErrorKind};
use std::path::Path;

use cachewalk_base::error::{Error, Result};
use polars_core::prelude::{AnyValue, Column, DataFrame, PolarsResult};
use polars_io::prelude::{
    CsvWriter, KeyValueMetadata, ParquetReader, ParquetWriter, SerReader, SerWriter,
};
use serde_json::{Map, Value};

use super::columns::{self, Type};
use super::files::{CSV, Contents, PARQUET};
use super::sample::Sample;
use super::seal;

/// The column that holds a row's series, as a JSON object.
const SERIES: &str = "series";

pub(super) fn files(samples: &[Sample]) -> Result<[Contents; 2]> {
    let encode = || {
        let (mut frame, mut parquet) = (frame(samples)?, Vec::new());
        let checksum = KeyValueMetadata::from_static(vec![("checksum".into(), seal::BLANK.into())]);
        ParquetWriter::new(&mut parquet)
            .with_key_value_metadata(Some(checksum))
            .finish(&mut frame)?;
        Ok([(PARQUET.into(), seal::sealed(parquet)), (CSV.into(), csv(&frame.drop(SERIES)?)?)])
    };
    encode().map_err(|cause: polars_core::error::PolarsError| {
        Error::failed(format!("cannot encode the samples: {cause}"))
    })
}

/// A frame as CSV. An apostrophe goes before any text that a spreadsheet would take for a formula.
pub fn csv(frame: &DataFrame) -> PolarsResult<Vec<u8>> {
    let guarded = |text: &str| {
        let is_formula =
            text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
        format!("{}{text}", if is_formula { "'" } else { "" })
    };
    let column = |column: &Column| match column.str() {
        Ok(texts) => {
            let texts: Vec<_> = texts.iter().map(|text| text.map(guarded)).collect();
            Column::new(column.name().clone(), texts)
        }
        Err(_) => column.clone(),
    };
    let mut frame = DataFrame::new(frame.height(), frame.columns().iter().map(column).collect())?;
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut frame).map(|()| bytes)
}

/// Every column, the series included.
pub fn frame(samples: &[Sample]) -> PolarsResult<DataFrame> {
    let names = samples.iter().flat_map(|sample| sample.values.keys().chain(sample.notes.keys()));
    let mut others: BTreeSet<_> = names.map(String::as_str).collect();
    others.retain(|&name| name != SERIES && columns::fixed().all(|taken| taken != name));
    let mut all: Vec<_> = columns::fixed().map(|name| column(samples, name)).collect();
    all.extend(others.into_iter().map(|name| column(samples, name)));
    let json = |sample: &Sample| {
        serde_json::to_string(&sample.series).ok().filter(|_| !sample.series.is_empty())
    };
    all.push(Column::new(SERIES.into(), samples.iter().map(json).collect::<Vec<_>>()));
    DataFrame::new(samples.len(), all)
}

/// A column of its declared type, or else of the narrowest that holds all its values.
fn column(samples: &[Sample], name: &str) -> Column {
    let (declared, numbers) = (columns::Column::of(name), samples.iter().map(|it| it.number(name)));
    let is_whole = |x: f64| x.fract() == 0.0 && x.abs() <= (1u64 << 53) as f64;
    let is_real = match declared.names {
        [] => name.ends_with("seconds"),
        _ => matches!(declared.holds, Type::Real | Type::Seconds | Type::TimeRatio),
    };
    if declared.holds == Type::Flag {
        Column::new(name.into(), numbers.map(|flag| flag == Some(1.0)).collect::<Vec<_>>())
    } else if declared.holds == Type::Text || samples.iter().any(|it| it.notes.contains_key(name)) {
        Column::new(name.into(), samples.iter().map(|it| it.text(name)).collect::<Vec<_>>())
    } else if !is_real && numbers.clone().flatten().all(is_whole) {
        Column::new(name.into(), numbers.map(|x| x.map(|x| x as i64)).collect::<Vec<_>>())
    } else {
        Column::new(name.into(), numbers.collect::<Vec<_>>())
    }
}

/// The samples in the folder's Parquet file; none if it has no such file yet.
pub(super) fn read(dir: &Path) -> Result<Vec<Sample>> {
    let path = dir.join(PARQUET);
    let bytes = match std::fs::read(&path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound && !dir.join(CSV).exists() => {
            return Ok(Vec::new());
        }
        other => other.map_err(|cause| Error::reading(&path, cause))?,
    };
    let damaged =
        |cause: &dyn std::fmt::Display| Error::reading(&path, format!("damaged: {cause}"));
    if seal::is_broken(&bytes) {
        return Err(damaged(&"its checksum does not match"));
    }
    let frame = ParquetReader::new(Cursor::new(bytes)).finish().map_err(|cause| damaged(&cause))?;
    (0..frame.height()).map(|row| sample(&frame, row).map_err(|cause| damaged(&cause))).collect()
}

fn sample(frame: &DataFrame, row: usize) -> Result<Sample, Box<dyn std::error::Error>> {
    let (mut fields, mut others) = (Map::new(), Vec::new());
    for column in frame.columns() {
        let name = column.name().as_str();
        let value: Value = match column.get(row)? {
            AnyValue::Null => continue,
            AnyValue::Boolean(flag) => flag.into(),
            AnyValue::Int64(number) => number.into(),
            AnyValue::Float64(number) => number.into(),
            other => other.get_str().ok_or(format!("`{name}` has an unknown type"))?.into(),
        };
        match value {
            Value::String(json) if name == SERIES => {
                fields.insert(name.to_owned(), serde_json::from_str(&json)?);
            }
            _ if columns::is_field(name) => drop(fields.insert(name.to_owned(), value)),
            _ => others.push((name, value)),
        }
    }
    if !fields.contains_key("status") {
        return Err("a row has no `status`".into());
    }
    let mut sample: Sample = serde_json::from_value(fields.into())?;
    for (name, value) in others {
        match value {
            Value::String(text) => sample.set_text(name, &text),
            number => sample.values.extend(number.as_f64().map(|x| (name.to_owned(), x))),
        }
    }
    Ok(sample)
}
