//! What the entries of `graphs`, `workloads` and `engines` share: settings, where a list stands for each of
//! its values in turn, and `only`.

use std::collections::BTreeMap;
use std::rc::Rc;

use cachewalk_base::error::suggestion;
use cachewalk_engines::options::OptionSpec;

use super::decode::{Decoder, Keys, MOST_SWEPT, mapping, setting, text};
use super::stem::file_stem;
use super::template;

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
    pub fn declare(keys: &mut Keys, specs: &[OptionSpec]) -> Vec<Self> {
        let mut choices = vec![Self::default()];
        for spec in specs {
            let values = setting(spec).sweep().annotate(|schema| {
                schema["description"] = format!("{} (default: {})", spec.help, spec.default).into();
            });
            let Some(values) = keys.optional(spec.name, values) else { continue };
            if choices.len() * values.len() > MOST_SWEPT {
                keys.refuse(format!("over {MOST_SWEPT} combinations"));
                continue;
            }
            let with = |choice: &Self, value: &String| {
                let mut choice = choice.clone();
                choice.given.insert(spec.name, value.clone());
                choice.swept.extend((values.len() > 1).then_some(spec.name));
                choice
            };
            choices = choices.iter().flat_map(|c| values.iter().map(move |v| with(c, v))).collect();
        }
        choices
    }

    /// A name with each `{key}` replaced by its value among `values`.
    pub fn fill(name: &str, values: &BTreeMap<&'static str, String>) -> Result<String, String> {
        let pieces = template::fill(name, |key| values.get(key).map(String::as_str));
        pieces.map(|pieces| pieces.concat()).map_err(|key| {
            let nearest = suggestion(key, values.keys().copied());
            format!("`{{{key}}}` names no setting of this entry{nearest}")
        })
    }

    /// The swept settings that `name` has no placeholder for, as `key=value` words.
    pub fn unnamed(&self, name: &str) -> Vec<String> {
        let unnamed = self.swept.iter().filter(|key| !name.contains(&format!("{{{key}}}")));
        unnamed.map(|key| format!("{key}={}", self.given[key])).collect()
    }
}

/// The graphs and workloads that an entry is kept to; `None` is all of them.
#[derive(Debug, Default, PartialEq)]
pub struct Only {
    graphs: Option<Vec<String>>,
    workloads: Option<Vec<String>>,
}

impl Only {
    /// An entry's `only`, which may list the spec's graphs, and its workloads if they are given.
    pub fn declare(keys: &mut Keys, graphs: &[&str], workloads: Option<&[&str]>) -> Rc<Self> {
        let only = mapping(|keys| Self {
            graphs: keys.optional("graphs", names("graphs", graphs)),
            workloads: workloads
                .and_then(|all| keys.optional("workloads", names("workloads", all))),
        });
        Rc::new(keys.or_default("only", only.help("Where this entry runs")))
    }

    pub fn graph(name: &str) -> Self {
        Self { graphs: Some(vec![name.to_owned()]), workloads: None }
    }

    pub fn has_graph(&self, name: &str) -> bool {
        self.graphs.as_ref().is_none_or(|names| names.iter().any(|other| other == name))
    }

    pub fn has_workload(&self, name: &str) -> bool {
        self.workloads.as_ref().is_none_or(|names| names.iter().any(|other| other == name))
    }
}

fn names<'a>(key: &'a str, known: &'a [&'a str]) -> Decoder<'a, Vec<String>> {
    let name = text().try_map(move |name| match file_stem(&name) {
        _ if known.contains(&name.as_str()) => Ok(name),
        // A graph that is named after its file also answers to the file's path.
        stem if key == "graphs" && known.contains(&stem) => Ok(stem.to_owned()),
        _ => {
            let nearest = suggestion(&name, known.iter().copied());
            Err(format!("none of the {key} ({}) is `{name}`{nearest}", known.join(", ")))
        }
    });
    name.list().help("Names from this spec")
}
