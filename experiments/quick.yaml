# A first look at this machine. It needs no download and takes about two minutes on two cores.
name: quick
description: >-
  The best sequential algorithms, Ligra's, CSR segmenting and the tuned engine, on a skewed graph
  and a road-like one.

graphs:
  - name: social
    source: {smoke: "kron:scale=10", small: "kron:scale=21", paper: "kron:scale=23"}
    weights: 1..19
  - name: roads
    source: {smoke: "road:scale=10", small: "road:scale=20", paper: "road:scale=22"}
    weights: 1..19

workloads:
  - {kind: pagerank, iterations: 10, precision: f32}
  - {kind: bfs, sources: 4}
  - {kind: sssp, sources: 1}
  - wcc

engines: [serial, ligra, segmented, tuned]
baseline: ligra
repetitions:
  smoke: 3
  small: {until: settled, budget: 6s}
  paper: {until: settled, budget: 1m}

figures:
  - id: speed-up
    title: Speed-up over Ligra
    x: workload
    panels: graph
    y: {label: speed-up, value: "seconds[baseline] / seconds"}
  - id: time
    title: Time of one run, and of preparing for it
    x: workload
    panels: graph
    y:
      - {label: running, value: seconds}
      - {label: preparing and running, value: prepare_seconds + seconds}
