name: segmenting-expansion
description: >-
  The expansion factor depends on the layout alone, so each cell runs one iteration once.
graphs:
  smoke: [{name: kron-10, source: "kron:scale=10"}]
  small: [{name: kron-19, source: "kron:scale=19"}, {name: web-19, source: "web:scale=19"}]
  paper: [twitter, {name: rmat-27, source: "kron:scale=27,directed=true"}]
workloads:
  - {kind: pagerank, iterations: 1}
engines:
  - engine: segmented
    reorder: [none, random, degree]
    segment_size:
      smoke: [512, 4KiB]
      small: [16KiB, 64KiB, 256KiB, 1MiB]
      paper: [1MiB, 4MiB, 30MB, 128MiB]
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions: 1
warmup: 0

figures:
  - id: segmenting-fig7
    title: Expansion factor by segment count and order
    kind: lines
    x: segments
    series: option_reorder
    panels: graph
    log_x: true
    y: {label: expansion factor, value: expansion_factor}

claims:
  - figure: segmenting-fig7
    says: A random order has a worse expansion factor than degree order.
    paper_value: much worse
    where: {option_reorder: random}
    value: expansion_factor / expansion_factor[option_reorder=degree]
    at_least: 1
    conditions: {graphs: Twitter and RMAT27}
