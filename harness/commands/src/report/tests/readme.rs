//! The README's measured tables, which are made from `results/reference/`. After measuring that anew,
//! run this test with `UPDATE_README=1`.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::format::distinct;
use crate::format::table::{Entry, Table};
use crate::format::unit::Unit;
use crate::report::papers;
use crate::results::Folder;
use crate::spec::language::{Claim, Function};

/// A headline's interval must be within this factor of it, either way.
const WIDEST: f64 = 1.25;
const PEERS: &str = "engine=gap|gbbs|pasgal|ligra-cpp|gpop|syze-cpp|mixen|forkgraph-cpp|gridgraph";

/// Each headline's name and experiment, its kind of workload, and the contenders that are prepared for
/// many runs and for one. It covers all the experiment's graphs.
const HEADLINES: [(&str, &str, &str, [&str; 2]); 7] = [
    ("tuned, PageRank", "tuned", "pagerank", ["prepared", "one run"]),
    ("tuned, BFS", "tuned", "bfs", ["prepared", "one run"]),
    ("tuned, connected components", "tuned", "wcc", ["prepared", "one run"]),
    ("segmented, PageRank", "peers-segmented", "pagerank", ["segmented"; 2]),
    ("syze, PageRank", "syze-peers", "pagerank", ["syze"; 2]),
    ("forkgraph, shortest paths", "peers-forkgraph", "sssp", ["forkgraph"; 2]),
    ("graphso, three jobs", "peers-graphso", "mix", ["graphso"; 2]),
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn reference(name: &str) -> Folder {
    Folder::open(&root().join("results/reference").join(name)).unwrap()
}

/// For each paper, the claims that its answer leads with, and the first of them.
fn papers() -> Table {
    let folder = reference("figures");
    let results: Vec<_> = Experiment::all(&folder).iter().flat_map(ClaimResult::all).collect();
    Table::of_rows(papers::papers(&results).0.iter().map(|paper| {
        let first = paper.leading().first().unwrap_or(&paper.claims[0]);
        [
            ("paper", Entry::from(&paper.name)),
            ("verdicts", paper.opening().into()),
            ("the first of them", first.claim.says.as_str().into()),
            ("in the paper", first.claim.paper_value.as_str().into()),
            ("here", format!("{}: {}", papers::value(first), first.answer()).into()),
        ]
    }))
}

/// The geometric mean of the speed-ups over the fastest peer, and their range.
fn headline(experiment: &Experiment, kind: &str, contender: &str, time: &str) -> String {
    let claim = json!({
        "figure": "headline", "where": {"kind": kind, "contender": contender},
        "value": format!("min({time}[{PEERS}]) / {time}"), "at_least": 1,
    });
    let result = ClaimResult::new(experiment, Claim::all(&claim).remove(0).unwrap());
    let Some(mean) = result.measured else { return "no peer tells it".to_owned() };
    let is_tight = |(low, high)| mean.value <= WIDEST * low && high <= WIDEST * mean.value;
    if !mean.low.zip(mean.high).is_some_and(is_tight) {
        return "too noisy to quote".to_owned();
    }
    let values = Vec::from_iter(result.parts.iter().map(|part| part.value.value));
    let ends = [Function::Min, Function::Max].map(|end| Unit::Ratio.show(end.apply(&values)));
    let range = if values.len() > 1 { distinct(ends).join(" to ") } else { "one graph".to_owned() };
    format!("{} ({range})", Unit::Ratio.show(mean.value))
}

fn headlines() -> Table {
    let folder = reference("peers");
    let experiments = Experiment::all(&folder);
    Table::of_rows(HEADLINES.into_iter().map(|(name, spec, kind, [many, once])| {
        let experiment = experiments.iter().find(|it| it.record.name == spec).expect(spec);
        let rows = experiment.cells.iter().map(|cell| cell.head()).filter(|row| row.kind == kind);
        let peers = distinct(
            rows.map(|row| &*row.engine)
                .filter(|it| PEERS.split(['=', '|']).any(|peer| peer == *it)),
        );
        [
            ("engine and work", name.into()),
            ("against the fastest of", peers.join(", ").into()),
            (
                "each run, once prepared",
                headline(experiment, kind, many, "each_run_seconds").into(),
            ),
            (
                "one run, with preparation",
                headline(experiment, kind, once, "one_shot_seconds").into(),
            ),
        ]
    }))
}

#[test]
fn the_readmes_tables_are_those_of_the_reference_results() {
    let path = root().join("README.md");
    let stored = std::fs::read_to_string(&path).unwrap();
    let mut fresh = stored.clone();
    for (name, table) in [("papers", papers()), ("peers", headlines())] {
        let mark = format!("<!-- made from results/reference: {name} -->\n");
        let start = fresh.find(&mark).expect(name) + mark.len();
        let end = start + fresh[start..].find("<!-- end -->").unwrap();
        fresh.replace_range(start..end, &format!("\n{}\n", table.markdown(&[])));
    }
    if std::env::var_os("UPDATE_README").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    } else {
        assert!(stored == fresh, "README.md should be:\n{fresh}");
    }
}
