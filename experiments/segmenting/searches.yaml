name: segmenting-searches
description: >-
  BFS and betweenness with degree order and the bit-vector frontier, each alone and together.
graphs:
  smoke: [{name: kron-10, source: "kron:scale=10"}]
  small:
    - {name: web-21, source: "web:scale=21"}
    - {name: kron-21, source: "kron:scale=21"}
  paper:
    - livejournal
    - twitter
    - {name: rmat-25, source: "kron:scale=25,degree=20,directed=true"}
    - {name: rmat-27, source: "kron:scale=27,directed=true"}
workloads:
  - {kind: bfs, sources: {smoke: 2, small: 12}}
  - {kind: bc, sources: {smoke: 2, small: 3, paper: 12}}
engines:
  - ligra
  - {engine: segmented, label: reordering, bitvector: false}
  - {engine: segmented, label: bit vector, reorder: none}
  - {engine: segmented, label: both}
baseline: ligra
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: segmenting-table4
    title: Betweenness centrality
    kind: table
    where: {workload: bc, contender: [ligra, both]}
    y: &time_and_slowdown
      - {label: time, value: seconds}
      - {label: slowdown, value: "seconds / seconds[both]"}
  - id: segmenting-table5
    title: Breadth-first search
    kind: table
    where: {workload: bfs, contender: [ligra, both]}
    y: *time_and_slowdown
  - id: segmenting-table7
    title: BC and BFS under each optimisation
    caption: The paper counts stalled cycles, which need hardware counters. Time stands beside them.
    kind: table
    x: [workload, graph]
    y:
      - {label: stalled cycles, value: memory_stall_cycles}
      - {label: time, value: seconds}
  - id: segmenting-fig8-searches
    title: BC and BFS, speed-up of each optimisation over Ligra
    where: {engine: segmented}
    panels: workload
    y: {label: speed-up, value: "seconds[baseline] / seconds"}

claims:
  - figure: segmenting-table4
    says: Degree order and the bit vector make betweenness faster than Ligra's.
    paper_value: 1.00 to 1.95x
    where: {workload: bc, contender: both}
    value: seconds[baseline] / seconds
    at_least: 1
    conditions: &paper
      machine: 2 x 12-core Xeon E5-2695 v2, 30 MB LLC a socket
      threads: 48
      graphs: LiveJournal, Twitter, RMAT25 and RMAT27, from 12 sources
  - figure: segmenting-table5
    says: BFS is about as fast as Ligra's, or faster.
    paper_value: 0.93 to 1.54x
    where: {workload: bfs, contender: both}
    value: seconds[baseline] / seconds
    at_least: 0.93
    conditions: *paper
  - figure: segmenting-table7
    says: On the largest graph, both optimisations together stall less than either alone.
    paper_value: 1.19 to 1.30x fewer on RMAT27
    where: &largest {contender: both, graph: {smoke: kron-10, small: kron-21, paper: rmat-27}}
    value: min(memory_stall_cycles[reordering|bit vector]) / memory_stall_cycles
    combine: min
    at_least: 1
    conditions: *paper
  - figure: segmenting-table7
    says: On the largest graph, both optimisations together take less time than either alone.
    paper_value: a further 20%
    where: *largest
    value: min(seconds[reordering|bit vector]) / seconds
    at_least: 1.2
    conditions: *paper
