//! One workload and one engine from `key=value` arguments, read as a spec's entries are.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::Registry;
use serde_json::{Map, Value as Json};

use super::node::{Content, Node, Parsed};
use super::{Batch, Setting, contenders, workloads};

/// The batches of a workload of this kind with these parameters.
pub fn one_workload(registry: &Registry, kind: &str, parameters: &[String]) -> Result<Vec<Batch>> {
    let context = workloads::Context { kinds: &registry.kinds(), graphs: &[], seed: 1 };
    Ok(sole(workloads::read(&entry("kind", kind, parameters)?, context))?.batches)
}

/// An engine with these options.
pub fn one_engine(registry: &Registry, engine: &str, options: &[String]) -> Result<Setting> {
    let context =
        contenders::Context { registry, base: Path::new(""), graphs: &[], workloads: &[] };
    Ok(sole(contenders::read(&entry("engine", engine, options)?, context))?.setting)
}

fn entry(title: &str, name: &str, pairs: &[String]) -> Result<Node> {
    let mut keys = Map::from_iter([(title.to_owned(), name.into())]);
    for pair in pairs {
        let bad = |cause: &str| Error::input(format!("`{pair}`: {cause}"));
        let (key, text) = pair.split_once('=').ok_or_else(|| bad("expected KEY=VALUE"))?;
        // Only lists and quoted text are YAML, since an id may look like a number or a comment.
        let value = if text.starts_with(['[', '"', '\'']) {
            serde_yaml_ng::from_str::<Json>(text).map_err(|cause| bad(&cause.to_string()))?
        } else {
            text.into()
        };
        if keys.insert(key.trim().to_owned(), value).is_some() {
            return Err(bad("this key is given twice"));
        }
    }
    let mut entry = Node::from_json(keys.into());
    if let Content::Map(keys) = &mut entry.content {
        keys.iter_mut().for_each(|(key, value)| value.path = vec![key.clone()]);
    }
    Ok(entry)
}

fn sole<T>(read: Parsed<Vec<T>>) -> Result<T> {
    let all = read.map_err(|mistake| Error::input(mistake.message))?;
    let [one] =
        all.try_into().map_err(|_| Error::input("give one value: sweeps belong in a spec"))?;
    Ok(one)
}
