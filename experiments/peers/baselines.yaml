# A speed-up means little over a weak baseline, so this sets ours beside the programs that others
# use. It needs them built under CACHEWALK_PEERS; see docs/peers.md.
name: peer-baselines
description: >-
  Our Ligra against the original, and segmented PageRank against GAP and GPOP, with the same graph,
  sources, threads and precision.

graphs:
  - {name: kron-23, source: {smoke: "kron:scale=10", small: "kron:scale=23"}}
  - {name: urand-23, source: {smoke: "urand:scale=10", small: "urand:scale=23"}}
  - {name: roads, source: {smoke: "road:scale=10", small: road-ne}, weights: 1..19}

# Each peer's PageRank has one precision. The original Ligra's stops once it converges, which three
# steps never do.
workloads:
  - {kind: bfs, sources: 1, only: {graphs: [kron-23]}}
  - {kind: wcc, only: {graphs: [kron-23]}}
  - {kind: bc, sources: 1, only: {graphs: [kron-23]}}
  - {kind: pagerank, name: pagerank f64, iterations: 3, precision: f64, only: {graphs: [kron-23]}}
  - {kind: pagerank, name: pagerank f32, iterations: 3, precision: f32, only: {graphs: [kron-23, urand-23]}}
  - {kind: sssp, sources: 1, only: {graphs: [roads]}}

engines:
  - {engine: ligra, only: {workloads: &ligras [bfs, wcc, bc, pagerank f64, sssp]}}
  - {engine: ligra-cpp, only: {workloads: *ligras}}
  - {engine: segmented, only: {workloads: [pagerank f32]}}
  - {engine: gpop, only: {workloads: [pagerank f32]}}
  - {engine: gap, only: {workloads: [pagerank f32]}}

repetitions: 3

figures:
  - id: peers-times
    title: Our baselines beside their peers
    kind: table
    x: [workload, graph]
  - id: peers-ligra
    title: Our Ligra against the original
    where: {contender: ligra}
    x: [workload, graph]
    y: {label: speed-up, value: "seconds[ligra-cpp] / seconds"}
  - id: peers-segmented
    title: PageRank against GAP's pr_spmv
    where: {workload: pagerank f32}
    y: {label: speed-up, value: "seconds[gap] / seconds"}

claims:
  - figure: peers-ligra
    says: On every workload, our Ligra is at least as fast as the original.
    paper_value: a target of 1x
    where: {contender: ligra}
    value: seconds[ligra-cpp] / seconds
    combine: min
    at_least: 1
  - figure: peers-segmented
    says: On a skewed graph, segmented PageRank is at least 4x as fast as GAP's.
    paper_value: a target of 4x
    where: {contender: segmented, graph: kron-23}
    value: seconds[gap] / seconds
    at_least: 4
  - figure: peers-segmented
    says: On a uniform graph, segmented PageRank is at least 2.5x as fast as GAP's.
    paper_value: a target of 2.5x
    where: {contender: segmented, graph: urand-23}
    value: seconds[gap] / seconds
    at_least: 2.5
