name: peers-forkgraph-memory
description: Large batches, which must finish within 8 GiB.
graphs:
  - {name: roads, source: {smoke: "road:scale=9", small: road-ne}, weights: 1..19}
  - {name: kron-22, source: {smoke: "kron:scale=9", small: "kron:scale=22"}}
workloads:
  - {kind: landmarks, sources: {smoke: 8, small: 1024}, only: {graphs: [roads]}}
  - {kind: ppr, sources: {smoke: 8, small: 10000}, only: {graphs: [kron-22]}}
engines: [forkgraph]
memory_limit: 8GiB
repetitions: 1
warmup: 0

figures:
  - id: peers-forkgraph-memory
    title: Large batches within 8 GiB
    kind: table
    x: [workload, graph]
    y: [queries, seconds, prepare_seconds, peak_rss_bytes]
