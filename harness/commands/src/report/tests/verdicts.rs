use super::{Runs, folder, runs, timed, yaml};
use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::analysis::verdict::Verdict::*;
use crate::results::{Folder, PlannedCell, Status};
use crate::spec::language::Claim;

pub const SPEED_UP: &str = "value: 'seconds[baseline] / seconds', at_least: 4";

/// A claim about `syze`, where `ligra` takes 10 s on the graphs `g` and `h`.
pub fn find(keys: &str, cells: impl IntoIterator<Item = Runs>) -> ClaimResult {
    let baselines = ["g", "h"].map(|graph| runs("ligra", graph, 10.0).simulated(1000.0));
    find_in(&folder(baselines.into_iter().chain(cells)), keys)
}

pub fn find_in(folder: &Folder, keys: &str) -> ClaimResult {
    let claim = yaml(&format!("{{figure: p-1, paper_value: v, where: {{engine: syze}}, {keys}}}"));
    let claim = Claim::all(&claim).remove(0).unwrap();
    ClaimResult::new(&Experiment::new(folder, &folder.manifest.experiments[0]), claim)
}

#[test]
fn a_gain_gets_each_verdict() {
    let verdict = |seconds| find(SPEED_UP, [runs("syze", "g", seconds)]).verdict;
    assert_eq!(
        [2.0, 2.5, 5.0, 10.0, 20.0].map(verdict),
        [Holds, Inconclusive, Weaker, NoEffect, Reversed]
    );
    // The median is past the paper's value, but the interval is not.
    assert_eq!(find(SPEED_UP, [timed("syze", "g", &[1.0, 2.0, 9.0])]).verdict, Inconclusive);
}

#[test]
fn savings_bounds_and_ranges() {
    let verdict = |test: &str, seconds| {
        let keys = format!("value: 'seconds / seconds[ligra]', {test}");
        find(&keys, [runs("syze", "g", seconds)]).verdict
    };
    assert_eq!([1.0, 5.0, 20.0].map(|s| verdict("at_most: 0.2", s)), [Holds, Weaker, Reversed]);
    assert_eq!([15.0, 30.0].map(|s| verdict("at_most: 2", s)), [Holds, Weaker]);
    assert_eq!([11.0, 9.0].map(|s| verdict("at_least: 1", s)), [Holds, Reversed]);
    let range = "at_least: 0.6, at_most: 0.8, no_effect: 0.3";
    assert_eq!(
        [7.0, 9.0, 5.0, 1.0].map(|s| verdict(range, s)),
        [Holds, Stronger, Weaker, Reversed]
    );
    assert_eq!([15.0, 40.0].map(|s| verdict("at_least: 2, at_most: 3", s)), [Weaker, Stronger]);
    assert_eq!([5.0, 9.0].map(|s| verdict("at_least: 0.6, at_most: 0.8", s)), [Outside, Outside]);
    assert_eq!([9.9, 10.0, 10.4].map(|s| verdict("at_least: 1", s)), [NoEffect, NoEffect, Holds]);
}

#[test]
fn cells_combine_as_asked() {
    let measured = |combine: &str| {
        let cells = [runs("syze", "g", 1.25), runs("syze", "h", 5.0)];
        find(&format!("{SPEED_UP}{combine}"), cells).measured.unwrap().value
    };
    let values = ["", ", combine: min", ", combine: max", ", combine: mean"].map(measured);
    assert_eq!(values.map(|value| (value * 1e6).round() / 1e6), [4.0, 2.0, 8.0, 5.0]);
}

#[test]
fn failures_and_single_runs_never_make_a_claim_hold() {
    let fast = |graph| runs("syze", graph, 1.0);
    let wrong = find(SPEED_UP, [fast("g").ending(Status::Wrong)]);
    assert_eq!((wrong.verdict, wrong.measured), (NotMeasurable, None));
    assert!(wrong.reason.contains("wrong"), "{}", wrong.reason);
    assert_eq!(
        find(SPEED_UP, [fast("g"), fast("h").ending(Status::Timeout)]).verdict,
        Inconclusive
    );
    assert_eq!(find(SPEED_UP, [timed("syze", "g", &[1.0, 1.01])]).verdict, Inconclusive);
    let with_bound = [runs("syze", "g", 5.0), runs("syze cheat", "g", 0.01).bound()];
    assert_eq!(find(SPEED_UP, with_bound).verdict, Weaker);
}

