//! Tables whose columns have types, read a batch of rows at a time. Their columns are chosen, and
//! their cells understood, as those of a text table are.

pub mod arrow;
mod convert;
pub mod parquet;

use std::fs::File;
use std::io::Write;

use super::labels::Resolver;
use super::member::Member;
use super::table::{Field, Grid, Row, RowFormat, SAMPLE_ROWS, Table};
use super::token::MAX_EXACT;
use super::{Format, Parsed, Settings};
use crate::build::Collector;
use crate::read::fault::Result;

/// The most cells that the layout of a wide table is worked out from.
const SAMPLE_CELLS: usize = 1 << 18;
/// How deep the columns' types may nest.
const MAX_DEPTH: usize = 64;
/// The column in which pandas keeps an index that has no name.
const INDEX: &str = "__index_level_0__";

/// Some rows of one column.
pub enum Column {
    Whole(Vec<u64>),
    Real(Vec<f64>),
    /// Anything else, as a text table would hold it. A missing value is empty.
    Text(Vec<Vec<u8>>),
}

impl Column {
    /// Whole numbers, any of which may be negative or missing.
    pub fn of_integers(values: impl Iterator<Item = Option<i128>> + Clone) -> Self {
        let whole = values.clone().map(|value| u64::try_from(value?).ok()).collect::<Option<_>>();
        let text =
            |value: Option<i128>| value.map_or(Vec::new(), |value| value.to_string().into_bytes());
        whole.map_or_else(|| Self::Text(values.map(text).collect()), Self::Whole)
    }

    fn len(&self) -> usize {
        match self {
            Self::Whole(values) => values.len(),
            Self::Real(values) => values.len(),
            Self::Text(values) => values.len(),
        }
    }

    #[inline]
    pub fn whole(&self, row: usize) -> Option<u64> {
        match self {
            Self::Whole(values) => Some(values[row]),
            Self::Real(values) => {
                Some(values[row] as u64).filter(|&id| id <= MAX_EXACT && id as f64 == values[row])
            }
            Self::Text(_) => None,
        }
    }

    /// A number that needs no more thought as a weight.
    #[inline]
    fn real(&self, row: usize) -> Option<f64> {
        match self {
            Self::Whole(values) => (values[row] <= MAX_EXACT).then_some(values[row] as f64),
            Self::Real(values) => Some(values[row]).filter(|value| !value.is_nan()),
            Self::Text(_) => None,
        }
    }

    /// The value as a weight.
    #[inline]
    pub fn weight(&self, row: usize) -> Result<f64, String> {
        self.real(row).map_or_else(|| super::token::weight(Some(&self.field(row))), Ok)
    }

    pub fn field(&self, row: usize) -> Field<'_> {
        match self {
            Self::Whole(values) => Field::bare(values[row].to_string().into_bytes()),
            Self::Real(values) => Field::bare(real_text(values[row])),
            Self::Text(values) => Field::bare(values[row].trim_ascii()),
        }
    }
}

/// A number in full. One too large to be an exact id has an exponent, which shows that.
pub fn real_text(value: f64) -> Vec<u8> {
    let mut text = Vec::new();
    match format!("{value:e}").split_once('e').filter(|_| value.abs() > MAX_EXACT as f64) {
        Some((digits, power)) if digits.contains('.') => write!(text, "{digits}E+{power}"),
        Some((digit, power)) => write!(text, "{digit}.0E+{power}"),
        None => write!(text, "{value}"),
    }
    .expect("a vector takes any bytes");
    text
}

/// What a column can be used for.
#[derive(Clone, PartialEq)]
pub enum Kind {
    Number,
    /// Text or truth values.
    Word,
    /// Nothing, with its type's name.
    Other(String),
}

/// Takes some rows of the wanted columns, and says whether it wants more.
pub type Visit<'a> = &'a mut dyn FnMut(&[Column]) -> Result<bool>;

pub struct Columnar {
    /// Each column's name, which is empty in a bare array, and its kind.
    pub columns: Vec<(String, Kind)>,
    pub scan: Scan,
}

/// Decodes the wanted columns, which ascend, from the first row on. It may stop at a limit of rows.
type Scan = Box<dyn Fn(&[usize], usize, Visit) -> Result<()>>;

/// The most that a file of this size may hold at once, in rows or in decompressed bytes: far more
/// than real tables compress by.
fn allowance(file: &File, free: u64) -> u64 {
    free + file.metadata().map_or(0, |file| file.len()).saturating_mul(1000)
}

/// Shows each row. Columns that cannot be read are empty.
fn scan_rows(
    table: &Columnar,
    limit: usize,
    mut visit: impl FnMut(Vec<Field>) -> Result<bool>,
) -> Result<()> {
    let columns = &table.columns;
    let wanted: Vec<_> =
        (0..columns.len()).filter(|&place| !matches!(columns[place].1, Kind::Other(_))).collect();
    (table.scan)(&wanted, limit, &mut |batch| {
        for row in 0..batch.first().map_or(0, Column::len) {
            let mut fields = vec![Field::default(); columns.len()];
            wanted.iter().zip(batch).for_each(|(&place, column)| fields[place] = column.field(row));
            if !visit(fields)? {
                return Ok(false);
            }
        }
        Ok(!batch.is_empty())
    })
}

