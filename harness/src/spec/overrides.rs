//! Changes that the command line makes to every spec. They are made to the tree before it is read,
//! so the manifest records them and a repeated run needs no flags.

use serde_json::Value as Json;

use super::node::{Content, Node};

#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// Entries to stand in for the spec's `graphs`, unless there are none.
    pub graphs: Vec<Json>,
    pub counters: Option<String>,
}

impl Overrides {
    pub(super) fn apply(&self, root: &mut Node) {
        let Content::Map(keys) = &mut root.content else { return };
        if let Some(mode) = &self.counters {
            keys.insert("counters".to_owned(), Node::from_json(mode.as_str().into()));
        }
        if self.graphs.is_empty() {
            return;
        }
        keys.insert("graphs".to_owned(), Node::from_json(self.graphs.clone().into()));
        for (key, title) in [("workloads", "name"), ("engines", "label")] {
            if let Some(list) = keys.get_mut(key) {
                list.content = Content::List(for_any_graph(list, title));
            }
        }
    }
}

/// The entries, freed from the graphs that they were kept for. Where several bore one title on
/// different graphs, the first stands for all.
fn for_any_graph(list: &Node, title: &str) -> Vec<Node> {
    let identity = |entry: &Node| {
        let only = entry.get("only").and_then(|only| only.get("workloads")).map(Node::to_json);
        (entry.get(title).unwrap_or(entry).to_json(), only)
    };
    let mut entries = Vec::<Node>::new();
    for mut entry in list.items().into_iter().cloned() {
        let mut was_restricted = false;
        if let Content::Map(keys) = &mut entry.content
            && let Some(Node { content: Content::Map(only), .. }) = keys.get_mut("only")
        {
            was_restricted = only.remove("graphs").is_some();
        }
        if !(was_restricted && entries.iter().any(|other| identity(other) == identity(&entry))) {
            entries.push(entry);
        }
    }
    entries
}
