//! Parquet tables of edges, a row group at a time.

use std::fs::File;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Once};

use polars_core::error::PolarsResult;
use polars_core::prelude::{ArrowDataType, Column, DataType};
use polars_io::SerReader;
use polars_io::parquet::metadata::FileMetadataRef;
use polars_io::parquet::read::ParquetReader;

use super::files::Member;
use super::labels::Resolver;
use super::table::{Columns, RATING_SIDES};
use super::token::MAX_EXACT;
use super::{Parsed, Settings};
use crate::dataset::build::Collector;
use crate::error::Result;

const SAMPLE_ROWS: usize = 1000;

pub fn read(
    member: &Member,
    file: &File,
    settings: &Settings,
    is_ratings: bool,
    collector: &mut Collector,
) -> Result<Parsed> {
    let (table, mut notes) = (Table::open(member, file)?, Vec::new());
    let is_numeric: Vec<_> = table.types.iter().map(ArrowDataType::is_numeric).collect();
    let columns = Columns::choose(&table.names, &is_numeric, settings, &mut notes);
    let columns = columns.map_err(|cause| member.error(cause))?;
    let is_bipartite = is_ratings || columns.is_bipartite;
    let ends = |rows: Range<usize>| -> Result<_> {
        Ok([
            table.column(columns.source, rows.clone(), Ends::of)?,
            table.column(columns.target, rows, Ends::of)?,
        ])
    };
    let sampled = 0..table.metadata.num_rows.min(SAMPLE_ROWS);
    let sample = ends(sampled.clone())?;
    let mut infer = |sides: &[Ends]| {
        let rows: Vec<Vec<_>> =
            sampled.clone().map(|row| sides.iter().map(|side| side.text(row)).collect()).collect();
        Resolver::infer(
            rows.iter().map(|row| row.iter().map(|id| id.as_bytes())),
            settings.ids,
            &mut notes,
        )
    };
    let mut resolvers = match is_bipartite {
        true => vec![infer(&sample[..1]), infer(&sample[1..])],
        false => vec![infer(&sample)],
    };

    let mut done = 0usize;
    for len in table.metadata.row_groups.iter().map(|group| group.num_rows()) {
        let rows = done..done.saturating_add(len);
        let ids = ends(rows.clone())?;
        let weights =
            columns.weight.map(|place| table.column(place, rows.clone(), weights)).transpose()?;
        for row in 0..len {
            let failed = |cause: String| member.error(format!("row {}: {cause}", done + row + 1));
            let source = ids[0].resolve(row, &mut resolvers[0]).map_err(failed)?;
            let target =
                ids[1].resolve(row, &mut resolvers[usize::from(is_bipartite)]).map_err(failed)?;
            let missing = || {
                failed(
                    "the weight is missing, not a number, or a whole number beyond 2^53".to_owned(),
                )
            };
            let weight =
                weights.as_ref().map(|weights| weights[row].ok_or_else(missing)).transpose()?;
            match is_bipartite {
                true => collector.batch.push_across(source, target, weight),
                false => collector.batch.push(source, target, weight),
            }
            collector.settle()?;
        }
        done = rows.end;
    }
    let mut next = || resolvers.remove(0).finish(&mut notes);
    let parsed = match is_bipartite {
        true => {
            Parsed::bipartite(RATING_SIDES.map(|prefix| (prefix, next())), columns.weight.is_some())
        }
        false => Parsed::new(next(), true, columns.weight.is_some()),
    };
    Ok(Parsed { notes, ..parsed })
}

struct Table<'a> {
    member: &'a Member,
    file: &'a File,
    metadata: FileMetadataRef,
    names: Vec<String>,
    types: Vec<ArrowDataType>,
}

