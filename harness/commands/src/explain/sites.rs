//! Time and misses together, by line of the engine's source.

use std::collections::BTreeMap;

use super::sampling::Samples;
use super::simulation::Misses;
use super::source::Sources;
use super::symbols::{Frame, Resolved};
use crate::results::explanation::Site;

const CALLERS: usize = 4;

#[derive(Default)]
struct Tally<'a> {
    seconds: f64,
    misses: Misses,
    hardware_misses: f64,
    /// Each chain of callers, with its share of the time plus its share of the misses.
    chains: BTreeMap<&'a [Frame], f64>,
}

/// Every line with any time or misses, the weightiest first.
pub fn merge(
    samples: &Samples,
    misses: Option<&[(Resolved, Misses)]>,
    sources: &mut Sources,
) -> Vec<Site> {
    let seconds = samples.profile.working().map(|(.., seconds)| seconds).reduce(|a, b| a + b);
    let all_misses: f64 = misses.into_iter().flatten().map(|(_, misses)| misses.total()).sum();
    let knows_prefetches =
        misses.into_iter().flatten().any(|(_, misses)| misses.prefetched.is_some());
    let mut tallies = BTreeMap::new();
    for (stack, _, spent) in samples.profile.working() {
        tally(&mut tallies, stack, spent / seconds.unwrap_or(1.0)).seconds += spent;
    }
    for (stack, misses) in misses.into_iter().flatten().filter(|(_, misses)| misses.total() > 0.0) {
        tally(&mut tallies, stack, misses.total() / all_misses).misses += *misses;
    }
    for (stack, count) in samples.hardware_misses.iter().flatten() {
        tally(&mut tallies, stack, 0.0).hardware_misses += count;
    }

    let weight = |tally: &Tally<'_>| tally.chains.values().sum::<f64>();
    let mut tallies: Vec<_> = tallies.into_iter().collect();
    tallies.sort_by(|a, b| weight(&b.1).total_cmp(&weight(&a.1)));
    let site = |(frame, tally): (Frame, Tally<'_>)| {
        let chain = tally.chains.iter().max_by(|a, b| a.1.total_cmp(b.1)).map(|(chain, _)| *chain);
        let counted = misses.map(|_| tally.misses);
        Site {
            place: sources.place(&frame),
            time_share: seconds.map(|seconds| tally.seconds / seconds),
            random_misses: counted.map(|misses| misses.random.round()),
            streamed_misses: counted.map(|misses| misses.streamed.round()),
            prefetched_misses: knows_prefetches
                .then(|| tally.misses.prefetched.unwrap_or(0.0).round()),
            line_use: counted.and_then(|misses| misses.line_use()),
            hardware_misses: samples.hardware_misses.as_ref().map(|_| tally.hardware_misses),
            callers: chain.into_iter().flatten().take(CALLERS).map(|f| sources.place(f)).collect(),
        }
    };
    tallies.into_iter().map(site).collect()
}

/// The tally of a stack's innermost own line, which gains `weight` for the stack's callers.
fn tally<'t, 'a>(
    tallies: &'t mut BTreeMap<Frame, Tally<'a>>,
    stack: &'a Resolved,
    weight: f64,
) -> &'t mut Tally<'a> {
    let (line, callers) = match stack.own.split_first() {
        Some((frame, callers)) => (Frame { column: None, ..frame.clone() }, callers),
        None => {
            let function = stack.callee.clone().unwrap_or_else(|| "unknown".into());
            (Frame { function, path: None, line: None, column: None }, &[][..])
        }
    };
    // A closure and the function around it may share a line.
    let function = line.function.split("::{closure").next().unwrap_or_default().to_owned();
    let tally = tallies.entry(Frame { function, ..line }).or_default();
    *tally.chains.entry(callers).or_default() += weight;
    tally
}
