//! Checks of answers. They share no kernel with any engine: each reads the graph's rows itself, and
//! either tests a certificate or works the answer out again in the plainest way.

mod betweenness;
mod factors;
mod linear;
mod local;
mod paths;
mod rows;
mod structure;
mod summaries;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock};

use cachewalk_engines::graph::{ArcBlock, Shape};
use cachewalk_engines::workload::{Job, Kind, Output, Precision, Values};
use rows::{OwnedRows, Rows};
pub use summaries::Summary;

/// What is wrong with an answer. Vertices are named by their index, from 0 in ascending id.
type Verdict = Result<(), String>;

/// Checks answers on one graph, and keeps the references that were costly to work out.
pub struct Checker<'g> {
    rows: Rows<'g>,
    undirected: OnceLock<OwnedRows>,
    references: Mutex<Vec<(Job, Arc<Vec<f64>>)>>,
    pushes: Mutex<local::Residuals>,
    summaries: Mutex<Vec<(Job, Summary, f64)>>,
}

impl<'g> Checker<'g> {
    /// `rows` is the whole graph.
    pub fn new(shape: Shape, rows: ArcBlock<'g>) -> Self {
        Self {
            rows: Rows { shape, block: rows },
            undirected: OnceLock::new(),
            references: Mutex::default(),
            pushes: Mutex::default(),
            summaries: Mutex::default(),
        }
    }

    /// Checks a restored output of a job that is valid for the graph.
    pub fn check(&self, job: &Job, output: &Output) -> Verdict {
        let rows = self.rows;
        let residuals = || self.pushes.lock().expect("no check panics");
        match (job.kind, output) {
            (Kind::Custom(custom), _) => (custom.check)(rows.block, job, output),
            (_, Output::PerVertex(values)) => self.check_values(job, values),
            (Kind::Wcc, Output::Components(labels)) => {
                expect_count("labels", labels.len(), rows.vertices())?;
                let expected = self.reference(job, || structure::components(rows));
                compare(|v| labels[v].into(), &expected, |_| 0.0)
            }
            (Kind::Ppr, Output::Push(push)) => residuals().check(rows, job, job.sources[0], push),
            (Kind::Walk, Output::Visits(visits)) => local::walk(rows, job, visits),
            (Kind::Dfs, Output::Visits(visits)) => local::preorder(rows, job.sources[0], visits),
            (Kind::Cf, Output::Factors { width, values }) => {
                expect_count("factors a vertex", *width, job.factors)?;
                expect_count("factors", values.len(), rows.vertices() * width)?;
                let rows = self.undirected();
                factors::check(rows, job, values, &self.reference(job, || factors::run(rows, job)))
            }
            (Kind::Landmarks, Output::Landmarks(labels)) => {
                expect_count("labels", labels.len(), job.sources.len())?;
                job.sources.iter().zip(labels).try_for_each(|(&source, distances)| {
                    expect_count("distances", distances.len(), rows.vertices())?;
                    paths::distances(rows, source, distances)
                        .map_err(|cause| format!("from the landmark at index {source}: {cause}"))
                })
            }
            (Kind::Ncp, Output::Profile { pushes, clusters }) => {
                expect_count("pushes", pushes.len(), job.sources.len())?;
                let (rows, mut residuals) = (self.undirected(), residuals());
                let mut queries = job.sources.iter().zip(pushes);
                queries.try_for_each(|(&source, push)| residuals.check(rows, job, source, push))?;
                local::profile(rows, pushes, clusters)
            }
            _ => Err(wrong_form(job)),
        }
    }

    fn check_values(&self, job: &Job, values: &Values) -> Verdict {
        let rows = self.rows;
        expect_count("values", values.len(), rows.vertices())?;
        let value = |v| values.real(v);
        let ranks = || self.reference(job, || linear::pagerank(rows, job));
        match (job.kind, values) {
            (Kind::Bfs, _) => paths::distances(rows.unweighted(), job.sources[0], values),
            (Kind::Sssp, _) => paths::distances(rows, job.sources[0], values),
            (Kind::Sswp, _) => paths::widths(rows, job.sources[0], values),
            (Kind::PageRank, Values::F64(_)) if job.precision == Precision::F64 => {
                compare(value, &ranks(), |rank| 1e-9 * rank)
            }
            (Kind::PageRank, Values::F32(_)) if job.precision == Precision::F32 => {
                let distance = ranks().iter().enumerate().map(|(v, x)| (value(v) - x).abs()).sum();
                at_most("the L1 distance from the right ranks", distance, 1e-4)
            }
            (Kind::PageRankDelta, Values::F64(ranks)) => linear::fixed_point(rows, job, ranks),
            (Kind::Katz, Values::F64(scores)) => linear::katz(rows, job, scores),
            (Kind::Adsorption, Values::F64(scores)) => linear::adsorption(rows, job, scores),
            (Kind::KCore, _) => {
                compare(value, &self.reference(job, || structure::cores(self.undirected())), |_| {
                    0.0
                })
            }
            (Kind::Bc, _) => {
                self.has_answer(job)?;
                let expected = self.reference(job, || betweenness::scores(rows, job));
                compare(value, &expected, |score| 1e-6 * score + 1e-12)
            }
            _ => Err(wrong_form(job)),
        }
    }

    /// Fails where a valid job has no answer in floating point, so that no engine is to blame.
    pub fn has_answer(&self, job: &Job) -> Verdict {
        let scores = || self.reference(job, || betweenness::scores(self.rows, job));
        if job.kind == Kind::Bc && scores().iter().any(|score| !score.is_finite()) {
            return Err("`bc` cannot count the shortest paths: there are more than 1e597".into());
        }
        Ok(())
    }

    fn undirected(&self) -> Rows<'_> {
        match self.rows.shape.directed {
            true => self.undirected.get_or_init(|| OwnedRows::undirected(self.rows)).rows(),
            false => self.rows,
        }
    }

    fn reference(&self, job: &Job, work_out: impl FnOnce() -> Vec<f64>) -> Arc<Vec<f64>> {
        let mut job = job.clone();
        job.precision = Precision::F64;
        let kept = || self.references.lock().expect("no check panics");
        if let Some((_, reference)) = kept().iter().find(|(other, _)| *other == job) {
            return reference.clone();
        }
        let reference = Arc::new(work_out());
        kept().push((job, reference.clone()));
        reference
    }
}

fn wrong_form(job: &Job) -> String {
    format!("the output does not have the form of an answer to `{}`", job.kind)
}

fn expect_count(what: &str, found: usize, expected: usize) -> Verdict {
    if found == expected { Ok(()) } else { Err(format!("{found} {what}, not {expected}")) }
}

/// Fails on NaN too.
fn at_most(what: &str, found: f64, limit: f64) -> Verdict {
    if found <= limit { Ok(()) } else { Err(format!("{what} is {found:e}, above {limit:e}")) }
}

/// Every value must be within `allowed(expected)` of the expected one. Infinities must be equal.
pub fn compare(
    found: impl Fn(usize) -> f64,
    expected: &[f64],
    allowed: impl Fn(f64) -> f64,
) -> Verdict {
    let is_close = |x: f64, y: f64| x == y || (y.is_finite() && (x - y).abs() <= allowed(y));
    match (0..expected.len()).find(|&v| !is_close(found(v), expected[v])) {
        Some(v) => Err(format!("the value at index {v} is {}, not {}", found(v), expected[v])),
        None => Ok(()),
    }
}
