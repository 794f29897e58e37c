//! The runs on the real graph: timed ones, in which contenders take turns, and then sampled ones.

use std::process::Command;

use cachewalk_base::error::Result;
use cachewalk_base::stats;
use cachewalk_checks::verify::Checker;
use cachewalk_engines::workload::Job;
use cachewalk_machine::available_bytes;
use cachewalk_machine::sampling::{Happening, Sampled, Trace};

use super::Inquiry;
use super::client::Client;
use super::symbols::Resolved;
use super::timeline::{self, TimeProfile};
use crate::run::Verifier;
use crate::run::process::own_executable;
use crate::run::protocol::{Measurement, Reply};

/// Turns go on until each contender has had about this long, within these counts.
const TIMED_SECONDS: f64 = 1.5;
const TURNS: (usize, usize) = (3, 15);
/// Runs this long gain nothing from a warm-up, and are not repeated for the engine's own phases.
const LONG_SECONDS: f64 = 3.0;
/// Short runs are sampled again and again, for about this long.
const SAMPLED_SECONDS: f64 = 0.4;
const MOST_SAMPLED_RUNS: usize = 40;
const SAMPLES_IN_A_LONG_RUN: f64 = 12_000.0;
/// More frequent samples would slow the engine by more than a few per cent.
const SHORTEST_PERIOD: f64 = 250e-6;

/// What the sampled runs of one contender gave.
#[derive(Default)]
pub struct Samples {
    pub profile: TimeProfile,
    /// Where the hardware sampled misses, each with the number that it stands for.
    pub hardware_misses: Option<Vec<(Resolved, f64)>>,
}

/// A contender, by its place, while it is in its worker.
struct Ready {
    place: usize,
    client: Client,
    first_seconds: f64,
}

/// Fills in every contender's times, or its failure.
pub fn measure(inquiry: &mut Inquiry<'_>, jobs: &[Job]) -> Result<Vec<Samples>> {
    let (stored, count) = (inquiry.question.stored, inquiry.question.entries.len());
    let mapped = stored.map()?;
    let checker = Checker::new(stored.shape(), mapped.block());
    let verifier = &mut Verifier::new(&checker, stored, jobs);
    let mut samples: Vec<_> = (0..count).map(|_| Samples::default()).collect();
    let (mut ready, mut largest) = (Vec::new(), 0);
    for place in 0..count {
        let prepared = prepare(inquiry, place, verifier);
        ready.extend(inquiry.unless_failed(place, prepared)?);
        largest =
            ready.iter().filter_map(|one| one.client.layout.peak_rss_bytes).fold(largest, u64::max);
        let is_full = available_bytes().is_some_and(|free| free < 2 * largest);
        if is_full && place + 1 < count {
            inquiry.note("The contenders did not all fit in memory together, so not all of them took turns with each other.".into());
        } else if place + 1 < count {
            continue;
        }
        for mut one in take_turns(inquiry, std::mem::take(&mut ready), verifier)? {
            let sampled = sample(inquiry, &mut one);
            samples[one.place] = inquiry.unless_failed(one.place, sampled)?.unwrap_or_default();
            one.client.finish();
        }
    }
    Ok(samples)
}

impl Inquiry<'_> {
    /// A contender that fails loses all its figures: they would explain a wrong answer.
    fn unless_failed<T>(&mut self, place: usize, reply: Reply<T>) -> Result<Option<T>> {
        self.stop_if_told()?;
        if let Err(failure) = &reply {
            let mut blank = self.question.blank().contenders.swap_remove(place);
            blank.failure = Some(format!("{}: {}", failure.status.name(), failure.message));
            self.explanation.contenders[place] = blank;
        }
        Ok(reply.ok())
    }
}

/// Prepares a contender and warms it up.
fn prepare(inquiry: &mut Inquiry<'_>, place: usize, verifier: &mut Verifier<'_>) -> Reply<Ready> {
    let (question, contender) = (inquiry.question, &mut inquiry.explanation.contenders[place]);
    inquiry.progress.show(&format!("preparing and checking {}", contender.name));
    let setup = question.setup(&question.entries[place]);
    let mut client = Client::start(question, Command::new(own_executable()), &[], &setup)?;
    let first_seconds = client.run(verifier)?.seconds;
    (contender.prepare_seconds, contender.skips_work) =
        (Some(client.layout.seconds), client.layout.bound);
    Ok(Ready { place, client, first_seconds })
}

