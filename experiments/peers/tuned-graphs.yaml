name: tuned-graphs
description: >-
  The tuned engine against our others, on kinds of graph, seeds and scales that its defaults were not
  chosen on. `--graph` tries it on yours.
graphs:
  - {name: web, source: {smoke: "web:scale=8", small: "web:scale=19,seed=5"}, weights: 1..99}
  - {name: power law, source: {smoke: "powerlaw:scale=8", small: "powerlaw:scale=19,seed=5"}, weights: 1..99}
  - {name: uniform, source: {smoke: "urand:scale=8", small: "urand:scale=19,degree=10,seed=5"}, weights: 1..99}
  - {name: new-york, source: {smoke: "road:scale=8", small: road-ny}, weights: 1..99}
workloads:
  - {kind: pagerank, iterations: {smoke: 2, small: 5}}
  - {kind: bfs, sources: 1}
  - {kind: sssp, sources: 1}
  - wcc
  - {kind: bc, sources: 1}
engines: [tuned, serial, ligra, segmented, syze]
repetitions: {smoke: 1, small: 3}
warmup: 0

figures:
  - id: tuned-graphs
    title: Time of tuned over that of our fastest other engine
    kind: table
    where: {engine: tuned}
    x: [workload, graph]
    y:
      - {label: seconds, value: seconds}
      - {label: over the fastest other, value: "seconds / min(seconds[serial|ligra|segmented|syze])"}
