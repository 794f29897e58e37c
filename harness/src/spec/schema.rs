//! A JSON Schema of the spec, for editors to complete and check keys with. It is made from the
//! registry, so it knows a user's own engines. Reading a spec checks more than it can.

use cachewalk_engines::Registry;
use cachewalk_engines::options::{Domain, OptionSpec};
use cachewalk_engines::workload::{Kind, Sources};
use cachewalk_graphs::GraphRef;
use cachewalk_machine::{MemoryPolicy, Placement};
use serde_json::{Map, Value, json};

use super::SIZES;
use super::workloads::MIX;
use crate::external::External;

pub fn schema(registry: &Registry) -> Value {
    let mut definitions = Definitions::default();
    let mut schema =
        object(top_level(registry, &mut definitions), &["graphs", "workloads", "engines"]);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "cachewalk experiment".into();
    schema["definitions"] = definitions.0.into();
    schema
}

type Keys = Map<String, Value>;

/// Any value may depend on the size, and many may be lists. Both forms nest, so they refer to
/// themselves by name.
#[derive(Default)]
struct Definitions(Keys);

impl Definitions {
    /// One value, or one for each size.
    fn one(&mut self, name: &str, help: &str, value: Value) -> Value {
        self.define(name, help, vec![value])
    }

    /// The same, or a list of values.
    fn many(&mut self, name: &str, help: &str, value: Value) -> Value {
        self.define(name, help, vec![value, json!({"type": "array", "items": reference(name)})])
    }

    fn define(&mut self, name: &str, help: &str, mut forms: Vec<Value>) -> Value {
        let mut by_size =
            object(SIZES.map(|size| (size.to_owned(), reference(name))).into_iter().collect(), &[]);
        by_size["minProperties"] = 1.into();
        forms.push(by_size);
        self.0.insert(name.to_owned(), json!({"description": help, "anyOf": forms}));
        reference(name)
    }

    fn settings(&mut self, owner: &str, specs: &[OptionSpec]) -> Keys {
        let setting = |spec: &OptionSpec| {
            let help = format!("{} (default: {})", spec.help, spec.default);
            (
                spec.name.to_owned(),
                self.many(&format!("{owner}.{}", spec.name), &help, domain(spec)),
            )
        };
        specs.iter().map(setting).collect()
    }
}

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/definitions/{name}")})
}

fn object(keys: Keys, required: &[&str]) -> Value {
    json!({"type": "object", "properties": keys, "required": required, "additionalProperties": false})
}

