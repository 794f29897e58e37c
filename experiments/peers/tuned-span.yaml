# Work and span come from CPU time, so 64 threads need no 64 cores. Each worker records one run.
name: tuned-span
description: Work over span of `tuned` on 64 threads, as the median of five workers.
graphs:
  - {name: kron, source: {smoke: "kron:scale=10", small: "kron:scale=22"}}
  - {name: hubs first, source: {smoke: "kron:scale=9,scramble=false", small: "kron:scale=19,scramble=false"}}
workloads:
  - {kind: pagerank, iterations: 3, precision: f32, only: &kron {graphs: [kron]}}
  - {kind: bfs, sources: 1, only: *kron}
  - {kind: triangles, only: &hubs {graphs: [hubs first]}}
  - {kind: lcc, only: *hubs}
  - {kind: cdlp, only: *hubs}
engines: [tuned]
threads: {smoke: 3, small: 64}
detail: true
warmup: {smoke: 1, small: 2}
repetitions: {smoke: 1, small: 5}

figures:
  - id: tuned-span
    title: Work over span
    kind: table
    terminal: true
    x: [workload, graph]
    y: {label: work over span, value: work_seconds / span_seconds}
