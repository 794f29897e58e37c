//! Samples as a table: `samples.parquet`, which holds everything, and `samples.csv`, which leaves
//! out the series.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;

use cachewalk_base::error::{Error, Result};
use serde_json::{Map, Value};

use super::columns::{self, Column, Type};
use super::files::{CSV, Contents, PARQUET};
use super::frame::{Frame, FrameBuilder, Values};
use super::sample::Sample;
use super::seal;

/// The column that holds a row's series, as a JSON object.
const SERIES: &str = "series";

pub(super) fn files(samples: &[Sample]) -> Result<[Contents; 2]> {
    let mut frame = samples_frame(samples);
    let parquet = frame.parquet(("checksum", seal::BLANK));
    let parquet = parquet.map_err(|cause| Error::writing(PARQUET.as_ref(), cause))?;
    frame.columns.retain(|(name, _)| name != SERIES);
    Ok([(PARQUET.into(), seal::sealed(parquet)), (CSV.into(), frame.csv())])
}

/// Every column, the series included.
pub fn samples_frame(samples: &[Sample]) -> Frame {
    let names = samples.iter().flat_map(|sample| sample.values.keys().chain(sample.notes.keys()));
    let mut others: BTreeSet<_> = names.map(String::as_str).collect();
    others.retain(|&name| name != SERIES && columns::fixed().all(|taken| taken != name));
    let mut table = FrameBuilder::new(samples);
    // A column has its declared type, or else the narrowest that holds all its values.
    for name in columns::fixed().map(|name| name as &str).chain(others) {
        let (column, number) = (Column::of(name), |sample: &Sample| sample.number(name));
        let is_whole = |x: f64| x.fract() == 0.0 && x.abs() <= (1u64 << 53) as f64;
        let is_real = match column.names {
            [] => name.ends_with("seconds"),
            _ => matches!(column.holds, Type::Real | Type::Seconds | Type::TimeRatio),
        };
        table = if column.holds == Type::Flag {
            table.flag(name, |sample| Some(number(sample) == Some(1.0)))
        } else if column.holds == Type::Text || samples.iter().any(|it| it.notes.contains_key(name))
        {
            table.add(name, Values::Text, |sample| sample.text(name))
        } else if !is_real && samples.iter().filter_map(number).all(is_whole) {
            table.count(name, number)
        } else {
            table.number(name, number)
        };
    }
    let json = |sample: &Sample| {
        serde_json::to_string(&sample.series).ok().filter(|_| !sample.series.is_empty())
    };
    table.add(SERIES, Values::Text, json).frame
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
    let frames = Frame::from_parquet(&bytes).map_err(|cause| damaged(&cause))?;
    let rows = frames.iter().flat_map(|frame| (0..frame.height).map(|row| sample(frame, row)));
    rows.collect::<Result<_, _>>().map_err(|cause| damaged(&cause))
}

fn sample(frame: &Frame, row: usize) -> Result<Sample, Box<dyn std::error::Error>> {
    let (mut fields, mut others) = (Map::new(), Vec::new());
    for (name, values) in &frame.columns {
        let value: Value = match values {
            Values::Text(texts) => texts[row].as_deref().into(),
            Values::Flag(flags) => flags[row].into(),
            Values::Integer(numbers) => numbers[row].into(),
            Values::Real(numbers) => numbers[row].into(),
        };
        match value {
            Value::Null => {}
            Value::String(json) if name == SERIES => {
                fields.insert(name.clone(), serde_json::from_str(&json)?);
            }
            _ if columns::is_field(name) => drop(fields.insert(name.clone(), value)),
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
            number => sample.values.extend(number.as_f64().map(|x| (name.clone(), x))),
        }
    }
    Ok(sample)
}
