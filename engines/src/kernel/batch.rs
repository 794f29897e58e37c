//! Dividing the pool among the queries of a batch.

use crate::base::team::Team;
use crate::{Result, Work};

/// Answers independent queries, each on a team of this size, as many at once as the pool holds.
pub(crate) fn run_each<Q: Sync, A: Send>(
    team: Team,
    queries: &[Q],
    work: &mut Work,
    run: impl Fn(&Q, &mut Work) -> Result<A> + Sync,
) -> Result<Vec<A>> {
    let mut answers: Vec<_> = queries.iter().map(|_| None).collect();
    let tasks = queries.iter().zip(&mut answers);
    let totals = team.side_by_side().fold(tasks, Work::default, |total, (query, answer)| {
        let mut work = Work::default();
        *answer = Some(run(query, &mut work));
        total.merge(work);
    });
    totals.into_iter().for_each(|total| work.merge(total));
    answers.into_iter().flatten().collect()
}
