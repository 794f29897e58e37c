name: segmenting-pagerank
description: >-
  PageRank under each technique of "Optimizing Cache Performance for Graph Analytics". The paper's
  comparisons with GraphMat and GridGraph are left out.
graphs:
  smoke:
    - {name: kron-8, source: "kron:scale=8"}
    - {name: kron-10, source: "kron:scale=10"}
  small:
    - {name: kron-20, source: "kron:scale=20"}
    - {name: web-21, source: "web:scale=21"}
    - {name: kron-22, source: "kron:scale=22"}
  paper:
    - livejournal
    - twitter
    - {name: rmat-25, source: "kron:scale=25,degree=20,directed=true"}
    - {name: rmat-27, source: "kron:scale=27,directed=true"}
workloads:
  - {kind: pagerank, iterations: {smoke: 2, small: 4, paper: 20}}
engines:
  - serial
  - ligra
  - {engine: segmented, label: tuned pull, traversal: pull, reorder: none}
  - {engine: segmented, label: reordering, traversal: pull}
  - {engine: segmented, label: segmenting, reorder: none}
  - {engine: segmented, label: both}
  - {engine: segmented, label: bound, traversal: bound, reorder: none}
baseline: tuned pull
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: segmenting-table2
    title: PageRank, time an iteration
    kind: table
    where: {contender: [serial, ligra, tuned pull, both]}
    y:
      - {label: an iteration, value: seconds / param_iterations}
      - {label: slowdown, value: "seconds / seconds[both]"}
  - id: segmenting-fig2
    title: Time and stalls against the tuned pull
    caption: The bound reads only vertex 0, so its answer is wrong by design.
    where: {engine: segmented}
    y:
      - {label: relative time, value: "seconds / seconds[baseline]"}
      - {label: relative stalls, value: "memory_stall_cycles / memory_stall_cycles[baseline]"}
  - id: segmenting-fig6
    title: Segment, merge and other time, as shares of reordering alone
    kind: stacked
    where: {contender: both}
    y:
      - {label: segments, value: "segment_seconds / seconds[reordering]", unit: "%"}
      - {label: merge, value: "merge_seconds / seconds[reordering]", unit: "%"}
      - label: other
        value: (seconds - segment_seconds - merge_seconds) / seconds[reordering]
        unit: "%"
  - id: segmenting-fig8
    title: PageRank, speed-up of each optimisation over the tuned pull
    where: {contender: [reordering, segmenting, both]}
    y: {label: speed-up, value: "seconds[baseline] / seconds"}
  - id: segmenting-fig9
    title: PageRank, time and stalls an arc as graphs grow
    where: {contender: [tuned pull, reordering, segmenting, both]}
    y:
      - {label: time an arc, value: seconds / edges_visited}
      - {label: stalled cycles an arc, value: memory_stall_cycles / edges_visited}
  - id: segmenting-table9
    title: Preparation
    kind: table
    where: {contender: both}
    y:
      - {label: reordering, value: reorder_seconds}
      - {label: segmenting, value: segmenting_seconds}
      - label: both, in baseline iterations
        value: (reorder_seconds + segmenting_seconds) / (seconds[baseline] / param_iterations)

claims:
  - figure: segmenting-table2
    says: Reordering and segmenting make PageRank several times faster than Ligra's.
    paper_value: 4.45 to 8.86x
    where: {contender: both}
    value: seconds[ligra] / seconds
    at_least: 4.45
    conditions:
      machine: 2 x 12-core Xeon E5-2695 v2, 30 MB LLC a socket
      threads: 48
      graphs: LiveJournal, Twitter, RMAT25 and RMAT27
      note: >-
        The paper's Ligra divides by the degree on every arc. Ours works shares out beforehand, as
        the tuned pull does, so it is a stronger baseline.
  - figure: segmenting-table2
    says: They also beat the tuned pull baseline.
    paper_value: 1.79 to 3.35x
    where: {contender: both}
    value: seconds[baseline] / seconds
    at_least: 1.79
    conditions: &paper
      machine: 2 x 12-core Xeon E5-2695 v2, 30 MB LLC a socket
      threads: 48
      graphs: LiveJournal, Twitter, RMAT25 and RMAT27
  - figure: segmenting-fig2
    says: On the largest graph, PageRank is within 2x of a run with no random access.
    paper_value: within 2x
    where: {contender: both, graph: &largest {smoke: kron-10, small: kron-22, paper: rmat-27}}
    value: seconds / seconds[bound]
    at_most: 2
    conditions: *paper
  - figure: segmenting-fig6
    says: The merge is a minor part of the time, taken here as under a fifth.
    paper_value: not a major portion
    where: {contender: both}
    value: merge_seconds / seconds
    unit: "%"
    combine: max
    at_most: 0.2
    no_effect: 0.5
    conditions: *paper
  - figure: segmenting-fig7
    says: With segments that fit the LLC, fewer than five send to the average vertex.
    paper_value: under 5
    where: {contender: [segmenting, both]}
    value: expansion_factor
    combine: max
    at_most: 5
    conditions: *paper
  - figure: segmenting-fig8
    says: Segmenting alone more than doubles PageRank's speed on the largest graph.
    paper_value: over 2x
    where: {contender: segmenting, graph: *largest}
    value: seconds[baseline] / seconds
    at_least: 2
    conditions: *paper
  - figure: segmenting-fig9
    says: Segmented, the time an arc is flat as graphs grow, taken here as within 1.3x.
    paper_value: relatively stable
    where: {contender: both, graph: *largest}
    value:
      smoke: (seconds / arcs) / (seconds[graph=kron-8] / arcs[graph=kron-8])
      small: (seconds / arcs) / (seconds[graph=kron-20] / arcs[graph=kron-20])
      paper: (seconds / arcs) / (seconds[graph=rmat-25] / arcs[graph=rmat-25])
    at_most: 1.3
    conditions: *paper
  - figure: segmenting-table9
    says: Reordering and segmenting take the time of a few baseline iterations.
    paper_value: 4.4 to 9.7 iterations, from Tables 2 and 9
    where: {contender: both}
    value: (reorder_seconds + segmenting_seconds) / (seconds[baseline] / param_iterations)
    at_most: 9.7
    conditions: *paper
