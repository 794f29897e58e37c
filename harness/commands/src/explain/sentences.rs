//! The difference between contenders, in sentences. Every number comes from the document, with
//! its basis, and a cause is named only where the evidence singles it out.

use cachewalk_engines::options::format_bytes;

use super::model::BELIEVED_WITHIN;
use crate::format::unit::Unit;
use crate::results::explanation::{Bound, Contender, Explanation, Ratio, Site};

/// Times that are closer than this may differ by where a process's memory happens to lie.
const LEAST_DIFFERENCE: f64 = 1.05;
/// Counts that are closer than this are about the same.
const SIMILAR: f64 = 1.1;
/// A cause is singled out if it makes up this share of all that the slower contender loses.
const DECISIVE_SHARE: f64 = 0.6;

/// A paragraph for each contender against the fastest.
pub fn comparisons(explanation: &Explanation) -> Vec<String> {
    let ranked: Vec<_> =
        explanation.ranked().iter().map(|&at| &explanation.contenders[at]).collect();
    ranked.iter().skip(1).map(|slow| compare(explanation, ranked[0], slow)).collect()
}

fn compare(explanation: &Explanation, fast: &Contender, slow: &Contender) -> String {
    let (a, b) = (&fast.name, &slow.name);
    let times = format!("measured: {} against {}", seconds(fast.seconds), seconds(slow.seconds));
    let is_clear = |ratio: &Ratio| ratio.low > 1.0 && ratio.value >= LEAST_DIFFERENCE;
    let mut sentences = counts(explanation, fast, slow);
    if let Some(Ratio { value, low, high }) = slow.time_over_fastest.filter(is_clear) {
        let basis = format!("{times}; 95% interval {low:.2} to {high:.2}");
        sentences.insert(0, format!("`{a}` is {value:.2} times as fast as `{b}` ({basis})."));
        sentences.extend(idleness(fast, slow));
        sentences.push(cause(fast, slow));
    } else {
        sentences.insert(0, format!("`{a}` and `{b}` cannot be told apart by time ({times})."));
    }
    sentences.join(" ")
}

/// What the faster contender does more or less of.
fn counts(explanation: &Explanation, fast: &Contender, slow: &Contender) -> Vec<String> {
    let (a, b, mut sentences) = (&fast.name, &slow.name, Vec::new());
    let both = |count: fn(&Contender) -> Option<f64>| count(fast).zip(count(slow));
    if let Some((random, instructions)) = both(|c| c.random_misses).zip(both(|c| c.instructions)) {
        let [ours, theirs] = [random.0, random.1].map(|count| explanation.per_edge(count));
        let (runs, basis) = (relative(instructions.0 / instructions.1), explanation.basis());
        sentences.push(format!(
            "`{a}` makes {ours} random misses per edge where `{b}` makes {theirs}, and runs {runs} instructions ({basis})."
        ));
        let top =
            slow.top_site(|site| site.random_misses).filter(|_| random.1 > SIMILAR * random.0);
        if let Some((site, count)) = top {
            let (share, site) = (percent(count / random.1), locate(site));
            let lead = if count > random.1 / 2.0 { "Most" } else { "The largest share" };
            sentences.push(format!("{lead} of `{b}`'s random misses ({share}) come from {site}."));
        }
    }
    let visits = both(|c| c.edges_visited).filter(|(a, b)| a.min(*b) > 0.0 && !is_similar(a / b));
    if let Some(arcs) = visits.map(|(ours, theirs)| relative(ours / theirs)) {
        sentences.push(format!("`{a}` visits {arcs} arcs (counted by the engines)."));
    }
    sentences
}

fn idleness(fast: &Contender, slow: &Contender) -> Option<String> {
    let (ours, theirs) = (fast.thread_time?.idle(), slow.thread_time?.idle());
    ((ours - theirs).abs() >= 0.1).then(|| {
        let (name, ours, theirs) = (&fast.name, percent(ours), percent(theirs));
        format!("The threads of `{name}` are idle {ours} of the time, against {theirs} (sampled).")
    })
}

