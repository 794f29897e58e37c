//! `cf`, against the same steps taken in `f64` on the undirected graph.

use cachewalk_engines::random;
use cachewalk_engines::workload::Job;
use rayon::prelude::*;

use super::{Rows, Verdict, at_most, compare};

fn greatest_rating(rows: Rows) -> f64 {
    let greatest = rows.shape.min_weight.abs().max(rows.shape.max_weight.abs());
    if greatest > 0.0 { greatest } else { 1.0 }
}

/// The bound on a starting factor.
fn scale(rows: Rows, job: &Job) -> f64 {
    (greatest_rating(rows) / job.factors as f64).sqrt()
}

/// A gradient adds up an error times a factor for each neighbour, and engines do so in `f32`.
pub fn fit_single_precision(rows: Rows, job: &Job) -> Verdict {
    let (rating, degree) =
        (greatest_rating(rows), (0..rows.vertices()).map(|v| rows.degree(v)).max());
    match rating * scale(rows, job) * degree.unwrap_or(0) as f64 > f32::MAX.into() {
        true => {
            Err(format!("overflows single precision with a rating of {rating:e}: scale them down"))
        }
        false => Ok(()),
    }
}

fn start(rows: Rows, job: &Job) -> Vec<f64> {
    let (count, scale) = ((rows.vertices() * job.factors) as u64, scale(rows, job));
    (0..count).map(|i| scale * random::unit(job.seed, i)).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn run(rows: Rows, job: &Job) -> Vec<f64> {
    let width = job.factors;
    (0..job.iterations).fold(start(rows, job), |factors, _| {
        let of = |v: usize| &factors[v * width..][..width];
        let mut next = vec![0.0; factors.len()];
        next.par_chunks_mut(width).enumerate().for_each(|(v, next)| {
            for (u, rating) in rows.arcs(v) {
                let error = rating - dot(of(u), of(v));
                next.iter_mut().zip(of(u)).for_each(|(sum, x)| *sum += error * x);
            }
            let divisor = greatest_rating(rows) * rows.degree(v).max(1) as f64;
            for (sum, x) in next.iter_mut().zip(of(v)) {
                *sum = x + job.step * (*sum / divisor - job.regularization * x);
            }
        });
        next
    })
}

fn squared_error(rows: Rows, width: usize, factors: &[f64]) -> f64 {
    let of = |v: usize| &factors[v * width..][..width];
    let errors = |v| rows.arcs(v).map(|(u, r)| (r - dot(of(u), of(v))).powi(2)).sum::<f64>();
    (0..rows.vertices()).into_par_iter().map(errors).sum()
}

/// The error must fall wherever the right steps clearly lower it. Some parameters do not.
pub fn check(rows: Rows, job: &Job, found: &[f32], expected: &[f64]) -> Verdict {
    let found: Vec<f64> = found.iter().map(|&x| x.into()).collect();
    let scale = scale(rows, job);
    compare(|i| found[i], expected, |x| 1e-3 * x.abs().max(scale))?;
    let error = |factors: &[f64]| squared_error(rows, job.factors, factors);
    let before = error(&start(rows, job));
    if error(&found) < before || error(expected) >= 0.9999 * before {
        return Ok(());
    }
    at_most("the squared error", error(&found), before.next_down())
}
