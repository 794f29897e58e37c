//! Telling the columns that hold an edge's ends from those that number, date or describe it.
//!
//! The two ends draw on one set of vertices, so their columns share values. Row numbers ascend,
//! times lie in a known range, and a relation has a few values of its own.

use std::collections::HashSet;

use super::decimal::is_number;
use super::sample::Table;
use crate::read::labels::numeric_id;
use crate::read::missing::is_marker;

/// Fewer rows than this often ascend or overlap by chance.
const MIN_ROWS: usize = 8;
/// Fewer rows than this often count up by chance.
pub const MIN_COUNTED_ROWS: usize = 5;
/// Unix times from 1990 to 2040, in seconds.
const LIKELY_TIMES: std::ops::Range<u64> = 631_152_000..2_208_988_800;
const FIFTEEN_YEARS: u64 = 473_000_000;

/// Whether a field starts as a date or a time of day does: `2024-05-01`, `1.5.2024` or `10:30`.
pub fn is_date(field: &[u8]) -> bool {
    let mut runs = field.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let mut next = || runs.next().unwrap_or_default();
    let (first, mark, second, again, third) = (next(), next(), next(), next(), next());
    let is_day =
        matches!((first.len(), second.len(), third.len()), (4, 1 | 2, 1 | 2) | (1 | 2, 1 | 2, 4));
    let is_hour = matches!(
        (first.len(), mark, second.len(), again, third.len()),
        (1 | 2, b":", 2, b":", 2) | (2, b":", 2, b"", 0)
    );
    first.first().is_some_and(u8::is_ascii_digit)
        && (is_hour || (is_day && mark == again && matches!(mark, b"-" | b"/" | b".")))
}

/// A Unix time in seconds, or in thousandths, millionths or billionths of one, as seconds.
fn as_time(value: u64) -> Option<u64> {
    (0..4).map(|power| value / 1000u64.pow(power)).find(|seconds| LIKELY_TIMES.contains(seconds))
}

/// One column of the first rows, without its missing values.
pub struct Values<'a> {
    all: Vec<&'a [u8]>,
    distinct: HashSet<&'a [u8]>,
    /// The same, if they are all whole numbers that could be ids.
    whole: Option<Vec<u64>>,
}

impl<'a> Values<'a> {
    pub fn of(table: &'a Table, place: usize) -> Self {
        let all: Vec<_> =
            table.column(place).filter(|field| !field.is_empty() && !is_marker(field)).collect();
        let whole = all.iter().map(|field| numeric_id(field)).collect::<Option<Vec<_>>>();
        let whole = whole.filter(|_| !all.is_empty());
        Self { distinct: all.iter().copied().collect(), whole, all }
    }

    pub fn is_text(&self) -> bool {
        2 * self.all.iter().filter(|field| !is_number(field)).count() > self.all.len()
    }

    pub fn has_fractions(&self) -> bool {
        let is_fraction = |field: &&[u8]| {
            numeric_id(field).is_none() && field.iter().any(|byte| b".,".contains(byte))
        };
        self.all.iter().any(is_fraction) && self.all.iter().all(|field| is_number(field))
    }

    fn is_dates(&self) -> bool {
        !self.all.is_empty() && self.all.iter().all(|field| is_date(field))
    }

    pub fn is_distinct(&self) -> bool {
        self.distinct.len() == self.all.len()
    }

    fn numbers(&self, test: impl Fn(&[u64]) -> bool) -> bool {
        self.whole.as_deref().is_some_and(test)
    }

    /// Whether they count up from 0 or 1.
    fn counts(&self) -> bool {
        self.numbers(|all| all[0] < 2 && all.windows(2).all(|pair| pair[0] + 1 == pair[1]))
    }

    pub fn counts_rows(&self) -> bool {
        self.all.len() >= MIN_COUNTED_ROWS && self.counts()
    }

    /// Whether each is greater than the last, as row numbers are even if rows were removed.
    pub fn ascends(&self) -> bool {
        self.all.len() >= MIN_ROWS && self.numbers(|all| all.is_sorted_by(|a, b| a < b))
    }

    pub fn could_name_rows(&self) -> bool {
        self.counts() || (self.all.len() >= MIN_ROWS && self.is_distinct())
    }

    pub fn could_be_time(&self) -> bool {
        self.numbers(|all| all.iter().all(|&value| as_time(value).is_some()))
    }

    /// Whether they are many times within some years, and not a few large weights.
    pub fn is_surely_time(&self) -> bool {
        let times = || self.whole.iter().flatten().filter_map(|&value| as_time(value));
        let span = times().max().unwrap_or(0) - times().min().unwrap_or(0);
        self.could_be_time() && self.distinct.len() >= MIN_COUNTED_ROWS && span < FIFTEEN_YEARS
    }

    fn max(&self) -> u64 {
        self.whole.iter().flatten().copied().max().unwrap_or(0)
    }

    /// The distinct values that both columns hold.
    pub fn shared(&self, other: &Self) -> usize {
        self.distinct.intersection(&other.distinct).count()
    }

    /// Whether a quarter of the poorer column's values are in the other.
    fn meets(&self, other: &Self) -> bool {
        4 * self.shared(other) >= self.distinct.len().min(other.distinct.len()).max(5)
    }

