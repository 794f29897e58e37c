# docs/suites.md lists where this departs from the suite. It gives no official result.
# `cachewalk run graphalytics --graph NAME.properties` runs one of the suite's own data sets.
name: graphalytics
description: >-
  The six algorithms of "LDBC Graphalytics: A Benchmark for Large-Scale Graph Analysis on Parallel and
  Distributed Platforms". Processing runs from a prepared graph to an answer in the graph's own order.

graphs:
  - name: graph500
    source: {smoke: "kron:scale=8", small: "kron:scale=19", paper: "kron:scale=26"}
    missing_weights: &weights 1..255
  - name: social
    source: {smoke: "social:scale=8", small: "social:scale=19", paper: twitter-mpi}
    missing_weights: *weights
from_properties: true
workloads:
  - {kind: bfs, sources: max-degree}
  - {kind: pagerank, name: pr, iterations: 10}
  - wcc
  - {kind: cdlp, iterations: 10}
  - lcc
  - {kind: sssp, sources: max-degree}
engines: [serial, ligra, segmented, syze, forkgraph, graphso, depgraph, tuned]
baseline: ligra
repetitions: {smoke: 1, small: 3}
warmup: 0

figures:
  - id: graphalytics
    title: Graphalytics' algorithms, processing time
    kind: table
    terminal: true
    panels: workload
    y: {label: processing time, value: one_shot_seconds - prepare_seconds, unit: s}
  - id: graphalytics-loading
    title: Graphalytics' algorithms, time to prepare the loaded graph
    panels: workload
    y: prepare_seconds
    log: true
