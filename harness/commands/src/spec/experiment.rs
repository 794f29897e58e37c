//! One experiment, read and checked.

use std::collections::HashSet;

use cachewalk_engines::Registry;
use serde_json::json;

use super::contenders::{self, Contender};
use super::decode::{Decoder, Keys, flag, name, parsed, text};
use super::document::Document;
use super::graphs::{self, NamedGraph};
use super::language::{Claim, Figure};
use super::node::Node;
use super::settings::Settings;
use super::workloads::{self, Workload};
use super::{bundled, data_sets};
use crate::results::ExperimentRecord;

pub struct Spec {
    /// What messages call it.
    pub origin: String,
    /// What the manifest keeps.
    pub record: ExperimentRecord,
    pub graphs: Vec<NamedGraph>,
    pub workloads: Vec<Workload>,
    pub contenders: Vec<Contender>,
    pub settings: Settings,
    pub seed: u64,
    pub figures: Vec<Figure>,
    pub claims: Vec<Claim>,
    /// For the lines of messages.
    pub tree: Node,
}

impl Spec {
    pub fn declare(keys: &mut Keys, from: &Document, registry: &Registry, threads: usize) -> Self {
        let name = keys.optional("name", name().help("Its name (default: the file's)"));
        let name = name.unwrap_or_else(|| from.default_name.clone());
        let description = keys.optional("description", text().help("What it is for"));
        let whole = || json!({"type": "integer", "minimum": 0});
        let seed = parsed("a whole number", whole, |text| text.parse().ok());
        let seed = seed.help("Seeds random sources and the order of turns (default: 1)");
        let (seed, base) = (keys.optional("seed", seed).unwrap_or(1), &from.base);

        let graphs = keys.required("graphs", graphs::decoder(base));
        let graph_names = &Vec::from_iter(graphs.iter().map(|graph| &*graph.name));
        let context = workloads::Context { kinds: &registry.kinds(), graphs: graph_names, seed };
        let workloads = keys.required("workloads", workloads::decoder(context));
        let names = &Vec::from_iter(workloads.iter().map(|workload| &*workload.name));
        let context = contenders::Context { registry, base, graphs: graph_names, workloads: names };
        let contenders = keys.required("engines", contenders::decoder(context));
        let help = "Take parameters and expected answers from a Graphalytics data set's own files";
        let workloads = match keys.or_default("from_properties", flag().help(help)) {
            true => keys.check("from_properties", data_sets::prescribed(&workloads, &graphs)),
            false => workloads,
        };
        let baseline = keys.optional("baseline", contenders::baseline(&contenders));
        keys.optional("yardsticks", contenders::yardsticks(&contenders));
        let settings = Settings::declare(keys, threads);
        let figures = keys.or_default("figures", figures().help("The figures to draw"));
        let claims = keys.or_default("claims", or_none(Claim::decoder()).help("Claims to test"));
        let is_figure = |id: &String| figures.iter().any(|it| bundled::is_part_of(&it.id, id));
        let only = text().ensure(is_figure, "no figure of this spec has that id").some();
        keys.optional(bundled::ONLY_FIGURES, only.help("Measure only what these figures show"));

        let needs_base = graphs.iter().any(NamedGraph::is_file)
            || contenders.iter().any(|contender| contender.needs_base);
        // Only now is it known which scalars are text.
        let tree = keys.node.cloned().unwrap_or_default();
        let mut spec = tree.to_json();
        let mut take = |key| spec.as_object_mut().and_then(|it| it.remove(key)).unwrap_or_default();
        let record = ExperimentRecord {
            name,
            description,
            baseline,
            figures: take("figures"),
            claims: take("claims"),
            spec,
            source: from.source.clone(),
            bundled: from.bundled,
            base: needs_base.then(|| base.clone()),
        };
        let origin = from.origin.clone();
        Self {
            origin,
            record,
            graphs,
            workloads,
            contenders,
            settings,
            seed,
            figures,
            claims,
            tree,
        }
    }
}

/// A list, or nothing at all.
fn or_none<'a, T: 'a>(item: Decoder<'a, T>) -> Decoder<'a, Vec<T>> {
    item.list().or_if(Node::is_null, Decoder::new(|| json!({"type": "null"}), |_| Ok(Vec::new())))
}

fn figures<'a>() -> Decoder<'a, Vec<Figure>> {
    or_none(Figure::decoder()).then(|figures, list| {
        let mut ids = HashSet::new();
        match figures.iter().zip(list.items()).find(|(it, _)| !ids.insert(it.id.to_lowercase())) {
            Some((it, node)) => Err(node.mistake(format!("two figures have the id `{}`", it.id))),
            None => Ok(figures),
        }
    })
}
