name: tuned-workloads
description: The tuned engine against our best other one, on the workloads that no peer runs.
graphs:
  - {name: kron, source: {smoke: "kron:scale=9", small: "kron:scale=20"}, weights: 1..255}
  - {name: roads, source: {smoke: "road:scale=9", small: road-ny}, missing_weights: 1..255}
workloads:
  - {kind: pagerank-delta, tolerance: 1e-4}
  - kcore
  - {kind: sswp, sources: {smoke: 2, small: 16}}
  - {kind: ppr, sources: {smoke: 2, small: 64}}
engines:
  - {engine: tuned, label: one run, runs: 1}
  - {engine: tuned, label: prepared}
  - [serial, ligra, segmented, syze, forkgraph, depgraph]
  - {engine: ligra, threads_per_job: 1, only: {workloads: [sswp, ppr]}}
repetitions: {smoke: 1, small: 3}
warmup: 0

figures:
  - id: tuned-workloads
    title: Speed-up of tuned over our best other engine, with its answers mapped back
    kind: table
    terminal: true
    where: {contender: prepared}
    x: [workload, graph]
    y:
      - label: both prepared
        value: min(seconds[engine=serial|ligra|segmented|syze|forkgraph|depgraph]) / (seconds + map_back_seconds)
      - label: one run
        value: min(one_shot_seconds[engine=serial|ligra|segmented|syze|forkgraph|depgraph]) / one_shot_seconds[one run]