fn cause(fast: &Contender, slow: &Contender) -> String {
    let unsure = |reason: String| format!("The evidence does not single out a cause: {reason}.");
    for Contender { name, explains_time, .. } in [slow, fast] {
        match explains_time {
            Some(true) => {}
            Some(false) => {
                return unsure(format!("the projection does not explain the time of `{name}`"));
            }
            None => return unsure(format!("`{name}` has no projected time")),
        }
    }
    let gap = |of: fn(&Contender) -> Option<f64>| of(slow).unwrap_or(0.0) - of(fast).unwrap_or(0.0);
    if gap(|c| c.projected_seconds) < gap(|c| c.seconds) / 2.0 {
        return unsure("the projection accounts for less than half of the difference".into());
    }
    let mut losses =
        Bound::ALL.map(|cause| (cause, (slow.part(cause) - fast.part(cause)).max(0.0)));
    losses.sort_by(|a, b| b.1.total_cmp(&a.1));
    let lost: f64 = losses.iter().map(|(_, seconds)| seconds).sum();
    let [first, second] = [0, 1]
        .map(|rank| format!("{} to {}", percent(losses[rank].1 / lost), meaning(losses[rank].0)));
    let loss = format!("the time that `{}` loses, it owes {first}", slow.name);
    if losses[0].1 >= DECISIVE_SHARE * lost {
        format!("Of {loss} (projected).")
    } else {
        unsure(format!("of {loss} and {second} (projected)"))
    }
}

/// What bounds one contender, and where its time goes.
pub fn verdict(contender: &Contender) -> String {
    let (name, measured) = (&contender.name, seconds(contender.seconds));
    if let Some(failure) = &contender.failure {
        return format!("`{name}` has no time: {failure}");
    }
    let projected = seconds(contender.projected_seconds);
    let idle = percent(contender.thread_time.map_or(0.0, |time| time.idle()));
    let mut sentences = vec![match (contender.bound_by, contender.explains_time) {
        (Some(bound), Some(true)) => format!(
            "`{name}` is bound by {}: {} of a projected {projected}, against {measured} measured.",
            meaning(bound),
            percent(contender.part(bound) / contender.projected_seconds.unwrap_or(1.0)),
        ),
        (Some(bound), Some(false)) => format!(
            "The projection of {projected} does not explain the {measured} that `{name}` takes, being off by \
             more than {BELIEVED_WITHIN} times; it would name {}.",
            bound.name(),
        ),
        (Some(bound), None) => format!(
            "`{name}` is bound by {}: its threads are idle {idle} of the time (sampled).",
            meaning(bound)
        ),
        (None, _) => format!("`{name}` takes {measured}; what bounds it is not known."),
    }];
    if let Some((site, share)) = contender.top_site(|site| site.time_share) {
        let (share, site) = (percent(share), locate(site));
        sentences.push(format!("Its busiest line, with {share} of the work (sampled), is {site}."));
    }
    if let Some(time) = contender.thread_time.filter(|time| time.in_kernel >= 0.15) {
        sentences.push(format!(
            "Its threads spend {} of the time in the operating system (sampled).",
            percent(time.in_kernel)
        ));
    }
    if contender.skips_work {
        sentences.push("It skips work on purpose, so it is not compared.".into());
    }
    sentences.join(" ")
}

impl Explanation {
    pub(super) fn per_edge(&self, count: f64) -> String {
        match count / self.edge_passes.max(1) as f64 {
            0.0 => "0".to_owned(),
            rate if rate < 0.001 => "under 0.001".to_owned(),
            rate if rate < 0.1 => format!("{rate:.3}"),
            rate => format!("{rate:.2}"),
        }
    }

    /// Where the counts come from, in a few words.
    fn basis(&self) -> String {
        let mut basis = format!("simulated with a cache of {}", format_bytes(self.llc_bytes));
        if self.llc_bytes != self.machine_llc_bytes {
            let real = format_bytes(self.machine_llc_bytes);
            basis += &format!(", while the times come from this machine's {real}");
        }
        match &self.simulation {
            Some(simulation) if simulation.scaled_down_by > 1 => {
                format!("{basis}; scaled down {} times", simulation.scaled_down_by)
            }
            _ => basis,
        }
    }

    /// What the simulator ran, as a sentence.
    pub(super) fn method(&self) -> Option<String> {
        let simulation = self.simulation.as_ref()?;
        let mut changes = Vec::new();
        if simulation.scaled_down_by > 1 {
            let (factor, arcs) =
                (simulation.scaled_down_by, Unit::Plain.show(simulation.arcs as f64));
            changes.push(format!(
                "with the graph and the caches {factor} times smaller ({arcs} arcs)"
            ));
        }
        changes
            .extend(simulation.iterations.map(|count| format!("for the first {count} iterations")));
        Some(match changes.is_empty() {
            true => "Misses and instructions were simulated on the whole run.".to_owned(),
            false => format!(
                "Misses and instructions were simulated {}, and scaled up to the real run. Times were measured on the real graph.",
                changes.join(" and ")
            ),
        })
    }
}

