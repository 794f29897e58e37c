name: libraries
description: >-
  Triangles, clustering coefficients and label propagation beside GAP, NetworKit and igraph, from a loaded
  graph to one answer. `--graph FILE --undirected` runs it on a real graph.

graphs:
  - {name: kron, source: {smoke: "kron:scale=8", small: "kron:scale=20"}}
workloads: [triangles, lcc, cdlp]
engines:
  - {engine: tuned, label: tuned, runs: 1}
  - {engine: ligra, only: {workloads: [cdlp]}}
  - {engine: gap, only: {workloads: [triangles]}}
  - {engine: networkit, only: &lcc {workloads: [lcc]}}
  - {engine: igraph, only: *lcc}
repetitions: {smoke: 1, small: 3}
warmup: 0

figures:
  - id: libraries
    title: The time of one answer, and the speed-up of tuned, with both sides' preparation
    kind: table
    terminal: true
    x: [workload, graph]
    y:
      - {label: time, value: one_shot_seconds}
      - {label: over tuned's, value: "one_shot_seconds / one_shot_seconds[tuned]"}
      - {label: peak memory over CSR, value: peak_rss_bytes / csr_bytes}
