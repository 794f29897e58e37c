//! Changes that the command line makes to every spec. They are made to the tree before it is read,
//! so the manifest records them and a repeated run needs no flags.

use cachewalk_base::say;
use cachewalk_graphs::{Cache, GraphRef, Outline};
use serde_json::Value as Json;

use super::bundled::{ONLY_FIGURES, is_part_of};
use super::decode::flag;
use super::node::{Content, Node};
use super::stem::file_stem;
use super::yaml;

#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// Entries to stand in for the spec's `graphs`, unless there are none.
    pub graphs: Vec<Json>,
    pub counters: Option<String>,
    /// Machines as `--machine` takes them, which have been checked.
    pub machines: Vec<String>,
    /// Further values of `reorder`.
    pub orders: Vec<String>,
}

impl Overrides {
    pub(super) fn apply(&self, root: &mut Node) {
        let Some(keys) = root.map_mut() else { return };
        if let Some(mode) = &self.counters {
            keys.insert("counters".to_owned(), Node::from_json(&mode.as_str().into()));
        }
        if !self.machines.is_empty() {
            let machines = self.machines.iter().flat_map(|text| yaml::parse(text));
            let machines = Vec::from_iter(machines.map(|machine| machine.to_json()));
            keys.insert("machine".to_owned(), Node::from_json(&machines.into()));
        }
        if let Some(asked) = keys.get(ONLY_FIGURES).cloned() {
            for (key, id) in [("figures", "id"), ("claims", "figure")] {
                keys.entry(key.to_owned()).and_modify(|list| keep_only(list, id, &asked));
            }
        }
        if self.graphs.is_empty() {
            return;
        }
        let graphs = self.graphs.iter().map(|graph| with_weights_of(keys.get("graphs"), graph));
        let own = keys.get("graphs").into_iter().flat_map(Node::items);
        let kept = own.filter(|graph| flag().read(graph.at("keep")).unwrap_or(false));
        let graphs = Content::List(kept.cloned().chain(graphs).collect());
        let graphs = Node::new(None, graphs);
        let replaced = keys.insert("graphs".to_owned(), graphs.clone()).unwrap_or_default();
        for (key, title) in [("workloads", "name"), ("engines", "label")] {
            if let Some(list) = keys.get_mut(key) {
                list.content = Content::List(for_any_graph(list, title, &replaced, &graphs));
            }
        }
        let names = self
            .graphs
            .iter()
            .filter_map(|graph| graph.get("name").unwrap_or(&graph["source"]).as_str());
        let names: Vec<_> = names.map(file_stem).collect();
        for key in ["figures", "claims"] {
            if let Some(list) = keys.get_mut(key).filter(|list| list.is_list() || list.is_map()) {
                list.content = Content::List(about_any_graph(list, &names));
            }
        }
    }
}

/// Keeps the figures or claims whose key `id` names one of the figures asked for.
fn keep_only(list: &mut Node, id: &str, asked: &Node) {
    let is_asked = |entry: &&Node| {
        asked.items().into_iter().any(|asked| is_part_of(typed(entry.at(id)), typed(asked)))
    };
    list.content = Content::List(list.items().into_iter().filter(is_asked).cloned().collect());
}

fn typed(node: &Node) -> &str {
    node.scalar().map_or("", |scalar| &scalar.typed)
}

/// The entry, to be weighted as the first weighted graph that it replaces if it has no weights.
fn with_weights_of(replaced: Option<&Node>, entry: &Json) -> Node {
    let mut entry = entry.clone();
    let weighted = replaced.into_iter().flat_map(Node::items).find_map(|graph| {
        Some((graph.get("weights").or(graph.get("missing_weights"))?, graph.get("weight_seed")))
    });
    if let Some((range, seed)) = weighted.filter(|_| entry.get("weights").is_none()) {
        entry["missing_weights"] = range.to_json();
        seed.into_iter().for_each(|seed| entry["weight_seed"] = seed.to_json());
    }
    Node::from_json(&entry)
}

