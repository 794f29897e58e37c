//! A part of a spec that knows its path, so that a mistake can name its line.

use cachewalk_base::error::suggestion;
use serde_json::Value;

/// The path from the spec's root, and what is wrong there.
pub type Mistake = (Vec<String>, String);

#[derive(Clone)]
pub struct Node<'a> {
    value: &'a Value,
    path: Vec<String>,
}

impl<'a> Node<'a> {
    pub fn root(key: &str, value: &'a Value) -> Self {
        Self { value, path: vec![key.to_owned()] }
    }

    fn child(&self, step: impl ToString, value: &'a Value) -> Self {
        Self { value, path: [&self.path[..], &[step.to_string()]].concat() }
    }

    pub fn mistake(&self, message: impl ToString) -> Mistake {
        (self.path.clone(), message.to_string())
    }

    /// The path of the first key or value under this node that has the word, or else its own.
    pub fn path_of(&self, word: &str) -> Vec<String> {
        self.find(word).unwrap_or_else(|| self.path.clone())
    }

    fn find(&self, word: &str) -> Option<Vec<String>> {
        let has =
            |text: &str| text.split(|c| !super::filter::is_name_char(c)).any(|part| part == word);
        match self.value {
            Value::String(text) => has(text).then(|| self.path.clone()),
            Value::Array(_) => self.items().iter().find_map(|item| item.find(word)),
            _ => {
                self.entries().ok()?.into_iter().find_map(|(key, node)| {
                    if has(key) { Some(node.path) } else { node.find(word) }
                })
            }
        }
    }

    pub fn is_map(&self) -> bool {
        self.value.is_object()
    }

    /// The items of a list. Null has none, and anything else is its own only item.
    pub fn items(&self) -> Vec<Self> {
        match self.value {
            Value::Null => Vec::new(),
            Value::Array(items) => {
                items.iter().enumerate().map(|(at, item)| self.child(at, item)).collect()
            }
            _ => vec![self.clone()],
        }
    }

    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>, Mistake> {
        let map = self.value.as_object().ok_or_else(|| self.mistake("expected keys and values"))?;
        Ok(map.iter().map(|(key, value)| (key.as_str(), self.child(key, value))).collect())
    }

    /// Requires a map that has no other keys than these.
    pub fn allow(&self, keys: &[&str]) -> Result<(), Mistake> {
        match self.entries()?.into_iter().find(|(key, _)| !keys.contains(key)) {
            Some((key, node)) => Err(node.mistake(unknown("key", key, keys))),
            None => Ok(()),
        }
    }

    /// Reads a key's value, if it has one.
    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Self) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        let value = self.value.get(key).filter(|value| !value.is_null());
        value.map(|value| read(&self.child(key, value))).transpose()
    }

    pub fn required<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Self) -> Result<T, Mistake>,
    ) -> Result<T, Mistake> {
        self.optional(key, read)?.ok_or_else(|| self.mistake(format!("`{key}` is missing")))
    }

    pub fn text(&self) -> Result<String, Mistake> {
        match self.value {
            Value::String(text) => Ok(text.trim().to_owned()),
            Value::Number(_) | Value::Bool(_) => Ok(self.value.to_string()),
            _ => Err(self.mistake("expected text; quote any that holds brackets or commas")),
        }
    }

    pub fn texts(&self) -> Result<Vec<String>, Mistake> {
        self.items().iter().map(Self::text).collect()
    }

    pub fn number(&self) -> Result<f64, Mistake> {
        self.value.as_f64().ok_or_else(|| self.mistake("expected a plain number"))
    }

    pub fn flag(&self) -> Result<bool, Mistake> {
        self.value.as_bool().ok_or_else(|| self.mistake("expected `true` or `false`"))
    }

    pub fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, Mistake> {
        choose("value", &self.text()?, choices).map_err(|message| self.mistake(message))
    }
}

/// What `given` names among the choices.
pub fn choose<T: Copy>(what: &str, given: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>();
    let chosen = choices.iter().find(|(name, _)| *name == given);
    chosen.map(|(_, value)| *value).ok_or_else(|| unknown(what, given, &names()))
}

fn unknown(what: &str, given: &str, known: &[&str]) -> String {
    match suggestion(given, known.iter().copied()) {
        near if near.is_empty() => {
            format!("unknown {what} `{given}`; expected one of {}", known.join(", "))
        }
        near => format!("unknown {what} `{given}`{near}"),
    }
}
