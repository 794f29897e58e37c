//! What is written reads back as the same graph.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;

use cachewalk_base::error::Exit;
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
    write::save(stored, target, &bench.path(name), None)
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
fn exported_copies_go_by_index_and_list_an_edge_once_or_both_ways() {
    let bench = Bench::new();
    let stored = bench.read("g.txt undirected=true", "10 30 4\n30 20 5\n").unwrap();
    let text = |format| std::fs::read_to_string(stored.exported(format).unwrap()).unwrap();
    assert_eq!(text("wel"), "0 2 4\n1 2 5\n2 0 4\n2 1 5\n");
    assert_eq!(text("wel-once"), "0 2 4\n1 2 5\n");
    assert_eq!((&*text("el"), &*text("el-once")), ("0 2\n1 2\n2 0\n2 1\n", "0 2\n1 2\n"));
    let directed = bench.store("g.txt").unwrap().exported("el-once").unwrap();
    assert_eq!(std::fs::read_to_string(directed).unwrap(), "0 2\n2 1\n");
}

#[test]
fn the_properties_of_a_webgraph_are_not_overwritten() {
    let (bench, (bytes, properties)) = (Bench::new(), super::formats::webgraph());
    bench.write("g.properties", properties);
    let given = bench.read("g.graph", bytes).unwrap();
    assert!(save(&bench, &given, Target::named("graphalytics").unwrap(), "g.e").is_err());
    assert_eq!(std::fs::read_to_string(bench.path("g.properties")).unwrap(), properties);
}

/// Labels that a reader could take for something else.
#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "null", "NA", "nan", "None", "007", "7", "8", "7.0", "1e5", "-3", "0x10", "1.23457E+11", "source",
    "target", "from", "to", "weight", "user", "item", "source_text", "a b", "a,b", "a;b", "a|b", "a::b",
    "a:", "#a", "# a", "%a", "//", "\"", "'a'", "{}", "{", "(1", "->", "--", "-", "...", "Total", "c",
    "p", "graph", "*Vertices", "<html>", "2024-05-01", "=1+1", "é", "#N/A", " padded ", "sep=;", "```",
];

#[test]
fn any_labels_read_back_from_every_format_or_are_refused() {
    let (bench, mut refusals) = (Bench::new(), Vec::new());
    for seed in 0..AWKWARD.len() as u64 {
        let pick = |i: u64| if i == 0 { seed } else { below(seed, i, AWKWARD.len() as u64) };
        let labels = [0, 1, 2].map(|i| AWKWARD[pick(i) as usize]);
        let edges = [[0, 1], [1, 2], [2, 0]].map(|[u, v]| {
            let weight = (seed % 2 == 1).then_some(u + 2);
            serde_json::json!({"source": labels[u], "target": labels[v], "weight": weight})
        });
        let text = serde_json::to_string(&edges[..2 + seed as usize % 3 / 2]).unwrap();
        let request = format!("in.json ids=text missing=keep undirected={}", seed % 4 < 2);
        let given = bench.read(&request, text).unwrap();
        for target in TARGETS.iter().filter(|target| seed < 4 || KEEP_IDS.contains(&target.name)) {
            let name = target.file_name(&format!("out{seed}"));
            if let Err(error) = save(&bench, &given, target, &name) {
                assert!(error.exit == Exit::BadInput && !bench.path(&name).exists(), "{error}");
                refusals.extend(KEEP_IDS.contains(&target.name).then_some((target.name, labels)));
                continue;
            }
            let back = bench.store(&name).unwrap();
            let keeps_weights = !matches!(target.name, "el" | "adjacency" | "pace" | "sg");
            let [found, expected] = [(&back, true), (&given, keeps_weights)]
                .map(|(stored, weighted)| arcs(stored, KEEP_IDS.contains(&target.name), weighted));
            assert_eq!(found, expected, "{name}: {labels:?}");
        }
    }
    let is_hopeless = |label: &&str| UNWRITABLE.contains(label);
    refusals.retain(|(_, labels)| !labels.iter().any(is_hopeless));
    assert_eq!(refusals, []);
}

const KEEP_IDS: [&str; 6] = ["el", "wel", "snap", "csv", "tsv", "adjacency"];
/// Fields are trimmed, a spreadsheet's error is never an id, and a row of mere marks is a rule.
const UNWRITABLE: [&str; 3] = [" padded ", "#N/A", "-"];

/// Each arc, by id or by index.
fn arcs(stored: &Stored, by_id: bool, weighted: bool) -> BTreeSet<(String, String, u64)> {
    let (ids, mapped) = (stored.ids().unwrap(), stored.map().unwrap());
    let name = |v: u32| if by_id { ids.name(v).to_string() } else { v.to_string() };
    let block = mapped.block();
    let weight = |arc| if weighted { block.weights.get(arc) as u64 } else { 1 };
    let arcs = block.rows().flat_map(|(u, arcs)| arcs.map(move |arc| (u, arc)));
    arcs.map(|(u, arc)| (name(u), name(block.targets[arc]), weight(arc))).collect()
}

#[test]
fn labels_that_look_missing_or_like_numbers_survive_csv() {
    let bench = Bench::new();
    for [a, b, c] in [["null", "paris", "rome"], ["007", "7", "8"], ["source", "target", "x"]] {
        let text = format!("digraph {{ \"{a}\" -> \"{b}\" -> \"{c}\" -> \"{a}\" }}");
        let given = bench.expect("in.dot", text, &format!("{a}>{b} {b}>{c} {c}>{a}"));
        save(&bench, &given, Target::named("csv").unwrap(), "out.csv").unwrap();
        assert_eq!(bench.store("out.csv").unwrap().checksum(), given.checksum());
    }
}

#[test]
fn side_files_are_replaced_only_if_they_are_as_we_wrote_them() {
    let bench = Bench::new();
    let given = bench.read("in.txt", "1 2\n").unwrap();
    let save = || save(&bench, &given, Target::named("graphalytics").unwrap(), "g.e");
    for side in ["g.v", "g.properties"] {
        assert!(save().is_ok() && save().is_ok());
        let ours = std::fs::read_to_string(bench.path(side)).unwrap();
        bench.write(side, format!("{ours}# mine\n"));
        assert!(save().unwrap_err().message.contains("did not write it"));
        assert!(std::fs::read_to_string(bench.path(side)).unwrap().ends_with("# mine\n"));
        bench.write(side, ours);
    }
}

#[test]
fn a_vertex_without_edges_and_a_folder_of_any_name_are_read_back_too() {
    let bench = Bench::new();
    let given = bench.expect("in.dot", "digraph { 1 -> 2; \"007\" }", "1>2 007");
    let folder = bench.folder.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    std::fs::create_dir(&folder).unwrap();
    let (target, path) = (Target::named("adjacency").unwrap(), folder.join("g.adjlist"));
    write::save(&given, target, &path, None).unwrap();
    bench.expect("g.adjlist", std::fs::read(path).unwrap(), "1>2 007");
}
