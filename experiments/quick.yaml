# A first look at this machine. It needs no download, and takes about four minutes on two cores.
name: quick
description: >-
  The five papers' engines against Ligra's algorithms, on a skewed graph and a road-like one. The tuned
  engine and the best sequential algorithms stand beside them as yardsticks.

graphs:
  - name: social
    source: {smoke: "kron:scale=10", small: "kron:scale=21,degree=6", paper: "kron:scale=23"}
    weights: 1..19
  - name: roads
    source: {smoke: "road:scale=10", small: "road:scale=17", paper: "road:scale=22"}
    weights: 1..19

workloads:
  - {kind: pagerank, iterations: 3, precision: f32}
  - {kind: bfs, sources: 1}
  - wcc
  # A batch of searches can share the partition that is in cache.
  - {kind: sssp, name: 8 sssp, sources: 8, only: {graphs: [roads]}}

engines: [ligra, segmented, syze, forkgraph, graphso, depgraph, tuned, serial]
baseline: ligra
yardsticks: [tuned, serial]
counters: simulated
repetitions:
  smoke: 3
  small: {until: settled, budget: 2s}
  paper: {until: settled, budget: 1m}
workers: {smoke: 3, small: 3, paper: 4}

figures:
  - id: speed-up
    title: Speed-up over Ligra
    x: workload
    panels: graph
    y: {label: speed-up, value: "each_run_seconds[baseline] / each_run_seconds"}
  - id: time
    title: Time of one run, and of preparing for it
    x: workload
    panels: graph
    y:
      - {label: running and mapping back, value: each_run_seconds}
      - {label: with preparation, value: one_shot_seconds}
  - id: memory
    title: Peak memory
    where: {workload: pagerank}
    y: peak_rss_bytes
