//! What a table's columns mean, by their names where they have any.

use crate::dataset::read::Settings;

const SOURCES: &[&str] = &["source", "src", "from", "start", "origin", "sender"];
const TARGETS: &[&str] =
    &["target", "dst", "destination", "dest", "to", "end", "tgt", "trg", "receiver", "recipient"];
const USERS: &[&str] = &["user", "customer", "reviewer"];
const ITEMS: &[&str] = &[
    "item", "movie", "film", "product", "book", "song", "artist", "anime", "business", "isbn",
    "asin",
];
/// What may follow any of the words above in the name of a column of ids.
const ID_ENDINGS: &[&str] =
    &["", "id", "node", "nodeid", "vertex", "vertexid", "s", "name", "label"];
/// In order of preference.
const WEIGHTS: &[&str] = &[
    "weight",
    "rating",
    "cost",
    "length",
    "distance",
    "traveltime",
    "duration",
    "value",
    "score",
    "capacity",
];
const SHORT_WEIGHTS: &[&str] = &["w", "wt", "wgt", "len", "dist", "val"];
const TIMES: &[&str] = &["time", "date", "year", "created", "epoch", "unix"];
/// Columns that number or describe the rows.
const ASIDES: &[&str] = &[
    "",
    "id",
    "index",
    "idx",
    "row",
    "key",
    "no",
    "edgeid",
    "unnamed0",
    "indexlevel0",
    "type",
    "label",
];
/// Words that name a column of ids without saying which end it is.
const VERTEX_WORDS: &[&str] = &[
    "node",
    "vertex",
    "id",
    "name",
    "user",
    "person",
    "friend",
    "follower",
    "followee",
    "parent",
    "child",
    "head",
    "tail",
    "protein",
    "gene",
    "page",
    "city",
    "author",
    "actor",
    "character",
    "citing",
    "cited",
    "left",
    "right",
];

/// A name's letters and digits, in lower case.
pub fn normalise(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_time(name: &str) -> bool {
    matches!(name, "t" | "ts") || TIMES.iter().any(|word| name.contains(word))
}

/// The column named by one of `words`; unless `exact`, its name need only start with one.
fn find(names: &[String], words: &[&str], exact: bool) -> Option<usize> {
    let spelled = |ending: &&str| {
        let is_it = |name: &String| {
            words.iter().any(|word| {
                [name.strip_prefix(word), name.strip_suffix(word)].contains(&Some(*ending))
            })
        };
        names.iter().position(is_it)
    };
    let starts =
        |name: &String| !exact && !is_time(name) && words.iter().any(|word| name.starts_with(word));
    ID_ENDINGS.iter().find_map(spelled).or_else(|| names.iter().position(starts))
}

/// The source and target columns that the names point to, and whether they are users and items.
fn named_ends(names: &[String], exact: bool) -> Option<([usize; 2], bool)> {
    let pair = |a, b, exact| {
        Some([find(names, a, exact)?, find(names, b, exact)?]).filter(|[a, b]| a != b)
    };
    let directed = pair(SOURCES, TARGETS, exact).map(|ends| (ends, false));
    directed.or_else(|| pair(USERS, ITEMS, true).map(|ends| (ends, true)))
}

/// Whether these words say which column is the source and which the target.
pub fn names_both_ends(words: &[String]) -> bool {
    named_ends(&words.iter().map(|word| normalise(word)).collect::<Vec<_>>(), true).is_some()
}

/// Whether a word is one that people head a column of vertices with, such as `node1` or `PersonA`.
pub fn is_vertex_word(word: &str) -> bool {
    let name = normalise(word);
    let endings = || ID_ENDINGS.iter().chain(&["1", "2", "a", "b", "1id", "2id", "id1", "id2"]);
    let mut words = [VERTEX_WORDS, SOURCES, TARGETS].into_iter().flatten();
    words.any(|word| {
        name.strip_prefix(word).is_some_and(|rest| endings().any(|ending| *ending == rest))
    })
}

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
        let names: Vec<_> = given_names.iter().map(|name| normalise(name)).collect();
        let named = named_ends(&names, false);
        if let Some(columns) = Self::given(given_names, settings)? {
            let is_bipartite = named == Some(([columns.source, columns.target], true));
            return Ok(Self { is_bipartite, ..columns });
        }
        let describe = |place: usize| {
            given_names
                .get(place)
                .map_or(format!("column {}", place + 1), |name| format!("the column `{name}`"))
        };
        let weight_rank = |name: &String| {
            let long =
                WEIGHTS.iter().position(|word| name.starts_with(word) || name.ends_with(word));
            long.or(SHORT_WEIGHTS.contains(&name.as_str()).then_some(WEIGHTS.len()))
        };
        let is_aside = |place: usize| {
            names.get(place).is_some_and(|name| is_time(name) || ASIDES.contains(&name.as_str()))
        };
        let ([source, target], is_bipartite) = named.unwrap_or_else(|| {
            let mut free = (0..names.len())
                .filter(|&place| !is_aside(place) && weight_rank(&names[place]).is_none());
            let ends = free.next().zip(free.next()).map_or([0, 1], Into::into);
            if ends != [0, 1] && !names[0].is_empty() || free.next().is_some() {
                let [source, target] = ends.map(describe);
                notes.push(format!(
                    "edges are read from {source} to {target}; --columns picks others"
                ));
            }
            (ends, false)
        });
        let others = || (0..is_numeric.len()).filter(|place| ![source, target].contains(place));
        let mut ranked: Vec<_> =
            others().filter_map(|place| Some((weight_rank(names.get(place)?)?, place))).collect();
        ranked.retain(|&(rank, place)| rank == 0 || is_numeric[place]);
        ranked.sort_unstable();
        let unnamed: Vec<_> =
            others().filter(|&place| is_numeric[place] && !is_aside(place)).collect();
        let ends = format!("--columns {},{}", source + 1, target + 1);
        let weight = match (&ranked[..], &unnamed[..]) {
            ([(0, place), ..] | [(_, place)], _) => Some(*place),
            ([(_, place), ..], _) | ([], [place]) => {
                notes.push(format!(
                    "{} is read as the weight; {ends} leaves it out",
                    describe(*place)
                ));
                Some(*place)
            }
            ([], _) => {
                let could_weigh = |&place: &usize| is_numeric[place] && names[place] == "time";
                let doubt = unnamed
                    .first()
                    .copied()
                    .or_else(|| others().filter(|&place| place < names.len()).find(could_weigh));
                notes.extend(doubt.map(|place| {
                    format!(
                        "{} is left out; {ends},{} reads it as the weight",
                        describe(place),
                        place + 1
                    )
                }));
                None
            }
        };
        Ok(Self { source, target, weight, is_bipartite })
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
