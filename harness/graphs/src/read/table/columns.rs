//! What a table's columns mean, by their names where they have any.

use super::dictionary;
use super::sample::Table;
use super::values::{Doubt, Values, ends_among};
use crate::read::Settings;
use crate::read::names::{
    has_rival_ends, has_target, in_order, is_aside, is_description, is_id, is_measure, is_pair,
    is_vertex_word, named_ends, normalise, paired_ends, weight_rank,
};
use crate::read::settings::NO_WEIGHTS;

/// Places from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Columns {
    pub source: usize,
    pub target: usize,
    pub weight: Option<usize>,
    /// Whether the names say that sources are users and targets are items.
    pub is_bipartite: bool,
}

impl Columns {
    /// Chooses among columns that have names.
    fn choose(table: &Table, settings: &Settings, notes: &mut Vec<String>) -> Result<Self, String> {
        let header =
            Header { table, names: table.names.iter().map(|name| normalise(name)).collect() };
        let named = named_ends(&header.names);
        let columns = match Self::given(&table.names, settings)? {
            Some(given) => given,
            None => {
                let [source, target] = header.ends(named.map(|(ends, _)| ends), notes)?;
                let is_open = settings.weight_from.is_none();
                let weight = is_open.then(|| header.weight([source, target], notes)).flatten();
                Self { source, target, weight, is_bipartite: false }
            }
        };
        let chosen = [columns.source, columns.target];
        Ok(match named {
            // Ratings have no direction, so users are the sources in either order.
            Some(([source, target], true))
                if [[source, target], [target, source]].contains(&chosen) =>
            {
                Self { source, target, is_bipartite: true, ..columns }
            }
            _ => columns,
        })
    }

    /// The columns that the user chose, by name or by number.
    pub fn given(names: &[String], settings: &Settings) -> Result<Option<Self>, String> {
        let Some(wanted) = &settings.columns else { return Ok(None) };
        let place = |wanted| place_of(names, wanted);
        match wanted.split(',').map(place).collect::<Result<Vec<_>, _>>()?[..] {
            [source, target, ref rest @ ..] if source != target => {
                let weight = rest.first().copied();
                Ok(Some(Self { source, target, weight, is_bipartite: false }))
            }
            _ => Err("--columns must name two different columns for the ends".to_owned()),
        }
    }
}

/// The place of a column that the user named or numbered.
fn place_of(names: &[String], wanted: &str) -> Result<usize, String> {
    let by_number = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    let by_name = || names.iter().position(|name| name == wanted);
    let loosely = || names.iter().position(|name| normalise(name) == normalise(wanted));
    by_number.or_else(by_name).or_else(loosely).ok_or_else(|| match names {
        [] => format!("there is no header to find the column `{wanted}` in; give its number"),
        _ => format!("there is no column `{wanted}`; the columns are {}", names.join(", ")),
    })
}

/// A table, and its columns' names normalised.
struct Header<'a> {
    table: &'a Table<'a>,
    names: Vec<String>,
}

