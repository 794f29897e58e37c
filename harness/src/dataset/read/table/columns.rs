//! What a table's columns mean, by their names where they have any.

use super::names::{has_rival_ends, is_aside, named_ends, normalise, paired_ends, weight_rank};
use crate::dataset::read::Settings;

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
    /// Chooses among columns that have names. `is_numeric` may go on past them.
    pub fn choose(
        given_names: &[String],
        is_numeric: &[bool],
        settings: &Settings,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        let header = Header {
            given: given_names,
            names: given_names.iter().map(|name| normalise(name)).collect(),
        };
        let named = named_ends(&header.names);
        let columns = Self::given(given_names, settings)?.unwrap_or_else(|| {
            let [source, target] = header.ends(named.map(|(ends, _)| ends), notes);
            Self {
                source,
                target,
                weight: header.weight([source, target], is_numeric, notes),
                is_bipartite: false,
            }
        });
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
        let place = |wanted: &str| {
            let by_number = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let by_name = || names.iter().position(|name| name == wanted);
            let loosely = || names.iter().position(|name| normalise(name) == normalise(wanted));
            by_number.or_else(by_name).or_else(loosely).ok_or_else(|| match names {
                [] => {
                    format!("there is no header to find the column `{wanted}` in; give its number")
                }
                _ => format!("there is no column `{wanted}`; the columns are {}", names.join(", ")),
            })
        };
        match wanted.split(',').map(place).collect::<Result<Vec<_>, _>>()?[..] {
            [source, target, ref rest @ ..] if source != target => Ok(Some(Self {
                source,
                target,
                weight: rest.first().copied(),
                is_bipartite: false,
            })),
            _ => Err("--columns must name two different columns for the ends".to_owned()),
        }
    }
}

/// The columns' names, as written and normalised.
struct Header<'a> {
    given: &'a [String],
    names: Vec<String>,
}

impl Header<'_> {
    fn describe(&self, place: usize) -> String {
        self.given
            .get(place)
            .map_or(format!("column {}", place + 1), |name| format!("the column `{name}`"))
    }

    /// The ends that the names point to, or else the first two columns with no other meaning.
    fn ends(&self, named: Option<[usize; 2]>, notes: &mut Vec<String>) -> [usize; 2] {
        let is_free = |place: &usize| {
            !is_aside(&self.names[*place]) && weight_rank(&self.names[*place]).is_none()
        };
        let free: Vec<_> = (0..self.names.len()).filter(is_free).collect();
        let first_free = free.first_chunk().copied();
        let ends = named.or_else(|| paired_ends(&self.names)).or(first_free).unwrap_or([0, 1]);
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
        ends
    }

    /// The column named as a weight, or else the only other column of numbers.
    fn weight(
        &self,
        ends: [usize; 2],
        is_numeric: &[bool],
        notes: &mut Vec<String>,
    ) -> Option<usize> {
        let name = |place: usize| self.names.get(place).map_or("unnamed", String::as_str);
        let others = || (0..is_numeric.len()).filter(|place| !ends.contains(place));
        let mut ranked: Vec<_> =
            others().filter_map(|place| Some((weight_rank(name(place))?, place))).collect();
        ranked.retain(|&(rank, place)| rank == 0 || is_numeric[place]);
        ranked.sort_unstable();
        let unknown: Vec<_> =
            others().filter(|&place| is_numeric[place] && !is_aside(name(place))).collect();
        let flag = format!("--columns {},{}", ends[0] + 1, ends[1] + 1);
        match (&ranked[..], &unknown[..]) {
            ([(0, place), ..] | [(_, place)], _) => Some(*place),
            ([(_, place), ..], _) | ([], [place]) => {
                notes.push(format!(
                    "{} is read as the weight; {flag} leaves it out",
                    self.describe(*place)
                ));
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