/// Reads a table from its `parts`, which have the same columns.
pub fn read(
    parts: &[&Member],
    open: impl Fn(&Member) -> Result<Columnar>,
    settings: &Settings,
    shape: Option<Format>,
    collector: &mut Collector,
) -> Result<Parsed> {
    let columns = open(parts[0])?.columns;
    let names: Vec<_> = columns.iter().map(|(name, _)| name.clone()).collect();
    let same = |part: &Member| -> Result<_> {
        let table = open(part)?;
        let is_same = table.columns.iter().map(|(name, _)| name).eq(&names);
        ensure!(is_same, "its columns are not those of {}", parts[0].name);
        Ok(table)
    };
    let in_part = |part: &Member, read: &mut dyn FnMut(&Columnar) -> Result<()>| {
        same(part).and_then(|table| read(&table)).map_err(|fault| part.error(fault))
    };
    let limit = (SAMPLE_CELLS / columns.len().max(1)).clamp(8, SAMPLE_ROWS);
    let mut rows = Vec::new();
    for part in parts {
        if rows.len() >= limit {
            break;
        }
        let mut keep = |fields: Vec<Field>| {
            let fields = fields.iter().map(|field| Field::bare(field.to_vec())).collect();
            rows.push(Row { line: rows.len() as u64 + 1, fields });
            Ok(rows.len() < limit)
        };
        in_part(part, &mut |table| scan_rows(table, limit, &mut keep))?;
    }
    ensure!(!rows.is_empty(), "the graph is empty: there are no rows of numbers or text");
    if shape == Some(Format::EdgeIndex) {
        bail!("--format edge-index applies to text and NumPy arrays");
    }
    let is_matrix = shape == Some(Format::Matrix);
    if (is_matrix || (shape.is_none() && settings.columns.is_none()))
        && let Some(mut grid) = find_grid(&names, &rows, rows.len() < limit, is_matrix, settings)?
    {
        let mut push = |fields: Vec<Field>| {
            grid.push_row(&index_first(&names, fields), &mut collector.batch)?;
            Ok(collector.settle().map(|()| true)?)
        };
        for part in parts {
            in_part(part, &mut |table| scan_rows(table, usize::MAX, &mut push))?;
        }
        return Ok(grid.finish()?);
    }

    let is_numeric: Vec<_> = columns.iter().map(|(_, kind)| *kind == Kind::Number).collect();
    let is_bare = names.iter().all(String::is_empty);
    let (width, names) = (names.len(), if is_bare { Vec::new() } else { names.clone() });
    let (body, mut notes) = (rows.iter().collect(), Vec::new());
    let table = Table { body, names, width, typed: Some(&is_numeric), is_plain: false };
    let (layout, mut resolvers) = RowFormat::infer(&table, settings, shape, false, &mut notes)?;
    for part in parts {
        in_part(part, &mut |table| push_edges(table, &layout, &mut resolvers, collector))?;
    }
    Ok(layout.finish(resolvers, notes))
}

/// Moves pandas' index from the end of a row to its start, where a text table has it.
fn index_first<'a>(names: &[String], mut fields: Vec<Field<'a>>) -> Vec<Field<'a>> {
    fields.rotate_right(usize::from(names.last().is_some_and(|name| name == INDEX)));
    fields
}

fn find_grid(
    names: &[String],
    rows: &[Row],
    is_whole: bool,
    is_forced: bool,
    settings: &Settings,
) -> Result<Option<Grid>, String> {
    let header =
        names.iter().map(|name| Field::bare(if name == INDEX { &[] } else { name.as_bytes() }));
    let header = names.iter().any(|name| !name.is_empty()).then(|| header.collect());
    let settings = Settings { header: Some(header.is_some()), ..settings.clone() };
    let all = header.into_iter().chain(rows.iter().map(|row| row.fields.clone()));
    let all: Vec<_> =
        all.map(|fields| Row { line: 0, fields: index_first(names, fields) }).collect();
    Grid::find(&all, is_whole, is_forced, &settings)
}

fn push_edges(
    table: &Columnar,
    layout: &RowFormat,
    resolvers: &mut [Resolver],
    collector: &mut Collector,
) -> Result<()> {
    let (columns, chosen) = (&table.columns, layout.columns);
    let mut wanted = vec![chosen.source, chosen.target];
    wanted.extend(chosen.weight.into_iter().chain(layout.direction_column));
    wanted.sort_unstable();
    wanted.dedup();
    for &place in &wanted {
        ensure!(place < columns.len(), "the table has only {} columns", columns.len());
        if let (name, Kind::Other(kind)) = &columns[place] {
            bail!("the column `{name}` is of type {kind}; ids and weights must be numbers or text");
        }
    }
    let is_plain = layout.direction_column.is_none()
        && resolvers.iter().all(|resolver| matches!(resolver, Resolver::Numbers { .. }));
    let mut done = 0;
    (table.scan)(&wanted, usize::MAX, &mut |batch| {
        let column = |place| &batch[wanted.partition_point(|&other| other < place)];
        let (sources, targets, weights) =
            (column(chosen.source), column(chosen.target), chosen.weight.map(column));
        let mut fields = vec![Field::default(); wanted[wanted.len() - 1] + 1];
        for row in 0..sources.len() {
            done += 1u64;
            match (sources.whole(row), targets.whole(row), weights.map(|weights| weights.real(row)))
            {
                (Some(source), Some(target), weight @ (None | Some(Some(_)))) if is_plain => {
                    layout.push(source, target, weight.flatten(), &mut collector.batch);
                }
                _ => {
                    wanted.iter().for_each(|&place| fields[place] = column(place).field(row));
                    let pushed = layout.push_row(&fields, resolvers, &mut collector.batch);
                    pushed.map_err(|cause| format!("row {done}: {cause}"))?;
                }
            }
            collector.settle()?;
        }
        Ok(true)
    })
}
