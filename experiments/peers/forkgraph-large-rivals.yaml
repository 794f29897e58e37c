name: peers-forkgraph-large-rivals
description: >-
  The queries of peers-forkgraph-large against Ligra and the ForkGraph authors' program, which take
  minutes for them and so run once below the paper size.
graphs:
  - {name: large roads, source: {smoke: "road:scale=9", small: "road:scale=22", paper: road-usa}, weights: 1..19}
workloads:
  - {kind: sssp, sources: {smoke: 4, small: 16, paper: 64}}
engines:
  - forkgraph
  - {engine: ligra, label: ligra one thread, threads_per_job: 1}
  - {engine: ligra, label: ligra all threads, threads_per_job: all}
  - {engine: forkgraph-cpp, partitions: {smoke: 8, small: 64}}
baseline: forkgraph
repetitions: {small: 1, paper: 5}
warmup: 0

figures:
  - {id: peers-forkgraph-large-rivals, title: Shortest-path queries on large roads, x: contender, log: true}
