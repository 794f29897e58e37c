//! One number that stands for an answer, for programs that print no more.

use cachewalk_engines::workload::{Job, Kind};

use super::{Checker, Rows, Verdict, paths, structure};

/// What can be printed in place of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    /// The source included.
    Reached,
    Components,
    /// Among the vertices that are reached.
    GreatestDistance,
}

impl Summary {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reached => "number of vertices reached",
            Self::Components => "number of components",
            Self::GreatestDistance => "greatest distance",
        }
    }

    pub fn fits(self, kind: Kind) -> bool {
        match self {
            Self::Components => kind == Kind::Wcc,
            _ => matches!(kind, Kind::Bfs | Kind::Sssp),
        }
    }
}

impl Checker<'_> {
    /// Checks a summary that fits the job.
    pub fn check_summary(&self, job: &Job, summary: Summary, found: f64) -> Verdict {
        let kept = || self.summaries.lock().expect("no check panics");
        let known = kept().iter().find(|it| it.0 == *job && it.1 == summary).map(|it| it.2);
        let expected = known.unwrap_or_else(|| self.summarise(job, summary));
        kept().extend(known.is_none().then(|| (job.clone(), summary, expected)));
        let allowed = if expected.fract() == 0.0 { 0.0 } else { 1e-4 * expected };
        match (found - expected).abs() <= allowed {
            true => Ok(()),
            false => Err(format!("the {} is {found}, not {expected}", summary.name())),
        }
    }

    fn summarise(&self, job: &Job, summary: Summary) -> f64 {
        let rows = if job.kind == Kind::Bfs { self.rows.unweighted() } else { self.rows };
        let labels = || self.reference(&Job::new(Kind::Wcc, &[]), || structure::components(rows));
        let source = || job.sources[0] as usize;
        match summary {
            Summary::Components => {
                labels().iter().enumerate().filter(|&(v, &label)| label == v as f64).count() as f64
            }
            Summary::Reached if rows.shape.directed => reached(rows, source()) as f64,
            Summary::Reached => {
                let labels = labels();
                labels.iter().filter(|&&label| label == labels[source()]).count() as f64
            }
            Summary::GreatestDistance => {
                let (distances, order) = paths::dijkstra(rows, source());
                order.last().map_or(0.0, |&v| distances[v])
            }
        }
    }
}

fn reached(rows: Rows, source: usize) -> usize {
    let (mut seen, mut stack) = (vec![false; rows.vertices()], vec![source as u32]);
    seen[source] = true;
    while let Some(u) = stack.pop() {
        let neighbors = rows.neighbors(u as usize).iter();
        stack.extend(neighbors.filter(|&&v| !std::mem::replace(&mut seen[v as usize], true)));
    }
    seen.into_iter().filter(|&is_seen| is_seen).count()
}
