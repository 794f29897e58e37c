# The tuned engine beside the fastest peer for each workload. Peers' answers are not checked.
name: tuned
description: The tuned engine against the fastest other program, with and without preparation.

graphs:
  - {name: kron-23, source: {smoke: "kron:scale=10", small: "kron:scale=23"}}
  - {name: urand-23, source: {smoke: "urand:scale=10", small: "urand:scale=23"}}
  - {name: kron-22, source: {smoke: "kron:scale=9", small: "kron:scale=22"}, weights: 1..255}
  - {name: roads, source: {smoke: "road:scale=10", small: road-ne}, weights: 1..19}

workloads:
  - {kind: pagerank, name: pagerank f32, iterations: 3, precision: f32, only: {graphs: [kron-23, urand-23]}}
  - {kind: bfs, sources: 1, only: {graphs: [kron-23, urand-23, roads]}}
  - {kind: sssp, sources: 1, only: {graphs: [kron-22, roads]}}
  - {kind: wcc, only: {graphs: [kron-23, urand-23]}}
  - {kind: bc, sources: 1, only: {graphs: [kron-23]}}
  - {kind: bfs, name: 64 bfs, sources: 64, only: {graphs: [kron-22]}}
  - {kind: sssp, name: 64 sssp, sources: 64, only: {graphs: [roads]}}
  - {kind: sssp, name: 256 sssp, sources: {smoke: 70, small: 256}, only: {graphs: [roads]}}

engines:
  - tuned
  - {engine: gpop, only: {workloads: [pagerank f32]}}
  - {engine: gap, only: {workloads: [bfs, wcc, 64 bfs]}}
  - {engine: gap, delta: [1, 2, 4], only: {graphs: [kron-22], workloads: [sssp]}}
  - {engine: gap, delta: [25, 100, 400], only: {graphs: [roads], workloads: [sssp]}}
  - {engine: ligra-cpp, only: {workloads: [bc]}}
  - {engine: serial, only: {workloads: [64 sssp, 256 sssp]}}
repetitions: {smoke: 1, small: 9}

figures:
  - id: tuned-against-peers
    title: Speed-up of tuned over the fastest other program
    kind: table
    where: {engine: tuned}
    x: [workload, graph]
    y:
      - {label: seconds, value: seconds}
      - {label: preparation, value: prepare_seconds}
      - label: speed-up
        value: min(seconds[engine=gap|engine=gpop|engine=ligra-cpp|engine=serial]) / seconds
      - label: with preparation
        value: min(seconds[engine=gap|engine=gpop|engine=ligra-cpp|engine=serial]) / (seconds + prepare_seconds)
      - {label: peak memory over CSR, value: peak_rss_bytes / csr_bytes}
  - id: tuned-bandwidth
    title: PageRank's time over that of streaming 4 bytes an arc at this machine's measured bandwidth
    kind: table
    where: {engine: tuned, kind: pagerank}
    y: {label: times the limit, value: seconds / (4 * edges_visited / memory_bandwidth), unit: ×}
