# Simulated, on a graph and caches that are scaled down together.
# `interleave: false` keeps to the paper's algorithm 1, whose tasks do not depend on their order.
name: syze-cost
description: What subdividing costs in memory traffic and cache misses.

graphs:
  - name: hubs first
    source: {smoke: "kron:scale=8,scramble=false", small: "kron:scale=16,scramble=false", paper: livejournal}
workloads:
  - {kind: pagerank, iterations: 3, precision: f32}
  - {smoke: [], small: [wcc]}
engines:
  - {engine: syze, label: equal, subdivide: false, interleave: false, segment_size: &segment {small: 8KiB, paper: 256KiB}}
  - {engine: syze, label: syze, interleave: false, segment_size: *segment}
baseline: equal
cache: {l1: {small: 4KiB, paper: 32KiB}, llc: {small: 256KiB, paper: 16MiB}}
counters: simulated
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}

figures:
  - id: syze-fig8
    title: Syze over equal segments, where more is worse
    caption: The simulator has no middle cache, so first-level misses stand for the paper's L2 misses.
    where: {contender: syze}
    x: workload
    series: measure
    y:
      - label: memory traffic
        value: &traffic (llc_misses + llc_store_misses) / (llc_misses[equal] + llc_store_misses[equal])
      - label: cache misses
        value: &misses (llc_loads + llc_stores) / (llc_loads[equal] + llc_stores[equal])
      - {label: mean task, value: "mean_task_seconds / mean_task_seconds[equal]"}

claims:
  - figure: syze-fig8
    says: Subdividing costs little memory traffic.
    paper_value: 1.14x
    where: {contender: syze}
    value: *traffic
    at_most: 1.14
    conditions: &paper {machine: 2 x 10-core Xeon Silver 4210, threads: 36, graphs: "Twitter, LiveJournal and three other skewed graphs"}
  - figure: syze-fig8
    says: Subdividing costs few cache misses.
    paper_value: 1.17x
    where: {contender: syze}
    value: *misses
    at_most: 1.17
    conditions: *paper
