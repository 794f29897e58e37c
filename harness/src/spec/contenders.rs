//! The `engines` of a spec. An engine with one setting of its options is a contender.

use std::collections::BTreeMap;
use std::path::Path;

use cachewalk_base::error::suggestion;
use cachewalk_engines::Registry;
use cachewalk_engines::options::{Domain, OptionSpec, Options};

use super::node::{Node, Parsed};
use super::sweep::{self, Choice};
use crate::external::External;

/// An engine with a value for each of its options.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub engine: String,
    /// Present if the engine is another program.
    pub external: Option<External>,
    /// Every option in canonical spelling, with paths that do not depend on the current folder.
    pub options: BTreeMap<&'static str, String>,
    /// How many earlier entries of the spec differ from this one in their label alone. Such twins
    /// are measured apart, since their purpose is to compare an engine with itself.
    pub twin: usize,
}

#[derive(Clone, Debug)]
pub struct Contender {
    pub name: String,
    pub setting: Setting,
    /// Every option, with paths as the spec has them.
    pub written: BTreeMap<&'static str, String>,
    /// The options that differ from their defaults, as `key=value` words.
    pub changed: String,
    pub only_graphs: Option<Vec<String>>,
    pub only_workloads: Option<Vec<String>>,
    /// Whether the entry names a file relative to the spec.
    pub needs_base: bool,
}

/// What an entry may refer to.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub registry: &'a Registry,
    pub base: &'a Path,
    pub graphs: &'a [&'a str],
    pub workloads: &'a [&'a str],
}

pub fn read_all(list: &Node, context: Context<'_>) -> Parsed<Vec<Contender>> {
    let mut entries = Vec::<Vec<Contender>>::new();
    for entry in list.some_items()? {
        let mut contenders = read(entry, context)?;
        let twins = entries.iter().filter(|earlier| are_twins(earlier, &contenders)).count();
        for (place, contender) in contenders.iter().enumerate() {
            let mut earlier = entries.iter().flatten().chain(&contenders[..place]);
            if earlier.any(|other| other.name == contender.name && other.meets(contender, context))
            {
                let name = &contender.name;
                return Err(
                    entry.mistake(format!("another engine is `{name}` too; give a `label`"))
                );
            }
        }
        contenders.iter_mut().for_each(|contender| contender.setting.twin = twins);
        entries.push(contenders);
    }
    Ok(entries.concat())
}

fn are_twins(these: &[Contender], those: &[Contender]) -> bool {
    let essence = |c: &Contender| {
        (
            c.setting.engine.clone(),
            c.changed.clone(),
            c.only_graphs.clone(),
            c.only_workloads.clone(),
        )
    };
    these.iter().map(essence).eq(those.iter().map(essence))
}

/// Reads one entry: a contender for each combination of its swept options.
pub fn read(entry: &Node, context: Context<'_>) -> Parsed<Vec<Contender>> {
    let (engine, external, specs) = find_engine(entry, context)?;
    let title = if entry.get("external").is_some() { "external" } else { "engine" };
    if entry.is_map() {
        let keys = [title, "label", "only"].into_iter().chain(specs.iter().map(|spec| spec.name));
        entry.allow_keys(&keys.collect::<Vec<_>>())?;
    }
    entry.optional("only", |only| only.allow_keys(&["graphs", "workloads"]))?;
    let defaults = Options::defaults(&specs);
    let contender = |choice: Choice| {
        let mut written: BTreeMap<_, _> = defaults.iter().map(|(k, v)| (k, v.to_owned())).collect();
        written.extend(choice.given.clone());
        let changed = written.iter().filter(|(key, value)| defaults.text(key) != *value);
        let changed: Vec<_> = changed.map(|(key, value)| format!("{key}={value}")).collect();
        let name = match entry.get("label") {
            Some(label) => [vec![Choice::fill(label, &written)?], choice.unnamed(&label.text()?)],
            None => [vec![engine.clone()], changed.clone()],
        };
        let options = with_full_paths(written.clone(), &specs, context.base);
        Ok(Contender {
            name: name.concat().join(" "),
            needs_base: options != written || title == "external",
            setting: Setting {
                engine: engine.clone(),
                external: external.clone(),
                options,
                twin: 0,
            },
            written,
            changed: changed.join(" "),
            only_graphs: sweep::only(entry, "graphs", context.graphs)?,
            only_workloads: sweep::only(entry, "workloads", context.workloads)?,
        })
    };
    Choice::all(entry, &specs)?.into_iter().map(contender).collect()
}

/// Finds a registered engine, a known program, or the program that a file describes.
fn find_engine(
    entry: &Node,
    context: Context<'_>,
) -> Parsed<(String, Option<External>, Vec<OptionSpec>)> {
    let external = if let Some(file) = entry.get("external") {
        External::from_file(&context.base.join(file.text()?))
            .map_err(|cause| file.mistake(cause))?
    } else {
        let node = if entry.is_map() { entry.require("engine")? } else { entry };
        let name = node.text()?;
        if let Some(engine) = context.registry.get(&name) {
            return Ok((name, None, engine.describe().options));
        }
        External::named(&name).ok_or_else(|| {
            let own = context.registry.iter().map(|engine| engine.describe().name);
            let names: Vec<_> = own.chain(External::NAMES.iter().copied()).collect();
            let nearest = suggestion(&name, names.iter().copied());
            node.mistake(format!(
                "unknown engine `{name}` (not among {}){nearest}",
                names.join(", ")
            ))
        })?
    };
    Ok((external.name().to_owned(), Some(external.clone()), external.options().to_vec()))
}

fn with_full_paths(
    mut options: BTreeMap<&'static str, String>,
    specs: &[OptionSpec],
    base: &Path,
) -> BTreeMap<&'static str, String> {
    for spec in specs.iter().filter(|spec| spec.domain == Domain::Path) {
        if let Some(value) = options.get_mut(spec.name)
            && !spec.words.contains(&value.as_str())
            && value != spec.default
        {
            *value = base.join(&value).to_string_lossy().into_owned();
        }
    }
    options
}

/// The name of the contender that `baseline` means: its own, or its engine's if it has no rival.
pub fn baseline(node: &Node, contenders: &[Contender]) -> Parsed<String> {
    let given = node.text()?;
    let names = || contenders.iter().map(|contender| contender.name.as_str());
    let mut of_engine = contenders.iter().filter(|contender| contender.setting.engine == given);
    match of_engine.next() {
        _ if names().any(|name| name == given) => Ok(given),
        Some(first) if of_engine.all(|other| other.name == first.name) => Ok(first.name.clone()),
        _ => Err(node.mistake(format!(
            "the baseline `{given}` is none of the contenders ({}){}",
            names().collect::<Vec<_>>().join(", "),
            suggestion(&given, names()),
        ))),
    }
}

impl Contender {
    pub fn runs(&self, graph: &str, workload: &str) -> bool {
        sweep::admits(&self.only_graphs, graph) && sweep::admits(&self.only_workloads, workload)
    }

    /// Whether the two run some workload on the same graph.
    fn meets(&self, other: &Self, context: Context<'_>) -> bool {
        let both = |graph, workload| self.runs(graph, workload) && other.runs(graph, workload);
        context.graphs.iter().any(|graph| context.workloads.iter().any(|work| both(graph, work)))
    }
}

impl Setting {
    /// The options in the form that engines take.
    pub fn checked_options(&self, specs: &[OptionSpec]) -> Options {
        let mut options = Options::defaults(specs);
        for (key, value) in &self.options {
            options.set(key, value).expect("the value was checked when the spec was read");
        }
        options
    }
}
