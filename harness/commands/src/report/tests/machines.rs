//! Folders of several machines.

use std::path::Path;

use serde_json::json;

use super::{folder, runs, yaml};
use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::analysis::verdict::Verdict::{Holds, Reversed};
use crate::report::contents::Report;
use crate::results::{Folder, GraphRecord, PlannedCell, combine};

/// A run at `max` threads, in which `syze` takes this share of Ligra's time.
fn run(cpus: u32, (graph, checksum): (&str, &str), seconds: f64, share: f64) -> Folder {
    let cell = |name, seconds: f64| {
        let cell = runs(name, graph, seconds).threads(cpus).with("cache_llc", cpus << 20);
        cell.with("arcs", 100)
            .with("llc_misses", seconds)
            .each(|row| row.set("heat", Some(row.repetition.into())))
    };
    let mut run = folder([cell("ligra", seconds), cell("syze", share * seconds)]);
    run.manifest.machine = json!({"topology": {"threads": cpus}});
    run.manifest.cells =
        Vec::from([0, 1].map(|cell| PlannedCell { cell, ..PlannedCell::default() }));
    run.manifest.graphs =
        vec![GraphRecord { name: graph.into(), checksum: checksum.into(), ..<_>::default() }];
    run
}

fn both(first: Folder, second: Folder) -> Folder {
    combine(vec![("a".into(), first), ("b".into(), second)])
}

fn words(folder: &Folder) -> String {
    let text = Report::new(Path::new(""), folder, &Experiment::all(folder)).terminal(Path::new(""));
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn winners_are_matched_by_checksum_and_max_threads_and_stay_paired_in_their_origin() {
    let with =
        |graph, share| words(&both(run(2, ("g", "x"), 10.0, 0.5), run(8, graph, 1.0, share)));
    let text = with(("moved", "x"), 2.0);
    assert!(
        text.contains("g, bfs syze ligra differs") && text.contains("syze 2.0× 0.50× 0.050 0.020"),
        "{text}"
    );
    assert!(with(("g", "x"), 0.25).contains("g, bfs syze syze the same"));
    assert!(with(("g", "x"), 1.01).contains("too close to call in 1"));
    assert!(with(("g", "x"), 0.99).contains("the same leader, not surely in 1"));
    assert!(with(("g", "another"), 0.5).contains("g (b), bfs syze not on both"));
}

#[test]
fn each_origin_is_judged_alone_unless_the_claim_names_one() {
    let mut first = run(2, ("g", "x"), 10.0, 0.5);
    first.manifest.experiments[0].claims = yaml(
        "[{figure: f, where: {engine: syze, threads: max}, value: speedup, at_least: 1.5},
          {figure: f, where: {engine: ligra, origin: b}, value: 'llc_misses[origin=a] / llc_misses', at_least: 9}]",
    );
    let mut second = run(8, ("g", "x"), 1.0, 2.0);
    second.samples.iter_mut().for_each(|row| row.set_text("llc_misses_note", "another event"));
    let folder = both(first, second);
    let results = ClaimResult::all(&Experiment::all(&folder)[0]);
    let verdicts = Vec::from_iter(results.iter().map(|it| (it.origin.as_deref(), it.verdict)));
    assert_eq!(verdicts, [(Some("a"), Holds), (Some("b"), Reversed), (None, Holds)]);
    assert_eq!(results[2].caveats(), "counts from unlike sources");
    let text = words(&folder);
    assert!(text.contains("counted on a by hardware, on b by another event"), "{text}");
    assert!(text.contains("claimed: at least 1.50×") && !text.contains("paper"), "{text}");
}

#[test]
fn simulated_machines_are_ranked_by_their_misses() {
    let cell = |name, machine, cores, misses| {
        let mut cell = runs(name, "g", 1.0).threads(cores).with("arcs", 100).simulated(misses);
        cell.0.drain(..3);
        cell.with("machine", machine).with("cache_llc", cores << 20)
    };
    let cells = [
        ("ligra", "small", 4, 90.0),
        ("syze", "small", 4, 30.0),
        ("ligra", "large", 32, 10.0),
        ("syze", "large", 32, 20.0),
    ];
    let text = words(&folder(
        cells.map(|(name, machine, cores, misses)| cell(name, machine, cores, misses)),
    ));
    assert!(text.contains("g, bfs syze ligra differs"), "{text}");
    assert!(text.contains("3.0× 0.50× 0.30 simulated 0.20 simulated"), "{text}");
}
