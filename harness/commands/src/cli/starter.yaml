# Run this with `cachewalk run FILE`; add --dry-run to list its cells first.
# `cachewalk list` shows every engine's options and every workload's parameters.
# `cachewalk schema` prints a JSON Schema with which an editor can complete the keys.

# Files (relative to this spec), catalogue names, or generators such as "kron:scale=22".
# An entry may add `undirected: true`, or `weights: 1..19` for seeded weights.
graphs:
  - GRAPH

workloads:
  - {kind: pagerank, iterations: 20}
  - {kind: bfs, sources: 4}     # a count draws random sources; a list names your own ids
  - wcc
  # - {kind: sssp, sources: 4}

engines:
  - serial
  - ligra
  - {engine: segmented, reorder: [none, degree]}     # a list sweeps
  - tuned

baseline: ligra     # speed-ups are relative to this
threads: max        # or a list, such as [1, max]
repetitions: 5      # or settled: until each ranking is sure, within 30s for a cell
counters: auto      # simulated counts cache misses where the hardware cannot
# timeout: 10m
# memory_limit: 16GiB
