//! What is written reads back as the same graph.

use cachewalk_engines::random::below;

use super::{Bench, spell};
use crate::Stored;
use crate::write::{self, TARGETS, Target};

/// A seeded graph on the ids from `first`, as a Graphalytics set, which can hold isolated vertices.
fn random_graph(
    bench: &Bench,
    seed: u64,
    first: u64,
    weight: fn(u64) -> String,
    undirected: bool,
) -> Stored {
    let vertices = 2 + below(seed, 0, 12);
    let id = |i| first + below(seed, i, vertices);
    let edges = (1..=below(seed, 1, 30)).map(|i| {
        format!("{} {} {}\n", id(3 * i), id(3 * i + 1), weight(below(seed, 3 * i + 2, 5000)))
    });
    bench.write("in.v", (first..first + vertices).map(|v| format!("{v}\n")).collect::<String>());
    let edges = format!("{first} {} {}\n{}", first + 1, weight(8), edges.collect::<String>());
    bench.read(&format!("in.e undirected={undirected}"), edges).unwrap()
}

fn save(
    bench: &Bench,
    stored: &Stored,
    target: &Target,
    name: &str,
) -> cachewalk_base::error::Result<Vec<String>> {
    write::save(stored, &stored.ids().unwrap(), target, &bench.path(name))
}

#[test]
fn every_format_reads_back_what_it_was_given() {
    let weights: [fn(u64) -> String; 4] = [
        |_| String::new(),
        |n| n.to_string(),
        |n| (n as i64 - 2500).to_string(),
        |n| format!("{:e}", (n as f64 / 7.0).powi(n as i32 % 9 - 4).min(1e300)),
    ];
    for target in TARGETS {
        let (bench, name) = (Bench::new(), target.file_name("out"));
        let first =
            u64::from(matches!(target.name, "konect" | "dimacs" | "pace" | "mtx" | "metis"));
        let kinds = match target.name {
            "el" | "adjacency" | "pace" | "sg" => 0..1,
            "wel" | "dimacs" => 1..4,
            "wsg" => 1..3,
            "metis" | "ligra" => 0..3,
            _ => 0..4,
        };
        for seed in 0..16 {
            let undirected = seed % 2 == 0 || matches!(target.name, "pace" | "metis");
            let weight = weights[kinds.start + seed as usize / 2 % kinds.len()];
            let given = random_graph(&bench, seed, first, weight, undirected);
            let losses = save(&bench, &given, target, &name).unwrap().concat();
            let back = bench
                .store(&format!("{name} undirected={}", losses.contains("both ways")))
                .unwrap();
            if losses.contains("have no edge") {
                assert!(back.shape().vertices < given.shape().vertices);
                let edges = |stored| {
                    spell(stored)
                        .split(' ')
                        .filter(|part| part.contains(['>', '-']))
                        .collect::<String>()
                };
                assert_eq!(edges(&back), edges(&given), "{} {seed}", target.name);
            } else {
                assert_eq!(spell(&back), spell(&given), "{} {seed}", target.name);
                assert_eq!(back.checksum(), given.checksum(), "{} {seed}", target.name);
            }
        }
    }
}

#[test]
fn awkward_labels_survive_edge_lists_and_compression() {
    let bench = Bench::new();
    let text = "from,to\n\"a b\",\"#c\"\n\"#c\",\"d,\"\"e\"\"\"\n\"%f\",a b\n=1+1,é;|\n";
    let given = bench.read("in.csv", text).unwrap();
    for name in ["o.el.gz", "o.txt.bz2", "o.csv.xz", "o.tsv.zst", "o.adjlist"] {
        save(&bench, &given, Target::of_path(name.as_ref()).unwrap(), name).unwrap();
        assert_eq!(spell(&bench.store(name).unwrap()), spell(&given), "{name}");
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused_or_reported() {
    let bench = Bench::new();
    let given = bench.read("in.txt", "10 20 0.5\n").unwrap();
    let save = |format| save(&bench, &given, Target::named(format).unwrap(), "out");
    bench.write("out", "precious");
    assert!(save("wsg").unwrap_err().message.contains("whole weights"));
    assert!(save("pace").unwrap_err().message.contains("--undirected"));
    assert_eq!(std::fs::read(bench.path("out")).unwrap(), b"precious");
    let losses = save("sg").unwrap().concat();
    assert!(losses.contains("no weights") && losses.contains("renumbered from 0"));
}

#[test]
fn exported_copies_go_by_index_and_list_both_arcs() {
    let bench = Bench::new();
    let stored = bench.read("g.txt undirected=true", "10 30 4\n30 20 5\n").unwrap();
    let text = |format| std::fs::read_to_string(stored.exported(format).unwrap()).unwrap();
    assert_eq!(text("wel"), "0 2 4\n1 2 5\n2 0 4\n2 1 5\n");
    assert_eq!(text("adj").replace('\n', " "), "WeightedAdjacencyGraph 3 4 0 1 2 2 2 0 1 4 5 4 5 ");
}

#[test]
fn the_properties_of_a_webgraph_are_not_overwritten() {
    let (bench, (bytes, properties)) = (Bench::new(), super::formats::webgraph());
    bench.write("g.properties", properties);
    let given = bench.read("g.graph", bytes).unwrap();
    assert!(save(&bench, &given, Target::named("graphalytics").unwrap(), "g.e").is_err());
    assert_eq!(std::fs::read_to_string(bench.path("g.properties")).unwrap(), properties);
}
