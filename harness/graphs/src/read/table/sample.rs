//! What the values in a table's first rows say about its columns.

use super::columns::{Columns, place_of};
use super::decimal::is_number;
use super::dictionary;
use super::header::Row;
use super::names::{is_aside, normalise};
use super::values::{Values, ends_among};
use crate::read::Settings;
use crate::read::attributes::NO_WEIGHTS;
use crate::read::missing::is_marker;
use crate::read::token::lowercase;

/// The values that decide whether a column holds numbers.
const TESTED_VALUES: usize = 200;

/// The first rows of data, with the columns' names if they have any.
pub struct Table<'a> {
    pub body: Vec<&'a Row<'a>>,
    pub names: Vec<String>,
    pub width: usize,
    /// Which columns hold numbers, in a file that says so.
    pub typed: Option<&'a [bool]>,
    /// Whether the file's name says that its columns are the source, the target and any weight.
    pub is_plain: bool,
}

impl Table<'_> {
    pub fn column(&self, place: usize) -> impl Iterator<Item = &[u8]> {
        self.body.iter().map(move |row| row.field(place))
    }

    pub fn is_numeric(&self, place: usize) -> bool {
        if let Some(is_numeric) = self.typed {
            return is_numeric.get(place) == Some(&true);
        }
        let is_filled =
            |field: &&[u8]| !field.is_empty() && (!is_marker(field) || is_number(field));
        let filled = self.column(place).filter(is_filled);
        let (numbers, others): (Vec<_>, Vec<_>) =
            filled.take(TESTED_VALUES).partition(|field| is_number(field));
        numbers.len() >= others.len().max(1)
    }

    pub fn has_dictionaries(&self, place: usize) -> bool {
        self.column(place).any(|field| field.starts_with(b"{"))
    }

    /// The columns where a weight could stand, but which are empty or hold only other attributes.
    pub fn blank_columns(&self, Columns { source, target, .. }: Columns) -> Vec<usize> {
        let is_blank = |field: &[u8]| {
            field.is_empty() || (field.starts_with(b"{") && !dictionary::has_weight(field))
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
        }
        let is_short = settings.columns.is_none() && self.names.len() + 1 == self.width;
        let mut columns = if self.names.is_empty() {
            let given = Columns::given(&[], settings)?;
            given.map_or_else(|| self.columns_by_place(settings, notes), Ok)?
        } else if is_short && Values::of(self, 0).could_name_rows() {
            let cause = "the rows have one field more than the header; pass --columns 2,3 if the \
                         first numbers the rows, or --columns 1,2 if not";
            return Err(cause.to_owned());
        } else {
            Columns::choose(self, settings, notes)?
        };
        columns.weight = match settings.weight_from.as_deref() {
            Some(NO_WEIGHTS) => None,
            Some(_) if self.has_dictionaries(2) => Some(2),
            Some(wanted) => Some(place_of(&self.names, wanted)?),
            None if self.has_dictionaries(2) && settings.columns.is_none() => {
                columns.weight.or(Some(2))
            }
            None => columns.weight,
        };
        Ok(columns)
    }

    /// The ends are usually the first two columns that hold anything, and numbers in the next are
    /// weights.
    fn columns_by_place(
        &self,
        settings: &Settings,
        notes: &mut Vec<String>,
    ) -> Result<Columns, String> {
        let is_only =
            |place, marks: &[&[u8]]| self.column(place).all(|field| marks.contains(&field));
        if is_only(1, &[b"--", b"-", b"<->"]) {
            notes.push("the edges look undirected; only --undirected reads them so".to_owned());
        }
        let filled =
            (0..self.width).filter(|&place| !is_only(place, &[b"", b"->", b"--", b"-", b"<->"]));
        let filled: Vec<_> = filled.collect();
        let [source, target] = ends_among(self, &filled)
            .map_err(|doubt| doubt.explain(|place| format!("column {}", place + 1)))?;
        let mut columns = Columns { source, target, weight: None, is_bipartite: false };
        let ends = format!("--columns {},{}", source + 1, target + 1);
        let only = format!(
            "only columns {} and {} are read; {ends} confirms that",
            source + 1,
            target + 1
        );
        let mut later = filled.iter().copied().filter(|&place| place > target);
        let Some(third) = later.next().filter(|&place| self.is_numeric(place)) else {
            let [first, second] = [source, target].map(|place| Values::of(self, place));
            if first.counts_rows() && second.is_text() && settings.ids.is_none() {
                return Err(format!(
                    "this looks like a numbered list of vertices, with no edges; pass {ends} if \
                     each row is an edge"
                ));
            }
            notes.extend((filled.len() > 2 && !self.has_dictionaries(2)).then_some(only));
            return Ok(columns);
        };
        let (values, name) = (Values::of(self, third), third + 1);
        columns.weight = Some(third);
        if settings.weight_from.is_some() {
            return Ok(columns);
        } else if values.is_surely_time() && !self.is_plain {
            return Err(format!(
                "column {name} looks like a time; pass {ends} to leave it out, or {ends},{name} if \
                 it is the weight"
            ));
        } else if values.could_be_time() {
            notes.push(format!(
                "column {name} is read as the weight, but looks like a time; {ends} leaves it out"
            ));
        } else if later.next().is_some() {
            notes.push(format!(
                "column {name} is read as the weight, and later ones are left out; --columns picks \
                 others, and --format adjacency reads them all as neighbours"
            ));
        } else if filled.len() > 3 {
            notes.push(format!(
                "edges are read from columns {} and {}; {ends},{name} confirms that",
                source + 1,
                target + 1
            ));
        }
        Ok(columns)
    }
}