/// The entries, freed from the graphs that they were kept for. Where several bore one title on
/// different graphs, each of `graphs` takes the one that was for the `replaced` graph most like it.
fn for_any_graph(list: &Node, title: &str, replaced: &Node, graphs: &Node) -> Vec<Node> {
    fn only<'n>(entry: &'n Node, key: &str) -> Option<&'n Node> {
        entry.get("only")?.get(key)
    }
    let (all, mut entries) = (list.items(), Vec::new());
    for &entry in &all {
        let is_rival = |other: &&Node| {
            other.at(title) == entry.at(title)
                && only(other, "workloads") == only(entry, "workloads")
                && only(other, "graphs").and(only(entry, "graphs")).is_some()
        };
        let rivals: Vec<_> = all.iter().copied().filter(is_rival).collect();
        let mut freed = entry.clone();
        if rivals.len() < 2 {
            remove(&mut freed, "only", "graphs");
            entries.push(freed);
            continue;
        }
        let is_for = |rival: &Node, graph: &Node| {
            let names = only(rival, "graphs").into_iter().flat_map(Node::items);
            names.map(typed).any(|name| file_stem(name) == file_stem(name_of(graph)))
        };
        let takers = graphs.items().into_iter().filter(|graph| {
            let models = replaced.items().into_iter();
            let model = most_like(graph, models.filter(|it| rivals.iter().any(|r| is_for(r, it))));
            let first = model.and_then(|model| rivals.iter().find(|rival| is_for(rival, model)));
            let is_taken = std::ptr::eq(*first.unwrap_or(&rivals[0]), entry);
            if let Some(model) = model.filter(|model| is_taken && model != graph) {
                say!(
                    "On {}, `{}` is set as on `{}`, the spec's graph that is nearest in mean degree.",
                    name_of(graph),
                    typed(entry.at(title)),
                    name_of(model)
                );
            }
            is_taken
        });
        let takers: Vec<_> = takers.map(name_of).collect();
        let kept_to = freed.map_mut().and_then(|keys| keys.get_mut("only")?.map_mut());
        if let Some(kept_to) = kept_to.filter(|_| !takers.is_empty()) {
            kept_to.insert("graphs".to_owned(), Node::from_json(&takers.into()));
            entries.push(freed);
        }
    }
    entries
}

/// A graph's name, or else its source.
fn name_of(graph: &Node) -> &str {
    typed(graph.get("name").unwrap_or(graph.at("source")))
}

/// The model that is nearest to the graph in mean degree, which tells roads from social networks.
/// `None` if the graph cannot be looked at, as standard input cannot.
fn most_like<'n>(graph: &Node, models: impl Iterator<Item = &'n Node>) -> Option<&'n Node> {
    let cache = Cache::from_environment().ok()?;
    let log_degree = |entry: &Node, may_store: bool| {
        let mut graph = GraphRef::new(typed(entry.at("source")));
        for (key, value) in entry.entries().filter(|(key, _)| GraphRef::KEYS.contains(key)) {
            graph.set(key, typed(value)).ok()?;
        }
        let shape = match Outline::of(&graph, false, &cache) {
            Some(outline) => outline.shape,
            None if may_store && graph.source != "-" => cache.store(&graph, None).ok()?.shape(),
            None => return None,
        };
        Some((shape.arcs as f64 / shape.vertices as f64).ln())
    };
    let own = log_degree(graph, true)?;
    let distances = models.filter_map(|it| Some(((log_degree(it, false)? - own).abs(), it)));
    distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, model)| model)
}

/// The figures or claims, with no `graph` in their `where` unless it is one of `names`. Claims that
/// test one value on different graphs keep theirs, since no graph can stand for both.
fn about_any_graph(list: &Node, names: &[&str]) -> Vec<Node> {
    let entries = list.items();
    let mut freed = Vec::new();
    for &entry in &entries {
        let (tested, graphs) = (entry.get("value"), chosen_graphs(entry));
        let contrasts = |other: &Node| {
            let theirs = chosen_graphs(other);
            tested.is_some()
                && other.get("value") == tested
                && !theirs.is_empty()
                && theirs != graphs
        };
        let is_kept = graphs.iter().any(|graph| names.contains(&file_stem(graph)))
            || entries.iter().copied().any(contrasts);
        let mut entry = entry.clone();
        if !is_kept {
            remove(&mut entry, "where", "graph");
        }
        freed.push(entry);
    }
    freed
}

/// The graphs that an entry's `where` names.
fn chosen_graphs(entry: &Node) -> Vec<&str> {
    let graphs = entry.get("where").and_then(|filter| filter.get("graph"));
    let graphs = graphs.into_iter().flat_map(Node::items);
    graphs.map(typed).collect()
}

/// Takes `key` out of the entry's mapping `within`.
fn remove(entry: &mut Node, within: &str, key: &str) -> Option<Node> {
    entry.map_mut()?.get_mut(within)?.map_mut()?.remove(key)
}
