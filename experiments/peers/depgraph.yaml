# DepGraph beside synchronous Ligra at equal accuracy. A looser tolerance than the default keeps
# the sums on the Kronecker graph to seconds.
name: depgraph-peers
description: Updates and time of depgraph against synchronous ligra.

graphs:
  - {name: kron-22, source: {smoke: "kron:scale=9", small: "kron:scale=22"}, weights: 1..255}
  - {name: roads, source: {smoke: "road:scale=10", small: road-ne}, weights: 1..19}
workloads:
  - {kind: pagerank-delta, tolerance: 1e-2, only: {graphs: [kron-22]}}
  - {kind: pagerank-delta, tolerance: 1e-6, only: {graphs: [roads]}}
  - {kind: adsorption, tolerance: 1e-2}
  - {kind: sssp, sources: 1}
  - wcc
engines: [ligra, depgraph]
baseline: ligra
repetitions: {small: 1, paper: 5}
warmup: 0

figures:
  - id: depgraph-against-ligra
    title: DepGraph over synchronous Ligra, where less is better
    kind: table
    where: {engine: depgraph}
    x: [workload, graph]
    y:
      - {label: seconds, value: seconds}
      - {label: time, value: "seconds / seconds[ligra]"}
      - {label: updates, value: "updates / updates[ligra]"}
      - {label: arcs read, value: "edges_visited / edges_visited[ligra]"}
