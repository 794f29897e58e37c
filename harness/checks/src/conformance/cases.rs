//! The cases of the suite: a graph, lists of jobs, and sometimes answers known beforehand.

use cachewalk_engines::graph::{Graph, Vertex};
use cachewalk_engines::workload::{Job, Kind, Sources};

use super::graphs;
use crate::verify::Expected;

pub struct Case {
    pub name: String,
    pub graph: Graph,
    /// Each list is submitted together.
    pub lists: Vec<Vec<Job>>,
    /// For the first lists, the answer of their one job, to within `tolerance` relative.
    pub known: Vec<Vec<f64>>,
    pub tolerance: f64,
    pub expected: Option<Expected>,
}

impl Case {
    pub fn new(name: &str, graph: Graph, mut lists: Vec<Vec<Job>>) -> Self {
        for list in &mut lists {
            list.retain(|job| job.validate(&graph.shape()).is_ok());
        }
        Self {
            name: name.to_owned(),
            graph,
            lists,
            known: Vec::new(),
            tolerance: 0.0,
            expected: None,
        }
    }

    pub fn known(name: &str, graph: Graph, answers: Vec<(Job, Vec<f64>)>, tolerance: f64) -> Self {
        let (lists, known) = answers.into_iter().map(|(job, values)| (vec![job], values)).unzip();
        Self { name: name.to_owned(), graph, lists, known, tolerance, expected: None }
    }
}

/// A job with `key=value` parameters.
pub fn job(kind: Kind, sources: &[Vertex], parameters: &str) -> Job {
    let mut job = Job::new(kind, sources);
    for (key, value) in parameters.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        job.set(key, value).expect("the suite's parameters are valid");
    }
    job
}

/// One kind alone or in a batch, with parameters that keep the suite quick.
fn jobs_of(kind: Kind, sources: &[Vertex]) -> Vec<Job> {
    let parameters = match kind {
        Kind::PageRank => "iterations=6",
        Kind::PageRankDelta | Kind::Adsorption => "damping=0.5 tolerance=1e-4",
        Kind::Ppr | Kind::Ncp => "epsilon=1e-4",
        Kind::Cf => "iterations=2 factors=8",
        _ => "",
    };
    match kind.sources() {
        Sources::None => vec![job(kind, &[], parameters)],
        Sources::One => sources.iter().map(|&source| job(kind, &[source], parameters)).collect(),
        Sources::Many => vec![job(kind, sources, parameters)],
    }
}

/// Every kind alone, in batches and in a mix, on the random and the awkward graphs.
pub fn general(kinds: &[Kind]) -> Vec<Case> {
    let case = |(place, (name, graph)): (usize, (&str, Graph))| {
        // The last vertex of a random graph is isolated, and one source is repeated.
        let last = graph.vertices() as Vertex - 1;
        let batch = [0, last / 3, last, 0];
        let mut lists: Vec<_> = kinds.iter().map(|&kind| jobs_of(kind, &batch)).collect();
        lists.extend([Kind::Bfs, Kind::Sssp, Kind::Bc].map(|kind| jobs_of(kind, &[last / 7])));
        lists.push(vec![job(Kind::PageRank, &[], "precision=f32 iterations=3 damping=0.9")]);
        lists.push(vec![job(Kind::Bc, &batch, "weighted=true")]);
        let mixable = kinds.iter().filter(|kind| !kind.follows_ids());
        lists.push(mixable.flat_map(|&kind| jobs_of(kind, &[last / 2])).collect());
        if place == 0 || name == "a grid" {
            let many: Vec<_> = (0..70).map(|i| i * 5 % last).collect();
            lists.extend([Kind::Bfs, Kind::Sssp, Kind::Bc].map(|kind| jobs_of(kind, &many)));
            lists.push(vec![job(Kind::PageRank, &[], "iterations=0")]);
            lists.push(vec![job(Kind::PageRankDelta, &[], "")]);
            lists.push(vec![job(Kind::Cf, &[], "factors=19")]);
        }
        Case::new(name, graph, lists)
    };
    graphs::small().into_iter().enumerate().map(case).collect()
}

