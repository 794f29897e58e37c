//! PageRank over tiles. A strip's sums become the next shares while they are still in cache.

use super::tiles::{SIDE, Strip};
use crate::VectorPath;
use crate::base::team::{Team, pieces};
use crate::graph::Buffer;
use crate::workload::pagerank::{Rank, Step};
use crate::workload::{Facts, Job, Output};

pub(super) fn pagerank<R: Rank>(
    job: &Job,
    facts: &Facts,
    strips: &[Strip],
    path: VectorPath,
) -> Output {
    let (vertices, degrees) = (facts.shape.vertices, &facts.out_degrees);
    // Nobody reads the shares of isolated vertices, so a strip of them costs nothing until the end.
    let is_idle =
        |strip: &Strip| strip.is_empty() && degrees[strip.targets.clone()].iter().all(|&d| d == 0);
    let idle: Vec<bool> = strips.iter().map(is_idle).collect();
    let mut shares = Buffer::<R>::zeroed(vertices + SIDE);
    let mut next = Buffer::<R>::zeroed(vertices + SIDE);
    let highest = strips.iter().map(|strip| strip.targets.len()).max().unwrap_or(0);
    let mut step = Step::<R>::start(vertices);
    for iteration in 0..=job.iterations {
        let outputs = pieces(&mut next, strips.iter().map(|strip| strip.targets.len()));
        let tasks = strips.iter().zip(&idle).zip(outputs);
        let start = || (Buffer::<R>::zeroed(highest + SIDE), 0.0);
        let parts = Team::all().fold(tasks, start, |(sums, sunk), ((strip, &is_idle), output)| {
            let is_last = iteration == job.iterations;
            if is_idle && !is_last {
                *sunk += step.rank(R::ZERO).real() * output.len() as f64;
                return;
            }
            if iteration > 0 {
                strip.gather(&shares, sums);
            }
            let sums = &mut sums[..output.len()];
            if is_last {
                output.iter_mut().zip(&*sums).for_each(|(rank, &sum)| *rank = step.rank(sum));
            } else {
                *sunk += path.run(
                    #[inline(always)]
                    || step.share(sums, &degrees[strip.targets.clone()], output),
                );
            }
            sums.fill(R::ZERO);
        });
        step = Step::after(job, vertices, parts.iter().map(|(_, sunk)| sunk).sum());
        std::mem::swap(&mut shares, &mut next);
    }
    shares.truncate(vertices);
    Output::PerVertex(R::wrap(shares))
}
