//! What the manifest says of the machine, the build and the graphs.

use cachewalk_machine::Machine;
use serde_json::Value;

use crate::format::distinct;
use crate::format::table::{Entry, Table};
use crate::format::unit::{Unit, column_label, counted};
use crate::results::{Folder, Manifest};

/// What bears on every number in the folder.
pub fn warnings(folder: &Folder) -> Vec<String> {
    let missing = folder.missing().len();
    let warnings = [
        (!folder.manifest.is_optimised()).then(|| {
            "This was an unoptimised build: its times say nothing of the engines.".to_owned()
        }),
        folder.manifest.size.contains("smoke").then(|| {
            "Size smoke only shows that the specs run: its graphs are too small to test a claim."
                .to_owned()
        }),
        (missing > 0).then(|| {
            format!("The run is incomplete: it lacks samples of {}.", counted(missing, "cell"))
        }),
    ];
    warnings.into_iter().flatten().collect()
}

pub fn noise(manifest: &Manifest) -> Vec<String> {
    manifest.machine().iter().flat_map(Machine::noise).map(|noise| noise.cause).collect()
}

/// Everything that was recorded of the machine and the build.
pub fn facts(manifest: &Manifest) -> Table {
    if !manifest.origins.is_empty() {
        return side_by_side(manifest);
    }
    let mut table = Table::new(["", "value"]);
    add_facts(&mut table, "begun", &manifest.created.as_str().into());
    add_facts(&mut table, "", &manifest.machine);
    add_facts(&mut table, "build", &manifest.build);
    table
}

/// The facts in which a combined folder's origins differ.
pub fn differences(manifest: &Manifest) -> Table {
    let mut table = side_by_side(manifest);
    table.rows.retain(|row| row[2..].iter().any(|entry| entry.text != row[1].text));
    table
}

/// A column of facts for each origin.
fn side_by_side(manifest: &Manifest) -> Table {
    let mut table = Table::new([""].into_iter().chain(manifest.origins.iter().map(|it| &*it.name)));
    let all: Vec<_> = manifest.origins.iter().map(|origin| facts(&origin.manifest).rows).collect();
    for name in distinct(all.iter().flatten().map(|row| &row[0].text)) {
        let value = |rows: &Vec<Vec<Entry>>| {
            rows.iter()
                .find(|row| row[0].text == *name)
                .map_or("unknown".into(), |row| row[1].clone())
        };
        table.push([name.into()].into_iter().chain(all.iter().map(value)));
    }
    table
}

fn add_facts(table: &mut Table, name: &str, value: &Value) {
    let is_size = ["bytes", " l1", " l2", " llc"].iter().any(|word| name.ends_with(word));
    let text = match value {
        Value::Object(map) => {
            for (key, inner) in map {
                add_facts(table, &format!("{name} {key}"), inner);
            }
            return;
        }
        Value::Null => "unknown".to_owned(),
        Value::String(text) => text.clone(),
        _ => value.as_f64().filter(|_| is_size).map_or(value.to_string(), |n| Unit::Bytes.show(n)),
    };
    table.push([column_label(&name.trim().replace(' ', "_")).into(), text.into()]);
}

pub fn graphs(manifest: &Manifest) -> Table {
    let mut table =
        Table::new(["graph", "source", "vertices", "edges", "directed", "weighted", "checksum"]);
    let flag = |set: bool| Entry::from(if set { "yes" } else { "no" });
    for graph in &manifest.graphs {
        table.push([
            graph.name.as_str().into(),
            graph.source.as_str().into(),
            Entry::number(Some(graph.vertices as f64), &Unit::Plain),
            Entry::number(Some(graph.edges as f64), &Unit::Plain),
            flag(graph.directed),
            flag(graph.weighted),
            graph.checksum.as_str().into(),
        ]);
    }
    table
}
