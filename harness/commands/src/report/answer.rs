//! What a report starts with: what is fastest for each graph and workload, by how much, how surely
//! and why.

use crate::analysis::cell::Cell;
use crate::analysis::experiment::Experiment;
use crate::analysis::ranking::Lead;
use crate::analysis::{ranking, speedup};
use crate::format::distinct;
use crate::format::table::one_line;
use crate::format::unit::{Unit, counted};

/// A factor nearer to 1 than this is not worth naming as a reason.
const NOTABLE: f64 = 1.15;

pub struct Answer {
    /// The graph, the workload and any swept setting.
    pub work: String,
    /// The winner once preparation is paid for, and the winner from a loaded graph to one answer.
    pub many_runs: String,
    pub one_run: String,
    pub why: String,
}

/// An experiment with claims sets up its contenders to test those, and leads with its verdicts.
pub fn answers<'e>(experiments: impl IntoIterator<Item = &'e Experiment<'e>>) -> Vec<Answer> {
    let open: Vec<_> =
        experiments.into_iter().filter(|experiment| !experiment.has_claims()).collect();
    let mut answers = Vec::new();
    for experiment in &open {
        let columns: Vec<_> = ["graph", "workload"].into_iter().chain(experiment.swept()).collect();
        let threads = distinct(experiment.cells.iter().map(|cell| cell.head().threads));
        for (many, once) in ranking::winners(experiment) {
            let cell = many.cells[0];
            let name = (open.len() > 1).then(|| experiment.record.name.clone());
            let threads = cell.describe("threads").filter(|_| threads.len() > 1);
            let work = name.into_iter().chain([cell.describe_all(&columns)]).chain(threads);
            answers.push(Answer {
                work: work.collect::<Vec<_>>().join(", "),
                many_runs: many.in_words(),
                one_run: once.as_ref().map_or("preparation was not timed".into(), Lead::in_words),
                why: why(&many, once.as_ref()),
            });
        }
    }
    answers
}

/// A time is edges times the cost of each, so a lead divides into those two factors.
fn why(many: &Lead, once: Option<&Lead>) -> String {
    let ([winner, rival], mut reasons) = (many.cells, Vec::new());
    let over =
        |column| Some(rival.median(column)? / winner.median(column)?).filter(|x| x.is_normal());
    if let Some(edges) = over("edges_visited").filter(|_| many.is_sure()) {
        let factor = |ratio: f64, words: [&str; 2]| {
            let (size, words) =
                if ratio > 1.0 { (ratio, words[0]) } else { (1.0 / ratio, words[1]) };
            (size > NOTABLE).then(|| format!("{} {words}", Unit::Ratio.show(size)))
        };
        let factors = [
            factor(edges, ["fewer edges", "more edges"]),
            factor(many.factor() / edges, ["less time per edge", "more time per edge"]),
            over("llc_misses").and_then(|misses| {
                let basis = winner.number("llc_misses").ok()?.tags.basis();
                let factor = factor(misses, ["fewer LLC misses", "more LLC misses"])?;
                Some(format!("{factor} ({basis})"))
            }),
        ];
        let factors: Vec<_> = factors.into_iter().flatten().collect();
        reasons.extend((!factors.is_empty()).then(|| factors.join(", ")));
    }
    let quickest = once.map(|lead| lead.cells[0]).filter(|&cell| !std::ptr::eq(cell, winner));
    reasons.extend(quickest.and_then(|quickest| repaid(winner, quickest)));
    reasons.join("; ")
}

fn repaid(winner: &Cell, quickest: &Cell) -> Option<String> {
    let preparing = Unit::Seconds.show(winner.median("prepare_seconds")?);
    let runs = counted(speedup::runs_to_repay(winner, quickest).ok()?.value().round(), "run");
    Some(format!(
        "{} needs {preparing} of preparation, which pays off against {} after {runs}",
        winner.name(),
        quickest.name()
    ))
}

pub fn terminal(answers: &[Answer]) -> String {
    if answers.is_empty() {
        return String::new();
    }
    let mut text =
        "Fastest, over many runs and for one run with its preparation (95% intervals)\n".to_owned();
    for Answer { work, many_runs, one_run, why } in answers {
        text += &format!("{}\n", one_line(work));
        let rows = [("many runs", many_runs), ("one run", one_run), ("why", why)];
        for (label, words) in rows.into_iter().filter(|(_, words)| !words.is_empty()) {
            text += &format!("  {label:<9}  {}\n", one_line(words));
        }
    }
    text + "\n"
}
