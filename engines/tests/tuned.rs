//! The choices of the `tuned` engine, and its batches, seen through what it reports.

use std::sync::Arc;

use cachewalk_engines::graph::{Graph, Vertex};
use cachewalk_engines::options::Options;
use cachewalk_engines::workload::{Job, Kind};
use cachewalk_engines::{
    Caches, Input, Instance, Outcome, Registry, Resources, VectorPath, Work, random,
};

/// What `tuned` reports, once its answers have matched `serial`'s.
fn checked(graph: &Graph, jobs: &[Job], pairs: &str) -> Work {
    checked_with(&resources(2), graph, jobs, pairs)
}

fn checked_with(resources: &Resources, graph: &Graph, jobs: &[Job], pairs: &str) -> Work {
    let [found, expected] =
        [("tuned", pairs), ("serial", "")].map(|engine| solve(engine, resources, graph, jobs));
    assert!(found.outputs == expected.outputs, "{pairs}");
    found.work
}

fn resources(threads: usize) -> Resources {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    Resources::new(Arc::new(pool), Caches::new(1 << 10, 4 << 10, 16 << 10))
}

fn solve(
    (name, pairs): (&str, &str),
    resources: &Resources,
    graph: &Graph,
    jobs: &[Job],
) -> Outcome {
    let (registry, input) = (Registry::builtin(), Input::Memory(graph.clone()));
    let engine = registry.get(name).unwrap();
    let options = Options::parse(&engine.describe().options, pairs).unwrap();
    let mut instance = Instance::prepare(engine, input, jobs, &options, resources).unwrap();
    let mut outcome = instance.solve(false).unwrap();
    outcome.work.merge(instance.layout().clone());
    outcome
}

/// Hubs at scattered ids, with a path of 100 vertices hanging from one.
fn skewed(directed: bool) -> Graph {
    let end = |i| (random::unit(1, i).powi(4) * 20_000.0) as Vertex * 7919 % 20_000;
    let mut edges: Vec<_> = (0..150_000).map(|i| (end(2 * i), end(2 * i + 1), ())).collect();
    edges.extend((20_000..20_100).map(|v| (if v == 20_000 { 0 } else { v - 1 }, v, ())));
    Graph::from_edges(20_200, directed, &edges).unwrap().0
}

/// A grid of streets, some of them one way, with weights that include 0.
fn streets(directed: bool) -> Graph {
    let ends = (0..3600).flat_map(|v| [(v, v + 1), (v, v + 60), (v + 1, v), (v + 60, v)]);
    let drawn =
        (0..).zip(ends).filter(|&(i, (u, v))| u.max(v) < 3600 && random::below(2, i, 3) > 0);
    let edges: Vec<_> = drawn.map(|(i, (u, v))| (u, v, random::below(3, i, 20) as u32)).collect();
    Graph::from_edges(3600, directed, &edges).unwrap().0
}

fn searches(kind: Kind, count: Vertex, step: Vertex) -> Vec<Job> {
    (0..count).map(|i| Job::new(kind, &[i * step])).collect()
}

#[test]
fn rabbit_order_is_taken_only_where_ids_hide_communities() {
    // Each vertex has 8 arcs within its group of `size` vertices, whose ids are `stride` apart.
    let strategy = |size: u64, stride: u64, pairs| {
        let id = |v: u64| (v * stride % 8192) as Vertex;
        let arc = |i: u64| (id(i / 8), id(i / 8 / size * size + random::below(4, i, size)), ());
        let graph = Graph::from_edges(8192, true, &Vec::from_iter((0..8 * 8192).map(arc)));
        checked(&graph.unwrap().0, &searches(Kind::Bfs, 1, 1), pairs).notes["strategy"].clone()
    };
    assert_eq!(strategy(16, 1237, ""), "rabbit");
    assert_eq!(strategy(16, 1237, "runs=100"), "given");
    assert_eq!(strategy(16, 1, ""), "given");
    assert_eq!(strategy(8192, 1237, ""), "given");
}

#[test]
fn only_expected_runs_repay_an_order() {
    let strategy = |graph: &Graph, kind, pairs| {
        checked(graph, &searches(kind, 1, 1), pairs).notes["strategy"].clone()
    };
    let runs = ["runs=1", "runs=100000", "runs=many"];
    assert_eq!(
        runs.map(|runs| strategy(&skewed(false), Kind::Bfs, runs)),
        ["given", "degree", "degree"]
    );
    assert_eq!(
        runs.map(|runs| strategy(&streets(false), Kind::Sssp, runs)),
        ["padded", "contraction", "cells"]
    );
}

#[test]
fn a_group_of_searches_does_not_repay_an_order() {
    let jobs = searches(Kind::Bfs, 64, 211);
    let strategy = |pairs| checked(&skewed(false), &jobs, pairs).notes["strategy"].clone();
    assert_eq!(["runs=2", "runs=2 multi_source=99"].map(strategy), ["given", "degree"]);
}

