# docs/suites.md lists where this departs from the suite. It gives no official result.
name: gap
description: >-
  The six kernels of "The GAP Benchmark Suite". Trials run one after another and share nothing, and each
  is charged all that its engine prepares for that kernel.

graphs:
  - name: twitter
    source: {smoke: "followers:scale=8", small: "followers:scale=18", paper: twitter}
    weights: &weights 1..255
  - name: web
    source: {smoke: "sites:scale=9", small: "sites:scale=18", paper: uk-2007}
    weights: *weights
  - name: road
    source: {smoke: "streets:scale=8", small: "streets:scale=17", paper: road-usa}
    missing_weights: *weights
  - name: kron
    source: {smoke: "kron:scale=8", small: "kron:scale=18", paper: "kron:scale=27"}
    weights: *weights
  - name: urand
    source: {smoke: "urand:scale=8", small: "urand:scale=17", paper: "urand:scale=27"}
    weights: *weights
workloads:
  - {kind: bfs, trials: &searches {smoke: 2, small: 64}}
  - {kind: sssp, trials: *searches}
  - {kind: pagerank-delta, name: pr, tolerance: 1e-4, trials: &whole {small: 1, paper: 16}}
  - {kind: wcc, name: cc, trials: *whole}
  - {kind: bc, sources: 4, trials: {smoke: 2, small: 16}}
  - {kind: triangles, name: tc, trials: {small: 1, paper: 3}}
engines:
  - ligra
  - {engine: tuned, label: tuned, runs: 1}
  - {smoke: [serial, segmented, syze, depgraph], small: [], paper: [serial, segmented, syze, depgraph]}
baseline: ligra
repetitions: {smoke: 1, small: 3}
warmup: 0

figures:
  - id: gap
    title: GAP's kernels, the time of one trial with its preparation
    kind: table
    terminal: true
    panels: workload
    y: {label: time of a trial, value: prepare_seconds + (one_shot_seconds - prepare_seconds) / param_trials, unit: s}
  - id: gap-prepared
    title: GAP's kernels, the time of one trial once prepared
    panels: workload
    y: {label: time of a trial, value: (one_shot_seconds - prepare_seconds) / param_trials, unit: s}
    log: true