/// Tens of thousands of rounds that each do almost nothing.
pub fn long_path() -> Case {
    let (graph, middle) = graphs::long_path(100_000);
    let kinds = [Kind::Bfs, Kind::Sssp, Kind::Wcc, Kind::PageRank, Kind::Bc, Kind::Dfs];
    Case::new("a 100,000-vertex path", graph, kinds.map(|kind| jobs_of(kind, &[middle])).into())
}

/// Answers in closed form, which test the checks as much as the engines.
pub fn closed_forms() -> Vec<Case> {
    const N: u32 = 50;
    let n = f64::from(N);
    let each = |value: &dyn Fn(f64) -> f64| (0..N).map(|v| value(v.into())).collect::<Vec<_>>();
    let tight = "tolerance=1e-10";
    let everyone: Vec<_> = (0..N).collect();

    let ring = graphs::build(N, true, (0..N).map(|v| (v, (v + 1) % N, 7u32)));
    let on_ring = vec![
        (job(Kind::Bfs, &[0], ""), each(&|v| v)),
        (job(Kind::Sssp, &[0], ""), each(&|v| 7.0 * v)),
        (job(Kind::Sswp, &[0], ""), each(&|v| if v == 0.0 { f64::INFINITY } else { 7.0 })),
        (job(Kind::Wcc, &[], ""), each(&|_| 0.0)),
        (job(Kind::KCore, &[], ""), each(&|_| 2.0)),
        (job(Kind::PageRank, &[], ""), each(&|_| 1.0 / n)),
        (job(Kind::Katz, &[], "alpha=0.5 tolerance=1e-10"), each(&|_| 2.0)),
        (job(Kind::Bc, &everyone, ""), each(&|_| (n - 1.0) * (n - 2.0) / 2.0)),
    ];

    let star = graphs::build(N, false, (1..N).map(|v| (0, v, ())));
    let hub = (0.15 / n + 0.85) / 1.85;
    let hub_or = |at_hub: f64, at_leaf: f64| each(&|v| if v == 0.0 { at_hub } else { at_leaf });
    let on_star = vec![
        (job(Kind::PageRankDelta, &[], tight), hub_or(hub, (1.0 - hub) / (n - 1.0))),
        (job(Kind::Bc, &everyone, ""), hub_or((n - 1.0) * (n - 2.0), 0.0)),
        (job(Kind::KCore, &[], ""), hub_or(1.0, 1.0)),
        (job(Kind::Cdlp, &[], "iterations=4"), hub_or(0.0, 1.0)),
    ];

    let steps = (0..81).map(|v| f64::from(v / 9 + v % 9));
    let on_grid = vec![
        (job(Kind::Bfs, &[0], ""), steps.clone().collect()),
        (job(Kind::Sssp, &[0], ""), steps.map(|steps| 3.0 * steps).collect()),
    ];
    // Every arc of a transitive tournament is there one way only.
    let tournament = graphs::build(N, true, (0..N).flat_map(|u| (0..u).map(move |v| (u, v, ()))));
    let on_tournament = vec![
        (job(Kind::Triangles, &[], ""), vec![n * (n - 1.0) * (n - 2.0) / 6.0]),
        (job(Kind::Lcc, &[], ""), each(&|_| 0.5)),
        (job(Kind::Cdlp, &[], "iterations=1"), hub_or(1.0, 0.0)),
    ];
    vec![
        Case::known("a tournament", tournament, on_tournament, 1e-12),
        Case::known("a ring", ring, on_ring, 1e-7),
        Case::known("a small star", star, on_star, 1e-7),
        Case::known("an even grid", graphs::grid(9, |_| 3), on_grid, 0.0),
    ]
}
