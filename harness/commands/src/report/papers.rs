//! The answer for each paper: its headline claims, where its technique wins and loses, whether its
//! mechanism shows, and what could not be judged.

use strum::VariantArray;

use crate::analysis::claim_result::{ClaimResult, Part};
use crate::analysis::verdict::{Leaning, TIE, Verdict};
use crate::format::table::{one_line, wrap};
use crate::format::unit::{Unit, counted};
use crate::format::{distinct, group_by};
use crate::spec::bundled;
use crate::spec::language::{Claim, Function};

/// The most claims that lead a paper which marks no headline, and the most names in a sentence.
const FEW: usize = 3;

pub struct Paper<'a> {
    pub name: String,
    /// Headlines first, and then by kind.
    pub claims: Vec<&'a ClaimResult>,
    /// How many of them the answer quotes.
    leading: usize,
}

/// The papers, and the claims that are of none: a paper is a bundled one, or has a headline. Our
/// own checks alone are no answer for one.
pub fn papers(results: &[ClaimResult]) -> (Vec<Paper<'_>>, Vec<&ClaimResult>) {
    let (mut papers, mut others) = (Vec::new(), Vec::new());
    for ((key, origin), mut claims) in group_by(results, |it| (&*it.claim.paper, &it.origin)) {
        let kind = |claim: &Claim| Claim::KINDS.iter().position(|kind| *kind == claim.kind);
        claims.sort_by_key(|it| (!it.claim.headline, kind(&it.claim).unwrap_or(usize::MAX)));
        let mut leading = claims.iter().filter(|it| it.claim.headline).count();
        let name = bundled::paper(key).map(|paper| paper.name);
        if leading == 0 && (name.is_none() || claims.iter().all(|it| it.claim.kind == "check")) {
            others.extend(claims);
            continue;
        } else if leading == 0 {
            claims.sort_by(|a, b| claimed_gain(b).total_cmp(&claimed_gain(a)));
            leading = claims.iter().take(FEW).filter(|it| claimed_gain(it) > 1.0).count();
        }
        let name = name.unwrap_or(key);
        let name = origin.as_ref().map_or(name.to_owned(), |origin| format!("{name} on {origin}"));
        papers.push(Paper { name, claims, leading });
    }
    (papers, others)
}

/// Whether its values are the technique's speed-ups over a baseline.
fn is_speed_up(ClaimResult { claim, .. }: &ClaimResult) -> bool {
    claim.kind == "speed" && claim.no_effect == Some(1.0) && !claim.optimistic
}

/// The least speed-up that is claimed, or 0 for a claim of anything else.
fn claimed_gain(result: &ClaimResult) -> f64 {
    result.claim.at_least.filter(|_| is_speed_up(result)).unwrap_or(0.0)
}

