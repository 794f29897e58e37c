//! The specs under `experiments/`, which the build embeds so that they run by name anywhere.

use std::path::PathBuf;

use super::document::Document;

/// Each spec's path under `experiments/` without its extension, and its text, in order of path.
const SPECS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/experiments.rs"));

/// The spec called `name`, or all in the folder of that name.
pub fn named(name: &str) -> Vec<Document> {
    let document = |&(path, text): &(&str, &str)| Document {
        origin: format!("experiments/{path}.yaml"),
        default_name: path.rsplit('/').next().unwrap_or(path).to_owned(),
        base: PathBuf::new(),
        text: text.to_owned(),
        has_lines: true,
    };
    SPECS
        .iter()
        .filter(|(path, _)| *path == name || top_level(path) == name)
        .map(document)
        .collect()
}

/// The specs and folders at the top of `experiments/`.
pub fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = SPECS.iter().map(|(path, _)| top_level(path)).collect();
    names.dedup();
    names
}

fn top_level(path: &str) -> &str {
    path.split_once('/').map_or(path, |(folder, _)| folder)
}