fn meaning(bound: Bound) -> &'static str {
    match bound {
        Bound::Latency => "the latency of random misses",
        Bound::Bandwidth => "memory bandwidth",
        Bound::Instructions => "instructions",
        Bound::Imbalance => "imbalance between threads",
        Bound::Synchronisation => "synchronisation",
        Bound::Disk => "the disk",
    }
}

fn locate(Site { place, .. }: &Site) -> String {
    match place.location() {
        Some(location) => format!("{location}, in `{}`", place.function),
        None => format!("`{}`", place.function),
    }
}

fn is_similar(ratio: f64) -> bool {
    (1.0 / SIMILAR..SIMILAR).contains(&ratio)
}

fn relative(ratio: f64) -> String {
    match ratio {
        _ if is_similar(ratio) => "about as many".to_owned(),
        ..0.1 => format!("{} as many", Unit::Percent.show(ratio)),
        _ => format!("{ratio:.2} times as many"),
    }
}

pub fn seconds(value: Option<f64>) -> String {
    value.map(|value| Unit::Seconds.show(value)).unwrap_or_default()
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share.max(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::explanation::{Part, Place};

    /// A contender whose projection has these seconds of latency and of instructions.
    fn contender(name: &str, seconds: f64, [latency, instructions]: [f64; 2]) -> Contender {
        let parts = [(Bound::Latency, latency), (Bound::Instructions, instructions)];
        let place =
            Place { function: "pull".into(), file: Some("a.rs".into()), line: Some(7), text: None };
        Contender {
            name: name.into(),
            seconds: Some(seconds),
            time_over_fastest: Some(Ratio { value: seconds, low: seconds, high: seconds }),
            projected_seconds: Some(latency + instructions),
            projection: parts.map(|(cause, seconds)| Part { cause, seconds }).into(),
            explains_time: Some(true),
            random_misses: Some(500.0 * latency),
            instructions: Some(1e4 * instructions),
            sites: vec![Site { place, random_misses: Some(450.0 * latency), ..Site::default() }],
            ..Contender::default()
        }
    }

    /// What is said of `slow` beside a contender that takes a second.
    fn finding(slow: Contender) -> String {
        let contenders = vec![slow, contender("fast", 1.0, [0.12, 0.88])];
        let (llc_bytes, machine_llc_bytes) = (8 << 20, 8 << 20);
        let blank = Explanation::default();
        comparisons(&Explanation {
            contenders,
            edge_passes: 1000,
            llc_bytes,
            machine_llc_bytes,
            ..blank
        })
        .concat()
    }

    #[test]
    fn a_clear_difference_gets_its_numbers_their_bases_and_its_cause() {
        assert_eq!(
            finding(contender("slow", 2.4, [1.82, 0.66])),
            "`fast` is 2.40 times as fast as `slow` (measured: 1 s against 2.40 s; 95% interval 2.40 \
             to 2.40). `fast` makes 0.060 random misses per edge where `slow` makes 0.91, and runs \
             1.33 times as many instructions (simulated with a cache of 8MiB). Most of `slow`'s \
             random misses (90%) come from a.rs:7, in `pull`. Of the time that `slow` loses, it owes \
             100% to the latency of random misses (projected)."
        );
    }

    #[test]
    fn no_cause_is_named_without_evidence() {
        let clear = contender("slow", 2.4, [1.82, 0.66]);
        for (slow, reason) in [
            (contender("slow", 2.0, [0.62, 1.38]), "and 50% to"),
            (contender("slow", 1.4, [0.2, 0.88]), "less than half of the difference"),
            (
                Contender { explains_time: Some(false), ..clear.clone() },
                "does not explain the time of `slow`",
            ),
            (Contender { explains_time: None, ..clear }, "`slow` has no projected time"),
        ] {
            let said = finding(slow);
            assert!(
                said.contains("does not single out a cause") && said.contains(reason),
                "{said}"
            );
        }
    }

    #[test]
    fn noise_and_skipped_work_make_no_winner() {
        let slow = contender("slow", 1.2, [0.3, 0.9]);
        let time_over_fastest = Some(Ratio { value: 1.2, low: 0.8, high: 1.7 });
        let noisy = Contender { time_over_fastest, ..slow.clone() };
        for close in [noisy, contender("slow", 1.02, [0.14, 0.88])] {
            let said = finding(close);
            assert!(said.contains("cannot be told apart") && !said.contains("owes"), "{said}");
        }
        assert_eq!(finding(Contender { skips_work: true, ..slow }), "");
    }
}
