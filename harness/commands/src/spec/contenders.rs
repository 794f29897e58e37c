//! The `engines` of a spec. An engine with one setting of its options is a contender.

use std::collections::BTreeMap;
use std::env::current_dir;
use std::path::Path;
use std::rc::Rc;

use cachewalk_base::error::suggestion;
use cachewalk_engines::Registry;
use cachewalk_engines::options::{Domain, OptionSpec, Options};
use serde_json::json;

use super::decode::{Decoder, Keys, mapping, name, tagged, text};
use super::orders::split_path;
use super::peer::External;
use super::sweep::{Choice, Only};

/// An engine with a value for each of its options.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub engine: String,
    /// Present if the engine is another program.
    pub external: Option<External>,
    /// Every option in canonical spelling, with paths that do not depend on the spec's folder.
    pub options: BTreeMap<&'static str, String>,
    /// How many earlier entries of the spec differ from this one in their label alone. Such twins
    /// are measured apart, since their purpose is to compare an engine with itself.
    pub twin: usize,
}

#[derive(Clone, Debug)]
pub struct Contender {
    pub name: String,
    /// Its name with a peer's `path`, and without.
    long_name: String,
    short_name: String,
    pub setting: Setting,
    /// Every option, with paths as the spec has them.
    pub written: BTreeMap<&'static str, String>,
    /// The options that differ from their defaults, as `key=value` words.
    pub changed: String,
    pub only: Rc<Only>,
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

pub fn decoder(context: Context<'_>) -> Decoder<'_, Vec<Contender>> {
    let entries = one_entry(context).entries(Vec::len);
    entries.help("The contenders; a list of values sweeps an option").then(move |read, list| {
        let mut all = Vec::<Contender>::new();
        for (place, entry) in list.items().into_iter().enumerate() {
            let ours = || read[place].iter().map(Contender::essence);
            let is_twin = |other: &&Vec<Contender>| other.iter().map(Contender::essence).eq(ours());
            let twin = read[..place].iter().filter(is_twin).count();
            for new in &read[place] {
                if all.iter().any(|other| other.name == new.name && other.meets(new, context)) {
                    let cause = format!("another engine is `{}` too; give a `label`", new.name);
                    return Err(entry.mistake(cause));
                }
                let setting = Setting { twin, ..new.setting.clone() };
                all.push(Contender { setting, ..new.clone() });
            }
        }
        // A peer's folder stays in its name only where nothing else tells it from another.
        let is_alone = |it: &Contender| {
            let mut namesakes = all.iter().filter(|other| other.short_name == it.short_name);
            namesakes.all(|other| other.name == it.name)
        };
        let named = |it: &Contender| match is_alone(it) {
            true => Contender { name: it.short_name.clone(), ..it.clone() },
            false => it.clone(),
        };
        Ok(all.iter().map(named).collect())
    })
}

/// One entry: a contender for each combination of its swept options. It names a registered engine
/// or a known program, or else a file that describes a program.
pub fn one_entry(context: Context<'_>) -> Decoder<'_, Vec<Contender>> {
    let own = context.registry.iter().map(|engine| engine.describe().name);
    let names = own.chain(External::NAMES).collect();
    let named = tagged(("engine", "engine"), names, move |keys, name| {
        let external = External::named(name).filter(|_| context.registry.get(name).is_none());
        declare(keys, name, external, context)
    });
    // The schema cannot know the options that such a file declares.
    let schema = || json!({"type": "object", "required": ["external"]});
    let described = Decoder::new(schema, move |entry| {
        let file = text().try_map(|file| External::from_file(&context.base.join(file)));
        let external = file.read(entry.at("external"))?;
        let contenders = mapping(|keys| {
            keys.required("external", text());
            declare(keys, external.name(), Some(external.clone()), context)
        });
        contenders.read(entry)
    });
    named.or_if(|entry| entry.get("external").is_some(), described)
}

fn declare(keys: &mut Keys, engine: &str, peer: Option<External>, at: Context) -> Vec<Contender> {
    let own = || at.registry.get(engine).map(|engine| engine.describe().options);
    let specs = peer.as_ref().map(|peer| peer.options().to_vec()).or_else(own).unwrap_or_default();
    let label = name().help("Its name in results; {option} stands for a value");
    let label = keys.optional("label", label);
    let only = Only::declare(keys, at.graphs, Some(at.workloads));
    let (defaults, choices) = (Options::defaults(&specs), Choice::declare(keys, &specs));
    let is_described = keys.node.is_some_and(|entry| entry.get("external").is_some());
    let contender = |choice: Choice| {
        let mut written: BTreeMap<_, _> = defaults.iter().map(|(k, v)| (k, v.to_owned())).collect();
        written.extend(choice.given.clone());
        let changed = written.iter().filter(|(key, value)| defaults.text(key) != *value);
        let changed: Vec<_> = changed.map(|(key, value)| format!("{key}={value}")).collect();
        let (start, rest) = match &label {
            Some(it) => (keys.check("label", Choice::fill(it, &written)), choice.unnamed(it)),
            None => (engine.to_owned(), changed.clone()),
        };
        let mut options = written.clone();
        for spec in specs.iter().filter(|spec| spec.domain == Domain::Path) {
            let path = written[spec.name].as_str();
            if !spec.words.contains(&path) && path != spec.default {
                options.insert(spec.name, keys.check(spec.name, as_text(&at.base.join(path))));
            }
        }
        let reorder = written.get("reorder").filter(|_| peer.is_none());
        if let Some((start, path)) = reorder.and_then(|value| split_path(value)) {
            let path = keys.check("reorder", as_text(&at.base.join(path)));
            options.insert("reorder", format!("{start}{path}"));
        }
        let mut words = [vec![start], rest].concat();
        let name = words.join(" ");
        words.retain(|word| peer.is_none() || !word.starts_with("path="));
        Contender {
            long_name: name.clone(),
            short_name: words.join(" "),
            name,
            needs_base: options != written || is_described,
            setting: Setting { engine: engine.into(), external: peer.clone(), options, twin: 0 },
            written,
            changed: changed.join(" "),
            only: only.clone(),
        }
    };
    choices.into_iter().map(contender).collect()
}

/// Options are text. If a folder's name is not, the path starts from the current folder.
fn as_text(path: &Path) -> Result<String, String> {
    let below = || Some(Path::new(".").join(path.strip_prefix(current_dir().ok()?).ok()?));
    let text = path.to_str().map(str::to_owned).or_else(|| Some(below()?.to_str()?.into()));
    text.ok_or_else(|| format!("{} is not UTF-8", path.display()))
}

/// The name of the contender that `baseline` means: its own, or its engine's if it has no rival.
pub fn baseline(contenders: &[Contender]) -> Decoder<'_, String> {
    let names = || contenders.iter().map(|contender| contender.name.as_str());
    let named = text().try_map(move |given| {
        let mut of_engine = contenders.iter().filter(|contender| contender.setting.engine == given);
        let with_path = contenders.iter().find(|contender| contender.long_name == given);
        match with_path.or_else(|| of_engine.next()) {
            _ if names().any(|name| name == given) => Ok(given),
            Some(first)
                if with_path.is_some() || of_engine.all(|other| other.name == first.name) =>
            {
                Ok(first.name.clone())
            }
            _ => Err(format!(
                "the baseline `{given}` is none of the contenders ({}){}",
                names().collect::<Vec<_>>().join(", "),
                suggestion(&given, names()),
            )),
        }
    });
    named.help("The contender that speed-ups are relative to")
}

pub fn yardsticks(contenders: &[Contender]) -> Decoder<'_, Vec<String>> {
    let names = || contenders.iter().map(|contender| contender.name.as_str());
    let named = text().try_map(move |given| match names().any(|name| name == given) {
        true => Ok(given),
        false => Err(format!("`{given}` is none of the contenders{}", suggestion(&given, names()))),
    });
    named.list().help("Contenders that stand beside the others, and are not ranked among them")
}

impl Contender {
    /// All but its label.
    fn essence(&self) -> (&str, &str, &Only) {
        (&self.setting.engine, &self.changed, &self.only)
    }

    /// Whether the two run some workload on the same graph.
    fn meets(&self, other: &Self, context: Context<'_>) -> bool {
        let (ours, theirs) = (&self.only, &other.only);
        context.graphs.iter().any(|name| ours.has_graph(name) && theirs.has_graph(name))
            && context.workloads.iter().any(|it| ours.has_workload(it) && theirs.has_workload(it))
    }
}

impl Setting {
    /// The vertex order, unless the engine is another program.
    pub fn reorder(&self) -> Option<&str> {
        self.options.get("reorder").filter(|_| self.external.is_none()).map(String::as_str)
    }

    /// The options in the form that engines take.
    pub fn checked_options(&self, specs: &[OptionSpec]) -> Options {
        let mut options = Options::defaults(specs);
        for (key, value) in &self.options {
            options.set(key, value).expect("the value was checked when the spec was read");
        }
        options
    }
}
