//! What the values in a table's first rows say about its columns.

use super::decimal::is_number;
use super::syntax::Row;
use crate::read::member::split_name;
use crate::read::missing::is_marker;
use crate::read::names::normalise;
use crate::read::token::lowercase;

/// The rows that a table's layout is worked out from.
pub const SAMPLE_ROWS: usize = 2000;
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

    pub fn direction_column(&self) -> Option<usize> {
        let place = self.names.iter().position(|name| normalise(name) == "type")?;
        self.column(place)
            .all(|kind| matches!(lowercase(kind).as_str(), "directed" | "undirected"))
            .then_some(place)
    }
}

/// GAP's extensions say that each row is a source, a target and any weight.
pub fn is_plain_name(name: &str) -> bool {
    matches!(split_name(name).1.as_str(), "el" | "wel")
}
