name: tuned
description: >
  The tuned engine against the fastest other program: prepared for many runs, and from a loaded graph to
  one answer, with both sides' preparation. Every time runs up to an answer in the graph's own order.

graphs:
  - {name: kron, source: {smoke: "kron:scale=10", small: "kron:scale=23"}}
  - {name: uniform, source: {smoke: "urand:scale=10", small: "urand:scale=23"}}
  - {name: roads, source: {smoke: "road:scale=10", small: road-ne}, weights: 1..19}

workloads:
  - {kind: bfs, trials: &trials {smoke: 2, small: 16}, only: &kron {graphs: [kron]}}
  - {kind: wcc, only: {graphs: [kron, roads]}}
  - {kind: bc, sources: 1, trials: *trials, only: *kron}
  - {kind: bfs, name: 64 bfs, sources: 64, only: *kron}
  - {kind: pagerank, name: 20 steps, iterations: 20, precision: f32, only: *kron}
  - {kind: pagerank, name: 5 steps, iterations: 5, precision: f32, only: {graphs: [uniform]}}
  - {kind: sssp, name: 64 sssp, sources: 64, only: {graphs: [roads]}}

engines:
  - {engine: tuned, label: one run, runs: 1, only: {workloads: [bfs, wcc, bc, 64 bfs, 20 steps]}}
  - {engine: tuned, label: prepared, only: {workloads: [20 steps, 5 steps, 64 sssp]}}
  - {engine: gap, only: {workloads: [bfs, wcc, 64 bfs]}}
  - {engine: ligra-cpp, only: {workloads: [bc]}}
  - {engine: gpop, only: {workloads: [5 steps, 20 steps]}}
  - {engine: syze-cpp, only: &steps {workloads: [20 steps]}}
  - {engine: mixen, only: *steps}
  - {engine: serial, only: {workloads: [64 sssp]}}
repetitions: {smoke: 1, small: 5}
warmup: 0

figures:
  - id: tuned-one-run
    title: One run of tuned against the fastest other program, with both sides' preparation
    caption: GPOP does not print its preparation, so it takes no part.
    kind: table
    terminal: true
    where: {contender: one run, workload: [wcc, 64 bfs, 20 steps]}
    x: [workload, graph]
    y:
      - {label: time, value: one_shot_seconds}
      - {label: speed-up, value: "min(one_shot_seconds[engine=gap|syze-cpp|mixen]) / one_shot_seconds"}
      - {label: peak memory over CSR, value: peak_rss_bytes / csr_bytes}
  - id: tuned-one-search
    title: One search of tuned against GAP's BFS and Ligra's BC, each charged all its preparation
    kind: table
    terminal: true
    where: {contender: one run, workload: [bfs, bc]}
    x: [workload, graph]
    y:
      - {label: time, value: prepare_seconds + (seconds + map_back_seconds) / param_trials, unit: s}
      - label: speed-up
        value: min(seconds[engine=gap|ligra-cpp]) / (param_trials * prepare_seconds + seconds + map_back_seconds)
        unit: ×
  - id: tuned-prepared
    title: Each further run of tuned against GPOP's PageRank and against serial
    kind: table
    terminal: true
    where: {contender: prepared}
    x: [workload, graph]
    y:
      - {label: time, value: seconds + map_back_seconds}
      - {label: preparation, value: prepare_seconds}
      - {label: speed-up, value: "min(seconds[engine=gpop|serial]) / (seconds + map_back_seconds)"}
      - {label: peak memory over CSR, value: peak_rss_bytes / csr_bytes}
  - id: tuned-bandwidth
    title: PageRank's time over that of streaming 4 bytes per arc at this machine's measured bandwidth
    kind: table
    terminal: true
    where: {contender: prepared, kind: pagerank}
    y: {label: times the limit, value: seconds / (4 * edges_visited / memory_bandwidth), unit: ×}
