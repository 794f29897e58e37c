//! From specs to cells, and from mistakes to messages.

use crate::sandbox::Sandbox;

fn cells(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let listing = sandbox.expect(0, &format!("run {arguments} --dry-run")).out;
    listing.lines().map(|line| line.split_once(": ").unwrap().1.replace(", 1 thread", "")).collect()
}

#[test]
fn a_mistake_names_its_line_and_the_nearest_valid_word() {
    const SOUND: &str = "\
graphs:
  - {name: g, source: g.wel}
workloads:
  - wcc
  - kind: pagerank
    iterations:
      smoke: 1
      small: 3
engines:
  - serial
  - engine: faulty
    fault:
      - none
      - hang
    only: {graphs: [g]}
baseline: serial
threads: [1, max]
timeout: 10m
";
    let sandbox = Sandbox::new();
    for (sound, slip, line, words) in [
        ("threads:", "thraeds:", 17, "did you mean `threads`?"),
        ("- wcc", "- wccc", 4, "did you mean `wcc`?"),
        ("iterations", "iteration", 6, "did you mean `iterations`?"),
        ("small: 3", "small: -3", 8, "takes a whole number"),
        ("small: 3", "smal: 3", 6, "did you mean `small`?"),
        ("- serial", "- seriel", 10, "did you mean `serial`?"),
        ("- hang", "- hnag", 14, "did you mean `hang`?"),
        ("engine: faulty", "engin: faulty", 11, "did you mean `engine`?"),
        ("graphs: [g]", "graphs: [h]", 15, "none of the graphs (g) is `h`"),
        ("g.wel", "absent.wel", 2, "absent.wel"),
        ("g.wel", "kron:scale=4,degree=2", 2, "quote a value that has commas"),
        ("baseline: serial", "baseline: ligra", 16, "none of the contenders"),
        ("[1, max]", "[0, max]", 17, "a count from 1"),
        ("[1, max]", "[]", 17, "`threads` is empty"),
        ("10m", "soon", 18, "a time such as"),
        ("- wcc", "- {kind: wcc, source: 10}", 4, "unknown key `source`"),
        ("- wcc", "- {kind: bfs, source: 11}", 4, "the source `11` is not in the graph"),
        ("- wcc", "- wcc\n  - wcc", 5, "another workload is `wcc` too"),
        ("- serial", "- serial\n  - serial", 11, "another engine is `serial` too"),
        ("- serial", "- {engine: serial, label: '{x}'}", 10, "names no setting"),
        ("  - serial", "\t- serial", 10, "not tabs"),
        ("- serial", "- [serial", 11, "a bracket left open"),
        ("timeout: 10m", "figures:\n  - id: a\n    kind: barz", 20, "barz"),
    ] {
        sandbox.write("s.yaml", SOUND.replace(sound, slip));
        let message = sandbox.expect(2, "run s.yaml --out r").err;
        assert!(
            message.contains(&format!("s.yaml: line {line}: ")) && message.contains(words),
            "{slip}: {message}"
        );
    }
    assert!(!sandbox.path("r").exists());
    for (text, words) in [("", "expected a spec"), ("graphs: [g.wel]", "`workloads` is missing")] {
        sandbox.write("s.yaml", text);
        sandbox.refuses("run s.yaml", words);
    }
}

#[test]
fn a_source_is_the_vertex_that_was_typed() {
    let sandbox = Sandbox::new();
    sandbox.write("graph.csv", "source,target\n0x10,a\na,b\nb,c\n16,z\n");
    sandbox.write(
        "s.yaml",
        "graphs: [{source: graph.csv, ids: text}]\nworkloads: [{kind: bfs, source: 0x10}]
engines: [ligra]\nrepetitions: 1",
    );
    for (spec, out) in [("s.yaml", "r"), ("r/manifest.json", "again")] {
        sandbox.expect(0, &format!("run {spec} --out {out}"));
        let row = &sandbox.samples(out)[0];
        // A search from `0x10` reaches four vertices, and one from `16` two.
        let seen = ["param_source", "verified", "updates"].map(|column| &row[column]);
        assert_eq!(seen, ["0x10", "true", "4"]);
    }
}

#[test]
fn a_warning_leaves_the_spec_to_run() {
    let keys = "engines: [serial]\nfigures: [{id: a, where: {contender: seriel}}]";
    let said = Sandbox::with_spec(keys).expect(0, "run s.yaml --dry-run").err;
    assert!(said.starts_with("warning: s.yaml: line 4: no cell has the contender"), "{said}");
}

#[test]
fn sweeps_sizes_and_restrictions_give_the_cells() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.yaml",
        "graphs:
  - {name: a, source: g.wel}
  - {smoke: [], small: {name: b, source: 'kron:scale=4'}}
workloads:
  - {kind: pagerank, iterations: {smoke: 1, small: [2, 3]}, only: {graphs: a}}
  - {kind: bfs, sources: 2}
  - {kind: bfs, source: 10, only: {graphs: a}}
