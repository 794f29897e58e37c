//! Parquet tables of edges, a row group at a time.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use polars_core::prelude::{Column, DataType};
use polars_io::SerReader;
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
    let reader = || file.try_clone().map(ParquetReader::new);
    let (metadata, sample) = guarded(member, || {
        let metadata = reader()?.get_metadata()?.clone();
        Ok((metadata, reader()?.with_slice(Some((0, SAMPLE_ROWS))).finish()?))
    })?;
    let names: Vec<_> = sample.columns().iter().map(|column| column.name().to_string()).collect();
    let is_numeric: Vec<_> =
        sample.columns().iter().map(|column| column.dtype().is_primitive_numeric()).collect();
    let mut notes = Vec::new();
    let columns = Columns::choose(&names, &is_numeric, settings, &mut notes)
        .map_err(|cause| member.error(cause))?;
    if [columns.source, columns.target]
        .into_iter()
        .chain(columns.weight)
        .any(|place| place >= names.len())
    {
        return Err(member.error(format!("the table has only these columns: {}", names.join(", "))));
    }
    let is_bipartite = is_ratings || columns.is_bipartite;
    let ends = [columns.source, columns.target];
    let first_ids = guarded(member, || {
        Ok([Ends::of(&sample.columns()[ends[0]])?, Ends::of(&sample.columns()[ends[1]])?])
    })?;
    let mut infer = |sides: &[Ends]| {
        let rows: Vec<Vec<_>> = (0..sample.height())
            .map(|row| sides.iter().map(|side| side.text(row)).collect())
            .collect();
        Resolver::infer(
            rows.iter().map(|row| row.iter().map(|id| id.as_bytes())),
            settings.ids,
            &mut notes,
        )
    };
    let mut resolvers = match is_bipartite {
        true => vec![infer(&first_ids[..1]), infer(&first_ids[1..])],
        false => vec![infer(&first_ids)],
    };

    let mut done = 0;
    for rows in metadata.row_groups.iter().map(|group| group.num_rows()) {
        let (ids, weights) = guarded(member, || {
            let mut reader = reader()?.with_slice(Some((done, rows)));
            reader.set_metadata(metadata.clone());
            let table = reader.finish()?;
            let column = |place: usize| &table.columns()[place];
            let weights = columns.weight.map(|place| weights(column(place))).transpose()?;
            Ok(([Ends::of(column(ends[0]))?, Ends::of(column(ends[1]))?], weights))
        })?;
        if ids.iter().any(|side| side.len() != rows)
            || weights.as_ref().is_some_and(|w| w.len() != rows)
        {
            return Err(member.error("the Parquet file is damaged: rows are missing"));
        }
        for row in 0..rows {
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
        done += rows;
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

/// One column of ids. A missing one is empty text.
enum Ends {
    Numbers(Vec<u64>),
    Text(Vec<String>),
}

type Decoding<T> = polars_core::error::PolarsResult<T>;

impl Ends {
    fn of(column: &Column) -> Decoding<Self> {
        if column.dtype().is_integer()
            && let Some(numbers) = column.cast(&DataType::UInt64)?.u64()?.iter().collect()
        {
            return Ok(Self::Numbers(numbers));
        }
        let text = column.cast(&DataType::String)?;
        Ok(Self::Text(text.str()?.iter().map(|id| id.unwrap_or("").trim().to_owned()).collect()))
    }

    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Text(labels) => labels.len(),
        }
    }

    fn text(&self, row: usize) -> String {
        match self {
            Self::Numbers(numbers) => numbers.get(row).map(u64::to_string),
            Self::Text(labels) => labels.get(row).cloned(),
        }
        .unwrap_or_default()
    }

    fn resolve(&self, row: usize, resolver: &mut Resolver) -> Result<u64, String> {
        match (self, &resolver) {
            (Self::Numbers(numbers), Resolver::Numbers { .. }) => Ok(numbers[row]),
            _ => resolver.id(self.text(row).as_bytes()),
        }
    }
}

fn weights(column: &Column) -> Decoding<Vec<Option<f64>>> {
    let is_whole = column.dtype().is_integer();
    let is_exact = |weight: &f64| !is_whole || weight.abs() < MAX_EXACT as f64;
    Ok(column
        .cast(&DataType::Float64)?
        .f64()?
        .iter()
        .map(|weight| weight.filter(is_exact))
        .collect())
}

/// Runs the decoder, which reports some damage, and some column types, by panicking.
fn guarded<T>(member: &Member, decode: impl FnOnce() -> Decoding<T>) -> Result<T> {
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
        Err(_) => Err(member
            .error("the Parquet file is damaged, or has a type of column that cannot be read")),
    }
}