#[test]
fn searches_in_groups_share_their_arcs() {
    for directed in [false, true] {
        // The last sources are on the path, where a search stays narrow, and beyond it, with no arcs.
        let mut jobs = searches(Kind::Bfs, 90, 211);
        jobs.extend([20_099, 20_050, 20_150, 0].map(|source| Job::new(Kind::Bfs, &[source])));
        let [together, alone] =
            ["", "multi_source=99"].map(|pairs| checked(&skewed(directed), &jobs, pairs).values);
        assert!((90.0..94.0).contains(&together["grouped_searches"]));
        assert!(together["edges_visited"] < alone["edges_visited"] / 2.0);
    }
}

#[test]
fn witnesses_shrink_the_core_and_lanes_share_the_sweep() {
    for directed in [false, true] {
        let [further, plain] = ["", "runs=1 strategy=contraction"]
            .map(|pairs| checked(&streets(directed), &searches(Kind::Sssp, 35, 101), pairs).values);
        assert!(further["core_vertices"] < plain["core_vertices"] / 2.0);
        assert_eq!(further["grouped_searches"], 35.0);
    }
}

/// Its first bands of hubs are dense, and its other rows are of every length.
fn dense_core(directed: bool) -> Graph {
    let end = |i| (random::unit(4, i).powi(3) * 6000.0) as Vertex * 7919 % 6000;
    let edges: Vec<_> = (0..200_000).map(|i| (end(2 * i), end(2 * i + 1), ())).collect();
    Graph::from_edges(6000, directed, &edges).unwrap().0
}

#[test]
fn every_way_of_intersecting_and_of_counting_votes_agrees_with_the_plain_one() {
    let jobs = [Kind::Triangles, Kind::Lcc, Kind::Cdlp].map(|kind| Job::new(kind, &[]));
    for graph in [dense_core(false), dense_core(true), skewed(true), streets(false)] {
        for path in VectorPath::available() {
            checked(&graph, &jobs, &format!("runs=1 vector={}", path.name()));
        }
        checked(&graph, &jobs, "strategy=degree");
    }
}

#[test]
fn what_repays_depends_on_the_machine() {
    let strategy = |resources: Resources, graph: &Graph, kind, pairs| {
        solve(("tuned", pairs), &resources, graph, &searches(kind, 1, 1)).work.notes["strategy"]
            .clone()
    };
    // Contraction runs on one thread, while the others could have been searching.
    let on_threads =
        |threads| strategy(resources(threads), &streets(false), Kind::Sssp, "runs=1000");
    assert_eq!([2, 16].map(on_threads), ["contraction", "padded"]);
    // An order saves misses, so it pays sooner where they are dear.
    let with_misses_of = |far| {
        let mut resources = resources(2);
        resources.read_seconds = Some([0.3e-9, far]);
        strategy(resources, &skewed(false), Kind::Bc, "runs=7")
    };
    assert_eq!([0.3e-9, 20e-9].map(with_misses_of), ["given", "degree"]);
}

#[test]
fn a_contraction_is_kept_for_its_own_weights_and_metric_and_its_cost_still_counts() {
    let (folder, mut resources) = (tempfile::tempdir().unwrap(), resources(2));
    resources.keep = Some(folder.path().into());
    let is_reused = |kind| {
        let work = checked_with(
            &resources,
            &streets(true),
            &searches(kind, 9, 101),
            "strategy=contraction",
        );
        work.values.contains_key(Work::PREPARE_SAVED_SECONDS)
    };
    let kinds = [Kind::Sssp, Kind::Sswp, Kind::Bfs];
    assert_eq!([kinds.map(is_reused), kinds.map(is_reused)], [[false; 3], [true; 3]]);
}

#[test]
fn overshooting_halves_the_steps_to_the_fixed_point_on_streets() {
    let jobs = [Job::new(Kind::PageRankDelta, &[])];
    let undirected = streets(false);
    let both_ways = Graph::new(undirected.csr().clone(), true);
    let [fast, plain] = [undirected, both_ways]
        .map(|graph| solve(("tuned", ""), &resources(2), &graph, &jobs).work.values["rounds"]);
    assert!(fast < 0.6 * plain, "{fast} steps against {plain}");
}

#[test]
fn any_number_of_owners_peels_the_same_cores() {
    for threads in [1, 3, 20] {
        for graph in [dense_core(false), skewed(true), streets(false)] {
            checked_with(&resources(threads), &graph, &[Job::new(Kind::KCore, &[])], "");
        }
    }
}

#[test]
fn widest_paths_put_narrow_arcs_off() {
    let arc = |i| {
        (
            random::below(5, 2 * i, 3000) as Vertex,
            random::below(5, 2 * i + 1, 3000) as Vertex,
            1 + random::below(6, i, 99) as u32,
        )
    };
    let graph = Graph::from_edges(3000, false, &Vec::from_iter((0..90_000).map(arc))).unwrap().0;
    let [some, all] = ["", "light_share=0"]
        .map(|pairs| checked(&graph, &searches(Kind::Sswp, 4, 7), pairs).values["edges_visited"]);
    assert!(some < all / 2.0, "{some} arcs against {all}");
}
