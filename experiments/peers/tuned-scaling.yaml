name: tuned-scaling
description: The tuned engine's time an edge as graphs outgrow the cache.

graphs:
  - smoke: ["kron:scale=9", "kron:scale=10"]
    small: ["kron:scale=20", "kron:scale=21", "kron:scale=22", "kron:scale=23", "kron:scale=24"]
workloads:
  - {kind: pagerank, name: pagerank f32, iterations: 3, precision: f32}
  - {kind: bfs, sources: 1}
engines: [tuned]
repetitions: 3

figures:
  - id: tuned-time-an-edge
    title: PageRank's time an edge and iteration
    kind: table
    where: {kind: pagerank}
    y: {label: an edge, value: seconds / edges / param_iterations, unit: s}
  - id: tuned-time-an-edge-bfs
    title: BFS's time an edge
    kind: table
    where: {kind: bfs}
    y: {label: an edge, value: seconds / edges, unit: s}
