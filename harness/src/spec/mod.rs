//! From YAML to a validated plan of cells. `docs/specs.md` describes the language.

pub mod bundled;
mod columns;
mod contenders;
mod document;
mod graphs;
pub mod language;
mod locate;
mod node;
mod overrides;
mod plan;
mod repetitions;
mod schema;
mod settings;
mod single;
mod sweep;
mod workloads;

use std::path::PathBuf;

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::Registry;
use contenders::Contender;
pub use contenders::Setting;
use document::Document;
use graphs::NamedGraph;
pub use graphs::{file_stem, graph_entry};
pub use node::SIZES;
use node::{Mistake, Node, Parsed};
pub use overrides::Overrides;
pub use plan::{Cell, Group, Plan};
pub use repetitions::Repetitions;
pub use schema::schema;
use serde_json::Value as Json;
pub use settings::Counting;
use settings::Settings;
pub use single::{one_engine, one_workload};
use workloads::Workload;
pub use workloads::{Batch, Origin};

use crate::results::{Experiment, Manifest};

/// The keys of a spec.
const KEYS: [&str; 22] = [
    "name",
    "description",
    "graphs",
    "workloads",
    "engines",
    "baseline",
    "threads",
    "placement",
    "memory_policy",
    "repetitions",
    "workers",
    "warmup",
    "seed",
    "detail",
    "profile",
    "counters",
    "events",
    "cache",
    "timeout",
    "memory_limit",
    "figures",
    "claims",
];

/// Everything beside its text that decides what a spec means.
pub struct Reader<'a> {
    pub registry: &'a Registry,
    /// One of [`SIZES`].
    pub size: &'a str,
    pub max_threads: usize,
    pub overrides: &'a Overrides,
}

/// One experiment, read and checked.
struct Spec {
    document: Document,
    record: Experiment,
    graphs: Vec<NamedGraph>,
    workloads: Vec<Workload>,
    contenders: Vec<Contender>,
    settings: Settings,
    seed: u64,
}

impl Reader<'_> {
    /// Reads the specs, folders of specs, bundled experiments and manifests that are named.
    pub fn plan(&self, arguments: &[PathBuf]) -> Result<Plan> {
        let (mut specs, mut repeats) = (Vec::<Spec>::new(), Vec::<Manifest>::new());
        let mut unchecked = Vec::new();
        for argument in arguments {
            let found = document::find(argument)?;
            for document in found.documents {
                let (spec, columns) = self.read(document)?;
                unchecked.extend(columns);
                if let Some(other) =
                    specs.iter().find(|other| other.record.name == spec.record.name)
                {
                    let (name, origins) =
                        (&spec.record.name, [other, &spec].map(|s| &s.document.origin));
                    let cause =
                        format!("{} and {} are both called `{name}`", origins[0], origins[1]);
                    return Err(Error::input(format!("{cause}; give each its own `name`")));
                }
                specs.push(spec);
            }
            repeats.extend(found.earlier);
        }
        let size = repeats.first().map_or(self.size, |earlier| &earlier.size).to_owned();
        let repeated = repeats.into_iter().filter(|_| self.overrides.graphs.is_empty());
        let plan = Plan::new(&specs, size, repeated.flat_map(|earlier| earlier.graphs).collect())?;
        Ok(Plan { unchecked, ..plan })
    }

    fn read(&self, document: Document) -> Result<(Spec, Vec<columns::Unchecked>)> {
        let yaml = document.yaml()?;
        let read = Node::sized(&yaml, self.size, Vec::new()).and_then(|mut root| {
            self.overrides.apply(&mut root);
            let spec = self.interpret(&root, &document)?;
            columns::check(&spec, &root, self.registry).map(|unchecked| (spec, unchecked))
        });
        read.map_err(|mistake| document.error(mistake))
    }

    fn interpret(&self, root: &Node, document: &Document) -> Parsed<Spec> {
        if !root.is_map() {
            return Err(root.unexpected("a spec with `graphs`, `workloads` and `engines`"));
        }
        root.allow_keys(&KEYS)?;
        let seed = root.optional("seed", |node| node.read("a whole number", |t| t.parse().ok()))?;
        let (seed, base, registry) = (seed.unwrap_or(1), &document.base, self.registry);

        let graphs = graphs::read_all(root.require("graphs")?, base)?;
        let graph_names: Vec<_> = graphs.iter().map(|graph| graph.name.as_str()).collect();
        let context = workloads::Context { kinds: &registry.kinds(), graphs: &graph_names, seed };
        let workloads = workloads::read_all(root.require("workloads")?, context)?;
        let names: Vec<_> = workloads.iter().map(|workload| workload.name.as_str()).collect();
        let context =
            contenders::Context { registry, base, graphs: &graph_names, workloads: &names };
        let contenders = contenders::read_all(root.require("engines")?, context)?;
        let settings = Settings::read(root, self.max_threads)?;

        let needs_base = graphs.iter().any(NamedGraph::is_file)
            || contenders.iter().any(|contender| contender.needs_base);
        let record = Experiment {
            baseline: root.optional("baseline", |node| contenders::baseline(node, &contenders))?,
            base: needs_base.then(|| base.clone()),
            ..record(root, document)?
        };
        Ok(Spec {
            document: document.clone(),
            record,
            graphs,
            workloads,
            contenders,
            settings,
            seed,
        })
    }
}

/// What the manifest keeps of a spec's text.
fn record(root: &Node, document: &Document) -> Parsed<Experiment> {
    let mut spec = root.to_json();
    let mut take =
        |key| spec.as_object_mut().and_then(|keys| keys.remove(key)).unwrap_or(Json::Null);
    let (figures, claims) = (take("figures"), take("claims"));
    language::validate(&figures, &claims)
        .map_err(|(path, message)| Mistake { path: root.descend(&path).path.clone(), message })?;
    Ok(Experiment {
        name: root.optional("name", Node::name)?.unwrap_or_else(|| document.default_name.clone()),
        description: root.optional("description", Node::text)?,
        figures,
        claims,
        spec,
        ..Experiment::default()
    })
}
