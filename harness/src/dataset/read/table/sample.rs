//! What the values in a table's first rows say about its columns.

use super::columns::Columns;
use super::decimal::{is_number, weight_attribute};
use super::header::Row;
use super::names::{is_aside, normalise};
use crate::dataset::read::Settings;
use crate::dataset::read::token::{lowercase, number};

/// The values that decide whether a column holds numbers.
const TESTED_VALUES: usize = 200;
/// Fewer rows than this often count up by chance.
const MIN_COUNTED_ROWS: usize = 10;
/// Unix times from 1990 to 2040, in seconds.
const LIKELY_TIMES: std::ops::Range<u64> = 631_152_000..2_208_988_800;

/// The first rows of data, with the columns' names if they have any.
pub struct Table<'a> {
    pub body: Vec<&'a Row<'a>>,
    pub names: Vec<String>,
    pub width: usize,
}

impl Table<'_> {
    pub fn column(&self, place: usize) -> impl Iterator<Item = &[u8]> {
        self.body.iter().map(move |row| row.field(place))
    }

    pub fn is_numeric(&self, place: usize) -> bool {
        let filled = self.column(place).filter(|field| !field.is_empty());
        let (numbers, others): (Vec<_>, Vec<_>) =
            filled.take(TESTED_VALUES).partition(|field| is_number(field));
        numbers.len() >= others.len().max(1)
    }

    /// Whether a column counts the rows, from 0 or 1.
    fn is_counter(&self, place: usize) -> bool {
        (0..2).any(|first| {
            self.column(place).zip(first..).all(|(field, row)| number(field) == Some(row))
        })
    }

    /// The columns where a weight could stand, but which are empty or hold only other attributes.
    pub fn blank_columns(&self, Columns { source, target, .. }: Columns) -> Vec<usize> {
        let is_blank = |field: &[u8]| {
            field.is_empty() || (field.starts_with(b"{") && weight_attribute(field).is_none())
        };
        let could_weigh = |place: usize| match self.names.get(place) {
            Some(name) => place != source && place != target && !is_aside(&normalise(name)),
            None => place > source.max(target),
        };
        (0..self.width.max(self.names.len()))
            .filter(|&place| could_weigh(place) && self.column(place).all(is_blank))
            .collect()
    }

    pub fn direction_column(&self) -> Option<usize> {
        let place = self.names.iter().position(|name| normalise(name) == "type")?;
        self.column(place)
            .all(|kind| matches!(lowercase(kind).as_str(), "directed" | "undirected"))
            .then_some(place)
    }

    pub fn columns(&self, settings: &Settings, notes: &mut Vec<String>) -> Result<Columns, String> {
        let opens_tuple =
            |id: &[u8]| matches!(id, [b'(' | b'[', .., last] if !b")]".contains(last));
        if settings.ids.is_none() && self.column(0).all(opens_tuple) && self.names.is_empty() {
            let cause = "the edges are in brackets; remove those, or pass --ids text if they are \
                         part of the ids";
            return Err(cause.to_owned());
        } else if self.names.is_empty() {
            return Ok(
                Columns::given(&[], settings)?.unwrap_or_else(|| self.columns_by_place(notes))
            );
        } else if settings.columns.is_none()
            && self.names.len() + 1 == self.width
            && self.is_counter(0)
        {
            let cause = "the rows have one field more than the header; pass --columns 2,3 if the \
                         first numbers the rows, or --columns 1,2 if not";
            return Err(cause.to_owned());
        }
        let is_numeric: Vec<_> =
            (0..self.width.max(self.names.len())).map(|place| self.is_numeric(place)).collect();
        Columns::choose(&self.names, &is_numeric, settings, notes)
    }

    /// The first two columns that hold anything are the ends, and numbers in the next are weights.
    fn columns_by_place(&self, notes: &mut Vec<String>) -> Columns {
        let is_only =
            |place, marks: &[&[u8]]| self.column(place).all(|field| marks.contains(&field));
        if is_only(1, &[b"--", b"-", b"<->"]) {
            notes.push("the edges look undirected; only --undirected reads them so".to_owned());
        }
        let mut filled =
            (0..self.width).filter(|&place| !is_only(place, &[b"", b"->", b"--", b"-", b"<->"]));
        let (source, target) = filled.next().zip(filled.next()).unwrap_or((0, 1));
        let mut columns = Columns { source, target, weight: None, is_bipartite: false };
        let Some(third) = filled.next() else { return columns };
        let is_time =
            |value: u64| LIKELY_TIMES.contains(&value) || LIKELY_TIMES.contains(&(value / 1000));
        let (ends, name) = (format!("--columns {},{}", source + 1, target + 1), third + 1);
        if self.column(third).all(|field| field.starts_with(b"{")) {
            columns.weight = self.column(third).find_map(weight_attribute).map(|_| third);
        } else if !self.is_numeric(third) {
            notes.push(format!(
                "only columns {} and {} are read; {ends} confirms that",
                source + 1,
                target + 1
            ));
        } else {
            columns.weight = Some(third);
            if self.column(third).all(|field| number(field).is_some_and(is_time)) {
                notes.push(format!(
                    "column {name} is read as the weight, but looks like a time; {ends} leaves \
                     it out"
                ));
            } else if filled.next().is_some() {
                notes.push(format!(
                    "column {name} is read as the weight, and later ones are left out; --columns \
                     picks others, and --format adjacency reads them all as neighbours"
                ));
            } else if self.body.len() >= MIN_COUNTED_ROWS && self.is_counter(0) {
                notes.push(format!(
                    "column 1 is read as the source, but counts the rows; --columns {},{name} \
                     leaves it out",
                    target + 1
                ));
            }
        }
        columns
    }
}
