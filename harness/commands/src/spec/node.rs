//! The tree of a YAML file, in which every value knows its line and how it was typed.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;

use cachewalk_base::error::{Error, suggestion};
use serde_json::Value as Json;

/// The keys of a value that depends on the size.
pub const SIZES: [&str; 3] = ["smoke", "small", "paper"];

/// What is wrong, and on which line.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// Absent for a value from a manifest or the command line.
    pub line: Option<u64>,
    pub message: String,
}

pub type Parsed<T> = Result<T, Mistake>;

/// Two nodes are equal if they were typed alike, wherever that was.
#[derive(Clone, Debug)]
pub struct Node {
    /// In a mapping, the line of its key.
    pub line: Option<u64>,
    /// The nearest key above it.
    pub key: Rc<str>,
    /// The line of that key, where a size has chosen a value from further down.
    pub key_line: Option<u64>,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    Scalar(Scalar),
    List(Vec<Node>),
    Map(BTreeMap<String, Node>),
}

/// Whether `1.10` is a number or a name depends on its key, so a scalar keeps both readings.
#[derive(Clone, Debug)]
pub struct Scalar {
    pub typed: String,
    /// What YAML makes of it.
    pub value: Json,
    /// Set by [`Node::text`], so that [`Node::to_json`] keeps what the spec meant.
    is_text: Cell<bool>,
}

impl Mistake {
    pub fn new(line: Option<u64>, message: impl Display) -> Self {
        Self { line, message: shortened(&message.to_string(), 1000) }
    }

    /// The error, with the name of the file.
    pub fn in_file(&self, file: impl Display) -> Error {
        match self.line {
            Some(line) => Error::at_line(file, line, &self.message),
            None => Error::input(format!("{file}: {}", self.message)),
        }
    }
}

/// The text, without its middle if it has over `most` bytes.
pub fn shortened(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.to_owned();
    }
    let start = text.floor_char_boundary(most / 2);
    format!("{}...{}", &text[..start], &text[text.ceil_char_boundary(text.len() - most / 2)..])
}

/// ``unknown `given` ``, with the nearest of the known words or else all of them.
pub fn unknown(what: &str, given: &str, known: &[&str]) -> String {
    let hint = match suggestion(given, known.iter().copied()) {
        none if none.is_empty() => format!("; the {what}s here are {}", known.join(", ")),
        nearest => nearest,
    };
    format!("unknown {what} `{}`{hint}", shortened(given, 80))
}

impl Content {
    pub fn scalar(typed: String, value: Json) -> Self {
        Self::Scalar(Scalar { typed, value, is_text: Cell::new(false) })
    }
}

impl Default for Node {
    fn default() -> Self {
        Self::from_json(&Json::Null)
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        match (&self.content, &other.content) {
            (Content::Scalar(ours), Content::Scalar(theirs)) => ours.typed == theirs.typed,
            (Content::List(ours), Content::List(theirs)) => ours == theirs,
            _ => self.is_map() && other.is_map() && self.entries().eq(other.entries()),
        }
    }
}

impl Node {
    pub fn new(line: Option<u64>, mut content: Content) -> Self {
        if let Content::Map(entries) = &mut content {
            entries.iter_mut().for_each(|(key, value)| value.set_key(&key.as_str().into()));
        }
        Self { line, key: Rc::default(), key_line: None, content }
    }

    fn set_key(&mut self, key: &Rc<str>) {
        self.key = key.clone();
        if let Content::List(items) = &mut self.content {
            items.iter_mut().for_each(|item| item.set_key(key));
        }
    }

    /// The tree in which each `{smoke, small, paper}` has given way to its value for `size`.
    pub fn sized(&self, size: &str) -> Parsed<Self> {
        let content = match &self.content {
            Content::Scalar(_) => self.content.clone(),
            Content::List(items) => {
                Content::List(items.iter().map(|item| item.sized(size)).collect::<Parsed<_>>()?)
            }
            Content::Map(entries) => {
                if let Some(chosen) = self.value_for(size)? {
                    return Ok(Self { key_line: self.line, ..chosen.sized(size)? });
                }
                let entry = |(key, value): (&String, &Self)| Ok((key.clone(), value.sized(size)?));
                Content::Map(entries.iter().map(entry).collect::<Parsed<_>>()?)
            }
        };
        Ok(Self::new(self.line, content))
    }

