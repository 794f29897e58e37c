//! Decoders of mappings.
//!
//! A mapping is declared by a function that asks [`Keys`] for each key and builds the value. The
//! function cannot fail: the first mistake is kept aside. So it always asks for every key, which
//! shows the unknown ones, and run on no mapping at all it gives the schema.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde_json::{Map, Value as Json, json};

use super::decoder::Decoder;
use super::scalars::choice;
use crate::spec::node::{Mistake, Node, Parsed, unknown};

#[derive(Default)]
pub struct Keys<'n> {
    /// Absent while the schema is made.
    pub node: Option<&'n Node>,
    skips_empty_keys: bool,
    declared: Vec<&'static str>,
    required: Vec<&'static str>,
    schemas: Map<String, Json>,
    mistake: Option<Mistake>,
}

impl Keys<'_> {
    pub fn optional<T>(&mut self, key: &'static str, value: Decoder<T>) -> Option<T> {
        let is_first = self.declared.is_empty();
        self.declared.push(key);
        let Some(node) = self.node else {
            self.schemas.insert(key.to_owned(), value.schema());
            return None;
        };
        let given = if is_first && !node.is_map() { node } else { node.get(key)? };
        let is_skipped = self.skips_empty_keys && given.is_null() && !self.required.contains(&key);
        if is_skipped || self.mistake.is_some() {
            return None;
        }
        value.read(given).map_err(|mistake| self.mistake = Some(mistake)).ok()
    }

    pub fn or_default<T: Default>(&mut self, key: &'static str, value: Decoder<T>) -> T {
        self.optional(key, value).unwrap_or_default()
    }

    /// After a mistake, the value is a placeholder that no caller of the decoder sees.
    pub fn required<T: Default>(&mut self, key: &'static str, value: Decoder<T>) -> T {
        self.required.push(key);
        self.optional(key, value).unwrap_or_else(|| {
            self.refuse(format!("`{key}` is missing"));
            T::default()
        })
    }

    /// Reports a mistake in the mapping as a whole.
    pub fn refuse(&mut self, cause: impl Display) {
        self.check("", Err(cause))
    }

    /// Reports an error on the line of `key`, unless there has been a mistake already.
    pub fn check<T: Default>(&mut self, key: &str, result: Result<T, impl Display>) -> T {
        result.unwrap_or_else(|cause| {
            self.mistake = self.mistake.take().or_else(|| Some(self.node?.at(key).mistake(cause)));
            T::default()
        })
    }

    fn read<T>(node: &Node, skips_empty_keys: bool, declare: impl Fn(&mut Keys) -> T) -> Parsed<T> {
        let mut keys = Keys { node: Some(node), skips_empty_keys, ..Keys::default() };
        let value = declare(&mut keys);
        // A misspelt key explains a missing one, so it comes first.
        let Some((key, at)) = node.entries().find(|(key, _)| !keys.declared.contains(key)) else {
            return keys.mistake.map_or(Ok(value), Err);
        };
        let cause = match key.contains('=') {
            true => format!("unknown key `{key}`; inside {{...}}, quote a value that has commas"),
            false => unknown("key", key, &keys.declared),
        };
        Err(Mistake::new(at.key_line.or(at.line), cause))
    }

    fn schema<T>(declare: impl Fn(&mut Keys) -> T, may_be_short: bool) -> Json {
        let mut keys = Keys::default();
        declare(&mut keys);
        let long = json!({
            "type": "object", "properties": keys.schemas, "required": keys.required,
            "additionalProperties": false,
        });
        let is_short = may_be_short && keys.required.len() == 1;
        if is_short { json!({"anyOf": [keys.schemas[keys.declared[0]], long]}) } else { long }
    }
}

/// A mapping with the keys that `declare` asks for.
pub fn mapping<'a, T: 'a>(declare: impl Fn(&mut Keys) -> T + 'a) -> Decoder<'a, T> {
    declared(false, declare)
}

/// The same, where an optional key with no value counts as absent.
pub fn record<'a, T: 'a>(declare: impl Fn(&mut Keys) -> T + 'a) -> Decoder<'a, T> {
    declared(true, declare)
}

fn declared<'a, T: 'a, F: Fn(&mut Keys) -> T + 'a>(skips: bool, declare: F) -> Decoder<'a, T> {
    let read = move |declare: &F, node: &Node| match node.is_map() {
        true => Keys::read(node, skips, declare),
        false => Err(node.unexpected("keys and values")),
    };
    Decoder::with(declare, |declare| Keys::schema(declare, false), read)
}

/// A mapping, or only the value of its first key: `wcc` is short for `{kind: wcc}`.
pub fn entry<'a, T: 'a>(declare: impl Fn(&mut Keys) -> T + 'a) -> Decoder<'a, T> {
    Decoder::with(declare, |it| Keys::schema(it, true), |it, node| Keys::read(node, false, it))
}

/// An [`entry`] whose first key, `tag`, is one of the `names` of a `what`. `declare` is given that
/// name, and asks for the other keys.
pub fn tagged<'a, T: 'a>(
    (tag, what): (&'static str, &'static str),
    names: Vec<&'static str>,
    declare: impl Fn(&mut Keys, &'static str) -> T + Copy + 'a,
) -> Decoder<'a, T> {
    let variant = move |name: &'static str| {
        let variant = entry(move |keys| {
            keys.required(tag, choice(&[(name, ())]).help("Which one"));
            declare(keys, name)
        });
        variant.annotate(move |schema| schema["title"] = name.into())
    };
    let schema = move |names: &Vec<&'static str>| {
        let forms = Json::from_iter(names.iter().map(|name| variant(name).schema()));
        json!({"anyOf": forms})
    };
    Decoder::with(names, schema, move |names, node| {
        if node.is_map() && node.get(tag).is_none() {
            let slip = node.entries().find(|(key, _)| strsim::damerau_levenshtein(key, tag) <= 2);
            return Err(match slip {
                Some((key, value)) => value.mistake(unknown("key", key, &[tag])),
                None => node.mistake(format!("`{tag}` is missing")),
            });
        }
        let given = node.at(tag).text()?;
        let name = names.iter().find(|name| **name == given);
        variant(name.ok_or_else(|| node.at(tag).mistake(unknown(what, &given, names)))?).read(node)
    })
}

/// A mapping whose keys are the user's to choose.
pub fn table<'a, T: 'a>(what: &'a str, value: Decoder<'a, T>) -> Decoder<'a, BTreeMap<String, T>> {
    let schema = |it: &Decoder<T>| json!({"type": "object", "additionalProperties": it.schema()});
    Decoder::with(value, schema, move |value, node| match node.is_map() {
        true => node.entries().map(|(key, node)| Ok((key.to_owned(), value.read(node)?))).collect(),
        false => Err(node.unexpected(what)),
    })
}
