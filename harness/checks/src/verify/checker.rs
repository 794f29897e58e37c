//! Which check each workload gets.

use std::sync::{Arc, Mutex, OnceLock};

use cachewalk_engines::graph::{ArcBlock, Shape, Vertex};
use cachewalk_engines::workload::{Job, Kind, Output, Precision, Values};

use super::rows::{OwnedRows, Rows};
use super::verdict::{Verdict, at_most, compare, expect_count};
use super::{
    Expected, Summary, betweenness, factors, linear, local, neighbourhoods, paths, structure,
    summaries,
};

/// Results that were costly to work out.
struct Memo<K, V>(Mutex<Vec<(K, V)>>);

impl<K: PartialEq, V: Clone> Memo<K, V> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn get(&self, key: K, work_out: impl FnOnce() -> V) -> V {
        let kept = || self.0.lock().expect("no check panics");
        if let Some((_, value)) = kept().iter().find(|(other, _)| *other == key) {
            return value.clone();
        }
        let value = work_out();
        kept().push((key, value.clone()));
        value
    }
}

/// Checks answers on one graph, and keeps the references that were costly to work out.
pub struct Checker<'g> {
    rows: Rows<'g>,
    undirected: OnceLock<OwnedRows>,
    references: Memo<Job, Arc<Vec<f64>>>,
    scores: Memo<Job, Result<Arc<Vec<f64>>, String>>,
    /// By source, whether floating point holds the distances.
    searches: Memo<Vertex, Verdict>,
    pushes: Mutex<local::Residuals>,
    summaries: Memo<(Job, Summary), f64>,
    triangles: OnceLock<(u64, Vec<f64>)>,
    expected: Vec<&'g Expected>,
}

impl<'g> Checker<'g> {
    /// `rows` is the whole graph.
    pub fn new(shape: Shape, rows: ArcBlock<'g>) -> Self {
        Self {
            rows: Rows { shape, block: rows },
            undirected: OnceLock::new(),
            references: Memo::new(),
            scores: Memo::new(),
            searches: Memo::new(),
            pushes: Mutex::default(),
            summaries: Memo::new(),
            triangles: OnceLock::new(),
            expected: Vec::new(),
        }
    }

    /// Also holds answers against those that came with the graph.
    #[must_use]
    pub fn expecting(self, expected: impl Iterator<Item = &'g Expected>) -> Self {
        Self { expected: expected.collect(), ..self }
    }

    /// Checks a restored output of a job that is valid for the graph. Where the job
    /// [has no answer](Self::has_answer), none passes.
    pub fn check(&self, job: &Job, output: &Output) -> Verdict {
        self.has_answer(job)?;
        self.check_by_definition(job, output)?;
        self.expected.iter().filter(|it| it.job == *job).try_for_each(|it| it.check(output))
    }

    fn check_by_definition(&self, job: &Job, output: &Output) -> Verdict {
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
            (Kind::Cdlp, Output::Labels(labels)) => {
                expect_count("labels", labels.len(), rows.vertices())?;
                let expected =
                    self.reference(job, || neighbourhoods::communities(rows, job.iterations));
                compare(|v| labels[v].into(), &expected, |_| 0.0)
            }
            (Kind::Triangles, &Output::Count(count)) => {
                expect_count("triangles", count as usize, self.triangles().0 as usize)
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
            (Kind::Lcc, _) => compare(value, &self.triangles().1, |share| 1e-9 * share),
            (Kind::Bc, _) => compare(value, &self.scores(job)?, |score| 1e-6 * score + 1e-12),
            _ => Err(wrong_form(job)),
        }
    }

    /// Fails where a valid job has no answer in floating point, so that no engine is to blame.
    pub fn has_answer(&self, job: &Job) -> Verdict {
        let rows = self.rows;
        let search = |&source: &Vertex| {
            self.searches.get(source, || paths::exact_dijkstra(rows, source as usize).map(drop))
        };
        let verdict = match job.kind {
            Kind::Sssp | Kind::Landmarks if paths::may_lose_distances(rows) => {
                job.sources.iter().try_for_each(search)
            }
            Kind::Bc => self.scores(job).map(drop),
            Kind::Adsorption => linear::has_finite_in_weights(rows),
            Kind::Cf => factors::fit_single_precision(self.undirected(), job),
            _ => Ok(()),
        };
        verdict.map_err(|cause| format!("`{}` {cause}", job.kind))
    }

    /// Checks a summary that fits the job.
    pub fn check_summary(&self, job: &Job, summary: Summary, found: f64) -> Verdict {
        if summary == Summary::GreatestDistance {
            self.has_answer(job)?;
        }
        let labels =
            || self.reference(&Job::new(Kind::Wcc, &[]), || structure::components(self.rows));
        let work_out =
            || summaries::work_out(summary, self.rows, job, labels, || self.triangles().0);
        let expected = self.summaries.get((job.clone(), summary), work_out);
        let allowed = if expected.fract() == 0.0 { 0.0 } else { 1e-4 * expected };
        match (found - expected).abs() <= allowed {
            true => Ok(()),
            false => Err(format!("the {} is {found}, not {expected}", summary.name())),
        }
    }

    fn triangles(&self) -> &(u64, Vec<f64>) {
        self.triangles.get_or_init(|| neighbourhoods::triangles(self.rows))
    }

    fn scores(&self, job: &Job) -> Result<Arc<Vec<f64>>, String> {
        self.scores.get(job.clone(), || betweenness::scores(self.rows, job).map(Arc::new))
    }

    fn undirected(&self) -> Rows<'_> {
        match self.rows.shape.directed {
            true => self.undirected.get_or_init(|| OwnedRows::undirected(self.rows)).rows(),
            false => self.rows,
        }
    }

    fn reference(&self, job: &Job, work_out: impl FnOnce() -> Vec<f64>) -> Arc<Vec<f64>> {
        let mut job = job.clone();
        (job.precision, job.trial) = (Precision::F64, 0);
        self.references.get(job, || Arc::new(work_out()))
    }
}

fn wrong_form(job: &Job) -> String {
    format!("the output does not have the form of an answer to `{}`", job.kind)
}
