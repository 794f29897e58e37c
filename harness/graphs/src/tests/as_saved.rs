//! Files as pandas, R, Spark, NetworkX and databases save them, against their true graphs.

use cachewalk_base::error::Exit;

use super::{Bench, fixture};
use crate::Stored;

/// The files that allow two readings, each with the setting that gives the true one.
const AMBIGUOUS: &[(&str, &str)] = &[
    ("pandas-header-numbers.csv", "header=true"),
    ("nx-other-key.edgelist", "weight_from=minutes"),
    ("time-first.txt", "columns=2,3"),
    ("r-missing.csv", "missing=drop"),
    ("sql-null.csv", "missing=drop"),
    ("nan-end.txt", "missing=drop"),
    ("copy-null.tsv", "missing=drop"),
    ("tags-sources.csv", "comments=false"),
];

/// The sum of the finite distances from a vertex, by Bellman-Ford.
fn distance_sum(stored: &Stored, source: &str, weighted: bool) -> f64 {
    let mapped = stored.map().unwrap();
    let (block, mut distances) = (mapped.block(), vec![f64::INFINITY; stored.shape().vertices]);
    distances[stored.ids().unwrap().index_of(source).unwrap() as usize] = 0.0;
    for _ in 0..distances.len() {
        for (u, arc) in block.rows().flat_map(|(u, arcs)| arcs.map(move |arc| (u, arc))) {
            let (v, weight) =
                (block.targets[arc] as usize, if weighted { block.weights.get(arc) } else { 1.0 });
            distances[v] = distances[v].min(distances[u as usize] + weight);
        }
    }
    distances.into_iter().filter(|distance| distance.is_finite()).sum()
}

#[test]
fn every_file_gives_its_true_graph_or_names_the_flag_that_does() {
    let (bench, folder) = (Bench::new(), fixture("as-saved"));
    std::os::unix::fs::symlink(&folder, bench.path("d")).unwrap();
    let table = std::fs::read_to_string(folder.join("EXPECTED.tsv")).unwrap();
    assert_eq!(table.lines().skip(1).count(), 53);
    for line in table.lines().skip(1) {
        let fields: Vec<_> = line.split('\t').collect();
        let [file, expect, vertices, edges, directed, weighted, source, sum, _] = fields[..] else {
            panic!("{line}")
        };
        let mut read = bench.store(&format!("d/{file}"));
        if expect == "refuse" {
            assert_eq!(read.expect_err(file).exit, Exit::BadInput, "{file}");
            continue;
        } else if let Some((_, setting)) = AMBIGUOUS.iter().find(|(name, _)| *name == file) {
            let (error, key) = (read.expect_err(file), setting.split('=').next().unwrap());
            let names_flag = error.message.contains(&format!("--{}", key.replace('_', "-")));
            assert!(expect == "either" && error.exit == Exit::BadInput && names_flag, "{error}");
            read = bench.store(&format!("d/{file} {setting}"));
        }
        let stored = read.unwrap_or_else(|error| panic!("{error}"));
        let shape = stored.shape();
        let has_weights = shape.weights != cachewalk_engines::graph::WeightKind::None;
        let found = format!("{} {} {has_weights}", shape.vertices, shape.edges());
        assert_eq!(found, format!("{vertices} {edges} {weighted}"), "{file}");
        assert!(directed == "any" || directed == shape.directed.to_string(), "{file}");
        assert_eq!(
            distance_sum(&stored, source, has_weights),
            sum.parse::<f64>().unwrap(),
            "{file}"
        );
    }
}
