# No paper compares these techniques with each other. Every engine runs here with its defaults, on
# workloads that most of them were not designed for.
name: all-engines
description: >-
  Every engine on the same work, over a social-like, a uniform and a road graph. `graphso` reads its
  edges from disk in every run; the others hold them in memory.
graphs:
  - name: social
    source: {smoke: "kron:scale=8", small: "kron:scale=19,degree=4", paper: "kron:scale=23"}
    weights: 1..19
  - name: uniform
    source: {smoke: "urand:scale=8", small: "urand:scale=19,degree=4", paper: "urand:scale=23"}
    weights: 1..19
  - name: roads
    source: {smoke: "road:scale=8", small: "road:scale=17", paper: road-ne}
    weights: 1..19
workloads:
  - {kind: bfs, sources: 1}
  - {kind: sssp, sources: 1}
  - {kind: sswp, sources: 1}
  - wcc
  - {kind: pagerank, iterations: {smoke: 2, small: 5, paper: 20}}
  - {kind: pagerank-delta, tolerance: &tolerance {smoke: 1e-2, small: 1e-2, paper: 1e-6}}
  - {kind: katz, tolerance: *tolerance}
  - {kind: adsorption, tolerance: *tolerance}
engines: [serial, ligra, segmented, syze, forkgraph, graphso, depgraph, tuned]
baseline: ligra
repetitions: {smoke: 1, small: 3, paper: 5}
warmup: 0

figures:
  - id: all-engines-run
    title: Who wins where, on a prepared graph
    kind: heatmap
    x: workload
    panels: graph
    y:
      label: time over the fastest engine's
      value: seconds / min(seconds[engine=*])
  - id: all-engines-prepared
    title: Who wins where, with preparation counted
    kind: heatmap
    x: workload
    panels: graph
    y:
      label: preparation and one run, over the fastest engine's
      value: (prepare_seconds + seconds) / min((prepare_seconds + seconds)[engine=*])
  - id: all-engines-overall
    title: Speed-up over Ligra on the workloads that every engine runs
    where: {workload: [bfs, sssp, wcc]}
    combine: geomean
    y:
      - {label: on a prepared graph, value: "seconds[baseline] / seconds"}
      - label: with preparation
        value: (prepare_seconds + seconds)[baseline] / (prepare_seconds + seconds)