    /// Whether the columns hold much the same values: half of their union, and several.
    fn matches(&self, other: &Self) -> bool {
        let shared = self.shared(other);
        shared >= 4 && 3 * shared >= self.distinct.len() + other.distinct.len()
    }

    /// Whether these could be relations beside the `ends`: few, and often repeated.
    fn is_few_beside(&self, end: &Self) -> bool {
        3 * self.distinct.len() <= self.all.len() && self.distinct.len() < end.distinct.len()
    }
}

/// Two readings of which columns are the ends.
pub struct Doubt {
    pub usual: [usize; 2],
    other: [usize; 2],
    /// What the column that only the usual reading takes looks like.
    looks_like: &'static str,
}

impl Doubt {
    pub fn explain(&self, describe: impl Fn(usize) -> String) -> String {
        let odd = if self.other.contains(&self.usual[0]) { self.usual[1] } else { self.usual[0] };
        let ([a, b], [c, d]) =
            (self.usual.map(|place| place + 1), self.other.map(|place| place + 1));
        format!(
            "{} looks like {}; pass --columns {c},{d} if it is no end of the edges, or --columns \
             {a},{b} if it is, and add the number of any column of weights",
            describe(odd),
            self.looks_like
        )
    }
}

/// The ends among some columns: the first two, unless their values say otherwise.
pub fn ends_among(table: &Table, places: &[usize]) -> Result<[usize; 2], Doubt> {
    let Some(&first_two) = places.first_chunk::<2>() else { return Ok([0, 1]) };
    let mut columns: Vec<_> =
        places.iter().take(5).map(|&place| (place, Values::of(table, place))).collect();
    if table.is_plain || columns[0].1.shared(&columns[1].1) > 0 && columns[0].1.whole.is_none() {
        return Ok(first_two);
    }
    columns.retain(|(_, values)| {
        !values.is_dates() && !values.all.iter().any(|field| field.starts_with(b"{"))
    });
    let [(a, x), (b, y), (c, z), ..] = &columns[..] else {
        return Ok(if let [(a, _), (b, _)] = columns[..] { [a, b] } else { first_two });
    };
    let doubt = |other, looks_like| Err(Doubt { usual: [*a, *b], other, looks_like });
    let (without_first, without_second) = ([*b, *c], [*a, *c]);
    let is_apart = x.shared(y) == 0;
    let are_whole = |one: &Values, other: &Values| one.whole.is_some() && other.whole.is_some();
    let are_text = |one: &Values, other: &Values| one.is_text() && other.is_text();
    if is_apart && are_text(y, z) && y.meets(z) && x.shared(z) == 0 {
        return if x.is_text() || x.ascends() || x.counts() || x.could_be_time() {
            Ok(without_first)
        } else {
            doubt(without_first, "no vertices, but perhaps weights")
        };
    } else if is_apart && are_text(x, z) && x.meets(z) && y.shared(z) == 0 {
        return if y.is_text() { Ok(without_second) } else { doubt(without_second, "weights") };
    } else if is_apart && y.is_text() && y.is_few_beside(z) && (are_text(x, z) || are_whole(x, z)) {
        return doubt(without_second, "the relation in a triple");
    } else if are_whole(x, z) && y.has_fractions() {
        return doubt(without_second, "weights");
    } else if !are_whole(y, z) && !are_text(y, z) {
        return Ok([*a, *b]);
    }
    // The second and third columns could be the ends.
    let is_long = x.all.len() >= MIN_ROWS;
    let is_sorted = x.numbers(|all| all.is_sorted());
    if is_apart && x.could_be_time() && !y.could_be_time() && (is_sorted || x.is_surely_time()) {
        doubt(without_first, "a time")
    } else if x.has_fractions() && !y.has_fractions() {
        doubt(without_first, "times or weights")
    } else if (x.ascends() || x.counts_rows() && y.is_text()) && !is_path_or_tree(x, y, z) {
        doubt(without_first, "row numbers")
    } else if is_long
        && y.matches(z)
        && 4 * x.shared(y) < x.distinct.len()
        && (x.is_text() || x.is_distinct() || is_sorted && x.distinct.len() > 4)
    {
        doubt(without_first, "times, or the edges' own names")
    } else if is_long && x.is_text() && x.is_distinct() && y.whole.is_some() && y.meets(z) {
        doubt(without_first, "the edges' own names")
    } else if are_whole(x, z)
        && x.matches(z)
        && 3 * y.distinct.len() <= x.shared(z)
        && x.shared(z) >= MIN_ROWS
    {
        doubt(without_second, "the relation in a triple")
    } else {
        Ok([*a, *b])
    }
}

/// Whether rows in which each source comes once are still plainly edges with weights: those of a
/// path or a ring, or those that lead among the sources and have much smaller weights.
fn is_path_or_tree(sources: &Values, targets: &Values, weights: &Values) -> bool {
    let (Some(from), Some(to)) = (&sources.whole, &targets.whole) else { return false };
    let others = from.iter().zip(to).filter(|(from, to)| from.abs_diff(**to) != 1).count();
    others <= 1 || (targets.max() <= sources.max() && weights.max() < targets.max() / 4)
}
