# Skewed degrees need not make hot segments: a scrambled Kronecker graph has the one without the other.
name: syze-imbalance
description: The skew and imbalance of each graph.

graphs:
  - name: hubs first
    source: {smoke: "kron:scale=10,scramble=false", small: "kron:scale=21,scramble=false", paper: twitter}
    weights: 1..19
  - name: by degree
    source: {smoke: "powerlaw:scale=10,scramble=false", small: "powerlaw:scale=21,scramble=false", paper: livejournal}
    weights: 1..19
  - {name: kron, source: {smoke: "kron:scale=10", small: "kron:scale=21", paper: "kron:scale=23"}}
  - {name: urand, source: {smoke: "urand:scale=10", small: "urand:scale=21", paper: "urand:scale=23"}}
  - {name: road, source: {smoke: "road:scale=10", small: "road:scale=20", paper: road-usa}}
workloads: [{kind: pagerank, iterations: 1, precision: f32}]
engines: [syze]
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions: 1
warmup: 0

figures:
  - id: syze-table2
    title: Skew and imbalance
    caption: A hot vertex has more than the mean degree, and a hot segment at least twice the mean degree sum.
    kind: table
    y:
      - {label: hot vertices, value: hot_vertex_share, unit: "%"}
      - {label: their arcs, value: hot_arc_share, unit: "%"}
      - {label: hot segments, value: hot_segment_share, unit: "%"}
      - {label: largest n_i, value: largest_subdivision}

claims:
  - figure: syze-table2
    says: Graphs whose hubs lie together have very hot segments.
    paper_value: largest n_i 32 to 128
    where: {graph: [hubs first, by degree]}
    value: largest_subdivision
    combine: min
    at_least: 32
    conditions: &paper
      graphs: five skewed graphs of 7.5 to 52.6 million vertices, kron, urand and USA roads
      note: n_i cannot exceed the number of segments, of which those skewed graphs have 115 to 803.
  - figure: syze-table2
    says: Kronecker, uniform and road graphs have no hot segment.
    paper_value: largest n_i 1
    where: {graph: [kron, urand, road]}
    value: largest_subdivision
    combine: max
    at_most: 1
    conditions: *paper
