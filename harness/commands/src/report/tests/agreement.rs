//! Numbers that agree with each other, on seeded random samples.

use std::path::Path;

use cachewalk_engines::random::hash;

use super::{folder, runs, timed, yaml};
use crate::analysis::experiment::Experiment;
use crate::analysis::speedup::{self, each_run};
use crate::analysis::{ranking, summary};
use crate::report::contents::Report;
use crate::results::Folder;
use crate::spec::language::Expression;

/// Four contenders of much the same speed on each graph, which take turns in three to six heats.
fn noisy(seed: u64, graphs: usize) -> Folder {
    let mut drawn = 0;
    let mut draw = || {
        drawn += 1;
        4f64.powf(hash(seed, drawn) as f64 / u64::MAX as f64)
    };
    let mut cells = Vec::new();
    for graph in 0..graphs {
        for name in ["ligra", "a", "b", "c"] {
            cells.push(timed(name, &format!("g{graph}"), &vec![0.0; 3 + seed as usize % 4]).each(
                |row| {
                    (row.seconds, row.prepare_seconds) = (Some(draw()), Some(draw()));
                    row.set("heat", Some(row.repetition.into()));
                    row.set("map_back_seconds", Some((draw() - 2.0).max(0.0)));
                },
            ));
        }
    }
    folder(cells)
}

#[test]
fn no_interval_of_a_time_goes_below_zero() {
    let times = ["map_back_seconds", "prepare_seconds + 100 * each_run_seconds", "runs_to_repay"];
    for seed in 0..40 {
        let folder = noisy(seed, 1);
        let experiment = &Experiment::all(&folder)[0];
        for (cell, time) in experiment.cells.iter().flat_map(|cell| times.map(|time| (cell, time)))
        {
            let value = experiment.number(&Expression::parse(time).unwrap(), cell);
            assert!(value.iter().all(|it| it.estimate().ends().0 >= 0.0), "{time}, seed {seed}");
        }
    }
}

#[test]
fn only_a_gain_is_repaid_and_at_once_just_if_one_run_gains() {
    let mut repaid = 0;
    for seed in 0..200 {
        let folder = noisy(seed, 1);
        let experiment = &Experiment::all(&folder)[0];
        for cell in &experiment.cells {
            let value = |column| speedup::by_name(experiment, cell, column).map(|it| it.value());
            let Ok(runs) = value("runs_to_repay") else { continue };
            assert!(value("speedup").unwrap() > 1.0, "seed {seed}");
            assert_eq!(
                runs.round() <= 1.0,
                value("one_shot_speedup").unwrap() >= 1.0,
                "seed {seed}"
            );
            repaid += 1;
        }
    }
    assert!(repaid > 100);
}

#[test]
fn the_best_has_the_greatest_speed_up_that_is_shown() {
    for seed in 0..100 {
        let folder = noisy(seed, 1);
        let experiment = &Experiment::all(&folder)[0];
        let contest = ranking::contests(experiment, each_run).remove(0);
        let gain = |cell| speedup::gain(contest.against, cell, each_run).unwrap().value();
        assert!(
            experiment.cells[1..].iter().all(|cell| gain(cell) <= gain(contest.best)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_long_table_of_equals_seldom_names_a_winner() {
    let names_one = |seed: &u64| {
        let mut folder = noisy(*seed, 30);
        folder.samples.retain(|row| ["ligra", "a"].contains(&&*row.contender));
        ranking::contests(&Experiment::all(&folder)[0], each_run)
            .iter()
            .any(|it| it.winner.is_sure())
    };
    // At 5% for each row, most of them would.
    assert!((0..20).filter(names_one).count() <= 3);
}

#[test]
fn many_cells_fit_one_screen_and_yardsticks_never_win() {
    let mut cells = Vec::new();
    for (graph, workload) in [("g", "bfs"), ("g", "wcc"), ("h", "bfs"), ("h", "wcc")] {
        for (name, seconds) in
            [("ligra", 8.0), ("syze", 4.0), ("segmented", 16.0), ("forkgraph", 8.0), ("tuned", 1.0)]
        {
            let mut cell = runs(name, graph, seconds).with("arcs", 100).simulated(10.0 * seconds);
            cell.0[3].set("simulated_misses_on_ranks", Some(seconds));
            cells.push(cell.each(|row| row.workload = workload.into()));
        }
    }
    cells.push(runs("serial", "g", 99.0));
    let mut folder = folder(cells);
    folder.manifest.experiments[0].spec = yaml("{yardsticks: [tuned, serial]}");
    let experiments = Experiment::all(&folder);
    assert!(summary::rows(&experiments[0]).len() > 24);
    let report = Report::new(Path::new(""), &folder, &experiments);
    let text = report.terminal(Path::new(""));
    assert!(
        text.lines().count() < 30 && text.lines().all(|line| line.chars().count() <= 80),
        "{text}"
    );
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words.matches("syze 2.0× 0.40 ranks 0.80 ranks").count(), 4, "{text}");
    assert!(words.contains("wcc 8 s 2.0 0.50 ~1.0 8.0") && words.contains("simulated"), "{text}");
    let opening = report.exhibits.iter().filter(|it| it.opens && it.drawing.is_ok());
    assert_eq!(Vec::from_iter(opening.map(|it| &*it.id)), ["who-wins", "misses-by-array"]);
}
