//! How a table's rows become edges. That is worked out from the first rows, and every later one is
//! held to it.

use super::columns::Columns;
use super::decimal::{Notation, is_number};
use super::sample::Table;
use super::syntax::Field;
use super::{dictionary, printed};
use crate::build::Batch;
use crate::read::attributes::Survey;
use crate::read::labels::Resolver;
use crate::read::missing::Gaps;
use crate::read::names::is_total_word;
use crate::read::token::{self, lowercase, quoted};
use crate::read::{Format, Parsed, Settings};

/// The prefixes that keep users' and items' ids apart.
const RATING_SIDES: [&str; 2] = ["user:", "item:"];

pub struct RowFormat {
    pub columns: Columns,
    /// The header's fields, which joined files repeat.
    pub header: Vec<Vec<u8>>,
    /// The line of the first edge, if it could have been a header.
    pub open_line: Option<u64>,
    /// The most fields that a row may have.
    pub width: usize,
    /// The fewest.
    pub min_width: usize,
    /// In a table without weights, the columns that are blank so far but could come to hold some.
    pub blank_columns: Vec<usize>,
    pub notation: Notation,
    /// The weight's key, if its column holds dictionaries of attributes.
    pub attribute: Option<String>,
    /// The column that says, as in Gephi, whether an edge is directed.
    pub direction_column: Option<usize>,
    pub directed: bool,
    /// Whether the user said what a missing weight means, so that NaN is no weight.
    pub has_weight_policy: bool,
    gaps: Gaps,
}

impl RowFormat {
    /// The layout, and one resolver for all ids or one for each side of a bipartite graph.
    /// `could_rate` says whether rows without a header are likely to be ratings.
    pub fn infer(
        table: &Table,
        settings: &Settings,
        shape: Option<Format>,
        could_rate: bool,
        notes: &mut Vec<String>,
    ) -> Result<(Self, Vec<Resolver>), String> {
        let mut columns = table.columns(settings, notes)?;
        if shape == Some(Format::Edges)
            && let Ok(Some(given)) = Columns::given(&table.names, settings)
        {
            // Plain edges run the way that the user said, even from items to users.
            (columns.source, columns.target) = (given.source, given.target);
        }
        let mut attribute = None;
        if let Some(place) = columns.weight.filter(|&place| table.has_dictionaries(place)) {
            let mut survey = Survey::default();
            for (key, value) in table.column(place).flat_map(dictionary::entries) {
                survey.add(key, value)?;
            }
            attribute = survey.weight(settings, notes)?;
            columns.weight = attribute.as_ref().map(|_| place);
        }
        let has_ratings = columns.weight.is_some() || table.is_numeric(2);
        if shape.is_none() && table.names.is_empty() && has_ratings && could_rate {
            notes.push(
                "the rows are read as users' ratings of items; --format edges reads one set of ids"
                    .to_owned(),
            );
            columns.is_bipartite = true;
        }
        columns.is_bipartite = shape.map_or(columns.is_bipartite, |shape| shape == Format::Ratings);

        let ends = [columns.source, columns.target];
        let ids = table.body.iter().flat_map(|row| ends.map(|place| row.field(place)));
        let gaps = Gaps::infer(ids, settings, notes);
        let mut resolver = |ends: &[usize]| {
            let ids = table.body.iter().map(|row| ends.iter().map(|&place| row.field(place)));
            Resolver::infer(ids, settings.ids, notes)
        };
        let resolvers = match columns.is_bipartite {
            true => vec![resolver(&ends[..1]), resolver(&ends[1..])],
            false => vec![resolver(&ends)],
        };
        let weights = columns.weight.into_iter().flat_map(|place| table.column(place));
        let direction_column = table.direction_column();
        let all_undirected =
            |place| table.column(place).all(|kind| kind.eq_ignore_ascii_case(b"undirected"));
        let is_open = settings.columns.is_none() && settings.weight_from.is_none();
        let layout = Self {
            columns,
            header: Vec::new(),
            open_line: None,
            width: usize::MAX,
            min_width: 2,
            blank_columns: match is_open && columns.weight.is_none() && table.typed.is_none() {
                true => table.blank_columns(columns),
                false => Vec::new(),
            },
            notation: Notation::infer(weights, settings.decimal),
            attribute,
            direction_column,
            directed: !direction_column.is_some_and(all_undirected),
            has_weight_policy: settings.missing.is_some() && columns.weight.is_some(),
            gaps,
        };
        Ok((layout, resolvers))
    }

