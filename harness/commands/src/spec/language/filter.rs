//! A choice of cells by their columns: `where`, and what stands in an expression's brackets.

use crate::results::parse_number;
use crate::spec::decode::{Decoder, table, text};
use crate::spec::node::{Node, shortened};
use crate::spec::stem::file_stem;

/// The columns that hold the user's own names, in which `1.10` is not `1.1`.
const NAME_COLUMNS: [&str; 8] = [
    "origin",
    "experiment",
    "graph",
    "workload",
    "engine",
    "contender",
    "param_source",
    "option_path",
];

/// Columns, each with the values that it may have.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter(pub Vec<(String, Vec<Choice>)>);

#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    Any,
    /// Also `baseline`, `min` and `max`, whose meaning depends on the experiment.
    Is(String),
}

impl Filter {
    pub(super) fn decoder<'a>() -> Decoder<'a, Self> {
        let read = |node: &Node| match NAME_COLUMNS.contains(&&*node.key) {
            true => node.text(),
            false => node.value_text(),
        };
        let choices = Decoder::new(|| text().schema(), read).map(|text| Choice::new(text.trim()));
        let conditions = table("columns and their values", choices.some());
        conditions.map(|all| Self(all.into_iter().collect())).help("The cells, by their columns")
    }

    /// Parses the inside of brackets, such as `ligra, threads=1|2`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let condition = |part: &str| {
            let is_name = |name: &str| name.trim().chars().all(is_name_char);
            let (column, values) = (part.split_once('='))
                .filter(|(name, _)| is_name(name))
                .unwrap_or(("contender", part));
            let values = split_unquoted(values, '|');
            if column.trim().is_empty() || values.iter().any(|value| value.trim().is_empty()) {
                let text = shortened(text, 80);
                return Err(format!("`[{text}]` needs a contender, or `column=value`"));
            }
            // `engine=a|engine=b` means `engine=a|b`, not a value that matches nothing.
            let again = format!("{}=", column.trim());
            let values = values.iter().map(|value| value.trim());
            let choices = values.map(|value| {
                Choice::new(value.strip_prefix(again.as_str()).unwrap_or(value).trim())
            });
            Ok((column.trim().to_owned(), choices.collect()))
        };
        split_unquoted(text, ',').into_iter().map(condition).collect::<Result<_, _>>().map(Self)
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(column, _)| column.as_str())
    }

    /// This filter, with the other's conditions in place of its own on the same columns.
    pub fn overridden_by(&self, other: &Self) -> Self {
        let choosers = ["contender", "engine"];
        let is_replaced = |ours: &str| {
            other.names(|theirs| {
                theirs == ours || choosers.contains(&theirs) && choosers.contains(&ours)
            })
        };
        let kept = self.0.iter().filter(|(column, _)| !is_replaced(column));
        Self(kept.chain(&other.0).cloned().collect())
    }

    pub fn takes_any(&self, column: &str) -> bool {
        self.0.iter().any(|(name, choices)| name == column && choices.contains(&Choice::Any))
    }

    /// Whether some condition is on a column that passes the test.
    pub fn names(&self, test: impl Fn(&str) -> bool) -> bool {
        self.0.iter().any(|(column, _)| test(column))
    }
}

impl Choice {
    fn new(text: &str) -> Self {
        let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
        match text {
            "*" => Self::Any,
            _ => Self::Is(inside('\'').or(inside('"')).unwrap_or(text).to_owned()),
        }
    }

    /// Whether it takes a cell that has `text` in the column, where the cells have `all` there.
    pub fn takes(
        &self,
        (column, text): (&str, &str),
        mut all: impl Iterator<Item = String>,
        baseline: Option<&str>,
    ) -> bool {
        let Self::Is(wanted) = self else { return true };
        let number = match (column, wanted.as_str()) {
            _ if wanted == text => return true,
            // A graph that is named after its file also answers to the file's path.
            ("graph", _) => return file_stem(wanted) == text && all.all(|other| other != *wanted),
            ("contender", "baseline") => return baseline == Some(text),
            // A peer answers to its name with its `path` too.
            ("contender", _) => {
                return without_path(wanted) == text && all.all(|other| other != *wanted);
            }
            ("workload", _) => None,
            (_, "min") => all.filter_map(|other| parse_number(&other)).reduce(f64::min),
            (_, "max") => all.filter_map(|other| parse_number(&other)).reduce(f64::max),
            _ => parse_number(wanted),
        };
        number.is_some() && number == parse_number(text)
    }
}

impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let condition = |(column, choices): &(String, Vec<Choice>)| {
            let texts = choices.iter().map(|choice| match choice {
                Choice::Any => "*",
                Choice::Is(text) => text,
            });
            format!("{column}={}", texts.collect::<Vec<_>>().join("|"))
        };
        f.write_str(&self.0.iter().map(condition).collect::<Vec<_>>().join(", "))
    }
}

/// A contender's name without the words from `path=` up to the next option.
fn without_path(name: &str) -> String {
    let Some((before, after)) = name.split_once(" path=") else { return name.to_owned() };
    let options = after.split(' ').skip(1).skip_while(|word| !word.contains('='));
    std::iter::once(before).chain(options).collect::<Vec<_>>().join(" ")
}

pub fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// Splits at each separator outside quotes. An apostrophe within a word opens no quote.
pub fn split_unquoted(text: &str, separator: char) -> Vec<&str> {
    let (mut quote, mut previous) = (None, ' ');
    let split = text.split(|c: char| {
        match quote {
            Some(open) if c == open => quote = None,
            None if matches!(c, '\'' | '"') && !previous.is_alphanumeric() => quote = Some(c),
            _ => {}
        }
        previous = c;
        quote.is_none() && c == separator
    });
    split.collect()
}
