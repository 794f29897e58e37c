//! The right answer to `bc`, by Brandes' recurrence as he wrote it.

use cachewalk_engines::graph::Buffer;
use cachewalk_engines::workload::Job;
use rayon::prelude::*;

use super::{Rows, paths};

/// The scores, or why floating point cannot give them.
pub fn scores(rows: Rows, job: &Job) -> Result<Vec<f64>, String> {
    let share = job.sources.len().div_ceil(rayon::current_num_threads());
    let sum_over = |sources: &[u32]| {
        let mut scores = vec![0.0; rows.vertices()];
        for &source in sources {
            if job.weighted {
                let (distances, order) = paths::exact_dijkstra(rows, source as usize)?;
                paths::every_arc_lengthens(rows, &distances, &order)?;
                let is_tight = |u: usize, v: usize, w| distances[u] + w == distances[v];
                add_dependencies(rows, &order, is_tight, &mut scores);
            } else {
                let (depths, order) = paths::levels(rows, source as usize);
                let is_tight = |u: usize, v: usize, _| depths[u] + 1 == depths[v];
                add_dependencies(rows.unweighted(), &order, is_tight, &mut scores);
            }
        }
        Ok(scores)
    };
    let parts: Vec<_> = job.sources.par_chunks(share).map(sum_over).collect();
    let parts = parts.into_iter().collect::<Result<Vec<_>, String>>()?;
    if parts.iter().flatten().any(|score| !score.is_finite()) {
        return Err("cannot count the shortest paths: there are more than 1e597".into());
    }
    Ok((0..rows.vertices()).map(|v| parts.iter().map(|scores| scores[v]).sum()).collect())
}

fn add_dependencies(
    rows: Rows,
    order: &[usize],
    is_tight: impl Fn(usize, usize, f64) -> bool,
    scores: &mut [f64],
) {
    let is_tight = &is_tight;
    let successors = |u| rows.arcs(u).filter(move |&(v, w)| is_tight(u, v, w)).map(|(v, _)| v);
    // Each vertex's number of shortest paths, and its dependency.
    let mut state = Buffer::<[f64; 2]>::zeroed(rows.vertices());
    // Only ratios of counts matter, and a small unit puts off their overflow.
    state[order[0]][0] = 2f64.powi(-960);
    for &u in order {
        let paths = state[u][0];
        successors(u).for_each(|v| state[v][0] += paths);
    }
    for &u in order[1..].iter().rev() {
        let paths = state[u][0];
        state[u][1] = successors(u).map(|v| paths / state[v][0] * (1.0 + state[v][1])).sum();
        scores[u] += state[u][1];
    }
}