    /// Pushes the row's edge, if it holds one, and returns its ends.
    pub fn push_row(
        &self,
        fields: &[Field],
        resolvers: &mut [Resolver],
        batch: &mut Batch,
    ) -> Result<Option<[u64; 2]>, String> {
        let Columns { source, target, weight, is_bipartite } = self.columns;
        let field = |place: usize| fields.get(place).map_or(&[][..], |field| field);
        let has_numbers = matches!(resolvers[0], Resolver::Numbers { .. });
        let is_header = |(field, name): (&Field, &Vec<u8>)| {
            **field == **name && !(has_numbers && is_number(name))
        };
        if fields.len() == self.header.len() && fields.iter().zip(&self.header).all(is_header) {
            // Among labels it could have been an edge, so the user is told.
            batch.dropped_rows += u64::from(!has_numbers && fields.len() == 2);
            return Ok(None);
        }
        let is_blank = |id: &[u8]| matches!(id, b"" | b"-");
        let is_whole = |id: &[u8]| !is_blank(id) && (!has_numbers || id[0].is_ascii_digit());
        if !is_whole(field(source)) || !is_whole(field(target)) {
            let is_unconnected = is_blank(field(source)) && is_blank(field(target));
            if is_total(fields) || (is_unconnected && fields.len() > 1) {
                batch.dropped_rows += 1;
                return Ok(None);
            }
        }
        self.check_width(fields)?;
        for place in [source, target] {
            let is_quoted = fields.get(place).is_some_and(|id| id.is_quoted);
            if self.gaps.drops_end(field(place), is_quoted)? {
                batch.dropped_rows += 1;
                return Ok(None);
            }
        }
        let ignore = |cause| {
            let could_list = fields.len() == 2 && self.header.is_empty();
            let other =
                if could_list { ", and --format adjacency reads lists of neighbours" } else { "" };
            format!("{cause}; --columns {},{} leaves weights out{other}", source + 1, target + 1)
        };
        if self.blank_columns.iter().any(|&place| is_weight(field(place))) {
            return Err(ignore("this row has a weight, but the first rows have none".to_owned()));
        }
        let weight = weight.map(|place| match &self.attribute {
            Some(key) => self
                .gaps
                .weight(dictionary::get(field(place), key), |text| token::weight(Some(text))),
            None => self.gaps.weight(field(place), |text| self.notation.read(text)),
        });
        if weight == Some(Ok(None)) {
            batch.dropped_rows += 1;
            return Ok(None);
        }
        let could_be_header = self.open_line == Some(batch.line);
        let skip = |cause| match could_be_header {
            true => format!("{cause}; if it is a title, --header true"),
            false => cause,
        };
        let source = resolvers[0].id(field(source)).map_err(skip)?;
        let target = resolvers[usize::from(is_bipartite)].id(field(target)).map_err(skip)?;
        let weight = weight.transpose().map_err(ignore)?.flatten();
        self.push(source, target, weight, batch);
        match self.direction_column.map(|place| lowercase(field(place))).as_deref() {
            Some("undirected") if self.directed && source != target => {
                self.push(target, source, weight, batch)
            }
            Some("directed") if self.directed => {}
            None | Some("undirected") => {}
            Some(_) => bail!("this edge's type is unlike those above it"),
        }
        Ok(Some([source, target]))
    }

    fn check_width(&self, fields: &[Field]) -> Result<(), String> {
        if printed::is_ellipsis(fields) && fields.iter().any(|field| !field.is_empty()) {
            Err(printed::CAUSE.to_owned())
        } else if self.gaps.drops() && fields.len() == 1 {
            Ok(())
        } else if let [only] = fields {
            Err(format!(
                "an edge needs two ids, but there is only {}; is the file cut off? If not, pass \
                 --delimiter, --missing drop, or --format adjacency if lines list a vertex's \
                 neighbours",
                quoted(only)
            ))
        } else if !(self.min_width..=self.width).contains(&fields.len()) {
            Err(format!(
                "there are {} fields, where the table has {}; pass --columns to say which to \
                 read, or --format adjacency if lines list a vertex's neighbours",
                fields.len(),
                self.width
            ))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn push(&self, source: u64, target: u64, weight: Option<f64>, batch: &mut Batch) {
        batch.push_between(self.columns.is_bipartite, source, target, weight);
    }

    pub fn finish(self, mut resolvers: Vec<Resolver>, mut notes: Vec<String>) -> Parsed {
        let mut next = || resolvers.remove(0).finish(&mut notes);
        let weighted = self.columns.weight.is_some();
        let parsed = match self.columns.is_bipartite {
            true => Parsed::bipartite(RATING_SIDES.map(|prefix| (prefix, next())), weighted),
            false => Parsed::new(next(), self.directed, weighted),
        };
        Parsed { notes, ..parsed }
    }
}

/// Whether a row is a word such as `Total` and then nothing but sums.
pub fn is_total(fields: &[Field]) -> bool {
    let mut filled = fields.iter().filter(|field| !field.is_empty());
    filled.next().is_some_and(|word| is_total_word(word)) && filled.all(|field| is_number(field))
}

fn is_weight(field: &[u8]) -> bool {
    match field {
        [] => false,
        [b'{', ..] => dictionary::has_weight(field),
        _ => is_number(field),
    }
}
