mod limits;
mod mistakes;
mod reading;
mod schema;
mod warnings;

use std::path::PathBuf;

use cachewalk_engines::Registry;

use super::document::Document;
use super::{Overrides, Plan, Reader, yaml};

/// The start of a sound spec, on lines 1 to 3.
const SOUND: &str = "graphs: [{name: g, source: 'kron:scale=4'}]
workloads: [wcc, {kind: pagerank, iterations: 3}]
engines: [serial, {engine: ligra, label: fast}]
";

/// The plan and the warnings, or the error.
fn read_with(
    text: &str,
    size: &str,
    max_threads: usize,
    overrides: &Overrides,
) -> Result<(Plan, Vec<String>), String> {
    let tree = yaml::parse_bytes(text.as_bytes()).map_err(|it| it.in_file("s.yaml").message)?;
    let (origin, default_name) = ("s.yaml".to_owned(), "s".to_owned());
    let document =
        Document { origin, default_name, base: PathBuf::new(), tree, ..Document::default() };
    let reader = Reader { registry: &Registry::builtin(), size, max_threads, overrides };
    reader.plan_of(&[document]).map_err(|error| error.message)
}

fn read(text: &str) -> Result<(Plan, Vec<String>), String> {
    read_with(text, "small", 2, &Overrides::default())
}

fn refusal(text: &str) -> String {
    read(text).err().unwrap_or_else(|| panic!("this was accepted: {text:.300}"))
}
