//! The words that people head columns with.

const SOURCES: &[&str] = &["source", "src", "from", "origin", "sender", "start"];
#[rustfmt::skip]
const TARGETS: &[&str] = &[
    "target", "dst", "destination", "dest", "to", "tgt", "trg", "receiver", "recipient", "end",
];
const FROM: &[&str] = &["from"];
const TO: &[&str] = &["to"];
const USERS: &[&str] = &["user", "customer", "reviewer"];
#[rustfmt::skip]
const ITEMS: &[&str] = &[
    "item", "movie", "film", "product", "book", "song", "artist", "anime", "business", "isbn",
    "asin",
];
/// What may follow any of the words above in the name of a column of ids.
const ID_ENDINGS: &[&str] =
    &["", "id", "node", "nodeid", "vertex", "vertexid", "s", "name", "label"];
/// In order of preference.
#[rustfmt::skip]
const WEIGHTS: &[&str] = &[
    "weight", "rating", "cost", "length", "distance", "traveltime", "duration", "value", "score",
    "capacity",
];
const SHORT_WEIGHTS: &[&str] = &["w", "wt", "wgt", "len", "dist", "val"];
const TIMES: &[&str] = &["time", "date", "year", "created", "epoch", "unix"];
/// Columns that number or describe the rows.
#[rustfmt::skip]
const ASIDES: &[&str] = &[
    "", "id", "index", "idx", "row", "key", "no", "edgeid", "unnamed0", "indexlevel0", "type",
    "label", "rowid", "rownames", "rownumber", "predicate", "relation", "relationship",
    "interaction",
];
/// Numbers that an edge may carry, but that nobody means as its weight.
#[rustfmt::skip]
const NOT_WEIGHTS: &[&str] = &[
    "since", "until", "start", "end", "networkxkey", "osmid", "suid", "uid", "thickness", "color",
    "colour", "x", "y", "z", "r", "g", "b", "name", "directed", "selected", "visible",
];
/// Pairs of names for an edge's source and target.
#[rustfmt::skip]
const PAIRS: &[[&str; 2]] = &[
    ["u", "v"], ["i", "j"], ["s", "t"], ["s", "o"], ["subject", "object"], ["row", "col"],
    ["row", "column"], ["follower", "followee"], ["caller", "callee"], ["ego", "alter"],
];
/// Pairs that leave the direction to the order of the columns.
const OPEN_PAIRS: &[[&str; 2]] =
    &[["h", "t"], ["head", "tail"], ["parent", "child"], ["citing", "cited"], ["left", "right"]];
/// What tools put before a column's number when it has no name: `_c0`, `V1`, `column0`, `_1`.
const UNNAMED: &[&str] = &["", "c", "v", "x", "f", "var", "col", "column", "field"];
/// Columns that describe a vertex.
#[rustfmt::skip]
const DESCRIPTIONS: &[&str] = &[
    "label", "name", "title", "description", "class", "group", "category", "community", "cluster",
    "type", "kind", "age", "gender", "sex", "degree", "pagerank", "size", "color", "colour", "lat",
    "latitude", "lon", "lng", "longitude", "club", "modularityclass",
];
/// Words that name a column of ids without saying which end it is.
#[rustfmt::skip]
const VERTEX_WORDS: &[&str] = &[
    "node", "vertex", "id", "name", "user", "person", "friend", "follower", "followee", "parent",
    "child", "head", "tail", "protein", "gene", "page", "city", "author", "actor", "character",
    "citing", "cited", "left", "right",
];

