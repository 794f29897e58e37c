//! A table for programs, built column by column, and its CSV and Parquet files.
//!
//! Only `Results` turns it into a Polars `DataFrame`. The command does without one,
//! which halves its executable.

use std::io::Cursor;
use std::sync::Arc;

use cachewalk_base::stats::Estimate;
use polars_arrow::array::{Array, BooleanArray, Float64Array, Int64Array, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_error::{PolarsResult, polars_bail};
use polars_parquet::{read, write};

/// A column's values. `None` is null.
pub enum Values {
    Text(Vec<Option<String>>),
    Flag(Vec<Option<bool>>),
    Integer(Vec<Option<i64>>),
    Real(Vec<Option<f64>>),
}

#[derive(Default)]
pub struct Frame {
    pub height: usize,
    pub columns: Vec<(String, Values)>,
}

/// Makes a frame with a row for each of some items.
pub struct FrameBuilder<'a, R> {
    rows: &'a [R],
    pub frame: Frame,
}

impl<'a, R> FrameBuilder<'a, R> {
    pub fn new(rows: &'a [R]) -> Self {
        Self { rows, frame: Frame { height: rows.len(), columns: Vec::new() } }
    }

    pub fn add<T>(
        mut self,
        name: &str,
        values: fn(Vec<Option<T>>) -> Values,
        of: impl Fn(&'a R) -> Option<T>,
    ) -> Self {
        self.frame.columns.push((name.to_owned(), values(self.rows.iter().map(of).collect())));
        self
    }

    /// Empty text is null.
    pub fn text<T: AsRef<str>>(self, name: &str, of: impl Fn(&'a R) -> T) -> Self {
        let text = |row| Some(of(row).as_ref().to_owned()).filter(|text| !text.is_empty());
        self.add(name, Values::Text, text)
    }

    /// No column at all, if no row has a value.
    pub fn text_if_any(self, name: &str, of: impl Fn(&'a R) -> Option<String>) -> Self {
        if self.rows.iter().any(|row| of(row).is_some()) {
            self.add(name, Values::Text, of)
        } else {
            self
        }
    }

    pub fn flag(self, name: &str, of: impl Fn(&'a R) -> Option<bool>) -> Self {
        self.add(name, Values::Flag, of)
    }

    pub fn count(self, name: &str, of: impl Fn(&'a R) -> Option<f64>) -> Self {
        self.add(name, Values::Integer, |row| of(row).map(|count| count as i64))
    }

    pub fn number(self, name: &str, of: impl Fn(&'a R) -> Option<f64>) -> Self {
        self.add(name, Values::Real, of)
    }

    /// Three columns: `name`, `name_low` and `name_high`.
    pub fn estimate(self, name: &str, of: impl Fn(&'a R) -> Option<Estimate>) -> Self {
        self.number(name, |row| Some(of(row)?.value))
            .number(&format!("{name}_low"), |row| of(row)?.low)
            .number(&format!("{name}_high"), |row| of(row)?.high)
    }
}

impl Frame {
    /// Null is an empty field, and empty text is `""`.
    pub fn csv(&self) -> Vec<u8> {
        let line = |fields: Vec<String>| fields.join(",") + "\n";
        let field = |values: &Values, row: usize| match values {
            Values::Text(texts) => texts[row].as_deref().map(csv_text),
            Values::Flag(flags) => flags[row].map(|flag| flag.to_string()),
            Values::Integer(numbers) => numbers[row].map(|number| number.to_string()),
            Values::Real(numbers) => numbers[row].map(|x| zmij::Buffer::new().format(x).to_owned()),
        };
        let row = |row| {
            line(self.columns.iter().map(|(_, it)| field(it, row).unwrap_or_default()).collect())
        };
        let header = line(self.columns.iter().map(|(name, _)| csv_text(name)).collect());
        (header + &(0..self.height).map(row).collect::<String>()).into_bytes()
    }

    /// `note` goes into the footer, as a key and its value.
    pub fn parquet(&self, note: (&str, &str)) -> PolarsResult<Vec<u8>> {
        let array = |values: &Values| match values {
            Values::Text(texts) => Utf8ViewArray::from_slice(texts).boxed(),
            Values::Flag(flags) => BooleanArray::from(flags).boxed(),
            Values::Integer(numbers) => Int64Array::from(numbers).boxed(),
            Values::Real(numbers) => Float64Array::from(numbers).boxed(),
        };
        let arrays: Vec<_> = self.columns.iter().map(|(_, values)| array(values)).collect();
        let fields = self.columns.iter().zip(&arrays);
        let fields =
            fields.map(|((name, _), it)| Field::new(name.into(), it.dtype().clone(), true));
        let options = write::WriteOptions {
            statistics: write::StatisticsOptions::default(),
            version: write::Version::V1,
            compression: write::CompressionOptions::Zstd(None),
            data_page_size: None,
        };
        let mut file = write::FileWriter::try_new(Vec::new(), fields.collect(), options)?;
        let encodings = vec![vec![write::Encoding::Plain]; arrays.len()].into();
        let batch = RecordBatchT::try_new(self.height, Arc::new(file.schema().clone()), arrays)?;
        let group =
            write::row_group_iter(batch, encodings, file.parquet_schema().fields().into(), options);
        if self.height > 0 {
            file.write(self.height as u64, group)?;
        }
        let note = write::KeyValue { key: note.0.into(), value: Some(note.1.into()) };
        file.end(Some(vec![write::schema_to_metadata_key(file.schema()), note]))?;
        Ok(file.into_inner())
    }

    /// A frame for each row group of a Parquet file.
    pub fn from_parquet(bytes: &[u8]) -> PolarsResult<Vec<Self>> {
        let metadata = read::read_metadata(&mut Cursor::new(bytes))?;
        let schema: ArrowSchema = read::infer_schema(&metadata)?;
        let frame = |group: &read::RowGroupMetadata| {
            let column = |(field, chunk): (&Field, &read::ColumnChunkMetadata)| {
                let (range, name) = (chunk.byte_range(), field.name.to_string());
                let pages = bytes.get(range.start as usize..range.end as usize).unwrap_or_default();
                let pages = Cursor::new(pages.to_vec().into());
                let pages = read::PageReader::new(pages, chunk, Vec::new(), usize::MAX);
                let pages = vec![read::BasicDecompressor::new(pages, Vec::new())];
                let kind = vec![&chunk.descriptor().descriptor.primitive_type];
                let (arrays, _) = read::column_iter_to_arrays(pages, kind, field.clone(), None)?;
                match &arrays[..] {
                    [array] if array.len() == group.num_rows() => Ok((name, values(&**array)?)),
                    _ => polars_bail!(ComputeError: "`{name}` lacks rows"),
                }
            };
            let columns = schema.iter_values().zip(group.parquet_columns()).map(column);
            Ok(Self { height: group.num_rows(), columns: columns.collect::<PolarsResult<_>>()? })
        };
        metadata.row_groups.iter().map(frame).collect()
    }
}

fn values(array: &dyn Array) -> PolarsResult<Values> {
    let any = array.as_any();
    Ok(if let Some(texts) = any.downcast_ref::<Utf8ViewArray>() {
        Values::Text(texts.iter().map(|text| text.map(str::to_owned)).collect())
    } else if let Some(flags) = any.downcast_ref::<BooleanArray>() {
        Values::Flag(flags.iter().collect())
    } else if let Some(numbers) = any.downcast_ref::<Int64Array>() {
        Values::Integer(numbers.iter().map(Option::<&i64>::copied).collect())
    } else if let Some(numbers) = any.downcast_ref::<Float64Array>() {
        Values::Real(numbers.iter().map(Option::<&f64>::copied).collect())
    } else {
        polars_bail!(ComputeError: "a column has the unknown type {:?}", array.dtype())
    })
}

/// An apostrophe goes before whatever a spreadsheet would take for a formula.
fn csv_text(text: &str) -> String {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let text = format!("{}{text}", if is_formula { "'" } else { "" });
    match text.is_empty() || text.contains([',', '"', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}
