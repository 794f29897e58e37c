//! The claims whose verdicts differ between two runs.

use crate::analysis::claim_result::ClaimResult;
use crate::analysis::experiment::Experiment;
use crate::format::table::one_line;

pub struct ChangedClaim {
    pub words: String,
    /// Whether it held, and now does not or is gone.
    pub is_lost: bool,
}

pub fn changed(old: &[Experiment], new: &[Experiment], by_experiment: bool) -> Vec<ChangedClaim> {
    let [before, mut after] =
        [old, new].map(|run| run.iter().flat_map(ClaimResult::all).collect::<Vec<_>>());
    let key = |found: &ClaimResult| {
        let claim = &found.claim;
        let place = (by_experiment.then(|| found.experiment.clone()), found.origin.clone());
        (place, claim.figure.clone(), claim.says.clone(), claim.paper_value.clone())
    };
    let state = |found: &ClaimResult| match found.measured {
        Some(measured) => format!("{} at {}", found.verdict.name(), found.show(&measured)),
        None => found.verdict.name().to_owned(),
    };
    let change = |then: &ClaimResult| {
        let now = after.extract_if(.., |now| key(now) == key(then)).next();
        let is_lost =
            then.verdict.confirms() && !now.as_ref().is_some_and(|it| it.verdict.confirms());
        let later = match now {
            Some(now) if now.verdict != then.verdict => state(&now),
            None if is_lost => "absent".to_owned(),
            _ => return None,
        };
        let words =
            format!("{}: {}, then {later}. {}", then.claim.figure, state(then), then.claim.says);
        Some(ChangedClaim { words: one_line(words.trim_end()), is_lost })
    };
    before.iter().filter_map(change).collect()
}
