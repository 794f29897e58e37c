//! `cdlp` with as little counting as the labels allow.
//!
//! The first step needs none. Later, a short row is compared with itself in vector lanes, and a long
//! one has its frequent labels peeled off before the rest is hashed. A label with a majority is safe
//! until enough neighbours change, so hubs soon drop out of the frontier.

use crate::Work;
use crate::graph::{Buffer, Vertex};
use crate::workload::communities::{Poll, Score, Table};
use crate::workload::{Job, Output};

/// The votes from which a frequent label is guessed.
const SAMPLE: usize = 16;
/// The most votes that are compared in lanes.
const SHORT: usize = 64;

pub(super) fn communities(poll: &Poll, job: &Job, work: &mut Work) -> Output {
    let Some(steps) = job.iterations.checked_sub(1) else { return poll.by_hashing(job, work) };
    let first = |v| after_first_step(poll, v as Vertex);
    let labels = Buffer::from_fn(poll.outward.vertices(), first);
    work.count("rounds", 1);
    poll.iterate(
        labels,
        steps,
        work,
        #[inline(always)]
        |votes, table| {
            let (all, best) = (votes.len(), winner(votes, table));
            let lead = (2 * best.count()).saturating_sub(all);
            (best.label(), lead.div_ceil(2).max(1) as u32)
        },
    )
}

/// While all labels differ, the least neighbour wins, or the least of those that vote twice.
fn after_first_step(poll: &Poll, v: Vertex) -> Vertex {
    let [outward, inward] = poll.voters(v);
    let (short, long) =
        if inward.len() < outward.len() { (inward, outward) } else { (outward, inward) };
    // Rows ascend, so in the graph's own numbering the first is the least.
    let looks = if poll.facts.is_renumbered() { usize::MAX } else { 1 };
    let label = |&u: &Vertex| poll.facts.original_id(u);
    let mutual =
        short.iter().filter(|u| long.binary_search(u).is_ok()).take(looks).map(label).min();
    let any = || short.iter().take(looks).chain(long.iter().take(looks)).map(label).min();
    mutual.or_else(any).unwrap_or_else(|| label(&v))
}

#[inline(always)]
fn winner(mut votes: &mut [Vertex], table: &mut Table) -> Score {
    let mut best = Score::default();
    while votes.len() > SHORT {
        let guess = in_lanes::<SAMPLE>(&votes[..SAMPLE]);
        if guess.count() < 3 {
            return best.max(table.winner(votes.iter().map(|&label| (label, 1))));
        }
        let count: u32 = votes.iter().map(|&label| u32::from(label == guess.label())).sum();
        best = best.max(Score::new(guess.label(), count));
        if best.count() > votes.len() - count as usize {
            return best;
        }
        let mut kept = 0;
        for place in 0..votes.len() {
            votes[kept] = votes[place];
            kept += usize::from(votes[place] != guess.label());
        }
        votes = &mut votes[..kept];
        // Ever more passes that each take off a little would add up to the square of the row.
        if 16 * (count as usize) < kept {
            return best.max(table.winner(votes.iter().map(|&label| (label, 1))));
        }
    }
    best.max(match votes.len() {
        ..=4 => in_lanes::<4>(votes),
        5..=SAMPLE => in_lanes::<SAMPLE>(votes),
        _ => in_lanes::<SHORT>(votes),
    })
}

/// Compares each of at most `N` votes with all of them at once.
#[inline(always)]
fn in_lanes<const N: usize>(votes: &[Vertex]) -> Score {
    // No vertex has the greatest id.
    let lanes: [Vertex; N] = std::array::from_fn(|i| votes.get(i).copied().unwrap_or(Vertex::MAX));
    let mut counts = [0u32; N];
    for &vote in votes {
        (0..N).for_each(|i| counts[i] += u32::from(lanes[i] == vote));
    }
    let most = counts.into_iter().fold(0, u32::max);
    let least = (0..N).map(|i| if counts[i] == most { lanes[i] } else { Vertex::MAX });
    Score::new(least.fold(Vertex::MAX, Vertex::min), most)
}