    /// `None` unless this mapping's keys are sizes.
    fn value_for(&self, size: &str) -> Parsed<Option<&Self>> {
        match self.entries().find(|(key, _)| !SIZES.contains(key)) {
            // `paper` is also a key of claims, so it says nothing here.
            Some((stray, _)) if self.get("smoke").or(self.get("small")).is_some() => {
                let nearest = suggestion(stray, SIZES);
                Err(self.mistake(format!("`{stray}` stands among sizes{nearest}")))
            }
            None if self.entries().next().is_some() => {
                let cause =
                    format!("no value for the size `{size}`; `small` serves any missing size");
                self.get(size).or(self.get("small")).map(Some).ok_or_else(|| self.mistake(cause))
            }
            _ => Ok(None),
        }
    }

    /// A tree that has no lines, from a manifest or the command line.
    pub fn from_json(json: &Json) -> Self {
        let entry = |(key, value): (&String, _)| (key.clone(), Self::from_json(value));
        let content = match json {
            Json::Array(items) => Content::List(items.iter().map(Self::from_json).collect()),
            Json::Object(entries) => Content::Map(entries.iter().map(entry).collect()),
            _ => Content::scalar(spelling(json), json.clone()),
        };
        Self::new(None, content)
    }

    /// What has been read as text stays text, where YAML's value has another spelling.
    pub fn to_json(&self) -> Json {
        match &self.content {
            Content::Scalar(it) if it.is_text.get() && it.typed != spelling(&it.value) => {
                it.typed.as_str().into()
            }
            Content::Scalar(scalar) => scalar.value.clone(),
            Content::List(items) => items.iter().map(Self::to_json).collect(),
            Content::Map(_) => self.entries().map(|(key, value)| (key, value.to_json())).collect(),
        }
    }

    pub fn mistake(&self, message: impl Display) -> Mistake {
        Mistake::new(self.line, message)
    }

    /// The mistake of finding this where `expected` belongs.
    pub fn unexpected(&self, expected: &str) -> Mistake {
        let found = match &self.content {
            _ if self.is_null() => "nothing".to_owned(),
            Content::Scalar(scalar) => format!("`{}`", shortened(&scalar.typed, 80)),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "keys and values".to_owned(),
        };
        match &*self.key {
            "" => self.mistake(format!("expected {expected}, not {found}")),
            key => self.mistake(format!("`{key}` takes {expected}, not {found}")),
        }
    }

    pub fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.content, Content::List(_))
    }

    pub fn is_null(&self) -> bool {
        self.scalar().is_some_and(|scalar| scalar.value.is_null())
    }

    /// Whether this is the given word.
    pub fn is(&self, word: &str) -> bool {
        self.scalar().is_some_and(|scalar| scalar.typed == word)
    }

    pub fn scalar(&self) -> Option<&Scalar> {
        if let Content::Scalar(scalar) = &self.content { Some(scalar) } else { None }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        if let Content::Map(entries) = &self.content { entries.get(key) } else { None }
    }

    pub fn map_mut(&mut self) -> Option<&mut BTreeMap<String, Self>> {
        if let Content::Map(entries) = &mut self.content { Some(entries) } else { None }
    }

    /// A key's value, or else this node: the place to report a mistake in that key.
    pub fn at(&self, key: &str) -> &Self {
        self.get(key).unwrap_or(self)
    }

    /// The keys and their values; none unless this is a mapping.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Content::Map(entries) = &self.content { Some(entries) } else { None };
        entries.into_iter().flatten().map(|(key, value)| (key.as_str(), value))
    }

    /// The items of a list, with inner lists opened; anything else is a list of itself.
    pub fn items(&self) -> Vec<&Self> {
        match &self.content {
            Content::List(items) => items.iter().flat_map(Self::items).collect(),
            _ => vec![self],
        }
    }

    /// The scalar as it was typed: for names, ids, paths and prose.
    pub fn text(&self) -> Parsed<String> {
        let scalar = self.given()?;
        scalar.is_text.set(true);
        Ok(scalar.typed.clone())
    }

    /// The scalar as YAML reads it, so that `0x10` is `16`: for numbers and flags.
    pub fn value_text(&self) -> Parsed<String> {
        self.given().map(|scalar| spelling(&scalar.value))
    }

    fn given(&self) -> Parsed<&Scalar> {
        let scalar = self.scalar().filter(|_| !self.is_null());
        scalar.ok_or_else(|| self.unexpected("one value (quote text that has brackets or commas)"))
    }
}

fn spelling(value: &Json) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
