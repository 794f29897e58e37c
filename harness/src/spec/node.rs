//! A spec as a tree in which the size is chosen and every value knows where it was written.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::time::Duration;

use cachewalk_base::error::suggestion;
use cachewalk_engines::options::{OptionSpec, SettingError, parse_bytes};
use serde_json::Value as Json;
use serde_yaml_ng::Value as Yaml;

/// The keys of a value that depends on the size.
pub const SIZES: [&str; 3] = ["smoke", "small", "paper"];

/// What is wrong, and the keys and list positions that lead to it.
#[derive(Debug)]
pub struct Mistake {
    pub path: Vec<String>,
    pub message: String,
}

pub type Parsed<T> = Result<T, Mistake>;

#[derive(Clone, Debug)]
pub struct Node {
    pub path: Vec<String>,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub enum Content {
    Scalar(Json),
    List(Vec<Node>),
    Map(BTreeMap<String, Node>),
}

impl Node {
    /// Reads a YAML tree, taking from each `{smoke, small, paper}` the value for `size`.
    pub fn sized(yaml: &Yaml, size: &str, path: Vec<String>) -> Parsed<Self> {
        let below = |step: &str| [path.as_slice(), &[step.to_owned()]].concat();
        let here = |message: String| Mistake { path: path.clone(), message };
        let content = match yaml {
            Yaml::Tagged(tagged) => {
                return Err(here(format!("`{}` is a tag; quote it", tagged.tag)));
            }
            Yaml::Sequence(items) => {
                let item = |(i, item): (usize, _)| Self::sized(item, size, below(&i.to_string()));
                Content::List(items.iter().enumerate().map(item).collect::<Parsed<_>>()?)
            }
            Yaml::Mapping(mapping) => {
                let mut entries = BTreeMap::new();
                for (key, value) in mapping {
                    let key = key.as_str().ok_or_else(|| here("a key must be a word".into()))?;
                    entries.insert(key, value);
                }
                if let Some(chosen) = choose_size(&entries, size).map_err(here)? {
                    return Self::sized(entries[chosen], size, below(chosen));
                }
                let entry = |(key, value): (&str, _)| {
                    Ok((key.to_owned(), Self::sized(value, size, below(key))?))
                };
                Content::Map(entries.into_iter().map(entry).collect::<Parsed<_>>()?)
            }
            Yaml::Number(number) if !number.is_finite() => {
                return Err(here(format!("`{number}` is not a finite number")));
            }
            scalar => Content::Scalar(serde_json::to_value(scalar).unwrap_or_default()),
        };
        Ok(Self { path, content })
    }

    /// A tree that was written nowhere, such as one from the command line.
    pub fn from_json(json: Json) -> Self {
        let content = match json {
            Json::Array(items) => Content::List(items.into_iter().map(Self::from_json).collect()),
            Json::Object(entries) => {
                Content::Map(entries.into_iter().map(|(k, v)| (k, Self::from_json(v))).collect())
            }
            scalar => Content::Scalar(scalar),
        };
        Self { path: Vec::new(), content }
    }

    pub fn to_json(&self) -> Json {
        match &self.content {
            Content::Scalar(scalar) => scalar.clone(),
            Content::List(items) => items.iter().map(Self::to_json).collect(),
            Content::Map(entries) => {
                entries.iter().map(|(k, v)| (k.clone(), v.to_json())).collect()
            }
        }
    }

    pub fn mistake(&self, message: impl Display) -> Mistake {
        Mistake { path: self.path.clone(), message: message.to_string() }
    }

    /// The mistake of finding this where `expected` belongs.
    pub fn unexpected(&self, expected: &str) -> Mistake {
        let found = match &self.content {
            Content::Scalar(Json::Null) => "nothing".to_owned(),
            Content::Scalar(Json::String(text)) => format!("`{text}`"),
            Content::Scalar(other) => format!("`{other}`"),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "keys and values".to_owned(),
        };
        let is_key =
            |step: &&String| !SIZES.contains(&step.as_str()) && step.parse::<u32>().is_err();
        match self.path.iter().rfind(is_key) {
            Some(key) => self.mistake(format!("`{key}` takes {expected}, not {found}")),
            None => self.mistake(format!("expected {expected}, not {found}")),
        }
    }

    /// The deepest node on the way along `path`.
    pub fn descend(&self, path: &[String]) -> &Self {
        let next = path.first().and_then(|step| match &self.content {
            Content::List(items) => items.get(step.parse::<usize>().ok()?),
            _ => self.get(step),
        });
        next.map_or(self, |next| next.descend(&path[1..]))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.content, Content::List(_))
    }

    /// Whether this is the given word.
    pub fn is(&self, word: &str) -> bool {
        matches!(&self.content, Content::Scalar(Json::String(text)) if text == word)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        match &self.content {
            Content::Map(entries) => entries.get(key),
            _ => None,
        }
    }

    pub fn require(&self, key: &str) -> Parsed<&Self> {
        self.get(key).ok_or_else(|| {
            match self.entries().find(|(other, _)| strsim::damerau_levenshtein(other, key) <= 2) {
                Some((slip, value)) => {
                    value.mistake(format!("unknown key `{slip}`; did you mean `{key}`?"))
                }
                None => self.mistake(format!("`{key}` is missing")),
            }
        })
    }

