//! Runs one job on a named engine, and compares the answer with `serial`'s.

use std::sync::Arc;

use cachewalk_engines::graph::Graph;
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind, Output};
use cachewalk_engines::{Caches, Input, Instance, Registry, Resources, Work};

pub struct Driver {
    graph: Graph,
    job: Job,
    resources: Resources,
    expected: Vec<f64>,
}

impl Driver {
    pub fn new(graph: &Graph, job: Job, threads: usize) -> Self {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let resources = Resources::new(Arc::new(pool), Caches::new(1 << 10, 4 << 10, 16 << 10));
        let mut driver = Self { graph: graph.clone(), job, resources, expected: Vec::new() };
        driver.expected = driver.solve("serial", "").0;
        driver
    }

    /// Each vertex's value, and the work with the layout.
    pub fn solve(&self, engine: &str, pairs: &str) -> (Vec<f64>, Work) {
        let (registry, input) = (Registry::builtin(), Input::Memory(self.graph.clone()));
        let engine = registry.get(engine).unwrap();
        let options = Options::parse(&engine.describe().options, pairs).unwrap();
        let jobs = std::slice::from_ref(&self.job);
        let mut instance =
            Instance::prepare(engine, input, jobs, &options, &self.resources).unwrap();
        let mut outcome = instance.solve(true).unwrap();
        outcome.work.merge(instance.layout().clone());
        let values = match outcome.outputs.remove(0) {
            Output::PerVertex(values) => (0..values.len()).map(|v| values.real(v)).collect(),
            Output::Components(labels) => labels.iter().map(|&label| label.into()).collect(),
            other => panic!("not a value for each vertex: {other:?}"),
        };
        (values, outcome.work)
    }

    /// The work of a run whose answer is right.
    pub fn check(&self, engine: &str, pairs: &str) -> Work {
        let (values, work) = self.solve(engine, pairs);
        assert_eq!(values.len(), self.expected.len());
        let kind = self.job.kind;
        // A relative tolerance would let large labels and depths be off by one.
        let is_whole = matches!(kind, Kind::Bfs | Kind::Wcc | Kind::KCore);
        for (v, (&found, &expected)) in values.iter().zip(&self.expected).enumerate() {
            let is_close = !is_whole && (found / expected - 1.0).abs() < 1e-4;
            assert!(
                found == expected || is_close,
                "{kind} [{pairs}] at {v}: {found}, not {expected}"
            );
        }
        work
    }
}