/// Times the contenders in turns, each round in another order. Returns those that did not fail.
fn take_turns(
    inquiry: &mut Inquiry<'_>,
    mut ready: Vec<Ready>,
    verifier: &mut Verifier<'_>,
) -> Result<Vec<Ready>> {
    let mean = ready.iter().map(|one| one.first_seconds).sum::<f64>() / ready.len() as f64;
    let turns = ((TIMED_SECONDS / mean) as usize).clamp(TURNS.0, TURNS.1);
    inquiry.progress.show(&format!("timing {turns} runs of each"));
    let first_counts = ready.iter().all(|one| one.first_seconds >= LONG_SECONDS);
    for one in ready.iter().filter(|_| first_counts) {
        inquiry.explanation.contenders[one.place].timings.push(one.first_seconds);
    }
    for _ in usize::from(first_counts)..turns {
        for mut one in std::mem::take(&mut ready) {
            let measured = one.client.run(verifier);
            let Some(Measurement { seconds, columns, counters, .. }) =
                inquiry.unless_failed(one.place, measured)?
            else {
                continue;
            };
            let contender = &mut inquiry.explanation.contenders[one.place];
            contender.timings.push(seconds);
            contender.seconds = stats::median(&contender.timings).map(|median| median.value);
            contender.edges_visited = columns.values.get("edges_visited").copied();
            contender.bytes_read = columns.values.get("bytes_read").copied();
            let misses = counters.values.get("llc_misses").copied();
            contender.hardware_misses = misses.or(contender.hardware_misses);
            ready.push(one);
        }
        let shift = ready.len().min(1);
        ready.rotate_left(shift);
    }
    let waited = ready.iter().filter_map(|one| stats::median(&one.client.waiting_shares));
    if waited.into_iter().any(|share| share.value > cachewalk_machine::Usage::MOST_WAITING) {
        inquiry.note("Other programs held the CPUs during many runs, so times, idle shares and projections are distorted; run it again on an idle machine.".into());
    }
    Ok(ready)
}

fn sample(inquiry: &mut Inquiry<'_>, Ready { place, client, .. }: &mut Ready) -> Reply<Samples> {
    let (threads, contender) = (inquiry.question.threads, &inquiry.explanation.contenders[*place]);
    inquiry.progress.show(&format!("sampling {}", contender.name));
    let (seconds, hardware_misses) = (contender.seconds.unwrap_or(0.0), contender.hardware_misses);
    let period = (seconds * threads as f64 / SAMPLES_IN_A_LONG_RUN).max(SHORTEST_PERIOD);
    let runs = ((SAMPLED_SECONDS / seconds).round() as usize).clamp(1, MOST_SAMPLED_RUNS);
    let (mut samples, mut event) = (Samples::default(), None);
    for run in (0..runs).rev() {
        // With one period, every run would be sampled at the same moments.
        let period = period * (1.0 + 0.5 * run as f64 / runs as f64);
        let Some(trace) = trace(inquiry, client, Sampled::Time(period))? else { break };
        samples.profile.add(&trace, &mut inquiry.symbols);
        event = Some(trace.event);
    }
    if let Some(total) = hardware_misses {
        let period = (total / SAMPLES_IN_A_LONG_RUN) as u64 + 1009;
        let trace = trace(inquiry, client, Sampled::Misses(period))?;
        samples.hardware_misses = trace.map(|trace| {
            let stack = |(_, happening): &(f64, Happening)| match happening {
                Happening::Sample(at) => {
                    Some((inquiry.symbols.resolve(&trace.stacks[*at]), trace.period))
                }
                _ => None,
            };
            trace.threads.iter().flatten().filter_map(stack).collect()
        });
    }
    let recorded = match seconds < LONG_SECONDS || event.is_none() {
        true => timeline::recorded(&client.observe(true, None)?.columns, threads),
        false => None,
    };

    let contender = &mut inquiry.explanation.contenders[*place];
    contender.thread_time = samples.profile.thread_time();
    contender.timeline = recorded.or(contender.thread_time.and(samples.profile.typical_timeline()));
    contender.time_samples = event.as_ref().map(|_| samples.profile.samples);
    contender.time_source = event;
    if contender.time_samples.is_some_and(|count| count < 100) {
        let name = contender.name.clone();
        inquiry.note(format!("`{name}` runs too briefly to be sampled well; use a larger graph."));
    }
    Ok(samples)
}

/// One sampled run. If there are no samples, a note says why.
fn trace(inquiry: &mut Inquiry<'_>, client: &mut Client, sampled: Sampled) -> Reply<Option<Trace>> {
    let trace = client.observe(false, Some(sampled))?.trace;
    match (&trace, sampled) {
        (Some(Err(reason)), Sampled::Time(_)) => inquiry.note(format!(
            "Time was not sampled, so there are no flame graphs, and projections assume that no thread waits: {reason}."
        )),
        (Some(Err(reason)), Sampled::Misses(_)) => {
            inquiry.note(format!("The hardware's misses were not sampled: {reason}."));
        }
        (Some(Ok(trace)), _) if trace.lost > 0 => {
            inquiry.note("Some samples were lost; raise kernel.perf_event_mlock_kb.".into());
        }
        _ => {}
    }
    Ok(trace.and_then(Result::ok))
}
