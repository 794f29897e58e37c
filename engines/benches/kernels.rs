//! The hot loops, each reached through the smallest job that spends its time there. Throughput is
//! in arcs of the graph for each job. The graphs overflow the cache that the engines are told of.

#[path = "../../harness/checks/tests/short_ligra/mod.rs"]
mod short_ligra;

use std::sync::Arc;
use std::time::Duration;

use cachewalk_engines::graph::Graph;
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_engines::{Caches, Input, Instance, Registry, Resources, VectorPath, random};
use criterion::{Criterion, SamplingMode, Throughput};

const SCALE: u32 = 20;
const EDGES: u64 = 8 << SCALE;
const GRID_SIDE: u32 = 512;
const QUERIES: u32 = 8;

/// A power-law graph whose hubs are scattered among the other vertices.
fn skewed() -> Graph {
    let rank = |i| (random::unit(1, i).powi(4) * f64::from(1 << SCALE)) as u32;
    let end = |i| rank(i).wrapping_mul(0x9e37_79b9) % (1 << SCALE);
    undirected(1 << SCALE, (0..EDGES).map(|i| (end(2 * i), end(2 * i + 1))))
}

/// A graph of high diameter, whose frontiers stay small.
fn grid() -> Graph {
    let vertices = GRID_SIDE * GRID_SIDE;
    let across = (0..vertices).filter(|v| v % GRID_SIDE > 0).map(|v| (v - 1, v));
    undirected(vertices as usize, across.chain((GRID_SIDE..vertices).map(|v| (v - GRID_SIDE, v))))
}

fn undirected(vertices: usize, edges: impl Iterator<Item = (u32, u32)>) -> Graph {
    let weighted = edges.zip(0..).map(|((u, v), i)| (u, v, 1 + random::below(2, i, 19) as u32));
    Graph::from_edges(vertices, false, &weighted.collect::<Vec<_>>()).expect("ends are in range").0
}

fn iterations(kind: Kind, count: &str) -> Job {
    let mut job = Job::new(kind, &[]);
    job.set("iterations", count).expect("the kind iterates");
    job
}

struct Bench {
    criterion: Criterion,
    resources: Resources,
}

#[derive(Clone, Copy)]
enum Phase {
    Prepare,
    Run,
}

impl Bench {
    /// Times each contender, written as an engine followed by its options.
    fn group(&mut self, name: &str, phase: Phase, graph: &Graph, job: Job, contenders: &[&str]) {
        self.batch(name, phase, graph, &[job], contenders);
    }

    /// As `group`, for jobs that run together.
    fn batch(
        &mut self,
        name: &str,
        phase: Phase,
        graph: &Graph,
        jobs: &[Job],
        contenders: &[&str],
    ) {
        let mut registry = Registry::builtin();
        registry.register(short_ligra::ShortLigra);
        let mut group = self.criterion.benchmark_group(name);
        group
            .throughput(Throughput::Elements(graph.shape().arcs * jobs.len() as u64))
            .sampling_mode(SamplingMode::Flat);
        for &contender in contenders {
            let (engine, setting) = contender.split_once(' ').unwrap_or((contender, ""));
            let engine = registry.get(engine).expect("the engine is registered");
            let options =
                Options::parse(&engine.describe().options, setting).expect("the options are valid");
            let prepare = || {
                Instance::prepare(
                    engine,
                    Input::Memory(graph.clone()),
                    jobs,
                    &options,
                    &self.resources,
                )
                .expect("the engine runs the job")
            };
            let mut instance = None;
            group.bench_function(contender, |bencher| match phase {
                Phase::Prepare => bencher.iter(prepare),
                Phase::Run => {
                    let instance = instance.get_or_insert_with(prepare);
                    bencher.iter(|| instance.run(false).expect("the job has an answer"));
                }
            });
        }
        group.finish();
    }
}

