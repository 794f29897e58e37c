# `DepGraph-S` is the paper's schedule: `priority: false` and `until_empty: true`. Ligra-o is `ligra`
# run asynchronously.
# Simulated, on a graph and caches that are scaled down together.
name: depgraph-cache-size
description: SSSP's misses by the size of the last-level cache.

graphs:
  - name: skewed
    source: {smoke: "kron:scale=7", small: "kron:scale=16", paper: pokec}
    weights: 1..19
workloads: [{kind: sssp, sources: 1}]
engines:
  - {engine: ligra, label: Ligra-o, asynchronous: true}
  - {engine: depgraph, label: DepGraph-S, priority: false, until_empty: true}
baseline: Ligra-o
cache:
  l2: {small: 32KiB, paper: 256KiB}
  llc: {smoke: [64KiB], small: [64KiB, 256KiB, 1MiB, 4MiB], paper: [2MiB, 8MiB, 32MiB, 128MiB]}
counters: simulated
repetitions: 1

figures:
  - id: depgraph-fig16
    title: SSSP's last-level misses by cache size
    caption: The simulator gives misses, not time, and runs threads one at a time.
    kind: lines
    x: cache_llc
    y: llc_misses

claims:
  - figure: depgraph-fig16
    kind: mechanism
    says: DepGraph misses less than Ligra-o at every cache size.
    paper_value: ahead at every size (H)
    where: {contender: DepGraph-S}
    value: llc_misses[baseline] / llc_misses
    combine: min
    at_least: 1
    requires: the paper's accelerator
    no_control: The software form can neither confirm nor refute it.
    conditions:
      machine: 64 simulated Skylake-like cores
      threads: 64
      graphs: Friendster
      note: The paper compares times of its simulated accelerator, DepGraph-H. These are the software form's misses.
