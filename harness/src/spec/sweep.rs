//! An entry's settings, where a list stands for each of its values in turn.

use std::collections::BTreeMap;

use cachewalk_engines::options::OptionSpec;

use super::node::{Node, Parsed};

/// More combinations than any run could finish; the limit turns a slip into a message.
const MOST_COMBINATIONS: usize = 10_000;

/// One combination of an entry's settings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choice {
    /// The canonical value of each key that the entry has.
    pub given: BTreeMap<&'static str, String>,
    /// The keys that have other values in other combinations.
    pub swept: Vec<&'static str>,
}

impl Choice {
    /// Every combination of the entry's values for these keys.
    pub fn all(entry: &Node, specs: &[OptionSpec]) -> Parsed<Vec<Self>> {
        let mut choices = vec![Self::default()];
        for spec in specs {
            let Some(node) = entry.get(spec.name) else { continue };
            let values = node.sweep(|item| item.setting(spec))?;
            if choices.len() * values.len() > MOST_COMBINATIONS {
                return Err(entry.mistake(format!("over {MOST_COMBINATIONS} combinations")));
            }
            let with = |choice: &Self, value: &String| {
                let mut choice = choice.clone();
                choice.given.insert(spec.name, value.clone());
                choice.swept.extend((values.len() > 1).then_some(spec.name));
                choice
            };
            choices = choices.iter().flat_map(|c| values.iter().map(move |v| with(c, v))).collect();
        }
        Ok(choices)
    }

    /// A name with each `{key}` replaced by its value among `values`.
    pub fn fill(name: &Node, values: &BTreeMap<&'static str, String>) -> Parsed<String> {
        let template = name.name()?;
        let (mut filled, mut rest) = (String::new(), template.as_str());
        while let Some((before, after)) = rest.split_once('{')
            && let Some((key, after)) = after.split_once('}')
        {
            let value = values.get(key).ok_or_else(|| {
                let nearest = cachewalk_base::error::suggestion(key, values.keys().copied());
                name.mistake(format!("`{{{key}}}` names no setting of this entry{nearest}"))
            })?;
            filled.extend([before, value]);
            rest = after;
        }
        Ok(filled + rest)
    }

    /// The swept settings that `name` has no placeholder for, as `key=value` words.
    pub fn unnamed(&self, name: &str) -> Vec<String> {
        let unnamed = self.swept.iter().filter(|key| !name.contains(&format!("{{{key}}}")));
        unnamed.map(|key| format!("{key}={}", self.given[key])).collect()
    }
}

/// The names that an entry's `only` lists under `key`, checked against those that the spec has.
pub fn only(entry: &Node, key: &str, known: &[&str]) -> Parsed<Option<Vec<String>>> {
    let name = |item: &Node| {
        let name = item.text()?;
        if known.contains(&name.as_str()) {
            return Ok(name);
        }
        // A graph that is named after its file also answers to the file's path.
        let stem = super::file_stem(&name);
        if key == "graphs" && known.contains(&stem) {
            return Ok(stem.to_owned());
        }
        let nearest = cachewalk_base::error::suggestion(&name, known.iter().copied());
        Err(item.mistake(format!("none of the {key} ({}) is `{name}`{nearest}", known.join(", "))))
    };
    let names = entry.get("only").and_then(|only| only.get(key));
    names.map(|names| names.items().into_iter().map(name).collect()).transpose()
}

/// Whether a list from [`only`] lets `name` in.
pub fn admits(only: &Option<Vec<String>>, name: &str) -> bool {
    only.as_ref().is_none_or(|names| names.iter().any(|other| other == name))
}
