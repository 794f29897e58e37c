name: peers-forkgraph-large
description: >-
  Shortest-path queries on a road network many times the cache, where buffering should pay. `one
  partition` is our engine's search with no buffering, which tells the two gains apart.
graphs:
  - {name: large roads, source: {smoke: "road:scale=9", small: "road:scale=22", paper: road-usa}, weights: 1..19}
workloads:
  - {kind: sssp, sources: {smoke: 4, small: 16, paper: 64}}
engines:
  - forkgraph
  - {engine: forkgraph, label: one partition, partitions: 1}
  - serial
baseline: serial
repetitions: {smoke: 1, small: 3, paper: 5}
warmup: 0

figures:
  - {id: peers-forkgraph-large, title: Shortest-path queries on large roads, x: contender}