impl<'a> Table<'a> {
    fn open(member: &'a Member, file: &'a File) -> Result<Self> {
        guarded(member, || {
            let mut reader = ParquetReader::new(file.try_clone()?);
            let mut metadata = reader.get_metadata()?.clone();
            // Without the writer's own notes on types, categorical columns are plain text.
            Arc::make_mut(&mut metadata).key_value_metadata = None;
            reader.set_metadata(metadata.clone());
            let schema = reader.schema()?;
            let (names, types) = schema
                .iter_values()
                .map(|field| (field.name.to_string(), field.dtype.clone()))
                .unzip();
            Ok(Self { member, file, metadata, names, types })
        })
    }

    /// Decodes some rows of one column; the others may be of any type.
    fn column<T>(
        &self,
        place: usize,
        rows: Range<usize>,
        convert: fn(&Column) -> PolarsResult<T>,
    ) -> Result<T> {
        use ArrowDataType as A;
        match self.types.get(place) {
            Some(A::Int32 | A::Int64 | A::UInt32 | A::UInt64 | A::Float32 | A::Float64) => {}
            Some(A::Utf8View | A::LargeUtf8 | A::Utf8) => {}
            Some(other) => {
                return Err(self.member.error(format!(
                    "the column `{}` is of type {other:?}; ids and weights must be text, or \
                     numbers of 32 or 64 bits",
                    self.names[place]
                )));
            }
            None => {
                return Err(self.member.error(format!(
                    "the table has only these columns: {}",
                    self.names.join(", ")
                )));
            }
        }
        let decoded = guarded(self.member, || {
            let mut reader = ParquetReader::new(self.file.try_clone()?);
            reader.set_metadata(self.metadata.clone());
            let reader = reader
                .with_projection(Some(vec![place]))
                .with_slice(Some((rows.start, rows.len())));
            let frame = reader.finish()?;
            frame
                .columns()
                .first()
                .filter(|column| column.len() == rows.len())
                .map(convert)
                .transpose()
        })?;
        decoded.ok_or_else(|| self.member.error("the Parquet file is damaged: rows are missing"))
    }
}

/// One column of ids. A missing one is empty text.
enum Ends {
    Numbers(Vec<u64>),
    Text(Vec<String>),
}

impl Ends {
    fn of(column: &Column) -> PolarsResult<Self> {
        if column.dtype().is_integer()
            && let Some(numbers) = column.cast(&DataType::UInt64)?.u64()?.iter().collect()
        {
            return Ok(Self::Numbers(numbers));
        }
        let text = column.cast(&DataType::String)?;
        Ok(Self::Text(text.str()?.iter().map(|id| id.unwrap_or("").trim().to_owned()).collect()))
    }

    fn text(&self, row: usize) -> String {
        match self {
            Self::Numbers(numbers) => numbers[row].to_string(),
            Self::Text(labels) => labels[row].clone(),
        }
    }

    fn resolve(&self, row: usize, resolver: &mut Resolver) -> Result<u64, String> {
        match (self, &resolver) {
            (Self::Numbers(numbers), Resolver::Numbers { .. }) => Ok(numbers[row]),
            _ => resolver.id(self.text(row).as_bytes()),
        }
    }
}

fn weights(column: &Column) -> PolarsResult<Vec<Option<f64>>> {
    let is_whole = column.dtype().is_integer();
    let is_exact = |weight: &f64| !is_whole || weight.abs() < MAX_EXACT as f64;
    Ok(column
        .cast(&DataType::Float64)?
        .f64()?
        .iter()
        .map(|weight| weight.filter(is_exact))
        .collect())
}

/// Runs the decoder, which reports some damage by panicking.
fn guarded<T>(member: &Member, decode: impl FnOnce() -> PolarsResult<T>) -> Result<T> {
    static DECODING: AtomicUsize = AtomicUsize::new(0);
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if DECODING.load(SeqCst) == 0 {
                report(panic);
            }
        }));
    });
    DECODING.fetch_add(1, SeqCst);
    let result = catch_unwind(AssertUnwindSafe(decode));
    DECODING.fetch_sub(1, SeqCst);
    match result {
        Ok(result) => result.map_err(|error| {
            member.error(format!("the Parquet file is cut off or damaged: {error}"))
        }),
        Err(_) => Err(member.error("the Parquet file is damaged")),
    }
}
