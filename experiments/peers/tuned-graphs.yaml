name: tuned-graphs
description: >-
  One run of the tuned engine against every other engine and program, with preparation, on kinds of graph,
  seeds and scales that its defaults were not chosen on. `--graph` tries it on yours.
graphs:
  - {name: uniform, source: {smoke: "urand:scale=8", small: "urand:scale=19,degree=10,seed=5"}, weights: &weights 1..99}
  - {name: streets, source: {smoke: "streets:scale=8", small: "streets:scale=19,seed=5"}, weights: *weights}
  - {name: crawl, source: {smoke: "sites:scale=9", small: "sites:scale=19,seed=5"}, weights: *weights}
  - {name: followers, source: {smoke: "followers:scale=8", small: "followers:scale=19,seed=5"}, weights: *weights}
  - {name: power law, source: {smoke: "powerlaw:scale=8", small: "powerlaw:scale=19,seed=5"}, weights: *weights}
  - {name: web, source: {smoke: "web:scale=8", small: "web:scale=19,seed=5"}, weights: *weights}
workloads:
  - {kind: bfs, sources: 1}
  - {kind: sssp, sources: 1}
  - wcc
  - {kind: pagerank, iterations: {smoke: 2, small: 20}, precision: f32}
engines:
  - {engine: tuned, label: tuned, runs: 1}
  - [serial, ligra, segmented, syze, depgraph, gbbs, syze-cpp]
  - {engine: gap, label: gap}
  - {engine: gap, delta: 200, only: {workloads: [sssp]}}
repetitions: {smoke: 1, small: 3}
warmup: 0

figures:
  - id: tuned-graphs
    title: Speed-up of one run of tuned over the fastest other engine or program, with preparation
    kind: table
    terminal: true
    where: {engine: tuned}
    x: graph
    series: workload
    y:
      label: speed-up
      value: min(one_shot_seconds[engine=serial|ligra|segmented|syze|depgraph|gap|gbbs|syze-cpp]) / one_shot_seconds
