# Simulated, on a graph and caches that are scaled down together.
# `interleave: false` keeps to the paper's algorithm 1, whose tasks do not depend on their order.
name: syze-cost
description: What subdividing costs in memory traffic and cache misses.

graphs:
  - {name: social, source: {smoke: "social:scale=8", small: "social:scale=17", paper: lj-groups}}
workloads:
  - {kind: pagerank, iterations: 3, precision: f32}
  - {smoke: [], small: [wcc]}
engines:
  - {engine: syze, label: equal, subdivide: false, interleave: false, segment_size: &segment {small: 4KiB, paper: 256KiB}}
  - {engine: syze, label: syze, interleave: false, segment_size: *segment}
  - {engine: syze, label: all small, subdivide: false, interleave: false, segment_size: {small: 128, paper: 8KiB}}
baseline: equal
cache: {l1: {small: 4KiB, paper: 32KiB}, llc: {small: 256KiB, paper: 16MiB}}
counters: simulated
repetitions: 1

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
      - {label: messages, value: "inter_edges / inter_edges[equal]"}

claims:
  - figure: syze-fig8
    kind: mechanism
    says: Subdividing costs little memory traffic.
    paper_value: 1.14x
    where: {contender: syze}
    value: *traffic
    at_most: 1.14
    requires: &hot {largest_subdivision: 2}
    control: {contender: all small}
    cause: &messages Subdividing makes {inter_edges / inter_edges[equal]} times the messages.
    conditions: &paper
      machine: 2 x 10-core Xeon Silver 4210
      threads: 36
      graphs: Twitter, LiveJournal's groups and three other skewed graphs
      ratios:
        - {label: segments, value: vertices / segment_vertices, paper: 115 to 803}
        - {label: vertex data over cache, value: vertex_data_bytes / cache_llc, paper: 2 to 15}
  - figure: syze-fig8
    kind: mechanism
    says: Subdividing costs few cache misses.
    paper_value: 1.17x
    where: {contender: syze}
    value: *misses
    at_most: 1.17
    requires: *hot
    control: {contender: all small}
    cause: *messages
    conditions: *paper