impl Header<'_> {
    fn describe(&self, place: usize) -> String {
        let name = self.table.names.get(place).filter(|name| !name.is_empty());
        name.map_or(format!("column {}", place + 1), |name| format!("the column `{name}`"))
    }

    /// The ends among the `free` columns, whose names say nothing of a direction.
    fn unnamed_ends(&self, free: &[usize]) -> Result<[usize; 2], String> {
        let pairs = [[0, 1], [1, 2], [0, 2]].into_iter();
        let mut pairs = pairs.filter_map(|[a, b]| Some([*free.get(a)?, *free.get(b)?]));
        // In `id,x,y` the pair may be a place.
        if let Some(ends) = pairs.find(|&ends| is_pair(&self.names, ends)) {
            let is_place = ends.iter().all(|&end| Values::of(self.table, end).has_fractions());
            return if is_place { self.refuse_vertices(ends) } else { Ok(ends) };
        }
        let is_value = |place: usize| self.names.get(place).is_some_and(|name| is_measure(name));
        if free.len() < 2 && is_value(0) != is_value(1) {
            let lacks = if has_target(&self.names) { "source" } else { "target" };
            let value = self.describe(usize::from(is_value(1)));
            bail!(
                "there is no column for the edges' {lacks}; pass --columns 1,2 if {value} holds \
                 vertices"
            );
        }
        let ends = match ends_among(self.table, free) {
            Err(Doubt { usual, .. })
                if usual.iter().all(|&end| is_vertex_word(&self.names[end])) =>
            {
                usual
            }
            found => found.map_err(|doubt| doubt.explain(|place| self.describe(place)))?,
        };
        self.refuse_vertices(ends)
    }

    /// Refuses a table that has one row for each vertex, and describes it there.
    fn refuse_vertices(&self, ends: [usize; 2]) -> Result<[usize; 2], String> {
        let name = |place: usize| self.names.get(place).map_or("", String::as_str);
        let [key, source, target] =
            [0, ends[0], ends[1]].map(|place| Values::of(self.table, place));
        let is_key = key.is_distinct()
            && (name(0) == "label"
                || is_vertex_word(name(0))
                || ends[0] > 0 && is_description(name(ends[0])));
        let is_unconnected =
            source.shared(&target) == 0 && source.is_distinct() && self.table.body.len() > 3;
        let is_described = is_description(name(ends[1])) && source.is_distinct();
        match is_described || (is_key && is_unconnected && !is_vertex_word(name(ends[1]))) {
            true => Err(format!(
                "this looks like a table of vertices, with no edges; pass --columns {},{} if each \
                 row is an edge",
                ends[0] + 1,
                ends[1] + 1
            )),
            false => Ok(ends),
        }
    }

    /// The ends that the names point to, or else those that the values do.
    fn ends(
        &self,
        named: Option<[usize; 2]>,
        notes: &mut Vec<String>,
    ) -> Result<[usize; 2], String> {
        let is_free = |place: &usize| {
            !is_aside(&self.names[*place]) && weight_rank(&self.names[*place]).is_none()
        };
        let is_filled = |place: &usize| self.table.column(*place).any(|field| !field.is_empty());
        let free: Vec<_> = (0..self.names.len()).filter(is_free).filter(is_filled).collect();
        let first_free = free.first_chunk::<2>().copied();
        let ends = match named.or_else(|| paired_ends(&self.names)) {
            Some(ends) => ends,
            // `row,col` and `s,t` are pairs, though each has a word that is usually no end.
            None if is_pair(&self.names, [0, 1]) && !free.starts_with(&[0, 1]) => [0, 1],
            None => self.unnamed_ends(&free)?,
        };
        let ends = in_order(&self.names, ends);
        let is_doubtful = match named {
            Some(_) if has_rival_ends(&self.names) => true,
            // In `u,v,start,end`, the named pair is not the ends.
            Some(_) => {
                first_free.is_some_and(|pair| pair.iter().all(|place| !ends.contains(place)))
            }
            None => ends != [0, 1] && !self.names[0].is_empty(),
        };
        if is_doubtful {
            let [source, target] = ends.map(|place| self.describe(place));
            notes.push(format!("edges are read from {source} to {target}; --columns picks others"));
        }
        Ok(ends)
    }

    /// The column named as a weight, or else the only other column of numbers.
    fn weight(&self, ends: [usize; 2], notes: &mut Vec<String>) -> Option<usize> {
        let width = self.table.width.max(self.names.len());
        let is_numeric: Vec<_> = (0..width).map(|place| self.table.is_numeric(place)).collect();
        let name = |place: usize| self.names.get(place).map_or("unnamed", String::as_str);
        let others = || (0..width).filter(|place| !ends.contains(place));
        let mut ranked: Vec<_> =
            others().filter_map(|place| Some((weight_rank(name(place))?, place))).collect();
        ranked.retain(|&(rank, place)| rank == 0 || is_numeric[place]);
        ranked.sort_unstable();
        let could_be_measure = |&place: &usize| {
            let values = Values::of(self.table, place);
            let numbers_rows =
                values.counts_rows() || (place < ends[0].min(ends[1]) && values.ascends());
            let is_named_otherwise = self.table.names.get(place).is_some_and(|name| is_id(name));
            !is_named_otherwise
                && !is_aside(name(place))
                && !numbers_rows
                && !values.is_surely_time()
        };
        let unknown: Vec<_> =
            others().filter(|&place| is_numeric[place]).filter(could_be_measure).collect();
        let flag = format!("--columns {},{}", ends[0] + 1, ends[1] + 1);
        match (&ranked[..], &unknown[..]) {
            ([(0, place), ..] | [(_, place)], _) => Some(*place),
            ([(_, place), ..], _) | ([], [place]) => {
                let column = self.describe(*place);
                notes.push(format!("{column} is read as the weight; {flag} leaves it out"));
                Some(*place)
            }
            ([], _) => {
                let could_weigh = |&place: &usize| {
                    weight_rank(name(place)).is_some()
                        || (is_numeric[place] && name(place) == "time")
                };
                if let Some(place) = unknown.first().copied().or_else(|| others().find(could_weigh))
                {
                    let (column, number) = (self.describe(place), place + 1);
                    notes.push(format!(
                        "{column} is left out; {flag},{number} reads it as the weight"
                    ));
                }
                None
            }
        }
    }
}

impl Table<'_> {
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

    pub fn columns(&self, settings: &Settings, notes: &mut Vec<String>) -> Result<Columns, String> {
        let opens_tuple =
            |id: &[u8]| matches!(id, [b'(' | b'[', .., last] if !b")]".contains(last));
        if settings.ids.is_none() && self.column(0).all(opens_tuple) && self.names.is_empty() {
            bail!(
                "the edges are in brackets; remove those, or pass --ids text if they are part of \
                 the ids"
            );
        }
        let is_short = settings.columns.is_none() && self.names.len() + 1 == self.width;
        let mut columns = if self.names.is_empty() {
            let given = Columns::given(&[], settings)?;
            given.map_or_else(|| self.columns_by_place(settings, notes), Ok)?
        } else if is_short && Values::of(self, 0).could_name_rows() {
            bail!(
                "the rows have one field more than the header; pass --columns 2,3 if the first \
                 numbers the rows, or --columns 1,2 if not"
            );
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
        let both = format!("columns {} and {}", source + 1, target + 1);
        let only = format!("only {both} are read; {ends} confirms that");
        let mut later = filled.iter().copied().filter(|&place| place > target);
        let Some(third) = later.next().filter(|&place| self.is_numeric(place)) else {
            let [first, second] = [source, target].map(|place| Values::of(self, place));
            if first.counts_rows() && second.is_text() && settings.ids.is_none() {
                bail!(
                    "this looks like a numbered list of vertices, with no edges; pass {ends} if \
                     each row is an edge"
                );
            }
            notes.extend((filled.len() > 2 && !self.has_dictionaries(2)).then_some(only));
            return Ok(columns);
        };
        let (values, name) = (Values::of(self, third), third + 1);
        columns.weight = Some(third);
        if settings.weight_from.is_some() {
            return Ok(columns);
        } else if values.is_surely_time() && !self.is_plain {
            bail!(
                "column {name} looks like a time; pass {ends} to leave it out, or {ends},{name} if \
                 it is the weight"
            );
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
            notes.push(format!("edges are read from {both}; {ends},{name} confirms that"));
        }
        Ok(columns)
    }
}
