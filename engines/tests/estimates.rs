//! Each engine's estimate of its memory against the kernel's count. That count is the whole
//! process's, so this file has one test.

mod kernel_counts;

use std::sync::Arc;

use cachewalk_engines::graph::Graph;
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind, Sources};
use cachewalk_engines::{Caches, Input, Instance, Registry, Resources, Scenario, random};
use kernel_counts::kernel_count;

const THREADS: usize = 2;

/// A power-law graph, with real or whole weights, whose hubs are scattered among the other vertices.
fn skewed<W: cachewalk_engines::graph::Weight>(directed: bool, weight: fn(u64) -> W) -> Graph {
    const VERTICES: u32 = 1 << 17;
    let rank = |i| (random::unit(1, i).powi(3) * f64::from(VERTICES)) as u32;
    let end = |i| rank(i).wrapping_mul(0x9e37_79b9) % VERTICES;
    let edges = (0..u64::from(VERTICES) * if directed { 20 } else { 12 })
        .map(|i| (end(2 * i), end(2 * i + 1), weight(i)));
    Graph::from_edges(VERTICES as usize, directed, &edges.collect::<Vec<_>>()).unwrap().0
}

/// How far the resident memory rises above its level now, while `code` runs.
fn peak_bytes_of(code: impl FnOnce()) -> f64 {
    // SAFETY: the call takes no pointer. It returns the heap's free pages, which would hide new ones.
    unsafe { libc::malloc_trim(0) };
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let before = kernel_count("status", "VmRSS:");
    code();
    1024.0 * (kernel_count("status", "VmHWM:") - before)
}

#[test]
fn estimates_are_within_three_tenths_of_the_measured_peak() {
    // SAFETY: the call takes no pointer. Every array is then mapped by itself and given back when it
    // is freed, as those of a large graph are.
    unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, 64 << 10) };
    let social = skewed(false, |_| ());
    let web = skewed(true, |i| 1 + (i % 19) as u32);
    let real = skewed(true, |i| 0.5 + (i % 19) as f64);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build().unwrap();
    let mut resources = Resources::new(Arc::new(pool), Caches::new(32 << 10, 256 << 10, 1 << 20));
    resources.scratch = Some(env!("CARGO_TARGET_TMPDIR").into());
    let registry = Registry::builtin();
    let cases = [
        ("serial", "", Kind::Sssp, 24, &real),
        ("serial", "", Kind::Wcc, 1, &web),
        ("ligra", "", Kind::PageRank, 1, &social),
        ("ligra", "", Kind::Bfs, 24, &web),
        ("ligra", "", Kind::Wcc, 1, &web),
        ("ligra", "reorder=degree", Kind::Cf, 1, &social),
        ("segmented", "", Kind::PageRank, 1, &social),
        ("syze", "", Kind::Bfs, 1, &social),
        ("forkgraph", "", Kind::Landmarks, 12, &web),
        ("graphso", "", Kind::PageRank, 1, &social),
        ("depgraph", "", Kind::Sssp, 1, &web),
        ("tuned", "strategy=degree", Kind::Bc, 1, &social),
    ];
    assert!(registry.iter().all(|it| cases.iter().any(|case| case.0 == it.describe().name)));
    let mut misses = Vec::new();
    for (name, pairs, kind, count, graph) in cases {
        let engine = registry.get(name).unwrap();
        let description = engine.describe();
        let options = Options::parse(&description.options, pairs).unwrap();
        let sources: Vec<_> = (0..count as u32).collect();
        let mut jobs = match kind.sources() {
            Sources::None => vec![Job::new(kind, &[])],
            Sources::One => sources.iter().map(|&source| Job::new(kind, &[source])).collect(),
            Sources::Many => vec![Job::new(kind, &sources)],
        };
        jobs.iter_mut().for_each(|job| job.iterations = job.iterations.min(1));
        let scenario = Scenario::new(graph.shape(), vec![(Job::new(kind, &[]), count)], THREADS);
        let estimated = engine.estimate(&scenario, &options).unwrap().memory_bytes;
        let measured = peak_bytes_of(|| {
            let input = match description.out_of_core {
                true => Input::Stream(Arc::new(graph.clone())),
                false => Input::Memory(Graph::new(graph.csr().clone(), graph.shape().directed)),
            };
            let instance = Instance::prepare(engine, input, &jobs, &options, &resources);
            instance.unwrap().run(false).unwrap();
        });
        let line = format!("{name} {kind}: {estimated:.0} bytes estimated, {measured} measured");
        println!("{line}");
        misses.extend((!(0.7..1.3).contains(&(estimated / measured))).then_some(line));
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
