//! One workload and one engine from `key=value` arguments, read as a spec's entries are.

use std::collections::BTreeMap;
use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::Registry;

use super::contenders::{self, Setting};
use super::node::{Content, Node, Parsed};
use super::workloads::{self, Batch};
use super::yaml;

/// The batches of a workload of this kind with these parameters.
pub fn one_workload(registry: &Registry, kind: &str, parameters: &[String]) -> Result<Vec<Batch>> {
    let context = workloads::Context { kinds: &registry.kinds(), graphs: &[], seed: 1 };
    let read = workloads::one_entry(context).read(&entry("kind", kind, parameters)?);
    Ok(sole(read)?.batches)
}

/// The engine and the options in `NAME:KEY=VALUE,...`.
pub fn split_engine(text: &str) -> (&str, Vec<String>) {
    let (engine, options) = text.split_once(':').unwrap_or((text, ""));
    (engine, options.split(',').filter(|pair| !pair.is_empty()).map(str::to_owned).collect())
}

/// An engine with these options.
pub fn one_engine(registry: &Registry, engine: &str, options: &[String]) -> Result<Setting> {
    let context =
        contenders::Context { registry, base: Path::new(""), graphs: &[], workloads: &[] };
    Ok(sole(contenders::one_entry(context).read(&entry("engine", engine, options)?))?.setting)
}

fn entry(title: &str, name: &str, pairs: &[String]) -> Result<Node> {
    let mut keys = BTreeMap::from([(title.to_owned(), Node::from_json(&name.into()))]);
    for pair in pairs {
        let bad = |cause: &str| Error::input(format!("`{pair}`: {cause}"));
        let (key, text) = pair.split_once('=').ok_or_else(|| bad("expected KEY=VALUE"))?;
        // Only lists and quoted text are YAML, since an id may look like a number or a comment.
        let value = if text.starts_with(['[', '"', '\'']) {
            yaml::parse(text).map_err(|mistake| bad(&mistake.message))?
        } else {
            Node::from_json(&text.into())
        };
        if keys.insert(key.trim().to_owned(), value).is_some() {
            return Err(bad("this key is given twice"));
        }
    }
    Ok(Node::new(None, Content::Map(keys)))
}

fn sole<T>(read: Parsed<Vec<T>>) -> Result<T> {
    let all = read.map_err(|mistake| Error::input(mistake.message))?;
    let [one] =
        all.try_into().map_err(|_| Error::input("give one value: sweeps belong in a spec"))?;
    Ok(one)
}
