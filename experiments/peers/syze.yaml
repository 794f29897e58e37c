# Syze beside GPOP, the partition-centric system that it extends. GPOP's answers are not checked.
name: syze-peers
description: Syze against GPOP's warm rounds, in time and memory.

graphs:
  - {name: kron-23, source: {smoke: "kron:scale=10", small: "kron:scale=23"}}
  - {name: urand-23, source: {smoke: "urand:scale=10", small: "urand:scale=23"}}
  - {name: kron-22, source: {smoke: "kron:scale=9", small: "kron:scale=22"}, weights: 1..255}
  - name: hubs first
    source: {smoke: "kron:scale=10,scramble=false", small: "kron:scale=21,scramble=false"}
    weights: 1..19
workloads:
  - {kind: pagerank, name: pagerank-f32, iterations: 3, precision: f32, only: &unweighted {graphs: [kron-23, urand-23, hubs first]}}
  - {kind: bfs, sources: 1, only: *unweighted}
  - {kind: wcc, only: *unweighted}
  - {kind: sssp, sources: 1, only: {graphs: [kron-22, hubs first]}}
engines: [gpop, syze]
baseline: gpop
repetitions: 3

figures:
  - id: syze-against-gpop
    title: Syze against GPOP
    kind: table
    where: {engine: syze}
    x: [workload, graph]
    y:
      - {label: seconds, value: seconds}
      - {label: speed-up, value: "seconds[gpop] / seconds"}
      - {label: memory over GPOP's, value: "peak_rss_bytes / peak_rss_bytes[gpop]"}
