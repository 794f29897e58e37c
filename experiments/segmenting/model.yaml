name: segmenting-model
description: >-
  The analytical model beside an LRU simulation of the reads of the same vertex array. Below the
  paper's size the cache shrinks with the graphs, so that the array still overflows it.
graphs:
  smoke: [{name: kron-10, source: "kron:scale=10"}]
  small:
    - {name: kron-18, source: "kron:scale=18"}
    - {name: web-19, source: "web:scale=19"}
  paper: [twitter, {name: rmat-25, source: "kron:scale=25,degree=20,directed=true"}]
workloads:
  - {kind: pagerank, iterations: 1}
engines:
  - engine: segmented
    label: "{reorder}"
    traversal: pull
    reorder: [none, random, degree, coarse, grouped]
cache: {llc: {smoke: 2KiB, small: 128KiB, paper: 32MiB}}
detail: true
repetitions: 1
warmup: 0

figures:
  - id: segmenting-model
    title: Miss rate of the vertex array, by order
    caption: The model takes reads to be independent, so it cannot see the locality of communities.
    x: contender
    x_label: order
    series: measure
    panels: graph
    y:
      - {label: model, value: projected_miss_rate, unit: "%"}
      - {label: simulation, value: simulated_miss_rate, unit: "%"}

claims:
  - figure: segmenting-model
    says: The model is within 5 points of the simulated miss rate, for every graph and order.
    paper_value: within 5%
    value: abs(projected_miss_rate - simulated_miss_rate)
    unit: "%"
    combine: max
    at_most: 0.05
    no_effect: 0.2
    conditions: {machine: the Dinero IV simulator, graphs: not named}
  - figure: segmenting-model
    says: The same holds in random order, where reads are independent as the model assumes.
    paper_value: within 5%
    where: {contender: random}
    value: abs(projected_miss_rate - simulated_miss_rate)
    unit: "%"
    combine: max
    at_most: 0.05
    no_effect: 0.2
    conditions: {machine: the Dinero IV simulator, graphs: not named}
