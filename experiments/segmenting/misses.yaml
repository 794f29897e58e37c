name: segmenting-misses
description: >-
  PageRank in the cache simulator, on a graph and a cache scaled down together: the ranks are eight
  times the cache, where Twitter's are eleven times the paper's.
graphs:
  - name: kron
    source: {smoke: "kron:scale=10", small: "kron:scale=18", paper: "kron:scale=21"}
workloads:
  - {kind: pagerank, iterations: {smoke: 1, small: 2}}
engines:
  smoke:
    - &pull {engine: segmented, label: tuned pull, traversal: pull, reorder: none}
    - &segmenting {engine: segmented, label: segmenting, reorder: none}
  small:
    - *pull
    - {engine: segmented, label: reordering, traversal: pull}
    - *segmenting
    - {engine: segmented, label: both}
baseline: tuned pull
cache: {llc: {smoke: 64KiB, small: 256KiB, paper: 2MiB}}
counters: simulated
threads: 1
repetitions: 1
warmup: 0

figures:
  - id: segmenting-fig9-misses
    title: PageRank's misses in the last-level cache
    x: contender
    y:
      - {label: LLC miss rate, value: llc_misses / llc_loads, unit: "%"}
      - {label: LLC misses an arc, value: llc_misses / edges_visited}

claims:
  - figure: segmenting-fig9
    says: Segmenting cuts the LLC miss rate to under a quarter.
    paper_value: 46% to 10%
    where: {contender: segmenting}
    value: (llc_misses[baseline] / llc_loads[baseline]) / (llc_misses / llc_loads)
    at_least: 4.6
    conditions:
      machine: 2 x 12-core Xeon E5-2695 v2, 30 MB LLC a socket
      threads: 48
      graphs: Twitter
      note: The simulator has no prefetcher, so it counts every line of a sequential read as a miss.
