//! The answers that list only the vertices they touch: `ppr`, `ncp`, `walk` and `dfs`.

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::random;
use cachewalk_engines::workload::{Cluster, Job, Push};

use super::{Rows, Verdict, expect_count};

/// Each vertex's mass received, less what it pushed. All zeros between checks.
#[derive(Default)]
pub struct Residuals(Vec<f64>);

impl Residuals {
    /// No residual may be negative or due. The estimates give the residuals: a vertex's estimate
    /// tells how much it has pushed, whatever the order of the pushes.
    pub fn check(&mut self, rows: Rows, job: &Job, source: Vertex, push: &Push) -> Verdict {
        let Push { vertices, estimates, .. } = push;
        expect_count("estimates", estimates.len(), vertices.len())?;
        let is_outside = |&v: &Vertex| v as usize >= rows.vertices();
        if !vertices.is_sorted_by(|a, b| a < b) || vertices.last().is_some_and(is_outside) {
            return Err("the vertices are not distinct vertices of the graph".into());
        }
        let entries = || vertices.iter().map(|&v| v as usize).zip(estimates);
        if let Some((v, estimate)) = entries().find(|(_, p)| !(0.0..f64::INFINITY).contains(*p)) {
            return Err(format!("index {v} has estimate {estimate}"));
        }

        let alpha = job.alpha.expect("`ppr` and `ncp` have an alpha");
        let balances = &mut self.0;
        balances.resize(rows.vertices(), 0.0);
        balances[source as usize] = 1.0;
        let mut touched = vec![source];
        for (u, &estimate) in entries() {
            let pushed = if rows.degree(u) == 0 { estimate } else { estimate / alpha };
            balances[u] -= pushed;
            if pushed > 0.0 {
                let share = (pushed - estimate) / rows.degree(u) as f64;
                rows.neighbors(u).iter().for_each(|&v| balances[v as usize] += share);
                touched.extend(rows.neighbors(u));
            }
        }
        let (mut verdict, rounding) = (Ok(()), 1e-12 / alpha);
        for &v in touched.iter().chain(vertices) {
            let residual = std::mem::take(&mut balances[v as usize]);
            let due = job.epsilon * rows.degree(v as usize) as f64;
            if verdict.is_ok() && !(-rounding..due + rounding).contains(&residual) {
                verdict =
                    Err(format!("the estimates leave a residual of {residual:e} at index {v}"));
            }
        }
        verdict
    }
}

/// Sweeps the checked pushes again, on the undirected graph.
pub fn profile(rows: Rows, pushes: &[Push], clusters: &[Cluster]) -> Verdict {
    let mut best: Vec<f64> = Vec::new();
    let mut last_sweep = vec![usize::MAX; rows.vertices()];
    for (sweep, push) in pushes.iter().enumerate() {
        let entries = push.vertices.iter().map(|&v| v as usize).zip(&push.estimates);
        let mut ranked: Vec<_> = entries.filter(|&(v, &p)| p > 0.0 && rows.degree(v) > 0).collect();
        let score = |&(v, p): &(usize, &f64)| p / rows.degree(v) as f64;
        ranked.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let (mut volume, mut inner_arcs) = (0, 0);
        for (place, &(v, _)) in ranked.iter().enumerate() {
            last_sweep[v] = sweep;
            volume += rows.degree(v);
            inner_arcs += 2 * rows.arcs(v).filter(|&(u, _)| last_sweep[u] == sweep).count();
            let lesser = volume.min(rows.shape.arcs as usize - volume);
            if lesser > 0 {
                best.resize(best.len().max(place + 1), f64::INFINITY);
                best[place] = best[place].min((volume - inner_arcs) as f64 / lesser as f64);
            }
        }
    }
    expect_count("cluster sizes", clusters.len(), best.len())?;
    for ((size, expected), cluster) in (1..).zip(best).zip(clusters) {
        let is_right = cluster.size == size && (cluster.conductance - expected).abs() <= 1e-12;
        if !is_right {
            return Err(format!("size {size} has conductance {expected}, but found {cluster:?}"));
        }
    }
    Ok(())
}

pub fn walk(rows: Rows, job: &Job, found: &[Vertex]) -> Verdict {
    let source = job.sources[0];
    let (seed, mut steps) = (random::hash(job.seed, source.into()), 0..u64::from(job.steps));
    let expected = std::iter::successors(Some(source), |&u| {
        let neighbors = rows.neighbors(u as usize);
        let place = random::below(seed, steps.next()?, neighbors.len() as u64);
        neighbors.get(place as usize).copied()
    });
    same_visits(found, &expected.collect::<Vec<_>>())
}

/// Stacking every neighbour in falling order, and visiting on the way off, gives the preorder.
pub fn preorder(rows: Rows, source: Vertex, found: &[Vertex]) -> Verdict {
    let (mut stack, mut expected) = (vec![source], Vec::new());
    let mut seen = vec![false; rows.vertices()];
    while let Some(u) = stack.pop() {
        if !std::mem::replace(&mut seen[u as usize], true) {
            expected.push(u);
            stack.extend(rows.neighbors(u as usize).iter().rev().filter(|&&v| !seen[v as usize]));
        }
    }
    same_visits(found, &expected)
}

fn same_visits(found: &[Vertex], expected: &[Vertex]) -> Verdict {
    match found.iter().zip(expected).position(|(a, b)| a != b) {
        Some(i) => Err(format!("visit {i} is to index {}, not {}", found[i], expected[i])),
        None => expect_count("visits", found.len(), expected.len()),
    }
}
