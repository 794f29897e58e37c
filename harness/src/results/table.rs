//! Samples as a table: `samples.parquet`, which holds everything, and `samples.csv`, which leaves
//! out the series.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

use cachewalk_base::error::{Error, Result};
use polars_core::prelude::{AnyValue, Column, DataFrame, PolarsResult};
use polars_io::prelude::{CsvWriter, ParquetReader, ParquetWriter, SerReader, SerWriter};
use serde_json::{Map, Value};

use super::{Sample, replace_file};

pub(super) const PARQUET: &str = "samples.parquet";
pub(super) const CSV: &str = "samples.csv";
/// The column that holds a row's series, as a JSON object.
const SERIES: &str = "series";

/// Columns that every table has, even if nothing was measured for them.
const ALWAYS: [&str; 9] = [
    "peak_rss_bytes",
    "instructions",
    "cycles",
    "llc_loads",
    "llc_misses",
    "memory_stall_cycles",
    "edges_visited",
    "updates",
    "bytes_read",
];

/// Text for a CSV cell: an apostrophe goes before whatever a spreadsheet would take for a formula.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}").into() } else { text.into() }
}

pub(super) fn write(dir: &Path, samples: &[Sample]) -> Result<()> {
    for (name, encode) in [(PARQUET, parquet as fn(&[Sample]) -> _), (CSV, csv)] {
        let path = dir.join(name);
        replace_file(&path, &encode(samples).map_err(|cause| Error::writing(&path, cause))?)?;
    }
    Ok(())
}

/// Every column, the series included.
pub fn frame(samples: &[Sample]) -> PolarsResult<DataFrame> {
    let json = |sample: &Sample| {
        serde_json::to_string(&sample.series).ok().filter(|_| !sample.series.is_empty())
    };
    let mut columns = columns(samples, |text| text);
    columns.push(Column::new(SERIES.into(), samples.iter().map(json).collect::<Vec<_>>()));
    DataFrame::new(samples.len(), columns)
}

fn parquet(samples: &[Sample]) -> PolarsResult<Vec<u8>> {
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).finish(&mut frame(samples)?)?;
    Ok(bytes)
}

fn csv(samples: &[Sample]) -> PolarsResult<Vec<u8>> {
    let columns = columns(samples, |text| csv_text(&text).into_owned());
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut DataFrame::new(samples.len(), columns)?)?;
    Ok(bytes)
}

fn columns(samples: &[Sample], escape: fn(String) -> String) -> Vec<Column> {
    let names = samples.iter().flat_map(|sample| sample.values.keys().chain(sample.notes.keys()));
    let fixed = || Sample::FIELDS.into_iter().chain(ALWAYS);
    let mut others: BTreeSet<_> = names.map(String::as_str).collect();
    others.retain(|&name| name != SERIES && fixed().all(|taken| taken != name));
    fixed().chain(others).map(|name| column(samples, name, escape)).collect()
}

/// A column of the narrowest type that holds all its values.
fn column(samples: &[Sample], name: &str, escape: fn(String) -> String) -> Column {
    let numbers = || samples.iter().map(|sample| sample.number(name));
    let is_text = match name {
        "verified" | "bound" => {
            let flags: Vec<_> = numbers().map(|flag| flag == Some(1.0)).collect();
            return Column::new(name.into(), flags);
        }
        "cell" | "threads" | "repetition" | "seconds" | "prepare_seconds" => false,
        _ => {
            Sample::FIELDS.contains(&name)
                || samples.iter().any(|sample| sample.notes.contains_key(name))
        }
    };
    let is_whole = |x: f64| x.fract() == 0.0 && x.abs() <= (1u64 << 53) as f64;
    if is_text {
        let texts = samples.iter().map(|sample| sample.text(name).map(escape));
        Column::new(name.into(), texts.collect::<Vec<_>>())
    } else if !name.ends_with("seconds") && numbers().flatten().all(is_whole) {
        Column::new(name.into(), numbers().map(|x| x.map(|x| x as i64)).collect::<Vec<_>>())
    } else {
        Column::new(name.into(), numbers().collect::<Vec<_>>())
    }
}

/// The samples in the folder's Parquet file; none if it has no such file yet.
pub(super) fn read(dir: &Path) -> Result<Vec<Sample>> {
    let path = dir.join(PARQUET);
    let file = match File::open(&path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound && !dir.join(CSV).exists() => {
            return Ok(Vec::new());
        }
        other => other.map_err(|cause| Error::reading(&path, cause))?,
    };
    let damaged =
        |cause: &dyn std::fmt::Display| Error::reading(&path, format!("damaged: {cause}"));
    let frame = ParquetReader::new(file).finish().map_err(|cause| damaged(&cause))?;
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
            _ if Sample::FIELDS.contains(&name) => drop(fields.insert(name.to_owned(), value)),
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