#[test]
fn a_noisy_value_with_no_interval_decides_nothing() {
    // The overheads' intervals reach below zero, where they have no geometric mean.
    let cells = ["g", "h"].map(|graph| timed("syze", graph, &[9.0, 10.1, 14.0]));
    let result = find("value: 'seconds / seconds[ligra] - 1', at_most: 0.1", cells);
    assert_eq!((result.verdict, result.measured.unwrap().low), (Inconclusive, None));
}

#[test]
fn an_unfinished_run_decides_nothing() {
    let mut folder = folder([runs("ligra", "g", 10.0), runs("syze", "g", 1.0)]);
    assert_eq!(find_in(&folder, SPEED_UP).verdict, Holds);
    let experiment = "trial".to_owned();
    folder.manifest.cells.push(PlannedCell {
        cell: 2,
        experiment,
        repetitions: 3,
        ..PlannedCell::default()
    });
    assert_eq!(find_in(&folder, SPEED_UP).verdict, Inconclusive);
}

#[test]
fn what_cannot_be_measured_says_why() {
    let reason = |keys| {
        let result = find(keys, [runs("syze", "g", 1.0)]);
        assert_eq!(result.verdict, NotMeasurable);
        result.reason
    };
    assert!(reason("value: memory_stall_cycles / cycles, at_least: 0.6").contains("hardware"));
    assert_eq!(reason("not_measurable: needs an accelerator"), "needs an accelerator");
    assert_eq!(find(SPEED_UP, []).reason, "no cell has engine=syze");
}

#[test]
fn a_cell_against_itself_is_no_evidence() {
    let scaling = "value: 'seconds[threads=1] / seconds / threads', at_least: 0.7";
    let alone = || runs("syze", "g", 1.0).threads(1);
    let result = find(scaling, [alone()]);
    assert_eq!(result.verdict, NotMeasurable);
    assert!(result.reason.contains("with itself"), "{}", result.reason);
    assert_eq!(find(scaling, [alone(), runs("syze", "g", 0.5)]).verdict, Holds);
    let best = "value: 'seconds / min(seconds[engine=*])', at_most: 1.1";
    assert_eq!(find(best, [runs("syze", "g", 1.0)]).verdict, Holds);
}

#[test]
fn basis_and_conditions_stand_beside_the_verdict() {
    let keys = "value: 'llc_misses[ligra] / llc_misses', at_least: 4, conditions: {threads: 20}";
    let result = find(keys, [timed("syze", "g", &[1.0]).simulated(100.0)]);
    assert_eq!((result.verdict, result.tags.basis()), (Holds, "simulated"));
    assert_eq!(result.caveats(), "2 threads here, 20 in the paper");
    let unchecked = runs("syze", "g", 1.0).each(|sample| sample.verified = false);
    assert_eq!(find(SPEED_UP, [unchecked]).caveats(), "unverified");
    assert_eq!(
        find(SPEED_UP, [runs("syze", "g", 1.0).with("heat", 0)]).caveats(),
        "under three workers"
    );
}

#[test]
fn a_win_and_a_loss_are_mixed_and_both_are_shown() {
    let cells = || [runs("syze", "g", 40.0), runs("syze", "h", 0.625)];
    let keys = "value: 'seconds[baseline] / seconds', at_least: 1.5";
    let result = find(keys, cells());
    assert_eq!((result.verdict, result.measured.unwrap().value.round()), (Mixed, 2.0));
    let parts: Vec<_> =
        result.parts.iter().map(|part| (&*part.name, part.verdict.unwrap())).collect();
    assert_eq!(parts, [("g", Reversed), ("h", Holds)]);
    assert!(result.covers().contains("not the choice of graphs"));
    assert_eq!(find(&format!("{keys}, combine: max"), cells()).verdict, Holds);
}

#[test]
fn a_claim_is_judged_only_where_its_requirements_are_met() {
    let find = |requires: &str| {
        let cells = [
            runs("syze", "g", 20.0).with("vertices", 10),
            runs("syze", "h", 1.0).with("vertices", 99),
        ];
        find(&format!("{SPEED_UP}, requires: {requires}"), cells)
    };
    assert_eq!(find("{vertices: 50}").verdict, Holds);
    assert_eq!(find("{vertices / threads: {at_most: 5}}").verdict, Reversed);
    for (requires, reason) in [
        ("{threads: 8}", "it needs `threads` of at least 8, and has 2"),
        ("an accelerator", "it needs an accelerator"),
    ] {
        let result = find(requires);
        assert_eq!((result.verdict, &*result.reason), (NotComparable, reason));
        assert!(result.measured.is_some());
    }
}

