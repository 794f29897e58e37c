name: graphso-preparation
description: >-
  What the chunk table costs. The paper compares it with GraphM's preparation on a hard disk, which reads
  the edges, writes the grid and reads that again to label it. The modelled disk is charged those three
  passes, and GraphSO all of its table's time and the writing of it.
graphs:
  - name: crawl
    source: {smoke: "sites:scale=10", small: "sites:scale=17,degree=48", paper: uk-2007}
    weights: 0..256
  - name: social
    source: {smoke: "social:scale=10", small: "social:scale=17,degree=30", paper: twitter}
    weights: 0..256
  - {name: little, source: {smoke: "sites:scale=8", small: "sites:scale=13,degree=48"}, weights: 0..256}
workloads:
  - {kind: sssp, sources: 1}
engines:
  - {engine: graphso, label: graphso, merge: {small: auto, paper: 1}, only: {graphs: [crawl, social]}}
  - {engine: graphso, label: tiny chunks, chunk: 96, only: {graphs: [little]}}
memory_limit: {small: 1GiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: judged, budget: 8s}
  paper: {until: judged, budget: 20m}
workers: {small: 3, paper: 4}
warmup: 0

figures:
  - id: graphso-table2
    title: Preparation and the chunk table
    kind: table
    where: {contender: graphso}
    y:
      - {label: partitioning, value: partition_seconds}
      - {label: chunk table, value: table_seconds}
      - {label: added time on this disk, value: table_seconds / partition_seconds, unit: "%"}
      - label: on a hard disk
        value: &added (table_seconds + projected_pass_seconds * table_bytes / edge_bytes) / (partition_seconds + 3 * projected_pass_seconds)
        unit: "%"
      - {label: table size, value: table_bytes}
      - {label: added storage, value: table_bytes / edge_bytes, unit: "%"}

claims:
  - figure: graphso-table2
    kind: cost
    says: Building the chunk table adds little to preparing.
    paper_value: 4.2 to 7.2% more time
    where: {contender: graphso, graph: [crawl, social]}
    value: *added
    unit: "%"
    at_most: 0.072
    no_effect: 0.5
    control: {contender: tiny chunks, graph: little}
    cause:
      if: {(partition_seconds + 3 * projected_pass_seconds) / arcs * 1e9: {at_most: 300}}
      says: >-
        The table takes {table_seconds / arcs * 1e9} ns per edge, and the rest only
        {(partition_seconds + 3 * projected_pass_seconds) / arcs * 1e9}, where the paper's took over 300.
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
  - figure: graphso-table2
    kind: cost
    says: The chunk table is small beside the graph.
    paper_value: 7.8 to 16.5% of storage
    where: {contender: graphso, graph: [crawl, social]}
    value: table_bytes / edge_bytes
    unit: "%"
    at_most: 0.165
    control: {contender: tiny chunks, graph: little}
    conditions: *paper
