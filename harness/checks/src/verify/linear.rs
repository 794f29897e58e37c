//! `pagerank` by running it again in `f64`, and the fixed points by their residuals.

use cachewalk_engines::graph::Buffer;
use cachewalk_engines::random;
use cachewalk_engines::workload::Job;
use rayon::prelude::*;

use super::{Rows, Verdict, at_most};

/// What rounding may add to a residual, relative to the value.
const ROUNDING: f64 = 1e-11;

/// For each vertex, the sum over its in-arcs of the weight times `sent(tail)`.
fn received(rows: Rows, sent: impl Fn(usize) -> f64 + Sync) -> Buffer<f64> {
    let vertices = rows.vertices();
    let sent = &Buffer::from_fn(vertices, sent)[..];
    if !rows.shape.directed {
        return Buffer::from_fn(vertices, |v| rows.arcs(v).map(|(u, w)| w * sent[u]).sum());
    }
    let parts = rayon::current_num_threads().min(4);
    let push = |part: usize| {
        let mut buffer = Buffer::<f64>::zeroed(vertices);
        let sums = &mut buffer[..];
        for u in (0..vertices).filter(|u| u / 1024 % parts == part) {
            rows.arcs(u).for_each(|(v, w)| sums[v] += w * sent[u]);
        }
        buffer
    };
    let parts: Vec<_> = (0..parts).into_par_iter().map(push).collect();
    Buffer::from_fn(vertices, |v| parts.iter().map(|sums| sums[v]).sum())
}

fn pagerank_step(rows: Rows, damping: f64, ranks: &[f64]) -> Vec<f64> {
    let on_sinks = |(u, &rank): (usize, &f64)| if rows.degree(u) == 0 { rank } else { 0.0 };
    // Summed as a tree: a running sum of millions of equal terms would drift.
    let sunk: f64 = ranks.par_iter().enumerate().with_max_len(1024).map(on_sinks).sum();
    let shares = received(rows.unweighted(), |u| ranks[u] / rows.degree(u) as f64);
    let count = rows.vertices() as f64;
    shares.iter().map(|sum| (1.0 - damping) / count + damping * (sum + sunk / count)).collect()
}

pub fn pagerank(rows: Rows, job: &Job) -> Vec<f64> {
    let start = vec![1.0 / rows.vertices() as f64; rows.vertices()];
    (0..job.iterations).fold(start, |ranks, _| pagerank_step(rows, job.damping, &ranks))
}

/// A step contracts by the damping, so the distance from the fixed point is at most the distance
/// that one more step moves, over `1 - damping`.
pub fn fixed_point(rows: Rows, job: &Job, ranks: &[f64]) -> Verdict {
    let next = pagerank_step(rows, job.damping, ranks);
    let moved: f64 = next.iter().zip(ranks).map(|(a, b)| (a - b).abs()).sum();
    at_most("the residual in L1", moved, job.tolerance * (1.0 - job.damping) + ROUNDING / 100.0)
}

pub fn katz(rows: Rows, job: &Job, scores: &[f64]) -> Verdict {
    let rows = rows.unweighted();
    let most_in_arcs = || received(rows, |_| 1.0).iter().fold(1.0f64, |a, &b| a.max(b));
    let alpha = job.alpha.unwrap_or_else(|| 0.85 / most_in_arcs());
    let sums = received(rows, |u| scores[u]);
    residuals(job, scores, |v| 1.0 + alpha * sums[v])
}

/// `adsorption` divides by the sum of the weights into each vertex.
pub fn has_finite_in_weights(rows: Rows) -> Verdict {
    if (rows.shape.max_weight * rows.vertices() as f64).is_finite() {
        return Ok(());
    }
    received(rows, |_| 1.0).iter().position(|sum| sum.is_infinite()).map_or(Ok(()), |v| {
        Err(format!(
            "overflows: the weights into index {v} add up to over 1.8e308; scale them down"
        ))
    })
}

pub fn adsorption(rows: Rows, job: &Job, scores: &[f64]) -> Verdict {
    let (weights, sums) = (received(rows, |_| 1.0), received(rows, |u| scores[u]));
    residuals(job, scores, |v| {
        let mean = if weights[v] > 0.0 { sums[v] / weights[v] } else { 0.0 };
        (1.0 - job.damping) * random::unit(job.seed, v as u64) + job.damping * mean
    })
}

/// A negative solution is that of a series that diverges, so it is refused too.
fn residuals(job: &Job, scores: &[f64], next: impl Fn(usize) -> f64) -> Verdict {
    let is_settled = |v: usize| {
        let allowed = job.tolerance + ROUNDING * scores[v];
        (0.0..f64::INFINITY).contains(&scores[v]) && (next(v) - scores[v]).abs() <= allowed
    };
    match (0..scores.len()).find(|&v| !is_settled(v)) {
        Some(v) => Err(format!(
            "the value at index {v} is {}, but its in-arcs give {}",
            scores[v],
            next(v)
        )),
        None => Ok(()),
    }
}