#[test]
fn a_claim_that_also_holds_on_its_control_proves_nothing() {
    let find = |control: &str, seconds| {
        let result = find(
            &format!("{SPEED_UP}, control: {control}"),
            [runs("syze", "g", 1.0), runs("syze", "h", seconds)],
        );
        (
            result.verdict,
            result.measured.unwrap().value.round(),
            result.control.unwrap().value.round(),
        )
    };
    assert_eq!(find("{graph: h}", 10.0), (Holds, 10.0, 1.0));
    assert_eq!(find("{where: {graph: h}}", 2.0), (NotComparable, 10.0, 5.0));
    assert_eq!(find("{value: 'seconds / seconds[baseline]'}", 1.0), (Holds, 10.0, 0.0));
}

#[test]
fn noise_in_a_control_does_not_make_a_claim_hold() {
    let verdicts = |own| {
        let cells = [runs("syze", "g", own), timed("syze", "h", &[1.8, 2.1, 2.6])];
        let result = find(&format!("{SPEED_UP}, control: {{graph: h}}"), cells);
        (result.verdict, result.control_verdict.unwrap())
    };
    assert_eq!([2.0, 0.1].map(verdicts), [(NotComparable, Inconclusive), (Holds, Inconclusive)]);
}

#[test]
fn a_time_that_one_worker_took_decides_nothing() {
    let verdict = |own_workers: bool| {
        let cell = |name, seconds: f64| {
            runs(name, "g", 1.0).each(|row| {
                let heat = if own_workers { f64::from(row.repetition) } else { 0.0 };
                row.values.insert("heat".into(), heat);
                row.prepare_seconds = Some(seconds + heat / 100.0);
            })
        };
        let keys = "value: 'prepare_seconds[ligra] / prepare_seconds', at_least: 1";
        find_in(&folder([cell("ligra", 2.0), cell("syze", 1.0)]), keys).verdict
    };
    assert_eq!([false, true].map(verdict), [Inconclusive, Holds]);
}

#[test]
fn drift_cancels_only_between_cells_that_took_turns() {
    let verdict = |other_heats: f64| {
        let cell = |name, seconds: f64, first_heat: f64| {
            timed(name, "g", &[1.0, 2.0, 4.0, 3.0].map(|drift| drift * seconds + 0.01)).each(
                |row| {
                    row.values.insert("heat".into(), first_heat + f64::from(row.repetition));
                },
            )
        };
        let cells = [cell("ligra", 1.2, 0.0), cell("syze", 1.0, other_heats)];
        find_in(&folder(cells), "value: 'seconds[ligra] / seconds', at_least: 1.1").verdict
    };
    assert_eq!([0.0, 4.0].map(verdict), [Holds, Inconclusive]);
}

#[test]
fn the_best_of_a_sweep_is_set_against_the_others_with_their_noise() {
    let find = |rival: &[f64]| {
        let cells = [runs("syze", "g", 1.0), timed("tuned", "g", rival)];
        find("value: 'seconds / min(seconds[engine=*])', at_most: 1.1", cells)
    };
    let clear = find(&[1.99, 2.0, 2.01]);
    assert_eq!((clear.verdict, clear.measured.unwrap().value), (Holds, 0.5));
    assert_eq!(find(&[0.7, 1.05, 1.4]).verdict, Inconclusive);
}

#[test]
fn a_disturbed_run_is_left_out_only_if_it_was_made_up_for() {
    let median = |until_settled| {
        let cell = timed("syze", "g", &[9.0, 9.0, 1.0]).with("heat", 0);
        let mut folder =
            folder([cell.each(|row| row.set_text("disturbed", &(row.repetition < 2).to_string()))]);
        folder.manifest.cells.push(PlannedCell { until_settled, ..PlannedCell::default() });
        find_in(&folder, "value: seconds, at_most: 2").measured.unwrap().value
    };
    assert_eq!([false, true].map(median), [9.0, 1.0]);
}

#[test]
fn a_claim_that_falls_short_gives_its_measured_cause() {
    let keys = format!(
        "{SPEED_UP}, cause: 'It reads {{arcs / arcs[baseline]}} times the arcs, {{arcs / 100}}% of all.'"
    );
    let cause = |seconds| {
        let cells = [
            runs("ligra", "g", 10.0).with("arcs", 20),
            runs("syze", "g", seconds).with("arcs", 50),
        ];
        find_in(&folder(cells), &keys).cause
    };
    assert_eq!(cause(5.0).as_deref(), Some("It reads 2.50 times the arcs, 50% of all."));
    assert_eq!(cause(1.0), None);
    // With a number missing there is no sentence.
    assert_eq!(find(&keys, [runs("syze", "g", 5.0)]).cause, None);
}