engines:
  - {engine: serial, only: {workloads: pagerank}}
  - {engine: faulty, label: 'f{after}', after: [1, 2], only: {workloads: bfs sources=2, graphs: {smoke: a, small: b}}}
threads: 1",
    );
    let small = [
        "pagerank on a by serial, iterations=2",
        "pagerank on a by serial, iterations=3",
        "bfs sources=2 on b by f1",
        "bfs sources=2 on b by f2",
    ];
    assert_eq!(cells(&sandbox, "s.yaml"), small);
    assert_eq!(cells(&sandbox, "s.yaml --size paper"), small);
    assert_eq!(
        cells(&sandbox, "s.yaml --size smoke")[..2],
        ["pagerank on a by serial", "bfs sources=2 on a by f1"]
    );
    let replaced = small.map(|cell| cell.replace(" on a", " on g").replace(" on b", " on g"));
    assert_eq!(cells(&sandbox, "s.yaml --graph g.wel"), replaced);
}

#[test]
fn figures_and_claims_about_a_replaced_graph_show_the_users() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.yaml",
        "graphs: [{name: a, source: 'kron:scale=4'}, {name: b, source: 'kron:scale=5'}]
workloads: [wcc]
engines: [serial]
repetitions: 1
figures: [{id: times, where: {graph: a}}]
claims:
  - {figure: one, paper_value: 5, where: {graph: a}, value: vertices, at_least: 5}
  - {figure: few, paper_value: 9, where: {graph: a}, value: edges, at_most: 9}
  - {figure: many, paper_value: 10, where: {graph: b}, value: edges, at_least: 10}",
    );
    let printed = sandbox.expect(0, "run s.yaml --out r --graph g.wel").out;
    assert!(sandbox.read("r/figures/times.csv").contains(",g,"));
    assert!(printed.contains("1 holds") && printed.contains("2 not_measurable"), "{printed}");
}

#[test]
fn conditions_sweep_and_simulation_adds_a_cell() {
    let keys =
        "engines: [serial]\nthreads: [1, 1]\ncounters: simulated\nmemory_limit: [none, 1GiB]";
    let expected = [
        "bfs on g by serial, memory_limit=none",
        "bfs on g by serial, simulated, memory_limit=none",
        "bfs on g by serial, memory_limit=1GiB",
        "bfs on g by serial, simulated, memory_limit=1GiB",
    ];
    assert_eq!(cells(&Sandbox::with_spec(keys), "s.yaml"), expected);
}

#[test]
fn a_spec_saved_on_windows_reads_the_same() {
    let sandbox = Sandbox::with_spec("engines: [{engine: serial, label: é}]\nthreads: 1");
    let text = format!("\u{feff}{}", sandbox.read("s.yaml").replace('\n', "\r\n"));
    sandbox.write("utf8.yaml", &text);
    sandbox.write("utf16.yaml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.write("latin.yaml", text.chars().skip(1).map(|c| c as u8).collect::<Vec<_>>());
    for name in ["utf8.yaml", "utf16.yaml", "latin.yaml"] {
        assert_eq!(cells(&sandbox, name), ["bfs on g by é"]);
    }
    sandbox.write("unmarked.yaml", b"a\0:\0 \0b\0");
    sandbox.refuses("run unmarked.yaml", "line 1: not UTF-8");
}

#[test]
fn bundled_experiments_run_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("quick/notes.txt", "a folder with no spec");
    assert!(
        cells(&sandbox, "quick").iter().any(|cell| cell.starts_with("pagerank on social by ligra"))
    );
    sandbox.refuses("run quik", "did you mean `quick`?");
}

#[test]
fn a_dry_run_of_every_paper_lists_its_downloads_and_what_will_not_fit() {
    let sandbox = Sandbox::new();
    let line = "run segmenting syze forkgraph graphso depgraph --size paper --dry-run";
    let said = sandbox.expect(0, line).err;
    for words in
        ["To download: twitter, about", "To download: road-usa", "Memory: at most", "Time:"]
    {
        assert!(said.contains(words), "{words}: {said}");
    }
    assert!(!said.contains("no estimate"), "{said}");

    let graphs = "graphs: [\"kron:scale=31,degree=4096\", \"kron:scale=8\", new.el]";
    // The tests share a cache, which must not have seen this file.
    sandbox.write("new.el", format!("# {:?}\n1 2\n2 3\n", sandbox.path("")));
    sandbox.write("s.yaml", format!("{graphs}\nworkloads: [wcc]\nengines: [ligra]"));
    let said = sandbox.expect(0, "run s.yaml --dry-run").err;
    assert!(said.contains("1 cell will not fit in memory") && said.contains("not fit on the disk"));
    assert!(said.contains("The size of new is unknown"), "{said}");
    sandbox.expect(0, "graph store new.el");
    assert!(!sandbox.expect(0, "run s.yaml --dry-run").err.contains("unknown"));
}
