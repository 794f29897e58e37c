//! The mechanisms of the `graphso` engine, each seen through what it reports.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cachewalk_engines::graph::{ArcBlock, ArcSource, Graph, Shape, Vertex};
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind, Output, Values};
use cachewalk_engines::{
    Caches, Error, Input, Instance, Registry, Resources, Result, Work, random,
};

const VERTICES: u32 = 4096;

fn resources(threads: usize) -> Resources {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    Resources::new(Arc::new(pool), Caches::new(32 << 10, 1 << 20, 8 << 20))
}

fn prepare(
    engine: &str,
    input: Input,
    jobs: &[Job],
    pairs: &str,
    on: &Resources,
) -> Result<Instance> {
    let registry = Registry::builtin();
    let engine = registry.get(engine).unwrap();
    let options = Options::parse(&engine.describe().options, pairs).unwrap();
    Instance::prepare(engine, input, jobs, &options, on)
}

/// Runs the jobs with detail, compares the answers with `serial`'s, and returns all that is reported.
fn checked(graph: &Graph, jobs: &[Job], pairs: &str, on: &Resources) -> Work {
    let mut instance = prepare("graphso", stream(graph), jobs, pairs, on).unwrap();
    let mut outcome = instance.solve(true).unwrap();
    let mut serial = prepare("serial", Input::Memory(graph.clone()), jobs, "", on).unwrap();
    assert_eq!(outcome.outputs.len(), jobs.len());
    for (found, expected) in outcome.outputs.iter().zip(serial.solve(false).unwrap().outputs) {
        if let (Output::PerVertex(Values::F64(found)), Output::PerVertex(Values::F64(expected))) =
            (found, &expected)
        {
            let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * b;
            assert!(found.iter().zip(expected.iter()).all(close), "{pairs}");
        } else {
            assert!(*found == expected, "{pairs}");
        }
    }
    outcome.work.merge(instance.layout().clone());
    outcome.work
}

fn stream(graph: &Graph) -> Input {
    Input::Stream(Arc::new(graph.clone()))
}

/// A directed ring on which each vertex leads to `degree` of the next `reach`.
fn ring(degree: u32, reach: u32) -> Graph {
    let edge = |i: u32| {
        let draw = |seed, bound: u32| random::below(seed, i.into(), bound.into()) as u32;
        (i / degree, (i / degree + 1 + draw(1, reach)) % VERTICES, 1 + draw(2, 19))
    };
    let edges: Vec<_> = (0..VERTICES * degree).map(edge).collect();
    Graph::from_edges(VERTICES as usize, true, &edges).unwrap().0
}

fn pagerank(iterations: u32) -> Job {
    let mut job = Job::new(Kind::PageRank, &[]);
    job.iterations = iterations;
    job
}

fn four_jobs() -> [Job; 4] {
    [
        pagerank(6),
        Job::new(Kind::Wcc, &[]),
        Job::new(Kind::Sssp, &[7]),
        Job::new(Kind::Bfs, &[2500]),
    ]
}

#[test]
fn each_mode_reads_less_than_the_last_where_there_is_locality() {
    let (graph, on) = (ring(24, 128), resources(2));
    let jobs = [100, 300, 2100, 2300].map(|source| Job::new(Kind::Bfs, &[source]));
    let [separate, shared, unbuffered, buffered] =
        ["mode=separate", "mode=shared", "buffer=0", "buffer=0.25"]
            .map(|mode| checked(&graph, &jobs, &format!("chunk=16KiB {mode}"), &on).values);
    assert!(shared["bytes_read"] < 0.8 * separate["bytes_read"]);
    assert!(unbuffered["bytes_read"] < 0.5 * shared["bytes_read"]);
    assert!(unbuffered["active_share"] > 2.0 * shared["active_share"]);
    assert_eq!(unbuffered["bytes_streamed"], buffered["bytes_streamed"]);
    assert_eq!((shared["buffer_hits"], unbuffered["buffer_hits"]), (0.0, 0.0));
    assert_eq!(buffered["buffer_hits"], buffered["chunks_streamed"] - buffered["chunks"]);
}

#[test]
fn jobs_that_want_everything_share_every_read() {
    let (graph, on, jobs) = (ring(8, VERTICES), resources(2), [pagerank(3), pagerank(3)]);
    for (mode, passes) in [("separate", 6.0), ("shared", 3.0), ("graphso", 3.0)] {
        let work = checked(&graph, &jobs, &format!("chunk=8KiB buffer=0 mode={mode}"), &on);
        let edge_bytes = 8.0 * graph.shape().arcs as f64;
        assert_eq!(work.values["edge_bytes"], edge_bytes, "unused weights are not stored");
        assert_eq!(work.values["bytes_streamed"], passes * edge_bytes);
        assert_eq!(work.series["job_bytes_read"], [3.0 * edge_bytes; 2]);
        assert_eq!(work.values["active_share"], 1.0);
    }
}

#[test]
fn a_job_joins_when_the_one_before_has_run_its_iterations() {
    let (graph, on, jobs) = (ring(4, VERTICES), resources(2), [4, 4, 4].map(pagerank));
    for (stagger, passes) in [(0, 4.0), (1, 6.0), (3, 10.0), (99, 12.0)] {
        let work = checked(&graph, &jobs, &format!("stagger={stagger}"), &on).values;
        assert_eq!(work["bytes_streamed"], passes * work["edge_bytes"], "stagger {stagger}");
    }
}

