//! `cdlp` with as little counting as the labels allow.
//!
//! The first step needs none. Later, the label that won last is counted in passing, and the other
//! votes are hashed only if one of them may beat it. A winner is safe until enough neighbours change,
//! so hubs soon leave the frontier.

use std::ops::Range;

use crate::Work;
use crate::base::grain::Grain;
use crate::base::team::pieces;
use crate::graph::{Buffer, Vertex};
use crate::workload::communities::{Poll, Score, Tally, Voters, first_slot};
use crate::workload::{Job, Output};

/// Arcs and vertices that one thread takes at a time.
const GRAIN: Grain = Grain(1 << 16);
/// Vertices between asking for a row and reading it.
const AHEAD: usize = 32;
/// A table's slots for each vote: so many that looking for a free one is seldom a surprise.
const SPARSENESS: usize = 8;
/// The fewest votes for the favourite that make it worth trying to rule out all rivals at once.
const SKETCHED_SUPPORT: usize = 4;
/// The slots that any row may use, and those beyond which a table is only twice its votes.
const FEWEST_SLOTS: usize = 1 << 9;
const MOST_SPARSE: usize = 1 << 16;

pub(super) fn communities(poll: &Poll, job: &Job, work: &mut Work) -> Output {
    let Some(steps) = job.iterations.checked_sub(1) else { return poll.by_hashing(job, work) };
    let (csr, tasks) = (poll.outward, poll.outward.tasks(poll.team, GRAIN));
    let mut labels = Buffer::zeroed_for(poll.team, csr.vertices());
    poll.team.each(
        tasks.iter().zip(pieces(&mut labels, tasks.iter().map(Range::len))),
        |(task, labels)| {
            for (v, label) in task.clone().zip(labels) {
                csr.arcs::<()>().prefetch_row(csr.vertices().min(v + AHEAD) as Vertex);
                *label = after_first_step(poll, v as Vertex);
            }
        },
    );
    work.count("rounds", 1);
    poll.iterate::<Rivals>(labels, steps, work)
}

/// While all labels differ, the least neighbour wins, or the least of those that vote twice.
fn after_first_step(poll: &Poll, v: Vertex) -> Vertex {
    let [outward, inward] = poll.voters(v);
    let (short, long) =
        if inward.len() < outward.len() { (inward, outward) } else { (outward, inward) };
    // Rows ascend, so in the graph's own numbering the first is the least.
    if short.is_empty() && !poll.facts.is_renumbered() {
        return *long.first().unwrap_or(&v);
    }
    let looks = if poll.facts.is_renumbered() { usize::MAX } else { 1 };
    let label = |&u: &Vertex| poll.facts.original_id(u);
    let mutual =
        short.iter().filter(|u| long.binary_search(u).is_ok()).take(looks).map(label).min();
    let any = || short.iter().take(looks).chain(long.iter().take(looks)).map(label).min();
    mutual.or_else(any).unwrap_or_else(|| label(&v))
}

/// Counts the votes against a favourite, in a table that need not be cleared between rows.
#[derive(Default)]
struct Rivals {
    favourite: Vertex,
    /// By how much it may still lose before it is replaced, so that a short row does not replace it.
    credit: u32,
    votes: Vec<Vertex>,
    /// Counts start from `floor`, which rises past them after each row. A slot at or below it is free.
    table: Vec<Score>,
    floor: u32,
}

impl Tally for Rivals {
    #[inline(always)]
    fn count(&mut self, voters: Voters, labels: &[Vertex]) -> (Vertex, u32) {
        let all = voters[0].len() + voters[1].len();
        if let ([first, ..], [.., last], [], ..=2) = (voters[0], voters[0], voters[1], all) {
            return (labels[*first as usize].min(labels[*last as usize]), 1);
        }
        if self.votes.len() < all {
            self.votes.resize(all, 0);
        }
        let (favourite, votes, mut against) = (self.favourite, &mut self.votes[..], 0);
        let (outward, inward) = votes.split_at_mut(voters[0].len());
        for (votes, row) in [outward, inward].into_iter().zip(voters) {
            votes.iter_mut().zip(row).for_each(|(vote, &u)| *vote = labels[u as usize]);
        }
        let support =
            votes[..all].iter().map(|&vote| u32::from(vote == favourite)).sum::<u32>() as usize;
        self.credit = self.credit.max(support as u32);
        if 2 * support > all {
            return (favourite, (2 * support - all).div_ceil(2) as u32);
        }
        if support >= SKETCHED_SUPPORT {
            let most = most_for_a_rival(&votes[..all], Score::new(favourite, support as u32));
            if most < support {
                return (favourite, (support - most).div_ceil(2) as u32);
            }
        }
        for place in 0..all {
            let vote = votes[place];
            votes[against] = vote;
            against += usize::from(vote != favourite);
        }
        let rival = self.best_of(against);
        if Score::new(favourite, support as u32) > rival {
            return (favourite, (support as u32 - rival.count()).div_ceil(2).max(1));
        }
        self.credit = self.credit.saturating_sub(rival.count() - support as u32);
        if self.credit == 0 {
            self.favourite = rival.label();
        }
        (rival.label(), (2 * rival.count() as usize).saturating_sub(all).div_ceil(2).max(1) as u32)
    }
}

/// A bound on the votes of any label but the favourite: the greatest of a few counters that labels share.
#[inline(always)]
fn most_for_a_rival(votes: &[Vertex], favourite: Score) -> usize {
    let counter = |label: Vertex| (label.wrapping_mul(0x9e37_79b9) >> 25) as usize;
    let mut counts = [0u32; 128];
    votes.iter().for_each(|&vote| counts[counter(vote)] += 1);
    counts[counter(favourite.label())] -= favourite.count();
    counts.into_iter().fold(0, u32::max) as usize
}

impl Rivals {
    /// The winner among the first `votes`.
    #[inline(always)]
    fn best_of(&mut self, votes: usize) -> Score {
        let size = (SPARSENESS * votes).clamp(FEWEST_SLOTS, MOST_SPARSE).max(2 * votes);
        let size = size.next_power_of_two();
        if self.table.len() < size || self.floor.checked_add(votes as u32).is_none() {
            (self.table, self.floor) = (vec![Score::default(); size.max(self.table.len())], 0);
        }
        let (slots, floor, mut best) = (&mut self.table[..size], self.floor, Score::default());
        for &label in &self.votes[..votes] {
            let mut slot = first_slot(label, size);
            // One comparison for both conditions, since either alone is unpredictable.
            while slots[slot].count().saturating_sub(floor).min(slots[slot].label() ^ label) > 0 {
                slot = (slot + 1) & (size - 1);
            }
            slots[slot] = Score::new(label, slots[slot].count().max(floor) + 1);
            best = best.max(slots[slot]);
        }
        self.floor = best.count();
        Score::new(best.label(), best.count() - floor)
    }
}