impl Paper<'_> {
    pub fn leading(&self) -> &[&ClaimResult] {
        &self.claims[..self.leading]
    }

    /// What its leading claims came to, as in `2 headline claims: 1 holds, 1 weaker`.
    pub fn opening(&self) -> String {
        let (claims, what) = match self.leading() {
            [] => (&self.claims[..], "claim"),
            claims if claims[0].claim.headline => (claims, "headline claim"),
            claims => (claims, "claimed speed-up"),
        };
        let answers = group_by(claims, |it| it.answer()).into_iter();
        let answers: Vec<_> = answers.map(|(it, all)| format!("{} {it}", all.len())).collect();
        format!("{}: {}", counted(claims.len(), what), answers.join(", "))
    }

    /// All that follows the leading claims.
    pub fn sentences(&self) -> String {
        let baselines = distinct(self.leading().iter().filter_map(|it| it.baseline_note()));
        let own = [self.wins_and_losses(), self.mechanism(), self.not_judged()];
        let all = baselines.into_iter().map(str::to_owned).chain(own.into_iter().flatten());
        all.collect::<Vec<_>>().join(" ")
    }

    /// By the cells of its leading speed-ups, or else of the greatest that it claims. Work that several
    /// of them time counts by the middle one, or by the lower of two.
    fn wins_and_losses(&self) -> Option<String> {
        let mut speed_ups: Vec<_> = self.leading().iter().filter(|it| is_speed_up(it)).collect();
        if speed_ups.is_empty() {
            let all = self.claims.iter().filter(|it| claimed_gain(it) > 1.0);
            speed_ups.extend(all.max_by(|a, b| claimed_gain(a).total_cmp(&claimed_gain(b))));
        }
        let cells = speed_ups.iter().flat_map(|it| &it.parts);
        let by_work = group_by(cells, |cell| (&cell.graph, &cell.workload)).into_iter();
        let cells = Vec::from_iter(by_work.map(|(_, mut all)| {
            all.sort_by(|a, b| a.value.value.total_cmp(&b.value.value));
            all[(all.len() - 1) / 2]
        }));
        let wins = places(&cells, |(low, _)| low > 1.0 + TIE);
        let losses = places(&cells, |(_, high)| high < 1.0 - TIE);
        let is_projected = speed_ups.iter().any(|it| it.tags.basis() != "measured");
        let start = if is_projected { "Projected, it" } else { "Here it" };
        (!cells.is_empty()).then(|| format!("{start} wins {wins} and loses {losses}."))
    }

    fn mechanism(&self) -> Option<String> {
        let tests = || self.claims.iter().filter(|it| it.claim.kind == "mechanism");
        let count = |test: fn(&ClaimResult) -> bool| tests().filter(|it| test(it)).count();
        let full = count(|it| it.verdict.confirms() || it.leaning == Some(Leaning::Near));
        let partly = count(|it| matches!(it.verdict, Verdict::Weaker | Verdict::Mixed));
        let absent = count(ClaimResult::falls_short) - partly;
        let counts = [(full, "as claimed"), (partly, "in part"), (absent, "not at all")];
        let seen = counts.iter().filter(|(count, _)| *count > 0);
        let seen: Vec<_> = seen.map(|(count, how)| format!("{how} in {count}")).collect();
        (!seen.is_empty()).then(|| {
            format!(
                "Of {}, the mechanism shows {}.",
                counted(full + partly + absent, "test"),
                and(&seen)
            )
        })
    }

    fn not_judged(&self) -> Option<String> {
        let unjudged = self.claims.iter().filter(|it| {
            matches!(it.verdict, Verdict::NotComparable | Verdict::NotMeasurable)
                && it.claim.kind != "check"
        });
        let reasons = group_by(unjudged.clone(), |it| &it.reason);
        let (reason, _) = reasons.iter().rev().max_by_key(|(_, claims)| claims.len())?;
        let names =
            unjudged.map(|it| it.claim.figure.split('-').nth(1).unwrap_or(&it.claim.figure));
        let link = if reasons.len() > 1 { "; one reason" } else { "; the reason" };
        Some(format!("Not judged: {}{link}: {reason}.", distinct(names).join(", ")))
    }

    pub fn terminal(&self) -> String {
        let mut text = format!("{}, {}\n", one_line(&self.name), self.opening());
        for result in self.leading() {
            let ClaimResult { claim, .. } = result;
            let (ours, theirs) = (value(result), target(result));
            let line = format!("{} {ours} ({theirs}): {}", claim.says, outcome(result));
            text += &format!("  {}\n", one_line(&line));
        }
        text + &wrap(&self.sentences()).lines().map(|it| format!("  {it}\n")).collect::<String>()
    }
}

