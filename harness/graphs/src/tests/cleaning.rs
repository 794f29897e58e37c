//! Parallel edges and self-loops, and what is said about them.

use cachewalk_engines::graph::WeightKind;
use cachewalk_engines::workload::Kind::{self, Bfs, PageRank, Sssp, Sswp, Wcc};

use super::{Bench, fixture};

const CAPACITIES: &str = "source,target,capacity\n1,2,10\n1,2,400\n2,3,250\n1,3,40\n";

#[test]
fn parallel_edges_merge_by_the_chosen_rule() {
    let bench = Bench::new();
    let usual = bench.expect("g.csv", CAPACITIES, "1>2=10 1>3=40 2>3=250");
    assert_eq!(bench.store("g.csv parallel=least").unwrap().path(), usual.path());
    bench.expect("g.csv parallel=greatest", CAPACITIES, "1>2=400 1>3=40 2>3=250");
    let summed = bench.expect("g.csv parallel=sum", CAPACITIES, "1>2=410 1>3=40 2>3=250");
    assert_eq!(summed.shape().weights, WeightKind::Integer);
    bench.expect("g.txt parallel=sum", "1 2 4294967295\n1 2 5\n", "1>2=4294967300");
    bench.expect("g.txt parallel=sum", "1 2\n2 3\n1 2\n", "1>2=2 2>3=1");
    bench.expect("g.txt parallel=sum weight_from=none", "1 2 7\n1 2 9\n", "1>2=2");
    bench.expect("g.txt parallel=greatest", "1 2 -1\n1 2 -3\n2 3 -nan\n2 3 1\n", "1>2=-1 2>3=NaN");
    for source in ["kron:scale=4", &usual.path().display().to_string()] {
        let refusal = bench.store(&format!("{source} parallel=sum")).unwrap_err();
        assert!(refusal.message.contains("--parallel applies to files"));
    }
}

#[test]
fn a_sum_is_the_same_from_both_ends_and_in_any_order() {
    let bench = Bench::new();
    let lines =
        (0..300).map(|i| format!("{} {} {}\n", i % 2, 1 - i % 2, 0.1 * f64::from(i * i % 97)));
    let read = |text: String| bench.read("g.wel parallel=sum undirected=true", text).unwrap();
    let (forward, backward) = (read(lines.clone().collect()), read(lines.rev().collect()));
    assert_eq!(forward.checksum(), backward.checksum());
    assert_eq!(forward.shape().min_weight, forward.shape().max_weight);
}

#[test]
fn keys_and_graphs_from_before_the_rule_mean_the_least() {
    let stored = Bench::new().store("kron:scale=4").unwrap();
    assert!(stored.path().ends_with("e0c6af113d77122b756122b81732245a"));
    let old = fixture("stored-v1").display().to_string();
    assert!(Bench::new().store(&format!("{old} parallel=least")).is_ok());
    assert!(!serde_json::to_string(&crate::Settings::default()).unwrap().contains("parallel"));
}

#[test]
fn only_what_bears_on_the_answer_is_said() {
    let bench = Bench::new();
    bench.write("wide.csv", CAPACITIES);
    bench.write("loops.csv", "source,target\n1,2\n2,3\n3,1\n3,3\n3,4\n4,4\n2,1\n");
    bench.write("said.gr", "p sp 2 1\na 1 2 5\n");
    let caveat = |request: &str, kind: Kind| {
        let stored = bench.store(request).unwrap();
        stored.caveat(&[kind], matches!(kind, Sssp | Sswp)).unwrap()
    };
    for (request, kind, said) in [
        (
            "wide.csv undirected=true",
            Sswp,
            "1 parallel edge was merged to the least of the weights (--parallel",
        ),
        ("wide.csv undirected=true parallel=sum", Sssp, "1 parallel edge was merged to the sum"),
        ("wide.csv", Bfs, "each edge is listed one way only, and read as directed (--undirected"),
        ("loops.csv", PageRank, "2 self-loops were dropped"),
        ("loops.csv", Sssp, "there are no weights, so every edge counts as 1 (--weights"),
        ("kron:scale=4", Sssp, "there are no weights"),
    ] {
        let line = caveat(request, kind).unwrap();
        assert!(line.starts_with(said) && !line.contains(';'), "{request}: {line}");
    }
    for (request, kind) in [
        ("wide.csv undirected=true", Sssp),
        ("wide.csv undirected=true parallel=greatest", Sswp),
        ("wide.csv undirected=true weights=1..9", Sswp),
        ("wide.csv", Wcc),
        ("loops.csv", Bfs),
        ("said.gr", Bfs),
        ("kron:scale=4", PageRank),
    ] {
        assert_eq!(caveat(request, kind), None, "{request}");
    }
}

#[test]
fn a_flag_and_its_key_say_the_same() {
    use clap::{Args, FromArgMatches};
    let command = crate::GraphArgs::augment_args(clap::Command::new("test"));
    let flags = command.get_matches_from(["test", "g.csv", "--parallel=sum", "--weights=1..9"]);
    let mut keyed = crate::GraphRef::new("g.csv");
    keyed.set("parallel", "sum").and(keyed.set("weights", "1..9")).unwrap();
    assert_eq!(crate::GraphArgs::from_arg_matches(&flags).unwrap().to_ref(), keyed);
}