fn keys<const N: usize>(pairs: [(&str, Value); N]) -> Keys {
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn scalar() -> Value {
    json!({"type": ["string", "number", "boolean"]})
}

fn whole(least: u64) -> Value {
    json!({"type": "integer", "minimum": least})
}

fn domain(spec: &OptionSpec) -> Value {
    let values = match spec.domain {
        Domain::Word => None,
        Domain::Flag => Some(json!({"type": "boolean"})),
        Domain::Integer(low, high) => {
            Some(json!({"type": "integer", "minimum": low, "maximum": high}))
        }
        // Some YAML readers take `1e-6` for text.
        Domain::Real(low, high) => {
            Some(json!({"type": ["number", "string"], "minimum": low, "maximum": high}))
        }
        _ => Some(scalar()),
    };
    let words = (!spec.words.is_empty()).then(|| json!({"enum": spec.words}));
    json!({"anyOf": values.into_iter().chain(words).collect::<Vec<_>>()})
}

fn top_level(registry: &Registry, to: &mut Definitions) -> Keys {
    let cache = keys([
        (
            "llc",
            to.many("llc", "The last-level cache, such as 1MiB, or auto or advertised", scalar()),
        ),
        ("l2", to.one("l2", "One core's second-level cache", scalar())),
        ("l1", to.one("l1", "One core's first-level data cache", scalar())),
        ("ways", to.one("ways", "The last-level cache's associativity", whole(1))),
    ]);
    let goal = keys([
        ("precision", to.one("precision", "The interval's half-width, such as 2%", scalar())),
        (
            "until",
            to.one(
                "until",
                "Repeat until claims and rankings are settled, or only until claims are judged",
                json!({"enum": ["settled", "judged"]}),
            ),
        ),
        ("budget", to.one("budget", "The most time for a cell, such as 30s", scalar())),
    ]);
    let repetitions =
        json!({"anyOf": [whole(1), {"enum": ["settled", "auto"]}, object(goal, &[])]});
    let threads = json!({"anyOf": [whole(1), {"enum": ["max", "doubling"]}]});
    let counters = json!({"enum": ["auto", "hardware", "simulated", "none"]});
    let lists = [
        ("graphs", "Files, catalogue names or generators", graph(to)),
        ("workloads", "What to compute", workload(registry, to)),
        ("engines", "The contenders; a list of values sweeps an option", engine(registry, to)),
        ("threads", "Thread counts (default: max)", threads),
        ("memory_limit", "Resident memory for a cell, such as 16GiB, or none", scalar()),
        ("figures", "The figures to draw", json!({"type": "object", "required": ["id"]})),
        ("claims", "The claims to test", json!({"type": "object", "required": ["figure"]})),
    ];
    let singles = [
        ("name", "The experiment's name (default: the file's)", scalar()),
        ("description", "What the experiment is for", scalar()),
        ("baseline", "The contender that speed-ups are relative to", scalar()),
        (
            "placement",
            "The order in which threads take CPUs (default: cores)",
            json!({"enum": Placement::NAMED.map(|(name, _)| name)}),
        ),
        (
            "memory_policy",
            "Which NUMA nodes hold a worker's memory (default: auto)",
            json!({"enum": MemoryPolicy::NAMED.map(|(name, _)| name)}),
        ),
        ("repetitions", "Timed runs of each cell (default: 5)", repetitions),
        ("workers", "Fresh processes that they are divided among (default: up to 5)", whole(1)),
        ("warmup", "Untimed runs before each worker's first (default: 1)", whole(0)),
        ("seed", "Seeds random sources and the order of turns (default: 1)", whole(0)),
        ("detail", "Add an untimed run that gathers series", json!({"type": "boolean"})),
        ("profile", "Explain the cells after timing them", json!({"type": "boolean"})),
        ("counters", "Where cache misses come from (default: auto)", counters),
        (
            "events",
            "More events to count: a code or perf's name, by column",
            json!({"type": "object"}),
        ),
        ("cache", "What engines are told and the simulator models", object(cache, &[])),
        ("timeout", "The limit on preparing, and on each run (default: 1h)", scalar()),
    ];
    let mut all: Keys = lists
        .map(|(key, help, value)| (key.to_owned(), to.many(key, help, value)))
        .into_iter()
        .collect();
    all.extend(singles.map(|(key, help, value)| (key.to_owned(), to.one(key, help, value))));
    all
}

fn graph(to: &mut Definitions) -> Value {
    let value = to.many("graph-setting", "How to read the graph", scalar());
    let names = ["name", "missing_weights", "keep"].iter().chain(GraphRef::KEYS);
    let entry = object(names.map(|key| (key.to_string(), value.clone())).collect(), &["source"]);
    json!({"anyOf": [{"type": "string"}, entry]})
}

fn only(to: &mut Definitions, lists: &[&str]) -> Value {
    let names = to.many("names", "Names from this spec", scalar());
    let lists_by_key = lists.iter().map(|key| (key.to_string(), names.clone())).collect();
    to.one(&format!("only-{}", lists.join("-")), "Where this entry runs", object(lists_by_key, &[]))
}

fn workload(registry: &Registry, to: &mut Definitions) -> Value {
    let name = to.one("workload-name", "Its name in results; {key} stands for a value", scalar());
    let common = keys([("name", name), ("only", only(to, &["graphs"]))]);
    let sourced = keys([
        ("source", to.one("source", "One vertex, by your own id", scalar())),
        ("sources", to.many("sources", "A list of ids, or a count of random ones", scalar())),
        ("seed", to.many("source-seed", "Seeds random sources", whole(0))),
    ]);
    let kinds = registry.kinds();
    let entry = |kind: &Kind| {
        let mut entry = if kind.sources() == Sources::None { Keys::new() } else { sourced.clone() };
        entry.extend(to.settings(kind.name(), &kind.parameters()));
        entry.extend(
            keys([("kind", json!({"const": kind.name()}))]).into_iter().chain(common.clone()),
        );
        object(entry, &["kind"])
    };
    let mut forms: Vec<_> = kinds.iter().map(entry).collect();
    let mut mix = keys([("kind", json!({"const": MIX})), ("jobs", reference("workloads"))]);
    mix.extend(common);
    forms.push(object(mix, &["kind", "jobs"]));
    forms.push(json!({"enum": kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>()}));
    json!({"anyOf": forms})
}

fn engine(registry: &Registry, to: &mut Definitions) -> Value {
    let own = registry.iter().map(|engine| engine.describe()).map(|e| (e.name, e.options));
    let known = |name: &&'static str| Some((*name, External::named(name)?.options().to_vec()));
    let engines: Vec<_> = own.chain(External::NAMES.iter().filter_map(known)).collect();
    let label = to.one("label", "Its name in results; {option} stands for a value", scalar());
    let common = keys([("label", label), ("only", only(to, &["graphs", "workloads"]))]);
    let entry = |(name, options): &(&str, Vec<OptionSpec>)| {
        let mut entry = to.settings(name, options);
        entry.extend(keys([("engine", json!({"const": name}))]).into_iter().chain(common.clone()));
        object(entry, &["engine"])
    };
    let mut forms: Vec<_> = engines.iter().map(entry).collect();
    forms.push(json!({"type": "object", "required": ["external"]}));
    forms.push(json!({"enum": engines.iter().map(|(name, _)| name).collect::<Vec<_>>()}));
    json!({"anyOf": forms})
}