/// The graphs and workloads whose intervals pass the test, in the fewest names, with their values.
fn places(cells: &[&Part], test: fn((f64, f64)) -> bool) -> String {
    // A value has no interval either because it did not vary, or for want of samples.
    let passes = |Part { value, verdict, .. }: &Part| {
        (value.low.is_some() || *verdict != Some(Verdict::Inconclusive)) && test(value.ends())
    };
    let found: Vec<_> = cells.iter().filter(|cell| passes(cell)).collect();
    let throughout =
        |is_in: &dyn Fn(&Part) -> bool| cells.iter().all(|it| !is_in(it) || passes(it));
    let name = |cell: &&&Part| match () {
        () if throughout(&|other| other.graph == cell.graph) => cell.graph.clone(),
        () if throughout(&|other| other.workload == cell.workload) => cell.workload.clone(),
        () => format!("{} of {}", cell.workload, cell.graph),
    };
    let mut names = distinct(found.iter().map(name));
    if names.len() > FEW {
        let more = names.split_off(FEW - 1).len();
        names.push(format!("{more} more"));
    }
    let values: Vec<_> = found.iter().map(|cell| cell.value.value).collect();
    let ends = [Function::Min, Function::Max].map(|end| Unit::Ratio.show(end.apply(&values)));
    match found.len() {
        0 => "nowhere clearly".to_owned(),
        all if all == cells.len() => format!("everywhere ({})", distinct(ends).join(" to ")),
        _ => format!("on {} ({})", and(&names), distinct(ends).join(" to ")),
    }
}

fn and(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

/// Our value, which says so if it was not measured.
pub fn value(result: &ClaimResult) -> String {
    let Some(measured) = result.measured else { return "no value".to_owned() };
    match (result.unit().show(measured.value), result.tags.basis()) {
        (value, _) if result.claim.optimistic => format!("{value} at best"),
        (value, "measured") => value,
        (value, basis) => format!("{value} {basis}"),
    }
}

/// The paper's value, or what a claim of the user's own asks for.
fn target(result: &ClaimResult) -> String {
    match &*result.claim.paper_value {
        "" => format!("claimed: {}", result.test()),
        value => format!("paper: {value}"),
    }
}

fn outcome(result: &ClaimResult) -> String {
    let share = result.share_in_words().map(|share| format!(", {share}"));
    result.answer() + &share.unwrap_or_default()
}

/// Each claim's sentence, with its value and all that qualifies it below.
pub fn listing(results: &[&ClaimResult]) -> String {
    let mut text = String::new();
    for result in results {
        let ClaimResult { claim, measured, control, .. } = result;
        let interval = measured.map(|it| result.unit().interval(&it)).filter(|it| !it.is_empty());
        let interval = interval.map(|ends| format!(" ({ends})")).unwrap_or_default();
        let (ours, theirs) = (value(result), target(result));
        let mut facts = vec![format!("{}: {ours}{interval}; {theirs}", outcome(result))];
        facts.extend(result.origin.iter().map(|origin| format!("on {origin}")));
        facts.extend(control.map(|it| format!("control {}", result.unit().show(it.value))));
        facts.push(match result.verdict {
            Verdict::NotMeasurable | Verdict::NotComparable => result.reason.clone(),
            Verdict::Mixed => result.method.clone(),
            _ => String::new(),
        });
        facts.push(result.caveats());
        facts.retain(|fact| !fact.is_empty());
        let kind = if claim.kind.is_empty() { String::new() } else { format!(" ({})", claim.kind) };
        text += &(one_line(&format!("{}{kind}: {}", claim.figure, claim.says)) + "\n");
        for line in [facts.join("; ")].iter().chain(&result.cause) {
            text += &format!("    {}\n", one_line(line));
        }
    }
    text
}

/// The verdicts counted, as in `2 holds, 1 weaker`.
pub fn tally(results: &[&ClaimResult]) -> String {
    let counted = |verdict: &Verdict| {
        let count = results.iter().filter(|result| result.verdict == *verdict).count();
        (count > 0).then(|| format!("{count} {}", verdict.name()))
    };
    Verdict::VARIANTS.iter().filter_map(counted).collect::<Vec<_>>().join(", ")
}