/// A name's letters and digits, in lower case.
pub fn normalise(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_time(name: &str) -> bool {
    matches!(name, "t" | "ts") || TIMES.iter().any(|word| name.contains(word))
}

/// Whether a word heads totals, as in a spreadsheet or in pandas' `crosstab`.
pub fn is_total_word(word: &[u8]) -> bool {
    let totals = ["total", "totals", "total:", "grand total", "sum"];
    word == b"All" || totals.iter().any(|total| word.eq_ignore_ascii_case(total.as_bytes()))
}

/// Whether a column numbers, dates or describes the rows.
pub fn is_aside(name: &str) -> bool {
    is_time(name) || ASIDES.contains(&name)
}

/// Whether a name, as it is written, is that of something's id.
pub fn is_id(written: &str) -> bool {
    ["_id", " id", "-id", ".id", "Id", "ID"].iter().any(|end| written.ends_with(end))
}

/// Whether numbers under this name, as it is written, are anything but weights.
pub fn is_never_weight(written: &str) -> bool {
    let name = normalise(written);
    is_id(written) || is_aside(&name) || NOT_WEIGHTS.contains(&name.as_str())
}

/// Whether a column of this name would be an end or the weight.
pub fn is_edge_column(written: &str) -> bool {
    let name = [normalise(written)];
    weight_rank(&name[0]).is_some()
        || is_vertex_word(written)
        || [SOURCES, TARGETS, USERS, ITEMS].iter().any(|words| find(&name, words).is_some())
        || matches!(name[0].as_str(), "u" | "v")
}

pub fn is_description(name: &str) -> bool {
    let bare = name.strip_prefix("node").or(name.strip_prefix("vertex")).unwrap_or(name);
    DESCRIPTIONS.contains(&bare)
}

fn is_listed_pair(first: &str, second: &str) -> bool {
    PAIRS.iter().chain(OPEN_PAIRS).any(|pair| *pair == [first, second] || *pair == [second, first])
}

/// Two columns in the order of source and target, where their names have one.
pub fn in_order(names: &[String], [first, second]: [usize; 2]) -> [usize; 2] {
    let name = |place: usize| names.get(place).map_or("", String::as_str);
    if PAIRS.contains(&[name(second), name(first)]) { [second, first] } else { [first, second] }
}

/// Whether a [pair](is_pair) of words is far more often a header than an edge.
pub fn is_usual_pair(first: &str, second: &str) -> bool {
    is_listed_pair(first, second) || matches!(first, "a" | "x" | "n1" | "u1" | "v1" | "x1" | "var1")
}

/// Whether two of these names go together as ends do: `u` and `v`, or `gene_a` and `gene_b`. With
/// `V3` beside them, `V1` and `V2` are only numbered columns.
pub fn is_pair(names: &[String], [first, second]: [usize; 2]) -> bool {
    let (Some(first), Some(second)) = (names.get(first), names.get(second)) else { return false };
    let counts = |[one, two, three]: [&str; 3]| {
        let around = |(at, _): (usize, &str)| {
            let spell = |mark: &str| format!("{}{mark}{}", &first[..at], &first[at + 1..]);
            *second == spell(two) && !names.contains(&spell(three))
        };
        first.len() <= 64 && first.match_indices(one).any(around)
    };
    let series = [["1", "2", "3"], ["0", "1", "2"], ["a", "b", "c"], ["x", "y", "z"]];
    let is_number = first.bytes().all(|byte| byte.is_ascii_digit());
    is_listed_pair(first, second) || (!is_number && series.into_iter().any(counts))
}

/// Whether these are the names that a tool gives columns that have none.
pub fn are_unnamed(words: &[String]) -> bool {
    let names: Vec<_> = words.iter().map(|word| normalise(word)).collect();
    let counts = |stem: &str, first: usize| {
        names.iter().zip(first..).all(|(name, place)| *name == format!("{stem}{place}"))
    };
    let has_mark = words.iter().all(|word| !word.bytes().all(|byte| byte.is_ascii_digit()));
    has_mark && UNNAMED.iter().any(|stem| counts(stem, 0) || counts(stem, 1))
}

/// How well a name fits a weight: 0 is best.
pub fn weight_rank(name: &str) -> Option<usize> {
    let rest = |word: &str| name.strip_prefix(word).or_else(|| name.strip_suffix(word));
    let is_named = |word: &&str| rest(word).is_some_and(|rest| !is_time(rest));
    WEIGHTS.iter().position(is_named).or(SHORT_WEIGHTS.contains(&name).then_some(WEIGHTS.len()))
}

/// Whether a name is plainly that of a weight or a time. The `w` of `v,w` is not.
pub fn is_measure(name: &str) -> bool {
    weight_rank(name).is_some_and(|rank| rank < WEIGHTS.len())
        || TIMES.iter().any(|word| name.starts_with(word))
}

pub fn has_target(names: &[String]) -> bool {
    find(names, TARGETS).is_some()
}

/// The column of ids that one of `words` names.
fn find(names: &[String], words: &[&str]) -> Option<usize> {
    let mut spellings =
        words.iter().flat_map(|word| ID_ENDINGS.iter().map(move |ending| (word, ending)));
    spellings.find_map(|(word, ending)| {
        names.iter().position(|name| {
            [name.strip_prefix(word), name.strip_suffix(word)].contains(&Some(*ending))
        })
    })
}

/// The source and target columns that the names point to, and whether they are users and items.
pub fn named_ends(names: &[String]) -> Option<([usize; 2], bool)> {
    let pair = |a, b| Some([find(names, a)?, find(names, b)?]).filter(|[a, b]| a != b);
    // In `from,to,source`, the last says where the data came from.
    let from_to = pair(FROM, TO).filter(|ends| find(names, TARGETS) == Some(ends[1]));
    let directed = from_to.or_else(|| pair(SOURCES, TARGETS)).map(|ends| (ends, false));
    directed.or_else(|| pair(USERS, ITEMS).map(|ends| (ends, true)))
}

/// Whether several columns are named as the source, or several as the target.
pub fn has_rival_ends(names: &[String]) -> bool {
    let count = |words: &[&str]| words.chunks(1).filter_map(|word| find(names, word)).count();
    count(SOURCES) > 1 || count(TARGETS) > 1
}

/// Two columns named alike but for their direction, such as `from_station` and `to_station`, or a
/// vertex's `id` and its relation.
pub fn paired_ends(names: &[String]) -> Option<[usize; 2]> {
    let relations = ["neighbo", "friend", "parent", "child", "follow"];
    if matches!(names, [id, other, ..] if id == "id" && relations.iter().any(|word| other.starts_with(word)))
    {
        return Some([0, 1]);
    }
    names.iter().enumerate().find_map(|(source, name)| {
        let thing = SOURCES.iter().find_map(|word| name.strip_prefix(word));
        let thing = thing.filter(|thing| !is_time(thing))?;
        let is_target =
            |name: &String| TARGETS.iter().any(|word| name.strip_prefix(word) == Some(thing));
        Some([source, names.iter().position(is_target)?])
    })
}

/// Whether these words say which column is the source and which the target.
pub fn names_both_ends(words: &[String]) -> bool {
    named_ends(&words.iter().map(|word| normalise(word)).collect::<Vec<_>>()).is_some()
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