fn main() {
    let criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let pool = rayon::ThreadPoolBuilder::new().build().expect("threads can be started");
    let resources = Resources::new(Arc::new(pool), Caches::new(32 << 10, 512 << 10, 4 << 20));
    let (mut bench, skewed, grid) = (Bench { criterion, resources }, skewed(), grid());

    let gathers = [
        "segmented traversal=pull reorder=none",
        "segmented traversal=pull",
        "segmented reorder=none",
        "segmented",
        "segmented traversal=hilbert-merged",
        "segmented traversal=bound reorder=none",
        "syze vector=portable",
        "syze",
        "tuned",
    ];
    bench.group("pagerank step", Phase::Run, &skewed, iterations(Kind::PageRank, "1"), &gathers);

    // The same algorithms from inside the crate and from outside it.
    let twins = ["ligra", "short-ligra"];
    bench.group("public pagerank", Phase::Run, &skewed, iterations(Kind::PageRank, "5"), &twins);
    bench.group("public bfs", Phase::Run, &skewed, Job::new(Kind::Bfs, &[1]), &twins);
    bench.group("public bfs on a grid", Phase::Run, &grid, Job::new(Kind::Bfs, &[0]), &twins);

    let paths =
        VectorPath::available().into_iter().map(|path| format!("segmented vector={}", path.name()));
    let paths: Vec<_> = paths.collect();
    let gradients: Vec<_> = paths.iter().map(String::as_str).chain(["ligra"]).collect();
    bench.group("cf step", Phase::Run, &skewed, iterations(Kind::Cf, "1"), &gradients);

    let searches = [
        "serial",
        "ligra threshold=2",
        "ligra",
        "segmented bitvector=false",
        "segmented",
        "tuned runs=1",
    ];
    for kind in [Kind::Bfs, Kind::Bc] {
        bench.group(kind.name(), Phase::Run, &skewed, Job::new(kind, &[1]), &searches);
    }
    let engines =
        ["serial", "ligra", "ligra asynchronous=true", "segmented", "syze", "depgraph", "tuned"];
    bench.group("wcc", Phase::Run, &skewed, Job::new(Kind::Wcc, &[]), &engines);
    bench.group("sssp on a grid", Phase::Run, &grid, Job::new(Kind::Sssp, &[0]), &engines);

    let mut changes = Job::new(Kind::PageRankDelta, &[]);
    changes.set("tolerance", "0.01").expect("the kind has a tolerance");
    let chains = ["ligra asynchronous=true", "depgraph hub_index=false", "depgraph", "tuned"];
    bench.group("pagerank-delta on a grid", Phase::Run, &grid, changes, &chains);

    let queries = |kind: Kind, step: u32| -> Vec<Job> {
        (1..=QUERIES).map(|i| Job::new(kind, &[i * step])).collect()
    };
    let distances = queries(Kind::Sssp, GRID_SIDE * GRID_SIDE / (QUERIES + 1));
    let forks = ["forkgraph partitions=16 yield=none", "forkgraph partitions=16"];
    bench.batch("sssp batch on a grid", Phase::Run, &grid, &distances, &forks);
    let lanes = ["serial", "tuned strategy=contraction"];
    let distances: Vec<_> = distances.iter().cycle().take(32).cloned().collect();
    bench.batch("32 sssp on a grid", Phase::Run, &grid, &distances, &lanes);
    let levels: Vec<_> = (1..=64).map(|source| Job::new(Kind::Bfs, &[source])).collect();
    bench.batch(
        "64 bfs",
        Phase::Run,
        &skewed,
        &levels,
        &["tuned runs=1 multi_source=99", "tuned runs=1"],
    );
    let plain_and_tuned = ["serial", "tuned runs=1", "tuned"];
    bench.group("sswp", Phase::Run, &skewed, Job::new(Kind::Sswp, &[1]), &plain_and_tuned);
    bench.group("kcore", Phase::Run, &skewed, Job::new(Kind::KCore, &[]), &plain_and_tuned[..2]);
    bench.group("wcc on a grid", Phase::Run, &grid, Job::new(Kind::Wcc, &[]), &plain_and_tuned);
    let forks = ["ligra threads_per_job=1", "forkgraph", "tuned runs=1"];
    bench.batch("ppr batch", Phase::Run, &skewed, &queries(Kind::Ppr, 1), &forks);

    // Reads come from the page cache, so that the loops are timed and not the disk.
    let streams = ["graphso direct=false mode=separate", "graphso direct=false"];
    let steps = [iterations(Kind::PageRank, "1"), iterations(Kind::PageRank, "1")];
    bench.batch("concurrent pagerank steps", Phase::Run, &skewed, &steps, &streams);
    bench.batch("concurrent bfs", Phase::Run, &skewed, &queries(Kind::Bfs, 1)[..2], &streams);

    let neighbourhoods = ["serial", "ligra", "tuned runs=1 vector=portable", "tuned runs=1"];
    for kind in [Kind::Triangles, Kind::Lcc, Kind::Cdlp] {
        bench.group(kind.name(), Phase::Run, &skewed, Job::new(kind, &[]), &neighbourhoods);
    }
    let triangles = Job::new(Kind::Triangles, &[]);
    bench.group("orient", Phase::Prepare, &skewed, triangles, &["ligra", "tuned"]);

    let layouts =
        ["ligra reorder=coarse", "ligra reorder=grouped", "segmented reorder=none", "tuned"];
    bench.group("prepare", Phase::Prepare, &skewed, Job::new(Kind::PageRank, &[]), &layouts);
    bench.criterion.final_summary();
}