#[test]
fn pagerank_stays_exact_while_other_jobs_delay_its_chunks() {
    let (graph, on) = (ring(8, 512), resources(1));
    let [free, lockstep] = ["false", "true"].map(|lockstep| {
        let pairs = format!("chunk=2KiB intervals=16 lockstep={lockstep}");
        checked(&graph, &four_jobs(), &pairs, &on).values["chunks_streamed"]
    });
    assert_ne!(free, lockstep, "chunks were delayed past other jobs' iterations");
}

#[test]
fn many_cores_divide_one_heavy_job() {
    let (graph, on) = (ring(32, VERTICES), resources(6));
    for layout in ["grid", "shards", "streams"] {
        let pairs = format!("layout={layout} intervals=1 chunk=512KiB");
        let work = checked(&graph, &four_jobs()[..1], &pairs, &on);
        assert_eq!(work.values["edges_visited"], 6.0 * graph.shape().arcs as f64);
        checked(&graph, &four_jobs()[1..], &pairs, &on);
    }
}

#[test]
fn components_follow_arcs_backwards_across_chunks() {
    // Only the last vertex leads to the first, and every other arc leads away from it too.
    let mut edges: Vec<_> = (1..VERTICES - 64).map(|v| (v, v + 64, ())).collect();
    edges.push((VERTICES - 1, 0, ()));
    let graph = Graph::from_edges(VERTICES as usize, true, &edges).unwrap().0;
    for layout in ["grid", "shards", "streams"] {
        let pairs = format!("layout={layout} chunk=256");
        checked(&graph, &[Job::new(Kind::Wcc, &[])], &pairs, &resources(2));
    }
}

#[test]
fn the_fallback_is_recorded_and_the_phases_fit_in_each_job() {
    let work = checked(&ring(8, 512), &four_jobs(), "direct=false", &resources(2));
    assert_ne!(work.notes["disk_access"], "direct");
    assert_eq!(work.values["blocking_reads"], work.values["reads"]);
    for job in 0..4 {
        let phases = ["access", "processing", "synchronisation", "management"];
        let parts = phases.map(|phase| work.series[&format!("job_{phase}_seconds")][job]);
        assert!(parts.iter().all(|&part| part > 0.0));
        assert!((parts.iter().sum::<f64>() - work.series["job_seconds"][job]).abs() < 1e-6);
    }
}

#[test]
fn detail_counts_each_level_of_a_search() {
    let edges: Vec<_> = (1..15).map(|v: Vertex| ((v - 1) / 2, v, ())).collect();
    let tree = Graph::from_edges(20, true, &edges).unwrap().0;
    let work = checked(&tree, &[Job::new(Kind::Bfs, &[0])], "chunk=8", &resources(1));
    assert_eq!(work.series["active_vertices"], [1.0, 2.0, 4.0, 8.0]);
    assert_eq!(work.series["updates_by_percentile"], [&[1.0; 15][..], &[0.0; 5]].concat());
}

#[test]
fn a_small_budget_is_refused_with_the_least_that_works() {
    let (graph, mut on) = (ring(8, VERTICES), resources(2));
    let mut refusal = |budget| {
        on.memory_budget = Some(budget);
        match prepare("graphso", stream(&graph), &four_jobs(), "", &on) {
            Err(Error::OverBudget { needed, budget: given }) if given == budget => Some(needed),
            other => other.map(|_| None).unwrap(),
        }
    };
    let needed = refusal(1000).unwrap();
    assert_eq!(refusal(needed - 1), Some(needed));
    assert_eq!(refusal(needed), None);
    checked(&graph, &four_jobs(), "", &on);
}

/// A graph whose second scan goes wrong.
struct Fickle {
    first: Graph,
    second: Option<Graph>,
    scans: AtomicUsize,
}

impl ArcSource for Fickle {
    fn shape(&self) -> Shape {
        self.first.shape()
    }

    fn scan(&self, visit: &mut dyn FnMut(ArcBlock<'_>) -> Result<()>) -> Result<()> {
        match (self.scans.fetch_add(1, Relaxed), &self.second) {
            (0, _) => self.first.scan(visit),
            (_, Some(second)) => second.scan(visit),
            (_, None) => self.first.scan(visit).and(Err(Error::BadInput("interrupted".into()))),
        }
    }
}

#[test]
fn a_failed_preparation_says_why_and_leaves_no_file() {
    let (folder, mut on) = (tempfile::tempdir().unwrap(), resources(2));
    on.scratch = Some(folder.path().to_owned());
    let jobs = [Job::new(Kind::Bfs, &[0])];
    let endings =
        [(None, "interrupted"), (Some(ring(3, 99)), "changed"), (Some(ring(9, 99)), "changed")];
    for (second, words) in endings {
        let fickle = Fickle { first: ring(6, 99), second, scans: AtomicUsize::new(0) };
        let error = prepare("graphso", Input::Stream(Arc::new(fickle)), &jobs, "", &on).err();
        assert!(error.unwrap().to_string().contains(words));
    }
    let mut live = prepare("graphso", Input::Memory(ring(6, 99)), &jobs, "", &on).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0, "nor would a killed process");
    live.solve(false).unwrap();

    on.scratch = Some(folder.path().join("absent"));
    let error = prepare("graphso", stream(&ring(1, 9)), &jobs, "", &on).err().unwrap();
    assert!(error.to_string().contains("absent"), "{error}");
}
