name: graphso-overall
description: Four jobs together, on a graph with locality and on a scrambled one.
graphs:
  - name: {small: web, paper: twitter}
    source: {smoke: "web:scale=10", small: "web:scale=18,degree=32", paper: twitter}
    weights: 0..256
  - name: {small: scrambled, paper: friendster}
    source: {smoke: "kron:scale=10", small: "kron:scale=18", paper: friendster}
    weights: 0..256
workloads:
  - {kind: mix, name: W1, jobs: [{kind: pagerank, iterations: {small: 5, paper: 10}}, wcc, sssp, bfs]}
engines:
  - {engine: graphso, label: separate, mode: separate}
  - {engine: graphso, label: shared, mode: shared}
  - {engine: graphso, label: shared and buffered, mode: shared, buffer: 0.25}
  - {engine: graphso, label: unbuffered, buffer: 0, chunk: {smoke: 4KiB, small: 64KiB, paper: auto}}
  - {engine: graphso, label: graphso, chunk: {smoke: 4KiB, small: 64KiB, paper: auto}}
baseline: shared
memory_limit: {smoke: 256MiB, small: 56MiB, paper: 32GiB}
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: graphso-fig3
    title: What the baseline spends on access, and loads in vain
    where: {contender: shared}
    y:
      - {label: share of time in access, value: access_seconds / seconds, unit: "%"}
      - {label: loaded edges that are inactive, value: 1 - active_share, unit: "%"}
  - id: graphso-table2
    title: Preparation and the chunk table
    kind: table
    where: {contender: graphso}
    y:
      - {label: partitioning, value: partition_seconds}
      - {label: chunk table, value: table_seconds}
      - {label: added time, value: table_seconds / partition_seconds, unit: "%"}
      - {label: table size, value: table_bytes}
      - {label: added storage, value: table_bytes / edge_bytes, unit: "%"}
  - id: graphso-fig8
    title: With and without the buffer
    where: {contender: [unbuffered, graphso]}
    y: {label: time relative to unbuffered, value: "seconds / seconds[unbuffered]"}
  - id: graphso-fig9
    title: Four jobs together
    y: {label: speed-up over shared, value: "seconds[baseline] / seconds"}
  - id: graphso-fig10
    title: Where the time goes
    kind: stacked
    where: {contender: [shared, graphso]}
    y:
      - {label: access, value: access_seconds}
      - {label: processing, value: processing_seconds}
      - {label: synchronisation, value: synchronisation_seconds}
      - {label: management, value: management_seconds}
  - id: graphso-fig14
    title: Where each job's time goes
    caption: Jobs 1 to 4 are PageRank, WCC, SSSP and BFS. Synchronisation includes waiting for the other jobs.
    kind: lines
    where: {contender: [shared, graphso]}
    x: job_number
    x_label: job
    y:
      - {label: access, value: job_access_seconds}
      - {label: processing, value: job_processing_seconds}
      - {label: synchronisation, value: job_synchronisation_seconds}
      - {label: management, value: job_management_seconds}
  - id: graphso-fig11
    title: Bytes read from the disk
    y: {label: bytes read relative to shared, value: "bytes_read / bytes_read[baseline]"}
  - id: graphso-fig12
    title: Loaded edges that are active
    y: {label: active share, value: active_share, unit: "%"}
  - id: graphso-fig13
    title: Bytes streamed into the cache
    y: {label: bytes streamed relative to shared, value: "bytes_streamed / bytes_streamed[baseline]"}

claims:
  - figure: graphso-fig3
    says: Most edges that the baseline loads are inactive.
    paper_value: over 86% on the largest graph
    where: {contender: shared}
    value: 1 - active_share
    unit: "%"
    combine: max
    at_least: 0.86
    no_effect: 0.5
    conditions: &paper
      machine: 2 x 8-core Xeon E5-2670, 32 GB, one hard disk
      threads: 16
      graphs: Twitter, Friendster and three web crawls, of 17.5 to 317 GB
      note: >-
        The baseline keeps no edges in memory, so a gain over it includes the buffer's. Below the paper
        size, graphso's chunks are smaller than equation 1 gives, so that there are many.
  - figure: graphso-table2
    says: Building the chunk table adds little to preparing.
    paper_value: 4.2 to 7.2% more time
    where: {contender: graphso}
    value: table_seconds / partition_seconds
    unit: "%"
    at_most: 0.072
    no_effect: 0.5
    conditions: *paper
  - figure: graphso-table2
    says: The chunk table is small beside the graph.
    paper_value: 7.8 to 16.5% of storage
    where: {contender: graphso}
    value: table_bytes / edge_bytes
    unit: "%"
    at_most: 0.165
    conditions: *paper
  - figure: graphso-fig8
    says: The buffer shortens the run.
    paper_value: 79.3% of the time on the largest graph
    where: {contender: graphso}
    value: seconds / seconds[unbuffered]
    unit: "%"
    at_most: 0.793
    conditions: *paper
  - figure: graphso-fig9
    says: Four jobs finish sooner than when they share whole partitions.
    paper_value: 1.4 to 3.5x
    where: {contender: graphso}
    value: seconds[baseline] / seconds
    at_least: 1.4
    conditions: *paper
  - figure: graphso-fig9
    says: They also finish sooner than when the baseline has the same buffer.
    paper_value: not measured in the paper
    where: {contender: graphso}
    value: seconds[shared and buffered] / seconds
    at_least: 1
    conditions: *paper
  - figure: graphso-fig10
    says: Less time goes to data access.
    paper_value: down 4.6x on the largest graph
    where: {contender: graphso}
    value: access_seconds[baseline] / access_seconds
    combine: max
    at_least: 4.6
    conditions: *paper
  - figure: graphso-fig11
    says: Fewer bytes are read.
    paper_value: 21.6% on the largest graph
    where: {contender: graphso}
    value: bytes_read / bytes_read[baseline]
    unit: "%"
    combine: min
    at_most: 0.216
    conditions: *paper
  - figure: graphso-fig12
    says: Most loaded edges are active.
    paper_value: most
    where: {contender: graphso}
    value: active_share
    unit: "%"
    at_least: 0.5
    no_effect: 0.5
    conditions: *paper
  - figure: graphso-fig13
    says: Fewer bytes are streamed into the LLC.
    paper_value: 49% on the largest graph
    where: {contender: graphso}
    value: bytes_streamed / bytes_streamed[baseline]
    unit: "%"
    combine: min
    at_most: 0.49
    conditions: *paper