    /// Reads a key's value, if it is there.
    pub fn optional<T>(&self, key: &str, read: impl Fn(&Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The keys and their values; none unless this is a map.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Content::Map(entries) = &self.content { Some(entries) } else { None };
        entries.into_iter().flatten().map(|(key, value)| (key.as_str(), value))
    }

    /// Checks that this is a map with no keys but these.
    pub fn allow_keys(&self, keys: &[&str]) -> Parsed<()> {
        if !self.is_map() {
            return Err(self.unexpected(&format!("keys among {}", keys.join(", "))));
        }
        let Some((key, _)) = self.entries().find(|(key, _)| !keys.contains(key)) else {
            return Ok(());
        };
        let hint = match suggestion(key, keys.iter().copied()) {
            _ if key.contains('=') => "; inside {...}, quote a value that has commas".to_owned(),
            none if none.is_empty() => format!("; the keys here are {}", keys.join(", ")),
            nearest => nearest,
        };
        let path = [self.path.as_slice(), &[key.to_owned()]].concat();
        Err(Mistake { path, message: format!("unknown key `{key}`{hint}") })
    }

    /// The items of a list, with inner lists opened; anything else is a list of itself.
    pub fn items(&self) -> Vec<&Self> {
        match &self.content {
            Content::List(items) => items.iter().flat_map(Self::items).collect(),
            _ => vec![self],
        }
    }

    /// Reads each of one or more items, and drops repeats.
    pub fn sweep<T: PartialEq>(&self, read: impl Fn(&Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut values = Vec::new();
        for item in self.some_items()? {
            let value = read(item)?;
            if !values.contains(&value) {
                values.push(value);
            }
        }
        Ok(values)
    }

    /// [`items`](Self::items), of which there must be one.
    pub fn some_items(&self) -> Parsed<Vec<&Self>> {
        Some(self.items()).filter(|items| !items.is_empty()).ok_or_else(|| {
            let key = self.path.last().map_or("the list".to_owned(), |key| format!("`{key}`"));
            self.mistake(format!("{key} is empty"))
        })
    }

    pub fn text(&self) -> Parsed<String> {
        match &self.content {
            Content::Scalar(Json::String(text)) => Ok(text.clone()),
            Content::Scalar(value @ (Json::Number(_) | Json::Bool(_))) => Ok(value.to_string()),
            _ => Err(self.unexpected("one value")),
        }
    }

    /// Text that can head a column or label a bar.
    pub fn name(&self) -> Parsed<String> {
        let printable = |text: &str| !text.trim().is_empty() && !text.contains(char::is_control);
        self.read("a name on one line", |text| printable(text).then(|| text.to_owned()))
    }

    /// The text as `parse` reads it, or the mistake that it is not `expected`.
    pub fn read<T>(&self, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Parsed<T> {
        self.text().ok().and_then(|text| parse(&text)).ok_or_else(|| self.unexpected(expected))
    }

    pub fn whole(&self, least: u32, most: u32) -> Parsed<u32> {
        let expected = format!("a whole number from {least} to {most}");
        self.read(&expected, |text| text.parse().ok().filter(|n| (least..=most).contains(n)))
    }

    pub fn flag(&self) -> Parsed<bool> {
        self.read("true or false", |text| text.parse().ok())
    }

    pub fn bytes(&self) -> Parsed<u64> {
        self.read("a size such as 16MiB", parse_bytes)
    }

    /// A time with its unit; a bare number counts seconds.
    pub fn duration(&self) -> Parsed<Duration> {
        self.read("a time such as 90s or 10m", |text| {
            let seconds = text.parse().ok().and_then(|x| Duration::try_from_secs_f64(x).ok());
            seconds.or_else(|| humantime::parse_duration(text).ok()).filter(|time| !time.is_zero())
        })
    }

    /// The meaning of one of a few words.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Parsed<T> {
        let words = || choices.iter().map(|(word, _)| *word);
        choices.iter().find(|(word, _)| self.is(word)).map(|(_, meaning)| *meaning).ok_or_else(
            || {
                let mut mistake = self.unexpected(&words().collect::<Vec<_>>().join(" or "));
                mistake.message += &suggestion(&self.text().unwrap_or_default(), words());
                mistake
            },
        )
    }

    /// The canonical spelling of an engine's option or a workload's parameter.
    pub fn setting(&self, spec: &OptionSpec) -> Parsed<String> {
        let text = self.text().map_err(|_| self.unexpected(&spec.expected()))?;
        spec.check(&text).map_err(|SettingError { message, given, candidates, .. }| {
            self.mistake(message + &suggestion(&given, candidates))
        })
    }
}

/// The key to follow, if these are the keys of a value that depends on the size.
fn choose_size<'k>(
    entries: &BTreeMap<&'k str, &Yaml>,
    size: &str,
) -> Result<Option<&'k str>, String> {
    match entries.keys().find(|key| !SIZES.contains(key)) {
        _ if entries.is_empty() => Ok(None),
        // `paper` is also a key of claims, so it says nothing here.
        Some(stray) if entries.contains_key("smoke") || entries.contains_key("small") => {
            Err(format!("`{stray}` stands among sizes{}", suggestion(stray, SIZES)))
        }
        Some(_) => Ok(None),
        None => (entries.get_key_value(size).or_else(|| entries.get_key_value("small")))
            .map(|(key, _)| Some(*key))
            .ok_or_else(|| {
                format!("no value for the size `{size}`; `small` serves any missing size")
            }),
    }
}
