//! The specs under `experiments/`, which the build embeds so that they run by name anywhere.

/// Each spec's path under `experiments/` without its extension, and its text, in order of path.
pub(super) const SPECS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/experiments.rs"));

/// The path and text of the spec called `name`, or of all in the folder of that name.
pub(super) fn named(name: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    SPECS.iter().copied().filter(move |(path, _)| *path == name || top_level(path) == name)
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
