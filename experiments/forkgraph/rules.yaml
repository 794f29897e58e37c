name: forkgraph-rules
description: >-
  Schedules and yield thresholds for weighted betweenness on roads, cut into 62 partitions as the
  paper's graph is.
graphs:
  - name: roads
    source: {smoke: "road:scale=9", small: "road:scale=18", paper: road-usa}
    weights: {smoke: 1..19, small: 1..19, paper: 1..24}
workloads:
  - {kind: bc, weighted: true, sources: {smoke: 4, small: 8, paper: 100}}
engines:
  - {engine: ligra, label: ligra one thread, threads_per_job: 1}
  - serial
  - engine: forkgraph
    label: "{schedule}"
    partitions: &parts {smoke: 6, small: 62}
    schedule: [random, most-operations, fifo, priority]
  - {engine: forkgraph, label: "{threshold} mu", partitions: *parts, yield: edges, threshold: [0.25, 0.5, 1, 2, 4]}
  - {engine: forkgraph, label: "{threshold} delta", partitions: *parts, yield: range, threshold: [0.25, 0.5, 1, 2, 4]}
  - {engine: forkgraph, label: no yielding, partitions: *parts, yield: none}
baseline: serial
cache: {llc: {small: 8MiB, paper: advertised}}
repetitions:
  smoke: 1
  small: {until: settled, budget: 8s}
  paper: {until: settled, budget: 20m}
warmup: 0

figures:
  - id: forkgraph-table4a
    title: Schedules, with yielding
    kind: table
    where: {contender: [ligra one thread, serial, random, most-operations, fifo, priority]}
    x: contender
    y: &columns
      - seconds
      - {label: edges relative to Brandes, value: work_ratio}
      - partition_visits
      - yields
  - id: forkgraph-table4b
    title: Yielding by edges processed
    kind: table
    where: {contender: [ligra one thread, serial, 0.25 mu, 0.5 mu, 1 mu, 2 mu, 4 mu, no yielding]}
    x: contender
    y: *columns
  - id: forkgraph-table4c
    title: Yielding by the range of values
    kind: table
    where: {contender: [ligra one thread, serial, 0.25 delta, 0.5 delta, 1 delta, 2 delta, 4 delta, no yielding]}
    x: contender
    y: *columns

claims:
  - figure: forkgraph-table4a
    says: The priority schedule beats the best of the others.
    paper_value: 2.9x (168.8 s against 491.3 s for FIFO, 504.3 s at random, 749.9 s by most operations)
    where: {contender: priority}
    value: min(seconds[random|most-operations|fifo]) / seconds
    at_least: 2.9
    conditions: &paper
      machine: 10-core Xeon W-2155, 13.75 MB LLC
      threads: 10
      graphs: USA roads
      note: Our range is measured from the nearest unprocessed vertex in any partition, which leaves less to the schedule.
  - figure: forkgraph-table4b
    says: A threshold of 2 mu is about the best.
    paper_value: best at 2 mu
    where: {contender: 2 mu}
    value: seconds / min(seconds[0.25 mu|0.5 mu|1 mu|2 mu|4 mu])
    at_most: 1.1
    conditions: *paper
  - figure: forkgraph-table4b
    says: Not yielding is slower than yielding at 2 mu.
    paper_value: 8.2x
    where: {contender: 2 mu}
    value: seconds[no yielding] / seconds
    at_least: 8.2
    conditions: *paper
  - figure: forkgraph-table4c
    says: A range of delta is about the best.
    paper_value: best at delta
    where: {contender: 1 delta}
    value: seconds / min(seconds[0.25 delta|0.5 delta|1 delta|2 delta|4 delta])
    at_most: 1.1
    conditions: *paper
  - figure: forkgraph-table4c
    says: Not yielding is slower than yielding at delta.
    paper_value: 11.5x
    where: {contender: 1 delta}
    value: seconds[no yielding] / seconds
    at_least: 11.5
    conditions: *paper
