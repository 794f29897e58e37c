//! What came out the same when a run was repeated.

use super::machines::Machines;
use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::analysis::verdict::TIE;
use crate::analysis::{ranking, speedup};
use crate::format::table::{one_line, wrap_to};
use crate::format::unit::Unit;
use crate::results::{Folder, Sample, combine};
use crate::spec::language::Filter;

const NAMES: [&str; 2] = ["original", "again"];
/// The differences of each kind that are listed.
const MOST_LINES: usize = 10;

pub fn agreement(original: Folder, again: Folder) -> String {
    let both = combine(NAMES.map(str::to_owned).into_iter().zip([original, again]).collect());
    let experiments = Experiment::all(&both);
    let mut text = "\nAgainst the original:\n".to_owned();
    text += &speed_ups(&experiments);
    if let Some(machines) = Machines::new(&both.manifest, &experiments) {
        text += &wrap_to(&format!("Rankings. {}", machines.finding), super::answer::WIDTH);
        let differing = machines.winners.texts().filter(|row| row[3] == "differs");
        text += &listed(differing.map(|row| format!("{}: {}, then {}", row[0], row[1], row[2])));
    }
    let results: Vec<_> =
        experiments.iter().flat_map(ClaimResult::all).filter(|it| it.origin.is_some()).collect();
    let pairs = results.windows(2).filter(|pair| {
        pair[0].origin.as_deref() == Some(NAMES[0]) && pair[1].origin != pair[0].origin
    });
    let (same, other): (Vec<_>, Vec<_>) =
        pairs.partition(|pair| pair[0].answer() == pair[1].answer());
    if !results.is_empty() {
        text += &format!("Verdicts: {} the same, and {} not.\n", same.len(), other.len());
        text += &listed(other.iter().map(|it| {
            format!("{}: {}, then {}", it[0].claim.figure, it[0].answer(), it[1].answer())
        }));
    }
    text
}

fn speed_ups(experiments: &[Experiment]) -> String {
    let earlier = Filter::parse(&format!("{}={}", Sample::ORIGIN, NAMES[0])).expect("it is sound");
    let mut pairs = Vec::new();
    for experiment in experiments {
        let is_new = |cell: &&_| {
            experiment.baseline_of(cell).is_some_and(|it| {
                !std::ptr::eq(it, *cell) && it.text(Sample::ORIGIN).as_deref() == Some(NAMES[1])
            })
        };
        pairs.extend(experiment.cells.iter().filter(is_new).filter_map(|cell| {
            let gain = |cell| speedup::by_name(experiment, cell, "speedup").ok();
            let gains = [gain(experiment.related(cell, &earlier, false).first()?)?, gain(cell)?];
            Some((cell.describe_all(&["graph", "workload", "contender"]), gains))
        }));
    }
    let (mut lines, mut untested) = (Vec::new(), 0);
    for (name, [then, now]) in &pairs {
        let change = now.clone().over(then.clone());
        untested += usize::from(change.lacks_samples());
        if ranking::differs(&change, pairs.len()) && change.value().ln().abs() > TIE {
            let [then, now] = [then, now].map(|gain| Unit::Ratio.show(gain.value()));
            lines.push(format!("{name}: {then}, then {now}"));
        }
    }
    let (other, same) = (lines.len(), pairs.len() - lines.len() - untested);
    let untested =
        if untested > 0 { format!("; {untested} with too few samples") } else { String::new() };
    format!(
        "Speed-ups: {same} the same within their noise, and {other} not{untested}.\n{}",
        listed(lines.into_iter())
    )
}

fn listed(lines: impl Iterator<Item = String>) -> String {
    lines.take(MOST_LINES).map(|line| format!("  {}\n", one_line(&line))).collect()
}
