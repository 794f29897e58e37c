//! Dividing the arcs of a list of vertices among threads, so that no task is much longer than the
//! rest: edge-balanced partitioning, in which a hub's row is split.
//!
//! A prefix sum of the degrees would cost a pass of its own. Instead a thread adds up a chunk of the
//! list as it takes it, which also brings the offsets into its cache. It visits a light chunk at
//! once, and cuts a heavy one up for a second loop.

use std::ops::Range;
use std::sync::Mutex;

use crate::base::grain::Grain;
use crate::base::team::{Team, ranges};

/// Tasks for each thread, since the cost of an arc differs widely.
const TASKS_PER_THREAD: usize = 8;
/// The most members in one task.
const MEMBERS: Grain = Grain(1 << 10);
/// The range of the arcs that one task should have.
const FEWEST_ARCS: Grain = Grain(1 << 11);
const MOST_ARCS: Grain = Grain(1 << 17);

/// One task's arcs.
pub(crate) enum Portion<'a, M, H> {
    /// The whole rows of these members.
    Rows(&'a [M]),
    /// These places in the row of one hub.
    Part(H, Range<usize>),
}

/// A list of vertices, or of entries that each name one.
pub(crate) struct Rows<'a, M, D> {
    pub members: &'a [M],
    pub degree: D,
    /// About the sum of their degrees.
    pub arcs: u64,
}

impl<'a, M: Sync, D: Fn(&M) -> usize + Sync> Rows<'a, M, D> {
    /// Shows `visit` every arc once, with its thread's state. `open` is called once for each member
    /// whose row is split, and gives what the parts share.
    pub fn fold_into<H: Copy + Send, S: Send>(
        &self,
        team: Team,
        states: &mut [S],
        open: impl Fn(&M) -> H + Sync,
        visit: impl Fn(&mut S, Portion<'a, M, H>) + Sync,
    ) {
        let tasks = TASKS_PER_THREAD * team.threads();
        let step = (self.arcs as usize / tasks).clamp(FEWEST_ARCS.get(), MOST_ARCS.get());
        let chunks =
            self.members.chunks(self.members.len().div_ceil(tasks).clamp(1, MEMBERS.get()));
        let heavy = Mutex::new(Vec::new());
        team.fold_into(states, chunks, |state, chunk| {
            if chunk.iter().map(&self.degree).sum::<usize>() <= 2 * step {
                return visit(state, Portion::Rows(chunk));
            }
            let portions = self.cut(chunk, step, &open);
            heavy.lock().expect("no thread panics while appending").extend(portions);
        });
        let heavy = heavy.into_inner().expect("no thread panics while appending");
        if !heavy.is_empty() {
            team.fold_into(states, heavy.into_iter(), visit);
        }
    }

    /// Portions of under twice `step` arcs.
    fn cut<H: Copy>(
        &self,
        chunk: &'a [M],
        step: usize,
        open: impl Fn(&M) -> H,
    ) -> Vec<Portion<'a, M, H>> {
        let (mut portions, mut start, mut arcs) = (Vec::new(), 0, 0);
        for (place, member) in chunk.iter().enumerate() {
            let degree = (self.degree)(member);
            arcs += degree;
            if arcs < step {
                continue;
            }
            let is_split = degree > step;
            let rows = &chunk[start..place + usize::from(!is_split)];
            portions.extend((!rows.is_empty()).then_some(Portion::Rows(rows)));
            if is_split {
                let hub = open(member);
                portions.extend(ranges(degree, step).map(|part| Portion::Part(hub, part)));
            }
            (start, arcs) = (place + 1, 0);
        }
        portions.extend((start < chunk.len()).then(|| Portion::Rows(&chunk[start..])));
        portions
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::team::on_test_pool;

    #[test]
    fn every_arc_is_visited_once_and_no_task_holds_a_whole_hub() {
        let degree = |&v: &usize| if v % 997 == 5 { 300_000 } else { v % 4 * (v % 7) * 9 };
        let members: Vec<usize> = (0..3000).collect();
        let arcs = members.iter().map(degree).sum::<usize>();
        let test = || {
            let (rows, mut states) =
                (Rows { members: &members, degree, arcs: arcs as u64 }, vec![Vec::new(); 3]);
            rows.fold_into(
                Team::all(),
                &mut states,
                |&v| v,
                |seen, portion| match portion {
                    Portion::Rows(rows) => seen.extend(rows.iter().map(|v| (*v, 0..degree(v)))),
                    Portion::Part(v, places) => seen.push((v, places)),
                },
            );
            let mut seen: Vec<(usize, Range<usize>)> = states.concat();
            assert!(seen.iter().all(|(_, places)| places.len() < 300_000));
            seen.sort_by_key(|(v, places)| (*v, places.start));
            let rows: Vec<_> = seen.chunk_by(|a, b| a.0 == b.0).collect();
            assert_eq!(rows.len(), members.len());
            for (v, parts) in rows.into_iter().enumerate() {
                assert!(parts.iter().flat_map(|(_, places)| places.clone()).eq(0..degree(&v)));
            }
        };
        test();
        on_test_pool(3, test);
    }
}