#[test]
fn our_ratios_stand_beside_the_papers() {
    let ratios = "conditions: {ratios: [{label: parts, value: partitions, paper: 62}]}";
    let cells = || {
        [("g", 4), ("h", 9)]
            .map(|(graph, parts)| runs("syze", graph, 1.0).with("partitions", parts))
    };
    let result = find(&format!("{SPEED_UP}, {ratios}"), cells());
    assert_eq!(result.ratios, "parts: 4 to 9 here, 62 in the paper");
}

#[test]
fn contenders_that_differ_in_huge_pages_are_warned_of() {
    let warned = |share| {
        let cell = |name, share| {
            runs(name, "g", 1.0).with("huge_page_share", share).with("peak_rss_bytes", 1 << 30)
        };
        let folder = folder([cell("ligra", 0.95), cell("syze", share)]);
        let experiment = Experiment::new(&folder, &folder.manifest.experiments[0]);
        let warnings = crate::analysis::warnings::of_folder(&folder, &[experiment]).concat();
        warnings.iter().any(|warning| warning.starts_with("Huge pages held 95% of ligra's"))
    };
    assert_eq!([0.1, 0.9].map(warned), [true, false]);
}

#[test]
fn a_control_that_only_ties_fails_a_claim_of_any_gain() {
    let keys = "value: 'seconds[baseline] / seconds', at_least: 1, control: {graph: h}";
    let verdicts = |own, control| {
        let cells = [
            ("ligra", "g", 10.0),
            ("ligra", "h", 10.0),
            ("syze", "g", own),
            ("syze", "h", control),
        ];
        let steady =
            cells.map(|(name, graph, time)| timed(name, graph, &[time, time + 1e-3, time + 2e-3]));
        let result = find_in(&folder(steady), keys);
        (result.verdict, result.control_verdict.unwrap())
    };
    assert_eq!(verdicts(5.0, 9.75), (Holds, NoEffect));
    assert_eq!(verdicts(5.0, 8.0), (NotComparable, Holds));
    assert_eq!(verdicts(9.75, 9.75), (NotComparable, Holds));
}

#[test]
fn a_time_from_one_worker_decides_nothing() {
    let one_worker = |cell: Runs| cell.with("heat", 0);
    let folder =
        folder([runs("ligra", "g", 10.0), timed("syze", "g", &[1.0, 1.1, 1.05])].map(one_worker));
    let found = find_in(&folder, SPEED_UP);
    assert!(found.measured.unwrap().low.unwrap() > 4.0);
    assert_eq!((found.verdict, found.reason.contains("three workers")), (Inconclusive, true));
}

#[test]
fn threads_that_share_a_cpu_do_not_meet_a_timed_claims_requirement() {
    let syze = runs("syze", "g", 1.0).with("updates", 9);
    let syze = syze.with("work_seconds", 8).with("span_seconds", 1);
    let mut folder = folder([runs("ligra", "g", 10.0), syze]);
    let mut on = |cpus: u32, value: &str| {
        folder.manifest.machine = serde_json::json!({"topology": {"threads": cpus}});
        let found = find_in(&folder, &format!("{value}, requires: {{threads: 2}}"));
        let warnings =
            crate::analysis::warnings::of_folder(&folder, &Experiment::all(&folder)).concat();
        (found.verdict, warnings.iter().any(|text| text.contains("2 threads shared 1 CPU")))
    };
    assert_eq!(on(2, SPEED_UP), (Holds, false));
    assert_eq!(on(1, SPEED_UP), (NotComparable, true));
    assert_eq!(on(1, "value: updates, at_least: 4"), (Holds, true));
    assert_eq!(on(1, "value: work_seconds / span_seconds, at_least: 4"), (Holds, true));
}

#[test]
fn one_warning_names_every_thread_count_that_shared_cpus() {
    let mut folder = folder([64, 2, 10, 12].map(|count| runs("ligra", "g", 1.0).threads(count)));
    folder.manifest.machine = serde_json::json!({"topology": {"threads": 2}});
    let warnings =
        crate::analysis::warnings::of_folder(&folder, &Experiment::all(&folder)).concat();
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert!(warning.starts_with("Cells of 10, 12 and 64 threads shared 2 CPUs"), "{warning}");
}
